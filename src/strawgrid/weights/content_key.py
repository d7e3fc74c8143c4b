"""A key made from the content of all that weights depend on."""

import glob
import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from strawgrid.common.packaged import BUILT_IN, BUILT_IN_MASK, is_word
from strawgrid.countries.country import Country
from strawgrid.countries.shares import SHARES
from strawgrid.geometry.grid import Grid
from strawgrid.readers.files.paths import split_layer
from strawgrid.readers.fires.read import FireSource, fire_files
from strawgrid.readers.rasters.crop_classes import parse_crop_classes
from strawgrid.readers.rasters.land_cover import raster_files, split_legend
from strawgrid.readers.rasters.pixels import files_read_by_gdal
from strawgrid.weights.land_record import LandCoverSource
from strawgrid.weights.surrogates import Surrogates

# Part of the key. Raise it when a reader, a filter or a surface gives other values.
_METHOD_VERSION = 5
# Files beside a shapefile or a raster that change what it means.
_SIDECARS = (".dbf", ".prj", ".cpg", ".tfw", ".xml")


def content_key(
    country: Country, regions: gpd.GeoDataFrame, grid: Grid, year: int, surrogates: Surrogates
) -> str:
    """A digest of the inputs. Files count by name and content, and not by folder or date."""
    fires = surrogates.fires
    classes = None
    if surrogates.land.classes is not None:
        classes = parse_crop_classes(surrogates.land.classes)
    rasters = [each.source for each in (surrogates.land, *surrogates.crop_maps.values())]
    crops = list(surrogates.crop_maps)
    settings = (
        classes,
        crops,
        surrogates.method,
        year,
        fires.limits,
        fires.statement,
        fires.is_shared,
    )
    parts = [
        (_METHOD_VERSION, settings, grid.shape, grid.transform[:6], grid.crs.to_wkt()),
        list(regions["region"]),
        *shapely.to_wkb(regions.geometry.to_numpy()),
        *_contents(
            [SHARES, *filter(None, [country.mask]), *(country.fires.files if country.fires else [])]
        ),
        *_of_fires(fires.source),
        *(part for raster in rasters for part in _of_raster(raster)),
    ]
    digests = (hashlib.sha256(p if isinstance(p, bytes) else repr(p).encode()) for p in parts)
    return hashlib.sha256(b"".join(digest.digest() for digest in digests)).hexdigest()


def _of_fires(source: FireSource | None) -> Iterator[object]:
    if source is None or is_word(source, "none") or is_word(source, BUILT_IN):
        yield is_word(source, BUILT_IN)
        return
    for item in [source] if isinstance(source, str | os.PathLike | pd.DataFrame) else source:
        if isinstance(item, pd.DataFrame):
            is_spatial = isinstance(item, gpd.GeoDataFrame)
            yield (item.to_wkb() if is_spatial else item).to_csv(), str(is_spatial and item.crs)
        else:
            yield from _contents(fire_files(item))


def _of_raster(source: LandCoverSource | None) -> Iterator[object]:
    label, legend = (None, None) if source is None else split_legend(source)
    if label is None or label in ("none", BUILT_IN, BUILT_IN_MASK):
        yield label or "none", legend
    else:
        yield split_layer(label)[1], legend
        yield from _contents([f for path in raster_files(label) for f in files_read_by_gdal(path)])


def _contents(paths: Sequence[Path]) -> Iterator[object]:
    for path in paths:
        beside = sorted(path.parent.glob(f"{glob.escape(path.stem)}.*"))
        for each in [path, *(other for other in beside if other.suffix.lower() in _SIDECARS)]:
            with each.open("rb") as file:
                yield each.name, hashlib.file_digest(file, "sha256").hexdigest()
