"""First and second derivatives (Young et al. §9.5)."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, Reach, operation
from napari_morphology.core.missing import without_missing
from napari_morphology.core.options import space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.progress import portion, steps
from napari_morphology.preprocessing.convolution import overlap
from napari_morphology.preprocessing.gaussians import blur, gaussian_reach, pixel_sigmas
from napari_morphology.preprocessing.linear import (
    LineFilter,
    average,
    filter_along,
    map_floats,
    weighted,
)
from napari_morphology.preprocessing.windows import (
    MethodSigma,
    Sigma,
    WindowOptions,
    reach_along_axes,
)

_CENTRAL = np.array([1.0, 0, -1])
_SECOND = np.array([1.0, -2, 1])
_FIRST_TAPS = {
    "forward": np.array([1.0, -1]),
    "designed": np.array([-3571, 8212, -15580, 0, 15580, -8212, 3571]) / 16348,
}
_DESIGNED_SECOND = np.array([-3448, 10145, 1495, -16383, 1495, 10145, -3448]) / 11043
_ACROSS = {"prewitt": np.array([1.0, 1, 1]), "sobel": np.array([1.0, 2, 1])}
# The Fourier Laplacian's kernel is endless, but falls as 1/n².
_FOURIER_MARGIN = 64


def _sigmas(method: str, sigma: float, spacing: Sequence[float]) -> list[float]:
    return pixel_sigmas(sigma if method in ("gaussian", "sdgd") else 0, spacing)


def _margins(method: str, sigma: float, spacing: Sequence[float]) -> list[int]:
    taps = {"designed": 3, "sdgd": 2}.get(method, 1)
    return [gaussian_reach(each) + taps for each in _sigmas(method, sigma, spacing)]


def _reach(default_method: str = "") -> Reach:
    def reach(arguments: Mapping[str, Any]) -> list[int] | int | None:
        method, sigma = arguments.get("method", default_method), arguments["sigma"]
        if method == "fourier":
            return None
        return reach_along_axes(arguments, lambda spacing: _margins(method, sigma, spacing))

    return reach


def _differences(values: NDArray, taps: NDArray, axis: int) -> NDArray:
    """Convolve along an axis with taps that add up to 0, as Σ h(j) (f(x − j) − f(x)).

    So a flat region gives exactly 0, and an absent neighbor adds nothing.
    """
    out = np.where(np.isnan(values), np.nan, 0)
    for index, tap in enumerate(taps):
        shift = index - len(taps) // 2
        if tap and shift:
            source, target = overlap([0] * axis + [shift], values.shape)
            difference = values[source] - values[target]
            difference *= tap
            np.add(out[target], difference, out=out[target], where=~np.isnan(difference))
    return out


@operation(
    "Derivative",
    Family.PREPROCESSING,
    reach=_reach(),
    gives=Kind.GRAY,
    keywords=["find edges", "gradient magnitude", "direction", "Sobel", "Prewitt", "slope"],
)
def derivative(
    image: Image,
    method: Literal["sobel", "prewitt", "simple", "forward", "designed", "gaussian"] = "sobel",
    output: Literal["magnitude", "direction", "x", "y", "z", "at-angle"] = "magnitude",
    *,
    sigma: MethodSigma = 1.0,
    angle: Annotated[float, Setting(minimum=-360, maximum=360, only_if=("output", "at-angle"))] = 0,
    normalize: Annotated[bool, Setting("As true slope", advanced=True)] = True,
    **options: Unpack[WindowOptions],
) -> NDArray:
    """Find edges: how steeply, or in which direction, the gray values change at each pixel.

    The kernels are eqs. 107–112 of Young et al. "forward" is `[1 −1]`, which shifts edges by half
    a pixel, and "simple" is `[1 0 −1]`. Prewitt and Sobel add smoothing along all other axes, and
    "gaussian" blurs first. "designed" has seven taps. An absent neighbor counts as equal to the
    center pixel, so the slope across the image's border reads low.

    Parameters
    ----------
    image : array
        A gray image.
    method : {"sobel", "prewitt", "simple", "forward", "designed", "gaussian"}
        The filter. "gaussian" copes best with noise.
    output : {"magnitude", "direction", "x", "y", "z", "at-angle"}
        The steepness; the direction of the rise within the plane, in degrees counterclockwise from
        the right; or the slope toward the right (x), down (y), later planes (z), or at the angle.
    sigma : float
        The blur of the "gaussian" method.
    angle : float
        For the output "at-angle": in degrees within the plane, counterclockwise from the right.
    normalize : bool
        Give gray values per pixel, or per unit of length. Otherwise the kernels are used as
        printed, whatever the pixel size, and most of them give twice the slope per pixel.

    Returns
    -------
    array of float
        Of the image's shape.
    """
    array = as_array(image)
    space = space_of(array, options)
    needed = {"magnitude": space.ndim, "x": 1, "z": 3}.get(output, 2)
    if needed > space.ndim:
        raise ValueError(
            f"output {output!r} needs {needed} spatial axes, but there are {space.ndim}. "
            "Choose another output, or work on a stack in 3D."
        )
    taps = _FIRST_TAPS.get(method, _CENTRAL)
    gain = -taps @ np.arange(len(taps))
    sigmas = _sigmas(method, sigma, space.spacing)

    def slope(values: NDArray, axis: int) -> NDArray:
        result = _differences(values, taps, axis)
        if method in _ACROSS:
            lines: list[LineFilter | None] = [weighted(_ACROSS[method], n) for n in values.shape]
            lines[axis] = None
            average(result, lines)
        return result / (gain * space.spacing[axis]) if normalize else result

    def differentiate(values: NDArray) -> NDArray:
        with portion(0, 0.5):
            blur(values, sigmas)
        with portion(0.5, 1):
            if output in ("x", "y", "z"):
                return slope(values, space.ndim - needed)
            if output == "magnitude":
                magnitude = np.zeros(values.shape)
                for axis in steps(range(space.ndim)):
                    np.hypot(magnitude, slope(values, axis), out=magnitude)
                return magnitude
            down, right = [slope(values, axis) for axis in steps(range(space.ndim)[-2:])]
        if output == "at-angle":
            return math.cos(math.radians(angle)) * right - math.sin(math.radians(angle)) * down
        # Adding to zero clears the sign of -0.0, which would turn a flat region to 180°.
        return np.degrees(np.arctan2(0.0 - down, 0.0 + right))

    reach = _margins(method, sigma, space.spacing)
    return map_floats(differentiate, array, space, options, reach, buffers=6)


@operation(
    "Laplacian",
    Family.PREPROCESSING,
    reach=_reach(),
    gives=Kind.GRAY,
    keywords=["second derivative", "LoG", "Laplacian of Gaussian", "Mexican hat", "blobs", "spots"],
)
def laplacian(
    image: Image,
    method: Literal["gaussian", "basic", "fourier", "designed"] = "gaussian",
    *,
    sigma: MethodSigma = 1.0,
    **options: Unpack[WindowOptions],
) -> NDArray:
    """Show how the gray values curve: negative on bright spots and lines, positive on dark ones.

    The sum of the second derivatives along all axes, in gray values per squared unit of length
    (Young et al., eqs. 113–120). "basic" is `[1 −2 1]`, "gaussian" blurs before it, and "designed"
    has seven taps. "fourier" multiplies the spectrum by −ω². It needs every pixel, so it fills
    missing ones from their nearest neighbor and takes the "ignore" border as "reflect".

    Parameters
    ----------
    image : array
        A gray image.
    method : {"gaussian", "basic", "fourier", "designed"}
        The filter. All but "gaussian" amplify noise.
    sigma : float
        The blur of the "gaussian" method. Spots of about three times this width stand out most.

    Returns
    -------
    array of float
        Of the image's shape.
    """
    array = as_array(image)
    space = space_of(array, options)
    sigmas = _sigmas(method, sigma, space.spacing)
    reach = _margins(method, sigma, space.spacing)
    if method == "fourier":
        # The transforms themselves wrap or reflect, exactly and without end.
        reach = [0 if options["border"] in ("wrap", "reflect") else _FOURIER_MARGIN] * space.ndim

    def curvature(values: NDArray, axis: int) -> NDArray:
        if method != "fourier":
            return _differences(values, _DESIGNED_SECOND if method == "designed" else _SECOND, axis)
        result = values.copy()
        line = _periodic_parabola if options["border"] == "wrap" else _reflected_parabola
        filter_along(LineFilter(line), result, axis)
        return result

    def differentiate(values: NDArray) -> NDArray:
        with portion(0, 0.5):
            values = without_missing(values) if method == "fourier" else blur(values, sigmas)
        total = np.zeros(values.shape)
        with portion(0.5, 1):
            for axis in steps(range(space.ndim)):
                total += curvature(values, axis) / space.spacing[axis] ** 2
        return total

    return map_floats(differentiate, array, space, options, reach, buffers=5)


def _periodic_parabola(lines: NDArray) -> NDArray:
    frequencies = 2 * np.pi * fft.rfftfreq(lines.shape[-1])
    return fft.irfft(fft.rfft(lines - lines[..., :1]) * -(frequencies**2), lines.shape[-1])


def _reflected_parabola(lines: NDArray) -> NDArray:
    frequencies = np.pi * np.arange(lines.shape[-1]) / lines.shape[-1]
    return fft.idct(fft.dct(lines - lines[..., :1]) * -(frequencies**2))


@operation(
    "Second derivative along the gradient",
    Family.PREPROCESSING,
    reach=_reach("sdgd"),
    gives=Kind.GRAY,
    keywords=["SDGD", "zero crossing", "edge position", "find edges"],
)
def sdgd(image: Image, sigma: Sigma = 1.0, **options: Unpack[WindowOptions]) -> NDArray:
    """Locate edges precisely: the result changes sign exactly where an edge is steepest.

    `∇fᵀ H ∇f / |∇f|²` of the blurred image, with its Hessian `H` (Young et al., eq. 122), and 0
    where the gradient is 0. Second derivatives are the central difference taken twice, so that
    both orders pass the same frequencies.

    Parameters
    ----------
    image : array
        A gray image.
    sigma : float
        The standard deviation of the Gaussian blur that comes first.

    Returns
    -------
    array of float
        Of the image's shape, in gray values per squared unit of length.
    """
    array = as_array(image)
    space = space_of(array, options)
    sigmas = pixel_sigmas(sigma, space.spacing)

    def slope(values: NDArray, axis: int) -> NDArray:
        return _differences(values, _CENTRAL / (2 * space.spacing[axis]), axis)

    def differentiate(values: NDArray) -> NDArray:
        with portion(0, 0.3):
            blur(values, sigmas)
        gradient = [slope(values, axis) for axis in range(space.ndim)]
        total = np.zeros(values.shape)
        with portion(0.4, 1):
            for first, second in steps(list(np.ndindex(space.ndim, space.ndim))):
                total += slope(gradient[first], second) * gradient[first] * gradient[second]
        steepness = sum(component**2 for component in gradient)
        return np.where(steepness > 0, total / steepness, 0)

    reach = _margins("sdgd", sigma, space.spacing)
    return map_floats(differentiate, array, space, options, reach, buffers=9)
