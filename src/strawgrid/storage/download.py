"""Getting one file from NASA FIRMS."""

import errno
import http.client
import re
import sys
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

FIRMS_SERVER = "https://firms.modaps.eosdis.nasa.gov"
FIRMS_URL = f"{FIRMS_SERVER}/data/country"
HOW_TO_GET_A_KEY = (
    f"Get a free key at {FIRMS_SERVER}/api/map_key/, and put it in the environment variable "
    "FIRMS_MAP_KEY."
)
# NASA counts the transactions of ten minutes.
LIMIT_PAUSE_S, _MOST_WAITS = 60.0, 11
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


class NotOnServer(InputError):
    """The server has no such file."""


class _Refused(Exception):
    """FIRMS sends some errors as a line of text, even with the status of success."""


def download(base_url: str, name: str, target: Path, timeout: float) -> None:
    """One of the yearly files."""
    if not base_url.startswith(("https://", "http://")) or not timeout > 0:
        raise InputError(
            "--base-url must start with https:// or http://, and --timeout be above 0."
        )
    fetch(f"{base_url.rstrip('/')}/{urllib.parse.quote(name)}", target, timeout)


def fetch(url: str, target: Path, timeout: float, key: str = "", header: bytes = _HEADER) -> None:
    """The file appears whole or not at all. Faults that may pass are tried again, a few times.

    `key` is a part of the address that no message may show. A good reply starts with `header`.
    """

    def hidden(text: str) -> str:
        return text.replace(key, "<key>") if key else text

    failures = waits = 0
    while failures < ATTEMPTS:
        status, pause = 200, None
        try:
            with whole_file(target) as scratch:
                _fetch(url, scratch, timeout, header)
            return
        except urllib.error.HTTPError as error:
            status, pause = error.code, error.headers.get("Retry-After", "")
            said = error.read(200).decode(errors="replace").strip()
            fault = f"{status} {said if re.match('Invalid|Exceed', said) else error.reason}"
        except _Refused as error:
            fault = str(error)
        except (urllib.error.URLError, http.client.HTTPException, OSError) as error:
            if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EACCES):
                raise
            status, fault = 0, str(getattr(error, "reason", error))
        is_told_to_wait = "transaction limit" in fault or (pause or "").isdecimal()
        if is_told_to_wait and waits < _MOST_WAITS:
            waits += 1
            seconds = min(float(pause) if pause and pause.isdecimal() else LIMIT_PAUSE_S, 600)
            print(f"FIRMS asks to wait. Trying again in {seconds:g} s.", file=sys.stderr)
            time.sleep(seconds)
        elif "MAP_KEY" in fault:
            raise InputError(f"FIRMS does not accept the key in FIRMS_MAP_KEY. {HOW_TO_GET_A_KEY}")
        elif status == 200:
            raise InputError(hidden(f"{url} sent no fire data but {hidden(fault)[:120]!r}."))
        elif 0 < status < 500 and status not in (408, 429):
            raise (NotOnServer if status == 404 else InputError)(
                hidden(
                    f"{url} gave {fault}. Check the country's English name and the year. A year's "
                    "file appears late in the next year; for later dates, give --start and --end."
                )
            )
        else:
            failures += 1
            time.sleep(FIRST_PAUSE_S * 2 ** (failures - 1) * (failures < ATTEMPTS))
    raise InputError(
        hidden(
            f"{url} failed {ATTEMPTS} times, last with: {fault}. Check the network and try again, "
            "or get the fires from the FIRMS site with a browser and give them to --fires."
        )
    )


def _fetch(url: str, path: Path, timeout: float, header: bytes) -> None:
    with urllib.request.urlopen(url, timeout=timeout) as response, path.open("wb") as file:
        expected = int(response.headers.get("Content-Length", 0))
        start = response.read(len(header) + 200)
        if start and not start.startswith(header[: len(start)]):
            raise _Refused(start.decode(errors="replace"))
        size, last = file.write(start), start
        blocks = iter(lambda: response.read(_BLOCK), b"")
        for block in progress(blocks, "Downloading", "×100 kB", -(-expected // _BLOCK) or None):
            size, last = size + file.write(block), last[-1_000:] + block
            if size > _MOST_BYTES:
                raise InputError(
                    f"FIRMS sent over {_MOST_BYTES / 1e9:g} GB, which is no country's year."
                )
    rows = start.splitlines()[:1] + last.splitlines()[-1:]
    # The area API ends its last row without a line break.
    is_cut = not expected and not last.endswith(b"\n") and "/api/" not in url
    if size < max(expected, len(header)) or is_cut or rows[0].count(b",") != rows[-1].count(b","):
        raise ConnectionError(f"it broke off after {size:,} bytes")
