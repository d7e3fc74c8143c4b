"""The user's files, each read once for all the countries and years of a job."""

from functools import partial

from strawgrid.analysis.cancer import risks_from_composition
from strawgrid.common.account import Input
from strawgrid.common.names import fold
from strawgrid.countries.country import Country
from strawgrid.countries.regions import boundaries_in, regions_in
from strawgrid.emissions.scaling import Rules
from strawgrid.inventory.crops import CROP
from strawgrid.inventory.factors.library import Factors
from strawgrid.readers.domains.read import read_grid
from strawgrid.readers.regions.boundaries import Boundaries
from strawgrid.readers.regions.region_table import read_statistics
from strawgrid.readers.tables.delimited import read_table
from strawgrid.readers.tables.diurnal import read_diurnal
from strawgrid.readers.tables.table import Table
from strawgrid.study.settings import Settings
from strawgrid.weights.fire_record import FireRecord
from strawgrid.weights.screening.filters import FireFilter
from strawgrid.weights.surrogates import Surrogates

_BY_REGION = ("emissions", "activity", "production", "burning_rates")


class Inputs:
    """Nothing is read until a step asks for it. `home` is the job's first country.

    `is_shared` says that the job has several countries, among which the inputs are divided.
    """

    def __init__(self, settings: Settings, home: Country, is_shared: bool) -> None:
        self.factors = Input(partial(Factors.read, settings.factors))
        self.diurnal = Input(partial(read_diurnal, settings.diurnal))
        self.boundaries = Input(
            partial(boundaries_in, home, settings.regions, settings.region_field)
        )
        self.units = Input(
            partial(
                regions_in, home, settings.aggregate, settings.aggregate_field, keeps_fields=True
            )
        )
        self.named_grid = Input(
            partial(read_grid, settings.grid, domain=settings.domain, bounds=settings.bounds)
        )
        self.rules = Input(partial(Rules.read, settings.scale))
        self.cancer_risks = Input(partial(risks_from_composition, settings.composition))
        self._tables: dict[str, Input[Table]] = {}
        keys: tuple[str, ...] = ("country", "element")  # the second is in FAOSTAT's download
        if home.national is not None or is_shared:
            keys += CROP  # a table of the whole nation needs no column of regions
        names = partial(_polygon_names, self.boundaries if settings.regions is not None else None)
        for name in _BY_REGION:
            if (source := getattr(settings, name)) is not None:
                what = name.replace("_", " ")
                self._tables[name] = Input(
                    partial(read_statistics, source, what, home.gazetteer, keys, names)
                )
        if settings.crop_parameters is not None:
            read = partial(read_table, settings.crop_parameters, CROP, "crop parameters")
            self._tables["crop_parameters"] = Input(read)

        limits = FireFilter(
            min_confidence=settings.min_confidence,
            min_cropland=settings.min_cropland,
            hot_spot_months=settings.hot_spot_months,
        )
        self.fires = FireRecord(
            settings.fires, limits, settings.fire_cover, settings.year, is_shared
        )
        crop_maps = dict(item.split("=", 1) for item in settings.crop_map or [])
        self.surrogates = Surrogates.of(
            settings.weights,
            self.fires,
            settings.land_cover,
            settings.crop_classes,
            crop_maps,
            settings.proxy,
        )

    def table(self, option: str) -> Table | None:
        """The whole table that an option gives, or None if the option is not given."""
        if option not in self._tables:
            return None
        return self._tables[option].get()

    def totals_table(self) -> Table | None:
        """The user's table that names the regions and gives their amounts."""
        for option in ("emissions", "activity", "production"):
            if option in self._tables:
                return self.table(option)
        return None


def _polygon_names(boundaries: Input[Boundaries] | None) -> list[set[str]]:
    """The folded values of each of the polygons' fields of text."""
    if boundaries is None:
        return []
    frame = boundaries.get().frame
    texts = [
        name
        for name in frame
        if name != frame.geometry.name and frame[name].dtype.kind not in "iuf"
    ]
    return [set(frame[name].map(fold)) for name in texts]
