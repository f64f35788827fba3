import numpy as np
import pytest
from scipy import ndimage, signal
from skimage import data, filters

import napari_morphology as mm
from tests.interpolation import naive_interpolation as naive


@pytest.mark.parametrize(
    ("shape", "factor"), [((30, 26), 3), ((26, 28), (1.5, 4)), ((25,) * 3, 1.4)]
)
@pytest.mark.parametrize(
    ("method", "order", "cardinal"),
    [("nearest", 0, True), ("bilinear", 1, True), ("bspline", 3, True), ("bspline", 3, False)],
)
def test_splines_equal_scipy(shape, factor, method, order, cardinal, rng):
    image = rng.random(shape)
    if method == "nearest" and factor != 3:
        factor = 2  # SciPy rounds either way where a center falls on a border.
    expected = ndimage.zoom(
        image, factor, order=order, mode="reflect", grid_mode=True, prefilter=cardinal
    )
    assert np.allclose(mm.upscale(image, factor, method, cardinal=cardinal), expected)


def keys(x, a=-0.5):
    return np.where(x <= 1, (a + 2) * x**3 - (a + 3) * x**2 + 1, a * (x**3 - 5 * x**2 + 8 * x - 4))


def harris(x):
    return np.interp(x, np.linspace(-3, 3, 60001), signal.windows.blackmanharris(60001))


@pytest.mark.parametrize("factor", [2, 3, 2.6])
@pytest.mark.parametrize(
    ("method", "kernel", "radius"),
    [
        ("bicubic", keys, 2),
        ("sinc", np.sinc, 3),
        ("lanczos", lambda x: np.sinc(x) * np.sinc(x / 5), 5),
        ("blackman-harris", lambda x: np.sinc(x) * harris(x), 3),
    ],
)
def test_kernels_follow_their_formulas(method, kernel, radius, factor, rng):
    for row in (rng.random(15), rng.random(2)):
        expected = naive.convolved(row, factor, kernel, radius)
        assert np.allclose(mm.upscale(row, factor, method, lobes=radius), expected)


@pytest.mark.parametrize("method", ["bilinear", "bicubic", "bspline", "lanczos", "isophote"])
def test_interpolators_pass_through_the_pixels(method, rng):
    for image in (rng.random((9, 12)), rng.random((2, 3))):
        assert np.allclose(mm.upscale(image, 3, method)[1::3, 1::3], image)


@pytest.mark.parametrize("factor", [2, 3, 4, 2.5, 6])
@pytest.mark.parametrize("method", ["bilinear", "bicubic", "bspline", "isophote", "nedi"])
def test_a_ramp_is_not_shifted(method, factor):
    def ramp(size):
        centers = (np.arange(size) + 0.5) * 30 / size
        return centers[:, np.newaxis] + 2 * centers

    inner = (slice(round(10 * factor), round(20 * factor)),) * 2
    result = mm.upscale(ramp(30), factor, method)
    assert np.allclose(result[inner], ramp(len(result))[inner], atol=0.01)


@pytest.mark.parametrize("method", ["isophote", "nedi"])
def test_adaptive_methods_straighten_a_slanted_edge(method):
    rows, columns = np.indices((160, 160))
    edge = np.tanh(rows - 0.6 * columns - 30)
    small = edge.reshape(40, 4, 40, 4).mean(axis=(1, 3))

    def wobble(name):
        heights = (mm.upscale(small, 4, name).clip(-0.2, 0.2) / 0.4).sum(axis=0)[30:-30]
        return np.std(heights + 0.6 * np.arange(len(heights)))

    assert wobble(method) < 0.7 * wobble("bicubic")


def test_overshoot_is_clipped_not_wrapped():
    step = np.array([1, 1, 1, 255, 255, 255], np.uint8)
    floats = mm.upscale_lanczos(step.astype(float), 4)
    assert floats.min() < 0 and floats.max() > 255
    assert np.array_equal(mm.upscale_lanczos(step, 4), floats.round().clip(0, 255))


def test_a_mask_is_cut_at_otsus_threshold_or_the_one_given():
    mask = ~data.horse()[::4, ::4]
    gray = mm.upscale_bilinear(mask, 4, treat_as="gray")
    levels = (gray * 255).round().astype(np.uint8)
    assert np.array_equal(mm.upscale_bilinear(mask, 4), levels > filters.threshold_otsu(levels))
    assert np.array_equal(mm.upscale_bilinear(mask * 9, 4, threshold=0.2), (gray > 0.2) * 9)


def test_a_missing_pixel_keeps_its_block_and_no_more():
    row = np.array([2, 4, np.nan, 8, np.inf])
    expected = [2, 2.5, 3.5, 4, np.nan, np.nan, 8, 8, np.inf, np.inf]
    assert np.array_equal(mm.upscale_bilinear(row, 2), expected, equal_nan=True)


def test_scale2x_follows_mazzolenis_rules(rng):
    image = rng.integers(0, 3, (12, 13))
    assert np.array_equal(mm.upscale_scale2x(image, 3), naive.scale3x(image))
    corners = naive.scale3x(image)[np.arange(36) % 3 != 1][:, np.arange(39) % 3 != 1]
    assert np.array_equal(mm.upscale_scale2x(image, 2), corners)
    assert np.array_equal(mm.upscale_scale2x(image, 6), mm.upscale_scale2x(naive.scale3x(image), 2))
    palette = np.array([(0, 0, 9), (0, 9, 9), (9, 9, 0)])
    assert np.array_equal(mm.upscale_scale2x(palette[image], 2, channel_axis=2), palette[corners])


def test_a_stack_is_made_isotropic(rng):
    stack = rng.random((5, 6, 7))
    result = mm.make_isotropic(stack, spacing=(1.3, 0.5, 0.5))
    assert np.allclose(
        result, ndimage.zoom(stack, (2.6, 1, 1), order=1, mode="reflect", grid_mode=True)
    )
