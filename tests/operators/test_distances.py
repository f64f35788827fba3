import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data, graph

import napari_morphology as mm
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


@given(scene=scenes(longest=(70, 40, 9)))
def test_components_and_distances(scene):
    rng, image, options = scene
    mask = rng.random(image.shape) < rng.choice([0.3, 0.6, 0.98])
    expected = ndimage.label(mask, twin.neighbors(mask.ndim, options["connectivity"]))[0]
    assert_array_equal(mm.label(mask, **options), expected, strict=True)
    spacing = rng.uniform(0.1, 3, mask.ndim)
    given = {"spacing": spacing, "axes": options["axes"]}
    assert_allclose(mm.distance_transform(mask, **given), twin.distances_to(~mask, spacing))
    framed = ndimage.distance_transform_edt(np.pad(mask, 1), spacing)[(slice(1, -1),) * mask.ndim]
    assert_allclose(mm.distance_transform(mask, border="background", **given), framed)


def test_missing_pixels_are_not_background():
    assert_array_equal(mm.distance_transform([0, 1, np.nan, 1]), [0, 1, np.nan, 3])


def test_long_distances_are_exact():
    mask = np.ones((3, 70_000), bool)
    mask[0, 0] = False
    assert_array_equal(mm.distance_transform(mask), np.sqrt((np.indices(mask.shape) ** 2).sum(0)))
    horse = ~data.horse()
    assert_array_equal(mm.distance_transform(horse), ndimage.distance_transform_edt(horse))


@pytest.mark.parametrize("shape", [(30, 40), (9, 10, 11)])
@pytest.mark.parametrize("full", [False, True])
def test_geodesic_distance_matches_dijkstra(shape, full, rng):
    mask, spacing = rng.random(shape) < 0.6, (2, 0.5, 0.7)[: len(shape)]
    seeds = rng.random(shape) < 0.01
    paths = graph.MCP_Geometric(np.where(mask, 1.0, -1), fully_connected=full, sampling=spacing)
    expected = paths.find_costs(np.argwhere(seeds & mask))[0]
    options = {"spacing": spacing, "connectivity": None if full else 1}
    assert_allclose(mm.geodesic_distance(seeds, mask, **options), expected)
    for name, value in ("nan", np.nan), ("zero", 0):
        result = mm.geodesic_distance(seeds, mask, unreached=name, **options)
        assert_allclose(result, np.where(np.isinf(expected), value, expected))


def test_a_spiral_is_one_long_object():
    along = twin.spiral(601)
    assert_array_equal(mm.label(along > 0), along > 0)
    distance = mm.geodesic_distance(along == 1, along > 0, connectivity=1)
    assert_array_equal(distance, np.where(along > 0, along - 1.0, np.inf))


@pytest.mark.parametrize("function", [mm.label, mm.distance_transform])
def test_gray_images_are_sent_to_be_thresholded(function):
    with pytest.raises(ValueError, match="Threshold"):
        function(data.coins())
