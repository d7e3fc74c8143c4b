"""Crop names, and the share of a harvest that becomes burnable straw."""

import re
import unicodedata

import numpy as np
import pandas as pd

from strawgrid.common.names import fold, other_names
from strawgrid.errors import InputError
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.headers import header_key, split_header
from strawgrid.readers.tables.leftovers import PLACES, account_for
from strawgrid.readers.tables.table import Table

CROP = ("crop", "fuel", "作物", "crop_name", "crop_type", "crops", "item", "commodity", "农作物")
# The crop of a total that names none.
ALL_CROPS = "all"


def listed_crop(text: str) -> str:
    """The crop that a row of statistics lists. A crop that we do not know keeps its name.

    >>> listed_crop("Maize"), listed_crop("Winter wheat"), listed_crop("Pigeon pea")
    ('corn', 'winter_wheat', 'pigeon_pea')
    """
    text = re.sub(
        r"(?i)^#|产量$|\.$|[ _]production$|^production[ _]of[ _]",
        "",
        unicodedata.normalize("NFKC", text).strip(),
    )
    known = other_names("crop")
    own = "_".join(text.casefold().split())
    return known.get(fold(text)) or known.get(header_key(text)) or own


def crop_name(text: str) -> str:
    """The standard name of a crop, as every result and every rule has it.

    All beans burn as soybean does, so they share its name.

    >>> crop_name("Beans"), crop_name("大豆")
    ('soybean', 'soybean')
    """
    crop = listed_crop(text)
    if crop == "beans":
        return "soybean"
    return crop


def less_residue(crop: str) -> str:
    """The crop of a fuel, as papers name it.

    >>> [less_residue(name) for name in ("wheat_straw", "玉米秸秆", "稻草", "rice_husk")]
    ['wheat', 'corn', 'rice', 'rice_husk']
    """
    bare = re.sub(r"_(straws?|stalks?|stover|stubble|residues?)$|秸秆$|[秸秆]$", "", crop) or crop
    return crop_name(bare)


def parameter_crops(table: Table) -> pd.Series:
    """The crop column of a table of parameters or factors."""
    return table.text(table.require(*CROP)).map(crop_name)


def read_crop_parameters(source: TableSource) -> pd.DataFrame:
    """`residue_ratio`, `dry_matter`, `burn_efficiency` and `cancer_risk`, indexed by crop."""
    table = read_table(source, CROP, "crop parameters")
    crops = parameter_crops(table)
    table.refuse_repeats(crops.to_frame("crop"), table.require(*CROP))
    ratio = table.require("residue_ratio")
    columns = {"residue_ratio": table.ratios(ratio)}
    table.refuse(columns["residue_ratio"] > 20, ratio, "It must lie from 0 to 20. Correct it.")
    for name in ("dry_matter", "burn_efficiency"):
        columns[name] = table.shares(column := table.require(name))
        rule = "No straw has so little. If that is no percent, take (%) out of the header or title."
        table.refuse((columns[name] > 0) & (columns[name] <= 0.01), column, rule)
    risk = table.find("cancer_risk", "cancer_risk_per_ug_m3", "cancer_risk_per_ng_m3")
    risks = unit_risks(table, risk) if risk else np.nan
    account_for(table, (*PLACES, "season"))
    return pd.DataFrame(columns | {"cancer_risk": risks}, index=crops.to_numpy())


def unit_risks(table: Table, column: str) -> Floats:
    """Per µg/m³."""
    text = unicodedata.normalize("NFKC", column).casefold()
    mass = re.search(r"(?<![a-z])([nuμm])g\W?_?m", text)
    if mass is None and split_header(column)[1] is not None:
        raise InputError(f"{table.source}: the unit of {column!r} is not known. Use per ug/m3.")
    size = {"n": 1e3, "m": 1e-3}.get(mass[1] if mass else "", 1)
    return table.numbers(column, between=(0, 1), blank=np.nan) * size
