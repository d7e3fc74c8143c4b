"""`strawgrid map`: the figures of a finished run, again."""

import json
import tempfile
from pathlib import Path

from strawgrid.errors import InputError, choose
from strawgrid.figures.gallery import FORMATS, Gallery, figure_of, save_figure
from strawgrid.figures.maps import change_map
from strawgrid.figures.scene_file import read_scene
from strawgrid.figures.sheet import draw_maps
from strawgrid.storage.atomic import whole_file
from strawgrid.storage.folder import RECORD, SCRATCH_PREFIX, check_folder, files_in, read_record
from strawgrid.study.presentation import style_of
from strawgrid.study.settings import Settings


def redraw(folder: Path, settings: Settings, compare: Path | None, out: Path | None) -> list[Path]:
    """Draw into `out`, or into the run's own `maps`, and return the files."""
    gallery = Gallery.of(read_scene(folder), style_of(settings))
    species = [gallery.species(name) for name in settings.species or ()] or [gallery.species(None)]
    formats = [choose("--format", name, FORMATS) for name in settings.format]
    target = out or folder / "maps"
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX, dir=out or folder) as name:
        scratch = Path(name)
        if compare is None:
            gallery.save(settings.figures, species, scratch, formats)
        else:
            before = Gallery.of(read_scene(compare), gallery.style)
            for one in species:
                drawn = change_map(
                    before.scene, gallery.scene, gallery.basemap, gallery.style, before.species(one)
                )
                save_figure(
                    figure_of(draw_maps(drawn, gallery.style)),
                    gallery.style,
                    scratch / f"{one}_change",
                    formats,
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
