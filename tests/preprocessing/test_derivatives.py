import numpy as np
import pytest
from scipy import ndimage

import napari_morphology as mm

METHODS = ["sobel", "prewitt", "simple", "forward", "designed", "gaussian"]
PULSE = np.pad([[1.0]], 7)
INSIDE = (slice(8, -8),) * 3


def centered(kernel):
    kernel = np.atleast_2d(kernel)
    return np.pad(kernel, [(7 - n // 2, 7 - (n - 1) // 2) for n in kernel.shape])


@pytest.mark.parametrize(
    ("method", "printed"),
    [
        ("forward", [1, -1]),
        ("simple", [1, 0, -1]),
        ("prewitt", np.outer([1, 1, 1], [1, 0, -1]) / 3),
        ("sobel", np.outer([1, 2, 1], [1, 0, -1]) / 4),
        ("designed", np.array([-3571, 8212, -15580, 0, 15580, -8212, 3571]) / 16348),
    ],
)
def test_the_printed_gradient_kernels(method, printed):
    for output, expected in [("x", centered(printed)), ("y", centered(printed).T)]:
        response = mm.derivative(PULSE, method, output, normalize=False)
        np.testing.assert_allclose(response, expected, atol=1e-15)


def test_the_printed_laplacian_kernels():
    basic = centered([[0, 1, 0], [1, -4, 1], [0, 1, 0]])
    np.testing.assert_array_equal(mm.laplacian(PULSE, "basic"), basic)
    printed = np.array([-3448, 10145, 1495, -16383, 1495, 10145, -3448])
    # The printed taps add up to 1, not 0.
    printed[3] -= 1
    np.testing.assert_allclose(11043 * mm.laplacian(PULSE[7], "designed"), np.pad(printed, 4))
    twice = mm.sdgd(np.pad([1.0], 7) + 10 * np.arange(15), 0)
    np.testing.assert_allclose(4 * twice[5:10], [1, 0, -2, 0, 1])


@pytest.mark.parametrize("method", METHODS)
def test_a_ramp_gives_its_physical_slope(method):
    spacing = (2, 0.5, 0.25)
    z, y, x = np.indices((20, 20, 20)) * np.reshape(spacing, (3, 1, 1, 1))
    ramp = 12 * z - 4 * y + 3 * x
    direction = np.degrees(np.arctan2(4, 3))
    outputs = {"x": 3, "y": -4, "z": 12, "magnitude": 13, "direction": direction, "at-angle": 5}
    for output, expected in outputs.items():
        result = mm.derivative(ramp, method, output, sigma=0.25, angle=direction, spacing=spacing)
        np.testing.assert_allclose(result[INSIDE], expected)


@pytest.mark.parametrize("method", ["basic", "designed", "gaussian"])
def test_a_paraboloid_gives_its_physical_curvature(method):
    z, y, x = np.indices((20, 20, 20)) * np.reshape((2, 0.5, 0.25), (3, 1, 1, 1))
    result = mm.laplacian(z**2 + 2 * y**2 + 3 * x**2, method, sigma=0.25, spacing=(2, 0.5, 0.25))
    np.testing.assert_allclose(result[INSIDE], 12)


def test_matches_scipy(rng):
    image = rng.random((6, 7, 8))
    result = mm.derivative(image, "sobel", "z", border="mirror")
    np.testing.assert_allclose(32 * result, ndimage.sobel(image, 0, mode="mirror"), atol=1e-12)
    expected = ndimage.laplace(ndimage.gaussian_filter(image, 1.5))
    result = mm.laplacian(image, sigma=1.5, border="reflect")
    np.testing.assert_allclose(result, expected, atol=1e-12)


def test_the_fourier_laplacian_multiplies_by_a_parabola(rng):
    image = rng.random((9, 12))
    u, v = np.ix_(*(2 * np.pi * np.fft.fftfreq(n) for n in image.shape))
    expected = np.fft.ifft2(-(u**2 + v**2) * np.fft.fft2(image)).real
    np.testing.assert_allclose(mm.laplacian(image, "fourier", border="wrap"), expected, atol=1e-12)
    doubled = np.pad(image, [(0, 9), (0, 12)], "symmetric")
    expected = mm.laplacian(doubled, "fourier", border="wrap")[:9, :12]
    for border in ("reflect", "ignore"):
        result = mm.laplacian(image, "fourier", border=border)
        np.testing.assert_allclose(result, expected, atol=1e-12)


def test_sdgd_follows_its_formula(rng):
    image = rng.random((30, 30))
    ay, ax = np.gradient(ndimage.gaussian_filter(image, 1))
    (ayy, axy), axx = np.gradient(ay), np.gradient(ax, axis=1)
    expected = (axx * ax**2 + 2 * axy * ax * ay + ayy * ay**2) / (ax**2 + ay**2)
    np.testing.assert_allclose(mm.sdgd(image)[6:-6, 6:-6], expected[6:-6, 6:-6])


def test_a_constant_with_holes_has_no_edges():
    image = np.full((9, 9), 473.1)
    image[4, 4] = image[0, 2] = np.nan
    results = [mm.derivative(image, m, out) for m in METHODS for out in ("magnitude", "direction")]
    results += [mm.laplacian(image, m) for m in ("basic", "designed", "gaussian", "fourier")]
    for result in [*results, mm.sdgd(image)]:
        np.testing.assert_array_equal(result, 0 * image)


def test_unsigned_images_give_negative_slopes():
    assert mm.derivative(np.uint8([200, 100, 0]), "simple", "x").tolist() == [-50, -100, -50]


def test_a_plane_has_no_z():
    with pytest.raises(ValueError, match="output 'z' needs 3 spatial axes"):
        mm.derivative(PULSE, output="z")
