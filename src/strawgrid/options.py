"""The options of a run, declared once for the command line, the TOML file and Python.

This module imports nothing heavy, so that `strawgrid --help` is quick.
"""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "text", "integer", "number", "path", "paths", "list", "bounds", "grid", "switch", "named paths"
]


@dataclass(frozen=True)
class Option:
    """`example` is TOML for the file that `strawgrid init` writes, if the default will not do."""

    name: str
    group: str
    kind: Kind
    metavar: str
    default: object
    help: str
    example: str | None = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


DIURNAL_PROFILES = (
    "epa_500_agricultural",
    "epa_210_finn",
    "ncar_fire_emis",
    "geoschem_scale75",
    "flat",
)
MECHANISMS = {
    "hemco": ("geos-chem",),
    "wrfchem": ("mozcart", "t1-mozcart", "mozart", "mozart-mosaic", "ghg", "saprc99"),
    "cmaq": ("cb6r5_ae7", "saprc07tc_ae7"),
}
FACTOR_SETS = {
    "default": "Particles from Li, gases from Fang; CH4, NMOC and the share of PM10 from FINN",
    "li2017": "PM2.5, PM1 and their parts, for five crops. Li et al. 2017",
    "ni2017": "PM2.5, its ions and its elements. Ni et al. 2017",
    "fang2017": "Gases, diluted particles, ozone formation and ageing. Fang et al. 2017",
    "finn25": "Generic crop fires. FINN v2.5",
    "cao2008": "HOUSEHOLD STOVES: particles, ions and gases. Cao et al. 2008",
    "cui2015": "HOUSEHOLD STOVES: OC and EC. Cui et al. 2015",
}
SECTORS = {
    "field": "crop-residue burning",
    "stoves": "household stoves",
    "other": "the given sector",
}
CHINA_LEVELS = ("prefectures", "counties")
FIGURES = (
    "emissions", "seasons", "months", "regions", "scenarios", "concentration",
    "concentration_regions", "concentration_scenarios", "fires", "straw", "composition", "daily",
    "range",
)  # fmt: skip
STYLE_OPTIONS = ("width", "language", "colour_scale", "zoom", "overlay")

GROUPS = (
    INVENTORY := "Inventory",
    REGIONS := "Regions",
    FIRES := "Fires and land cover",
    WEIGHTS := "Weighting",
    GRID := "Grid and time",
    BOX := "Box model and risk",
    UNCERTAINTY := "Uncertainty",
    HEALTH := "Health and cost",
    EXPERIMENTS := "Experiments",
    MODELS := "Model files",
    DRAWING := "Figures",
    RESULTS := "Results",
)

# fmt: off
OPTIONS = {option.name: option for option in (
    Option("year", INVENTORY, "integer", "YEAR", 2012,
           "The inventory's year. Production is built in for 2012 and 2016 to 2024."),
    Option("scenario", INVENTORY, "text", "NAME", None,
           "Burning rates: BAU-I, BAU-II, EM-I, EM-II, NDRC, their mean (the default), or CRC.",
           '"mean"'),
    Option("species", INVENTORY, "list", "LIST", None,
           "Species, or all. By default PM25, PM1, OC, EC, CO, CO2, NOx, SO2, NH3 and NMOC, or all "
           "that your own factors or emissions have.", '["PM25", "CO"]'),
    Option("production", INVENTORY, "path", "FILE", None,
           "Crop production, in place of the built-in table.", '"production.csv"'),
    Option("burning_rates", INVENTORY, "path", "FILE", None,
           "Shares of straw burnt in the field, in place of the built-in table.",
           '"burning_rates.csv"'),
    Option("crop_parameters", INVENTORY, "path", "FILE", None,
           "Residue ratio, dry matter and burning efficiency, in place of the built-in table.",
           '"crop_parameters.csv"'),
    Option("factors", INVENTORY, "paths", "SET", ["default"],
           f"Emission factors: files, or {', '.join(FACTOR_SETS)}. Later ones fill gaps."),
    Option("rate_trend", INVENTORY, "text", "MODE", "keep",
           "For another year: keep the rates of 2012, or scale them by that year's fires."),
    Option("sector", INVENTORY, "text", "NAME", "field",
           "field; stoves, with the share burnt at home as burning_rates; or other."),
    Option("activity", INVENTORY, "path", "FILE", None,
           "Masses of fuel burnt, in place of production and burning rates.", '"activity.csv"'),
    Option("emissions", INVENTORY, "path", "FILE", None,
           "Region totals made elsewhere, in place of all the tables above.", '"totals.csv"'),
    Option("seasons", INVENTORY, "list", "LIST", None,
           "Your own seasons, by first and last month.", '["rabi=4-5", "dry=11-2"]'),

    Option("regions", REGIONS, "path", "FILE", None,
           "Polygons, in any format that GDAL reads. By default China's provinces; "
           "or its prefectures or counties.",
           '"boundaries/states.gpkg"'),
    Option("region_field", REGIONS, "text", "NAME", None,
           "The field of the regions file that holds the names.", '"NAME_1"'),

    Option("fires", FIRES, "paths", "PATH", ["built-in"],
           "FIRMS detections or count tables: files, folders or globs; none; or the built-in "
           "monthly counts of China in 2012."),
    Option("land_cover", FIRES, "path", "FILE", "built-in",
           "A raster of classes or cropland fractions; none; or the built-in mask of China."),
    Option("crop_classes", FIRES, "text", "CLASSES", None,
           "The raster's cropland classes, with optional weights; or igbp, esa-cci, worldcover, "
           "globeland30, clcd, fraction, percent or hectares.", '"12,14:0.5"'),
    Option("min_confidence", FIRES, "number", "N", 30,
           "Drop detections with a lower confidence, from 0 to 100."),
    Option("min_cropland", FIRES, "number", "SHARE", 0,
           "Drop detections on pixels with no cropland, or a smaller share than this."),
    Option("hot_spot_months", FIRES, "integer", "N", 4,
           "Drop sites that burn in this many months of a year or more; 0 keeps them."),

    Option("weights", WEIGHTS, "text", "METHOD", "blend",
           "What mass follows: blend, counts, frp, cropland or area."),
    Option("crop_map", WEIGHTS, "named paths", "CROP=FILE", None,
           "A raster of where one crop grows, in hectares or fractions.", '["rice=rice.tif"]'),
    Option("proxy", WEIGHTS, "path", "FILE", None,
           "A raster of people, or of anything else, to follow in place of fires and cropland.",
           '"population.tif"'),
    Option("timing", WEIGHTS, "text", "MODE", "harvest",
           "harvest keeps mass in its season; year spreads it over all months by the fires."),

    Option("grid", GRID, "grid", "SPEC", "0.25",
           "A cell size in degrees, as 0.25 or 0.5x0.625; geos-chem:0.5x0.625; or a namelist.wps, "
           "geo_em, wrfinput, GRIDDESC, GRIDCRO2D, GeoTIFF or CF file."),
    Option("domain", GRID, "text", "NAME", None,
           "A WRF nest's number, a grid's name in GRIDDESC, or asia for GEOS-Chem's nest.", "2"),
    Option("bounds", GRID, "bounds", "W,S,E,N", None,
           "The grid's edges. By default 73,18,136,54 for China, else those of the regions.",
           "[110, 30, 122, 38]"),
    Option("step", GRID, "text", "STEP", "month", "Time step: year, season, month, day or hour."),
    Option("start", GRID, "text", "DATE", None, "The first date to write.", "2012-06-01"),
    Option("end", GRID, "text", "DATE", None, "The last date to write.", "2012-06-30"),
    Option("diurnal", GRID, "path", "PROFILE", DIURNAL_PROFILES[0],
           f"The day's shape in local solar time: a file, or {', '.join(DIURNAL_PROFILES)}."),

    Option("mixing_height", BOX, "number", "METRES", 500, "The height of the box."),
    Option("fire_days", BOX, "list", "LIST", None,
           "Days by season; or fires, to count them from the detections. By default 54 in summer "
           "and 60 in autumn.", '["summer=54", "autumn=60"]'),
    Option("composition", BOX, "path", "FILE", None,
           "Carcinogens in each crop's smoke, in place of the built-in cancer risks.",
           '"composition.csv"'),
    Option("coefficients", BOX, "list", "LIST", None,
           "Coefficients of risk, health and cost, in place of the paper's.",
           '["deaths_percent=0.6"]'),

    Option("uncertainty", UNCERTAINTY, "switch", "", False,
           "In a run, also grid the 95 percent range and the spread of the scenarios."),
    Option("draws", UNCERTAINTY, "integer", "N", 10_000, "The number of Monte Carlo draws."),
    Option("seed", UNCERTAINTY, "integer", "N", 0, "The seed of the draws."),
    Option("correlation", UNCERTAINTY, "number", "R", 0,
           "Between the errors of the regions' burning rates, from 0 to 1."),
    Option("distributions", UNCERTAINTY, "path", "FILE", None,
           "Each input's distribution, in place of the paper's.", '"distributions.csv"'),
    Option("paper_ranges", UNCERTAINTY, "switch", "", False,
           "Keep the paper's ranges of dry matter and efficiency, though they pass 1."),

    Option("population", HEALTH, "path", "FILE", None,
           "Each region's people and GDP per head. By default China's of 2012.", '"people.csv"'),
    Option("population_raster", HEALTH, "path", "FILE", None,
           "A raster of people, for exposure on the grid.", '"population.tif"'),

    Option("scale", EXPERIMENTS, "path", "FILE", None,
           "Rules that scale or switch off emissions by region, zone, crop and dates.",
           '"ban.csv"'),
    Option("split", EXPERIMENTS, "text", "KEY", None,
           "Also write the emissions of each region, zone or crop on their own.", '"crop"'),

    Option("mechanism", MODELS, "paths", "NAME", None,
           "A speciation table of your own, or a name; the first is the default. "
           + " ".join(f"{model}: {', '.join(names)}." for model, names in MECHANISMS.items()),
           '["t1-mozcart"]'),
    Option("layers", MODELS, "text", "LAYERS", "surface",
           "Emission height: surface; fractions from the ground up, as 0.6,0.4; pbl for HEMCO; "
           "or plume for WRF-Chem's plume rise."),
    Option("wrfchemi", MODELS, "paths", "PATH", None,
           "Your own wrfchemi files, to whose copies the emissions are added.",
           '["anthropogenic/wrfchemi_d01_*"]'),
    Option("wrf_land_use", MODELS, "text", "NAME", None,
           "modis or usgs, where the grid is not from a WRF file that says. By default modis.",
           '"usgs"'),
    Option("no_colons", MODELS, "switch", "", False,
           "Name WRF's files with underscores for colons, as is always done on Windows."),

    Option("figures", DRAWING, "list", "LIST", ["all"], f"Any of {', '.join(FIGURES)}."),
    Option("format", DRAWING, "list", "LIST", ["png", "pdf"], "Any of png, pdf and svg."),
    Option("width", DRAWING, "text", "WIDTH", "double", "double (175 mm) or single (85 mm)."),
    Option("language", DRAWING, "text", "CODE", "en", "en, or zh for Chinese labels."),
    Option("colour_scale", DRAWING, "text", "KIND", "classed", "classed, or log for a smooth one."),
    Option("zoom", DRAWING, "text", "WHERE", None,
           "Names of regions, or west,south,east,north.", '"Anhui,Henan"'),
    Option("overlay", DRAWING, "path", "FILE", None,
           "Your own lines or polygons, to draw on the maps.", '"boundaries/line.shp"'),

    Option("out", RESULTS, "path", "DIR", "outputs", "The folder for the results."),
    Option("write", RESULTS, "list", "LIST", ["cf", "gis", "maps", "report"],
           "Beside the tables: any of cf, gis, maps, report, hemco, wrfchem, cmaq; or none."),
    Option("weights_cache", RESULTS, "path", "DIR", None,
           "A folder in which to save weights, and to find them again for the same inputs.",
           '"weights"'),
    Option("scheduler", RESULTS, "text", "ADDRESS", None,
           "A Dask scheduler, for raster tiles and days of model files. By default local cores.",
           '"tcp://10.0.0.5:8786"'),
    Option("aggregate", RESULTS, "path", "FILE", None,
           "Also sum the grid over these polygons, or China's prefectures or counties.",
           '"counties"'),
    Option("aggregate_field", RESULTS, "text", "NAME", None,
           "The field of that file that holds the names.", '"NAME_2"'),
)}
# fmt: on

# Values that stand in place of a path.
KEYWORDS = {
    "fires": ("none", "built-in"),
    "land_cover": ("none", "built-in"),
    "factors": tuple(FACTOR_SETS),
    "regions": CHINA_LEVELS,
    "aggregate": CHINA_LEVELS,
    "diurnal": DIURNAL_PROFILES,
    "mechanism": tuple(name for names in MECHANISMS.values() for name in names),
}
# From Python these may also be DataFrames.
TABLE_OPTIONS = (
    *("production", "burning_rates", "crop_parameters", "factors", "activity", "emissions"),
    *("regions", "fires", "scale", "composition", "distributions", "population"),
)
