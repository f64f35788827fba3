import inspect

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import transform

import napari_morphology as mm
from tests.strategies import generators, random_image

REDUCTIONS = st.sampled_from(["mean", "gaussian", "subsample"])
INTERPOLATIONS = st.sampled_from(["nearest", "linear", "cubic"])


@st.composite
def images(draw):
    rng = draw(generators)
    shape = rng.choice([1, 2, 5, 8, 13], draw(st.integers(1, 3)))
    image = random_image(rng, shape, draw(st.sampled_from(["?", "u1", "u2", "i4", "f4", "f8"])))
    if image.dtype.kind == "f":
        image[rng.random(shape) < 0.1] = rng.choice([np.nan, np.inf])
    return image


def assert_reconstructs(decomposition, image):
    result = decomposition.reconstruct()
    assert result.dtype == image.dtype
    if image.dtype == np.float64:
        np.testing.assert_allclose(result, image, atol=1e-10, rtol=0)
    else:
        np.testing.assert_array_equal(result, image)


def test_the_three_reductions(rng):
    image = rng.random((32, 48))
    mean = mm.approximation_pyramid(image, 2, "mean")
    np.testing.assert_array_equal(mean[0], image)
    np.testing.assert_allclose(mean[2], transform.downscale_local_mean(image, 4))
    subsampled = mm.approximation_pyramid(image, 2, "subsample")
    np.testing.assert_array_equal(subsampled[2], image[::4, ::4])
    blurred = ndimage.convolve(image, np.outer(*[[1, 4, 6, 4, 1]] * 2) / 256)[::2, ::2]
    gaussian = mm.approximation_pyramid(image, 1, "gaussian")
    np.testing.assert_allclose(gaussian[1][1:-1, 1:-1], blurred[1:-1, 1:-1])


def test_a_full_pyramid_is_a_third_larger_than_its_base():
    pyramid = mm.approximation_pyramid(np.zeros((512, 512), np.uint8), 32)
    assert len(pyramid) == 10
    assert sum(level.size for level in pyramid) == 4 * 512**2 // 3


def test_odd_ends_and_missing_pixels_do_not_darken():
    assert mm.approximation_pyramid(np.uint8([250, 254, 9]), 1)[1].tolist() == [252, 9]
    level = mm.approximation_pyramid([4, np.nan, np.nan, np.nan], 1)[1]
    np.testing.assert_array_equal(level, [4, np.nan])


def test_thick_planes_wait_and_time_and_color_are_kept():
    image = np.zeros((2, 6, 32, 32, 3), np.uint16)
    pyramid = mm.approximation_pyramid(image, spacing=(4, 1, 1), channel_axis=-1)
    assert pyramid.factors == ((1, 1, 1), (1, 2, 2), (1, 4, 4), (2, 8, 8))
    assert (pyramid[3].shape, pyramid[3].dtype) == ((2, 3, 4, 4, 3), np.uint16)


@given(images(), st.integers(1, 5), REDUCTIONS, INTERPOLATIONS)
def test_residual_pyramids_reconstruct(image, levels, method, interpolation):
    pyramid = mm.residual_pyramid(image, levels, method, interpolation=interpolation)
    assert_reconstructs(pyramid, image)


@given(REDUCTIONS, st.sampled_from(["linear", "cubic"]))
def test_a_ramp_is_predicted_without_a_shift(method, interpolation):
    ramp = np.add.outer(np.arange(21.0), 3 * np.arange(24))
    residual = mm.residual_pyramid(ramp, 1, method, interpolation=interpolation).parts[0]
    np.testing.assert_allclose(residual[6:-6, 6:-6], 0, atol=1e-12)


@given(images(), st.sampled_from(["haar", "db2", "sym4", "bior4.4"]), st.booleans())
def test_subbands_reconstruct(image, wavelet, wrap):
    extension = "wrap" if wrap else "reflect"
    assert_reconstructs(mm.subband_decomposition(image, wavelet, 3, extension=extension), image)


@pytest.mark.parametrize("extension", ["wrap", "reflect"])
def test_every_filter_bank_reconstructs_an_odd_image(rng, extension):
    image = random_image(rng, (13, 21), "u4")
    for name in pywt.wavelist(kind="discrete"):
        assert_reconstructs(mm.subband_decomposition(image, name, extension=extension), image)


def test_subbands_match_pywavelets(rng):
    image = rng.random((2, 21, 30))
    bands = mm.subband_decomposition(image, "db2", 2, axes=(1, 2))
    approximation, coarse, fine = pywt.wavedec2(image, "db2", "periodization", 2)
    np.testing.assert_allclose(bands.band(), approximation)
    for level, details in [(1, fine), (2, coarse)]:
        for key, expected in zip(["da", "ad", "dd"], details, strict=True):
            np.testing.assert_allclose(bands.band(level, key), expected)


def test_a_filter_bank_of_ones_own():
    image = np.arange(15)
    # Cross-modulated: g0(n) = (−1)ⁿ h1(n) and g1(n) = (−1)ⁿ⁺¹ h0(n).
    bank = pywt.Wavelet(filter_bank=[[0.5, 0.5], [1, -1], [1, 1], [-0.5, 0.5]])
    assert_reconstructs(mm.subband_decomposition(image, bank), image)
    for bad in (pywt.Wavelet(filter_bank=[[1, 1]] * 4), "morl", None):
        with pytest.raises(ValueError, match="wavelet"):
            mm.subband_decomposition(image, bad)


@pytest.mark.parametrize(
    "decompose",
    [
        lambda image: mm.subband_decomposition(image, "haar", 2),
        lambda image: mm.residual_pyramid(image, 2, "mean", interpolation="nearest"),
    ],
)
def test_gains_and_edited_parts(rng, decompose):
    image = random_image(rng, (8, 12))
    parts = decompose(image)
    blocks = np.kron(transform.downscale_local_mean(image, 2), np.ones((2, 2)))
    np.testing.assert_allclose(parts.reconstruct(gains=[0, 1, 1]), blocks, atol=1e-4)
    negated = parts.reconstruct([-part for part in parts.parts])
    np.testing.assert_allclose(negated, -1.0 * image, atol=1e-4)
    with pytest.raises(ValueError, match="gains must be 3 numbers"):
        parts.reconstruct(gains=[1])
    with pytest.raises(ValueError, match=r"parts\[0\] has shape"):
        parts.reconstruct([part[1:] for part in parts.parts])
    with pytest.raises(ValueError, match="Convert it to float"):
        decompose(np.full((4, 4), 2**53 + 1))


@pytest.mark.parametrize("kind", [mm.Pyramid, mm.ResidualPyramid, mm.Subbands])
def test_results_have_no_positional_fields(kind):
    assert all(p.kind is p.KEYWORD_ONLY for p in inspect.signature(kind).parameters.values())


@pytest.mark.parametrize("extension", ["wrap", "reflect"])
def test_the_mosaic_is_laid_out_as_by_pywavelets(rng, extension):
    volume, mode = rng.random((13, 14, 17)), {"wrap": "periodization"}.get(extension, "symmetric")
    expected, places = pywt.coeffs_to_array(pywt.wavedecn(volume, "db2", mode, 2))
    expected[places[0]] = 0
    bands = mm.subband_decomposition(volume, extension=extension)
    np.testing.assert_allclose(bands.parts[0], expected)


def test_the_worked_haar_matrices():
    root = np.sqrt(2)
    np.testing.assert_allclose(mm.haar_matrix(2), np.array([[1, 1], [1, -1]]) / root)
    four = [[1, 1, 1, 1], [1, 1, -1, -1], [root, -root, 0, 0], [0, 0, root, -root]]
    np.testing.assert_allclose(mm.haar_matrix(4), np.divide(four, 2))
    np.testing.assert_allclose(mm.haar_matrix(8)[6], np.array([0, 0, 0, 0, 2, -2, 0, 0]) / 8**0.5)


@pytest.mark.parametrize("shape", [(1, 2), (8, 8), (7, 13), (6, 100)])
def test_the_haar_transform_is_orthonormal_for_any_size(rng, shape):
    image = rng.random(shape)
    left, right = (mm.haar_matrix(n) for n in shape)
    np.testing.assert_allclose(right @ right.T, np.eye(shape[1]), atol=1e-14)
    np.testing.assert_allclose(right[0], shape[1] ** -0.5)
    coefficients = mm.haar_transform(image)
    np.testing.assert_allclose(coefficients, left @ image @ right.T, atol=1e-14)
    np.testing.assert_allclose(mm.haar_transform(coefficients, inverse=True), image, atol=1e-14)
