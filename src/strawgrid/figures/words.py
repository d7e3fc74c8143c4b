"""A figure's text, in English or Chinese."""

import re
from collections.abc import Sequence

import numpy as np

from strawgrid.common.seasons import MONTH_NAMES, WHOLE_YEAR

_SUBSCRIPTS = str.maketrans("0123456789x", "₀₁₂₃₄₅₆₇₈₉ₓ")
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_IONS = {"K_ion": "K⁺", "Cl": "Cl⁻", "NH4": "NH₄⁺", "SO4": "SO₄²⁻", "NO3": "NO₃⁻"}
_ZONES = {
    "NPC": "North Plain",
    "NC": "Northeast",
    "PRD": "Pan-Pearl delta",
    "CC": "Centre",
    "WC": "West",
    "YRD": "Yangtze delta",
}
# fmt: off
_CHINESE = {
    "{} emission": "{}排放量", "{} emission intensity": "{}排放强度", "Change in {}": "{}变化量",
    "Box-model {}": "{}箱模型浓度", "{} fire days": "{}个焚烧日", "{} to {}": "{}至{}",
    "Zero": "零", "No data": "无数据", "No change": "无变化", "Cropland": "耕地比例",
    "Fires": "火点", "{} cropland fires": "{}个耕地火点", "Fires per cell": "每格火点数",
    "Straw, dry": "秸秆干重", "From estimated production": "产量为估算值",
    "Share of {}": "占{}比例", "{} a day": "{}日排放量",
    "Whole regions, all of {}": "{}年全年，完整区域", "On the grid, {}": "网格范围内，{}",
    "Run {}": "方案{}", "{}: {} on the grid": "{}：网格内{}", "{} a year": "{}年排放量",
    "{} harvest": "{}收获", "Crops that burn all year": "全年焚烧的作物", "Negligible": "可忽略",
    "Spring": "春季", "Winter": "冬季", "Mean of {}": "{}平均",
    "{}, each year from {} to {}": "{}，每年{}至{}",
    "The fires are a mean of several years": "火点为多年平均值",
    "Mean of several years": "多年平均",
    "Whole regions and years": "完整区域、全年",
    # Folders of 0.2.0 have this caveat.
    "A first estimate, uncertain by a factor of two or more": "初步估算，不确定性可达两倍或以上",
    "Burning rates of {} kept: no ban has any effect": "沿用{}年焚烧比例：假定禁烧无效",
    "Rates follow the MODIS fires, which miss small and evening ones":
        "焚烧比例随MODIS火点变化（漏检小火与傍晚火点）",
    "Barley": "大麦", "Sorghum": "高粱", "Sugarcane": "甘蔗", "Rapeseed": "油菜",
    "Other": "其他", "Other months": "其他月份",
    "Without the uncertainty of placement": "不含空间分配的不确定性",
    "2.5th percentile": "2.5%分位数", "97.5th percentile": "97.5%分位数",
    "Lowest scenario": "最低情景", "Highest scenario": "最高情景",
    "Summer": "夏季", "Autumn": "秋季", "Year": "全年", "Mean": "平均", "Custom": "自定义",
    "Wheat": "小麦", "Corn": "玉米", "Rice": "水稻", "Cotton": "棉花",
    "Soybean": "大豆", "All": "全部",
    "North Plain": "华北平原", "Northeast": "东北", "Pan-Pearl delta": "泛珠三角", "Centre": "中部",
    "West": "西部", "Yangtze delta": "长三角",
    **{name.capitalize(): f"{number}月" for number, name in enumerate(MONTH_NAMES, start=1)},
    **{name[:3].capitalize(): f"{number}月" for number, name in enumerate(MONTH_NAMES, start=1)},
}
# fmt: on


def say(language: str, text: str, *values: object) -> str:
    """Translate a phrase of ours, and fill in its values."""
    text = _CHINESE.get(text, text) if language == "zh" else text
    return text.format(*values) if values else text


def label(language: str, name: str, most: int = 18) -> str:
    """A season, crop, zone or scenario, or a user's own name, which stays as it is."""
    text = _ZONES.get(name) or (name.replace("_", " ").capitalize() if name.islower() else name)
    text = _CHINESE.get(text, text) if language == "zh" else text
    # A pair of dollar signs would be read as mathematics.
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def formula(species: str) -> str:
    """
    >>> formula("PM25"), formula("NOx"), formula("PM1_OC"), formula("SO4")
    ('PM₂.₅', 'NOₓ', 'PM₁ OC', 'SO₄²⁻')
    """
    text = species.replace("PM25", "PM2.5").replace("_", " ")
    lowered = re.sub(r"(?<=[A-Z])([\d.]+|(?<=NO)x)", lambda m: m[0].translate(_SUBSCRIPTS), text)
    return _IONS.get(species, lowered)


def unit(text: str) -> str:
    """
    >>> unit("kg m-2 s-1"), unit("t/km2")
    ('kg m⁻² s⁻¹', 't/km²')
    """
    return re.sub(
        r"(?<=[a-z])\^?(-?\d)\b", lambda power: power[1].translate(_SUPERSCRIPTS), text
    ).replace("ug", "µg")


def number(value: float) -> str:
    """
    >>> [number(value) for value in (0.005, -20, 5000, 2e-6)]
    ['0.005', '−20', '5000', '2×10⁻⁶']
    """
    if value and not 1e-4 <= abs(value) < 1e5:
        digit, power = f"{value:.1e}".replace(".0e", "e").split("e")
        return f"{digit}×10{str(int(power)).translate(_SUPERSCRIPTS)}".replace("-", "−")
    return f"{value:g}".replace("-", "−")


def mass_unit(kg: float) -> tuple[float, str]:
    units = ((1e9, "Tg"), (1e6, "Gg"), (1e3, "t"), (1.0, "kg"))
    return next((unit for unit in units if abs(kg) >= 5 * unit[0]), units[-1])


def mass(kg: float, largest: float = 0) -> str:
    """In the unit of the `largest`, unless that leaves no digits."""
    size, unit = mass_unit(largest if 0 < largest < 1e3 * kg else kg)
    text = f"{kg / size:,.0f}" if abs(kg) / size >= 100 else f"{kg / size:.3g}"
    return f"{text} {unit}".replace("-", "−")


def period(language: str, first: np.datetime64, last: np.datetime64) -> str:
    if str(first)[4:] == "-01-01" and str(last) == f"{str(first)[:4]}-12-31":
        return str(first)[:4]
    return str(first) if first == last else say(language, "{} to {}", first, last)


def years(language: str, spans: Sequence[tuple[np.datetime64, np.datetime64]]) -> str:
    """The years of several runs, and their dates if those are not whole years.

    >>> june = [np.array([f"{y}-06-01", f"{y}-06-30"], "datetime64[D]") for y in (2016, 2020)]
    >>> years("en", june)
    '2016, 2020, each year from 06-01 to 06-30'
    """
    numbers = [int(str(first)[:4]) for first, _ in spans]
    text = ", ".join(map(str, numbers))
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        text = say(language, "{} to {}", numbers[0], numbers[-1])
    first, last = (str(date)[5:] for date in spans[0])
    if (first, last) == ("01-01", "12-31"):
        return text
    return say(language, "{}, each year from {} to {}", text, first, last)


def harvest(language: str, season: str) -> str:
    """The title of all that a harvest's straw emits, whenever it burns."""
    if season == WHOLE_YEAR:
        return say(language, "Crops that burn all year")
    return say(language, "{} harvest", label(language, season, 30))


def months(language: str, name: str, numbers: Sequence[int]) -> str:
    """The title of what burns in some months.

    >>> months("en", "autumn", (9, 10, 11)), months("en", "", (12, 1)), months("en", "june", (6,))
    ('Autumn (Sep–Nov)', 'Dec–Jan', 'June')
    """
    if len(numbers) == 1:
        return label(language, MONTH_NAMES[numbers[0] - 1])
    span = "–".join(
        say(language, MONTH_NAMES[n - 1][:3].capitalize()) for n in (numbers[0], numbers[-1])
    )
    return f"{label(language, name.partition(' (')[0])} ({span})" if name else span
