"""Taking the crop fires out of FINN's text file, which `fire_emis` reads.

Its header is DAY,POLYID,FIREID,GENVEG,LATI,LONGI,… in v2.5, as written by NCAR/finn's
finn2_calc_emissions_v25.pro.
"""

import gzip
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress, islice
from pathlib import Path
from typing import IO

import geopandas as gpd
import numpy as np

from strawgrid.errors import InputError
from strawgrid.geometry.locating import region_at
from strawgrid.readers.files.archives import starts_with
from strawgrid.readers.files.text import require_file
from strawgrid.storage.atomic import whole_file

_CROPLAND, _LINES_AT_ONCE = 9, 200_000
_COLUMNS = (b"GENVEG", b"LATI", b"LONGI")


def drop_crop_fires(source: Path, target: Path, regions: gpd.GeoDataFrame) -> tuple[int, int]:
    """Copy every other line as it is. Returns the number of fires read, and that dropped."""
    require_file(source)
    if target.exists():
        raise InputError(f"{target} is there already. Give --out a new file name.")
    read = dropped = 0
    try:
        with (
            _text_in(source) as file,
            whole_file(target) as scratch,
            scratch.open("wb") as copy,
        ):
            copy.write(header := file.readline())
            names = [name.strip(b' \t\r\n"\xef\xbb\xbf').upper() for name in header.split(b",")]
            if not set(_COLUMNS) <= set(names):
                raise InputError(
                    f"{source} lacks the columns GENVEG, LATI and LONGI. Give FINN's text file."
                )
            places = [names.index(name) for name in _COLUMNS]
            while block := list(islice(file, _LINES_AT_ONCE)):
                lines = [line for line in block if line.strip()]
                # Older files have Fortran's exponents, as 0.3D+02.
                rows = (
                    line.upper().replace(b"D", b"E").split(b",", max(places) + 1) for line in lines
                )
                cover, lat, lon = (
                    np.array([[float(row[n]) for n in places] for row in rows]).reshape(-1, 3).T
                )
                ours = cover == _CROPLAND
                ours[ours] = region_at((lon[ours] + 180) % 360 - 180, lat[ours], regions) >= 0
                copy.writelines(compress(lines, ~ours))
                read, dropped = read + len(lines), dropped + int(ours.sum())
    except InputError:
        raise
    except (
        ValueError,
        IndexError,
        EOFError,
        zlib.error,
        gzip.BadGzipFile,
        tarfile.TarError,
    ) as error:
        raise InputError(
            f"{source} is cut short or damaged after {read:,} fires ({error}). Get it again."
        ) from error
    return read, dropped


@contextmanager
def _text_in(source: Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """FINN's text comes plain, gzipped, or as the one file in a tar archive."""
    if not tarfile.is_tarfile(source):
        opened = gzip.open if starts_with(source, b"\x1f\x8b") else open
        with opened(source, "rb") as file:
            yield file
        return
    with tarfile.open(source) as archive:
        members = [each for each in archive if each.isfile() and Path(each.name).name[0] != "."]
        text = archive.extractfile(members[0]) if len(members) == 1 else None
        if text is None:
            raise InputError(
                f"{source} is a tar archive of {len(members)} files. Unpack it, and give FINN's "
                "text file."
            )
        yield text
