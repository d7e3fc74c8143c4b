"""What the examples in docstrings take for granted: `sg`, and `example`, a run of two provinces."""

import pytest

import strawgrid as sg


@pytest.fixture(scope="session")
def example_run(tmp_path_factory):
    return sg.run(only="Henan,Anhui", write="cf", out=tmp_path_factory.mktemp("example"))


@pytest.fixture(autouse=True)
def docstring_names(request, doctest_namespace):
    if not isinstance(request.node, pytest.DoctestItem):
        return
    request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    doctest_namespace["sg"] = sg
    if any("example" in each.source for each in request.node.dtest.examples):
        doctest_namespace["example"] = request.getfixturevalue("example_run")
