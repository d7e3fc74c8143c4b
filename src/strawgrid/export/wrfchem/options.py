"""WRF-Chem's namelist options, the variables that each reads, and those that the model uses."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from pathlib import Path

import pandas as pd

from strawgrid.errors import InputError, listing, warn
from strawgrid.export.mechanism import Mechanism, mechanism_table, parse_mechanism
from strawgrid.export.wrfchem import MECHANISMS
from strawgrid.readers.tables.delimited import TableSource

WRF_OPTIONS = {"biomass_burn_opt": "wrffirechemi", "emiss_opt": "wrfchemi"}
_CHOICES = ("chem_opt", "emiss_opt", "emiss_inpt_opt")


@dataclass(frozen=True, eq=False)
class Setup:
    """`option` reads the files. `choices` has the values that the other options may take, of which
    the first is written; it is empty where a user's table does not tell them."""

    mechanism: Mechanism
    option: tuple[str, int]
    choices: dict[str, list[int]]

    @property
    def stream(self) -> str:
        return WRF_OPTIONS[self.option[0]]


def read_setup(
    source: TableSource | None, stream: str | None = None, held: Collection[str] = ()
) -> Setup:
    """`stream` and `held` are the kind and the variables of the user's own files, if there are
    any."""
    if held and isinstance(source, str) and source.casefold() == "cbmz":
        raise InputError(
            "Your wrfchemi files do not say whether E_HC5 is PAR; only your namelist does. Give "
            "--mechanism cbmz-101 for emiss_inpt_opt = 101, or cbmz-102 for 1 or 102."
        )
    table = mechanism_table(source, "wrfchem", [stream] if stream else list(WRF_OPTIONS.values()))
    mechanism, registry = parse_mechanism(table), _table("wrfchem_variables.csv")
    chosen = registry[registry["value"] == registry["option"].map(mechanism.declared)]
    if len(chosen) != 1:
        known = registry.groupby("option")["value"].agg(", ".join)
        raise InputError(
            f"{table.source} must name one WRF option above its header, as '# emiss_opt = 4': "
            f"{' or '.join(f'{option} ({values})' for option, values in known.items())}."
        )
    option, value = chosen.iloc[0][["option", "value"]]
    if stream not in (None, WRF_OPTIONS[option]):
        raise InputError(
            f"{mechanism.name} is a table for {WRF_OPTIONS[option]}. With --{stream}, give one "
            f"with {'an emiss_opt' if stream == 'wrfchemi' else 'a biomass_burn_opt'}."
        )
    gases, aerosols = _variables(option, value)
    variables = table.cells[table.require("variable")]
    is_gas = variables.isin(mechanism.g_per_mol)
    for names, in_phase in ((gases, is_gas), (aerosols, ~is_gas)):
        rule = f"In that phase {option} = {value} has only {listing(names, 60) or 'nothing'}."
        table.refuse(in_phase & ~variables.isin(names), table.require("variable"), rule)
    if held:
        value = _value_for(held, option, value, mechanism.name)
    name = source.casefold() if isinstance(source, str) else mechanism.name
    return _as_used(mechanism, option, value, name)


def _as_used(mechanism: Mechanism, option: str, value: str, name: str) -> Setup:
    """With every variable of the option, and nothing in those that the model does not use."""
    setups = _table("setups.csv").query("option == @option and value == @value")
    for key in ("chem_opt", "emiss_inpt_opt"):
        if key in mechanism.declared:
            setups = setups[
                [mechanism.declared[key] in text.split() for text in setups[key]] or slice(0)
            ]
    for known in (name, mechanism.name):
        setups = setups[setups["name"] == known] if known in setups["name"].to_numpy() else setups
    if setups["weights"].nunique() > 1:
        setups = setups.head(1)
        warn(
            f"{mechanism.name} names no chem_opt, and the model's PM2.5 depends on it. It is taken "
            f"to be for {setups['name'].item()}. Say which above its header, as '# chem_opt = 202'."
        )
    gases, aerosols = _variables(option, value)
    factors = mechanism.factors.reindex(columns=gases + aerosols, fill_value=0.0)
    filled = mechanism.factors.columns[mechanism.factors.any()]
    if lost := [each for each in filled if each not in factors]:
        warn(
            f"Your files are for {option} = {value}, which has no {listing(lost)}. The model does "
            "not get that mass. `strawgrid check` says how much it gets."
        )
    lists = [set(text.split()) for text in setups["unused"]] or [set()]
    unused = [each for each in factors if each in set.intersection(*lists) and factors[each].any()]
    if unused:
        warn(
            f"WRF-Chem reads {listing(unused)} of {mechanism.name} and adds them to nothing. They "
            "are left at zero."
        )
        factors[unused] = 0.0
    pairs = (item.split("=") for text in setups["weights"][:1] for item in text.split())
    weights = {variable: float(weight) for variable, weight in pairs} | mechanism.weights
    g_per_mol = {each: mechanism.g_per_mol.get(each, 1.0) for each in gases}
    choices = {}
    if len(setups) == 1:
        choices = {key: [int(n) for n in setups[key].item().split()] for key in _CHOICES}
    for key in _CHOICES:
        wanted = mechanism.declared.get(key, "")
        if wanted.isdecimal() and key != option:
            choices[key] = list(dict.fromkeys([int(wanted), *choices.get(key, [])]))
    used = replace(mechanism, factors=factors, g_per_mol=g_per_mol, weights=weights)
    return Setup(used, (option, int(value)), choices)


def _value_for(held: Collection[str], option: str, value: str, name: str) -> str:
    """The option's value for a user's files. With another, WRF would drop their own emissions."""
    own, setups = set(held), _table("setups.csv").query("option == @option")
    values = _table("wrfchem_variables.csv").query("option == @option")["value"]
    lists = {each: set(chain(*_variables(option, each))) for each in values}
    likeness = {each: len(own & names) / len(own | names) for each, names in lists.items()}
    value = max([value, *setups["value"][setups["name"] == name]], key=likeness.__getitem__)
    best, foreign = max(likeness, key=likeness.__getitem__), sorted(own - lists[value])
    is_other = likeness[best] > max(0.75, likeness[value] + 0.1)
    if is_other or len(foreign) > len(own) / 3:
        fitting = [each for each in setups["name"][setups["value"] == best] if each in MECHANISMS]
        raise InputError(
            f"The {WRF_OPTIONS[option]} files are not for {name} ({option} = {value}): their "
            f"variables are most like those of {option} = {best}. Set --mechanism to "
            f"{' or '.join(fitting) or 'a table with that option'}."
        )
    if foreign:
        warn(f"Under {option} = {value}, WRF-Chem does not read your files' {listing(foreign)}.")
    return value


def _variables(option: str, value: str) -> tuple[list[str], list[str]]:
    """Gases and aerosols."""
    row = _table("wrfchem_variables.csv").set_index(["option", "value"]).loc[option, value]
    return row["gases"].split(), row["aerosols"].split()


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name(name), comment="#", dtype=str).fillna("")
