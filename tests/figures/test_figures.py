import json
import shutil
import warnings
from itertools import combinations
from pathlib import Path

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from cases import box_area, fires, gridded, model_grid, one_fire, regions, totals, write_small_case
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import strawgrid as sg
from strawgrid.common.choices import FIGURES
from strawgrid.figures.gallery import Gallery
from strawgrid.figures.style import Style
from strawgrid.summary.classes import CONCENTRATION, EMISSION
from strawgrid.summary.scene_file import read_scene

GRID = sg.Grid.from_bounds((10, 40, 14, 44), 1)


def corner_fire(kg=5e6):
    seen = fires((10.5, 43.5, "2012-06-10"))
    return gridded(
        totals("summer", A=kg), regions(A=GRID.bounds), GRID, fires=seen, method="counts"
    )


def mesh_of(axes):
    return next(item for item in axes.collections if isinstance(item, QuadMesh))


def drawn_texts(figure, monkeypatch):
    """Each text that is really drawn, with its box. A missing glyph is an error."""
    texts, draw = [], Text.draw

    def note(text, renderer):
        if text.get_visible() and text.get_text():
            texts.append(text)
        return draw(text, renderer)

    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # a first pass settles the layout
    with monkeypatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("error")
        patch.setattr(Text, "draw", note)
        canvas.draw()
    return [(text, text.get_window_extent()) for text in dict.fromkeys(texts)]


@pytest.fixture(scope="module")
def scene_with_range(tmp_path_factory):
    return sg.run(out=tmp_path_factory.mktemp("range"), uncertainty=True, write="cf").scene


@pytest.fixture(scope="module", params=[("double", "en"), ("single", "en"), ("single", "zh")])
def gallery(request, scene_with_range):
    return Gallery.of(scene_with_range, Style(width=request.param[0], language=request.param[1]))


@pytest.mark.parametrize("name", FIGURES)
def test_no_text_is_small_clipped_overlapping_or_missing(name, gallery, monkeypatch):
    figure = gallery.draw(name, "PM25").figure
    assert figure.get_figwidth() * 25.4 == pytest.approx(
        {"double": 175, "single": 85}[gallery.style.width]
    )
    texts = drawn_texts(figure, monkeypatch)
    assert len(texts) > 5
    for text, box in texts:
        assert text.get_fontsize() >= 7
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
    for (one, box), (other, its_box) in combinations(texts, 2):
        assert not box.padded(-1).overlaps(its_box), (one, other)


def test_the_default_run_draws_every_figure_at_300_dpi_with_its_fonts(default_run):
    assert len(list(default_run.out.glob("maps/*.png"))) == len(FIGURES) - 1  # all but the range
    picture = Image.open(default_run.out / "maps/PM25.png")
    assert (picture.width, round(picture.info["dpi"][0])) == (2066, 300)
    pdf = (default_run.out / "maps/PM25.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Subtype /Image" in pdf


def test_a_map_shows_tonnes_per_square_kilometre_in_their_place():
    axes = Figure().add_subplot()
    assert sg.plot_emissions(corner_fire(), ax=axes) is axes
    mesh = mesh_of(axes)
    assert mesh.get_array().max() == pytest.approx(5e3 / box_area(10, 43, 11, 44) * 1e6)
    x, y = mesh.get_coordinates().mean(axis=(0, 1))
    assert x < np.mean(axes.get_xlim())
    assert y > np.mean(axes.get_ylim())
    assert axes.get_title("left") == "2012: 5 Gg"


def test_concentration_change_regions_and_days_show_their_values():
    area = box_area(10, 43, 11, 44)
    assert mesh_of(sg.plot_concentration(corner_fire())).get_array().max() == pytest.approx(
        5e15 / area / 500 / 92
    )
    change = mesh_of(sg.plot_change(corner_fire(), corner_fire(2e6)))
    assert change.get_array().min() == pytest.approx(-3e9 / area)
    np.testing.assert_array_equal(change.norm.boundaries, -change.norm.boundaries[::-1])

    axes = sg.plot_regions(corner_fire(), quantity="concentration", season="summer")
    (values,) = (item.get_array() for item in axes.collections if item.get_array() is not None)
    assert values[0] == pytest.approx(5e15 / box_area(*GRID.bounds) / 500 / 92)
    heights = sg.plot_daily(corner_fire()).patches[0].get_data().values
    assert (heights.argmax(), heights.sum()) == (161, pytest.approx(5))
    assert len(sg.plot_fires(corner_fire()).collections[-4].get_offsets()) == 1


def test_straw_and_composition_match_their_tables(default_run):
    # Li et al. 2017 have 647.3 Tg of straw, and 2.813 g of OC in wheat's 5.803 g of PM2.5.
    assert sum(bar.get_width() for bar in sg.plot_straw(default_run).patches) == pytest.approx(
        647.3, rel=0.02
    )
    assert sg.plot_composition(default_run.out).patches[0].get_width() == pytest.approx(
        281.3 / 5.803
    )
    with pytest.raises(sg.InputError, match="crop production"):
        sg.plot_straw(corner_fire())


def test_china_has_its_inset_and_a_model_grid_its_own_projection(default_run, tmp_path):
    assert len(sg.plot_emissions(default_run).child_axes) == 1
    grid = model_grid(tmp_path, 2)
    corners = mesh_of(
        sg.plot_emissions(one_fire(totals(A=1), grid, 111.3, 32.6, "2012-06-10"))
    ).get_coordinates()
    assert np.isclose(grid.x_edges, corners[0, 0, 0]).any()
    assert np.diff(corners[0, :, 0]) == pytest.approx(10_000)


def test_zoom_and_overlay(default_run, tmp_path):
    gpd.GeoSeries([shapely.LineString([(116, 31), (118, 33)])], crs=4326).to_file(
        tmp_path / "line.gpkg"
    )
    plain, marked = (
        sg.plot_emissions(default_run, zoom="安徽", overlay=path)
        for path in (None, tmp_path / "line.gpkg")
    )
    assert 4e5 < np.ptp(plain.get_xlim()) < 7e5
    assert plain.get_title("left") == "2012"
    points = [
        sum(
            len(path)
            for item in axes.collections
            for path in item.get_paths()
            if not isinstance(item, QuadMesh)
        )
        for axes in (plain, marked)
    ]
    assert points[1] > points[0]


@pytest.mark.parametrize("palette", [EMISSION, CONCENTRATION])
def test_scales_darken_steadily_in_greyscale(palette):
    grey = mpl.colormaps[palette](np.linspace(0.08, 1, 9))[:, :3] @ [0.299, 0.587, 0.114]
    assert np.diff(grey).max() < -0.03


def test_a_folder_gives_the_same_fields_as_memory(default_run):
    stored, scene = read_scene(default_run.out), default_run.scene
    for months in (None, [6], [9, 10, 11]):
        days = months and scene.days_in(months)
        np.testing.assert_allclose(stored.field("CO", days), scene.field("CO", days), rtol=1e-6)
    np.testing.assert_allclose(stored.daily("CO"), scene.daily("CO"))
    by_month = scene.daily("CO").sum(axis=1).resample("MS").sum()
    assert by_month["2012-06-01"] == pytest.approx(scene.field("CO", scene.days_in([6])).sum())


def test_map_redraws_a_moved_run_whose_inputs_are_gone(command, tmp_path):
    options = write_small_case(tmp_path)
    command("run", *options, "--out", "first")
    Path("totals.csv").write_text("region,PM25 (t)\nPlain,150\n")
    command("run", *options, "--step", "year")
    shutil.move("outputs", "moved")
    Path("plain.geojson").unlink()
    assert (
        command(
            "map",
            "moved",
            "--figures",
            "emissions,regions",
            "--format",
            "svg",
            "--colour-scale",
            "log",
        )[0]
        == 0
    )
    assert command("map", "moved", "--compare", "first", "--format", "png")[0] == 0
    names = ["PM25.svg", "PM25_change.png", "PM25_regions.svg"]
    assert sorted(path.name for path in Path("moved/maps").iterdir()) == names
    assert {f"maps/{name}" for name in names} <= set(
        json.loads(Path("moved/run.json").read_text())["files"]
    )
    assert command("check", "moved")[0] == 0
    for words, message in (
        (["--figures", "months"], "steps are too long"),
        (["--figures", "fires"], "used no fires"),
        (["--zoom", "Plan"], "did you mean Plain"),
        (["--species", "CO"], "no species 'CO'"),
    ):
        status, _, said = command("map", "moved", *words)
        assert (status, message in said) == (2, True), said


def test_a_users_own_field_is_drawn_as_it_is():
    values = np.arange(12.0).reshape(3, 4)
    places = {"lat": [34.5, 33.5, 32.5], "lon": [114.5, 115.5, 116.5, 117.5]}
    axes = sg.plot_emissions(xr.DataArray(values, places, attrs={"units": "kg"}))
    np.testing.assert_array_equal(mesh_of(axes).get_array().filled(0).reshape(3, 4), values[::-1])
    assert axes.crs.is_projected


def test_the_mean_of_years_and_their_trend(tmp_path):
    rows = pd.DataFrame({"region": "A", "year": [2019, 2020], "PM25 (t)": [10, 30]})
    plain = {"weights": "area", "fires": "none", "land_cover": "none", "grid": 1, "write": "cf"}
    run = sg.run(
        emissions=rows, regions=regions(A=GRID.bounds), year="2019-2020", out=tmp_path, **plain
    )
    assert sg.plot_emissions(run, mean=True).get_title("left") == "Mean of 2019, 2020: 20 t"
    assert [bar.get_height() for bar in sg.plot_trend(run).patches] == pytest.approx([10, 30])
