import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal

import napari_morphology as mm
from tests import naive
from tests.operators.naive_objects import scenes, shuffled


def step_with_origin(rng, ndim):
    mask = rng.random((3,) * ndim) < 0.5
    origin = tuple(rng.integers(0, 3, ndim))
    mask[origin] = True
    return mm.Element(mask, origin=origin)


@pytest.mark.parametrize("dark", [False, True])
@given(scene=scenes())
def test_geodesic_steps(dark, scene):
    rng, mask, options = scene
    marker, element = shuffled(rng, mask), step_with_origin(rng, mask.ndim)
    function = mm.geodesic_erosion if dark else mm.geodesic_dilation
    move, bound = (naive.erosion, np.maximum) if dark else (naive.dilation, np.minimum)
    expected = marker
    for count in range(mask.size + 2):
        if 0 < count < 4:
            result = function(marker, mask, element, iterations=count, axes=options["axes"])
            assert_array_equal(result, expected, strict=True)
        previous, expected = expected, bound(move(expected, element), mask)
        if np.array_equal(previous, expected, equal_nan=True):
            break
    for count in None, 10**12:
        result = function(marker, mask, element, iterations=count, axes=options["axes"])
        assert_array_equal(result, expected, strict=True)


@given(scene=scenes(missing=False))
def test_geodesic_filters_obey_the_laws(scene):
    rng, mask, options = scene
    image, element = np.minimum(shuffled(rng, mask), mask), step_with_origin(rng, mask.ndim)
    lower = np.minimum(image, shuffled(rng, mask))
    settings = {"iterations": int(rng.integers(1, 3)), "axes": options["axes"]}
    for function, order in (mm.geodesic_opening, np.less), (mm.geodesic_closing, np.greater):
        result = function(image, mask, element, **settings)
        assert not order(image, result).any()
        assert (result <= mask).all()
        assert (function(lower, mask, element, **settings) <= result).all()
        assert_array_equal(function(result, mask, element, **settings), result)


def test_geodesic_filters_respect_the_mask():
    row = mm.box(3)
    mask = np.array([1, 0, 1, 1, 1, 1, 1, 1, 1, 1], bool)
    image = np.array([1, 0, 0, 0, 1, 0, 1, 0, 0, 0], bool)
    assert mm.geodesic_opening(image, mask, row).tolist() == [1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    assert mm.geodesic_closing(image, mask, row).tolist() == [1, 0, 0, 0, 1, 1, 1, 0, 0, 0]


def test_wrong_arguments():
    image = np.zeros((5, 5), "u1")
    with pytest.raises(ValueError, match="mask has shape"):
        mm.reconstruction(image, image[1:])
    with pytest.raises(TypeError, match="No type holds"):
        mm.reconstruction(image.astype("i8"), image.astype("u8"))
    with pytest.raises(ValueError, match="origin"):
        mm.geodesic_dilation(image, image, [[1, 0, 1]])
    with pytest.raises(ValueError, match="flat"):
        mm.opening_by_reconstruction(image, mm.paraboloid(2, 3))
    with pytest.raises(ValueError, match="connectivity"):
        mm.fill_holes(image, connectivity=3)
    with pytest.raises(ValueError, match="h must"):
        mm.h_maxima(image, -1)


@pytest.mark.parametrize("foreground", [np.uint8(1), np.uint8(255)])
@pytest.mark.parametrize("function", [mm.geodesic_opening, mm.geodesic_closing])
def test_a_region_of_any_value_leaves_the_gray_values(function, foreground, rng):
    image, region = rng.integers(300, 900, (12, 14), "u2"), rng.random((12, 14)) < 0.8
    expected = function(image, region, mm.disk(1))
    assert expected[region].min() >= 300
    assert_array_equal(function(image, region * foreground, mm.disk(1)), expected, strict=True)
    tiled = function(da.from_array(image, 5), region * foreground, mm.disk(1))
    assert_array_equal(tiled.compute(), expected, strict=True)


def test_a_bool_marker_has_one_scale_for_all_frames():
    mask = np.array([[1, 2, 3, 4], [10, 20, 30, 40]], np.uint8)
    marker = np.array([[False, True, True, True]] * 2)
    assert_array_equal(
        mm.geodesic_erosion(marker, mask, mm.box(3)), [[1, 2, 40, 40], [10, 20, 40, 40]]
    )
