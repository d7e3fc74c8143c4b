"""Crop names, and the share of a harvest that becomes burnable straw."""

import re
import unicodedata

import numpy as np
import pandas as pd

from strawgrid.errors import InputError
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.headers import header_key, split_header
from strawgrid.readers.tables.leftovers import PLACES, account_for
from strawgrid.readers.tables.table import Table

CROP = ("crop", "fuel", "作物", "crop_name", "crop_type", "crops", "item", "commodity", "农作物")
# The crop of a total that names none.
ALL_CROPS = "all"

_CROP_ALIASES = {
    "小麦": "wheat",
    "winterwheat": "winter_wheat",
    "冬小麦": "winter_wheat",
    "maize": "corn",
    "玉米": "corn",
    "稻谷": "rice",
    "水稻": "rice",
    "earlyrice": "early_rice",
    "早稻": "early_rice",
    "棉花": "cotton",
    "豆类": "beans",
    "soybeans": "soybean",
    "大豆": "soybean",
    **dict.fromkeys(["soyabean", "soyabeans", "soya", "soy"], "soybean"),
    **dict.fromkeys(["paddy", "paddyrice", "rice,paddy", "稻穀"], "rice"),
    **dict.fromkeys(
        ["middlerice", "singlecroppingrice", "中稻", "中稻和一季晚稻", "一季稻"], "middle_rice"
    ),
    **dict.fromkeys(["laterice", "晚稻", "双季晚稻"], "late_rice"),
    **dict.fromkeys(["springwheat", "春小麦"], "spring_wheat"),
    "小麥": "wheat",
}


def crop_name(text: str) -> str:
    """The standard name of a crop. Other crops keep theirs, in lower case.

    >>> crop_name("Maize"), crop_name("Winter wheat"), crop_name("Sugar cane")
    ('corn', 'winter_wheat', 'sugar_cane')
    """
    text = re.sub(r"^#|产量$|\.$", "", unicodedata.normalize("NFKC", text).strip())
    return _CROP_ALIASES.get(header_key(text), "_".join(text.casefold().split()))


def less_residue(crop: str) -> str:
    """The crop of a fuel, as papers name it.

    >>> [less_residue(name) for name in ("wheat_straw", "玉米秸秆", "稻草", "rice_husk")]
    ['wheat', 'corn', 'rice', 'rice_husk']
    """
    bare = re.sub(r"_(straws?|stalks?|stover|stubble|residues?)$|秸秆$|[秸秆]$", "", crop) or crop
    return {"稻草": "rice", "稻": "rice", "麦": "wheat"}.get(bare) or crop_name(bare)


def parameter_crops(table: Table) -> pd.Series:
    """The crop column of a table of parameters or factors, where soybean serves all beans."""
    return table.text(table.require(*CROP)).map(crop_name).replace("beans", "soybean")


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
