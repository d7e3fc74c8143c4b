"""One fire in two files, as in FIRMS's archive and its near-real-time data."""

import numpy as np

from strawgrid.readers.fires.detections import SENSORS

# Under half a pixel, and a little over one granule.
_DEGREES, _SECONDS = {"MODIS": 0.004, "VIIRS": 0.0015}, 360


def align_copies(columns: dict[str, np.ndarray]) -> None:
    """Give each copy the place and time that an earlier file has, so that it counts as repeated."""
    seconds = columns["utc"].view(np.int64)
    starts = np.flatnonzero(np.diff(columns["file"], prepend=-1, append=-1))
    axes = (columns["lon"], columns["lat"], seconds)
    reach = np.array([0.01, 0.01, _SECONDS])
    lows, highs = (
        np.column_stack([end.reduceat(axis, starts[:-1]) for axis in axes])
        for end in (np.minimum, np.maximum)
    )
    sensors = columns["sensor"][starts[:-1]]
    for later in range(1, len(lows)):
        degrees = _DEGREES.get(SENSORS[sensors[later]] or "MODIS")
        if degrees is None:
            continue
        low, high = np.maximum(lows[:later], lows[later]), np.minimum(highs[:later], highs[later])
        meets = (low <= high + reach).all(axis=1) & (sensors[:later] == sensors[later])
        for earlier in np.flatnonzero(meets):
            box = low[earlier] - reach, high[earlier] + reach
            first, second = (
                _timed_within(columns, starts[n], starts[n + 1], *box) for n in (earlier, later)
            )
            if len(first) and len(second):
                _align(columns, first, second, np.array([degrees, degrees, _SECONDS]))


def _points(columns: dict[str, np.ndarray], rows: np.ndarray | slice) -> np.ndarray:
    return np.c_[columns["lon"][rows], columns["lat"][rows], columns["utc"][rows].view(np.int64)]


def _timed_within(
    columns: dict[str, np.ndarray], start: int, end: int, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    points = _points(columns, slice(start, end))
    has_time = points[:, 2] % 86_400 > 1
    return start + np.flatnonzero(has_time & ((points >= low) & (points <= high)).all(axis=1))


def _align(
    columns: dict[str, np.ndarray], first: np.ndarray, second: np.ndarray, reach: np.ndarray
) -> None:
    from scipy.spatial import KDTree  # slow to load

    tree = KDTree(_points(columns, first) / reach)
    gap, nearest = tree.query(
        _points(columns, second) / reach, p=np.inf, distance_upper_bound=1.001
    )
    is_copy = np.isfinite(gap)
    for name in ("lon", "lat", "utc"):
        columns[name][second[is_copy]] = columns[name][first[nearest[is_copy]]]
