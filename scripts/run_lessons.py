"""Run the lessons of the manual as a reader would, each in an empty folder.

    python scripts/run_lessons.py            checks that each prints what its page shows
    python scripts/run_lessons.py --update   writes the outputs, the pictures and the notebook

A page marks what is made with comments. `<!-- output: A | B -->` stands before a block of text,
which holds the paragraphs of the last output that begin with A or B, or else all of them.
`<!-- from PATH -->` follows a picture. A block with `title="NAME"` is a file to save.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from make_gallery import shrink

LESSONS = Path(__file__).resolve().parents[1] / "docs/lessons"
NOTEBOOK = "trend"
_BLOCK = re.compile(
    r'(?:<!-- output:?(?P<starts>[^\n]*)-->\n)?```(?P<kind>\w+)(?: title="(?P<file>[^"]+)")?\n'
    r"(?P<body>.*?)```",
    re.S,
)
_PICTURE = re.compile(r"\(\.\./images/(\w+)\.png\) <!-- from (\S+) -->")
_MARK = "-- next block --"


def printed_by(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"This failed:\n{command[-1]}\n{done.stdout}{done.stderr}")
    return f"{done.stdout}\n{done.stderr}"


def with_outputs(text, folder):
    """The page with each output as it is now. Blocks of Python go on from those before them."""
    output, program = "", ""

    def run(block):
        nonlocal output, program
        if block["file"]:
            Path(folder, block["file"]).write_text(block["body"], encoding="utf-8")
        elif block["kind"] == "sh":
            output = printed_by(["bash", "-ec", block["body"]], folder)
        elif block["kind"] == "python":
            program += f"print({_MARK!r})\n{block['body']}"
            output = printed_by([sys.executable, "-Wignore", "-c", program], folder).split(_MARK)[
                -1
            ]
        elif block["starts"] is not None:
            starts = tuple(each.strip() for each in block["starts"].split("|"))
            paragraphs = [each for each in output.strip("\n").split("\n\n") if each.strip()]
            shown = "\n\n".join(each for each in paragraphs if each.strip().startswith(starts))
            if not shown:
                sys.exit(f"Nothing begins with {starts} in:\n{output}")
            return block[0][: block.start("body") - block.start()] + shown.strip("\n") + "\n```"
        return block[0]

    return _BLOCK.sub(run, text)


def notebook_of(text):
    """The prose and the code of a lesson that has only Python."""
    text = re.sub(r"<!-- output.*?```\n\n|!\[[^\n]*<!-- from[^\n]*\n", "", text, flags=re.S)
    text = re.sub(r"\[([^\]]+)\]\([^)]+\)", r"\1", text)
    cells = []
    for number, part in enumerate(re.split(r"```python\n(.*?)```", text, flags=re.S)):
        source = part.strip().replace("import strawgrid", "%matplotlib inline\nimport strawgrid")
        cell = {"id": f"cell-{number}", "metadata": {}, "source": source}
        if number % 2:
            source = re.sub(r"(\w+\.figure)\.savefig\(.*\)$", r"\1", source)
            code = {"cell_type": "code", "execution_count": None, "outputs": [], "source": source}
            cells.append(cell | code)
        elif source:
            cells.append(cell | {"cell_type": "markdown"})
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}


def agree(shown, found):
    """The same words, and numbers within a percent or too small to matter."""
    pattern = r"(\d[\d,]*\.?\d*(?:e-?\d+)?)"
    parts = [re.split(pattern, " ".join(text.split())) for text in (shown, found)]
    if parts[0][::2] != parts[1][::2]:
        return False
    numbers = ([float(each.replace(",", "")) for each in own[1::2]] for own in parts)
    return all(abs(a - b) <= 0.01 * abs(a) + 1e-5 for a, b in zip(*numbers, strict=True))


def main(update, names):
    for page in sorted(LESSONS.glob("*.md")):
        if names and page.stem not in names:
            continue
        text = page.read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as folder:
            fresh = with_outputs(text, folder)
            for name, path in _PICTURE.findall(text):
                if not Path(folder, path).exists():
                    sys.exit(f"{page.name} made no {path}.")
                if update:
                    shrink(Path(folder, path), name, 1100)
        if update:
            page.write_text(fresh, encoding="utf-8")
        elif not agree(text, fresh):
            sys.exit(f"{page.name} prints something else now. Run this script with --update.")
        if update and page.stem == NOTEBOOK:
            notebook = json.dumps(notebook_of(fresh), indent=1, ensure_ascii=False)
            page.with_suffix(".ipynb").write_text(notebook + "\n", encoding="utf-8")
        print(f"{page.name} runs.")


if __name__ == "__main__":
    main("--update" in sys.argv, set(sys.argv[1:]) - {"--update"})
