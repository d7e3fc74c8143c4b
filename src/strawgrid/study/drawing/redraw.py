"""`strawgrid map`: the figures of a finished run, again."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

from strawgrid.common.species import select_species
from strawgrid.errors import InputError
from strawgrid.figures.gallery import Gallery, save_years, side_by_side
from strawgrid.figures.mapping.maps import change_map
from strawgrid.figures.mapping.sheet import Maps, draw_maps
from strawgrid.figures.saving import figure_of, formats_of, save_figure
from strawgrid.storage.atomic import whole_file
from strawgrid.storage.folder import RECORD, SCRATCH_PREFIX, check_folder, files_in, read_record
from strawgrid.study.drawing.presentation import rate_trends, style_of
from strawgrid.study.settings import Settings
from strawgrid.summary.scene_file import read_scene, read_scenes


def redraw(
    folders: list[Path], settings: Settings, compare: Path | None, out: Path | None
) -> list[Path]:
    """Draw into `out`, or into the first run's own `maps`, and return the files."""
    folder, style = folders[0], replace(style_of(settings), start=settings.start, end=settings.end)
    scenes, formats = (
        [scene for each in folders for scene in read_scenes(each)],
        formats_of(settings.format),
    )
    species = select_species(
        settings.species or [scenes[0].main_species], scenes[0].species, "the run"
    )
    target = out or folder / "maps"
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX, dir=out or folder) as name:
        scratch = Path(name)

        def save(drawn: Maps, stem: str) -> None:
            save_figure(figure_of(draw_maps(drawn, style)), style, scratch / stem, formats)

        if compare is not None:
            before, after = (Gallery.of(read_scene(each), style) for each in (compare, folder))
            for one in species:
                save(
                    change_map(
                        before.scene, after.scene, after.basemap, style, before.species(one)
                    ),
                    f"{one}_change",
                )
        elif len(folders) > 1:
            save(side_by_side(scenes, species, style), f"{'_'.join(species)}_runs")
        elif "years" in read_record(folder):
            save_years(scenes, rate_trends(folder), species, style, scratch, formats)
        else:
            Gallery.of(scenes[0], style).save(
                settings.figures or ["all"], species, scratch, formats
            )
        names = files_in(scratch)
        if not names:
            raise InputError("--figures and --format leave nothing to draw. Name some.")
        if target.resolve() == (folder / "maps").resolve():
            _enter_in_record(folder, [f"maps/{name}" for name in names])
        for name in names:
            (scratch / name).replace(target / name)
    return [target / name for name in names]


def _enter_in_record(folder: Path, names: list[str]) -> None:
    """So that the next run knows them for strawgrid's own, and leaves none of them stale."""
    check_folder(folder, names, [])
    record = read_record(folder)
    record["files"] = list(dict.fromkeys([*record["files"], *names]))
    with whole_file(folder / RECORD) as scratch:
        scratch.write_text(
            json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
        )
