"""`upscale`: every interpolator by name."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Unpack

from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, Operation, find_operation, operation, whole_frame
from napari_morphology.core.parameters import Image
from napari_morphology.interpolation.blending import (
    BlendOptions,
    counts_as_mask,
    declared_kind,
    enlarge_blending,
)
from napari_morphology.interpolation.classical import LOBES, Lobes
from napari_morphology.interpolation.grid import Factor, only_for, plan_isotropic
from napari_morphology.interpolation.labels import SIGMA, Sigma
from napari_morphology.interpolation.mmint import CornerOptions, MaxPlateau
from napari_morphology.interpolation.resampling import TRIANGLE

Method = Literal[
    "auto",
    "mmintone",
    "mmint",
    "mmintg",
    "smooth",
    "nearest",
    "bilinear",
    "bicubic",
    "bspline",
    "sinc",
    "lanczos",
    "blackman-harris",
    "isophote",
    "nedi",
    "scale2x",
]


class UpscaleOptions(BlendOptions, CornerOptions, total=False):
    """The options of all methods."""


def operation_of(method: str) -> Operation:
    """The operation behind a method's name."""
    name = method if method.startswith("mmint") else f"upscale_{method.replace('-', '_')}"
    return find_operation(name)


def _reach(arguments: Mapping[str, Any]) -> Any:
    method = arguments["method"]
    if method == "auto":
        method = {"mask": "mmintone", "gray": "bicubic"}.get(declared_kind(arguments))
    return None if method is None else operation_of(method).reach(arguments)


@operation(
    "Upscale",
    Family.INTERPOLATION,
    reach=_reach,
    keywords=["upscale", "resize", "rescale", "zoom", "magnify", "interpolate", "upsample"],
)
def upscale(
    image: Image,
    factor: Factor,
    method: Method = "auto",
    *,
    max_plateau: MaxPlateau = None,
    iterations: Annotated[int | None, only_for("mmint", "mmintg", "isophote", minimum=1)] = None,
    antialias: Annotated[bool, only_for("mmintg")] = False,
    cardinal: Annotated[bool, only_for("bspline")] = True,
    lobes: Lobes = LOBES,
    sigma: Sigma = SIGMA,
    **options: Unpack[UpscaleOptions],
) -> NDArray:
    """Enlarge a mask, a gray image or a color image.

    Each method is also a function, `mmint`, `mmintone`, `mmintg` or `upscale_<method>`, which says
    how it works. A method ignores the options of the others. The result covers the same area as
    the image, in `round(n * factor)` pixels along an axis of n. An array of labels needs
    `upscale_labels`.

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : float or tuple
        How many times larger, along all axes or along each. Given one number, the mmINT methods,
        "smooth", "isophote", "nedi" and "scale2x" enlarge a stack plane by plane.
    method : str
        "auto" is "mmintone" for a mask, and otherwise "bicubic". A blank image counts as a mask.
    max_plateau : int, optional
        For "mmintone": treat a longer step of a staircase as this many pixels long.
    iterations : int, optional
        For "mmint" and "mmintg": stop after this many. For "isophote": more give straighter edges.
    antialias : bool
        For "mmintg": soften the edges.
    cardinal : bool
        For "bspline": pass through the pixel values, rather than smooth them.
    lobes : int
        For "sinc", "lanczos" and "blackman-harris": how many pixels the kernel reaches.
    sigma : float
        For "smooth": the width of the Gaussian, in pixels of the source.

    Returns
    -------
    array
        Of the image's dtype, but float32 where bool is treated as gray. A mask gives a mask.
    """
    array = as_array(image)
    if method == "auto":
        method = "mmintone" if counts_as_mask(array, options["treat_as"]) else "bicubic"
    given = dict(options, max_plateau=max_plateau, iterations=iterations, antialias=antialias)
    given.update(cardinal=cardinal, lobes=lobes, sigma=sigma)
    chosen = operation_of(method)
    known = {name: given[name] for name in chosen.parameters if given.get(name) is not None}
    return chosen.function(array, factor, **known)


@operation(
    "Isotropic image",
    Family.INTERPOLATION,
    reach=whole_frame,
    keywords=["anisotropic", "reslice", "interpolate z", "cubic voxels"],
)
def make_isotropic(image: Image, **options: Unpack[BlendOptions]) -> NDArray:
    """Add planes to a gray stack until the voxels are cubes.

    Each axis is enlarged to the smallest pixel size of `spacing`, as nearly as a whole number of
    planes allows, by linear interpolation. An array of labels needs `make_labels_isotropic`.

    Parameters
    ----------
    image : array
        A gray or color image, or a mask.

    Returns
    -------
    array
        Of the image's dtype, rounded to it.
    """
    return enlarge_blending(plan_isotropic(as_array(image), options), TRIANGLE.resize, options)
