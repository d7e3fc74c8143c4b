"""Fires in rasters: MOD14A1 and MYD14A1 tiles, FireMask GeoTIFFs, and counts."""

import re
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from pyproj import CRS, Transformer

from strawgrid.errors import InputError, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.fires.detections import CONFIDENCE_OF_CLASS, SENSORS, detection_frame
from strawgrid.readers.rasters.modis import MODIS_SINUSOIDAL, opened_tile, true_crs
from strawgrid.readers.rasters.pixels import opened_raster

# FireMask's values for a fire of low, nominal and high confidence.
_LOW, _HIGH = 7, 9
_CONFIDENCE = np.array(
    [CONFIDENCE_OF_CLASS[name] for name in ("low", "nominal", "high")], dtype=float
)


def read_fire_tile(path: Path) -> pd.DataFrame:
    with opened_tile(path, "MOD14A1 or MYD14A1 tile") as tile:
        mask, power = tile.layer("FireMask").get(), tile.layer("MaxFRP")
        frp = power.get() * np.float32(power.attributes()["scale_factor"])
        dates = np.array(tile.attributes["Dates"].split(), dtype="datetime64[D]")
        mask, frp = (values.reshape(len(dates), *values.shape[-2:]) for values in (mask, frp))
        step = tile.transform(mask.shape[1:])
    found = day, row, column = np.nonzero((mask >= _LOW) & (mask <= _HIGH))
    x, y = step.c + (column + 0.5) * step.a, step.f + (row + 0.5) * step.e
    return _detections(path, MODIS_SINUSOIDAL, x, y, dates[day], mask[found], frp[found])


def read_fire_raster(path: Path) -> tuple[pd.DataFrame, bool]:
    """Detections or a count table, and which. Their values can look alike, so a name tells."""
    with opened_raster(path) as raster:
        words = " ".join([path.name, *filter(None, raster.descriptions)]).lower()
        is_mask, is_counts = (
            bool(re.search(pattern, words)) for pattern in ("fire_?mask|m[oy]d14a", "count")
        )
        if is_mask == is_counts or raster.crs is None:
            raise InputError(
                f"{path} needs a CRS, and either FireMask or count in its name or its bands' "
                "names, to tell which it holds. Rename it."
            )
        return (_from_mask(raster, path) if is_mask else _from_counts(raster, path)), is_counts


def _from_mask(raster: rasterio.DatasetReader, path: Path) -> pd.DataFrame:
    parts = []
    for band, name in enumerate(raster.descriptions, start=1):
        day = _date_in(name or "") or (_date_in(path.name) if raster.count == 1 else None)
        if day is None:
            raise InputError(
                f"{path} does not give the date of band {band}. Put it in the band's name, or in "
                "the name of a file with one band, as 2012-06-10 or A2012162."
            )
        mask = raster.read(band, masked=True).filled(0)
        if mask.max() > _HIGH:
            raise InputError(
                f"{path} has the value {mask.max()}, and FireMask ends at 9. Give that layer alone."
            )
        row, column = np.nonzero(mask >= _LOW)
        x, y = _centres(raster, row, column)
        dates, frp = np.full(len(row), np.datetime64(day)), np.full(len(row), np.nan)
        parts.append(_detections(path, true_crs(raster), x, y, dates, mask[row, column], frp))
        if re.search(r"(?i)m[oy]d14a2|(8|eight).?day", f"{path.name} {name}"):
            parts[-1] = _over_eight_days(parts[-1], day)
    return pd.concat(parts, ignore_index=True)


def _over_eight_days(fires: pd.DataFrame, first: date) -> pd.DataFrame:
    """A composite does not say on which of its days a pixel burnt. The year's last is shorter."""
    warn("The fires of an 8-day mask are spread evenly over its days.")
    days = min(8, (date(first.year + 1, 1, 1) - first).days)
    return pd.concat(
        fires.assign(utc=fires["utc"] + step, date=fires["date"] + step, count=1 / days)
        for step in np.arange(days).astype("timedelta64[D]")
    )


def _from_counts(raster: rasterio.DatasetReader, path: Path) -> pd.DataFrame:
    step = raster.transform
    if (
        not raster.crs.is_geographic
        or not np.isclose(step.a, abs(step.e))
        or raster.count not in (1, 12)
    ):
        raise InputError(
            f"{path} must have square lon/lat cells, and one band or twelve months. Save it so."
        )
    counts = raster.read(masked=True).filled(0)
    band, row, column = np.nonzero(np.nan_to_num(counts))
    lon, lat = _centres(raster, row, column)
    table = pd.DataFrame(
        {
            "lon": lon,
            "lat": lat,
            "cell_size": step.a,
            "count": counts[band, row, column].astype(float),
        }
    )
    named = re.search(r"(?<!\d)(20\d\d)(?:[-_]?(0[1-9]|1[0-2]))?(?!\d)", path.name)
    if named:
        table["year"] = int(named[1])
    if raster.count == 12 or (named and named[2]):
        table["month"] = band + 1 if raster.count == 12 or not named else int(named[2])
    return table


def _centres(
    raster: rasterio.DatasetReader, row: np.ndarray, column: np.ndarray
) -> tuple[Floats, Floats]:
    step, across, down = raster.transform, column + 0.5, row + 0.5
    return step.c + step.a * across + step.b * down, step.f + step.d * across + step.e * down


def _date_in(text: str) -> date | None:
    for pattern, layout in (
        (r"(?:A|doy)(20\d{5})(?:\d{6})?", "%Y%j"),
        (r"(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)", "%Y%m%d"),
    ):
        if found := re.search(rf"(?<!\d){pattern}(?!\d)", text):
            try:
                return datetime.strptime("".join(found.groups()), layout).date()
            except ValueError:
                return None
    return None


def _detections(
    path: Path, crs: CRS, x: Floats, y: Floats, dates: np.ndarray, mask: np.ndarray, frp: Floats
) -> pd.DataFrame:
    lon, lat = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(x, y)
    warn("Fire masks have no times and flag no industry. Their dates are taken as local.")
    frame = detection_frame(
        (lon + 180) % 360 - 180,
        lat,
        dates,
        None,
        sensor=np.full(len(x), SENSORS.index("MODIS")),
        confidence=_CONFIDENCE[mask.astype(int) - _LOW],
        type=np.full(len(x), np.nan),
        frp=frp,
    )
    # So that Aqua's fire is no repeat of Terra's in the same pixel.
    return frame.assign(utc=frame["utc"] + np.timedelta64(int("myd" in path.name.lower()), "s"))
