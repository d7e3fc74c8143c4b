"""Write the manual's lists of options and of the Python API from the code.

python scripts/make_reference.py
"""

import inspect
import re
from pathlib import Path

import strawgrid as sg
from strawgrid.common.options import GROUPS
from strawgrid.study.daily_box import DailyBox
from strawgrid.study.results import Results
from strawgrid.study.settings import OPTIONS

FOLDER = Path(__file__).resolve().parents[1] / "docs/reference"
MADE = "<!-- Made by scripts/make_reference.py. -->\n\n"
MEMBERS = {
    "Emissions": ("mass_balance", "time_bounds", "fields", "total", "split", "to_xarray"),
    "Grid": ("from_bounds", "bounds", "cell_area", "cell_lonlat", "cell_at"),
    "Results": ("mass_balance", "series", "trend", "years", "to_xarray", "sum_over"),
}
# A public name that no topic lists goes under the last.
TOPICS = {
    "Running a job": "run open_run Results check",
    "The inventory": "build_inventory read_emissions sector_inventory carry_rates read_factors "
    "derive_factors compare_factors",
    "Regions, grids and allocation": "china_provinces read_regions Grid read_grid make_weights "
    "Weights FireFilter allocate Emissions",
    "Files for models": "write_cf write_hemco write_wrfchem write_cmaq",
    "Figures": " ".join(sorted(name for name in sg.__all__ if name.startswith("plot_"))),
    "Concentrations, uncertainty and health": "daily_box DailyBox box_concentration "
    "estimate_uncertainty estimate_impacts",
    "Evaluation": "compare_inventories evaluate_skill evaluate_ratios reproduce",
    "Errors and warnings": "",
}


def options_page():
    lines = [
        f"{MADE}# Options\n",
        "Each option is a flag of the command line. With underscores for its hyphens, it is also a "
        "key of the TOML file and a keyword of `run`. For example, `--rate-trend` is `rate_trend`.",
    ]
    for group in GROUPS:
        lines += [f"\n## {group}\n", "| Option | Default | Meaning |", "|---|---|---|"]
        for option in (each for each in OPTIONS.values() if each.group == group):
            default = (
                ",".join(option.default) if isinstance(option.default, tuple) else option.default
            )
            shown = "" if default is None or option.kind == "switch" else f"`{default}`"
            lines.append(
                f"| `{f'{option.flag} {option.metavar}'.strip()}` | {shown} | {option.help} |"
            )
    return "\n".join(lines) + "\n"


def described(thing):
    """A docstring's sections, as Markdown."""
    first, *rest = re.split(r"\n+([A-Z][\w ]+)\n-{3,}\n", inspect.getdoc(thing) or "")
    parts = [first]
    for heading, body in zip(rest[::2], rest[1::2], strict=True):
        if heading == "Examples":
            parts.append(f"```pycon\n{body.strip()}\n```")
        elif thing is sg.run:
            parts.append("It takes a TOML file, and any of the [options](options.md) as keywords.")
        else:
            entries = re.findall(r"^(\S.*)\n((?:    .*\n?)*)", body + "\n", flags=re.M)
            parts += [
                f"**{heading}**",
                "\n".join(f"- `{name}`: {' '.join(text.split())}" for name, text in entries),
            ]
    return "\n\n".join(parts)


def type_text(annotation):
    """A type without the modules of its parts."""
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    text = re.sub(r"\b(?:[a-z_]+\.)+(?=[A-Za-z])", "", text)
    return re.sub(r"ndarray\[.*?\]\]", "ndarray", text).replace("NoneType", "None")


def signature(name, function):
    whole, lines = inspect.signature(function), []
    for each in whole.parameters.values():
        if each.kind == each.KEYWORD_ONLY and "*" not in lines:
            lines.append("*")
        line = "**" * (each.kind == each.VAR_KEYWORD) + each.name
        if each.annotation is not each.empty:
            line += f": {type_text(each.annotation)}"
        if each.default is not each.empty:
            line += f" = {each.default!r}"
        if each.name != "self":
            lines.append(line)
    inside = "".join(f"\n    {line}," for line in lines) + "\n" * bool(lines)
    returned = (
        ""
        if whole.return_annotation is whole.empty
        else f" -> {type_text(whole.return_annotation)}"
    )
    return f"```python\n{name}({inside}){returned}\n```"


def api_page():
    lines = [
        f"{MADE}# Python API",
        'In the examples, `sg` is `strawgrid`, and `example` is `sg.run(only="Henan,Anhui")`.',
    ]
    things = {name: getattr(sg, name) for name in sg.__all__ if not name.startswith("_")}
    things |= {"Results": Results, "DailyBox": DailyBox}
    unlisted = sorted(set(things) - set(" ".join(TOPICS.values()).split()))
    for topic, names in TOPICS.items():
        lines.append(f"## {topic}")
        for name in names.split() or unlisted:
            thing = things[name]
            lines.append(f"### {name}")
            if inspect.isfunction(thing):
                lines.append(signature(name, thing))
            lines.append(described(thing))
            for member in MEMBERS.get(name, ()):
                own, label = getattr(thing, member), f"{name}.{member}"
                lines += [signature(label, own) if callable(own) else f"`{label}`", described(own)]
    return "\n\n".join(lines) + "\n"


PAGES = {"options.md": options_page, "api.md": api_page}

if __name__ == "__main__":
    for page, make in PAGES.items():
        (FOLDER / page).write_text(make(), encoding="utf-8")
