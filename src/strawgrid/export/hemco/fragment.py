"""The lines for HEMCO_Config.rc and HEMCO_Diagn.rc."""

import re
from pathlib import Path

import numpy as np

from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import warn
from strawgrid.export.layers import Layers
from strawgrid.export.model_folder import country_label, part_label, sector_of

DATA, MASK, FRAGMENT, UNITS = "strawgrid.nc", "mask.nc", "strawgrid.rc", "kg/m2/s"
# In a category that another inventory has, its higher hierarchy would erase ours, even with zeros.
_NAMES_AND_CATEGORIES = {"field": ("STRAW", 55), "stoves": ("STOVES", 56), "other": ("SECTOR", 57)}
_TIME_RANGES = {"hour": "1-12/1-31/0-23", "day": "1-12/1-31/0", "month": "1-12/1/0"}
_TIME_NOTES = {
    "hour": "EC gives zero outside the file's hours, and never reads its last slice, of zeros.",
    "day": "EC gives zero outside the file's days, and never reads its last slice, of zeros.\n"
    "# Start the run at 00 UTC, or HEMCO gives zero until midnight.",
    "month": "RF reads the right month on any starting day. It reuses this year in other years,\n"
    "# so load only one year's monthly file for a country. For several years, use --step day.",
}


def configuration(
    emissions: Emissions, layers: Layers, stamps: np.ndarray, home: Path, mask: int | None
) -> dict[str, str]:
    """Files by name. `mask` is the number of the regions' mask, if there is one."""
    tag, category = _NAMES_AND_CATEGORIES[sector_of(emissions)]
    tag = "_".join(filter(None, [tag, country_label(emissions), part_label(emissions)]))
    folder, unit = home.as_posix(), emissions.timeline.unit
    if not re.fullmatch(r"[\w./:+-]{1,187}", folder, flags=re.ASCII):
        folder = f"$ROOT/{tag.replace('STRAW', 'STRAWGRID')}"
        warn(f"HEMCO cannot read a path like {home}, so copy its files to {folder}/.")
    first, last = stamps[[0, -1]].astype("datetime64[Y]")
    years = first if first == last else f"{first}-{last}"
    note = _TIME_NOTES[unit]
    if unit == "month" and first != last:
        note = f"RF reads the right month on any starting day. HEMCO stops outside {years}."
    elif unit != "month":
        # Such files are zero outside their dates, so those of several years can be loaded together.
        tag += f"_{stamps[0].astype('datetime64[D]').item():%Y%m%d}"
    timing = f"{years}/{_TIME_RANGES[unit]} {'RF' if unit == 'month' else 'EC'}"
    heights, factors = [("", "xyL=1:PBL" if layers.kind == "pbl" else "xy", "-")], []
    if layers.kind == "fractions":
        heights = []
        for level, fraction in enumerate(layers.fractions, start=1):
            # Numbered by its value, so that two fragments never give one number two meanings.
            number = 10_000 + round(fraction * 10_000)
            heights.append((f"_L{level}", f"xyL={level}:{level}", str(number)))
            factors.append(f"{number} {tag}_L{level} {fraction:.10f} - - - xy 1 1")
    sections = {
        "BASE EMISSIONS": [
            f"0 {tag}_{name}{suffix} {folder}/{DATA} {name} {timing} {height} {UNITS} {name} "
            f"{scale} {category} 1"
            for name in emissions.species
            for suffix, height, scale in heights
        ],
        "SCALE FACTORS": factors,
        "MASKS": [f"{mask} {tag}_MASK {folder}/{MASK} MASK 2000/1/1/0 C xy 1 1 -180/-90/180/90"]
        * bool(mask),
    }
    lines = [
        "# Put this line in the BASE EMISSIONS section of HEMCO_Config.rc, just after "
        "(((EMISSIONS.",
        "# It must start in column 1, without the #. At the end of the file it is ignored.",
        f"#>>>include {folder}/{FRAGMENT}",
        "#",
        "# The dates must cover the spin-up too. diagnostics.rc has lines for HEMCO_Diagn.rc.",
        f"# {note}",
        "# These lines are for GEOS-Chem Classic. GCHP also needs entries in ExtData.rc.",
        *["# The file has its own diurnal cycle. Do not add scale factor 75."] * (unit == "hour"),
    ]
    if mask:
        lines += [
            "#",
            "# DOUBLE COUNTING: these lines add to GFED, QFED, GFAS and FINN, which have crop "
            "fires too.",
            f"# To take GFED's out of our regions, put {mask} in the scale-factor column of its",
            "# GFED_AGRI line, the third from the end; join several numbers with /. The line then "
            "ends:",
            f"#   ... DM_AGRI ... xy kgDM/m2/s * {mask} 1 1",
            "# That mask holds on every date. The other three do not keep their crop fires apart.",
            "# A mask acts on whole model cells, so neighbours lose their crop fires in border",
            "# cells. A run with --country all has no such borders.",
        ]
    for name, entries in sections.items():
        lines += ["", f"### BEGIN SECTION {name}", *entries, f"### END SECTION {name} ###"] * bool(
            entries
        )
    diagnostics = [
        "# Add these lines to HEMCO_Diagn.rc, once for all parts. The stock BioBurn ones leave us "
        "out.",
        *(
            f"Emis{name}_{tag.partition('_')[0].capitalize()} {name} 0 {category} -1 2 {UNITS} "
            f"{name}_from_strawgrid"
            for name in emissions.species
        ),
    ]
    return {FRAGMENT: "\n".join(lines) + "\n", "diagnostics.rc": "\n".join(diagnostics) + "\n"}
