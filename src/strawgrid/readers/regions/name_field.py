"""Which field of a boundary file names its regions, and which tell namesakes apart."""

import re
from collections.abc import Collection

import geopandas as gpd

from strawgrid.common.names import fold
from strawgrid.errors import InputError, listing, suggestion
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import REGION
from strawgrid.readers.tables.workbook import cell_text

# Headers of fields that hold names, and not the variants or the types that GADM lists beside them.
_NAMING = r"^(?!var|nl_).*name|^adm\d_(?!pcode)|^dist|^nom|名"
_CODES = ("adcode", "code", "pac", "gb", "censuscode", "geoid")
# From the largest unit down.
_PARENTS = (
    (
        "province",
        "provincename",
        "state",
        "statename",
        "stnm",
        "stname",
        "adm1en",
        "adm1name",
        "省",
        "name1",
    ),
    ("city", "cityname", "prefecture", "市", "name2"),
)


def name_field(
    frame: gpd.GeoDataFrame,
    wanted: str | None,
    hints: Collection[str],
    label: str,
    gazetteer: Gazetteer,
) -> str:
    """`hints` are the names that the regions are expected to have."""
    fields = [str(name) for name in frame.columns if name != frame.geometry.name]
    if wanted in fields:
        return wanted
    found = (
        _plain(frame, fields, hints, gazetteer)
        if wanted is None
        else [f for f in fields if fold(f) == fold(wanted)]
    )
    if len(found) == 1:
        return found[0]
    problem = (
        "does not make plain which field names the regions"
        if wanted is None
        else f"has no field {wanted!r}{suggestion(wanted, fields)}"
    )
    examples = [f"{name} ({str(frame[name].iloc[0])[:20]!r})" for name in fields if len(frame)]
    cure = (
        f"Set --region-field to one of {listing(examples, 20)}" if examples else "Add a name field"
    )
    raise InputError(f"{label} {problem}. {cure}.")


def code_field(frame: gpd.GeoDataFrame, field: str) -> str | None:
    """The field with each region's own code."""
    own = re.sub("name$", "", fold(field))
    is_parent = any(fold(field) in names for names in _PARENTS)
    wanted = [own + code for code in _CODES] + list(_CODES) * (not is_parent)
    return next(
        (name for key in wanted for name in frame.columns if fold(name) == key and name != field),
        None,
    )


def parent_fields(frame: gpd.GeoDataFrame, field: str) -> list[str]:
    level = next((n for n, names in enumerate(_PARENTS) if fold(field) in names), len(_PARENTS))
    return [
        name for name in frame.columns if any(fold(name) in names for names in _PARENTS[:level])
    ]


def _plain(
    frame: gpd.GeoDataFrame, fields: list[str], hints: Collection[str], gazetteer: Gazetteer
) -> list[str]:
    named = [name for name in fields if fold(name) == "region"] or [
        name for name in fields if fold(name) in REGION
    ]
    if len(fields) == 1:
        return fields
    # A number could match by chance, as a row number matches a province's code.
    texts = {name: {cell_text(value) for value in frame[name]} for name in fields}
    texts = {
        name: {text for text in values if not text.isdigit()} for name, values in texts.items()
    }
    scores = {name: len(gazetteer.find(hints, values)) for name, values in texts.items()}
    best = max(scores.values(), default=0)
    if best:
        winners = [name for name in [*named, *fields] if scores[name] == best]
        # Fields that tie must group the features alike, as Chinese and English names do.
        groupings = {tuple(frame[name].map(cell_text).factorize()[0]) for name in winners}
        if len(groupings) == 1 or winners[0] in named or re.fullmatch(r"NAME_\d", winners[0]):
            return winners[:1]
    levels = sorted(name for name in fields if re.fullmatch(r"NAME_[1-5]", name))  # GADM's
    return named or levels[-1:]


def finest_field(
    frame: gpd.GeoDataFrame, provinces: Collection[str], label: str, gazetteer: Gazetteer
) -> str:
    """The field that names the smallest regions, where no table says which regions are meant.

    A file of districts also names each district's province, and that must not merge them.
    """
    fields = [str(name) for name in frame.columns if name != frame.geometry.name]
    found = _plain(frame, fields, provinces, gazetteer)
    if len(found) != 1:
        return name_field(frame, None, provinces, label, gazetteer)
    counts = {}
    for name in fields:
        texts = frame[name].map(cell_text)
        is_name = fold(name) in REGION or re.search(_NAMING, name, flags=re.I)
        if is_name and (texts != "").all() and not texts.str.contains(r"^\d+$").any():
            counts[name] = len(set(zip(texts, frame[found[0]].map(cell_text), strict=True)))
    finest = max(counts, key=counts.__getitem__, default=found[0])
    if counts.get(finest, 0) > frame[found[0]].nunique():
        return finest
    return found[0]
