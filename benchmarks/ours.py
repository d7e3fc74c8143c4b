"""strawgrid's side of each job. Imports come before the clock starts."""

import shutil

import numpy as np
import pandas as pd
from measure import timed

from strawgrid import (
    Grid,
    allocate,
    build_inventory,
    china_provinces,
    make_weights,
    read_grid,
    read_regions,
    write_cf,
    write_cmaq,
    write_wrfchem,
)
from strawgrid.readers.rasters.land_cover import read_cropland

CHINA = (73, 18, 136, 54)


def _kilogram_each(regions):
    return pd.DataFrame(
        {"region": regions["region"], "season": "year", "species": "PM25", "mass_kg": 1.0}
    )


def by_area():
    regions, grid = china_provinces(), Grid.from_bounds(CHINA, 0.1)
    with timed():
        weights = make_weights(regions, grid, method="area", fires=None, land_cover=None)
        field = allocate(_kilogram_each(regions), weights, step="year").total("PM25")
    np.save("strawgrid.npy", field)


def from_fires(path):
    regions, grid = china_provinces(), Grid.from_bounds(CHINA, 0.1)
    with timed():
        weights = make_weights(regions, grid, fires=path)
        allocate(_kilogram_each(regions), weights, step="year").total("PM25")


def with_cells(size):
    regions, inventory = china_provinces(), build_inventory(species="PM25")
    with timed():
        weights = make_weights(regions, Grid.from_bounds(CHINA, size))
        write_cf(allocate(inventory, weights, step="year"), "cells.nc")


def with_regions(level):
    regions = read_regions(level)
    with timed():
        weights = make_weights(regions, Grid.from_bounds(CHINA, 0.1))
        allocate(_kilogram_each(regions), weights, step="year").total("PM25")


def _from_june(grid, days):
    shutil.rmtree("model", ignore_errors=True)
    weights = make_weights(china_provinces(), grid)
    end = np.datetime64("2012-05-31") + days
    return allocate(build_inventory(species="all"), weights, start="2012-06-01", end=end)


def wrfchem(mechanism):
    emissions = _from_june(Grid.from_bounds(CHINA, 0.25), 3)
    with timed():
        write_wrfchem(emissions, "model", mechanism=mechanism)


def cmaq(days):
    emissions = _from_june(read_grid("namelist.wps"), days)
    with timed():
        write_cmaq(emissions, "model")


def land_cover():
    with timed():
        read_cropland("cover.tif", CHINA, "clcd")
