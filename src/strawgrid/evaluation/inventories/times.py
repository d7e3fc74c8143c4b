"""When each step of another inventory begins and ends."""

import re
from pathlib import Path

import netCDF4
import numpy as np

from strawgrid.errors import InputError, choose

_STEPS = {"hour": "h", "day": "D", "month": "M", "year": "Y"}
_DAY = np.timedelta64(1, "D")


def is_time(variable: netCDF4.Variable | None) -> bool:
    """By its units, or by its values: years, or numbers such as 20120608."""
    if variable is None:
        return False
    return " since " in str(getattr(variable, "units", "")) or plain_step(variable) is not None


def plain_step(variable: netCDF4.Variable) -> str | None:
    """`year`, `month` or `day`, for an axis of numbers that are written as dates."""
    if (
        " since " in str(getattr(variable, "units", ""))
        or np.dtype(variable.dtype).kind not in "iuf"
    ):
        return None
    values = np.asarray(variable[:], dtype=float)
    for step, scale in (("year", 1), ("month", 100), ("day", 10_000)):
        if values.size and ((values >= 1750 * scale) & (values < 2101 * scale)).all():
            return step
    return None


def _plain_dates(values: np.ndarray, step: str, path: Path) -> np.ndarray:
    texts = [f"{int(value)}0101"[:8] for value in values.ravel()]
    try:
        days = np.array([f"{t[:4]}-{t[4:6]}-{t[6:]}" for t in texts], dtype="datetime64[s]")
    except ValueError as error:
        raise InputError(
            f"The times of {path} look like dates, and one is none: {error}."
        ) from error
    seconds = np.rint(values.ravel() % 1 * 86_400) * (step == "day")
    return (days + seconds.astype("timedelta64[s]")).reshape(values.shape)


def decoded(values: np.ndarray, time: netCDF4.Variable, path: Path) -> np.ndarray:
    """In any CF calendar, by the real date of the same name."""
    if step := plain_step(time):
        return _plain_dates(np.asarray(values, dtype=float), step, path)
    unit, _, origin = str(time.units).partition(" since ")
    values, calendar = (
        np.asarray(values, dtype=float),
        str(getattr(time, "calendar", "standard")).lower(),
    )
    try:
        if months := {"month": 1, "year": 12}.get(unit.strip().lower().rstrip("s")):
            year, month = (int(part) for part in [*re.findall(r"\d+", origin), "1"][:2])
            whole = np.floor(values * months + 1e-6).astype(int) + (year - 1970) * 12 + month - 1
            return whole.astype("datetime64[M]").astype("datetime64[s]")
        dates = np.array(netCDF4.num2date(values, time.units, calendar), dtype=object).ravel()
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"The times of {path}, in {time.units!r}, cannot be read: {error}."
        ) from error
    parts = np.array(
        [(d.year, d.month, d.day, d.hour * 3_600 + d.minute * 60 + d.second) for d in dates]
    )
    month = ((parts[:, 0] - 1970) * 12 + parts[:, 1] - 1).astype("datetime64[M]")
    day = np.minimum(month + (parts[:, 2] - 1) * _DAY, month + 1 - _DAY)
    return (day + parts[:, 3].astype("timedelta64[s]")).reshape(values.shape)


def spans_of(stamps: np.ndarray, step: str | None, per: str | None, path: Path) -> np.ndarray:
    """For sorted, distinct stamps. `step` is what the user or the file says, and `per` the
    unit's."""
    gaps = np.diff(stamps) / _DAY
    if step is not None:
        return _whole(stamps, _STEPS[choose("--step", step, list(_STEPS))], path)
    if not len(gaps) and per in ("D", "M", "Y"):
        return _whole(stamps, per, path)
    for low, high, unit in ((360, 366, "Y"), (27, 32, "M"), (0.99, 1.01, "D")):
        if len(gaps) and low <= gaps.min() <= high:
            return _whole(stamps, unit, path)
    if not len(gaps) or gaps.min() > 32:
        which = f"stamps {gaps.min():g} days apart" if len(gaps) else f"one time stamp, {stamps[0]}"
        raise InputError(
            f"{path} has {which}, and does not say how long its step is. Set --step to "
            f"{', '.join(_STEPS)}."
        )
    lengths, counts = np.unique(np.diff(stamps), return_counts=True)
    usual = lengths[counts.argmax()]
    # Steps of 8 or 10 days are cut short, or drawn out, at the end of a month or a year.
    following = np.append(stamps[1:], stamps[-1] + usual)
    ends = np.where(following - stamps <= 1.4 * usual, following, stamps + usual)
    new_year = (stamps[-1].astype("datetime64[Y]") + 1).astype(ends.dtype)
    ends[-1] = min(ends[-1], new_year) if usual > _DAY else ends[-1]
    return np.column_stack([stamps, ends])


def less_releases(path: Path) -> str:
    """A file's name without the dates of its release and its creation, which are no period.

    >>> less_releases(Path("v8.1_FT2022_AP_PM2.5_2012_c20220101.nc"))
    'v8.1__AP_PM2.5_2012_.nc'
    """
    release = (
        r"(?i)(?<![a-z])(ft|[cvr]|ver|version|rel|release|created)-?(19|20)\d\d(-?\d\d){0,2}(?!\d)"
    )
    return re.sub(release, "", path.name)


def span_in_name(path: Path) -> np.ndarray | None:
    """The year, month or day for which a file with no times is named.

    >>> print(*span_in_name(Path("2012_06_agriculture_PM25.nc"))[0])
    2012-06-01T00:00:00 2012-07-01T00:00:00
    """
    rest = r"[-_]?(0[1-9]|1[0-2])(?:[-_]?([0-2]\d|3[01]))?|_([1-9])(?=_)"
    found = re.findall(rf"(?<!\d)(19[7-9]\d|20\d\d)(?:{rest})?(?!\d)", less_releases(path))
    if len(found) != 1:
        return None
    try:
        start = np.datetime64("-".join(part.zfill(2) for part in found[0] if part))
    except ValueError:
        return None
    return np.array([[start, start + 1]]).astype("datetime64[s]")


def _whole(stamps: np.ndarray, unit: str, path: Path) -> np.ndarray:
    starts = stamps.astype(f"datetime64[{unit}]")
    if len(np.unique(starts)) < len(starts):
        raise InputError(f"{path} has more than one time stamp in a step. Correct --step.")
    return np.column_stack([starts, starts + 1]).astype("datetime64[s]")
