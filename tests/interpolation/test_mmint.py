import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data

import napari_morphology as mm
from tests.interpolation import naive_interpolation as naive
from tests.interpolation.naive_interpolation import blobs, replicated
from tests.strategies import generators

both = pytest.mark.parametrize("method", [mm.mmint, mm.mmintone])


def random_mask(rng, shape=(9, 14)):
    field = ndimage.gaussian_filter(rng.random(shape), rng.choice([0, 0.7, 1.5, 3], 2))
    mask = field > np.quantile(field, rng.uniform(0.3, 0.7))
    return mask & ~ndimage.binary_erosion(mask) if rng.random() < 0.3 else mask


@settings(max_examples=35)
@given(generators, st.integers(2, 7), st.sampled_from([1, 2, 1000]))
def test_both_follow_the_definition(rng, factor, cap):
    mask = random_mask(rng, (7, 12))
    assert np.array_equal(mm.mmint(mask, factor, iterations=cap), naive.mmint(mask, factor, cap))
    ours = mm.mmintone(mask, factor, max_plateau=cap)
    assert np.array_equal(ours, naive.mmintone(mask, factor, cap))


@both
@pytest.mark.parametrize("factor", [2, 3, 4, 5, 7, 8])
def test_a_staircase_gets_steps_one_high_and_as_long_as_before(method, factor):
    for length in (1, 2, 3, 4, 5):
        rows, columns = np.indices((10, 10 * length))
        heights = method(columns // length >= 9 - rows, factor).sum(axis=0)
        middle = heights[3 * length * factor : -3 * length * factor]
        assert set(np.diff(middle)) <= {0, 1}
        assert set(np.diff(np.flatnonzero(np.diff(middle)))) == {length}


@both
@pytest.mark.parametrize("factor", [1, 2, 3, 4])
def test_an_upright_rectangle_is_only_replicated(method, factor):
    mask = np.pad(np.ones((3, 5), bool), 2)
    assert np.array_equal(method(mask, factor), replicated(mask, factor))


@both
@pytest.mark.parametrize("multistep", [False, True])
@pytest.mark.parametrize("factor", [2, 3, 4, 5, 6, 8, 9, 12])
def test_a_diagonal_keeps_its_thickness_and_has_no_holes(method, factor, multistep):
    line = method(np.eye(9, dtype=bool), factor, multistep=multistep)
    assert set(line.sum(axis=0)[3 * factor : -3 * factor]) == {factor + 1 - factor % 2}
    assert ndimage.label(~line)[1] == 2


@both
def test_multistep_of_odd_factors_is_one_after_the_other(method, rng):
    mask = random_mask(rng)
    assert np.array_equal(method(mask, 9, multistep=True), method(method(mask, 3), 3))


@both
@given(rng=generators, factor=st.integers(2, 5))
def test_symmetries(method, rng, factor):
    mask = random_mask(rng)
    result = method(mask, factor)
    assert np.array_equal(method(mask.T, factor), result.T)
    assert np.array_equal(method(mask[::-1], factor), result[::-1])
    assert np.array_equal(method(~mask, factor, background="nonzero"), ~result)
    if factor % 2:
        assert np.array_equal(result[factor // 2 :: factor, factor // 2 :: factor], mask)


@both
def test_the_majority_can_be_the_background(method):
    line = np.eye(8, dtype=bool)
    assert np.array_equal(method(~line, 3, background="majority"), ~method(line, 3))
    assert np.array_equal(method(line, 3, background="majority"), method(line, 3))
    assert not np.array_equal(method(~line, 3), ~method(line, 3))


def test_a_capped_plateau_keeps_a_bump_from_bending_a_long_edge():
    mask = np.zeros((6, 60), bool)
    mask[3:] = mask[2, 29:31] = True
    changed = [mm.mmintone(mask, 3, max_plateau=cap) != replicated(mask, 3) for cap in (None, 2)]
    assert [np.ptp(np.nonzero(each)[1]) + 1 for each in changed] == [6 + 2 * 29, 6 + 2 * 2]


@pytest.mark.parametrize(
    ("factor", "expected"), [(3, [19.4, 20.3, 21.8, 21.9]), (4, [17.7, 18.2, 19.4, 19.8])]
)
def test_psnr_of_the_horse(factor, expected):
    horse = ~data.horse()[: 328 - 328 % factor, : 400 - 400 % factor]
    small = horse.reshape(len(horse) // factor, factor, -1, factor).mean(axis=(1, 3)) >= 0.5
    methods = ["nearest", "bicubic", "mmint", "mmintone"]
    found = [mm.psnr(horse, mm.upscale(small, factor, method)) for method in methods]
    assert found == pytest.approx(expected, abs=0.05)


@both
@pytest.mark.parametrize(
    "value", [np.uint8(255), np.int8(-3), np.uint64(2**63 + 1), np.float32(0.5)]
)
def test_a_mask_keeps_its_values(method, value, rng):
    mask = random_mask(rng)
    result = method(mask * value, 3)
    assert result.dtype == value.dtype
    assert np.array_equal(result, method(mask, 3) * value)


@both
def test_a_gray_image_is_refused(method):
    with pytest.raises(ValueError, match="Threshold it first"):
        method(np.arange(9).reshape(3, 3), 2)


@given(generators, st.integers(2, 5))
def test_gray_equals_binary_where_the_majorities_agree(rng, factor):
    mask = np.pad(random_mask(rng, (6, 9)), 6)
    expected = mm.mmint(mask, factor)
    assert np.array_equal(mm.mmintg(mask, factor), expected)
    assert np.array_equal(mm.mmintg(~mask, factor), ~expected)
    assert np.array_equal(mm.mmintg(mask * np.uint8(70) + 30, factor), expected * 70 + 30)


def test_gray_takes_the_background_locally():
    line = np.pad(np.eye(12, dtype=bool), 6)
    expected = mm.mmint(line, 3)
    assert np.array_equal(mm.mmintg(np.hstack([line, ~line]), 3), np.hstack([expected, ~expected]))


@pytest.mark.parametrize("factor", [3, 4])
def test_gray_smooths_a_solid_edge_where_each_side_is_its_own_majority(factor):
    rows, columns = np.indices((30, 60))
    heights = mm.mmintg(columns // 2 >= 29 - rows, factor).sum(axis=0)[20 * factor : -20 * factor]
    assert set(np.diff(np.flatnonzero(np.diff(heights)))) == {2}


def test_a_gray_corner_takes_the_mean_of_its_two_neighbors():
    image = np.pad(np.eye(7, dtype=np.uint8) * 200, 5)
    image[8, 8] = 210
    assert mm.mmintg(image, 3)[8 * 3, 7 * 3 + 2] == 205


def test_the_gray_threshold_lies_at_six_tenths_of_the_range():
    def is_swapped(neighbor):
        image = np.pad(np.eye(7, dtype=np.uint8) * 200, 5)
        image[8, 8] = neighbor
        return mm.mmintg(image, 3, iterations=1)[8 * 3, 7 * 3 + 2] != 0

    # Seen from the black corner, what lies within 4/10 of the range is black too.
    assert is_swapped(81)
    assert not is_swapped(80)


def test_noise_does_not_stop_gray(rng):
    line = np.pad(np.eye(20, dtype=bool), 6)
    noisy = (line * 3000 + rng.normal(500, 20, line.shape)).astype(np.uint16)
    assert np.array_equal(mm.mmintg(noisy, 3) > 2000, mm.mmint(line, 3))


def test_colors_of_equal_brightness_are_told_apart_and_not_mixed(rng):
    mask = np.pad(random_mask(rng, (6, 9)), 6)
    palette = np.array([(200, 0, 50), (0, 200, 50)], np.uint8)
    result = mm.mmintg(palette[mask * 1], 4, channel_axis=-1)
    assert np.array_equal(result, palette[mm.mmint(mask, 4) * 1])


def test_a_gray_image_in_three_channels_gives_the_gray_result(rng):
    gray = blobs(rng, (20, 20), 4) * 60
    result = mm.mmintg(np.stack([gray] * 3), 3, channel_axis=0)
    assert np.array_equal(result, np.stack([mm.mmintg(gray, 3)] * 3))


@pytest.mark.parametrize(
    ("value", "dtype"), [(True, "f4"), (np.uint8(1), "f4"), (np.uint8(255), "u1")]
)
def test_antialiasing_is_a_small_gaussian(value, dtype, rng):
    mask = random_mask(rng) * value
    result = mm.mmintg(mask, 3, antialias=True)
    expected = ndimage.gaussian_filter(mm.mmintg(mask, 3).astype(float), 0.5, radius=1)
    assert result.dtype == dtype
    assert np.allclose(result, expected, atol=0.501 if dtype == "u1" else 1e-6)
