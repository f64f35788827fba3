import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import napari_morphology as mm
from napari_morphology.preprocessing.convolution import as_kernel
from tests.preprocessing import naive_filters as naive
from tests.strategies import generators


@pytest.mark.parametrize("method", ["direct", "fft"])
@pytest.mark.parametrize("border", ["constant", "wrap", "reflect", "mirror", "nearest"])
@pytest.mark.parametrize("shape", [(3, 3), (2, 5), (4, 1, 3)])
def test_matches_scipy(rng, method, border, shape):
    image, kernel = rng.random((6, 7, 9)[-len(shape) :]), rng.normal(size=shape)
    result = mm.convolve(image, kernel, method=method, border=border, cval=2.5)
    expected = ndimage.convolve(image, kernel, mode=border, cval=2.5)
    np.testing.assert_allclose(result, expected, atol=1e-12)


@given(generators, st.integers(1, 2), st.sampled_from(["direct", "fft"]), st.booleans())
def test_absent_pixels_match_the_definition(rng, ndim, method, signed):
    image = rng.random(rng.integers(1, 8, ndim))
    image[rng.random(image.shape) < rng.choice([0, 0.2])] = np.nan
    kernel = rng.integers(-3 * signed, 3, rng.integers(1, 7, ndim)) / 3
    result = mm.convolve(image, kernel, method=method)
    np.testing.assert_allclose(result, naive.convolve(image, kernel), atol=1e-10)


def test_both_methods_are_exact_for_whole_numbers(rng):
    image, kernel = rng.integers(0, 65536, (30, 40)), rng.integers(-9, 10, (9, 9))
    direct, fft = (mm.convolve(image, kernel, method=method) for method in ("direct", "fft"))
    np.testing.assert_array_equal(direct, fft)


def test_a_lone_pixel_becomes_the_kernel_however_small_its_weights():
    image = np.pad([[1.0]], 4)
    kernel = np.arange(1, 10).reshape(3, 3) * 1e-20
    np.testing.assert_allclose(mm.convolve(image, kernel)[3:6, 3:6], kernel)


@pytest.mark.parametrize(
    "text",
    [
        "1 -2\n0.5 4",
        " 1, −2; 1/2, 4e0;\n",
        "[[1, -2],\n [.5, 4]]",
        "1\t-2\r\n0.5\t4\r\n",
        "1 -2;\n.5 4",
    ],
)
def test_typed_kernels(text):
    assert as_kernel(text).tolist() == [[1, -2], [0.5, 4]]


def test_typed_kernels_are_2d_or_3d():
    assert as_kernel("1 2 1").shape == (1, 3)
    cube = np.arange(12).reshape(2, 3, 2)
    for text in (str(cube), str(cube.tolist()), "0 1;2 3;4 5\n\n6 7;8 9;10 11"):
        np.testing.assert_array_equal(as_kernel(text), cube)


@pytest.mark.parametrize("kernel", ["", "1 2\n3", "1\n2\n\n3", "1 x", "1/0", "nan", "1e999", [], 3])
def test_bad_kernels_are_named(kernel):
    with pytest.raises((ValueError, TypeError), match="kernel"):
        mm.convolve(np.ones((5, 5)), kernel)


@pytest.mark.parametrize("text", ["0,25\t0,5\t0,25", "1 -0,5 1", "1,5\t2\n3\t4,5"])
def test_decimal_commas_are_not_read_as_more_weights(text):
    with pytest.raises(ValueError, match="decimal point"):
        as_kernel(text)
    assert as_kernel("1,2,3\n4, 5 ,6\n7,8, 9").tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


def test_normalize():
    np.testing.assert_allclose(mm.convolve(np.full((5, 5), 7), "1 2 1", normalize=True), 7)
    with pytest.raises(ValueError, match="adds up to 0"):
        mm.convolve(np.ones((5, 5)), "0.1 0.2 -0.3", normalize=True)


def test_a_2d_kernel_is_one_plane_of_a_3d_one(rng):
    volume, kernel = rng.random((3, 5, 6)), rng.random((3, 3))
    assert np.allclose(mm.convolve(volume, kernel, axes=(0, 1, 2)), mm.convolve(volume, kernel))
    with pytest.raises(ValueError, match="kernel is 3D"):
        mm.convolve(volume, kernel[np.newaxis], axes=(1, 2))
