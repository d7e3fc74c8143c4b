"""Choosing and getting the FIRMS files that an area and some dates need."""

import csv
import math
import os
import shutil
import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from strawgrid.common.progress import progress
from strawgrid.errors import InputError
from strawgrid.geometry.grid import Bounds
from strawgrid.storage.atomic import whole_file
from strawgrid.storage.download import (
    FIRMS_SERVER,
    HOW_TO_GET_A_KEY,
    NotOnServer,
    download,
    fetch,
    firms_name,
)

_DAY = timedelta(days=1)
_FIRST_DAY = date(2000, 11, 1)
_API_SATELLITES = ("MODIS", "VIIRS_SNPP", "VIIRS_NOAA20", "VIIRS_NOAA21")
_KEYLESS = {
    "modis-c6.1": "MODIS_C6_1",
    "noaa-20-viirs-c2": "J1_VIIRS_C2",
    "noaa-21-viirs-c2": "J2_VIIRS_C2",
}
_DAYS_IN_A_CALL = 5
# Near-real-time rows come within 3 hours, and some are withdrawn within 6.
_SETTLING = timedelta(hours=6)
# A little under NASA's limit of 5,000 in ten minutes.
_MOST_TRANSACTIONS, _WINDOW_S = 4_500, 600


@dataclass
class Fetched:
    """`spans` are the first and last local dates that the `files` cover whole."""

    files: list[Path] = field(default_factory=list)
    spans: list[tuple[date, date]] = field(default_factory=list)
    is_cut_to_box: bool = False


class Firms:
    """The server, and the folder in which its files are kept."""

    def __init__(self, folder: Path, timeout: float = 60, now: datetime | None = None) -> None:
        self._folder, self._timeout = folder, timeout
        self._now = now or datetime.now(UTC).replace(tzinfo=None)
        self._server = os.environ.get("FIRMS_SERVER", FIRMS_SERVER).rstrip("/")
        self._key = os.environ.get("FIRMS_MAP_KEY", "").strip()
        if self._key and not (self._key.isascii() and self._key.isalnum()):
            raise InputError(f"FIRMS_MAP_KEY must hold only letters and digits. {HOW_TO_GET_A_KEY}")
        self._calls: deque[tuple[float, int]] = deque()

    def fires(
        self,
        countries: Sequence[str],
        box: Bounds,
        first: date,
        last: date,
        margin: timedelta = timedelta(),
    ) -> Fetched:
        """`countries` are as FIRMS names them, and `first` and `last` are local dates.

        The `margin` is added at each end, as far as it needs no other file.
        """
        # A local day ends last at the western edge.
        last_whole = (self._now - _SETTLING + timedelta(hours=box[0] / 15)).date() - _DAY
        if first > last_whole or last < _FIRST_DAY:
            raise InputError(
                f"FIRMS has whole days from {_FIRST_DAY} to {last_whole}, and none from {first} to "
                f"{last}. Change the dates, or leave out the download."
            )
        fetched = Fetched()
        wanted = []
        for year in range(max(first, _FIRST_DAY).year, min(last, last_whole).year + 1):
            start, end = max(date(year, 1, 1), _FIRST_DAY), date(year, 12, 31)
            if year < self._now.year and (files := self._yearly(countries, year)):
                fetched.files += files
                fetched.spans.append((start, end))
            else:
                wanted += [max(first, start), min(last, last_whole, end)]
        if wanted:
            span = min(wanted), max(wanted)
            if self._key:
                start = max(span[0] - margin, date(span[0].year, 1, 1), _FIRST_DAY)
                span = start, min(span[1] + margin, date(span[1].year, 12, 31), last_whole)
            fetched.files += (
                self._by_area(box, *span) if self._key else self._last_week(box, span[0])
            )
            fetched.spans.append(span)
            fetched.is_cut_to_box = bool(self._key)
        return fetched

    def _yearly(self, countries: Sequence[str], year: int) -> list[Path]:
        """MODIS, and one VIIRS that flew all year. A country with no detection has no file."""
        sensors = ["modis"]
        if year > 2012:
            sensors.append("viirs" if year <= 2018 else "noaa20")
        names = [firms_name(country, year, sensor) for country in countries for sensor in sensors]
        files = []
        for name in progress(names, f"Fires of {year}", "file"):
            target = self._folder / Path(name).name
            try:
                if not target.exists():
                    download(f"{self._server}/data/country", name, target, self._timeout)
                files.append(target)
            except NotOnServer:
                continue
        return files

    def _last_week(self, box: Bounds, first: date) -> list[Path]:
        week_starts = datetime.combine(self._now.date() - 7 * _DAY, datetime.min.time())
        earliest = (week_starts + timedelta(hours=box[2] / 15, seconds=-1)).date() + _DAY
        if first < earliest:
            raise InputError(
                f"FIRMS has no yearly file for {first} yet, and without a key it gives only the "
                f"days from {earliest}. {HOW_TO_GET_A_KEY}"
            )
        files = []
        for folder, prefix in progress(_KEYLESS.items(), "Fires of the last week", "file"):
            # The server renews them every hour.
            target = self._folder / f"{prefix}_7d_at_{self._now:%Y%m%d_%H}.csv"
            url = f"{self._server}/data/active_fire/{folder}/csv/{prefix}_Global_7d.csv"
            try:
                if not target.exists():
                    fetch(url, target, self._timeout)
                files.append(target)
            except NotOnServer:  # the satellite has ended
                continue
        if not files:
            raise InputError(f"FIRMS has no files of the last week. {HOW_TO_GET_A_KEY}")
        return files

    def _by_area(self, box: Bounds, first: date, last: date) -> list[Path]:
        """A file for each source. Standard data serve every day that has them."""
        offered = self._availability()
        # A local day lies in two days of UTC.
        days = [first + number * _DAY for number in range(-1, (last - first).days + 2)]
        files = []
        for satellite in _API_SATELLITES:
            left = [day for day in days if day <= self._now.date()]
            for source in (f"{satellite}_SP", f"{satellite}_NRT"):
                start, end = offered.get(source, (date.max, date.min))
                if served := [day for day in left if start <= day <= end]:
                    files.append(self._joined(source, box, served))
                    left = [day for day in left if day not in served]
        uncovered = [
            day for day in days[1:-1] if not any(a <= day <= b for a, b in offered.values())
        ]
        if uncovered:
            raise InputError(f"FIRMS has no data for {uncovered[0]}. Change --start or --end.")
        return files

    def _availability(self) -> dict[str, tuple[date, date]]:
        target = self._folder / "availability.txt"
        url = f"{self._server}/api/data_availability/csv/{self._key}/all"
        fetch(url, target, self._timeout, self._key, header=b"data_id")
        try:
            return {
                row[0]: (date.fromisoformat(row[1]), date.fromisoformat(row[2]))
                for row in csv.reader(target.read_text(encoding="utf-8").splitlines())
                if row and row[0].rpartition("_")[0] in _API_SATELLITES
            }
        except (ValueError, IndexError):
            raise InputError("FIRMS sent a damaged list of its dates. Try again later.") from None

    def _joined(self, source: str, box: Bounds, days: list[date]) -> Path:
        calls = [
            (part, days[start : start + _DAYS_IN_A_CALL])
            for part in _within_date_line(box)
            for start in range(0, len(days), _DAYS_IN_A_CALL)
        ]
        pieces = [self._piece(source, *call) for call in progress(calls, source, "call")]
        target = self._folder / f"{source}_{_text(box)}_{days[0]}_{days[-1]}.csv".replace(",", "_")
        with whole_file(target) as scratch, scratch.open("wb") as joined:
            for number, piece in enumerate(pieces):
                with piece.open("rb") as rows:
                    header = rows.readline()
                    if number == 0:
                        joined.write(header.rstrip())
                    joined.write(b"\n")
                    shutil.copyfileobj(rows, joined)
        return target

    def _piece(self, source: str, box: Bounds, days: list[date]) -> Path:
        """One call. It is kept, so that a stopped download goes on where it left off."""
        is_whole = days[-1] < (self._now - _SETTLING).date()
        name = f"{source}_{_text(box)}_{days[0]}_{len(days)}".replace(",", "_")
        target = self._folder / "pieces" / f"{name}.{'whole' if is_whole else 'unfinished'}"
        if not (is_whole and target.exists()):
            tiles = math.ceil((box[2] - box[0]) / 60) * math.ceil((box[3] - box[1]) / 60)
            self._wait_for(math.ceil(tiles * len(days) * (2 if "VIIRS" in source else 0.5)))
            path = f"{source}/{_text(box)}/{len(days)}/{days[0]}"
            url = f"{self._server}/api/area/csv/{self._key}/{path}"
            fetch(url, target, self._timeout, self._key)
        return target

    def _wait_for(self, transactions: int) -> None:
        while self._calls and sum(n for _, n in self._calls) + transactions > _MOST_TRANSACTIONS:
            time.sleep(max(self._calls.popleft()[0] + _WINDOW_S - time.monotonic(), 0))
        self._calls.append((time.monotonic(), transactions))


def _within_date_line(box: Bounds) -> Iterator[Bounds]:
    west, south, east, north = box
    for turn in (-360, 0, 360):
        if max(west + turn, -180) < min(east + turn, 180):
            yield max(west + turn, -180), south, min(east + turn, 180), north


def _text(box: Bounds) -> str:
    return ",".join(f"{edge:g}" for edge in box)
