"""Where the package's own data files are."""

from pathlib import Path

DOWNLOAD = "download"
PACKAGE = Path(__file__).resolve().parents[1]
# The value of `fires` and `land_cover` that asks for the country's own data.
BUILT_IN = "built-in"
# Only the pixels whose main class is cropland.
BUILT_IN_MASK = "built-in-mask"


def top_level(relative: str) -> Path:
    """A wheel holds these under `data/`; a checkout holds them beside `src/`."""
    packaged = PACKAGE / "data" / relative
    return packaged if packaged.exists() else PACKAGE.parents[1] / relative


def is_word(source: object, word: str) -> bool:
    """Whether an input is given as `none` or `built-in`, in place of a path."""
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    return isinstance(source, str) and source == word
