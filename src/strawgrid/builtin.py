"""Where the built-in data files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_DATA = _PACKAGE / "data"


def _top_level(relative: str) -> Path:
    """A wheel holds these under `data/`; a checkout holds them beside `src/`."""
    packaged = _DATA / relative
    return packaged if packaged.exists() else _PACKAGE.parents[1] / relative


PRODUCTION = _DATA / "production.csv"
BURNING_RATES = _DATA / "burning_rates.csv"
CROP_PARAMETERS = _DATA / "crop_parameters.csv"
AGEING = _DATA / "ageing_fang2017.csv"
INCOME_SHARES = _DATA / "income_shares.csv"
POPULATION = _DATA / "population_2012.csv"
PUBLISHED = _DATA / "published.csv"
BURNT_2008 = _DATA / "burnt_2008.csv"
DIURNAL = _DATA / "diurnal_profiles.csv"
MECHANISMS = _DATA / "mechanisms"
WRFCHEM_VARIABLES = _DATA / "wrfchem_variables.csv"
REPORT = _DATA / "report.html"
CROPLAND = _DATA / "china_cropland_2019.tif"
PROVINCE_NAMES = _top_level("boundaries/china_provinces.csv")
FIRE_COUNTS = _top_level("firecounts/china_2012_monthly.csv")

# The year that the burning rates and the fire counts describe.
YEAR = 2012
# The value of `fires` and `land_cover` that asks for the built-in file.
BUILT_IN = "built-in"


def factor_set(name: str) -> Path:
    return _DATA / f"factors_{name}.csv"


def is_built_in(path: Path) -> bool:
    return path.is_relative_to(_DATA) or path in (PROVINCE_NAMES, FIRE_COUNTS)
