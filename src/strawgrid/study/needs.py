"""What each option needs in order to have an effect."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from strawgrid.common.options import DRAWING, UNCERTAINTY
from strawgrid.common.packaged import is_word
from strawgrid.errors import listing, no_effect
from strawgrid.export.catalogue import MECHANISMS, own_options
from strawgrid.study.config import is_cell_size
from strawgrid.study.job import Job
from strawgrid.study.settings import OPTIONS

_OF_THE_CHAIN = ("burning_rates", "crop_parameters", "rate_trend")
_OF_THE_WEIGHTS = (
    "fires",
    "land_cover",
    "crop_classes",
    "fire_cover",
    "min_confidence",
    "min_cropland",
    "hot_spot_months",
)


class Need(NamedTuple):
    """Some options change nothing unless it `is_met`. `reason` ends the warning's sentence."""

    options: Collection[str]
    is_met: object
    reason: str


def note_idle_options(job: Job) -> None:
    """Warn of each option that the user gave and that changes nothing. Every command calls this."""
    told: set[str] = set()
    for options, is_met, reason in _needs(job):
        idle = [name for name in job.given if name in options and name not in told]
        if idle and not is_met:
            no_effect(listing(OPTIONS[name].flag for name in idle), reason)
            told.update(idle)
    if not told & set(_OF_THE_WEIGHTS) and job.command == "run":
        job.inputs.surrogates.note_idle_options()


def _needs(job: Job) -> Iterator[Need]:
    settings = job.settings
    yield Need(["region_field"], settings.regions is not None, "without --regions")
    yield Need([*_OF_THE_CHAIN, "factors"], settings.emissions is None, "with --emissions")
    yield Need([*_OF_THE_CHAIN, "scenario"], settings.activity is None, "with --activity")
    yield Need(
        ["fires"],
        settings.sector == "field" or is_word(job.given.get("fires"), "none"),
        f"since MODIS cannot see --sector {settings.sector}. Give --proxy",
    )
    if settings.rate_trend == "fires":
        yield from _needs_of_a_trend(job)
    if job.command not in ("impacts", "reproduce"):
        yield Need(["composition", "coefficients"], job.is_critical, "without --scenario CRC")
    if job.command == "run":
        yield from _needs_of_a_run(job)
        return
    yield Need(["scale"], False, "here, since its dates need the fires. Use strawgrid run")
    if job.command in ("inventory", "uncertainty", "impacts"):
        counts_fires = job.follows_fire_counts or is_word(settings.fire_days, "fires")
        is_national = any(country.national for country in job.countries)
        is_placed = job.command == "impacts" and settings.population_raster is not None
        yield Need(
            _OF_THE_WEIGHTS,
            counts_fires or is_national or is_placed or not _typed_fires(job),
            f"in strawgrid {job.command}, which makes no grid. Use strawgrid run",
        )


def _typed_fires(job: Job) -> bool:
    """Whether any option of the weights asks for more than none, or than what is built in."""
    values = [job.given[name] for name in _OF_THE_WEIGHTS if name in job.given]
    return any(not (is_word(value, "none") or is_word(value, "built-in")) for value in values)


def _needs_of_a_trend(job: Job) -> Iterator[Need]:
    country = job.countries[0]
    is_dated = any(each.national is None for each in job.countries)
    yield Need(
        ["rate_trend"],
        is_dated or job.inputs.fires.is_own,
        f"without --fires, since the built-in fires of {country.name} are a mean of several years",
    )
    yield Need(
        ["rate_trend"],
        job.settings.burning_rates is None,
        "with --burning-rates, since it carries the built-in ones",
    )
    yield Need(
        ["rate_trend"],
        any(each.national or year != each.year for each, year in job.parts) or len(job.years) > 1,
        f"in {country.year}, the year of the built-in rates",
    )


def _needs_of_a_run(job: Job) -> Iterator[Need]:
    settings = job.settings
    products = job.products
    has_model = products & set(MECHANISMS)
    yield Need(["mechanism", "layers"], has_model, f"without --write {' or '.join(MECHANISMS)}")
    for model in MECHANISMS:
        yield Need(own_options(model), model in products, f"without --write {model}")
    yield Need(
        ["domain"], not is_cell_size(settings.grid), "with a cell size. Give --grid a domain file"
    )
    yield Need(["aggregate"], "gis" in products, "without gis in --write")
    yield Need(["aggregate_field"], settings.aggregate, "without --aggregate")
    has_hours = settings.step == "hour" or has_model
    yield Need(["diurnal"], has_hours, "without --step hour or a model in --write")
    yield Need(["format"], "maps" in products, "without maps in --write")
    yield Need(["zoom"], products & {"maps", "report", "gis"}, "without maps in --write")
    drawing = _group(DRAWING) - {"format", "zoom"}
    yield Need(drawing, products & {"maps", "report"}, "without maps in --write")
    yield Need(_group(UNCERTAINTY), settings.uncertainty, "without --uncertainty")


def _group(name: str) -> set[str]:
    return {option.name for option in OPTIONS.values() if option.group == name}
