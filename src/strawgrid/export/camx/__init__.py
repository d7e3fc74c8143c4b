"""Files for CAMx."""

from dataclasses import dataclass

from strawgrid.common.options import MODELS, option

MECHANISMS = ("cb6r5_cf",)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Options:
    camx_time_zone: int | None = option(None, MODELS, "HOURS",
        "Time_Zone of your CAMx namelist, in hours behind UTC: 6 for US Central time, -8 for "
        "China. The files, --start and --end then follow that clock. By default 0.", "-8")
# fmt: on
