"""Footprints against rectangles, checked by Shapely."""

import numpy as np
import pytest
import shapely

from resiplant.methods.sri.shapes import (
    DensePlumeShape,
    DensePuffShape,
    Disc,
    PassivePlumeShape,
    PassivePuffShape,
    Rectangle,
)

COUNT = 120
RANDOM = np.random.default_rng(1)
TRIALS, CLASSES = np.arange(COUNT), RANDOM.integers(0, 6, COUNT)
END_M, SIZE_M = RANDOM.uniform(30, 400, COUNT), RANDOM.uniform(0.1, 15, COUNT)
BEARING = np.radians(np.where(TRIALS % 4, RANDOM.uniform(0, 360, COUNT), RANDOM.integers(0, 4, COUNT) * 90))
EAST, NORTH = np.sin(BEARING), np.cos(BEARING)
SHAPES = {
    "disc": Disc.around(TRIALS, END_M / 3, END_M / 2),
    "dense plume": DensePlumeShape(TRIALS, -2 * SIZE_M, END_M, 2.0, SIZE_M),
    "dense puff": DensePuffShape.swept(TRIALS, 5.0, 5 * SIZE_M, END_M / 2),
    "rural plume": PassivePlumeShape(TRIALS, 0.0, END_M, END_M, CLASSES, "rural"),
    "short urban plume": PassivePlumeShape(TRIALS, 0.0, END_M, 2 * END_M, CLASSES, "urban"),
    "passive puff": PassivePuffShape(TRIALS, 0.0, END_M, CLASSES, 2.0),
}
PLACES = [
    Rectangle(*RANDOM.uniform(-150, 150, 2), *(RANDOM.uniform(0, 120, 2) * sides))
    for sides in [(1, 1), (0.1, 0.1), (1, 0), (0, 1), (0, 0)] * 8
] + [Rectangle(100, 0, 0, 50), Rectangle(-15, 0, 1, 1), Rectangle(0, 0, 1000, 1000)]


def outlines(shape):
    spread = (1 - np.cos(np.linspace(0, np.pi, 1500)))[:, None] / 2
    x = np.concatenate([shape.start_m * spread[::-1] + 0 * END_M, shape.end_m * spread])
    if isinstance(shape, Disc):
        x = shape.start_m + (shape.end_m - shape.start_m) * spread
    y = shape.half_width_m(x)
    x, y = np.concatenate([x, x[::-1]]), np.concatenate([y, -y[::-1]])
    return shapely.polygons(np.stack([x * EAST - y * NORTH, x * NORTH + y * EAST], axis=-1).transpose(1, 0, 2))


@pytest.mark.parametrize("name", SHAPES)
def test_touching_agrees_with_shapely(name):
    shape, hits = SHAPES[name], 0
    polygons = outlines(shape)
    shapely.prepare(polygons)
    for east, north, half_width, half_depth in PLACES:
        corners = [(east + i * half_width, north + j * half_depth) for i in (-1, 1) for j in (-1, 1)]
        box = shapely.MultiPoint(corners).convex_hull
        touches = np.isin(TRIALS, shape.touching(Rectangle(east, north, half_width, half_depth), EAST, NORTH))
        # The polygons lie just inside the curves.
        assert shapely.dwithin(polygons[touches], box, 0.02).all()
        assert not shapely.intersects(polygons[~touches], box).any()
        hits += touches.sum()
    assert 2 * COUNT < hits < len(PLACES) * COUNT / 1.5


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_keeps_within_its_reach_and_width_and_the_map_sees_the_same(name):
    shape = SHAPES[name]
    x = shape.start_m + (shape.end_m - shape.start_m) * np.linspace(0.001, 0.999, 200)[:, None]
    half_width_m = shape.half_width_m(x)
    assert (half_width_m <= shape.widest_m + 1e-9).all()
    assert (np.hypot(x, half_width_m) <= shape.end_m + 1e-9).all()
    assert shape.covers(x, 0.99 * half_width_m).all()
    assert not shape.covers(x, 1.01 * half_width_m).any()


def test_a_dense_puffs_footprint_is_the_union_of_its_discs():
    shape = DensePuffShape.swept(np.arange(1), 5.0, 80.0, 100.0)
    drift_m = np.linspace(0, 100, 201)
    swept = shapely.union_all(shapely.buffer(shapely.points(drift_m, 0), np.sqrt(25 + 80 * drift_m), quad_segs=64))
    x = np.linspace(shape.start_m, shape.end_m, 5001)
    assert (shape.start_m, shape.end_m) == pytest.approx(swept.bounds[::2], abs=0.01)
    assert 2 * np.trapezoid(shape.half_width_m(x), x) == pytest.approx(swept.area, rel=1e-3)
