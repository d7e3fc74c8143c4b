"""What each command does, given its parsed arguments."""

import sys
from pathlib import Path
from typing import Any

from strawgrid import builtin
from strawgrid.allocation.counting import count_fires
from strawgrid.checks.folder import check as check_results
from strawgrid.config import config_template, load_settings
from strawgrid.errors import InputError, listing
from strawgrid.inputs.fires import fire_files
from strawgrid.inputs.provinces import china_provinces
from strawgrid.inventory.factors import DEFAULT_SET, read_factors
from strawgrid.pipeline import execute
from strawgrid.preparation import cell_size, fire_filter_of, regions_of
from strawgrid.record import collected_warnings
from strawgrid.summary import fire_summary, run_summary, warning_lines
from strawgrid.writers.atomic import whole_file
from strawgrid.writers.tables import write_count_table, write_table


def run(config: str | None, **options: Any) -> None:
    results = execute(load_settings(config, options), gridded=True)
    _report(run_summary(results), results.record["warnings"])


def inventory(config: str | None, **options: Any) -> None:
    results = execute(load_settings(config, options), gridded=False)
    _report(run_summary(results), results.record["warnings"])


def check(folder: str) -> int:
    findings = check_results(folder)
    width = findings["subject"].str.len().max()
    for subject, passed, finding in findings.itertuples(index=False):
        print(f"{'ok    ' if passed else 'FAILED'}  {subject:<{width}}  {finding}")
    return int(not findings["passed"].all())


def draw(folder: str, compare: str | None, out: str | None, **options: Any) -> None:
    from strawgrid.redraw import redraw  # matplotlib is slow to load

    with collected_warnings() as messages:
        other, target = (None if path is None else Path(path) for path in (compare, out))
        files = redraw(Path(folder), load_settings(None, options), other, target)
    _report(f"Written to {files[0].parent}: {listing((file.name for file in files), 30)}", messages)


def init(file: str, tables: str | None) -> None:
    contents = {Path(file): config_template().encode()}
    factors = None if tables is None else Path(tables) / "factors.csv"
    if factors is not None:
        originals = (builtin.PRODUCTION, builtin.BURNING_RATES, builtin.CROP_PARAMETERS)
        contents |= {factors.with_name(path.name): path.read_bytes() for path in originals}
        for path in sorted(builtin.MECHANISMS.rglob("*.csv")):
            contents[factors.parent / path.relative_to(builtin.MECHANISMS.parent)] = (
                path.read_bytes()
            )
    paths = [*contents, *filter(None, [factors])]
    existing = [path for path in paths if path.exists()]
    if existing:
        raise InputError(f"{listing(existing)} would be overwritten. Choose another name.")
    for path, content in contents.items():
        with whole_file(path) as scratch:
            scratch.write_bytes(content)
    if factors is not None:
        rows = read_factors(DEFAULT_SET).rename(columns={"g_per_kg": "factor (g/kg)"})
        write_table(
            rows, factors, ["Grams per kg of dry matter burnt. NOx is NO plus NO2 by mass."]
        )
    print(f"Wrote {listing(paths, 4)}\nEdit, then: strawgrid run {file}")


def fire_counts(files: list[str], out: str, year: str | None, **options: Any) -> None:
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
    _report("\n".join([*fire_summary(tally), f"Wrote {len(table):,} rows to {target}"]), messages)


def _report(summary: str, messages: list[str]) -> None:
    print(summary, flush=True)
    if messages:
        print(f"\n{warning_lines(messages)}", file=sys.stderr)
