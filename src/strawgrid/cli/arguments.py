"""The command line's grammar. It imports nothing heavy, so that --help is quick."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from strawgrid.common.options import (
    BOX,
    DRAWING,
    FIRES,
    GROUPS,
    HEALTH,
    INVENTORY,
    REGIONS,
    UNCERTAINTY,
)
from strawgrid.countries import DEFAULT_YEAR
from strawgrid.errors import InputError, suggestion, warn
from strawgrid.study.settings import OPTIONS
from strawgrid.version import __version__


class _Last(argparse.Action):
    """Scripts override an option by repeating it, so that is allowed, and said."""

    def __call__(
        self,
        parser: object,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        if (earlier := getattr(namespace, self.dest)) not in (None, self.default, values):
            warn(
                f"{option_string} is given twice, and takes one value: {values} is used, and "
                f"{earlier} is not."
            )
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, _Last)

    def error(self, message: str) -> NoReturn:
        unknown = re.match(r"unrecognized arguments: (--[\w-]+)", message)
        hint = suggestion(unknown[1], [o.flag for o in OPTIONS.values()]) if unknown else ""
        raise InputError(f"{message}{hint}. See {self.prog} --help.")


def parse(argv: Sequence[str]) -> dict[str, Any]:
    """The arguments, with `command`: a module of this package and a function in it."""
    return vars(_parser().parse_args(_joined(argv)))


def _joined(argv: Sequence[str]) -> list[str]:
    """Join `--bounds -60,…` with `=`, or argparse would take the value for an option."""
    words: list[str] = []
    for word in argv:
        if (
            words
            and words[-1] in ("--bounds", "--zoom", "--fire-cover", "--levels", "--vmin")
            and re.match(r"-[\d.]", word)
        ):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="strawgrid", description="Put emissions from crop-residue burning on a grid."
    )
    parser.add_argument("--version", action="version", version=f"strawgrid {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = _add_command(
        commands, "run", "The whole job. With no argument: China in 2012.", "running.run"
    )
    inventory = _add_command(
        commands, "inventory", "Region totals and concentrations only.", "running.inventory"
    )
    for command in (run, inventory):
        command.add_argument("config", nargs="?", metavar="CONFIG.toml", help="A file of settings.")
    run.add_argument(
        "--dry-run",
        action="store_true",
        help="Say how each input is understood, and write nothing.",
    )
    _add_options(run, [name for name in OPTIONS if OPTIONS[name].group != HEALTH])
    _add_options(inventory, [*_names_in(INVENTORY, REGIONS, FIRES, BOX), "crop_map", "out"])

    draw = _add_command(
        commands, "map", "Draw the figures of a finished run again.", "running.draw"
    )
    draw.add_argument("folder", nargs="+", metavar="DIR", help="Several runs go side by side.")
    for flag, end in (("--start", "first"), ("--end", "last")):
        draw.add_argument(flag, metavar="DATE", help=f"The {end} date to show.")
    draw.add_argument("--species", action="append", metavar="LIST", help="By default PM25.")
    draw.add_argument("--compare", metavar="DIR", help="Map only the change from this other run.")
    draw.add_argument("--out", metavar="DIR", help="By default the run's own maps folder.")
    _add_options(draw, _names_in(DRAWING))

    job = "Reopen a run's files as their models would, and compare them with its mass balance."
    _add_command(commands, "check", job, "running.check").add_argument("folder", metavar="DIR")

    _add_box_command(commands)
    job = "Sum a finished run over your own polygons, by time step."
    sums = _add_command(commands, "sum", job, "running.sum_over")
    sums.add_argument("folder", metavar="DIR", help="A finished run.")
    sums.add_argument("polygons", metavar="FILE", help="Polygons; or prefectures, or counties.")
    sums.add_argument("--out", default="sums.csv", metavar="FILE", help="Default: sums.csv.")

    init = _add_command(commands, "init", "Write a commented configuration file.", "running.init")
    init.add_argument("file", nargs="?", default="strawgrid.toml", help="Default: strawgrid.toml.")
    init.add_argument("--tables", metavar="DIR", help="Also copy the built-in tables here to edit.")

    fires = commands.add_parser("fires", help="Get, look at or count fire files.")
    _add_fire_commands(fires.add_subparsers(required=True, metavar="COMMAND"))
    factors = commands.add_parser("factors", help="The library of emission factors.")
    _add_factor_commands(factors.add_subparsers(required=True, metavar="COMMAND"))
    _add_science_commands(commands)
    evaluate = commands.add_parser("evaluate", help="Set results beside observations.")
    _add_evaluations(evaluate.add_subparsers(required=True, metavar="COMMAND"))
    return parser


def _add_box_command(commands: argparse._SubParsersAction) -> None:
    job = "The daily box model of a finished run, at sites and beside monitors."
    box = _add_command(commands, "box", job, "box.box")
    box.add_argument("folder", metavar="DIR", help="A run with --step day.")
    box.add_argument("--points", metavar="FILE", help="A table of sites: site, lon and lat.")
    box.add_argument(
        "--radius",
        type=float,
        default=300,
        metavar="KM",
        help="Of each site's circle. Default: 300.",
    )
    box.add_argument(
        "--weather",
        action="append",
        metavar="PATH",
        help="ERA5, MERRA-2, GEOS-FP, wrfout or a table of stations. Without it, the box is "
        "closed. May be repeated.",
    )
    box.add_argument(
        "--observed", metavar="FILE", help="Measurements: a table, or a file from OpenAQ or CPCB."
    )
    box.add_argument(
        "--mixing-height",
        type=float,
        metavar="M",
        help="Used if the weather has none. By default the run's.",
    )
    box.add_argument("--species", help="By default PM25.")
    box.add_argument("--out", metavar="DIR", help="By default the run's folder.")


def _add_factor_commands(commands: argparse._SubParsersAction) -> None:
    _add_options(_add_command(commands, "list", "Name the built-in sets.", "factors.sets"), ["out"])
    show = _add_command(commands, "show", "Print a set, or sets in layers.", "factors.show")
    compare = _add_command(
        commands, "compare", "Compare sets' totals and profiles.", "factors.compare"
    )
    for command, default in ((show, "default"), (compare, "li2017 ni2017")):
        command.add_argument(
            "names", nargs="*", metavar="SET", help=f"Names or files. Default: {default}."
        )
    _add_options(show, ["species", "out"])
    _add_options(
        compare,
        [
            "year",
            "scenario",
            "species",
            "production",
            "burning_rates",
            "crop_parameters",
            "seasons",
            "out",
        ],
    )
    derive = _add_command(commands, "derive", "Work out a set from burns.", "factors.derive")
    derive.add_argument("file", metavar="FILE", help="A table of measurements.")
    _add_options(derive, ["out"])


def _add_science_commands(commands: argparse._SubParsersAction) -> None:
    drawing = [
        name
        for name in _names_in(INVENTORY, REGIONS, FIRES, BOX, UNCERTAINTY)
        if name != "uncertainty"
    ]
    ranges = _add_command(
        commands, "uncertainty", "Monte Carlo ranges, and what causes them.", "science.uncertainty"
    )
    impacts = _add_command(
        commands, "impacts", "Cancer risk, cases and cost: screening figures.", "science.impacts"
    )
    for command in (ranges, impacts):
        command.add_argument("config", nargs="?", metavar="CONFIG.toml", help="A file of settings.")
    _add_options(ranges, [*drawing, "out"])
    gridding = ["weights", "crop_map", "proxy", "grid", "domain", "bounds", "weights_cache"]
    _add_options(
        impacts,
        [*(name for name in drawing if name != "species"), *_names_in(HEALTH), *gridding, "out"],
    )
    rates = _add_command(
        commands, "rates", "Work out EM-I and EM-II from income shares.", "science.rates"
    )
    rates.add_argument("--income-shares", metavar="FILE", help="By region and year.")
    _add_options(rates, ["year", "burning_rates", "out"])
    _add_options(
        _add_command(commands, "reproduce", "The papers' values beside ours.", "science.reproduce"),
        ["out"],
    )


def _add_evaluations(commands: argparse._SubParsersAction) -> None:
    job = "Score each weighting on held-out fires, in every year or in --year."
    skill = _add_command(commands, "skill", job, "evaluate.skill")
    skill.add_argument("config", nargs="?", metavar="CONFIG.toml", help="A file of settings.")
    _add_options(skill, ["year", "country", "seasons", *_names_in(REGIONS, FIRES), "timing", "out"])
    ratios = _add_command(
        commands, "ratios", "Regress emitted OC/EC on that observed.", "evaluate.ratios"
    )
    ratios.add_argument("file", metavar="FILE", help="Samples: region, site, OC and EC.")
    _add_options(ratios, [*(name for name in _names_in(INVENTORY) if name != "species"), "out"])
    compare = _add_command(
        commands, "compare", "Set a run beside another gridded inventory.", "evaluate.compare"
    )
    compare.add_argument("folder", metavar="DIR", help="A finished run.")
    compare.add_argument(
        "other", metavar="FILE", help="NetCDF, GeoTIFF, GFED4's HDF5 or FINN's text."
    )
    compare.add_argument("--species", help="By default PM25, or the one that the file holds.")
    compare.add_argument("--sector", help="Its number or name, or all. By default crop burning.")
    compare.add_argument("--step", help="hour, day, month or year, if the file does not say.")
    compare.add_argument(
        "--factor", type=float, metavar="G_PER_KG", help="For a file of dry matter."
    )
    compare.add_argument("--variable", help="Its name in the other file.")
    compare.add_argument("--unit", help="The other file's, as t/km2, if it does not say.")
    compare.add_argument("--out", metavar="DIR", help="By default the run's folder.")


def _add_fire_commands(commands: argparse._SubParsersAction) -> None:
    get = _add_command(
        commands,
        "download",
        "Get detections from NASA FIRMS, for a year or some dates.",
        "fires.get",
    )
    get.add_argument(
        "--country", default="China", help="Its usual name or ISO code. Default: China."
    )
    get.add_argument("--year", type=int, help=f"Default: that of --start, or {DEFAULT_YEAR}.")
    get.add_argument("--start", metavar="DATE", help="The first day, as 2026-11-01.")
    get.add_argument("--end", metavar="DATE", help="The last day.")
    get.add_argument("--bounds", metavar="W,S,E,N", help="An area, in degrees.")
    get.add_argument("--grid", help="A model's domain file, whose area is wanted.")
    get.add_argument(
        "--sensor", help="For a yearly file: modis, viirs (Suomi NPP) or noaa20. Default: modis."
    )
    get.add_argument(
        "--out", metavar="DIR", help="By default firecounts, if there is one, or your cache."
    )
    get.add_argument("--base-url", metavar="URL", help="A mirror of FIRMS's country files.")
    get.add_argument("--timeout", type=float, default=60, help="Seconds of silence. Default: 60.")

    summary = _add_command(
        commands,
        "summary",
        "Say what fire files hold, and what each filter drops.",
        "fires.summary",
    )
    counts = _add_command(
        commands, "counts", "Count the cropland fires by cell and month.", "fires.counts"
    )
    counts.add_argument("--out", default="fire_counts.csv", help="Default: fire_counts.csv.")
    counts.add_argument("--grid", metavar="SIZE", help="Cell size in degrees. Default: 0.25.")
    counts.add_argument("--year", help="The year to count, if the files have several.")
    job = "Copy FINN's text file without its crop fires in the regions."
    trim = _add_command(commands, "trim-finn", job, "fires.trim_finn")
    trim.add_argument("file", metavar="FILE", help="FINN's text file, plain or gzipped.")
    trim.add_argument("--out", required=True, metavar="FILE", help="The copy, for fire_emis.")
    _add_options(trim, ["country", *_names_in(REGIONS)])
    for command in (summary, counts):
        command.add_argument("files", nargs="+", metavar="PATH", help="Files, folders or globs.")
        _add_options(
            command, ["country", *(name for name in _names_in(REGIONS, FIRES) if name != "fires")]
        )


def _add_command(group: argparse._SubParsersAction, name: str, job: str, command: str) -> _Parser:
    added = group.add_parser(name, help=job, description=job, allow_abbrev=False)
    added.set_defaults(command=command)
    return added


def _names_in(*groups: str) -> list[str]:
    return [name for name, option in OPTIONS.items() if option.group in groups]


def _add_options(parser: argparse.ArgumentParser, names: list[str]) -> None:
    """No defaults are set here, so that only what was typed overrides the TOML file."""
    for title in GROUPS:
        group = parser.add_argument_group(title)
        for option in (OPTIONS[name] for name in names if OPTIONS[name].group == title):
            if option.kind == "switch":
                kind: Any = argparse.BooleanOptionalAction if option.default else "store_true"
                group.add_argument(option.flag, help=option.help, action=kind, default=None)
                continue
            default = option.default
            shown = ",".join(default) if isinstance(default, tuple) else default
            text = option.help if default is None else f"{option.help} Default: {shown}."
            if option.kind.endswith("paths"):
                text += " May be repeated."
            action: Any = "append" if option.kind in ("paths", "named paths", "list") else _Last
            group.add_argument(option.flag, metavar=option.metavar, help=text, action=action)
