"""Crop production by region, crop and harvest season."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from strawgrid.common.seasons import WHOLE_YEAR
from strawgrid.countries.country import Country
from strawgrid.errors import InputError, listing, warn
from strawgrid.inventory.crops import CROP, crop_name
from strawgrid.inventory.season_column import MONTH, SEASON, read_seasons, refuse_overlaps
from strawgrid.readers.regions.gazetteer import Gazetteer
from strawgrid.readers.regions.region_table import REGION, read_region_table, region_column
from strawgrid.readers.tables.delimited import TableSource, source_label
from strawgrid.readers.tables.table import REMARKS, UNIT, YEAR, Table, split_header

_PRODUCTION = ("production", "mass", "value", "产量")
# Statistics round a crop and its part separately, so the part can come out a little larger.
_ROUNDING = 1.005


def read_production(
    source: TableSource | None,
    year: int,
    known: Collection[str],
    seasons: Mapping[str, str],
    country: Country,
) -> pd.DataFrame:
    """Columns `region`, `season`, `crop` and `production_kg`. None reads the built-in table.

    `known` are the crops that have parameters, and `seasons` the user's own.
    """
    if source is None:
        table = _built_in(country).of_year(year)
        if (table.cells["status"] == "estimate").any():
            warn(
                f"The built-in production of {year} is an estimate from sown areas and later "
                "yields, but for rice. For official figures, give --production the table of "
                f"{country.official_statistics(year)}."
            )
    else:
        table = read_region_table(source, "production", country.gazetteer).of_year(year)
    rows = _long_rows(table, known, seasons, country.gazetteer)
    if source is not None and rows["production_kg"].isna().any():
        warn(f"{table.source}: {rows['production_kg'].isna().sum()} blank cells are read as zero.")
    rows = _with_beans_as_soybean(rows)
    if "season" in rows:
        parts = set(rows["crop"]) & set(country.early_parts.values())
        if parts:
            raise InputError(
                f"{table.source} gives seasons and also the crop {listing(sorted(parts))}. "
                "Call it wheat or rice, in the season summer."
            )
        return rows.fillna({"production_kg": 0.0})
    rows = _split_by_season(
        _by_crop(rows),
        year,
        source_label(None, "production") if source is None else table.source,
        country,
    )
    return rows.assign(season=rows["season"].replace(dict(seasons)))


def _built_in(country: Country) -> Table:
    return read_region_table(country.production, "production", country.gazetteer)


def _long_rows(
    table: Table, known: Collection[str], own: Mapping[str, str], gazetteer: Gazetteer
) -> pd.DataFrame:
    """One row per region and crop, and per season if the table has them. Blanks are NaN."""
    keys = region_column(table, gazetteer).to_frame("region")
    crop_column = table.find(*CROP)
    if crop_column is not None:
        keys["crop"] = table.text(crop_column).map(crop_name)
    seasons = read_seasons(table, own)
    if seasons is None:
        table.refuse_repeats(keys, table.require(*REGION))
    else:
        refuse_overlaps(table, keys, seasons, table.require(*REGION))
        keys["season"] = seasons
    if crop_column is not None:
        return keys.assign(production_kg=table.kilograms(table.require(*_PRODUCTION)))

    columns = table.other_columns([*REGION, *YEAR, *UNIT, *SEASON, *MONTH, *REMARKS])
    crops = [crop_name(split_header(column)[0]) for column in columns]
    # Chinese statistics list grain, tubers, oil crops and much more beside the crops that burn.
    others = [crop for crop in crops if not crop.isascii() and crop not in known]
    if others and len(others) < len(crops):
        warn(f"{table.source}: left out, having no crop parameters: {listing(others, 6)}.")
        columns = [
            column for column, crop in zip(columns, crops, strict=True) if crop not in others
        ]
        crops = [crop for crop in crops if crop not in others]
    if not crops or len(set(crops)) < len(crops):
        raise InputError(
            f"{table.source} has the columns {listing(table.cells)}. It needs one column for each "
            "crop, or the columns crop and production."
        )
    parts = [
        keys.assign(crop=crop, production_kg=table.kilograms(column, blank=np.nan))
        for crop, column in zip(crops, columns, strict=True)
    ]
    return pd.concat(parts, ignore_index=True)


def _with_beans_as_soybean(rows: pd.DataFrame) -> pd.DataFrame:
    """Soybean is a part of beans, and its factors serve them all."""
    is_beans = rows["crop"] == "beans"
    has_beans = rows["region"].isin(rows["region"][is_beans & rows["production_kg"].notna()])
    rows = rows[np.where(has_beans, rows["crop"] != "soybean", ~is_beans)]
    return rows.assign(crop=rows["crop"].replace("beans", "soybean"))


def _by_crop(rows: pd.DataFrame) -> pd.DataFrame:
    wide = rows.pivot(index="region", columns="crop", values="production_kg")
    return wide.loc[rows["region"].unique(), rows["crop"].unique()]


def _split_by_season(wide: pd.DataFrame, year: int, source: str, country: Country) -> pd.DataFrame:
    parts, provinces = country.early_parts, wide.index.map(country.gazetteer.standard)
    given = [part for part in parts.values() if part in wide and wide[part].notna().any()]
    for crop, part in parts.items():
        if part in wide and crop not in wide:
            wide[crop] = wide[part]
    crops = wide.drop(columns=list(parts.values()), errors="ignore").fillna(0.0)
    at_home = provinces.notna().all()
    if not at_home and not given:
        warn(
            f"{source} does not say when its crops are harvested, so each total is for the whole "
            "year. Add a column 'season' or 'month' to narrow that."
        )
        return _stacked({WHOLE_YEAR: crops})

    summer = pd.DataFrame(index=crops.index)
    for crop, part in parts.items():
        if crop not in crops:
            continue
        if part in given:
            summer[crop] = _checked_part(wide[part].fillna(0.0), crops[crop], source)
        elif at_home:
            share = _built_in_summer_share(crop, year, source, country)
            summer[crop] = crops[crop] * share[provinces].to_numpy()
        else:
            raise InputError(
                f"{source} has {listing(given)} but no {part}. Add it, or a column 'season'."
            )
    rest = crops.sub(summer, fill_value=0)[crops.columns]
    return _stacked(dict(zip(country.harvests, (summer, rest), strict=True)))


def _checked_part(part: pd.Series, whole: pd.Series, source: str) -> pd.Series:
    too_large = part.index[part > whole * _ROUNDING]
    if len(too_large):
        raise InputError(
            f"{source}: {part.name} exceeds {whole.name} in {listing(too_large)}. "
            f"{whole.name} must be the whole crop, with {part.name} in it."
        )
    return part.clip(upper=whole)


def _built_in_summer_share(crop: str, year: int, source: str, country: Country) -> pd.Series:
    """By province, from the nearest year in which the province grew the crop and it is split."""
    table, part = _built_in(country), country.early_parts[crop]
    rows = pd.DataFrame(
        {
            "year": table.numbers("year").astype(int),
            "region": table.cells["region"],
            "whole": table.numbers(crop, blank=0),
            "part": table.numbers(part, blank=0),
        }
    )
    rows = rows[rows.groupby("year")["part"].transform("sum") > 0]
    rows = rows.iloc[np.argsort(abs(rows["year"].to_numpy() - year), kind="stable")]
    warn(f"{source} has no {part}, so it takes the built-in shares of {rows['year'].iloc[0]}.")
    shares = (rows["part"] / rows["whole"]).clip(upper=1).groupby(rows["region"]).first()
    return shares.reindex(list(set(country.gazetteer.names.values()))).fillna(0.0)


def _stacked(by_season: dict[str, pd.DataFrame]) -> pd.DataFrame:
    wide = pd.concat(by_season, axis=1, names=["season", "crop"]).rename_axis(index="region")
    rows = [
        (region, season, crop, mass)
        for region, masses in wide.iterrows()
        for (season, crop), mass in masses.items()
    ]
    return pd.DataFrame(rows, columns=["region", "season", "crop", "production_kg"])
