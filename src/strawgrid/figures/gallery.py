"""Every figure of a run, by name."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import groupby, product
from pathlib import Path
from typing import Self

import pandas as pd
from matplotlib.axes import Axes

from strawgrid.common.choices import FIGURES
from strawgrid.common.jobs import started
from strawgrid.common.seasons import MONTH_NAMES
from strawgrid.common.species import select_species
from strawgrid.errors import InputError, choose, warn
from strawgrid.figures import charts, words
from strawgrid.figures.mapping import maps
from strawgrid.figures.mapping.basemap import Basemap
from strawgrid.figures.mapping.fire_map import fire_map
from strawgrid.figures.mapping.sheet import draw_maps
from strawgrid.figures.saving import figure_of, save_figure, thumbnail
from strawgrid.figures.style import Style
from strawgrid.figures.year_charts import months_chart, parts_chart
from strawgrid.summary.derived_scenes import mean_of
from strawgrid.summary.scene import Scene, Unavailable, without_empty_columns

_OF_NO_SPECIES = ("fires", "straw", "composition")


@dataclass(frozen=True, eq=False)
class Gallery:
    scene: Scene
    style: Style
    basemap: Basemap

    @classmethod
    def of(cls, scene: Scene, style: Style) -> Self:
        basemap = Basemap(scene, style)
        return cls(scene.during(style.start, style.end), style, basemap)

    def species(self, name: str | None) -> str:
        if name is None:
            return self.scene.main_species
        return select_species([name], self.scene.species, "the run")[0]

    def draw(self, name: str, species: str, ax: Axes | None = None) -> Axes:
        """Raises `Unavailable` where the run has nothing for that figure."""
        self.scene.require(name)
        if name == "straw":
            return charts.straw_chart(self.scene, self.style, ax)
        if name == "composition":
            return charts.composition_chart(self.scene, self.style, ax)
        if name == "daily":
            return charts.daily_chart(self.scene, self.style, species, ax)
        return draw_maps(self._maps(name, species), self.style, ax)

    def available(self, names: Sequence[str], species: str) -> list[str]:
        """The figures that can be drawn. One that was asked for by name and cannot is refused."""
        wants_all = [name.casefold() for name in names] == ["all"]
        found = []
        for name in FIGURES if wants_all else [choose("--figures", n, FIGURES) for n in names]:
            try:
                self._try(name, species)
            except Unavailable as lack:
                if not wants_all:
                    raise InputError(f"The figure {name} cannot be drawn. {lack}") from None
            else:
                found.append(name)
        return found

    def _try(self, name: str, species: str) -> None:
        """Gather a figure's data as far as that is quick."""
        self.scene.require(name)
        if name in ("seasons", "months"):
            self._periods(name, species)
        elif name not in (*_OF_NO_SPECIES, "daily"):
            self._maps(name, species)

    def _maps(self, name: str, species: str) -> maps.Maps:
        scene = self.scene
        if name == "fires":
            return fire_map(scene, self.basemap, self.style)
        if name == "range":
            return maps.range_maps(scene, self.basemap, self.style, species)
        if name == "concentration":
            return maps.concentration_map(scene, self.basemap, self.style, species)
        if name in ("emissions", "seasons", "months"):
            return maps.emission_maps(self._periods(name, species), self.basemap, self.style)
        quantity = "concentration" if name.startswith("concentration") else "emission"
        panels = "scenario" if "scenarios" in name else "season"
        values = self._by_region(species, quantity, panels)
        return maps.region_maps(
            scene, self.basemap, self.style, species, values, quantity, name != "regions"
        )

    def save(
        self, names: Sequence[str], species: Sequence[str], folder: Path, formats: Sequence[str]
    ) -> dict[str, bytes]:
        with self.saving(names, species, folder, formats) as pictures:
            return pictures()

    @contextmanager
    def saving(
        self, names: Sequence[str], species: Sequence[str], folder: Path, formats: Sequence[str]
    ) -> Iterator[Callable[[], dict[str, bytes]]]:
        """Save figures in the background. What it yields waits, and returns a small JPEG of each.
        With `all`, those that the run has nothing for are left out."""
        wants_all = [name.casefold() for name in names] == ["all"]
        chosen = FIGURES if wants_all else [choose("--figures", name, FIGURES) for name in names]
        stems = {
            name if name in _OF_NO_SPECIES else f"{one}_{name}".removesuffix("_emissions"): (
                name,
                one,
            )
            for one in species
            for name in chosen
        }

        def save_one(stem: str) -> bytes:
            try:
                figure = figure_of(self.draw(*stems[stem]))
            except Unavailable as lack:
                if wants_all:
                    return b""
                raise InputError(f"The figure {stems[stem][0]} cannot be drawn. {lack}") from None
            return thumbnail(save_figure(figure, self.style, folder / stem, formats))

        order = sorted(stems, key=lambda stem: stems[stem][0] != "months")  # the slowest first

        def finished(drawn: Iterable[bytes]) -> dict[str, bytes]:
            pictures = dict(zip(order, drawn, strict=True))
            return {name: pictures[stem] for stem, (name, _) in stems.items() if pictures[stem]}

        with started(save_one, order, "Drawing", "figure") as drawn:
            yield partial(finished, drawn)

    def _periods(self, name: str, species: str) -> list[maps.Shown]:
        scene, style = self.scene, self.style
        if name == "emissions":
            return [maps.Shown(style.period(scene), scene, species)]
        daily = scene.daily(species).sum(axis=1)
        months = list(dict.fromkeys(daily.index.month[daily > 0]))
        groups: dict[str, Sequence[int]] = {MONTH_NAMES[month - 1]: [month] for month in months}
        if name == "seasons":
            groups = _seasons_of_burning(scene)
        shown = [
            maps.Shown(
                words.months(style.language, key.strip(), group),
                scene,
                species,
                scene.days_in(group),
            )
            for key, group in groups.items()
            if set(group) & set(months)
        ]
        if len(shown) < 2:
            raise Unavailable(f"The run has emissions in fewer than two {name}.")
        return shown

    def _by_region(self, species: str, quantity: str, panels: str) -> pd.DataFrame:
        values = self.scene.by_region(species, quantity, panels)
        if panels == "scenario" and values.shape[1] < 2:
            raise Unavailable("The run has only one scenario.")
        return without_empty_columns(values)


def _seasons_of_burning(scene: Scene) -> dict[str, Sequence[int]]:
    """The run's seasons, and the other months in runs of up to three. Those have blank names."""
    groups: dict[str, Sequence[int]] = {
        name: months for name, months in scene.seasons.items() if len(months) < 12
    }
    taken = {month for months in groups.values() for month in months}
    for number, quarter in enumerate(((3, 4, 5), (6, 7, 8), (9, 10, 11), (12, 1, 2))):
        for offset, (is_free, run) in enumerate(groupby(quarter, lambda month: month not in taken)):
            if is_free:
                groups[" " * (3 * number + offset + 1)] = tuple(run)
    return dict(sorted(groups.items(), key=lambda pair: (pair[1][0] - 3) % 12))


def side_by_side(
    scenes: Sequence[Scene],
    species: Sequence[str],
    style: Style,
    names: Sequence[str] | None = None,
) -> maps.Maps:
    """Runs and species, on the first run's map and on one scale."""
    gallery, scenes = (
        Gallery.of(scenes[0], style),
        [scene.during(style.start, style.end) for scene in scenes],
    )
    shown = [
        maps.Shown(
            ", ".join([name] + [words.formula(one)] * (len(species) > 1)),
            scene,
            select_species([one], scene.species, "the run")[0],
        )
        for name, scene in zip(names or maps.run_names(scenes, style), scenes, strict=True)
        for one in species
    ]
    return maps.emission_maps(shown, gallery.basemap, style)


def save_years(
    scenes: Sequence[Scene],
    ways: pd.DataFrame | None,
    species: Sequence[str],
    style: Style,
    folder: Path,
    formats: Sequence[str],
) -> dict[str, bytes]:
    """The figures of several years. Returns a small JPEG of each."""
    years = [str(scene.year) for scene in scenes]

    def of_the_mean(name: str, one: str) -> Axes:
        return Gallery.of(mean_of(scenes), style).draw(name, one)

    figures: dict[str, Callable[[str], Axes]] = {
        "trend": partial(charts.trend_chart, scenes, ways, style),
        "years": lambda one: draw_maps(side_by_side(scenes, [one], style, years), style),
        "mean": partial(of_the_mean, "emissions"),
        "trend_regions": partial(parts_chart, scenes, style, by="region"),
        "trend_crops": partial(parts_chart, scenes, style, by="crop"),
        "months_by_years": partial(months_chart, scenes, style),
        "fires": partial(of_the_mean, "fires"),
    }
    pictures = {}
    for one, (name, draw) in product(species, figures.items()):
        try:
            figure = figure_of(draw(one))
        except Unavailable as lack:
            if name == "years":
                warn(f"The maps of the years are left out. {lack}")
            continue
        stem = name if name in _OF_NO_SPECIES else f"{one}_{name}"
        pictures[name] = thumbnail(save_figure(figure, style, folder / stem, formats))
    return pictures
