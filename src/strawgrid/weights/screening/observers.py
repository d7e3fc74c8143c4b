"""How much a detection counts, given the satellites that watched its day and place.

An observer is MODIS (Terra and Aqua together), one satellite's VIIRS, or another kind of sensor.
"""

import numpy as np
import pandas as pd

from strawgrid.errors import InputError, listing, warn
from strawgrid.geometry.sphere import Floats
from strawgrid.readers.fires.detections import SATELLITES, SENSORS
from strawgrid.weights.screening.cover import watched

# Cropland detections of Suomi NPP for each one of MODIS, from our own comparison of FIRMS files.
# India's and Pakistan's are of Punjab in October and November, from 2020 to 2024.
VIIRS_PER_MODIS = 4.9
_VIIRS_PER_MODIS_IN = {"CHN": 3.7, "IND": 4.1, "PAK": 5.4, "UKR": 3.0}
_MODIS, _VIIRS, _GEOSTATIONARY = map(SENSORS.index, ("MODIS", "VIIRS", "geostationary"))
_GEOSTATIONARY_PIXEL_DEGREES = 0.02


def observer_names(fires: pd.DataFrame) -> list[str]:
    pairs = (divmod(code, len(SATELLITES)) for code in _present(_observers(fires)))
    return [f"{SENSORS[sensor]} {SATELLITES[satellite]}".strip() for sensor, satellite in pairs]


def evened(fires: pd.DataFrame, iso3: str) -> Floats | None:
    """A factor for each detection, such that no day or place gains by having more observers.

    The result is in detections of the observer that sees least. None if all factors are 1.
    """
    codes = _observers(fires)
    present = _present(codes)
    is_geostationary = fires["sensor"].to_numpy() == _GEOSTATIONARY
    if len(present) < 2 and not is_geostationary.any():
        return None
    if len(present) > 1 and (fires["sensor"] > _VIIRS).any():
        warn(
            "It is not known how many fires a geostationary satellite or Landsat sees for each one "
            "of MODIS. They are taken to see as many. Check the result against a run without them."
        )
    lon, lat, dates = (fires[name].to_numpy() for name in ("lon", "lat", "date"))
    seen_by_all = np.zeros(len(fires))
    for code in present:
        is_own = codes == code
        covers = is_own | watched(fires[is_own], lon, lat, dates)
        seen_by_all += covers * _sensitivity(code, iso3)
    factors = min(_sensitivity(code, iso3) for code in present) / seen_by_all
    if is_geostationary.any():
        # Such a list has one fire every ten minutes, for as long as it burns.
        pixel = [
            np.rint(axis / _GEOSTATIONARY_PIXEL_DEGREES)[is_geostationary] for axis in (lon, lat)
        ]
        rows = pd.Series(factors[is_geostationary]).groupby([*pixel, dates[is_geostationary]])
        factors[is_geostationary] /= rows.transform("size").to_numpy()
    return factors


def modis_per_fire(fires: object, iso3: str) -> float:
    """The MODIS detections that one of these fires stands for, after they are evened."""
    if not isinstance(fires, pd.DataFrame) or fires.empty:
        return 1.0
    if (fires["sensor"] > _VIIRS).any():
        raise InputError(
            "The mass can follow the number of fires only from MODIS or VIIRS, and --fires has "
            f"{listing(observer_names(fires))}. Leave out the other sensors."
        )
    return 1 / min(_sensitivity(code, iso3) for code in _present(_observers(fires)))


def warn_of_a_mix(fires: pd.DataFrame, method: str) -> None:
    if len(names := observer_names(fires)) > 1:
        warn(
            f"The fires mix {' and '.join(names)}. --weights {method} counts every detection "
            "alike, so the places and dates that more satellites cover get more of the mass. "
            "--weights blend allows for that."
        )


def _observers(fires: pd.DataFrame) -> np.ndarray:
    """Fires of no named sensor are taken as MODIS's."""
    sensor = np.maximum(fires["sensor"].to_numpy(), _MODIS)
    return sensor * len(SATELLITES) + fires["satellite"].to_numpy()


def _present(codes: np.ndarray) -> list[int]:
    return sorted(map(int, pd.unique(codes)))


def _sensitivity(code: int, iso3: str) -> float:
    if code // len(SATELLITES) == _VIIRS:
        return _VIIRS_PER_MODIS_IN.get(iso3, VIIRS_PER_MODIS)
    return 1.0
