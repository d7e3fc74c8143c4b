"""Write the manual's lists of options and of the Python API from the code.

python scripts/make_reference.py
"""

import inspect
import re
from pathlib import Path

import strawgrid as sg
from strawgrid.common.options import GROUPS
from strawgrid.study.results import Results
from strawgrid.study.settings import OPTIONS

FOLDER = Path(__file__).resolve().parents[1] / "docs/reference"
MADE = "<!-- Made by scripts/make_reference.py. -->\n\n"
MEMBERS = {
    "Emissions": ("mass_balance", "time_bounds", "fields", "total", "split", "to_xarray"),
    "Grid": ("from_bounds", "bounds", "cell_area", "cell_lonlat", "cell_at"),
    "Results": ("mass_balance", "series", "trend", "years", "to_xarray"),
}


def options_page():
    lines = [
        f"{MADE}# Options\n",
        "Each is a flag, and with underscores a TOML key and a keyword of `run`.",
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


def signature(name, function):
    whole = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty)
        for each in whole.parameters.values()
        if each.name != "self"
    ]
    return f"`{name}{whole.replace(parameters=bare, return_annotation=whole.empty)}`"


def api_page():
    lines = [
        f"{MADE}# Python API",
        'In the examples, `sg` is `strawgrid`, and `example` is `sg.run(only="Henan,Anhui")`.',
    ]
    things = {name: getattr(sg, name) for name in sg.__all__ if not name.startswith("_")}
    for name, thing in sorted(
        (things | {"Results": Results}).items(), key=lambda item: item[0].lower()
    ):
        lines += (
            [f"## {name}", signature(name, thing)] if inspect.isfunction(thing) else [f"## {name}"]
        )
        lines.append(described(thing))
        for member in MEMBERS.get(name, ()):
            own, label = getattr(thing, member), f"{name}.{member}"
            lines += [signature(label, own) if callable(own) else f"`{label}`", described(own)]
    return "\n\n".join(lines) + "\n"


PAGES = {"options.md": options_page, "api.md": api_page}

if __name__ == "__main__":
    for page, make in PAGES.items():
        (FOLDER / page).write_text(make(), encoding="utf-8")
