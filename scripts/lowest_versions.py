"""Print the lowest version of each required package that pyproject.toml allows, for pip.

pip install $(python scripts/lowest_versions.py)
"""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    name, version = re.match(r"([\w\[\]-]+)>=([\d.]+)", requirement).groups()
    print(f"{name}=={version}")
