"""How an option is declared. Its type says how its value is read."""

from collections.abc import Collection
from dataclasses import Field, dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, Self, Union, get_args, get_origin

if TYPE_CHECKING:
    from pandas import DataFrame

File = Annotated[str, "path"]
Files = Annotated[tuple[str, ...], "paths"]
# Several may also be given as one text with commas.
FileSets = Annotated[tuple[str, ...], "paths", "commas"]
# From Python these may also be DataFrames.
TableFile = Annotated[Union[str, "DataFrame"], "path", "frame"]
TableFiles = Annotated[tuple[Union[str, "DataFrame"], ...], "paths", "frame"]
TableSets = Annotated[TableFiles, "commas"]
Names = Annotated[tuple[str, ...], "list"]
# NAME=VALUE, or a mapping.
Pairs = Annotated[Names, "mapping"]
NamedFiles = Annotated[tuple[str, ...], "named paths", "mapping"]
# A list is joined with commas.
Joined = Annotated[str, "text", "commas"]
Classes = Annotated[Joined, "mapping"]
Edges = Annotated[tuple[float, float, float, float], "bounds"]
Numbers = Annotated[tuple[float, ...], "numbers"]
Years = Annotated[int, "years"]
# From Python this may also be a Grid.
GridSpec = Annotated[Any, "grid"]

GROUPS = (
    INVENTORY := "Inventory",
    REGIONS := "Regions",
    FIRES := "Fires and land cover",
    WEIGHTS := "Weighting",
    GRID := "Grid and time",
    BOX := "Box model and risk",
    UNCERTAINTY := "Uncertainty",
    HEALTH := "Health and cost",
    EXPERIMENTS := "Experiments",
    MODELS := "Model files",
    DRAWING := "Figures",
    RESULTS := "Results",
)

_PLAIN = {str: "text", int: "integer", float: "number", bool: "switch"}


@dataclass(frozen=True)
class Option:
    """`example` is TOML for the file that `strawgrid init` writes, if the default will not do.
    `words` stand in place of a path."""

    name: str
    default: object
    kind: str
    also_takes: tuple[str, ...]
    group: str
    metavar: str
    help: str
    example: str | None
    words: Collection[str]
    globs: bool

    @classmethod
    def of(cls, declared: Field) -> Self:
        hint: Any = declared.type
        hint = get_args(hint)[0] if declared.default is None else hint
        kind, *also = get_args(hint)[1:] if get_origin(hint) is Annotated else [_PLAIN[hint]]
        return cls(declared.name, declared.default, kind, tuple(also), *declared.metadata["option"])

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def is_word(self, value: object) -> bool:
        return isinstance(value, str) and value.casefold() in self.words


def option(
    default: object,
    group: str,
    metavar: str,
    text: str,
    example: str | None = None,
    *,
    words: Collection[str] = (),
    globs: bool = False,
) -> Any:
    return field(
        default=default, metadata={"option": (group, metavar, text, example, words, globs)}
    )
