"""The height at which a model takes the emissions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from strawgrid.errors import InputError

LayerSource: TypeAlias = str | Sequence[float]


@dataclass(frozen=True)
class Layers:
    """`kind` is `surface`, `fractions`, `pbl` or `plume`. `fractions` run from the ground up."""

    kind: str
    fractions: tuple[float, ...] = (1.0,)


def read_layers(source: LayerSource, target: str, kinds: Sequence[str]) -> Layers:
    """Read the setting, and refuse a kind that `target` cannot take.

    >>> read_layers("0.75,0.25", "CMAQ", ["fractions"]).fractions
    (0.75, 0.25)
    """
    if isinstance(source, str) and source.strip().lower() in ("surface", "pbl", "plume"):
        layers = Layers(source.strip().lower())
    else:
        try:
            values = [float(v) for v in (source.split(",") if isinstance(source, str) else source)]
        except ValueError:
            values = []
        if not (values and min(values) >= 0 and abs(sum(values) - 1) <= 0.005):
            raise InputError(
                f"--layers cannot be {source!r}. Give surface, pbl, plume, or fractions that "
                "add up to 1, as 0.6,0.4."
            )
        fractions = tuple(value / sum(values) for value in values)
        layers = Layers("fractions" if len(values) > 1 else "surface", fractions)
    if layers.kind not in ("surface", *kinds):
        raise InputError(
            f"{target} cannot take --layers {source}. Use {' or '.join(['surface', *kinds])}."
        )
    return layers
