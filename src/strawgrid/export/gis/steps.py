"""The rasters of the time steps: a file for each species, with a band for each step."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from strawgrid.emissions.emissions import Emissions
from strawgrid.emissions.steps import DAY
from strawgrid.export.gis import styles
from strawgrid.export.gis.project import Layer
from strawgrid.export.gis.rasters import band_writer
from strawgrid.export.protocol import TakeField
from strawgrid.geometry.sphere import Floats
from strawgrid.storage.netcdf import is_large, rounded_off
from strawgrid.summary.classes import EMISSION

# The colour classes of a species come from about so many of its values.
_SAMPLE_SIZE = 500_000
# In a large run. No value then moves by more than 6.2e-5 of itself.
_MANTISSA_BITS = 13


class StepRasters:
    """A run of one step has none."""

    def __init__(self, emissions: Emissions, folder: Path) -> None:
        self._grid = emissions.grid
        self._folder = folder
        self._bounds = emissions.time_bounds.astype("datetime64[D]")
        self._titles = [_title(start, end) for start, end in self._bounds]
        self._is_rounded = is_large(emissions.field_count * emissions.grid.size)
        # Some values of each species, for each step that has any.
        self._samples: dict[str, dict[int, Floats]] = {}
        if len(self._bounds) > 1:
            self._samples = {name: {} for name in emissions.species}

    @contextmanager
    def receiver(self) -> Iterator[TakeField]:
        per_km2 = 1e3 / self._grid.cell_area()
        intensity = np.empty(self._grid.shape, dtype=np.float32)
        stride = max(1, self._grid.size * len(self._titles) // _SAMPLE_SIZE) | 1
        with ExitStack() as stack:
            writers = {}
            for name in self._samples:
                path = self._folder / f"steps/{name}.tif"
                writers[name] = stack.enter_context(
                    band_writer(path, self._grid, self._titles, "t km-2")
                )

            def take(step: int, name: str, mass: Floats) -> None:
                if name not in writers:
                    return
                values = np.multiply(mass, per_km2, out=intensity)
                if self._is_rounded:
                    values = rounded_off(values, _MANTISSA_BITS)
                if values.any():
                    writers[name](step, values)
                    self._samples[name][step] = values.ravel()[step % stride :: stride].copy()

            yield take

    def layers(self, main: str) -> list[Layer]:
        """Write each file's style, and return a layer for each step of the main species."""
        layers = []
        for name, by_step in self._samples.items():
            values = np.concatenate([[0], *by_step.values()])
            classes = styles.classes(values, EMISSION, "t/km² in the step")
            first = min(by_step, default=0)
            style = styles.qml(styles.raster_style(classes, first + 1))
            (self._folder / f"steps/{name}.qml").write_text(style, encoding="utf-8")
            for step in by_step if name == main else ():
                when = styles.between_moments(*self._bounds[step])
                layers.append(
                    Layer(
                        self._titles[step],
                        f"steps/{main}.tif",
                        self._grid.crs,
                        [*styles.raster_style(classes, step + 1), when],
                        shown=True,
                        explained=step == first,
                    )
                )
        return layers


def _title(start: np.datetime64, end: np.datetime64) -> str:
    if end - start == DAY:
        return str(start)
    return f"{start} to {end - DAY}"
