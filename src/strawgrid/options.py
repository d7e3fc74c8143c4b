"""The options of a run, declared once for the command line, the TOML file and Python.

This module imports nothing heavy, so that `strawgrid --help` is quick.
"""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "integer", "number", "path", "paths", "list", "bounds"]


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


INVENTORY, REGIONS, FIRES, WEIGHTS, GRID, RESULTS = GROUPS = (
    "Inventory",
    "Regions",
    "Fires and land cover",
    "Weighting",
    "Grid and time",
    "Results",
)

# fmt: off
OPTIONS = {option.name: option for option in (
    Option("year", INVENTORY, "integer", "YEAR", 2012,
           "The inventory's year. Production is built in for 2012 and 2016 to 2024."),
    Option("scenario", INVENTORY, "text", "NAME", None,
           "Burning rates: BAU-I, BAU-II, EM-I, EM-II, NDRC or, by default, their mean.", '"mean"'),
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
    Option("factors", INVENTORY, "path", "FILE", "default",
           "Emission factors: a file, or the built-in set, default."),
    Option("emissions", INVENTORY, "path", "FILE", None,
           "Region totals made elsewhere, in place of the four tables above.", '"totals.csv"'),

    Option("regions", REGIONS, "path", "FILE", None,
           "Polygons, in any format that GDAL reads. By default China's provinces.",
           '"boundaries/states.gpkg"'),
    Option("region_field", REGIONS, "text", "NAME", None,
           "The field of the regions file that holds the names.", '"NAME_1"'),

    Option("fires", FIRES, "paths", "PATH", ["built-in"],
           "FIRMS detections or count tables: files, folders or globs; none; or the built-in "
           "monthly counts of China in 2012."),
    Option("land_cover", FIRES, "path", "FILE", "built-in",
           "A raster of classes or cropland fractions; none; or the built-in mask of China."),
    Option("crop_classes", FIRES, "text", "CLASSES", None,
           "The raster's cropland classes, with optional weights; or fraction; or percent.",
           '"12,14:0.5"'),
    Option("min_confidence", FIRES, "number", "N", 30,
           "Drop detections with a lower confidence, from 0 to 100."),
    Option("min_cropland", FIRES, "number", "SHARE", 0,
           "Drop detections on pixels with no cropland, or a smaller share than this."),
    Option("hot_spot_months", FIRES, "integer", "N", 4,
           "Drop 0.02-degree cells that burn in this many months of a year or more; 0 keeps them."),

    Option("weights", WEIGHTS, "text", "METHOD", "blend",
           "What mass follows: blend, counts, frp, cropland or area."),
    Option("timing", WEIGHTS, "text", "MODE", "harvest",
           "harvest keeps mass in its season; year spreads it over all months by the fires."),

    Option("grid", GRID, "text", "SIZE", "0.25",
           "Cell size in degrees, or latitude by longitude, as 0.5x0.625."),
    Option("bounds", GRID, "bounds", "W,S,E,N", None,
           "The grid's edges. By default 73,18,136,54 for China, else those of the regions.",
           "[110, 30, 122, 38]"),
    Option("step", GRID, "text", "STEP", "month", "Time step: year, season, month or day."),
    Option("start", GRID, "text", "DATE", None, "The first date to write.", "2012-06-01"),
    Option("end", GRID, "text", "DATE", None, "The last date to write.", "2012-06-30"),

    Option("out", RESULTS, "path", "DIR", "outputs", "The folder for the results."),
    Option("write", RESULTS, "list", "LIST", ["cf", "maps"],
           "What to write beside the tables: cf (NetCDF), maps, both, or none."),
)}
# fmt: on

# Values that stand in place of a path.
KEYWORDS = {
    "fires": ("none", "built-in"),
    "land_cover": ("none", "built-in"),
    "factors": ("default",),
}
