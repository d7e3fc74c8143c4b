"""The coefficients of risk, health and cost. The defaults are Li et al. 2017's, for China."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

from strawgrid.errors import InputError, choose


@dataclass(frozen=True)
class Coefficients:
    """A `_percent` is the rise in cases for 10 µg/m³ of PM2.5, and a `_se` its standard error.
    A `_rate` is cases per person and year."""

    acceptable_risk: float = 1e-6
    # Xie et al. 2009, China Environ. Sci. 29, 1034: 0.19 to 0.62 % with 95 % confidence.
    deaths_percent: float = 0.40
    deaths_se: float = (0.62 - 0.19) / 3.92
    # Aunan and Pan 2004, Sci. Total Environ. 329, 3.
    respiratory_percent: float = 1.2
    respiratory_se: float = 0.2
    cardiovascular_percent: float = 0.7
    cardiovascular_se: float = 0.2
    bronchitis_percent: float = 4.4
    bronchitis_se: float = 0
    # The µg/m³ that the three illnesses' percentages are for. The paper's cases need 1.
    illness_per_ug_m3: float = 10
    deaths_rate: float = 7.15e-3
    # 5,071,523 admissions among 1,347.89 million people, 39 % of them respiratory.
    respiratory_rate: float = 5_071_523 / 1_347.89e6 * 0.39
    cardiovascular_rate: float = 5_071_523 / 1_347.89e6 * 0.61
    bronchitis_rate: float = 0.138
    years_lost: float = 18
    income_growth: float = 0.077
    discount_rate: float = 0.08
    cny_per_usd: float = 6.31
    respiratory_usd: float = 632.2
    cardiovascular_usd: float = 1223.4
    bronchitis_usd: float = 948.6

    @property
    def years_of_income(self) -> float:
        """What a death costs, in years of today's GDP per head."""
        ratio = (1 + self.income_growth) / (1 + self.discount_rate)
        return sum(ratio**year for year in range(1, round(self.years_lost) + 1))


def read_coefficients(items: Iterable[str] | None) -> Coefficients:
    """From items such as `deaths_percent=0.6`."""
    names = [field.name for field in fields(Coefficients)]
    values = named_numbers(items or [], "--coefficients", "deaths_percent=0.6")
    given = {
        choose("A name in --coefficients", name, names): value for name, value in values.items()
    }
    for name, value in given.items():
        highest = (
            1
            if name.endswith(("_rate", "_growth", "_risk"))
            else 120
            if name == "years_lost"
            else 1e12
        )
        if not 0 <= value <= highest or (not value and "_per_" in name):
            raise InputError(
                f"The coefficient {name} cannot be {value:g}. Give a number from 0 to {highest:g}"
                + ", as 0.05 for 5 %" * (highest == 1)
                + "."
            )
    return Coefficients(**given)


def named_numbers(items: Iterable[str], flag: str, example: str) -> dict[str, float]:
    pairs = [item.partition("=") for item in items]
    try:
        return {name.strip(): float(value) for name, _, value in pairs}
    except ValueError:
        raise InputError(
            f"{flag} cannot be {','.join(map(''.join, pairs))}. "
            f"Give names and numbers, as {example}."
        ) from None
