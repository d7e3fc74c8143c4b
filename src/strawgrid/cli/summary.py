"""The text that closes a command."""

import sys
import textwrap
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from strawgrid.analysis.box_model import highest_box
from strawgrid.common.seasons import harvest_name
from strawgrid.emissions.emissions import Emissions
from strawgrid.errors import Note, listing
from strawgrid.geometry.footprint import footprint
from strawgrid.study.one_run import Run
from strawgrid.study.results import Results
from strawgrid.weights.screening.filters import FILTERS

_MOST_SPECIES = 12
_LEDGER_PARTS = {
    "input_kg": "input",
    "gridded_kg": "gridded",
    "outside_grid_kg": "outside grid",
    "outside_period_kg": "outside period",
    "removed_kg": "removed",
}


def run_summary(results: Results) -> str:
    inventory, emissions = results.inventory, results.emissions
    if "years" in results.record:
        totals = results.trend.pivot_table("mass_kg", "year", "species", "sum", sort=False)
        lines = _mass_table("Gridded", totals.iloc[:, :5].rename(index=str), most=len(totals))
        return "\n".join(
            [
                *lines,
                "",
                f"Written to {results.out}, with a folder for each year",
                *_file_lines(results.record["files"]),
            ]
        )
    regions = len(inventory.drop_duplicates(["country", "region"]))
    lines = [
        f"Inventory of {listing(inventory['year'].unique())}, scenario "
        f"{listing(inventory['scenario'].unique())}, "
        f"{regions} region{'s' * (regions > 1)}"
        + f"; {results.record['burning_rates']}"
        * bool(results.record["burning_rates"])
    ]
    if not isinstance(emissions, Emissions):
        totals = inventory.groupby("species", sort=False)[["mass_kg"]].sum()
        lines += ["", *_mass_table("Totals", totals.set_axis(["total"], axis=1))]
    else:
        lines += _grid_lines(emissions)
    lines.append("")
    if isinstance(emissions, Emissions) and (scene := results.scene) is not None:
        value, region, dates = highest_box(emissions, scene.main_species, scene.mixing_height)
        lines.append(
            f"Highest box-model {scene.main_species}, a screening figure: {_number(value)} ug/m3 "
            f"in {region}, {dates}"
        )
    lines += _peak_concentration(results.concentration)
    lines += ["", f"Written to {results.out}", *_file_lines(results.record["files"])]
    return "\n".join(lines)


def dry_run_summary(run: Run) -> str:
    """How each input was understood, and what the run would grid."""
    wrapper = textwrap.TextWrapper(96, "  ", "    ", break_long_words=False)
    lines = []
    for source, facts in run.log.account.items():
        lines += [source, *(wrapper.fill(f"{name}: {fact}") for name, fact in facts.items()), ""]
    return "\n".join([*lines, *_grid_lines(run.emissions)])


def _grid_lines(emissions: Emissions) -> list[str]:
    lines = []
    grid, ledger, steps = emissions.grid, emissions.mass_balance, len(emissions.time_bounds)
    bounds = grid.bounds if grid.is_lonlat else np.round(footprint(grid).bounds, 1)
    lines.append(
        f"Grid of {grid.shape[1]} x {grid.shape[0]} cells over "
        f"{','.join(f'{edge:.6g}' for edge in bounds)}; {steps} step{'s' * (steps > 1)}"
    )
    totals = ledger.groupby("species", sort=False)[list(ledger.filter(like="_kg"))].sum()
    lines += ["", *_mass_table("Mass balance", totals.rename(columns=_LEDGER_PARTS))]
    if ledger["country"].nunique() > 1:
        by_country = ledger.pivot_table("gridded_kg", "country", "species", "sum", sort=False)
        by_country = by_country.iloc[:, :4].sort_values(by_country.columns[0], ascending=False)
        lines += ["", *_mass_table("Gridded", by_country, rest="countries")]
    pools = ledger[ledger["input_kg"] > 0].drop_duplicates(["country", "region", "season"])
    methods = ", ".join(f"{name} {n}" for name, n in pools["method"].value_counts().items())
    lines += ["", f"Region-seasons by weighting: {methods or 'none'}"]
    lines += fire_summary(emissions.fire_tally)
    return lines


def _file_lines(names: list[str]) -> list[str]:
    """A folder with many files gets one line."""
    counts = Counter(name.split("/")[0] for name in names)
    lines = {}
    for name in names:
        top = name.split("/")[0]
        lines[f"  {top}/ ({counts[top]:,} files)" if counts[top] > 5 else f"  {name}"] = True
    return list(lines)


def fire_summary(tally: dict) -> list[str]:
    lines = [f"Fires: {tally['used']:,.0f} used of {tally['read']:,.0f} read"]
    dropped = [(round(tally["dropped"][key]), words) for key, words in FILTERS.items()]
    return lines + [f"  {number:>9,} {words}" for number, words in dropped if number]


def report(summary: str, messages: list[str]) -> None:
    notes = [text for text in messages if isinstance(text, Note)]
    print("\n\n".join(filter(None, [summary, warning_lines(notes, "note")])), flush=True)
    if warnings := [text for text in messages if text not in notes]:
        print(f"\n{warning_lines(warnings)}", file=sys.stderr)


def warning_lines(messages: Iterable[str], kind: str = "warning") -> str:
    wrapper = textwrap.TextWrapper(
        96, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(wrapper.fill(f"{kind}: {message}") for message in messages)


def _mass_table(
    title: str, totals_kg: pd.DataFrame, most: int = _MOST_SPECIES, rest: str = "species"
) -> list[str]:
    largest = totals_kg.iloc[:, 0].median()
    size, unit = (1e6, "Gg") if largest >= 1e6 else (1e3, "t") if largest >= 1e3 else (1, "kg")
    width = max(len(title) + 4, *(len(name) + 2 for name in totals_kg.index[:most]))
    lines = [f"{title}, {unit}".ljust(width) + "".join(f"{name:>16}" for name in totals_kg)]
    for name, row in totals_kg.head(most).iterrows():
        lines.append(f"  {name}".ljust(width) + "".join(f"{_number(kg / size):>16}" for kg in row))
    if len(totals_kg) > most:
        lines.append(f"  and {len(totals_kg) - most} more {rest}")
    return lines


def _number(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 10 else f"{value:.3g}"


def _peak_concentration(concentration: pd.DataFrame) -> list[str]:
    names = concentration["species"]
    rows = concentration[names == ("PM25" if (names == "PM25").any() else names.iloc[0])]
    peak = rows.loc[rows["concentration_ug_m3"].idxmax()]
    return [
        f"Highest {peak['species']} in the paper's box for a whole harvest: "
        f"{_number(peak['concentration_ug_m3'])} ug/m3 in {peak['region']} "
        f"({harvest_name(peak['season'])})"
    ]
