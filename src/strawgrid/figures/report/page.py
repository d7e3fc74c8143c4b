"""The page and its sections."""

import base64
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from strawgrid.analysis.box_model import highest_box
from strawgrid.common.account import Account, in_memory
from strawgrid.common.choices import SECTORS
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import Note, listing
from strawgrid.figures import words
from strawgrid.figures.report.explorer import explorer_of_years
from strawgrid.figures.report.methods import Statements, paragraph, reference
from strawgrid.figures.report.phrases import phrase
from strawgrid.summary.scene import Scene, shown_names
from strawgrid.version import __version__
from strawgrid.weights.screening.filters import FILTERS

_CAPTIONS = {
    "emissions": "Emission intensity over the period.",
    "seasons": "Emission intensity by the months of burning.",
    "months": "Emission intensity by month.",
    "regions": "Each region's emission by harvest, whenever its straw burns.",
    "scenarios": "Each region's emission under each scenario of burning rates.",
    "concentration": "The paper's box for whole harvests, in each cell on a fire day.",
    "concentration_regions": "The paper's box for each region and whole harvest.",
    "concentration_scenarios": "The paper's box for each region, under each scenario.",
    "fires": "The fires that were used, over the cropland.",
    "straw": "Dry straw by crop and harvest, before any is burnt.",
    "composition": "What each crop's fine particles are made of.",
    "range": "The range of each region's total, on the grid. It leaves out the error of placement.",
    "daily": "Each day's emission on the grid.",
    "trend": "Each year's emission.",
    "mean": "Mean emission intensity of the years.",
    "trend_regions": "Each year's emission by region.",
    "trend_crops": "Each year's emission by crop.",
    "months_by_years": "Each month's emission in each year.",
    "years": "Emission intensity of each year, on one scale.",
}


@dataclass(frozen=True, eq=False)
class Page:
    """What the report of one run and that of several years share. `scene` is the first year's."""

    scene: Scene
    language: str
    period: str
    pictures: Mapping[str, bytes]
    settings: Mapping[str, Any]
    ledger: pd.DataFrame
    sources: list[str]
    messages: list[str]
    statements: Statements
    has_overview: bool = False

    def say(self, text: str, *values: object) -> str:
        return phrase(self.language, text, *values)

    def write(
        self, path: Path, explorer: dict[str, Any] | None, own: Mapping[str, str], lead: str = ""
    ) -> None:
        """`own` are further sections, by their headings. `lead` stands under the totals."""
        scene, say = self.scene, self.say
        figures = [_figure(jpeg, say(_CAPTIONS[name])) for name, jpeg in self.pictures.items()]
        notes = [text for text in self.messages if isinstance(text, Note)]
        warnings = [text for text in self.messages if text not in notes]
        given = {
            name: _setting(value) for name, value in self.settings.items() if value is not None
        }
        place = self._place()
        sector = SECTORS[self.settings["sector"].casefold()]
        species = listing(map(words.formula, scene.species))
        opening = [
            "Emissions of {} from {} were estimated for {}, {}, with strawgrid {}.",
            species,
            sector,
            place,
            self.period,
            __version__,
        ]
        methods = paragraph([opening, *self.statements], self.language)
        in_english = _quiet(say("The messages are in English.")) * (self.language != "en")
        sections = {
            "Explore": explorer and self._explorer(explorer),
            "Warnings": warnings and in_english + _list(warnings, "warnings"),
            "Notes": notes and in_english + _list(notes, "notes"),
            **own,
            "Figures": "\n".join(figures[1:]),
            "Methods": f"<p>{escape(methods)}</p>",
            "Sources to cite": _list(self.sources, as_html=reference),
            "Settings": _table(
                pd.Series(given, name=say("Value")).to_frame(), "settings", say("Setting")
            ),
        }
        parts = [
            (f"part-{name.lower().replace(' ', '-')}", say(name), body)
            for name, body in sections.items()
            if body
        ]
        links = "".join(f'<a href="#{key}">{heading}</a>' for key, heading, _ in parts)
        totals = self.ledger.groupby("species", sort=False)["gridded_kg"].sum().head(12)
        tiles = "".join(
            f"<div>{escape(words.formula(name))}<b>{words.mass(kg)}</b></div>"
            for name, kg in totals.items()
        )
        if self.has_overview:
            links += f'<a href="../report.html">{say("All years")}</a>'
        subject = say(SECTORS[self.settings["sector"].casefold()].capitalize())
        template, script = (
            Path(__file__).with_suffix(kind).read_text(encoding="utf-8")
            for kind in (".html", ".js")
        )
        page = Template(template).substitute(
            language=self.language,
            title=escape(", ".join(filter(None, [subject, place, self.period]))),
            subtitle=escape(
                say(
                    "Scenario {}; regions: {}; {} × {} cells. The totals are those on the grid "
                    "and in "
                    "the period. Made by strawgrid {}.",
                    scene.scenario,
                    len(scene.regions),
                    *scene.grid.shape[::-1],
                    __version__,
                )
                + f" {words.say(self.language, scene.caveat)}." * bool(scene.caveat)
            ),
            contents=f'<nav aria-label="{say("Contents")}">{links}</nav>',
            opening=f'<div class="tiles">{tiles}</div>{self._countries()}{lead}'
            + "".join(figures[:1]),
            sections="\n".join(
                f'<h2 id="{key}">{heading}</h2>\n{body}' for key, heading, body in parts
            ),
            script=script,
        )
        path.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")

    def _place(self) -> str:
        scene = self.scene
        is_country = scene.country.iso3 or scene.country.members
        is_at_home = is_country and scene.country.holds(scene.regions.geometry.to_numpy())
        is_whole = scene.neighbours is None and self.settings["regions"] is None
        if is_at_home and is_whole and len(scene.regions) >= 0.8 * len(scene.country.divisions()):
            return self.say(scene.country.name)
        return listing(shown_names(scene.regions, self.language), 4)

    def _countries(self) -> str:
        """The totals by country, with which a report of several leads."""
        names = {each.iso3: each.name for each in self.scene.country.members}
        if not names:
            return ""
        kg = self.ledger.pivot_table("gridded_kg", "country", "species", "sum", sort=False)
        kg = kg.sort_values(self.scene.main_species, ascending=False).iloc[:, :12]
        size, unit = words.mass_unit(kg[kg.columns[0]].max() / 10)
        table = (kg / size).rename(index=names, columns=lambda n: f"{words.formula(n)} ({unit})")
        return _table(table, "countries", self.say("Country"), sortable=True)

    def _explorer(self, data: dict[str, Any]) -> str:
        say, hint = self.say, self.say("Point at the map to read a value. A click holds it.")
        # So that no name can end the script's element.
        text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
        shown, held = len(data["species"]), len(self.scene.species)
        limits = []
        if data["stride"] > 1:
            limits.append(say("Each square is {} × {} cells of the grid.", *[data["stride"]] * 2))
        if unit := data.get("addedTo"):
            limits.append(say("The run's steps are added up to {}s here.", say(unit)))
        if shown < held:
            limits.append(say("Only the first {} of the {} species are shown.", shown, held))
        return (
            f'<div class="explorer" data-whole="{say("Whole period")}" data-cell="{say("Cell")}" '
            f'data-held="{say("Held. Click again to let go.")}">'
            f'<div class="controls"><label>{say("Species")} <select></select></label>'
            f'<label class="time">{say("Step")} <input type="range" min="0" value="0"></label>'
            f'<button class="previous" aria-label="{say("Previous step")}">&lt;</button>'
            f'<button class="next" aria-label="{say("Next step")}">&gt;</button><output></output>'
            f'<label>{say("Region")} <select class="region"></select></label>'
            '</div><canvas></canvas><div class="key"></div>'
            f'<p class="reading" aria-live="polite">{hint}</p>'
            + _quiet(" ".join(limits)) * bool(limits)
            + f'<script type="application/json">{text}</script></div>'
        )


def write_report(
    path: Path, page: Page, emissions: Emissions, explorer: dict[str, Any], account: Account
) -> None:
    say = page.say
    ledger = page.ledger.groupby("species", sort=False).sum(numeric_only=True).filter(like="_kg")
    size, unit = words.mass_unit(ledger["input_kg"].median())
    headings = {
        name: f"{say(name[:-3].replace('_', ' ').capitalize())} ({unit})" for name in ledger
    }
    whose = (
        "Of the whole year and whole regions."
        + " A count table was filtered when it was made." * emissions.weights.from_counts
    )
    sections = {
        "Regions": _quiet(
            say(
                "Masses are those on the grid and in the period. Concentrations are the "
                "paper's box for a whole harvest, on a fire day. Choose a heading to sort."
            )
        )
        + _table(_regions(page.scene, page.language), "regions", say("Region"), sortable=True),
        "Mass balance": _table(
            (ledger / size).rename(index=words.formula, columns=headings), "ledger", say("Species")
        ),
        "Fires": _table(_fires(emissions.fire_tally, say), "fires", say("Fires"))
        + _quiet(say(whose))
        + _quiet(words.say(page.language, "The fires are a mean of several years") + ".")
        * page.scene.has_mean_fires,
        "How the inputs were read": "".join(
            f"<h3>{escape(source)}</h3>"
            + _list(f"{name.capitalize()}: {fact}" for name, fact in facts.items())
            for source, facts in account.items()
        ),
    }
    scene = page.scene
    value, region, dates = highest_box(emissions, scene.main_species, scene.mixing_height)
    lead = say(
        "Highest box-model {}, a screening figure: {} µg m⁻³ in {}, {}.",
        words.formula(scene.main_species),
        f"{value:.3g}",
        shown_names(scene.regions, page.language).get(region, region),
        dates,
    )
    page.write(path, explorer, sections, f"<p>{escape(lead)}</p>")


def write_years_report(path: Path, page: Page, scenes: Sequence[Scene]) -> None:
    main = page.scene.main_species
    by_year = pd.DataFrame({str(s.year): s.gridded[s.species[:12]].sum() for s in scenes}).T
    by_region = pd.DataFrame(
        {str(s.year): s.gridded.groupby("region")[main].sum() for s in scenes}
    ).fillna(0.0)
    size, unit = words.mass_unit(by_year[main].max() / 10)
    links = " ".join(f'<a href="{s.year}/report.html">{s.year}</a>' for s in scenes)
    sections = {
        "Years": _table(
            (by_year / size).rename(columns=lambda name: f"{words.formula(name)} ({unit})"),
            "years",
            page.say("Year"),
        )
        + f"<p>{page.say('Report')}: {links}</p>",
        "Regions": _quiet(f"{words.formula(main)} ({unit})")
        + _table(
            (by_region / size).rename(index=shown_names(page.scene.regions, page.language)),
            "regions",
            page.say("Region"),
            sortable=True,
        ),
    }
    page.write(
        path,
        explorer_of_years(scenes, page.language) if "years" in page.pictures else None,
        sections,
    )


def _setting(value: object) -> str:
    items = value if isinstance(value, list | tuple) else [value]
    return ", ".join(
        str(item) if isinstance(item, str | int | float) else in_memory(item) for item in items
    )


def _quiet(text: str) -> str:
    return f'<p class="quiet">{escape(text)}</p>'


def _figure(jpeg: bytes, caption: str) -> str:
    url = f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"
    image = f'<img src="{url}" alt="{escape(caption)}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def _regions(scene: Scene, language: str) -> pd.DataFrame:
    main = scene.main_species
    name, kg = words.formula(main), scene.by_region(main, "emission", "season")
    total = kg.sum(axis=1)
    size, unit = words.mass_unit(total.max())
    columns = {f"{name} ({unit})": total / size}
    columns[f"{name} (t km⁻²)"] = total / 1e3 / scene.totals.groupby("region")["area_km2"].first()
    if 1 < kg.shape[1] <= 3:
        columns |= {
            f"{words.harvest(language, season)} ({unit})": kg[season] / size for season in kg
        }
    by_season = scene.by_region(main, "concentration", "season")
    columns |= {
        f"{words.harvest(language, season)} (µg m⁻³)": by_season[season] for season in by_season
    }
    table = pd.DataFrame(columns).loc[total.sort_values(ascending=False).index]
    return table.rename(index=shown_names(scene.regions, language))


def _fires(tally: dict, say: Callable[..., str]) -> pd.DataFrame:
    dropped = {
        say("Dropped: {}", say(text)): tally["dropped"][key] for key, text in FILTERS.items()
    }
    counts = pd.Series({say("Read"): tally["read"], **dropped, say("Used"): tally["used"]})
    return counts.round().astype(int).to_frame(say("Number"))


def _list(items: Iterable[str], kind: str = "", as_html: Callable[[str], str] = escape) -> str:
    return f'<ul class="{kind}">' + "".join(f"<li>{as_html(item)}</li>" for item in items) + "</ul>"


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
