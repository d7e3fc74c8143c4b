"""Tables that hold several quantities, as agencies' downloads do."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from strawgrid.common.account import understood
from strawgrid.common.names import fold
from strawgrid.common.units import is_trade_unit, kilograms_per
from strawgrid.errors import InputError, listing, warn
from strawgrid.readers.tables.headers import header_key, split_header
from strawgrid.readers.tables.table import UNIT, Table

_PRODUCTION = r"(?i)\bproduction\b|\boutput\b|(?<!单位面积)产量"
_OTHER_QUANTITY = (
    r"(?i)\b(?:area|acres|acreage|yield|planted|harvested(?! production)"
    r"|price|value|stocks?|index|animals|laying)\b"
    r"|\$|面积|单产"
)
_NOT_KINDS = ("note", "notes", "source", "remarks", "comment", "flagdescription", "domain")
_AREA_UNIT = r"(?i)(?:\b|\d)(?:ha|hectares?|acres?|mu|km2)\b|公顷|亩"
# The classes of the USDA that add up to a whole crop, and what it adds to a whole crop's name.
_USDA_PARTS = (
    r", (?:WINTER|SPRING, DURUM|SPRING, \(EXCL DURUM\)|UPLAND|PIMA|(?:LONG|MEDIUM|SHORT) GRAIN)$"
)
_USDA_WHOLE = r", (?:GRAIN|SUGAR & SEED)$"


def with_unit_column(table: Table) -> Table:
    """A column that holds units of mass is the column of units, whatever it is called."""
    if any(header_key(name) in UNIT and table.cells[name].any() for name in table.cells):
        return table
    cells = table.cells.drop(columns=[name for name in table.cells if header_key(name) in UNIT])
    found = [name for name in cells if _holds_units(cells[name])]
    if len(found) > 1:
        raise InputError(
            f"{table.source} has units of mass in {listing(found)}. Which are those of the "
            f"amounts? "
            "Name that column 'unit'."
        )
    if found:
        understood(table.source, column_of_units=found[0])
    return replace(table, cells=cells.rename(columns=dict.fromkeys(found, "unit")))


def production_only(table: Table) -> Table:
    """Without the rows of area, yield and price that stand beside the production."""
    if table.find("data_item") and table.find("commodity"):
        return _quick_stats(table)
    cells = table.cells
    if (
        "Area" in cells and cells["Area"].str.match(r"[^\W\d]").all()
    ):  # FAOSTAT's word for a country
        cells = cells.rename(columns={"Area": "country"})
    if any(fold(name) == "distname" for name in cells):
        cells = _icrisat(cells, table.source)
    is_wide = any(re.search(r"(?i)\w\W+(area|yield)\b", name) for name in cells)
    has_others = any(header_key(name) in ("area", "yield") for name in cells)
    table = with_unit_column(replace(table, cells=cells, is_download=is_wide or has_others))
    for name, texts in table.cells.items():
        distinct = pd.Series(texts.unique())
        is_other = distinct.str.contains(_OTHER_QUANTITY)
        is_production = distinct.str.contains(_PRODUCTION) & ~is_other
        if header_key(name) in UNIT:
            is_other = distinct.str.contains(_AREA_UNIT)
            is_production = ~is_other
            if is_other.all() or not is_other.any():
                continue
        elif (
            not len(table)
            or (is_other | is_production).mean() < 0.6
            or header_key(name) in _NOT_KINDS
        ):
            continue
        table = _kept(table, texts.isin(distinct[is_production]), texts)
        if header_key(name) not in UNIT and table.cells[name].nunique() == 1:
            unit = split_header(table.cells[name].iloc[0])[1]  # as in "Production (1000 t)"
            table = replace(table, cells=table.cells.drop(columns=name))
            if unit is not None and table.find(*UNIT) is None:
                table = table.with_column("unit", unit)
        break
    if table.is_download:
        labels = [name for name in table.cells if re.search(r"(?i)\bcode\b|^domain$|^flag", name)]
        table.roles.update(dict.fromkeys(labels, "a label"))
    return with_unit_column(table)


def _holds_units(texts: pd.Series) -> bool:
    distinct = texts[texts != ""].unique()
    if not 0 < len(distinct) <= 20:
        return False
    is_mass = [bool(kilograms_per(text) or is_trade_unit(text)) for text in distinct]
    is_area = [bool(re.search(_AREA_UNIT, text)) for text in distinct]
    # Mg, Kg and T may be names of other things, but then most of their column is no unit.
    return bool(
        any(is_mass) and np.mean(np.logical_or(is_mass, is_area)) > 0.6 and set(distinct) != {"Mg"}
    )


def _kept(table: Table, is_kept: pd.Series, labels: pd.Series) -> Table:
    others = listing(labels[~is_kept].unique(), 4)
    if not is_kept.any():
        raise InputError(
            f"{table.source} has no production, only {others}. A yield or an area is not enough. "
            "Download the production."
        )
    if others:
        warn(f"{table.source}: the production is used. These rows are left out: {others}.")
    return replace(table.rows(is_kept), is_download=True)


def _icrisat(cells: pd.DataFrame, source: str) -> pd.DataFrame:
    if any(re.match(r"(?i)(rice|cotton|sugarcane) production", name) for name in cells):
        warn(
            f"{source} seems to be ICRISAT's, which gives rice as milled, cotton as lint and "
            "sugarcane as gur. The built-in ratios are for paddy, seed cotton and cane. Convert "
            "those columns, or their emissions are too low."
        )
    return cells.mask(cells.isin(["-1", "-1.0"]), "")  # its mark for a missing value


def _quick_stats(table: Table) -> Table:
    """The USDA names a crop's class, the quantity and the unit in one cell, and lists forecasts."""
    items = table.cells[table.require("data_item")]
    is_kept = items.str.contains(r" - PRODUCTION, MEASURED IN [^$/]+$")
    table = _kept(table, is_kept, items)
    for name, wanted in (("period", "YEAR"), ("domain", "TOTAL"), ("geo_level", "STATE")):
        if (column := table.find(name)) is not None:
            texts = table.cells[column]
            if name != "geo_level" or (texts == wanted).any():
                table = _kept(table, texts == wanted, texts)
    value = table.require("value")
    is_withheld = table.cells[value].str.fullmatch(r"\([A-Z]+\)")
    if is_withheld.any():
        warn(f"{table.source}: {is_withheld.sum()} values are withheld, and are left out.")
    table = table.rows(~is_withheld).with_rows()
    cells = table.cells.rename(columns=header_key)
    parts = cells["dataitem"].str.extract(r"(?P<kind>.+) - PRODUCTION, MEASURED IN (?P<unit>.+)")
    kinds = parts["kind"].str.replace(_USDA_WHOLE, "", regex=True)
    rows = cells[
        [name for name in ("state", "agdistrict", "county", "year") if name in cells]
    ].assign(
        crop=kinds.str.replace(_USDA_PARTS, "", regex=True),
        unit=parts["unit"].replace({"TONS": "short tons"}),
        production=table.with_column(value, table.cells[value].str.replace(",", "")).numbers(value),
    )
    rows = rows.loc[:, (rows != "").any()].rename(columns={"agdistrict": "district"})
    if "county" in rows:
        rows = rows.drop(columns="district", errors="ignore")
    keys = [name for name in rows if name not in ("unit", "production")]
    # A whole crop wins over its classes, and the yearly survey over the census.
    rank = (kinds != rows["crop"]) + 2 * (cells.get("program", "SURVEY") != "SURVEY")
    rows = rows[rank == rank.groupby([rows[key] for key in keys]).transform("min")]
    rows = rows[~rows.assign(kind=kinds).duplicated()]
    is_rest = rows[keys].apply(lambda texts: texts.str.startswith("OTHER ")).any(axis=1)
    if is_rest.any():
        warn(f"{table.source}: {is_rest.sum()} rows of 'OTHER' places name none, and are left out.")
    sums = (
        rows[~is_rest]
        .reset_index(names="line")
        .groupby([*keys, "unit"], sort=False, as_index=False)
    )
    rows = sums.agg({"production": "sum", "line": "first"}).set_index("line").astype(str)
    if "state" in rows and (rows["state"] == "US TOTAL").all():
        rows = rows.drop(columns="state").assign(country="USA")
    return replace(table, cells=rows.astype(object), roles={})
