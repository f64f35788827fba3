"""Enlarge labels without inventing, losing or parting any."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Unpack

from numpy.typing import NDArray

from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.labels import as_labels
from napari_morphology.core.parameters import Labels
from napari_morphology.interpolation.classical import upscale_nearest
from napari_morphology.interpolation.corners import LABEL_REACH, corner_reach, stages
from napari_morphology.interpolation.grid import (
    Factor,
    PixelSizeOptions,
    local_reach,
    only_for,
    plan,
    plan_isotropic,
)
from napari_morphology.interpolation.mmint import Iterations, MaxPlateau
from napari_morphology.interpolation.regions import (
    by_corners,
    by_smoothing,
    enlarge_regions,
    plane_factor,
    smoothing_radius,
)

LabelMethod = Literal["mmintone", "mmint", "smooth", "nearest"]
Sigma = Annotated[float, only_for("smooth", minimum=0.1, maximum=1)]

SIGMA = 0.6


def _labels_reach(arguments: Mapping[str, Any]) -> int | None:
    method = arguments["method"]
    if method == "nearest":
        return local_reach(arguments["factor"], 0)
    planar = len(getattr(arguments.get("labels"), "shape", ())) == 2
    factor = plane_factor(arguments["factor"], arguments["axes"], planar)
    if factor is None:
        return None
    if method == "smooth":
        return smoothing_radius(arguments["sigma"])
    cap = arguments["max_plateau" if method == "mmintone" else "iterations"]
    factors = stages(factor, arguments["multistep"])
    return corner_reach(factors, method == "mmintone", cap, LABEL_REACH)


def _smooth_reach(arguments: Mapping[str, Any]) -> int | None:
    factor = plane_factor(arguments["factor"], arguments["axes"], planar=True)
    return None if factor is None else smoothing_radius(arguments["sigma"])


@operation(
    "Upscale labels",
    Family.INTERPOLATION,
    reach=_labels_reach,
    keywords=["upscale segmentation", "unbin", "rescale labels", "resize", "full resolution"],
)
def upscale_labels(
    labels: Labels,
    factor: Factor,
    method: LabelMethod = "mmintone",
    *,
    max_plateau: MaxPlateau = None,
    iterations: Iterations = None,
    multistep: Annotated[bool, only_for("mmint", "mmintone")] = False,
    sigma: Sigma = SIGMA,
    **options: Unpack[PixelSizeOptions],
) -> NDArray:
    """Bring labels from a binned image to full size: smooth borders, the same IDs, and no gaps.

    In each plane, mmINT moves the border wherever just two labels meet. It does not matter which
    has the higher ID. Between planes, a pixel changes its label where the interpolated signed
    distances cross, and an object that ends does so halfway to the next plane. The planes are
    those of the last two spatial axes; if their factors differ, signed distances also make up
    what they do not have in common.

    Parameters
    ----------
    labels : array
        Labels or a mask, with 0 as background.
    factor : float or tuple
        How many times larger, along all axes or along each. Within a plane, "mmintone" and
        "mmint" need whole numbers.
    method : str
        "mmintone" and "mmint" keep true corners and thin lines, "smooth" suits small round
        objects, and "nearest" only repeats pixels and planes.
    max_plateau : int, optional
        For "mmintone": treat a longer step of a staircase as this many pixels long.
    iterations : int, optional
        For "mmint": stop after this many.
    multistep : bool
        For "mmintone" and "mmint": enlarge by each prime factor in turn.
    sigma : float
        For "smooth": the width of the Gaussian, in pixels of the source.

    Returns
    -------
    array
        With the dtype and exactly the IDs of `labels`.
    """
    job = plan(as_labels(labels), factor, options)
    if method == "nearest":
        space = job.space
        return upscale_nearest(job.array, factor, axes=space.axes, channel_axis=space.channel_axis)
    if method == "smooth":
        in_plane = by_smoothing(job, sigma)
    else:
        cap = max_plateau if method == "mmintone" else iterations
        in_plane = by_corners(job, method == "mmintone", cap, "zero", multistep)
    return enlarge_regions(job, in_plane)


@operation(
    "Isotropic labels",
    Family.INTERPOLATION,
    reach=whole_frame,
    keywords=["anisotropic", "reslice", "interpolate z", "shape-based", "cubic voxels"],
)
def make_labels_isotropic(labels: Labels, **options: Unpack[PixelSizeOptions]) -> NDArray:
    """Add planes to labels or a mask until the voxels are cubes, morphing each shape in between.

    Each axis is enlarged to the smallest pixel size of `spacing`, as nearly as a whole number of
    planes allows, by the signed distances of `upscale_labels`.

    Parameters
    ----------
    labels : array
        Labels or a mask, with 0 as background.

    Returns
    -------
    array
        With the dtype and exactly the IDs of `labels`.
    """
    job = plan_isotropic(as_labels(labels), options)
    return enlarge_regions(job, None)


@operation(
    "Upscale with round outlines",
    Family.INTERPOLATION,
    reach=_smooth_reach,
    ndim=2,
    keywords=["upscale mask", "round blobs", "nuclei", "smooth labels"],
)
def upscale_smooth(
    labels: Labels, factor: Factor, *, sigma: Sigma = SIGMA, **options: Unpack[PixelSizeOptions]
) -> NDArray:
    """Enlarge a mask or labels and round off the outlines, which suits small round objects.

    The replicated mask of each label and of the background is blurred by a Gaussian, and the
    strongest wins. A source pixel that would lose all of its block keeps all of it, so that no
    label vanishes. True corners are rounded too.

    Parameters
    ----------
    labels : array
        Labels or a mask.
    factor : float or tuple
        How many times larger. One number enlarges each plane; three also interpolate between the
        planes, as `upscale_labels` does.
    sigma : float
        The width of the Gaussian, in pixels of the source.

    Returns
    -------
    array
        With the dtype and exactly the values of `labels`.
    """
    job = plan(as_labels(labels), factor, options, planar=True)
    return enlarge_regions(job, by_smoothing(job, sigma))
