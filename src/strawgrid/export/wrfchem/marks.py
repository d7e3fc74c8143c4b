"""The attribute that says whose straw a WRF file holds, so that none is added twice."""

from pathlib import Path

import netCDF4

from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import InputError, listing
from strawgrid.export.model_folder import country_codes, part_label, sector_of
from strawgrid.export.wrfchem.layout import TITLE

MARK = "STRAWGRID_ADDED"


def marks_of(emissions: Emissions) -> list[str]:
    """One for each country, as `field/IND/`. A part of a split run has its label at the end."""
    sector, part = sector_of(emissions), part_label(emissions)
    return [f"{sector}/{code}/{part}" for code in country_codes(emissions) or ["regions"]]


def marks_in(file: netCDF4.Dataset, path: Path) -> list[str]:
    marks = str(getattr(file, MARK, "")).split()
    is_ours = bool(marks) or getattr(file, "TITLE", "") == TITLE
    if is_ours and not (marks and all(mark.count("/") == 2 for mark in marks)):
        raise InputError(
            f"{path} has emissions from an earlier strawgrid already, and does not say whose. "
            "Give the original file, or write this one again."
        )
    return marks


def refuse_repeats(held: list[str], emissions: Emissions, path: Path) -> None:
    repeated = []
    for sector, place, part in (mark.split("/") for mark in marks_of(emissions)):
        for old_sector, old_place, old_part in (mark.split("/") for mark in held):
            # Regions of no named country may lie in any.
            same_place = place == old_place or "regions" in (place, old_place)
            if (
                sector == old_sector
                and same_place
                and (part == old_part or not (part and old_part))
            ):
                repeated.append(old_place)
    if repeated:
        raise InputError(
            f"{path} has strawgrid's emissions of {listing(dict.fromkeys(repeated))} already, and "
            "they would count twice. Give the original file."
        )
