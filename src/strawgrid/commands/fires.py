"""`strawgrid fires`."""

from pathlib import Path
from typing import Any

from strawgrid.allocation.counting import count_fires
from strawgrid.config import load_settings
from strawgrid.errors import InputError
from strawgrid.inputs.fires import fire_files
from strawgrid.inputs.provinces import china_provinces
from strawgrid.workflow.preparation import cell_size, fire_filter_of, regions_of
from strawgrid.workflow.record import collected_warnings
from strawgrid.workflow.summary import fire_summary, report
from strawgrid.writers.tables import write_count_table


def counts(files: list[str], out: str, year: str | None, **options: Any) -> None:
    settings = load_settings(None, {"year": year, **options})
    size, target = cell_size(settings["grid"]), Path(out)
    if isinstance(size, tuple):
        raise InputError(
            f"--grid cannot be {settings['grid']} here. Count on square cells, as 0.25."
        )
    inputs = [file for item in files for file in fire_files(item)]
    inputs += [Path(settings[name]) for name in ("regions", "land_cover") if settings[name]]
    if target.is_dir() or target.resolve() in [path.resolve() for path in inputs]:
        raise InputError(f"{target} is a folder or an input. Give --out a new file name.")
    with collected_warnings() as messages:
        own_regions = settings["regions"] or settings["region_field"]
        table, tally = count_fires(
            files,
            regions_of(settings) if own_regions else china_provinces(),
            cell_size=size,
            land_cover=settings["land_cover"],
            crop_classes=settings["crop_classes"],
            year=None if year is None else settings["year"],
            fire_filter=fire_filter_of(settings),
        )
    write_count_table(table, target)
    report("\n".join([*fire_summary(tally), f"Wrote {len(table):,} rows to {target}"]), messages)
