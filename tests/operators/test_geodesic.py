import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data, morphology, segmentation

import napari_morphology as mm
from napari_morphology.core import propagation
from tests import naive
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


def shuffled(rng, image):
    """A marker with the image's values and missing pixels."""
    values = rng.choice(np.nan_to_num(image).ravel(), image.shape)
    return np.where(image == image, values, image)


def step_with_origin(rng, ndim):
    mask = rng.random((3,) * ndim) < 0.5
    origin = tuple(rng.integers(0, 3, ndim))
    mask[origin] = True
    return mm.Element(mask, origin=origin)


@pytest.mark.parametrize("method", ["dilation", "erosion"])
@given(scene=scenes())
def test_reconstruction_matches_the_definition(method, scene):
    rng, mask, options = scene
    dark = method == "erosion"
    marker = shuffled(rng, mask)
    start = (np.maximum if dark else np.minimum)(marker, mask)
    step = twin.neighbors(mask.ndim, options["connectivity"])
    assert_array_equal(
        mm.reconstruction(marker, mask, method, **options),
        twin.reconstruction(start, mask, step, dark),
        strict=True,
    )


@pytest.mark.parametrize("scans", [1, 6])
def test_the_queue_pauses_and_grows_without_losing_pixels(scans, monkeypatch, rng):
    monkeypatch.setattr(propagation, "_MOST_SCAN_PAIRS", scans)
    monkeypatch.setattr(propagation, "_SLICE", 500)
    mask = data.camera()
    marker = mask * (rng.random(mask.shape) < 1e-4)
    assert_array_equal(mm.reconstruction(marker, mask), morphology.reconstruction(marker, mask))


def test_a_gray_spiral_raises_each_pixel_once(monkeypatch):
    # With a plain queue, each marker's wave would run over all the lower ones'.
    marker = twin.spiral(301)
    mask = np.where(marker > 0, marker.max(), marker)
    flood, visits = propagation.flood_downhill, []

    def counting(*arguments):
        size, done = flood(*arguments)
        visits.append(done)
        return size, done

    monkeypatch.setattr(propagation, "flood_downhill", counting)
    assert_array_equal(mm.reconstruction(marker, mask), mask)
    assert 0 < sum(visits) <= np.count_nonzero(mask)


@pytest.mark.parametrize("dark", [False, True])
@given(scene=scenes())
def test_geodesic_steps(dark, scene):
    rng, mask, options = scene
    marker, element = shuffled(rng, mask), step_with_origin(rng, mask.ndim)
    function = mm.geodesic_erosion if dark else mm.geodesic_dilation
    move, bound = (naive.erosion, np.maximum) if dark else (naive.dilation, np.minimum)
    expected = marker
    for size in range(mask.size + 2):
        if size < 4:
            result = function(marker, mask, element, size=size, axes=options["axes"])
            assert_array_equal(result, expected, strict=True)
        previous, expected = expected, bound(move(expected, element), mask)
        if np.array_equal(previous, expected, equal_nan=True):
            break
    for size in None, 10**12:
        result = function(marker, mask, element, size=size, axes=options["axes"])
        assert_array_equal(result, expected, strict=True)


@given(scene=scenes(missing=False))
def test_conditional_filters_obey_the_laws(scene):
    rng, mask, options = scene
    image, element = np.minimum(shuffled(rng, mask), mask), step_with_origin(rng, mask.ndim)
    lower = np.minimum(image, shuffled(rng, mask))
    settings = {"size": int(rng.integers(1, 3)), "axes": options["axes"]}
    for function, order in (mm.conditional_opening, np.less), (mm.conditional_closing, np.greater):
        result = function(image, mask, element, **settings)
        assert not order(image, result).any()
        assert (result <= mask).all()
        assert (function(lower, mask, element, **settings) <= result).all()
        assert_array_equal(function(result, mask, element, **settings), result)


def test_conditional_filters_respect_the_mask():
    row = mm.box(3)
    mask = np.array([1, 0, 1, 1, 1, 1, 1, 1, 1, 1], bool)
    image = np.array([1, 0, 0, 0, 1, 0, 1, 0, 0, 0], bool)
    assert mm.conditional_opening(image, mask, row).tolist() == [1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    assert mm.conditional_closing(image, mask, row).tolist() == [1, 0, 0, 0, 1, 1, 1, 0, 0, 0]


@given(scene=scenes())
def test_filters_by_reconstruction(scene):
    rng, image, options = scene
    element = naive.random_element(rng, image.ndim, 3)
    step = twin.neighbors(image.ndim, options["connectivity"])
    assert_array_equal(
        mm.opening_by_reconstruction(image, element, **options),
        twin.reconstruction(naive.opening(image, element), image, step),
    )
    assert_array_equal(
        mm.closing_by_reconstruction(image, element, **options),
        twin.reconstruction(naive.closing(image, element), image, step, dark=True),
    )


@pytest.mark.parametrize("marker_type", [bool, "u1"])
@pytest.mark.parametrize("foreground", [True, np.uint8(1), np.uint8(255)])
def test_masks_reconstruct_alike_in_every_dtype(marker_type, foreground):
    mask = np.array([1, 1, 0, 1], bool) * foreground
    result = mm.reconstruction(np.array([1, 0, 0, 0], marker_type), mask)
    assert_array_equal(result, np.array([1, 1, 0, 0], bool) * foreground, strict=True)


def test_a_bool_marker_marks_with_gray_values():
    mask = np.array([9, 7, 2, 8], "u1")
    assert mm.reconstruction(mask == 9, mask).tolist() == [9, 7, 2, 2]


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


@given(scene=scenes())
def test_extrema_match_the_definition(scene):
    rng, image, options = scene
    flipped = 255 - image
    h = float(rng.choice([1, 1.5, 2, 60, 300]))
    peaks, caps = twin.h_maxima(image, h, options["connectivity"])
    assert_array_equal(mm.h_maxima(image, h, **options), peaks, strict=True)
    assert_array_equal(mm.h_minima(flipped, h, **options), peaks)
    assert_array_equal(mm.h_maxima(image, h, extended=True, **options), caps)
    assert_array_equal(mm.h_minima(flipped, h, extended=True, **options), caps)
    regional = twin.h_maxima(image, 0.5, options["connectivity"])[0]
    assert_array_equal(mm.regional_maxima(image, **options), regional)
    assert_array_equal(mm.regional_minima(flipped, **options), regional)


def test_extrema_match_scikit_image():
    image = data.coins()
    assert_array_equal(mm.regional_maxima(image), morphology.local_maxima(image))
    assert_array_equal(mm.h_maxima(image, 30), morphology.h_maxima(image, 30))
    assert_array_equal(mm.h_minima(image, 30), morphology.h_minima(image, 30))


def test_extrema_keep_every_bit():
    assert mm.h_maxima(2**62 + np.array([0, 2, 1, 3, 0]), 2).tolist() == [0, 0, 0, 1, 0]
    image = np.array([0, 1e30, 1e30, 0, np.inf, -np.inf, -0.0, 0.0])
    assert mm.h_maxima(image, 1e-9).tolist() == [0, 1, 1, 0, 1, 0, 1, 1]


@given(scene=scenes(missing=False))
def test_imposed_minima_are_the_only_ones(scene):
    rng, image, options = scene
    markers = rng.random(image.shape) < 0.1
    result = mm.impose_minima(image, markers, **options)
    if not markers.all():
        assert_array_equal(mm.regional_minima(result, **options), markers)
    assert (result >= image)[~markers].all()


def test_imposing_minima_fills_no_more_than_needed():
    image = np.array([3, 5, 9, 4, 6, 12], "u1")
    assert mm.impose_minima(image, image == 5).tolist() == [3, 2, 9, 9, 9, 12]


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
