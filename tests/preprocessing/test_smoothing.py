import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

import napari_morphology as mm
from tests.preprocessing import naive_filters as naive
from tests.strategies import generators, images_with_elements

GAUSSIANS = ["sampled", "repeated-uniform", "fourier", "recursive"]
PILLBOX = [[0, 1, 1, 1, 0], *[[1] * 5] * 3, [0, 1, 1, 1, 0]]
CONE = [[0, 0, 1, 0, 0], [0, 2, 2, 2, 0], [1, 2, 5, 2, 1], [0, 2, 2, 2, 0], [0, 0, 1, 0, 0]]


@pytest.mark.parametrize(
    ("shape", "weights", "printed"),
    [
        ("square", "uniform", np.ones((5, 5)) / 25),
        ("round", "uniform", np.divide(PILLBOX, 21)),
        ("square", "triangular", np.outer([1, 2, 3, 2, 1], [1, 2, 3, 2, 1]) / 81),
        ("round", "triangular", np.divide(CONE, 25)),
    ],
)
def test_the_printed_kernels(rng, shape, weights, printed):
    response = mm.mean_filter(np.pad([[1.0]], 4), 2.5, shape=shape, weights=weights)
    np.testing.assert_allclose(response, np.pad(printed, 2), atol=1e-15)
    image = np.where(rng.random((7, 8)) < 0.2, np.nan, rng.random((7, 8)))
    result = mm.mean_filter(image, 2.5, shape=shape, weights=weights)
    np.testing.assert_allclose(result, naive.convolve(image, printed))


@pytest.mark.parametrize("border", ["constant", "wrap", "reflect", "mirror", "nearest"])
def test_physical_sizes_match_scipy(rng, border):
    image = rng.random((6, 12, 14))
    options = {"spacing": (2, 0.5, 0.5), "border": border, "cval": 3}
    expected = ndimage.gaussian_filter(image, (0.5, 2, 2), mode=border, cval=3)
    np.testing.assert_allclose(mm.gaussian_filter(image, 1, **options), expected)
    expected = ndimage.uniform_filter(image, (3, 9, 9), mode=border, cval=3)
    np.testing.assert_allclose(mm.mean_filter(image, 2, **options), expected)


@pytest.mark.parametrize(
    ("method", "error"), [*zip(GAUSSIANS, [1e-3, 0.07, 1e-6, 0.06], strict=True)]
)
@pytest.mark.parametrize("sigma", [2, 4.5, 20])
def test_each_gaussian_is_close_to_the_true_one(method, error, sigma):
    true = np.exp(-0.5 * (np.arange(-300, 301) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))
    response = mm.gaussian_filter(np.pad([1.0], 300), sigma, method=method)
    assert np.abs(response - true).max() < error * true.max()
    np.testing.assert_allclose(response, response[::-1], atol=1e-7)


def test_three_boxes_have_the_variance_asked_for():
    pulse, box = np.pad([1.0], 30), np.ones(5) / 5
    printed = np.convolve(np.convolve(box, box), box)
    response = mm.gaussian_filter(pulse, np.sqrt(6), method="repeated-uniform")
    np.testing.assert_allclose(response, np.pad(printed, 24), atol=1e-12)
    for sigma in (0.4, 1, 3.3):
        response = mm.gaussian_filter(pulse, sigma, method="repeated-uniform")
        assert response @ np.arange(-30, 31) ** 2 == pytest.approx(sigma**2)


@pytest.mark.parametrize(
    ("sigma", "q"), [(1, 3.97156 - 4.14554 * np.sqrt(1 - 0.26891)), (3, 3 * 0.98711 - 0.96330)]
)
def test_the_recursive_gaussian_follows_the_printed_equations(rng, sigma, q):
    b0 = np.polyval([0.422205, 1.4281, 2.44413, 1.57825], q)
    b = np.array([[1.26661, 2.85619, 2.44413], [-1.26661, -1.4281, 0], [0.422205, 0, 0]])
    feedback = b @ [q**3, q**2, q] / b0
    row = rng.random(20)
    line = np.pad(row, 200)
    for _ in ("forward", "backward"):
        for n in range(3, len(line)):
            line[n] = (1 - feedback.sum()) * line[n] + feedback @ line[n - 3 : n][::-1]
        line = line[::-1]
    result = mm.gaussian_filter(row, sigma, method="recursive", border="constant")
    np.testing.assert_allclose(result, line[200:-200], atol=1e-6)


@pytest.mark.parametrize("method", GAUSSIANS)
def test_a_float32_result_is_the_rounded_float64_one(rng, method):
    image = rng.integers(0, 65536, (4, 4), np.uint16).repeat(20, 0).repeat(20, 1)
    for options in ({}, {"border": "constant", "cval": -0.3}):
        wide = mm.gaussian_filter(image / 1, 1.5, method=method, **options)
        narrow = mm.gaussian_filter(image, 1.5, method=method, **options)
        np.testing.assert_array_equal(narrow, wide.astype(np.float32), strict=True)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("method", GAUSSIANS)
def test_gaussians_keep_a_constant_and_do_not_spread_missing_pixels(method, dtype):
    image = np.full((9, 11), 0.1, dtype)
    image[2, 3], image[5, 0] = np.nan, np.inf
    for sigma in (0, 0.2, 2, 500):
        np.testing.assert_array_equal(mm.gaussian_filter(image, sigma, method=method), image)


@given(images_with_elements(("?", "u1", "i8", "f4")), st.sampled_from([0, 20, 50, 100]))
def test_percentiles_match_their_definition(case, percent):
    image, element = case
    result = mm.median_filter(image, element, percentile=percent, axes=range(image.ndim))
    expected = naive.percentile(image, element.offsets, percent)
    np.testing.assert_array_equal(result, expected)
    # In a wide box the same offsets go through the sliding histogram.
    wide = mm.Element(
        np.pad(element.mask, [(0, 0)] * (image.ndim - 1) + [(0, 130)]), None, element.origin
    )
    result = mm.median_filter(image, wide, percentile=percent, axes=range(image.ndim))
    np.testing.assert_array_equal(result, expected)


def test_every_size_of_sorting_network_sorts(rng):
    row = rng.random(300)
    for length in range(1, 34):
        expected = ndimage.median_filter(row, length, mode="wrap")
        np.testing.assert_array_equal(
            mm.median_filter(row, mm.box(length), border="wrap"), expected
        )


@pytest.mark.parametrize("percent", [10, 50, 100])
@pytest.mark.parametrize("radius", [1, 3, 4])
def test_percentiles_match_scipy(rng, percent, radius):
    image, element = rng.integers(0, 65536, (170, 200), np.uint16), mm.disk(radius)
    expected = ndimage.percentile_filter(image, percent, footprint=element.mask)
    result = mm.median_filter(image, element, percentile=percent, border="reflect")
    np.testing.assert_array_equal(result, expected)


def test_memory_does_not_grow_with_the_window():
    image = np.ones((20, 20, 20), np.uint8)
    mm.median_filter(image, mm.ball(1))
    tracemalloc.start()
    results = [
        mm.median_filter(image, mm.ball(20)),
        mm.median_filter(image[0], mm.box((100_001, 100_001))),
        mm.mean_filter(image, 20, shape="round"),
    ]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert all((result == 1).all() for result in results)
    assert peak < 20e6


@given(generators, st.integers(1, 3), st.integers(1, 2))
def test_kuwahara_matches_its_definition(rng, ndim, radius):
    image = rng.random(rng.integers(1, 9 - ndim, ndim))
    image[rng.random(image.shape) < 0.1] = np.nan
    result = mm.kuwahara_filter(image, radius, axes=range(ndim))
    np.testing.assert_allclose(result, naive.kuwahara(image, radius))


def test_kuwahara_keeps_edges_and_has_no_favorite_side(rng):
    step = np.repeat([[10, 200]], 6, axis=1).repeat(8, axis=0)
    np.testing.assert_array_equal(mm.kuwahara_filter(step, 2), step)
    ties = rng.integers(0, 2, (20, 20), np.uint8)
    turned = mm.kuwahara_filter(np.rot90(ties), 2)
    np.testing.assert_array_equal(turned, np.rot90(mm.kuwahara_filter(ties, 2)))


@pytest.mark.parametrize("noise", [None, 0.2])
def test_wiener_matches_scipy(rng, noise):
    image = rng.random((20, 23))
    expected = signal.wiener(image, 5, noise and noise**2)
    np.testing.assert_allclose(mm.wiener_filter(image, 2, noise=noise, border="constant"), expected)


@pytest.mark.parametrize("function", [mm.wiener_filter, mm.kuwahara_filter])
def test_an_offset_does_not_disturb_the_variances(rng, function):
    image = rng.random((12, 12))
    np.testing.assert_allclose(function(image + 1e8, 2) - 1e8, function(image, 2), atol=1e-6)
