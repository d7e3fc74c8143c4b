"""The paragraph of methods, from the statements that a run recorded; and the references."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from strawgrid.errors import listing
from strawgrid.figures.report.phrases import phrase, translated

Statements = Sequence[Sequence[str]]

_TITLES = {
    "10.5194/acp-17-4957-2017": "Multi-pollutant emissions from the burning of major agricultural "
    "residues in China and the related health-economic effects",
    "10.5194/acp-17-14821-2017": "Open burning of rice, corn and wheat straws: primary emissions, "
    "photochemical aging, and secondary organic aerosol formation",
    "10.5194/acp-19-8523-2019": "Emission of trace gases and aerosols from biomass burning: an "
    "updated assessment",
    "10.1016/j.atmosenv.2017.08.063": "PM2.5 emissions and source profiles from open burning of "
    "crop residues",
    "10.4209/aaqr.2013.01.0031": "Emission of air pollutants from crop residue burning in India",
    "10.35097/989": "A global dataset for the production and usage of cereal residues",
    "10.7910/DVN/SWPENT": "Global spatially-disaggregated crop production statistics data for 2020",
    "10.5281/zenodo.5062513": "GGCMI Phase 3 crop calendar",
    "10.1080/15481603.2022.2079273": "Global crop calendars of maize and wheat in the framework of "
    "the WorldCereal project",
    "10.1111/j.1466-8238.2010.00551.x": "Crop planting dates: an analysis of global patterns",
    "10.5067/MODIS/MCD12C1.006": "MODIS/Terra+Aqua Land Cover Type Yearly L3 Global 0.05Deg CMG",
}


def paragraph(statements: Statements, language: str) -> str:
    sentences, scope = [], ""
    for wording, *values in statements:
        if wording == "{}:":  # it names the countries or the years for which the next one holds
            scope = f" ({values[0]})"
            continue
        text = phrase(language, wording, *(translated(language, value) for value in values))
        sentences.append(text[:-1] + scope + text[-1])
        scope = ""
    return ("" if language == "zh" else " ").join(sentences)


def of_all_years(by_year: Mapping[int, Statements]) -> list[list[str]]:
    """Each statement once. One that names its own year names all the years for which it holds."""
    years: dict[tuple[str | None, ...], list[int]] = {}
    for year, statements in by_year.items():
        scope: list[str] = []
        for statement in statements:
            if statement[0] == "{}:":  # it names the countries of the next statement
                scope = list(statement[1:])
                continue
            parts = (None if part == str(year) else part for part in statement)
            years.setdefault((listing(scope), *parts), []).append(year)
            scope = []
    merged = []
    for (countries, *parts_of_all), own in years.items():
        is_dated = len(own) == len(by_year) or None in parts_of_all
        if prefix := listing(filter(None, [countries, "" if is_dated else listing(own, 30)])):
            merged.append(["{}:", prefix])
        merged.append([listing(own, 30) if part is None else part for part in parts_of_all])
    return merged


def reference(text: str) -> str:
    """As HTML, with each DOI as a link, after the title of its work."""

    def linked(found: re.Match[str]) -> str:
        title = f"<i>{_TITLES[found[1]]}</i>, " if found[1] in _TITLES else ""
        return f'{title}<a href="https://doi.org/{found[1]}">doi:{found[1]}</a>'

    return re.sub(r"doi:(10\.[\w./-]*\w)", linked, escape(text))
