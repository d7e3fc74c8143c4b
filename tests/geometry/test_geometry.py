import numpy as np
import pytest
import shapely
from cases import RADIUS, box_area, gridded, regions, star, totals
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource

import strawgrid as sg
from strawgrid.geometry.locating import looked_up
from strawgrid.geometry.sphere import covered_areas, outline


def true_area(shape):
    """By shapely, on Lambert's cylindrical equal-area plane."""
    plane = shapely.transform(
        shapely.segmentize(shape, 0.002),
        lambda xy: np.c_[np.radians(xy[:, 0]), np.sin(np.radians(xy[:, 1]))],
    )
    return shapely.area(plane) * RADIUS**2


@pytest.mark.parametrize("seed", range(8))
def test_coverage_of_an_uneven_lattice_matches_shapely(seed):
    random = np.random.default_rng(seed)
    lat = random.uniform(-70, 70)
    shape = star(random, 20, lat, 2) - star(random, 20, lat, 0.5)
    x, y = np.sort(random.uniform(18, 22, 7)), np.sort(random.uniform(lat - 2, lat + 2, 6))
    boxes = shapely.box(x[None, :-1], y[:-1, None], x[None, 1:], y[1:, None])
    expected = true_area(shapely.intersection(boxes, shape))
    np.testing.assert_allclose(covered_areas(outline(shape), x, y), expected, rtol=1e-5, atol=5e3)


def test_a_province_by_area_matches_exactextract(provinces):
    anhui = provinces[provinces["region"] == "Anhui"]
    grid = sg.Grid.from_bounds((114, 29, 120, 35), 0.1)
    ours = gridded(totals(Anhui=1), anhui, grid, method="area").total("PM25")

    source = NumPyRasterSource(np.ones((60, 60)), 114, 29, 120, 35, srs_wkt=anhui.crs.to_wkt())
    found = exact_extract(source, anhui, ["cell_id", "coverage"])[0]["properties"]
    theirs = np.bincount(found["cell_id"], found["coverage"], 3600).reshape(60, 60)[::-1]
    theirs = theirs * np.cos(np.radians(np.arange(29.05, 35, 0.1)))[:, None]
    assert abs(ours - theirs / theirs.sum()).sum() < 2e-5


def test_cell_areas_add_up_to_the_sphere():
    grid = sg.Grid.from_bounds((-180, -90, 180, 90), (4, 5))
    assert grid.shape == (45, 72)
    assert grid.cell_area().sum() == pytest.approx(4 * np.pi * RADIUS**2)
    assert grid.cell_area()[30, 5] == pytest.approx(box_area(0, 30, 5, 34))


def test_a_point_on_an_edge_belongs_to_the_cell_north_east_of_it():
    grid = sg.Grid.from_bounds((73, 18, 136, 54), 0.1)
    lon, lat = np.array([116.3, 73, 136, 116.3 - 360]), np.array([33.3, 18, 30, 33.3])
    assert list(grid.cell_at(lon, lat)) == [153 * 630 + 433, 0, -1, 153 * 630 + 433]


def test_bounds_between_cells_are_widened_with_a_warning():
    with pytest.warns(sg.StrawgridWarning, match="0.1,0,1.1,1"):
        assert sg.Grid.from_bounds((0.1, 0, 0.9, 1), 0.5).shape == (2, 2)


@pytest.mark.parametrize(
    ("bounds", "size", "message"),
    [
        ((18, 73, 54, 136), 1, "west,south,east,north"),
        ((179, 0, -179, 1), 1, "east above 180"),
        ((0, 0, 1, 1), 0, "cell size"),
        ((0, 0, 1, 1), float("nan"), "cell size"),
        ((73, 18, 136, 54), 0.0001, "the limit is"),
    ],
)
def test_bad_grids_are_refused(bounds, size, message):
    with pytest.raises(sg.InputError, match=message):
        sg.Grid.from_bounds(bounds, size)


def test_a_region_across_the_antimeridian_keeps_its_mass():
    grid = sg.Grid.from_bounds((179, 0, 181, 1), 1)
    halves = shapely.box(179, 0, 180, 1) | shapely.box(-180, 0, -179.5, 1)
    for shape in (halves, shapely.box(179, 0, 180.5, 1)):
        field = gridded(totals(A=90), regions(A=shape), grid).total("PM25")
        np.testing.assert_allclose(field, [[60, 30]])


@pytest.mark.parametrize("seed", range(5))
def test_the_lookup_raster_locates_points_as_shapely_does(seed):
    random = np.random.default_rng(seed)
    ring = star(random, 0, 0, 2) - star(random, 0, 0, 0.5)
    shapes = np.array([ring, star(random, 1, 0, 1), shapely.box(-3, 1, -2.999, 1.001)])
    on_borders = shapely.get_coordinates(shapes)
    lon, lat = np.vstack([random.uniform(-4, 4, (20_000, 2)), on_borders]).T
    expected = np.full(len(lon), -1)
    for number in np.argsort(-shapely.area(shapes)):
        expected[shapely.intersects_xy(shapes[number], lon, lat)] = number
    np.testing.assert_array_equal(looked_up(lon, lat, shapes), expected)
