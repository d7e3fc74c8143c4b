"""The commands that make, draw and check a run."""

from pathlib import Path
from typing import Any

from strawgrid import builtin
from strawgrid.checks.folder import check as check_results
from strawgrid.config import config_template, load_settings
from strawgrid.errors import InputError, collected_warnings, listing
from strawgrid.factors.library import DEFAULT_SET, read_factors
from strawgrid.workflow.pipeline import execute
from strawgrid.workflow.summary import report, run_summary
from strawgrid.writers.atomic import whole_file
from strawgrid.writers.folder import claimed
from strawgrid.writers.tables import write_table


def run(config: str | None, **options: Any) -> None:
    results = execute(load_settings(config, options), gridded=True)
    report(run_summary(results), results.record["warnings"])


def inventory(config: str | None, **options: Any) -> None:
    results = execute(load_settings(config, options), gridded=False)
    report(run_summary(results), results.record["warnings"])


def check(folder: str) -> int:
    findings = check_results(folder)
    width = findings["subject"].str.len().max()
    for subject, passed, finding in findings.itertuples(index=False):
        print(f"{'ok    ' if passed else 'FAILED'}  {subject:<{width}}  {finding}")
    return int(not findings["passed"].all())


def draw(folder: str, compare: str | None, out: str | None, **options: Any) -> None:
    from strawgrid.workflow.redraw import redraw  # matplotlib is slow to load

    with claimed(Path(folder)), collected_warnings() as messages:
        other, target = (None if path is None else Path(path) for path in (compare, out))
        files = redraw(Path(folder), load_settings(None, options), other, target)
    report(f"Written to {files[0].parent}: {listing((file.name for file in files), 30)}", messages)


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
        rows = read_factors(DEFAULT_SET)
        write_table(rows, factors, ["Per kg of dry matter burnt. NOx is NO plus NO2 by mass."])
    print(f"Wrote {listing(paths, 4)}\nEdit, then: strawgrid run {file}")
