"""Crops that hold other crops: totals, groups and kinds. A sum is never added to its parts."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from strawgrid.common.names import is_sum
from strawgrid.errors import InputError, listing, warn
from strawgrid.inventory.crops import ALL_CROPS, crop_name

KINDS_OF = {
    "rice": ("early_rice", "middle_rice", "late_rice"),
    "wheat": ("winter_wheat", "spring_wheat"),
}
_CEREALS = ("rice", "wheat", "corn", "barley", "sorghum", "millet", *sum(KINDS_OF.values(), ()))
_MEMBERS = {
    **KINDS_OF,
    **dict.fromkeys(["cereal", "cereals", "cereals,_primary", "谷物"], _CEREALS),
    **dict.fromkeys(
        ["grain", "grains", "grain_crops", "foodgrains", "food_grains", "粮食", "夏收粮食", "秋粮"],
        (*_CEREALS, "beans", "soybean"),
    ),
}
_SINGLE = (
    *_CEREALS,
    "beans",
    "soybean",
    "cotton",
    "sugarcane",
    "sugar_cane",
    "rapeseed",
    "other",
    "others",
)
_ROUNDING = 0.005
# Yearbooks round beans and soybeans apart, so small provinces can show a few more soybeans.
_BEANS_ROUNDING = 1.05


def is_group(crop: str) -> bool:
    return crop in _MEMBERS and crop not in KINDS_OF


def is_total(crop: str) -> bool:
    return crop == ALL_CROPS or is_sum(crop)


def less_sums(rows: pd.DataFrame, value: str, source: str, *, kinds_too: bool) -> pd.DataFrame:
    """Without the rows that total the other crops of their place and season.

    A row that holds others and more, or that only its value marks as a sum, is refused.
    """
    crops = list(rows["crop"].unique())
    keys = [name for name in ("country", "region", "season", "species") if name in rows]
    place = rows.groupby(keys, sort=False).ngroup()
    for crop in crops if len(crops) > 1 else []:
        members: Collection[str] = _MEMBERS.get(crop, ()) if kinds_too or is_group(crop) else ()
        by_name = is_total(crop) or bool(members)
        if crop in _SINGLE and not by_name:
            continue
        own = rows["crop"] == crop
        is_part = rows["crop"].isin(members) if members else ~own
        parts = rows[value].where(is_part).fillna(0).groupby(place).transform("sum")[own]
        adds_up = np.isclose(rows[value][own], parts, rtol=_ROUNDING, atol=0) & (parts > 0)
        if by_name and (adds_up | (parts == 0)).all():
            if adds_up.any():
                warn(f"{source}: {crop} is the sum of other crops, and is left out.")
                rows = rows.drop(parts.index[adds_up])
            continue
        several = (is_part & (rows[value] > 0)).groupby(place).transform("sum")[own] > 1
        if by_name or (adds_up & several).all():
            raise InputError(
                f"{source} has the crop {crop!r} beside "
                f"{listing(rows['crop'][is_part].unique(), 4)}, "
                "which it seems to hold, so a mass would count twice. Keep the sum or its parts."
            )
    return rows


def with_beans_as_soybean(rows: pd.DataFrame, source: str, beans_hold_them: bool) -> pd.DataFrame:
    """One row for the beans and the soybeans of each place and season.

    `beans_hold_them` says that the country's statistics count the soybeans among the beans. Even
    there, beans that weigh less than the soybeans cannot hold them.
    """
    is_bean = rows["crop"].isin(["beans", "soybean"])
    if not is_bean.any():
        return rows
    keys = [name for name in ("region", "season") if name in rows]
    place = rows.groupby(keys).ngroup()
    beans = rows["production_kg"].where(rows["crop"] == "beans").groupby(place).transform("max")
    soy = rows["production_kg"].where(rows["crop"] == "soybean").groupby(place).transform("max")
    if beans_hold_them and not (soy > beans * _BEANS_ROUNDING).any():
        total = beans.fillna(soy)
    else:
        total = beans.add(soy, fill_value=0)
        if ((beans > 0) & (soy > 0)).any():
            warn(f"{source}: beans and soybeans are taken as two crops, and are added up.")
    rows = rows.assign(
        crop=rows["crop"].map(crop_name),
        production_kg=total.where(is_bean, rows["production_kg"]),
    )
    return rows.drop_duplicates([*keys, "crop"])


def with_kinds_joined(rows: pd.DataFrame, early: Collection[str]) -> pd.DataFrame:
    """Each crop whole: as given, or else the sum of its kinds. Only its `early` kind stays
    beside it."""
    keys = [name for name in ("region", "season") if name in rows]
    for crop, kinds in KINDS_OF.items():
        parts = rows[rows["crop"].isin(kinds)]
        if parts.empty or parts["production_kg"].isna().all():
            continue
        sums = (
            parts.groupby(keys, sort=False, as_index=False)["production_kg"].sum().assign(crop=crop)
        )
        if (
            set(parts["crop"]) - set(early)
            and not set(parts["crop"]) & set(early)
            and "season" not in rows
        ):
            whole = rows[rows["crop"] == crop].merge(
                sums, on=keys, how="right", suffixes=("", "_late")
            )
            rest = (whole["production_kg"] - whole["production_kg_late"]).fillna(0).clip(lower=0)
            if len(set(parts["crop"])) == len(kinds) - 1 or crop not in set(rows["crop"]):
                rows = pd.concat([rows, whole[keys].assign(crop=kinds[0], production_kg=rest)])
        given = rows[(rows["crop"] != crop) | rows["production_kg"].notna()]
        rows = pd.concat([given, sums]).drop_duplicates([*keys, "crop"])
        rows = rows[~rows["crop"].isin([k for k in kinds if k not in early or "season" in rows])]
    return rows.reset_index(drop=True)
