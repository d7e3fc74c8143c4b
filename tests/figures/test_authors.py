"""The figure that an author asks for, of just what the run holds."""

import inspect
from pathlib import Path

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from cases import box_area, fires, regions, table
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from PIL import Image

import strawgrid as sg
from strawgrid.summary.classes import class_limits


def june(folder, **options):
    """Of A's 366 t, half lie on the grid, and 15 t of those in June. B lies beyond the grid."""
    seen = fires((10.5, 40.5, "2012-06-05"), (10.5, 40.6, "2012-10-05"), (11.5, 40.5, "2012-06-05"))
    usual = {
        "regions": regions(A=(10, 40, 12, 41), B=(12, 40, 13, 41)),
        "emissions": table("region,PM25 (t),CO (t)\nA,366,732\nB,999,1"),
        "fires": seen,
    }
    period = {
        "start": "2012-06-01",
        "end": "2012-06-30",
        "step": "day",
        "bounds": (10, 40, 11, 41),
        "grid": 0.5,
    }
    return sg.run(out=folder, land_cover="none", weights="area", **usual | period | options)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return june(tmp_path_factory.mktemp("june"), fires="none", write="cf,gis")


def mesh(ax):
    return next(each for each in ax.collections if isinstance(each, QuadMesh))


def test_everything_is_of_the_area_and_the_period(run, tmp_path):
    for source in (run, run.out):
        assert "15 t" in sg.plot_daily(source).get_title("left")
        assert "15 t" in sg.plot_regions(source).get_title("left")
        assert "5 t" in sg.plot_regions(source, end="2012-06-10").get_title("left").split(": ")
        assert (
            "all of 2012"
            in sg.plot_regions(source, quantity="concentration").figure.axes[-1].get_xlabel()
        )
    layer = gpd.read_file(run.out / "gis/strawgrid.gpkg", layer="regions")
    assert layer["PM25_t"].tolist() == pytest.approx([15, 0])
    assert june(tmp_path, write="none").scene.fires["count"].sum() == 1


def test_the_daily_chart_holds_all_of_many_regions(tmp_path):
    names = [f"R{n}" for n in range(15)]
    many = {
        "regions": regions(**{name: (n, 0, n + 1, 1) for n, name in enumerate(names)}),
        "emissions": pd.DataFrame({"region": names, "PM25 (t)": 10}),
    }
    assert "150 t" in sg.plot_daily(
        sg.run(**many, fires="none", write="none", out=tmp_path)
    ).get_title("left")


@pytest.mark.parametrize(
    ("units", "size"), [("kg/ha", 1e4), ("g m-2 s-1", 1e3 / 30 / 86_400), (None, 1e6)]
)
def test_units(run, units, size):
    shown = mesh(sg.plot_emissions(run, units=units)).get_array()
    assert shown.mean() == pytest.approx(15e3 / box_area(10, 40, 11, 41) * size, rel=1e-4)


def test_matplotlibs_arguments(run):
    assert {
        "cmap",
        "vmin",
        "vmax",
        "levels",
        "norm",
        "title",
        "colorbar",
        "units",
        "start",
        "end",
        "labels",
    } <= set(inspect.signature(sg.plot_emissions).parameters)
    ax = sg.plot_emissions(
        run, vmin=1, vmax=3, norm="linear", cmap="viridis", title="Mine", colorbar=False
    )
    assert (mesh(ax).get_clim(), mesh(ax).cmap.name, ax.get_title("left"), len(ax.figure.axes)) == (
        (1, 3),
        "viridis",
        "Mine",
        1,
    )
    assert mesh(sg.plot_emissions(run, levels=[1, 2, 9])).norm.boundaries.tolist() == [1, 2, 9]
    assert mesh(sg.plot_emissions(run, vmin=0.1, vmax=10)).get_clim() == (0.1, 10)
    with mpl.rc_context({"font.size": 11}):
        assert sg.plot_emissions(run).get_xticklabels()[0].get_fontsize() == 11
    with pytest.raises(sg.InputError, match="did you mean cmap"):
        sg.plot_emissions(run, camp="x")


@pytest.mark.parametrize("name", ["PlateCarree", "Mercator", None])
def test_a_city_lies_in_its_cell_on_any_axes(run, name):
    from cartopy import crs

    ax = Figure().add_subplot(projection=name and getattr(crs, name)())
    sg.plot_emissions(run, ax=ax, points={"$Town$": (10.5, 40.5)}, labels=True)
    centre = mesh(ax).get_coordinates()[1, 1]
    (town,) = (each for each in ax.collections if each.zorder == 7)
    assert town.get_offsets()[0].tolist() == pytest.approx(centre.tolist(), abs=1e-3)
    assert ax.get_xlim()[0] < centre[0] < ax.get_xlim()[1]
    assert {"$Town$", "A"} <= {text.get_text() for text in ax.texts}
    if name:
        assert centre.tolist() == pytest.approx(
            ax.projection.transform_point(10.5, 40.5, crs.Geodetic()), rel=1e-4
        )


def test_panels_share_one_scale(run):
    figure = sg.plot_emissions(
        {"One": run, "Two": run.out}, ["PM25", "CO"], season=[("2012-06-01", "2012-06-10")]
    ).figure
    assert figure.axes[3].get_title("left") == "(d) Two, CO, 2012-06-01 to 2012-06-10: 10 t"
    assert len({id(mesh(ax).norm) for ax in figure.axes[:4]}) == 1


def test_the_command_takes_the_same(run, command):
    words = (
        "--format tiff,eps,png --dpi 100 --levels 1,2,3 --no-colorbar --figures emissions --out m"
    )
    assert command("map", run.out, *words.split())[0] == 0
    tiff, png = Image.open("m/PM25.tiff"), Image.open("m/PM25.png")
    assert (tiff.info["dpi"], tiff.width) == ((100, 100), int(175 / 25.4 * 100))
    assert tiff.tobytes() == png.tobytes()
    assert Path("m/PM25.eps").read_bytes().startswith(b"%!PS-Adobe-3.0 EPSF")


def test_ghostscript_draws_the_eps_as_the_png_is(run, command, program):
    ghostscript = program("gs")
    words = "--format eps,png --dpi 200 --figures emissions --zoom 105,25,125,40 --out m"
    assert command("map", run.out, *words.split())[0] == 0
    smooth = "-dTextAlphaBits=4 -dGraphicsAlphaBits=4"
    ghostscript(*f"-q -dEPSCrop {smooth} -r200 -sDEVICE=png16m -o m/eps.png m/PM25.eps".split())
    eps, png = (
        np.asarray(Image.open(f"m/{name}.png").convert("RGB").resize((40, 40)), float)
        for name in ("eps", "PM25")
    )
    assert np.abs(eps - png).mean() < 3
    assert eps[0, :10].min() < 245  # the title


def test_chinese_pdfs_have_real_fonts(run, command):
    command(
        "map", run.out, "--language", "zh", "--figures", "daily", "--format", "pdf", "--out", "m"
    )
    pdf = Path("m/PM25_daily.pdf").read_bytes()
    assert b"StrawgridHan" in pdf
    assert b"/Type3" not in pdf


def test_a_zone_keeps_its_colour(default_run):
    def colours(**dates):
        return {
            each.get_label(): each.get_facecolor()
            for each in sg.plot_daily(default_run, **dates).patches
        }

    summer, spring = colours(start="2012-06-01", end="2012-06-30"), colours(end="2012-04-30")
    assert list(summer) != list(spring)
    assert summer == spring


@pytest.mark.parametrize("seed", range(20))
def test_no_end_of_the_scale_hides_most_of_the_mass(seed):
    random = np.random.default_rng(seed)
    values = random.lognormal(random.uniform(-9, 9), random.uniform(0.3, 2), 2_000)
    assert values[values >= class_limits(values)[-1]].sum() < 0.4 * values.sum()
