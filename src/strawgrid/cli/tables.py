"""What the commands that print and write tables share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from strawgrid.cli.summary import report
from strawgrid.common.packaged import PACKAGE
from strawgrid.errors import collected_warnings
from strawgrid.figures.saving import figure_of, save_figure
from strawgrid.figures.style import Style
from strawgrid.storage.folder import check_folder, claimed, files_in, staged_results
from strawgrid.storage.tables import write_table
from strawgrid.study.job import Job
from strawgrid.study.record import InputFile, input_files, write_record


@dataclass
class Output:
    folder: Path
    lines: list[str] = field(default_factory=list)

    def table(self, name: str, rows: pd.DataFrame, comments: Iterable[str] = ()) -> None:
        write_table(rows, self.folder / f"{name}.csv", list(comments))

    def show(self, title: str, rows: pd.DataFrame | None = None) -> None:
        self.lines += [title, *([] if rows is None else [text_table(rows)]), ""]

    def chart(self, name: str, draw: Callable[[Style], Axes], width: str = "single") -> None:
        style = Style(width=width)
        save_figure(figure_of(draw(style)), style, self.folder / name, ["png", "pdf"])


@contextmanager
def output(
    command: str,
    job: Job,
    more_inputs: Mapping[str, Iterable[Path]] | None = None,
    gridded: bool = False,
) -> Iterator[Output]:
    """Its files lie beside a run's, under a record of their own, and appear only when complete."""
    out, record = job.out, f"{command}.json"
    with claimed(out), collected_warnings() as messages, staged_results(out, record) as folder:
        result = Output(folder)
        yield result
        inputs = input_files(job, gridded) + [
            InputFile(name, path, path.is_relative_to(PACKAGE))
            for name, paths in (more_inputs or {}).items()
            for path in paths
        ]
        names = files_in(folder)
        check_folder(out, names, [file.path for file in inputs], record)
        write_record(folder, job.settings, inputs, None, messages, name=record)
    report("\n".join([*result.lines, f"Written to {out}: {', '.join(names)}"]), messages)


def text_table(rows: pd.DataFrame) -> str:
    def text(value: object) -> str:
        if not isinstance(value, float):
            return str(value)
        if pd.isna(value):
            return "-"
        return format(
            value, ",.0f" if abs(value) >= 1e4 else ",.1f" if abs(value) >= 100 else ".3g"
        )

    columns = []
    for name, values in rows.items():
        cells = [str(name), *map(text, values)]
        width = max(map(len, cells))
        columns.append(
            [
                cell.rjust(width) if values.dtype.kind in "if" else cell.ljust(width)
                for cell in cells
            ]
        )
    return "\n".join("  " + "  ".join(line).rstrip() for line in zip(*columns, strict=True))
