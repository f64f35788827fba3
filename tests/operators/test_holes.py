import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data, segmentation

import napari_morphology as mm
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


@given(scene=scenes(missing=False))
def test_gray_holes_and_borders_follow_their_thresholds(scene):
    _, image, options = scene
    connectivity = options["connectivity"]
    dual = twin.neighbors(image.ndim, image.ndim if connectivity == 1 else 1)
    filled = twin.by_thresholds(image, lambda mask: ndimage.binary_fill_holes(mask, dual))
    assert_array_equal(mm.fill_holes(image, **options), filled, strict=True)
    step = twin.neighbors(image.ndim, connectivity)
    joined = twin.by_thresholds(
        image, lambda m: ndimage.binary_propagation(m & False, step, m, border_value=1)
    )
    assert_array_equal(mm.clear_border(image, **options), image - joined, strict=True)


def test_binary_borders():
    mask = data.coins()[20:] > 120
    assert_array_equal(mm.clear_border(mask), segmentation.clear_border(mask), strict=True)
    stack = np.zeros((2, 5, 7), bool)
    stack[:, 2, [0, 3]] = True
    assert not mm.clear_border(stack).any()
    assert np.argwhere(mm.clear_border(stack, end_planes=False))[:, 2].tolist() == [3, 3]
    assert mm.clear_border(np.array([-128, 127, -128], "i1")).tolist() == [0, 255, 0]


def test_nan_around_the_image_counts_as_outside():
    image = np.array([np.nan, 4, 1, 5, 2, 7, 0, np.nan], "f4")
    assert_array_equal(mm.fill_holes(image), [np.nan, 4, 4, 5, 5, 7, 0, np.nan])
    assert_array_equal(mm.clear_border(image), [np.nan, 0, 0, 4, 1, 6, 0, np.nan])
    island = np.array([5, np.nan, 3, 1, 3, np.nan, 5], "f4")
    assert_array_equal(mm.fill_holes(island), island)


def test_fill_from_points():
    rings = np.zeros((2, 7, 12), "u1")
    rings[:, 1:6, 1:6] = rings[:, 1:6, 6:11] = 255 * (
        np.asarray(mm.diamond(2)) ^ np.pad(mm.diamond(1), 1)
    )
    expected = rings.copy()
    expected[1, 2:5, 7:10] = np.maximum(rings[1, 2:5, 7:10], 255 * np.asarray(mm.diamond(1)))
    result = mm.fill_from_points(rings, [[1, 2.6, 8.4], [0, 1, 3]], axes=(1, 2))
    assert_array_equal(result, expected, strict=True)
    assert mm.fill_from_points(rings[0], (3, 3), connectivity=1).sum() > 255 * 60
    assert_array_equal(mm.fill_from_points(rings, []), rings)
    for points in [[0, -1, 0]], [[0, 0, np.nan]], [[1, 1]]:
        with pytest.raises(ValueError, match="points must"):
            mm.fill_from_points(rings, points)
