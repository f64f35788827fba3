import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage import color, data, exposure, filters

import napari_morphology as mm
from tests.preprocessing import naive_filters as naive
from tests.strategies import images_with_elements


def test_stretch_matches_scikit_image():
    image = data.coins()
    limits = tuple(np.percentile(image, [2, 98]))
    expected = exposure.rescale_intensity(image.astype(float), limits, (0, 255))
    assert np.abs(mm.stretch_contrast(image, 2, 98) - expected).max() <= 0.5 + 1e-9


@pytest.mark.parametrize(
    ("row", "dtype", "expected"),
    [
        ([10, 20, 60], "u1", [0, 51, 255]),
        ([500, 1000, 3000], ">u2", [0, 819, 4095]),
        ([-128, -77, 127], "i1", [0, 25, 127]),
        ([0.25, 0.375, 0.75, np.nan, np.inf], "f4", [0, 0.25, 1, np.nan, 1]),
        ([2**64 - 2, 2**64 - 1], "u8", [0, 2**64 - 1]),
        ([7, 7], "u1", [0, 0]),
    ],
)
def test_stretch_fills_the_white_level(row, dtype, expected):
    result = mm.stretch_contrast(np.array(row, dtype), 0, 100)
    np.testing.assert_array_equal(result, np.array(expected, dtype))


def test_stretch_keeps_the_grays_of_a_nearly_empty_image():
    image = np.zeros(1000, np.uint8)
    image[:2] = 10, 50
    assert mm.stretch_contrast(image)[:3].tolist() == [51, 255, 0]


def test_stretch_refuses_bad_limits():
    with pytest.raises(ValueError, match="low must be less"):
        mm.stretch_contrast(data.coins(), 60, 40)
    with pytest.raises(ValueError, match="max_value"):
        mm.stretch_contrast(data.coins(), max_value=4095)


def test_equalization_is_the_cumulative_histogram():
    image = data.coins()
    expected = 255 * exposure.equalize_hist(image)
    assert np.abs(mm.equalize_histogram(image) - expected).max() <= 0.5 + 1e-4


@given(images_with_elements(("u1", "f4")), st.integers(0, 3))
def test_regional_equalization_matches_its_definition(case, radius):
    image = case[0][..., :20]
    axes = range(image.ndim)
    result = mm.equalize_histogram(image, radius, max_value=255, axes=axes)
    np.testing.assert_allclose(result, 255 * naive.local_share(image, radius), atol=0.5001)
    whole = mm.equalize_histogram(image, axes=axes)
    np.testing.assert_array_equal(mm.equalize_histogram(image, 10_000, axes=axes), whole)


def test_regional_equalization_of_padded_rows_with_many_levels(rng):
    image = rng.random((3, 4, 64))
    image[rng.random(image.shape) < 0.1] = np.nan
    np.testing.assert_allclose(mm.equalize_histogram(image, 2), naive.local_share(image, 2))


@pytest.mark.parametrize("image", [data.coins(), data.camera(), data.text()])
def test_otsu_matches_scikit_image_in_every_dtype(image):
    level = int(filters.threshold_otsu(image))
    assert mm.otsu_threshold(image) == level
    for same in (image, image / 255, image.astype("i8") + 2**62, image.astype("i2") - 300):
        np.testing.assert_array_equal(mm.threshold(same), image > level)


def test_one_mask_of_a_color_image_needs_its_channels():
    with pytest.raises(ValueError, match="channel_axis"):
        mm.threshold(np.ones((5, 5, 3)), 100, color="luminance")
    with pytest.raises(ValueError, match='"red" needs an RGB image, but this one has 2'):
        mm.threshold(np.ones((5, 5, 2)), 100, color="red", channel_axis=-1)


def test_otsu_is_found_for_each_frame():
    stack = np.array([[[1, 2, 8, 9, 9]], [[101, 102, 108, 109, 109]]], np.uint8)
    assert mm.threshold(stack, axes=(1, 2)).tolist() == [[[False, False, True, True, True]]] * 2


def test_a_full_mask_stays_full():
    assert mm.threshold(np.ones((3, 3), bool)).all()


def test_manual_threshold_is_exact():
    big = np.array([2**53, 2**53 + 1])
    assert mm.threshold(big, 2**53).tolist() == [False, True]
    assert mm.threshold(np.uint8([0, 3, 255]), 2.5).tolist() == [False, True, True]
    assert mm.threshold(np.uint8([0, 255]), -1).all()
    assert not mm.threshold(np.uint8([0, 255]), 1e30).any()
    assert not mm.threshold(np.float16([0, 6e4]), 1e30).any()


def test_missing_pixels_are_background_for_both_polarities():
    row = np.array([1, np.nan, 9, np.inf])
    assert mm.threshold(row).tolist() == [False, False, True, True]
    assert mm.threshold(row, polarity="dark").tolist() == [True, False, False, False]


def test_gray_conversion():
    image = data.astronaut()[:64, :80]
    gray = mm.to_gray(image, channel_axis=-1)
    assert gray.dtype == np.uint8
    assert np.abs(gray - 255 * color.rgb2gray(image)).max() <= 0.5 + 1e-9
    planes = np.moveaxis(image, -1, 0)
    np.testing.assert_array_equal(mm.to_gray(planes, "green", channel_axis=0), planes[1])
    np.testing.assert_array_equal(mm.to_gray(planes, "maximum", channel_axis=0), planes.max(0))
    np.testing.assert_array_equal(
        mm.to_gray(planes, "mean", channel_axis=0), planes.mean(0).round()
    )
    np.testing.assert_array_equal(mm.to_gray(gray), gray)
    assert mm.to_gray(np.full((1, 3), 2**53 + 1), channel_axis=1).tolist() == [2**53 + 1]


def test_gray_conversion_does_not_guess():
    with pytest.raises(ValueError, match="channel_axis"):
        mm.to_gray(np.zeros((5, 5, 3)))
    with pytest.raises(ValueError, match="2 channels"):
        mm.to_gray(np.zeros((5, 5, 2)), channel_axis=-1)


def test_gray_conversion_leaves_opacity_out():
    assert mm.to_gray([[3, 6, 9, 255]], "mean", channel_axis=1, alpha=True).tolist() == [6]
