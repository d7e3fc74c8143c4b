"""Redraw the pictures in docs/images, small.

python scripts/make_gallery.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

import strawgrid as sg
from strawgrid.cli.entry import main
from strawgrid.common.choices import FIGURES

ROOT = Path(__file__).resolve().parents[1]


def strawgrid(*words: object) -> None:
    if main([str(word) for word in words]):
        sys.exit(1)


def shrink(source: Path, name: str) -> None:
    picture = Image.open(source).convert("RGB")
    picture.thumbnail(
        (1100 if name in ("emissions", "tutorial") else 640, 2000), Image.Resampling.LANCZOS
    )
    few = picture.quantize(200, Image.Quantize.MEDIANCUT, kmeans=1, dither=Image.Dither.NONE)
    few.save(ROOT / "docs/images" / f"{name}.png", optimize=True)


with tempfile.TemporaryDirectory() as name:
    scratch = Path(name)
    run = ["run", "--grid", 0.1]
    strawgrid(*run, "--uncertainty", "--write", "cf,gis", "--out", scratch / "mean")
    strawgrid(*run, "--write", "cf", "--scenario", "NDRC", "--out", scratch / "ndrc")
    zoom = "--zoom Anhui --language zh --width single --colour-scale log"
    drawings = {figure: [scratch / "mean", "--figures", figure] for figure in FIGURES}
    drawings["zoom"] = [*drawings["emissions"], *zoom.split()]
    drawings["change"] = [scratch / "ndrc", "--compare", scratch / "mean"]
    for figure, words in drawings.items():
        strawgrid("map", *words, "--format", "png", "--out", scratch / figure)
        shrink(next((scratch / figure).iterdir()), figure)
    area = sg.run(only="Henan,Anhui", year=2020, grid=0.1, write="none", out=scratch / "area")
    ax = sg.plot_emissions(area, season=["June", "October"], points={"Hefei": (117.2, 31.8)})
    ax.figure.savefig(scratch / "tutorial.png")
    shrink(scratch / "tutorial.png", "tutorial")
    probe = [
        ROOT / "tests/export/open_in_qgis.py",
        scratch / "mean",
        "116",
        "33",
        scratch / "q.png",
    ]
    subprocess.run(["/usr/bin/python3", *probe], check=True, capture_output=True)
    shrink(scratch / "q.png", "qgis")
