"""The settings of the blend."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# The share of a weight for each Gaussian's σ in days.
DayMix = Mapping[float, float]
SAME_DAY: DayMix = {0: 1}


@dataclass(frozen=True)
class Blend:
    """
    Attributes
    ----------
    spread
        The share of a fire's weight for each Gaussian's σ in degrees. The rest stays.
    extra_fires
        What the cropland at large counts as.
    days
        How the weight of each σ in degrees, and under 0 that which stays, spreads in time.
    calendar_degrees, calendar_days, history_days
        Weight with no date follows a local calendar: how far that looks, and how it spreads this
        year's fires and other years'.
    region_fires, even
        In that calendar: what the whole region's calendar counts as, and
        the share that is even over the days.
    """

    spread: Mapping[float, float]
    extra_fires: float
    days: Mapping[float, DayMix] = field(default_factory=dict)
    calendar_degrees: float = 0.8
    calendar_days: DayMix = field(default_factory=lambda: {3: 1})
    history_days: DayMix = field(default_factory=lambda: {3: 0.2, 10: 0.2, 20: 0.6})
    region_fires: float = 2
    even: float = 0


# These and `history_fires` were chosen on the fires of China in 2016, 2019 and 2021.
_AROUND: DayMix = {0: 0.5, 1: 0.38, 3: 0.08, 10: 0.04}
_AT_THE_FIRE: DayMix = {0: 0.45, 1: 0.12, 3: 0.27, 10: 0.16}
BLEND = Blend(
    {0.1: 1 / 3, 0.8: 1 / 3}, 30, {0: _AT_THE_FIRE, 0.1: _AROUND, 0.8: _AROUND}, even=0.05
)
# What the other methods use to time the mass that no fire carries.
PLAIN = Blend({}, 0, region_fires=1e12)


def history_fires(this_year: float, other_years: float) -> float:
    """How many of this year's fires those of other years count as."""
    return 1.3 * (this_year + 1) ** 0.2 * other_years**0.5


# The months of the fires round a region count as this many of its own. It is our own choice: enough
# to time a region with a fire or two, and too few to move one with a hundred.
NEARBY_FIRES = 5
