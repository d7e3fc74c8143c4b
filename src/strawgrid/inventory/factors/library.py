"""Sets of emission factors in layers, of which later ones fill in what earlier ones lack."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple, Self, TypeAlias

import pandas as pd

from strawgrid.common.choices import FACTOR_SETS
from strawgrid.common.species import DEFAULT_SPECIES, DRY_MATTER, select_species
from strawgrid.errors import InputError, listing, suggestion, warn
from strawgrid.inventory.crops import CROP, less_residue
from strawgrid.inventory.factors.built_in import DEFAULT_SET, built_in_set, files_of
from strawgrid.inventory.factors.table import (
    COLUMNS,
    DERIVED,
    G_PER_KG,
    OTHER,
    parse_factors,
)
from strawgrid.inventory.species_column import SPECIES
from strawgrid.readers.tables.delimited import TableSource, as_table, read_table, source_label

FactorSource: TypeAlias = TableSource | Sequence[TableSource]

_NITROGEN = {"NOx", "NOx_as_NO", "NOx_as_NO2", "NO", "NO2"}


def read_factors(source: FactorSource = DEFAULT_SET) -> pd.DataFrame:
    """A set of emission factors.

    Parameters
    ----------
    source
        A built-in set's name, a file or a DataFrame; or a list, in which later ones fill in what
        earlier ones lack.

    Returns
    -------
    DataFrame
        Columns `species`, `crop`, `factor`, `sd`, `unit`, `status` and `source`. Masses are in
        g per kg of dry matter burnt. Rows of the crop `other` serve any crop that has none.

    Examples
    --------
    >>> read_factors("ni2017").query("species == 'As' and crop == 'wheat'")["status"].item()
    'not detected'
    """
    return Factors.read(source).rows


class Layer(NamedTuple):
    """One set of factors: a built-in one by its name, or a user's `own` table."""

    label: str
    rows: pd.DataFrame
    is_own: bool


@dataclass(frozen=True, eq=False)
class Factors:
    """The emission factors of a run, read once."""

    layers: tuple[Layer, ...]

    @classmethod
    def read(cls, source: FactorSource) -> Self:
        return cls(tuple(_read_layer(layer) for layer in layers_of(source)))

    def with_default(self, name: str) -> Self:
        """With a country's own set in place of `default`."""
        layers = list(self.layers)
        for number, layer in enumerate(layers):
            if layer.label == DEFAULT_SET and not layer.is_own:
                layers[number] = _read_layer(name)
        return type(self)(tuple(layers))

    @cached_property
    def rows(self) -> pd.DataFrame:
        rows = self.layers[0].rows
        for layer in self.layers[1:]:
            served = rows["species"][rows["crop"] == OTHER]
            more = layer.rows[~layer.rows["species"].isin(served)]
            rows = pd.concat([rows, more]).drop_duplicates(["species", "crop"])
        return rows.reset_index(drop=True)

    @cached_property
    def species(self) -> list[str]:
        """The species that `all` stands for. Nitrogen oxides come from one set alone."""
        names = list(self._masses["species"].unique())
        if all(layer.is_own for layer in self.layers) and DRY_MATTER not in set(
            self.rows["species"]
        ):
            names.remove(DRY_MATTER)
        for layer in self.layers:
            own = set(layer.rows["species"]) & _NITROGEN
            if not layer.is_own and "NOx" in own:
                own.discard("NOx_as_NO")  # one emission, weighed in another way
            if own - {"NO", "NO2"} or own == {"NO", "NO2"}:
                return [name for name in names if name in own or name not in _NITROGEN]
        return names

    def chosen(self, species: str | Iterable[str] | None, crops: Sequence[str]) -> pd.DataFrame:
        """A row in g/kg for each species and crop."""
        places = []
        names = self._species_asked_for(species)
        for name in names:
            places += [self._place(name, crop) for crop in crops]
        return self._masses.iloc[places].assign(crop=list(crops) * len(names))

    def note_unused(self, species: Sequence[str], crops: Sequence[str]) -> None:
        """Warn of a user's rows that another set hides, or whose crop the inventory lacks."""
        for layer in self.layers:
            oxides = set(layer.rows["species"]) & _NITROGEN
            if (
                layer.is_own
                and oxides
                and not oxides & set(self.species)
                and oxides < {"NO", "NO2"}
            ):
                warn(
                    f"{layer.label} has {oxides.pop()} alone, which is not used, since a later set "
                    "has all of NOx. Give both NO and NO2, or give NOx."
                )
        if not any(layer.is_own for layer in self.layers):
            return
        used = self._masses.iloc[[self._place(name, crop) for name in species for crop in crops]]
        if (
            len(self.layers) == 1
            and not (used["crop"][used["species"] != DRY_MATTER] == OTHER).any()
        ):
            return
        wanted = {key for crop in crops for key in _serving(crop)}
        for label, own, _ in (layer for layer in self.layers if layer.is_own):
            own = own[own["species"].isin(species)]
            is_used = own["species"].isin(used["species"][used["source"] == label])
            hidden = own["species"][own["crop"].isin(wanted) & ~is_used]
            if len(hidden):
                warn(
                    f"{label}: its {listing(hidden.unique())} is not used, since an earlier set "
                    "has it. Put it first."
                )
            if strangers := sorted(set(own["crop"]) - wanted):
                warn(
                    f"{label}: not used: the rows of {listing(strangers)}. The inventory's crops "
                    f"are {listing(crops)}."
                )

    @cached_property
    def _masses(self) -> pd.DataFrame:
        """The factors that are masses. The dry matter itself is one of them."""
        rows = self.rows[self.rows["unit"] == G_PER_KG]
        dry = pd.DataFrame([[DRY_MATTER, OTHER, 1e3, 0.0, G_PER_KG, DERIVED, ""]], columns=COLUMNS)
        return pd.concat([rows, dry], ignore_index=True).drop_duplicates(["species", "crop"])

    @cached_property
    def _places(self) -> dict[tuple[str, str], int]:
        keys = zip(self._masses["species"], self._masses["crop"], strict=True)
        return {key: place for place, key in enumerate(keys)}

    @property
    def _title(self) -> str:
        return f"The factor set {listing(layer.label for layer in self.layers)}"

    def _species_asked_for(self, species: str | Iterable[str] | None) -> list[str]:
        """With none named: the main species of the built-in sets, and all of a user's own."""
        available = list(self._masses["species"].unique())
        if species is not None:
            if not isinstance(species, str):
                species = ",".join(species)
            if species.strip().casefold() == "all":
                return self.species
            return select_species(species, available, self._title)
        wanted = [name for main in DEFAULT_SPECIES for name in (main, f"{main}_as_NO")]
        for layer in self.layers:
            if layer.is_own:
                wanted += list(layer.rows["species"])
        usual = [name for name in dict.fromkeys(wanted) if name in self.species]
        return select_species(usual, available, self._title)

    def _place(self, species: str, crop: str) -> int:
        for key in _serving(crop):
            if (species, key) in self._places:
                return self._places[species, key]
        known = self._masses["crop"][self._masses["species"] == species]
        raise InputError(
            f"{self._title} has no {species} for the crop {crop!r}{suggestion(crop, known)}. "
            f"Add a row for it or for {OTHER!r}, or put another set behind, as --factors "
            "FILE,default."
        )


def _read_layer(layer: TableSource) -> Layer:
    if is_set(layer):
        return Layer(str(layer), built_in_set(str(layer)), is_own=False)
    label = source_label(layer, "factors")
    table = read_table(layer, (*SPECIES, *CROP), "factors")
    return Layer(label, parse_factors(table, label), is_own=True)


def layers_of(source: FactorSource) -> list[TableSource]:
    layers: list[TableSource] = (
        list(source) if isinstance(source, list | tuple) else [as_table(source, "factors")]
    )
    if isinstance(source, str) and not Path(source).exists():
        layers = [name.strip() for name in source.split(",")]
    for layer in layers:
        if (
            isinstance(layer, str)
            and layer.casefold() not in FACTOR_SETS
            and not Path(layer).exists()
        ):
            raise InputError(
                f"--factors cannot be {layer!r}{suggestion(Path(layer).name, FACTOR_SETS)}. "
                f"Give a file, or some of {', '.join(FACTOR_SETS)}."
            )
    if not layers:
        raise InputError("--factors is empty. Name a set or a file.")
    return [
        layer.casefold() if isinstance(layer, str) and layer.casefold() in FACTOR_SETS else layer
        for layer in layers
    ]


def is_set(layer: TableSource) -> bool:
    return isinstance(layer, str) and layer in FACTOR_SETS


def factor_files(source: FactorSource) -> list[Path]:
    files: list[Path] = []
    for layer in layers_of(source):
        if is_set(layer):
            files += files_of(str(layer))
        elif isinstance(layer, str | os.PathLike):
            files.append(Path(layer))
    return files


@cache
def _serving(crop: str) -> list[str]:
    """The crops whose rows can serve a fuel, from the nearest to the most general."""
    fuel, slash, technology = crop.partition("/")
    return [crop, less_residue(fuel) + slash + technology, fuel, less_residue(fuel), OTHER]
