"""Counting the detections that pass the filters."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.common.packaged import BUILT_IN_MASK
from strawgrid.common.seasons import dates_of, season_days, years_in
from strawgrid.countries.country import Country
from strawgrid.countries.fire_summaries import FireSummaries
from strawgrid.errors import AboutRegions, InputError, NoFigures, listing, warn
from strawgrid.geometry.grid import Grid
from strawgrid.weights.evidence import gather_evidence
from strawgrid.weights.fire_record import FireRecord
from strawgrid.weights.land_record import LandRecord
from strawgrid.weights.regional import built_in_by_month, with_own_fires
from strawgrid.weights.screening.cover import refuse_foreign, spans_text


def count_fires(
    country: Country,
    fires: FireRecord,
    land: LandRecord,
    regions: gpd.GeoDataFrame,
    cell_size: float,
    year: int | None,
) -> tuple[pd.DataFrame, dict]:
    """Count the detections that pass the filters, by cell and local month.

    Returns the count table, and the number of fires read, dropped by each filter and used.
    `year` is needed only where the detections span several years.
    """
    if not 0.005 <= cell_size <= 30:
        raise InputError(f"--grid cannot be {cell_size:g}. Count on cells of 0.005° to 30°.")
    detections = fires.own(country.year)
    if not isinstance(detections, pd.DataFrame):
        raise InputError("The fires are a count table already. Give FIRMS detections.")
    years = np.unique(detections["utc"].dt.year)
    if year is None and len(years) > 1:
        raise InputError(f"The fires are of {listing(years)}. Set --year to the one to count.")
    if year is None:
        year = int(years[0]) if len(years) else country.year
    elif len(years) and year not in years:
        raise InputError(f"The fires are of {listing(years)}, not {year}. Change --year.")

    refuse_foreign(detections, regions)
    evidence = gather_evidence(country, regions, detections, land, year, fires.limits)
    kept = evidence.fires
    assert isinstance(kept, pd.DataFrame)
    # The margin holds a fire that lies exactly on the regions' east or north edge.
    bounds = np.minimum(regions.total_bounds + np.array([0, 0, 1e-4, 1e-4]), [180, 90, 180, 90])
    grid = Grid.from_bounds(bounds, cell_size, snap=True)
    row, column = np.divmod(
        grid.cell_at(kept["lon"].to_numpy(), kept["lat"].to_numpy()), grid.shape[1]
    )
    cells = pd.DataFrame(
        {"month": kept["date"].dt.month.to_numpy(), "lat": grid.y[row], "lon": grid.x[column]}
    )
    table = (
        pd.Series(kept["count"].to_numpy(), name="count")
        .groupby([cells[name] for name in cells])
        .sum()
        .round(4)
        .reset_index()
    )
    table = table.assign(year=year, cell_size=cell_size)
    tally = {
        "read": evidence.fires_read,
        "dropped": evidence.dropped,
        "used": float(kept["count"].sum()),
    }
    return table[["year", "month", "lon", "lat", "cell_size", "count"]], tally


def fires_by_region(
    country: Country,
    regions: gpd.GeoDataFrame,
    fires: FireRecord,
    year: int,
    may_be_partial: bool = False,
) -> tuple[pd.Series, pd.Series]:
    """Each province's field fires in a year and in the country's base year, counted alike.

    If the fires `may_be_partial`, the built-in ones stand in for what they do not cover.
    """

    def built_in(of: int) -> pd.Series:
        assert isinstance(country.fires, FireSummaries)
        provinces = regions["region"].map(country.gazetteer.standard)
        return (
            country.fires.by_region(of)
            .reindex(provinces, fill_value=0.0)
            .set_axis(regions["region"])
        )

    if fires.is_built_in:
        if year not in country.fire_years:
            raise NoFigures(
                f"The mass is to follow the fires of {year}, and none are built in. Give --fires "
                f"a FIRMS file of {year}, or --fires download."
            )
        return built_in(year), built_in(country.year)
    detections = fires.detections(year, "--rate-trend fires")
    if year not in years_in(detections["utc"].to_numpy()):
        raise InputError(
            f"The mass is to follow the fires of {year}. Give --fires a file of {year}."
        )
    if not may_be_partial and (gap := gap_in(fires, regions, year)):
        raise InputError(
            f"--rate-trend fires compares with all of {country.year}, and the fires {gap}. Give "
            "the whole year of every region, or use --scenario satellite for an episode."
        )
    usual = built_in_by_month(country, regions, year)
    now = with_own_fires(usual, country, regions, fires, year).sum(axis=1)
    return pd.Series(now, regions["region"]), built_in(country.year)


def fire_days_by_season(
    country: Country,
    regions: gpd.GeoDataFrame,
    pools: pd.DataFrame,
    fires: FireRecord,
    land: LandRecord,
    year: int,
) -> dict[tuple[str, str], float]:
    """The local dates with a fire, for each row of `pools`: a region and a season."""
    detections = fires.detections(year, "--fire-days fires")
    if gap := gap_in(fires, regions, year):
        warn(f"--fire-days fires counts only the days in the files, and the fires {gap}.")
    # Under the shares, any forest fire would make a fire day.
    if land.is_built_in and country.mask:
        land = LandRecord(BUILT_IN_MASK, land.classes)
    kept = gather_evidence(country, regions, detections, land, year, fires.limits).fires
    assert isinstance(kept, pd.DataFrame)
    if land.is_built_in:
        kept = kept[kept["count"] >= 0.5]
    burns = np.zeros((len(regions), len(dates_of(year))), dtype=bool)
    burns[kept["region"], kept["date"].dt.day_of_year - 1] = True
    by_name = dict(zip(regions["region"], burns, strict=True))
    days = {
        (name, season): float((by_name[name] & season_days(season, year)).sum())
        for name, season in pools.to_numpy()
    }
    for season in pools["season"].unique():
        if none := [name for (name, its), number in days.items() if its == season and not number]:
            wording = f"Having no fires in {season}, these keep the default fire days: {{}}."
            warn(AboutRegions(none, wording))
    return days


def gap_in(fires: FireRecord, regions: gpd.GeoDataFrame, year: int) -> str:
    """What the user's fires leave out of the year or the regions, if anything."""
    refuse_foreign(fires.own(year), regions)
    if (cover := fires.cover(year)) is None:
        return ""
    if (days := cover.days_in(year)).mean() < 0.95:
        return f"cover only {spans_text(days, year)}"
    shapes, boxes = regions.geometry.to_numpy(), shapely.union_all(shapely.box(*cover.boxes.T))
    missed = shapely.area(shapely.intersection(shapes, boxes)) < 0.5 * shapely.area(shapes)
    return f"do not cover {listing(regions['region'][missed], 4)}" if missed.any() else ""
