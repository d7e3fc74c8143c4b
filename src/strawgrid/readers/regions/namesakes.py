"""Features that share a name: the parts of one region, or different regions."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from strawgrid.common.names import fold
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.name_field import code_field, parent_fields
from strawgrid.readers.tables.workbook import cell_text

_FAR_DEGREES = 1.0
# Fields that differ from feature to feature, whatever the features are.
_COUNTER = re.compile(r"(f|object|o|g)?id\d?|index|.*(area|leng|perim).*")


def distinct_names(
    frame: gpd.GeoDataFrame, field: str, shapes: np.ndarray, label: str, gazetteer: Gazetteer
) -> np.ndarray:
    """Each feature's name, with what tells it from its namesakes."""
    names, code = _texts(frame, field), code_field(frame, field)
    provinces = names.map(gazetteer.standard)
    if provinces.notna().mean() > 0.9:  # provinces have no namesakes, only misspellings
        codes = _texts(frame, code) if code else pd.Series("", names.index)
        by_code = codes.str[:2].where(codes.str.len().isin([2, 6])).map(gazetteer.codes)
        clash = by_code.groupby(provinces).transform("nunique") > 1
        if clash.any():
            raise InputError(
                f"{label}: features share the name {names[clash].iloc[0]!r} but have different "
                f"codes: "
                f"{listing((codes + ' is ' + by_code)[clash].dropna().unique())}. Correct the "
                f"names, or set "
                f"--region-field {code}."
            )
        return names.to_numpy()
    for other in filter(None, [code, *parent_fields(frame, field)]):
        names = _apart_by(names, _texts(frame, other), label)
    group = _neighbourhoods(names, shapes)
    scattered = group.groupby(names.map(fold)).transform("nunique") > 1
    for other in frame.columns if scattered.any() else []:
        if other in (field, frame.geometry.name) or _COUNTER.fullmatch(fold(other)):
            continue
        values = _texts(frame, other)
        # One that differs among neighbours too names the parts of regions.
        if frame[other].dtype.kind != "f" and values.groupby(group).nunique().max() == 1:
            names = _apart_by(names, values, label)
    merged = names[group.groupby(names.map(fold)).transform("nunique") > 1].unique()
    if len(merged):
        warn(
            f"{label}: the features named {listing(merged, 5)} lie far apart, and are merged. If "
            "they are namesakes, give them a field 'code'."
        )
    return names.to_numpy()


def _texts(frame: gpd.GeoDataFrame, field: str) -> pd.Series:
    return frame[field].map(cell_text).astype(object)


def _apart_by(names: pd.Series, values: pd.Series, label: str) -> pd.Series:
    differ = values.where(values != "").groupby(names.map(fold)).transform("nunique") > 1
    if differ.any():
        warn(
            f"{label}: features with one name differ in {values.name}, so they stay apart, as "
            f"{listing((names + ' ' + values)[differ].unique(), 3)}. Remove that field to merge "
            "them."
        )
    return names.mask(differ, names + " " + values)


def _neighbourhoods(names: pd.Series, shapes: np.ndarray) -> pd.Series:
    """A number that the features of one name share with those that are near them."""
    keys = names.map(fold)
    if keys.is_unique:
        return pd.Series(range(len(names)), names.index)
    from scipy.sparse.csgraph import connected_components  # slow to load

    boxes, key = shapely.envelope(shapes), pd.factorize(keys)[0]
    one, other = shapely.STRtree(boxes).query(boxes, "dwithin", _FAR_DEGREES)
    same = key[one] == key[other]
    links = sparse.coo_array((np.ones(same.sum()), (one[same], other[same])), (len(key),) * 2)
    return pd.Series(connected_components(links, directed=False)[1], names.index)
