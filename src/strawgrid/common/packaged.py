"""Where the package's own data files are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# The value of `fires` and `land_cover` that asks for the country's own data.
BUILT_IN = "built-in"
# Only the pixels whose main class is cropland.
BUILT_IN_MASK = "built-in-mask"


def top_level(relative: str) -> Path:
    """A wheel holds these under `data/`; a checkout holds them beside `src/`."""
    packaged = PACKAGE / "data" / relative
    return packaged if packaged.exists() else PACKAGE.parents[1] / relative
