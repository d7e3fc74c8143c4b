"""Crop production by region, crop and harvest season."""

import re
from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from strawgrid.common.names import fold
from strawgrid.common.seasons import WHOLE_YEAR, SeasonNames
from strawgrid.countries.country import Country
from strawgrid.errors import AboutRegions, InputError, NoFigures, Note, listing, warn
from strawgrid.inventory.crop_sums import (
    KINDS_OF,
    is_group,
    is_total,
    less_sums,
    with_beans_as_soybean,
    with_kinds_joined,
)
from strawgrid.inventory.crops import CROP, listed_crop
from strawgrid.inventory.season_column import MONTH, SEASON, read_seasons, refuse_overlaps
from strawgrid.inventory.trade_units import production_kg
from strawgrid.readers.regions.region_table import (
    REGION,
    place_columns,
    read_region_table,
    region_column,
)
from strawgrid.readers.tables.delimited import TableSource, source_label
from strawgrid.readers.tables.headers import split_header
from strawgrid.readers.tables.leftovers import KINDS, PARTS, TIMES, account_for, quantity_columns
from strawgrid.readers.tables.table import REMARKS, UNIT, YEAR, Table

_PRODUCTION = ("production", "mass", "value", "obs_value", "产量", "数值")
# Statistics round a crop and its part separately, so the part can come out a little larger.
_ROUNDING = 1.005


def read_production(
    source: TableSource | None,
    year: int,
    known: Collection[str],
    seasons: SeasonNames,
    country: Country,
) -> pd.DataFrame:
    """Columns `region`, `season`, `crop` and `production_kg`. None reads the built-in table.

    `known` are the crops that have parameters.
    """
    if source is None:
        serving = year_that_serves(year, production_years(country), country.name)
        table = _built_in(country).of_year(serving)
        if (table.cells["status"] == "estimate").any():
            warn(
                Note(
                    f"The built-in production of {year} is an estimate from sown areas and later "
                    "yields, except for rice. For official figures, give --production the table of "
                    f"{country.official_statistics(year)}."
                )
            )
    else:
        table = read_region_table(source, "production", country.gazetteer).of_year(year)
    rows = _long_rows(table, known, seasons, country)
    keys = list(rows.columns.drop("production_kg"))
    rows = rows.groupby(keys, sort=False, as_index=False).sum(min_count=1)
    if source is not None and rows["production_kg"].isna().any():
        warn(f"{table.source}: {rows['production_kg'].isna().sum()} blank cells are read as zero.")
    rows = less_sums(rows, "production_kg", table.source, kinds_too=False)
    rows = with_beans_as_soybean(rows, table.source, country.beans_hold_soybeans)
    rows = with_kinds_joined(rows, country.early_parts.values())
    sums = rows.groupby("crop", sort=False)["production_kg"].sum()
    total = listing(f"{crop} {kg / 1e6:,.6g} kt" for crop, kg in sums.items())
    account_for(table, (*TIMES, *KINDS, *PARTS), total)
    if "season" in rows:
        return rows.fillna({"production_kg": 0.0})
    rows = _split_by_season(
        _by_crop(rows),
        year,
        source_label(None, "production") if source is None else table.source,
        country,
    )
    return rows.assign(season=rows["season"].replace(dict(seasons.known)))


def _built_in(country: Country) -> Table:
    return read_region_table(country.production, "production", country.gazetteer)


def _long_rows(
    table: Table, known: Collection[str], names: SeasonNames, country: Country
) -> pd.DataFrame:
    """One row per region and crop, and per season if the table has them. Blanks are NaN."""
    crop_column = table.find(*CROP)
    if crop_column is not None:
        listed = table.text(crop_column).map(listed_crop)
        table = table.rows(listed.isin(_burning(list(listed.unique()), known, table)))
    keys = region_column(table, country.gazetteer).to_frame("region")
    if crop_column is not None:
        keys["crop"] = listed
    seasons = read_seasons(table, names)
    if seasons is None:
        table.refuse_repeats(keys, place_columns(table)[0])
    else:
        # Two words may name parts of one season, as India's autumn and winter rice do.
        is_part = (
            seasons.isin(list(names.assumed.values()))
            & ~keys.assign(word=table.cells[table.require(*MONTH, *SEASON)].map(fold)).duplicated()
        )
        is_new = ~(is_part & keys.assign(season=seasons).duplicated())
        refuse_overlaps(table.rows(is_new), keys[is_new], seasons[is_new], place_columns(table)[0])
        keys["season"] = seasons
    if crop_column is not None:
        blank = np.nan if table.is_download else None
        kg = production_kg(table, table.require(*_PRODUCTION), keys["crop"], country, blank)
        return keys.assign(production_kg=kg).reset_index(drop=True)
    columns = quantity_columns(table, [*REGION, *YEAR, *UNIT, *SEASON, *MONTH, *REMARKS])
    # Sown areas and yields stand beside the harvests.
    columns = [c for c in columns if not re.search(r"(?i)\barea\b|yield|面积|单产", c)]
    crops = [listed_crop(split_header(column)[0]) for column in columns]
    if not crops or len(set(crops)) < len(crops):
        raise InputError(
            f"{table.source} has the columns {listing(table.cells)}. It needs one column for each "
            "crop, or the columns crop and production."
        )
    kept = _burning(crops, known, table)
    table.roles.update(zip(columns, (c if c in kept else "left out" for c in crops), strict=True))
    parts = [
        keys.assign(
            crop=crop,
            production_kg=production_kg(
                table, column, pd.Series(crop, keys.index), country, np.nan
            ),
        )
        for crop, column in zip(crops, columns, strict=True)
        if crop in kept
    ]
    return pd.concat(parts, ignore_index=True)


def _burning(crops: list[str], known: Collection[str], table: Table) -> list[str]:
    """Yearbooks list grain, tubers, oil crops and much more beside the crops that burn."""
    is_yearbook = table.is_download or any(map(is_group, crops))
    understood_crops = (*known, "beans", *(kind for kinds in KINDS_OF.values() for kind in kinds))
    others = [
        c
        for c in crops
        if c not in understood_crops and (is_yearbook or not c.isascii()) and not is_total(c)
    ]
    if not others or len(others) == len(crops):
        return crops
    warn(f"{table.source}: left out, having no crop parameters: {listing(others, 6)}.")
    return [crop for crop in crops if crop not in others]


def _by_crop(rows: pd.DataFrame) -> pd.DataFrame:
    """NaN where there is no row, or where a whole crop is blank."""
    is_given = rows.groupby("crop")["production_kg"].transform("count") > 0
    rows = rows.assign(production_kg=rows["production_kg"].fillna(0).where(is_given))
    wide = rows.pivot(index="region", columns="crop", values="production_kg")
    return wide.loc[rows["region"].unique(), rows["crop"].unique()]


def _split_by_season(wide: pd.DataFrame, year: int, source: str, country: Country) -> pd.DataFrame:
    parts, provinces = country.early_parts, wide.index.map(country.gazetteer.standard)
    given = [part for part in parts.values() if part in wide and wide[part].notna().any()]
    crops = wide.drop(columns=list(parts.values()), errors="ignore").fillna(0.0)
    at_home = provinces.notna().all()
    if country.is_named_by(wide.index):
        return _stacked({WHOLE_YEAR: crops})  # the provinces' own shares say when
    if not country.harvests or not (at_home or given):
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
            early, unsaid = wide[part].fillna(0.0), wide[part].isna() & (crops[crop] > 0)
            if unsaid.any() and at_home:
                share, nearest = _built_in_summer_share(crop, year, country)
                wording = f"{source}, for {{}}, has no {part}, so it takes the built-in shares"
                warn(AboutRegions(wide.index[unsaid], f"{wording} of {nearest}."))
                early = early.mask(unsaid, crops[crop] * share[provinces].to_numpy())
            elif unsaid.any():
                wording = f"{source} has no {part} for {{}}; it is taken as zero."
                warn(AboutRegions(wide.index[unsaid], wording))
            summer[crop] = _checked_part(early, crops[crop], source)
        elif at_home:
            share, nearest = _built_in_summer_share(crop, year, country)
            message = f"{source} has no {part}, so it takes the built-in shares of {nearest}."
            if source == source_label(None, "production"):
                message = Note(message)
            warn(message)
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


def _built_in_summer_share(crop: str, year: int, country: Country) -> tuple[pd.Series, int]:
    """Each province's share of a crop in the first harvest, and the nearest year that says."""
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
    shares = (rows["part"] / rows["whole"]).clip(upper=1).groupby(rows["region"]).first()
    provinces = list(set(country.gazetteer.names.values()))
    return shares.reindex(provinces).fillna(0.0), int(rows["year"].iloc[0])


def _stacked(by_season: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Long rows, from a table of regions by crops for each season."""
    wide = pd.concat(by_season, axis=1)
    keys = [(region, season, crop) for region in wide.index for season, crop in wide.columns]
    rows = pd.DataFrame(keys, columns=["region", "season", "crop"])
    return rows.assign(production_kg=wide.to_numpy(dtype=float).ravel())


def production_years(country: Country) -> list[int]:
    return sorted(set(_built_in(country).numbers("year").astype(int).tolist()))


def is_estimated(country: Country, year: int) -> bool:
    """Whether the built-in production by province is our estimate, and not official."""
    cells = _built_in(country).cells
    return bool(((cells["year"] == str(year)) & (cells["status"] == "estimate")).any())


def year_that_serves(year: int, known: Collection[int], nation: str) -> int:
    """The year whose production serves `year`. Statistics lag, so the last serves later years."""
    last = int(max(known))
    if year <= last:
        return year
    latest = date.today().year + 1
    if year > latest:
        raise NoFigures(
            f"The built-in production of {nation} ends in {last}, and stands in only up to "
            f"{latest}. Set --year to an earlier one, or give --production for {year}."
        )
    warn(f"There are no statistics for {year} yet, so the production of {last} stands in.")
    return last
