"""Files for WRF-Chem."""

from dataclasses import dataclass

from strawgrid.common.options import MODELS, Files, option

MECHANISMS = (
    "mozcart", "t1-mozcart", "mozart", "mozart-mosaic", "ghg", "saprc99", "radm2", "racm", "cbmz",
    "cbmz-101", "cbmz-102", "cb05",
)  # fmt: skip
ALIASES = {"racm": "radm2", "cbmz": "cbmz-101"}


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Options:
    wrfchemi: Files | None = option(None, MODELS, "PATH",
        "Your own wrfchemi files, to whose copies the emissions are added.",
        '["anthropogenic/wrfchemi_d01_*"]', globs=True)
    wrffirechemi: Files | None = option(None, MODELS, "PATH",
        "Your own wrffirechemi files, as from FINN, to whose copies the emissions are added.",
        '["finn/wrffirechemi_d01_*"]', globs=True)
    wrf_land_use: str | None = option(None, MODELS, "NAME",
        "modis or usgs, where the grid is not from a WRF file that says. By default modis.",
        '"usgs"')
    no_colons: bool = option(False, MODELS, "",
        "Name WRF's files with underscores for colons, as is always done on Windows.")
# fmt: on
