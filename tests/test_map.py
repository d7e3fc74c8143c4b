import numpy as np
import pytest
from cases import box_area, fires, gridded, regions, totals
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.image import imread

import strawgrid as sg


def test_the_map_shows_tonnes_per_square_kilometre_in_their_place():
    grid = sg.Grid.from_bounds((10, 40, 14, 44), 1)
    seen = fires((10.5, 43.5, "2012-06-10"))
    result = gridded(totals(A=5e6), regions(A=grid.bounds), grid, fires=seen, method="counts")
    axes = Figure().add_subplot()
    assert sg.plot_emissions(result, ax=axes) is axes
    (mesh,) = (item for item in axes.collections if isinstance(item, QuadMesh))
    assert mesh.get_array().max() == pytest.approx(5e3 / box_area(10, 43, 11, 44) * 1e6)
    x, y = mesh.get_coordinates().mean(axis=(0, 1))
    assert x < np.mean(axes.get_xlim())
    assert y > np.mean(axes.get_ylim())
    assert "5 Gg" in axes.get_title("left")


def test_nothing_on_the_map_of_china_is_clipped(default_run):
    figure = sg.plot_emissions(default_run.emissions).figure
    drawn = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer())
    assert (drawn.min >= 0).all()
    assert (drawn.max <= figure.get_size_inches()).all()
    assert imread(default_run.out / "maps/PM25.png").shape[1] == pytest.approx(
        175 / 25.4 * 300, abs=1
    )
