"""The commands that make, draw and check a run."""

import sys
from pathlib import Path
from typing import Any

from strawgrid.cli.summary import dry_run_summary, report, run_summary, warning_lines
from strawgrid.countries.catalogue import DEFAULT_COUNTRY
from strawgrid.errors import InputError, Note, collected_warnings, listing
from strawgrid.export.catalogue import MECHANISMS, mechanism_folder
from strawgrid.export.check import check as check_results
from strawgrid.inventory.factors.built_in import DEFAULT_SET
from strawgrid.inventory.factors.library import read_factors
from strawgrid.readers.tables.workbook import cell_text
from strawgrid.storage.atomic import whole_file
from strawgrid.storage.folder import claimed
from strawgrid.storage.tables import write_table
from strawgrid.study.config import config_template, load_settings
from strawgrid.study.job import resolve
from strawgrid.study.results import Results, open_run
from strawgrid.study.run import dry_runs, run_inventory, run_job


def run(config: str | None, dry_run: bool, **options: Any) -> None:
    job = resolve("run", config, options)
    if not dry_run:
        _report(run_job(job))
        return
    summaries = []
    size = 0
    with collected_warnings() as messages:
        for each in dry_runs(job):
            each.log.repeat()
            summaries.append(dry_run_summary(each))
            size += each.size
    summaries.append(f"Nothing was written. {job.out} would take about {size / 1e6:,.2f} MB.")
    report("\n\n".join(summaries), messages)


def _report(results: Results) -> None:
    report(run_summary(results), [*results.record["warnings"], *map(Note, results.record["notes"])])


def inventory(config: str | None, **options: Any) -> None:
    _report(run_inventory(resolve("inventory", config, options)))


def check(folder: str) -> int:
    with collected_warnings() as messages:
        findings = check_results(folder)
    width = findings["subject"].str.len().max()
    for subject, passed, finding in findings.itertuples(index=False):
        print(f"{'ok    ' if passed else 'FAILED'}  {subject:<{width}}  {finding}")
    if messages:
        print(f"\n{warning_lines(messages)}", file=sys.stderr)
    return int(not findings["passed"].all())


def draw(folder: list[str], compare: str | None, out: str | None, **options: Any) -> None:
    from strawgrid.study.drawing.redraw import redraw  # matplotlib is slow to load

    with claimed(Path(folder[0])), collected_warnings() as messages:
        other, target = (None if path is None else Path(path) for path in (compare, out))
        files = redraw(list(map(Path, folder)), load_settings(None, options), other, target)
    report(f"Written to {files[0].parent}: {listing((file.name for file in files), 30)}", messages)


def init(file: str, tables: str | None) -> None:
    contents = {Path(file): config_template().encode()}
    factors = None if tables is None else Path(tables) / "factors.csv"
    if factors is not None:
        country = DEFAULT_COUNTRY
        originals = (country.production, country.burning_rates, country.crop_parameters)
        contents |= {factors.with_name(path.name): path.read_bytes() for path in originals}
        for model in MECHANISMS:
            for path in sorted(mechanism_folder(model).rglob("*.csv")):
                kind = model if path.parent == mechanism_folder(model) else path.parent.name
                contents[factors.parent / "mechanisms" / kind / path.name] = path.read_bytes()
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


def sum_over(folder: str, polygons: str, out: str) -> None:
    target = Path(out)
    if target.exists():
        raise InputError(f"{target} is there already. Give --out a new file name.")
    with collected_warnings() as messages:
        rows = open_run(folder).sum_over(polygons)
    table = rows.drop(columns=rows.geometry.name)
    texts = table.select_dtypes(exclude="number").map(cell_text)
    write_table(table.assign(**texts), target)
    report(f"Wrote {len(rows):,} rows to {target}", messages)
