"""Ledda's morphological interpolators: mmINT, mmINTone and mmINTg."""

from collections.abc import Mapping
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array, as_mask, is_mask
from napari_morphology.core.catalog import Family, Reach, operation
from napari_morphology.core.options import Option, VectorOptions
from napari_morphology.core.parameters import Image, Mask
from napari_morphology.interpolation.corners import (
    GRAY_REACH,
    MASK_REACH,
    corner_reach,
    enlarge_gray_plane,
    stages,
)
from napari_morphology.interpolation.grid import (
    PixelSizeOptions,
    WholeFactor,
    keep_missing,
    one_whole_factor,
    only_for,
    plan,
    positions,
    rounded,
    through_floats,
)
from napari_morphology.interpolation.regions import (
    Background,
    by_corners,
    enlarge_regions,
    plane_factor,
)
from napari_morphology.interpolation.resampling import Filter, sample

Iterations = Annotated[int | None, only_for("mmint", "mmintg", minimum=1)]
MaxPlateau = Annotated[int | None, only_for("auto", "mmintone", label="Longest step", minimum=1)]

# The 3×3 Gaussian with σ = 0.5 of §6.5.3.
_ANTIALIAS = Filter(2, lambda x: np.exp(-2 * x * x))


class CornerOptions(PixelSizeOptions, total=False):
    background: Annotated[
        Background,
        only_for("auto", "mmint", "mmintone"),
        Option(
            "zero",
            "str",
            'Which value is the background: "zero", "nonzero" (dark lines on white), or the '
            '"majority" of each plane. Pixels that touch at a corner are joined unless they are '
            "background.",
        ),
    ]
    multistep: Annotated[
        bool,
        only_for("auto", "mmint", "mmintone"),
        Option(
            False,
            "bool",
            "Enlarge by each prime factor in turn, such as 12 as 3 × 2 × 2, which bends lines "
            "a little more. Lines keep their thickness.",
        ),
    ]


def _mask_reach(one_pass: bool) -> Reach:
    def reach(arguments: Mapping[str, Any]) -> int | None:
        factor = plane_factor(arguments["factor"], arguments["axes"], planar=True)
        if factor is None or arguments["background"] == "majority":
            return None
        cap = arguments["max_plateau" if one_pass else "iterations"]
        return corner_reach(stages(factor, arguments["multistep"]), one_pass, cap, MASK_REACH)

    return reach


def _gray_reach(arguments: Mapping[str, Any]) -> int | None:
    factor = plane_factor(arguments["factor"], arguments["axes"], planar=True)
    # Whether anti-aliasing gives floats depends on whether the whole image is a mask.
    if factor is None or arguments["antialias"]:
        return None
    return corner_reach(stages(factor, False), False, arguments["iterations"], GRAY_REACH)


def _enlarge_mask(
    mask: ArrayLike, factor: Any, one_pass: bool, cap: int | None, options: CornerOptions
) -> NDArray:
    job = plan(as_array(mask, "mask"), factor, options, planar=True)
    method = by_corners(job, one_pass, cap, options["background"], options["multistep"])
    as_mask(job.array)
    return enlarge_regions(job, method, mask=True)


@operation(
    "mmINTone",
    Family.INTERPOLATION,
    reach=_mask_reach(one_pass=True),
    ndim=2,
    keywords=["upscale mask", "remove jaggies", "staircase", "line art", "magnify"],
)
def mmintone(
    mask: Mask,
    factor: WholeFactor,
    *,
    max_plateau: MaxPlateau = None,
    **options: Unpack[CornerOptions],
) -> NDArray:
    """Enlarge a mask, turning its staircases into smooth edges and keeping its true corners.

    The mask is replicated by the factor M. A corner is jagged if a corner of the other color lies
    next to it along the edge. From there, layer k of a plateau n pixels long gives n(M − 2k + 1)/2
    pixels to the other color, in one pass (Ledda §6.3). With an even M, slanted edges can move
    half an enlarged pixel into the background.

    Parameters
    ----------
    mask : array
        Two values, of which one is 0.
    factor : int or tuple
        How many times larger. One number enlarges each plane; three also interpolate between the
        planes, as `upscale_labels` does.
    max_plateau : int, optional
        Treat a longer step of a staircase as this many pixels long, so that a small bump cannot
        bend a long straight edge.

    Returns
    -------
    array
        With the mask's dtype and values.
    """
    return _enlarge_mask(mask, factor, True, max_plateau, options)


@operation(
    "mmINT",
    Family.INTERPOLATION,
    reach=_mask_reach(one_pass=False),
    ndim=2,
    keywords=["upscale mask", "remove jaggies", "staircase", "text", "magnify"],
)
def mmint(
    mask: Mask,
    factor: WholeFactor,
    *,
    iterations: Iterations = None,
    **options: Unpack[CornerOptions],
) -> NDArray:
    """Enlarge a mask and wear its staircases down step by step, which suits text and small bumps.

    The mask is replicated by the factor. Each iteration swaps a wedge of pixels at every corner
    that has a complement of the other color, along the edge or across a thin line, and then looks
    for the next corner where the wedge ended (Ledda §6.2). The time grows with the square of the
    longest step.

    Parameters
    ----------
    mask : array
        Two values, of which one is 0.
    factor : int or tuple
        How many times larger. One number enlarges each plane; three also interpolate between the
        planes, as `upscale_labels` does.
    iterations : int, optional
        Stop after this many. A staircase with steps n pixels long needs n.

    Returns
    -------
    array
        With the mask's dtype and values.
    """
    return _enlarge_mask(mask, factor, False, iterations, options)


@operation(
    "mmINTg",
    Family.INTERPOLATION,
    reach=_gray_reach,
    ndim=2,
    keywords=["upscale gray", "color", "cartoon", "drawing", "remove jaggies", "sharp edges"],
)
def mmintg(
    image: Image,
    factor: WholeFactor,
    *,
    iterations: Iterations = None,
    antialias: bool = False,
    **options: Unpack[VectorOptions],
) -> NDArray:
    """Enlarge a gray or color drawing, with edges that stay sharp and lose their staircases.

    This is `mmint` with the pixels under each corner's template binarized by eq. 6.80, the more
    frequent value in an 11×11 window as background, and the mean of the other side as the new
    value (Ledda §6.5). Colors are binarized along the line between the two extremes under the
    template, so all channels change together. Photographs come out looking segmented, and steps
    hundreds of pixels long are slow without `iterations`.

    Parameters
    ----------
    image : array
        A mask, a gray image or a color image.
    factor : int
        How many times larger.
    iterations : int, optional
        Stop after this many. A staircase with steps n pixels long needs n.
    antialias : bool
        Soften the edges by a 3×3 Gaussian with σ = 0.5. A mask then becomes a gray image.

    Returns
    -------
    array
        Of the image's dtype, but float32 for an anti-aliased mask of bool or of 0 and 1.
    """
    job = plan(as_array(image), factor, options, planar=True)
    whole = one_whole_factor(job, "mmINTg")
    array = job.array
    no_grays = (
        antialias and array.dtype.kind != "f" and is_mask(array) and array.max(initial=0) <= 1
    )
    floats = np.result_type(array.dtype, np.float32)

    def in_floats(frame: NDArray) -> NDArray:
        plane = frame.reshape(*frame.shape[:2], -1).astype(floats)
        result = keep_missing(plane, enlarge_gray_plane(plane, whole, iterations))
        if antialias:
            where = [positions(size, size) for size in result.shape[:2]]
            result = sample(result, where, _ANTIALIAS, floats)
        result = result.reshape(result.shape[:2] + frame.shape[2:])
        return result if no_grays or frame.dtype.kind == "f" else rounded(result, frame.dtype)

    return job.run(
        in_floats if no_grays else lambda frame: through_floats(frame, in_floats),
        working=floats.itemsize + 1 + 26 * antialias + 200 / whole**2,
        dtype=np.float32 if no_grays else None,
        vector=True,
    )
