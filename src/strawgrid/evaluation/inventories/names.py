"""Which species and which sector a name stands for."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from strawgrid.common.names import is_sum
from strawgrid.common.species import LONG_NAMES, species_name
from strawgrid.errors import InputError, listing, warn
from strawgrid.evaluation.inventories.layer import Choice

DRY_MATTER = "DM"
_IN_WORDS = {
    text.casefold(): name for name, text in LONG_NAMES.items() if " " in text and "_" not in name
}
_IN_WORDS |= {
    text: species_name(text) or "" for text in ("black carbon", "sulphur dioxide", "dry matter")
}
# Others that inventories hold, which must not pass for the species that is asked for.
_OTHERS = {
    name.lower(): name for name in ("TPM", "NMHC", "N2O", "H2", "FRP", "C2H6", "CH2O", "ISOP")
}
_CROP_BURNING = re.compile(r"(?i)agri.*(waste|burn)|\bawb\b|crop|^4F$|\bagri\b")


def species_in(texts: Iterable[str]) -> str | None:
    """From the first text that names one.

    >>> [species_in([text]) for text in ("cofire", "qfed2.emis_pm25", "Black Carbon flux", "z")]
    ['CO', 'PM25', 'EC', None]
    """
    for text in texts:
        plain = re.sub(r"pm[ _]?2[._]?5", "pm25", text.casefold())
        if phrase := next((name for words, name in _IN_WORDS.items() if words in plain), None):
            return phrase
        for word in re.findall(r"[a-z0-9]+", plain):
            word = (
                re.sub(r"(?<=\w)fire$|^emis?(?=[a-z])(?!s)", "", word) if word != "cfire" else "C"
            )
            name = _OTHERS.get(word) or species_name(word)
            if name in (*LONG_NAMES, *_OTHERS.values(), "C") and (word != "c" or plain == "c"):
                return name
    return None


def chosen_variables(
    path: Path, held: Mapping[str, str | None], choice: Choice
) -> tuple[list[str], str]:
    """As `chosen_variable`, for a file that may have a variable for each sector."""
    wanted = [*choice.species, *[DRY_MATTER] * bool(choice.factor)]
    kind = next((each for each in wanted if each in held.values()), None)
    fits = [name for name, own in held.items() if own == kind and kind is not None]
    if choice.variable is not None or len(fits) < 2:
        name, species = chosen_variable(path, held, choice)
        return [name], species
    species = kind if kind in choice.species else choice.species[0]
    shortest = min(fits, key=len)
    sums = [
        name for name in fits if re.search(r"(?i)(?<![a-z])(total?|tot|sum|all)(?![a-z])", name)
    ]
    # QFED has `biomass`, and then its parts, as `biomass_sv`.
    sums += [shortest] * all(name.startswith(shortest) for name in fits)
    parts = {name: name.replace("_", " ") for name in fits if name not in sums}
    has_crops = any(_CROP_BURNING.search(text) for text in parts.values())
    if sums and (str(choice.sector).casefold() == "all" or not (choice.sector or has_crops)):
        return sums[:1], species
    return [list(parts)[n] for n in chosen_sectors(path, parts, choice.sector)], species


def chosen_variable(path: Path, held: Mapping[str, str | None], choice: Choice) -> tuple[str, str]:
    """`held` is each variable's species, where it says. Returns a variable and the run's
    species."""
    if choice.variable is not None and choice.variable not in held:
        raise InputError(f"{path} has the variables {listing(held, 30)}. Set --variable to one.")
    held = held if choice.variable is None else {choice.variable: held[choice.variable]}
    for species in choice.species:
        fits = [
            name for name, own in held.items() if own == species or species_name(name) == species
        ]
        fits = fits or [
            name for name, own in held.items() if species.startswith("NOx") and own == "NOx"
        ]
        if len(fits) == 1:
            return fits[0], species
        if fits:
            raise InputError(
                f"{path} has {listing(fits, 30)}. Set --variable to the one for {species}."
            )
    species, dry = choice.species[0], [name for name, own in held.items() if own == DRY_MATTER]
    if dry and (choice.factor or len(held) == len(dry)):
        return dry[0], species
    if len(held) != 1:
        raise InputError(
            f"{path} has the variables {listing(held, 30)}. Set --variable to the one for "
            f"{species}."
        )
    ((name, own),) = held.items()
    if own is not None and not (choice.variable and choice.is_asked):
        raise InputError(
            f"{name} in {path} is {own}, and the run's species is {listing(choice.species)}. "
            f"Give a "
            "file of that species, or change --species."
        )
    if own is not None:
        warn(f"{name} in {path} is {own}, and is set beside the run's {species}, as you asked.")
    elif not choice.is_asked and len(choice.species) > 1:
        warn(
            f"{path} does not name its species, and is taken as {species}. Set --species if it "
            f"is not."
        )
    return name, species


def chosen_sectors(
    path: Path, names: Mapping[str, str], wanted: str | None, where: str = ""
) -> list[int]:
    """Their places. `names` describes each sector by its label."""
    shown = listing((f"{key}: {text}" if text != key else key for key, text in names.items()), 20)
    if wanted is not None and wanted.casefold() == "all":
        parts = [n for n, text in enumerate(names.values()) if not is_sum(text)]
        return parts or [0]
    found = []
    for word in (
        [None] if wanted is None else [each.strip().casefold() for each in wanted.split(",")]
    ):
        exact = [
            n for n, pair in enumerate(names.items()) if word in [text.casefold() for text in pair]
        ]
        near = [
            n
            for n, text in enumerate(names.values())
            if (word in text.casefold() if word else _CROP_BURNING.search(text))
        ]
        if len(exact or near) != 1:
            raise InputError(
                f"{path} has {where}the entries {shown}. If they are sectors, set --sector to one "
                "or more, or all. If they are times or other versions, do not add them up."
            )
        found += exact or near
    if wanted is None:
        warn(
            f"{path}: the sector {list(names.values())[found[0]]!r} is compared. Set --sector "
            f"for another."
        )
    return sorted(set(found))
