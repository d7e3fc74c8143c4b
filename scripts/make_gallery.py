"""Redraw the pictures of docs/gallery.md, small. Each command there makes the picture below it.

python scripts/make_gallery.py
"""

import re
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]


def shrink(source, name, width):
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((width, 2000), Image.Resampling.LANCZOS)
    few = picture.quantize(200, Image.Quantize.MEDIANCUT, kmeans=1, dither=Image.Dither.NONE)
    few.save(ROOT / "docs/images" / f"{name}.png", optimize=True)


def main():
    text = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for block in re.findall(r"```sh\n(.*?)```", text, flags=re.S):
            subprocess.run(["bash", "-ec", block], cwd=folder, check=True, capture_output=True)
        for name, path in re.findall(r"\(images/(\w+)\.png\) <!-- from (\S+) -->", text):
            shrink(Path(folder, path), name, 1100 if name in ("emissions", "world") else 720)
        # QGIS draws its own picture, with the Python that it is built for.
        probe = [ROOT / "tests/export/open_in_qgis.py", Path(folder, "china"), "116", "33", "q.png"]
        subprocess.run(["/usr/bin/python3", *probe], cwd=folder, check=True, capture_output=True)
        shrink(Path(folder, "q_layout.png"), "qgis", 1100)


if __name__ == "__main__":
    main()
