"""Getting a country's year of detections from NASA FIRMS."""

import http.client
import time
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

import platformdirs

from strawgrid.common.names import fold
from strawgrid.common.progress import progress
from strawgrid.errors import InputError, choose
from strawgrid.storage.atomic import whole_file

FIRMS_URL = "https://firms.modaps.eosdis.nasa.gov/data/country"
ATTEMPTS, FIRST_PAUSE_S = 4, 1.0

_FOLDERS = {
    "modis": ("modis", 2000),
    "viirs": ("viirs-snpp", 2012),
    "noaa20": ("viirs-jpss1", 2018),
}
_OTHER_NAMES = {
    "viirssnpp": "viirs",
    "snpp": "viirs",
    "viirsnoaa20": "noaa20",
    "viirsjpss1": "noaa20",
    "jpss1": "noaa20",
}
_HEADER = b"latitude,longitude,"
_BLOCK, _MOST_BYTES = 100_000, 5 * 10**9


def download_folder() -> Path:
    """`firecounts` where the working folder has one, and else the user's cache."""
    if Path("firecounts").is_dir():
        return Path("firecounts")
    return platformdirs.user_cache_path("strawgrid", appauthor=False, opinion=False)


def firms_name(country: str, year: int, sensor: str) -> str:
    """The file's path on the server.

    >>> firms_name("South Africa", 2019, "viirs")
    'viirs-snpp/2019/viirs-snpp_2019_South_Africa.csv'
    """
    sensor = _OTHER_NAMES.get(fold(sensor), fold(sensor))
    product, first = _FOLDERS[choose("--sensor", sensor, list(_FOLDERS))]
    if year < first:
        raise InputError(f"FIRMS has {sensor} from {first} on, not {year}. Change --year.")
    name = "_".join(country.split())
    if not name.replace("_", "").replace("-", "").replace("'", "").isalpha():
        raise InputError(f"The country cannot be {country!r}. Give its English name, as China.")
    return f"{product}/{year}/{product}_{year}_{name[0].upper()}{name[1:]}.csv"


def download(base_url: str, name: str, target: Path, timeout: float) -> None:
    """The file appears whole or not at all. Faults that may pass are tried again, a few times."""
    if not base_url.startswith(("https://", "http://")) or not timeout > 0:
        raise InputError(
            "--base-url must start with https:// or http://, and --timeout be above 0."
        )
    url = f"{base_url.rstrip('/')}/{urllib.parse.quote(name)}"
    for attempt in range(ATTEMPTS):
        time.sleep(FIRST_PAUSE_S * (2**attempt // 2))
        try:
            with whole_file(target) as scratch:
                _fetch(url, scratch, timeout)
            return
        except urllib.error.HTTPError as error:
            fault = f"{error.code} {error.reason}"
            if error.code < 500 and error.code not in (408, 429):
                raise InputError(
                    f"{url} gave {fault}. Check the country's English name and the year; FIRMS "
                    "has no file for the running year."
                ) from None
        except (
            urllib.error.URLError,
            http.client.HTTPException,
            TimeoutError,
            ConnectionError,
        ) as error:
            fault = str(getattr(error, "reason", error))
    raise InputError(
        f"{url} failed {ATTEMPTS} times, last with: {fault}. Try later, or get it with a browser."
    )


def _fetch(url: str, path: Path, timeout: float) -> None:
    with urllib.request.urlopen(url, timeout=timeout) as response, path.open("wb") as file:
        expected = int(response.headers.get("Content-Length", 0))
        start = response.read(len(_HEADER) + 200)
        if start and not start.startswith(_HEADER[: len(start)]):
            # FIRMS sends some errors as text, with the status of success.
            raise InputError(
                f"{url} sent no fire data but {start.decode(errors='replace')[:120]!r}."
            )
        size, last = file.write(start), start
        blocks = iter(lambda: response.read(_BLOCK), b"")
        for block in progress(blocks, "Downloading", "×100 kB", -(-expected // _BLOCK) or None):
            size, last = size + file.write(block), last[-1_000:] + block
            if size > _MOST_BYTES:
                raise InputError(
                    f"{url} sent over {_MOST_BYTES / 1e9:g} GB, which is no country's year."
                )
    rows = start.splitlines()[:1] + last.splitlines()[-1:]
    is_cut = not expected and not last.endswith(b"\n")
    if size < max(expected, len(_HEADER)) or is_cut or rows[0].count(b",") != rows[-1].count(b","):
        raise ConnectionError(f"it broke off after {size:,} bytes")
