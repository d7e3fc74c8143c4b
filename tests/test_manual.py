"""The manual says what the code does."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import strawgrid as sg
from strawgrid.cli.arguments import parse

ROOT = Path(__file__).parents[1]


def test_the_reference_is_that_of_the_code():
    for page, make in runpy.run_path(str(ROOT / "scripts/make_reference.py"))["PAGES"].items():
        assert (ROOT / "docs/reference" / page).read_text(encoding="utf-8") == make(), (
            "Run the script."
        )


@pytest.mark.parametrize(
    "page", sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")]), ids=lambda page: page.stem
)
def test_every_command_parses_and_every_link_leads_somewhere(page):
    text = page.read_text(encoding="utf-8").replace("\\\n", "")
    for block in re.findall(r"```sh\n(.*?)```", text, flags=re.S):
        for line in re.findall(r"^strawgrid (.*)", block, flags=re.M):
            assert parse(shlex.split(line, comments=True))["command"]
    assert [
        link
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", text)
        if not (page.parent / link).exists()
    ] == []


def test_the_citation_has_this_version():
    assert f"version: {sg.__version__}\n" in (ROOT / "CITATION.cff").read_text()
