"""report.html: one page that works offline."""

import base64
import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from strawgrid.common.account import Account
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import Note
from strawgrid.figures import words
from strawgrid.figures.scene import Scene
from strawgrid.version import __version__
from strawgrid.weights.screening.filters import FILTERS

_CAPTIONS = {
    "emissions": "Emission intensity over the period.",
    "seasons": "Emission intensity by season.",
    "months": "Emission intensity by month.",
    "regions": "Each region's emission by season.",
    "scenarios": "Each region's emission under each scenario of burning rates.",
    "concentration": "Box-model concentration in each cell on a fire day: a screening figure.",
    "concentration_regions": "Box-model concentration in each region by season.",
    "concentration_scenarios": "Box-model concentration in each region under each scenario.",
    "fires": "The fires that were used, over the cropland.",
    "straw": "Dry straw by crop and season, before any is burnt.",
    "composition": "What each crop's fine particles are made of.",
    "range": "The range of each region's total, on the grid. It leaves out the error of placement.",
    "daily": "Each day's emission, over whole regions.",
}


def write_report(
    path: Path,
    scene: Scene,
    emissions: Emissions,
    pictures: Mapping[str, bytes],
    listed: Mapping[str, Any],
    sources: list[str],
    messages: list[str],
    account: Account,
) -> None:
    ledger = (
        emissions.mass_balance.groupby("species", sort=False)
        .sum(numeric_only=True)
        .filter(like="_kg")
    )
    size, unit = words.mass_unit(ledger["input_kg"].median())
    headings = {name: f"{name[:-3].replace('_', ' ').capitalize()} ({unit})" for name in ledger}
    figures = [_figure(jpeg, _CAPTIONS[name]) for name, jpeg in pictures.items()]
    sector = str(emissions.attributes["sector"])
    rows, columns = scene.grid.shape
    given = {
        name: ", ".join(
            "a table in memory" if isinstance(item, pd.DataFrame) else str(item)
            for item in (v if isinstance(v, list | tuple) else [v])
        )
        for name, v in listed.items()
        if v is not None
    }
    page = Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8")).substitute(
        title=escape(f"{sector.capitalize()}, {words.period('en', *scene.dates)}"),
        subtitle=escape(
            f"Scenario {scene.scenario}; {len(scene.regions)} region"
            f"{'s' * (len(scene.regions) > 1)}; "
            f"{columns} × {rows} cells. The totals are those on the grid and in the period. "
            f"Made by strawgrid {__version__}."
        ),
        tiles="".join(
            f"<div>{escape(words.formula(name))}<b>{words.mass(kg)}</b></div>"
            for name, kg in ledger["gridded_kg"].head(12).items()
        ),
        first_figure="".join(figures[:1]),
        figures="\n".join(figures[1:]),
        warnings=_list([m for m in messages if not isinstance(m, Note)] or ["None."], "warnings"),
        notes=_list([m for m in messages if isinstance(m, Note)], "notes"),
        inputs="".join(
            f"<h3>{escape(source)}</h3>"
            + _list(f"{name.capitalize()}: {fact}" for name, fact in facts.items())
            for source, facts in account.items()
        ),
        regions=_table(_regions(scene), "regions", "Region", sortable=True),
        ledger=_table(
            (ledger / size).rename(index=words.formula, columns=headings), "ledger", "Species"
        ),
        fires=_table(_fires(emissions.fire_tally), "fires", "Fires")
        + '<p class="quiet">A count table was filtered when it was made.</p>'
        * emissions.weights.from_counts,
        settings=_table(pd.Series(given, name="Value").to_frame(), "settings", "Setting"),
        sources=_list(sources),
    )
    path.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")


def _figure(jpeg: bytes, caption: str) -> str:
    url = f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"
    image = f'<img src="{url}" alt="{escape(caption)}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def _regions(scene: Scene) -> pd.DataFrame:
    main = scene.main_species
    name, kg = words.formula(main), scene.by_region(main, "emission", "season")
    total = kg.sum(axis=1)
    size, unit = words.mass_unit(total.max())
    columns = {f"{name} ({unit})": total / size}
    columns[f"{name} (t km⁻²)"] = total / 1e3 / scene.totals.groupby("region")["area_km2"].first()
    if 1 < kg.shape[1] <= 3:
        columns |= {f"{season.capitalize()} ({unit})": kg[season] / size for season in kg}
    by_season = scene.by_region(main, "concentration", "season")
    columns |= {f"{season.capitalize()} (µg m⁻³)": by_season[season] for season in by_season}
    return pd.DataFrame(columns).loc[total.sort_values(ascending=False).index]


def _fires(tally: dict) -> pd.DataFrame:
    dropped = {f"Dropped: {text}": tally["dropped"][key] for key, text in FILTERS.items()}
    counts = pd.Series({"Read": tally["read"], **dropped, "Used": tally["used"]})
    return counts.round().astype(int).to_frame("Number")


def _list(items: Iterable[str], kind: str = "") -> str:
    return f'<ul class="{kind}">' + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def _table(table: pd.DataFrame, key: str, first: str, sortable: bool = False) -> str:
    def heading(text: str, is_number: bool) -> str:
        text = re.sub(r" (?=[^(]*\))", "\N{NO-BREAK SPACE}", text)  # a unit stays in one piece
        inner = f"<button>{escape(text)}</button>" if sortable else escape(text)
        return f'<th class="number">{inner}</th>' if is_number else f"<th>{inner}</th>"

    def cell(value: object) -> str:
        if not isinstance(value, int | float):
            return f"<td>{escape(str(value))}</td>"
        places = 0 if isinstance(value, int) or not value else 1 if abs(value) >= 10 else 2
        text = f"{value:.2g}" if 0 < abs(value) < 0.1 else f"{value:,.{places}f}"
        return f'<td class="number" data-value="{value}">{text}</td>'

    head = heading(first, False) + "".join(
        heading(str(name), table[name].dtype.kind in "if") for name in table
    )
    body = "\n".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in table.itertuples())
    return (
        f'<div class="scroll"><table id="{key}"><thead><tr>{head}</tr></thead>'
        + f"<tbody>\n{body}\n</tbody></table></div>"
    )
