"""Crop names, and the share of a harvest that becomes burnable straw."""

import re
import unicodedata

import numpy as np
import pandas as pd

from strawgrid.readers.tables.delimited import TableSource, read_table
from strawgrid.readers.tables.table import Table, header_key

CROP = ("crop", "fuel", "作物")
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
}


def crop_name(text: str) -> str:
    """The standard name of a crop. Other crops keep theirs, in lower case.

    >>> crop_name("Maize"), crop_name("Winter wheat"), crop_name("Sugar cane")
    ('corn', 'winter_wheat', 'sugar_cane')
    """
    text = re.sub(r"^#|产量$|\.$", "", unicodedata.normalize("NFKC", text).strip())
    return _CROP_ALIASES.get(header_key(text), "_".join(text.casefold().split()))


def parameter_crops(table: Table) -> pd.Series:
    """The crop column of a table of parameters or factors, where soybean serves all beans."""
    return table.text(table.require(*CROP)).map(crop_name).replace("beans", "soybean")


def read_crop_parameters(source: TableSource) -> pd.DataFrame:
    """`residue_ratio`, `dry_matter`, `burn_efficiency` and `cancer_risk`, indexed by crop."""
    table = read_table(source, CROP, "crop parameters")
    crops = parameter_crops(table)
    table.refuse_repeats(crops.to_frame("crop"), table.require(*CROP))
    risk = table.find("cancer_risk", "cancer_risk_per_ug_m3")
    return pd.DataFrame(
        {
            "residue_ratio": table.numbers(table.require("residue_ratio"), between=(0, 20)),
            "dry_matter": table.shares(table.require("dry_matter")),
            "burn_efficiency": table.shares(table.require("burn_efficiency")),
            "cancer_risk": table.numbers(risk, between=(0, 1), blank=np.nan) if risk else np.nan,
        },
        index=crops.to_numpy(),
    )
