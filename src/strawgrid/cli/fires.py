"""`strawgrid fires`."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from strawgrid.cli.summary import fire_summary, report
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.countries.catalogue import firms_country
from strawgrid.countries.several import EVERY_COUNTRY
from strawgrid.errors import InputError, collected_warnings, listing, warn
from strawgrid.export.wrfchem.finn import drop_crop_fires
from strawgrid.readers.fires.count_table import CountTable, count_facts
from strawgrid.readers.fires.detections import detection_facts
from strawgrid.readers.fires.read import fire_files
from strawgrid.storage.download import FIRMS_URL, download, download_folder, firms_name
from strawgrid.storage.firms import Firms
from strawgrid.storage.tables import write_count_table
from strawgrid.study.domain import cell_size
from strawgrid.study.downloads import with_downloaded_fires
from strawgrid.study.job import Job, resolve
from strawgrid.study.regions import regions_of
from strawgrid.weights.counting import count_fires
from strawgrid.weights.evidence import gather_evidence
from strawgrid.weights.land_record import LandRecord
from strawgrid.weights.screening.filters import FILTERS
from strawgrid.weights.screening.observers import observer_names


def get(
    country: str,
    year: int | None,
    sensor: str | None,
    out: str | None,
    base_url: str | None,
    timeout: float,
    **area: str | None,
) -> None:
    if any(area.values()) or "," in country or country.casefold() == EVERY_COUNTRY:
        if sensor or base_url:
            raise InputError(
                "--sensor and --base-url are for one country's yearly file. Leave them out with "
                "dates, an area or several countries."
            )
        _get_for_a_job({"country": country, "year": year, **area}, out, timeout)
        return
    year, sensor = year or DEFAULT_YEAR, sensor or "modis"
    name = firms_name(firms_country(country), year, sensor)
    target = Path(out or download_folder(), Path(name).name)
    if target.exists():
        print(f"{target} is there already. Remove it to get it again.")
        return
    download(base_url or FIRMS_URL, name, target, timeout)
    print(
        f"Wrote {target}, {target.stat().st_size / 1e6:.1f} MB. "
        "Credit: NASA FIRMS.\nUse it with --fires."
    )


def _get_for_a_job(options: dict[str, Any], out: str | None, timeout: float) -> None:
    with collected_warnings() as messages:
        job = resolve("run", None, options)
        firms = Firms(Path(out or download_folder()), timeout)
        settings = with_downloaded_fires(job.settings, job.inputs, job.countries, job.years, firms)
    files = " ".join(map(str, settings.fires))
    report(f"Use them with: --fires {files} --fire-cover {settings.fire_cover}", messages)


def summary(files: list[str], **options: Any) -> None:
    job = resolve("fires", None, options | {"fires": files})
    with collected_warnings() as messages:
        fires = job.inputs.fires.own(job.settings.year)
        if isinstance(fires, pd.DataFrame) and len(names := observer_names(fires)) > 1:
            warn(f"The fires mix {listing(names)}. --weights blend allows for that.")
        lines = (
            _lines(count_facts(fires))
            if isinstance(fires, CountTable)
            else _detection_summary(fires, job)
        )
    report("\n".join(lines), messages)


def _lines(facts: dict[str, str]) -> list[str]:
    return [
        f"{name.replace('_', ' ').capitalize()}: {fact}" for name, fact in facts.items() if fact
    ]


def _detection_summary(fires: pd.DataFrame, job: Job) -> list[str]:
    lines = _lines(detection_facts(fires))
    if fires.empty:
        return lines
    bounds = np.array(
        [fires["lon"].min(), fires["lat"].min(), fires["lon"].max(), fires["lat"].max()]
    )
    country, regions = regions_of(job)
    land = job.inputs.surrogates.land
    if job.settings.regions is None:
        some = shapely.STRtree(shapely.points(fires[["lon", "lat"]][:: len(fires) // 500 + 1]))
        if some.query(regions.geometry.to_numpy(), "intersects").shape[1] < len(some) / 2:
            box = (bounds + np.array([-0.01, -0.01, 0.01, 0.01])).clip(
                [-180, -90] * 2, [180, 90] * 2
            )
            regions = gpd.GeoDataFrame(
                {"region": ["the fires' extent"]}, geometry=[shapely.box(*box)], crs=4326
            )
            if land.is_built_in:
                land = LandRecord(None)
            lines.append(
                f"Most lie outside {country.name}. Give --regions and --land-cover to try those "
                "filters."
            )
    evidence = gather_evidence(country, regions, fires, land, None, job.inputs.fires.limits)
    assert isinstance(evidence.fires, pd.DataFrame)
    reasons = [key for key in FILTERS if key not in ("other_year", "outside_season")]
    lines += ["", "The filters would drop, in turn:"]
    lines += [f"  {evidence.dropped[key]:>10,.0f} {FILTERS[key]}" for key in reasons]
    return [*lines, f"That leaves {evidence.fires['count'].sum():,.0f}."]


def counts(files: list[str], out: str, year: str | None, **options: Any) -> None:
    job = resolve("fires", None, {"year": year, "fires": files, **options})
    settings = job.settings
    size, target = cell_size(str(settings.grid)), Path(out)
    if isinstance(size, tuple):
        raise InputError(f"--grid cannot be {settings.grid} here. Count on square cells, as 0.25.")
    inputs = [file for item in files for file in fire_files(item)]
    inputs += [Path(path) for path in (settings.regions, settings.land_cover) if path]
    if target.is_dir() or target.resolve() in [path.resolve() for path in inputs]:
        raise InputError(f"{target} is a folder or an input. Give --out a new file name.")
    with collected_warnings() as messages:
        country, regions = regions_of(job)
        chosen = None
        if year is not None:
            chosen = settings.year
        land = job.inputs.surrogates.land
        table, tally = count_fires(country, job.inputs.fires, land, regions, size, chosen)
    write_count_table(table, target)
    report("\n".join([*fire_summary(tally), f"Wrote {len(table):,} rows to {target}"]), messages)


def trim_finn(file: str, out: str, **options: Any) -> None:
    with collected_warnings() as messages:
        regions = regions_of(resolve("fires trim-finn", None, options))[1]
        read, dropped = drop_crop_fires(Path(file), Path(out), regions)
    report(
        f"Dropped {dropped:,} crop fires in the regions, of {read:,} fires. Give {out} to "
        "fire_emis. FINN counts its cropland mosaic (land class 14) as grassland, so those fires "
        "are kept.",
        messages,
    )
