import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data, restoration

import napari_morphology as mm
from tests.operators.naive_filters import umbra, with_heights
from tests.strategies import DTYPES, generators, images_with_elements, random_image

RAISED_POINT = mm.Element([1], [1])


@given(images_with_elements(("u1", "f4")), generators)
def test_any_element_matches_the_definition(case, rng):
    image, element = case[0], with_heights(rng, case[1])
    image = np.round(image)
    eroded, dilated = umbra(image, element, False), umbra(image, element, True)
    for function, expected in (
        (mm.erosion, eroded),
        (mm.dilation, dilated),
        (mm.opening, umbra(eroded, element, True)),
        (mm.closing, umbra(dilated, element, False)),
    ):
        assert_array_equal(function(image, element, overflow="float"), expected, strict=True)
        clipped = np.clip(np.rint(expected), 0, 255) if image.dtype == "u1" else expected
        assert_array_equal(function(image, element), clipped.astype(image.dtype), strict=True)


@pytest.mark.parametrize("border", ["constant", "reflect", "wrap"])
@pytest.mark.parametrize("element", [mm.rolling_ball(4), mm.paraboloid(2, 30, ndim=3)], ids=repr)
def test_against_scipy(element, border, rng):
    image = rng.normal(0, 20, (9, 20, 41)[-element.ndim :])
    arguments = {"footprint": element.mask, "structure": element.heights, "mode": border}
    for ours, theirs in (mm.erosion, ndimage.grey_erosion), (mm.dilation, ndimage.grey_dilation):
        assert_allclose(ours(image, element, border=border), theirs(image, **arguments))


def test_rounding_never_lifts_an_opening_above_the_image(rng):
    image, element = rng.random((30, 40)) * 1e-3, mm.rolling_ball(3, 77.7)
    assert (mm.opening(image, element) <= image).all()
    assert (mm.closing(image, element) >= image).all()
    assert mm.white_tophat(image, element).min() == 0


@pytest.mark.parametrize("dtype", DTYPES[1:9])
def test_integers_never_wrap(dtype):
    lowest, highest = np.iinfo(dtype).min, np.iinfo(dtype).max
    for value in lowest, lowest + 1, highest // 2, highest - 1, highest:
        image = np.full(3, value, dtype)
        assert mm.erosion(image, RAISED_POINT).tolist() == [max(value - 1, lowest)] * 3
        assert mm.dilation(image, RAISED_POINT).tolist() == [min(value + 1, highest)] * 3
        assert_array_equal(mm.opening(image, RAISED_POINT), image, strict=True)


def test_too_wide_a_span_is_refused():
    with pytest.raises(ValueError, match="image spans"):
        mm.erosion(np.array([0, 2**60 + 1]), RAISED_POINT)


def test_floats_clip_to_their_range_and_keep_infinities():
    image = np.array([65504, np.inf, -np.inf, np.nan], "f2")
    assert_array_equal(mm.dilation(image, mm.Element([1], [500])), image, strict=True)


def test_rescaling_is_leddas():
    image, element = np.array([0, 255], "u1"), mm.Element([1], [255])
    assert mm.erosion(image, element, overflow="rescale").tolist() == [0, 85]
    assert mm.dilation(image, element, overflow="rescale").tolist() == [170, 255]


def test_one_thread_equals_many(rng):
    image = random_image(rng, (300, 401), "u2")
    mm.set_threads(1)
    expected = mm.opening(image, mm.rolling_ball(5))
    mm.set_threads(5)
    assert_array_equal(mm.opening(image, mm.rolling_ball(5)), expected)


def test_the_ball_is_scikit_images():
    image = data.coins()[:60, :70].astype(float)
    # Its "background" is the height of the ball's apex: an erosion, not an opening.
    apex = mm.erosion(image, mm.rolling_ball(7)) + 7
    assert_allclose(apex, restoration.rolling_ball(image, radius=7))


@pytest.mark.parametrize("shape", ["ball", "paraboloid"])
def test_a_slope_goes_and_a_spot_stays(shape):
    slope = np.tile(np.arange(1000, 1080, dtype="u2"), (60, 1))
    spot = np.zeros_like(slope)
    spot[29:32, 39:42] = 500
    objects = mm.subtract_background(slope + spot, 12, shape=shape)
    assert np.abs(objects.astype(int) - spot)[:, :60].max() <= 1
    background = mm.subtract_background(slope + spot, 12, shape=shape, output="background")
    assert np.abs(background.astype(int) + objects - slope - spot).max() <= 1
    inverted = mm.subtract_background(~(slope + spot), 12, shape=shape, polarity="dark")
    assert np.abs(inverted.astype(int) - objects).max() <= 1


def test_floats_from_0_to_1_give_what_uint8_gives(rng):
    image = random_image(rng, (30, 40))
    expected = mm.subtract_background(image, 6)
    assert expected.max() > 200
    assert_allclose(mm.subtract_background(image / 255, 6) * 255, expected, atol=0.501)


def test_the_radius_is_physical(rng):
    volume = random_image(rng, (6, 12, 13), "u2")
    element = mm.rolling_ball(2, ndim=3, spacing=(2, 0.5, 0.5))
    assert element.shape == (3, 9, 9)
    assert element.heights.max() == 4
    assert_array_equal(
        mm.subtract_background(volume, 2, spacing=(2, 0.5, 0.5)), mm.white_tophat(volume, element)
    )
