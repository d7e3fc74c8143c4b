"""Names that users choose among. They stand apart from their subjects, so that `strawgrid --help`
can list them without loading anything heavy."""

DIURNAL_PROFILES = (
    "epa_500_agricultural",
    "epa_210_finn",
    "ncar_fire_emis",
    "geoschem_scale75",
    "flat",
)


FACTOR_SETS = {
    "default": "In China, particles from Li, gases from Fang, and CH4, NMOC and the share of PM10 "
    "from FINN. Elsewhere, andreae2019",
    "world": "China's default set, with FINN's generic particles for other crops",
    "andreae2019": "Crop residue burnt in the field, Andreae 2019; the rest from world",
    "li2017": "PM2.5, PM1 and their parts, for five crops. Li et al. 2017",
    "ni2017": "PM2.5, its ions and its elements. Ni et al. 2017",
    "fang2017": "Gases, diluted particles, ozone formation and ageing. Fang et al. 2017",
    "finn25": "Generic crop fires. FINN v2.5",
    "neiva": "Gases and NMOC of crop fires; no particles. NEIVA v1.0",
    "cao2008": "HOUSEHOLD STOVES: particles, ions and gases. Cao et al. 2008",
    "cui2015": "HOUSEHOLD STOVES: OC and EC. Cui et al. 2015",
}


SECTORS = {
    "field": "crop-residue burning",
    "stoves": "household stoves",
    "other": "the given sector",
}

FIGURES = (
    "emissions", "seasons", "months", "regions", "scenarios", "concentration",
    "concentration_regions", "concentration_scenarios", "fires", "straw", "composition", "daily",
    "range",
)  # fmt: skip


# A grid that is named, and is no file, begins with this.
NAMED_GRID = "geos-chem"
GRID_HELP = (
    "A cell size in degrees, as 0.25 or 0.5x0.625; geos-chem:0.5x0.625; or a namelist.wps, "
    "geo_em, wrfinput, GRIDDESC, GRIDCRO2D, GeoTIFF or CF file."
)
DOMAIN_HELP = "A WRF nest's number, a grid's name in GRIDDESC, or asia for GEOS-Chem's nest."
