"""The options of a run, declared once for the command line, the TOML file and Python.

This module imports nothing heavy, so that `strawgrid --help` is quick.
"""

from dataclasses import dataclass, fields

from strawgrid.common.choices import DIURNAL_PROFILES, DOMAIN_HELP, FACTOR_SETS, FIGURES, GRID_HELP
from strawgrid.common.options import (
    BOX,
    DRAWING,
    EXPERIMENTS,
    FIRES,
    GRID,
    HEALTH,
    INVENTORY,
    REGIONS,
    RESULTS,
    UNCERTAINTY,
    WEIGHTS,
    Classes,
    Edges,
    File,
    GridSpec,
    Joined,
    NamedFiles,
    Names,
    Numbers,
    Option,
    Pairs,
    TableFile,
    TableFiles,
    TableSets,
    Years,
    option,
)
from strawgrid.common.packaged import BUILT_IN, BUILT_IN_MASK, DOWNLOAD
from strawgrid.countries import DEFAULT_LEVELS, DEFAULT_YEAR, PROVINCE_LEVEL
from strawgrid.export.catalogue import EXPORTERS, ModelOptions


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Settings(ModelOptions):
    year: Years = option(DEFAULT_YEAR, INVENTORY, "YEAR",
        "The year of the inventory, from 2000 to next year. A run also takes several, as "
        "2016-2023 or 2018,2020. After the last year of statistics, that year's production stands "
        "in.")
    country: Joined | None = option(None, INVENTORY, "NAMES",
        "One or more countries, by their usual names or ISO codes. The word all means every "
        "country that has fields on the grid. The default is China.", '"India"')
    scenario: str | None = option(None, INVENTORY, "NAME",
        "The evidence for the share of straw that is burnt. In China: BAU-I or BAU-II (business as "
        "usual), EM-I or EM-II (an economic model), NDRC (the National Development and Reform "
        "Commission), or their mean, which is the default. Elsewhere: best, which is the default; "
        "reported (to the UNFCCC); FAO, Smerald or, in India, Jain; or the mean of those three. "
        "Anywhere: satellite, which follows the fires; or CRC, which limits the cancer risk.",
        '"mean"')
    species: Names | None = option(None, INVENTORY, "LIST",
        "Species, or all. By default PM25, PM1, OC, EC, CO, CO2, NOx, SO2, NH3 and NMOC, or all "
        "that your own factors or emissions have.", '["PM25", "CO"]')
    production: TableFile | None = option(None, INVENTORY, "FILE",
        "Crop production, in place of the built-in table.", '"production.csv"')
    burning_rates: TableFile | None = option(None, INVENTORY, "FILE",
        "Shares of straw burnt in the field, in place of the built-in table.",
        '"burning_rates.csv"')
    crop_parameters: TableFile | None = option(None, INVENTORY, "FILE",
        "Residue ratio, dry matter and burning efficiency, in place of the built-in table.",
        '"crop_parameters.csv"')
    factors: TableSets = option(("default",), INVENTORY, "SET",
        f"Emission factors: files, or {', '.join(FACTOR_SETS)}. Later ones fill gaps.",
        words=FACTOR_SETS)
    rate_trend: str = option("keep", INVENTORY, "MODE",
        "How the burning rates change from year to year: keep them as they are, or scale them by "
        "each year's number of fires (the word fires).")
    sector: str = option("field", INVENTORY, "NAME",
        "What burns: field for straw in the open, stoves for straw at home, or other. For stoves, "
        "give --burning-rates the share that is burnt at home.")
    activity: TableFile | None = option(None, INVENTORY, "FILE",
        "Masses of fuel burnt, in place of production and burning rates.", '"activity.csv"')
    emissions: TableFile | None = option(None, INVENTORY, "FILE",
        "Region totals made elsewhere, in place of all the tables above.", '"totals.csv"')
    seasons: Pairs | None = option(None, INVENTORY, "LIST",
        "Your own seasons, by first and last month.", '["rabi=4-5", "dry=11-2"]')

    regions: TableFile | None = option(None, REGIONS, "FILE",
        "Polygons, in any format that GDAL reads. By default the country's provinces; "
        "or China's prefectures or counties.", '"boundaries/states.gpkg"', words=DEFAULT_LEVELS)
    region_field: str | None = option(None, REGIONS, "NAME",
        "The field of the regions file that holds the names.", '"NAME_1"')

    only: Names | None = option(None, REGIONS, "LIST",
        "A study area: these regions alone, each with the mass that it has in the whole run.",
        '["Henan", "Anhui"]')

    fires: TableFiles = option(("built-in",), FIRES, "PATH",
        "FIRMS detections or count tables: files, folders or globs. Or a word: download, to get "
        "them from NASA; none; or built-in, for our summary.",
        words=("none", BUILT_IN, DOWNLOAD), globs=True)
    fire_cover: Joined | None = option(None, FIRES, "COVER",
        "The dates and the area that your fires cover: a first and a last date, a box, or both. "
        "The word all says that nothing else burnt. By default, the fires' own dates and extent.",
        '"2012-06-01,2012-06-30,110,30,122,38"')
    land_cover: File = option("built-in", FIRES, "FILE",
        "A raster of classes or cropland fractions; none; the built-in shares; or "
        "built-in-mask, the pixels whose main class is cropland.",
        words=("none", BUILT_IN, BUILT_IN_MASK))
    crop_classes: Classes | None = option(None, FIRES, "CLASSES",
        "The raster's cropland classes, with optional weights; or igbp, esa-cci, worldcover, "
        "globeland30, clcd, fraction, percent or hectares.", '"12,14:0.5"')
    min_confidence: float = option(30, FIRES, "N",
        "Drop detections with a lower confidence, from 0 to 100.")
    min_cropland: float = option(0, FIRES, "SHARE",
        "Drop detections on pixels with no cropland, or a smaller share than this.")
    hot_spot_months: int = option(4, FIRES, "N",
        "Drop sites that burn in this many months of a year or more; 0 keeps them.")

    weights: str = option("blend", WEIGHTS, "METHOD",
        "The surrogate of the spatial allocation: blend (smoothed fires on cropland), counts, "
        "frp, cropland or area.")
    crop_map: NamedFiles | None = option(None, WEIGHTS, "CROP=FILE",
        "A raster of where one crop grows, in hectares or fractions.", '["rice=rice.tif"]')
    proxy: File | None = option(None, WEIGHTS, "FILE",
        "A raster of people, or of anything else, to follow in place of fires and cropland.",
        '"population.tif"')
    timing: str | None = option(None, WEIGHTS, "MODE",
        "When straw can burn: after-harvest (until the next harvest), harvest (only in its "
        "season) or year. The default is after-harvest for crop production, and harvest for given "
        "totals.",
        '"harvest"')

    grid: GridSpec = option("0.25", GRID, "SPEC",
        GRID_HELP)
    domain: str | None = option(None, GRID, "NAME",
        DOMAIN_HELP, "2")
    bounds: Edges | None = option(None, GRID, "W,S,E,N",
        "The grid's edges. By default 73,18,136,54 for China, else those of the regions.",
        "[110, 30, 122, 38]")
    step: str = option("month", GRID, "STEP", "Time step: year, season, month, day or hour.")
    start: str | None = option(None, GRID, "DATE", "The first date to write.", "2012-06-01")
    end: str | None = option(None, GRID, "DATE",
        "The last date to write. It may lie in the next year.",
        "2012-06-30")
    diurnal: TableFile | None = option(None, GRID, "PROFILE",
        f"The day's shape in local solar time: a file, or {', '.join(DIURNAL_PROFILES)}. By "
        "default the first for fields, and flat for other sectors.", f'"{DIURNAL_PROFILES[0]}"',
        words=DIURNAL_PROFILES)

    mixing_height: float = option(500, BOX, "METRES", "The height of the box.")
    fire_days: Pairs | None = option(None, BOX, "LIST",
        "The days over which the paper's box spreads each harvest. Or the word fires, to count "
        "them from the detections. China's default is 54 in summer and 60 in autumn.",
        '["summer=54", "autumn=60"]')
    composition: TableFile | None = option(None, BOX, "FILE",
        "Carcinogens in each crop's smoke, in place of the built-in cancer risks.",
        '"composition.csv"')
    coefficients: Pairs | None = option(None, BOX, "LIST",
        "Coefficients of risk, health and cost, in place of the paper's.", '["deaths_percent=0.6"]')

    uncertainty: bool = option(False, UNCERTAINTY, "",
        "In a run, also grid the 95 percent range and the spread of the scenarios.")
    draws: int = option(10_000, UNCERTAINTY, "N",
        "The number of Monte Carlo draws. The default falls for thousands of regions.")
    seed: int = option(0, UNCERTAINTY, "N", "The seed of the draws.")
    correlation: float = option(0, UNCERTAINTY, "R",
        "Between the errors of the regions' burning rates, from 0 to 1.")
    distributions: TableFile | None = option(None, UNCERTAINTY, "FILE",
        "Each input's distribution, in place of the paper's.", '"distributions.csv"')
    paper_ranges: bool = option(False, UNCERTAINTY, "",
        "Keep the paper's ranges of dry matter and efficiency, though they pass 1.")

    population: TableFile | None = option(None, HEALTH, "FILE",
        "Each region's people and GDP per head. By default China's of 2012.", '"people.csv"')
    population_raster: File | None = option(None, HEALTH, "FILE",
        "A raster of people, for exposure on the grid.", '"population.tif"')

    scale: TableFile | None = option(None, EXPERIMENTS, "FILE",
        "Rules that scale or switch off emissions by region, zone, crop and dates.", '"ban.csv"')
    split: str | None = option(None, EXPERIMENTS, "KEY",
        "Also write the emissions of each region, zone, crop or country on their own.", '"crop"')

    figures: Names | None = option(None, DRAWING, "LIST",
        f"Any of {', '.join(FIGURES)}. By default all; in each of several years, emissions and "
        "daily.", '["all"]')
    format: Names = option(("png", "pdf"), DRAWING, "LIST", "Any of png, pdf, svg, tiff and eps.")
    width: str = option("double", DRAWING, "WIDTH",
        "double (175 mm), single (85 mm), or a number of mm.")
    columns: int | None = option(None, DRAWING, "N", "How many maps stand side by side.", "2")
    caveat: bool = option(True, DRAWING, "", "Print the line about uncertainty; or --no-caveat.")
    language: str = option("en", DRAWING, "CODE", "en, or zh for Chinese labels.")
    colour_scale: str = option("classed", DRAWING, "KIND", "classed, or log for a smooth one.")
    zoom: Joined | None = option(None, DRAWING, "WHERE",
        "Names of regions, or west,south,east,north.", '"Anhui,Henan"')
    overlay: File | None = option(None, DRAWING, "FILE",
        "Your own lines or polygons, to draw on the maps.", '"boundaries/line.shp"')

    points: TableFile | None = option(None, DRAWING, "FILE",
        "Cities or monitors to mark on the maps: name, lon and lat.", '"sites.csv"')
    labels: bool = option(False, DRAWING, "", "Name the regions on the maps.")
    title: str | None = option(None, DRAWING, "TEXT",
        "In place of each figure's own. Give an empty text for no title.", '"June"')
    units: str | None = option(None, DRAWING, "UNIT",
        "Of the emission maps, as kg/ha, t or kg m-2 s-1; or of the concentration maps.", '"g/m2"')
    cmap: str | None = option(None, DRAWING, "NAME", "A matplotlib colour map.", '"viridis"')
    vmin: float | None = option(None, DRAWING, "N", "The low end of the colour scale.", "0.01")
    vmax: float | None = option(None, DRAWING, "N", "The high end of the colour scale.", "5")
    levels: Numbers | None = option(None, DRAWING, "LIST",
        "The limits of the classes, or their number.", "[0.1, 0.5, 1, 5]")
    norm: str | None = option(None, DRAWING, "NAME", "A smooth scale: linear or log.", '"log"')
    colorbar: bool = option(True, DRAWING, "", "Draw the colour bar; or --no-colorbar.")
    dpi: int = option(300, DRAWING, "N", "Dots an inch.")

    out: File = option("outputs", RESULTS, "DIR", "The folder for the results.")
    write: Names = option(("cf", "gis", "maps", "report"), RESULTS, "LIST",
        f"Beside the tables: any of maps, report, {', '.join(EXPORTERS)}; or none.")
    weights_cache: File | None = option(None, RESULTS, "DIR",
        "A folder in which to save weights, and to find them again for the same inputs.",
        '"weights"')
    scheduler: str | None = option(None, RESULTS, "ADDRESS",
        "The address of a Dask scheduler, for years, countries, raster tiles and days of model "
        "files. By default, local cores do the work.",
        '"tcp://10.0.0.5:8786"')
    aggregate: File | None = option(None, RESULTS, "FILE",
        "Also sum the grid over these polygons, or the provinces, or China's prefectures or "
        "counties.", '"counties"', words=(PROVINCE_LEVEL, *DEFAULT_LEVELS))
    aggregate_field: str | None = option(None, RESULTS, "NAME",
        "The field of that file that holds the names.", '"NAME_2"')
# fmt: on


OPTIONS = {declared.name: Option.of(declared) for declared in fields(Settings)}
