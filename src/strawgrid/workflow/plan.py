"""What a run is to do. All that can be refused is refused here, before the long work."""

from pathlib import Path

from strawgrid.allocation.allocate import TIMINGS
from strawgrid.allocation.emissions import SPLITS
from strawgrid.allocation.scaling import day_factors
from strawgrid.allocation.steps import make_timeline
from strawgrid.errors import choose
from strawgrid.inputs.diurnal import read_diurnal
from strawgrid.models.choice import model_writers
from strawgrid.workflow.preparation import grid_of
from strawgrid.workflow.record import input_files
from strawgrid.workflow.study import Study
from strawgrid.writers.folder import RECORD, check_folder, require_space

TABLES = ("inventory.csv", "concentration.csv", RECORD)

_PRODUCTS = ("cf", "gis", "maps", "report", "hemco", "wrfchem", "cmaq", "none")
# Mostly zeros, a compressed field takes about this many bytes for each cell.
_BYTES_PER_CELL = 0.02


class Plan:
    def __init__(self, study: Study) -> None:
        settings, rows = study.settings, study.inventory
        self.out = Path(settings["out"])
        self.products = {choose("--write", name, _PRODUCTS) for name in settings["write"]}
        self.split = settings["split"] and choose("--split", settings["split"], SPLITS)
        self.timing = {
            name: settings[name] for name in ("step", "start", "end", "diurnal", "scale")
        }
        self.timing["timing"] = choose("--timing", settings["timing"], TIMINGS)
        dates = settings["start"], settings["end"]
        timeline = make_timeline(
            settings["step"],
            study.year,
            *dates,
            read_diurnal(settings["diurnal"]),
            rows["season"].unique(),
        )
        if settings["scale"] is not None:
            keys = rows[["region", "crop"]].drop_duplicates().assign(season="year")
            day_factors(settings["scale"], keys, study.regions, study.year)
        study.box.fire_days(rows.drop_duplicates("season"))

        self.grid = grid_of(settings, study.regions)
        self.writers = model_writers(settings, self.products, self.grid)
        self.presentation = None
        if self.products & {"gis", "maps", "report"} or settings["aggregate"] is not None:
            from strawgrid.workflow.presentation import Presentation  # matplotlib is slow to load

            self.presentation = Presentation(settings, self.products, study.regions, self.grid)

        self.inputs = input_files(settings, gridded=True)
        files = {"cf": "emissions.nc", "report": "report.html"}
        names = [*TABLES, "mass_balance.csv", *(files[name] for name in self.products & set(files))]
        check_folder(self.out, names, [path for _, path in self.inputs])
        fields = len(timeline.steps) * len(study.species) * ("cf" in self.products)
        self.size = int(fields * self.grid.size * _BYTES_PER_CELL)
        self.size += sum(writer.size(self.grid, timeline) for writer in self.writers)
        require_space(self.out, self.size)
