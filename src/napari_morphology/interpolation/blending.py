"""The driver of the methods that compute new gray values, and their way back to a mask."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray
from skimage.filters import threshold_otsu

from napari_morphology.core.arrays import as_mask, foreground_of, is_mask
from napari_morphology.core.catalog import Reach
from napari_morphology.core.options import Option
from napari_morphology.interpolation.grid import (
    Enlargement,
    PixelSizeOptions,
    Shape,
    local_reach,
    only_for,
    through_floats,
)
from napari_morphology.interpolation.regions import painted

# Enlarges a frame to a shape, and rounds to a dtype.
Blend = Callable[[NDArray, Shape, DTypeLike], NDArray]

_BLENDING = (
    "bilinear",
    "bicubic",
    "bspline",
    "sinc",
    "lanczos",
    "blackman-harris",
    "isophote",
    "nedi",
)


class BlendOptions(PixelSizeOptions, total=False):
    treat_as: Annotated[
        Literal["auto", "mask", "gray"],
        only_for("auto", *_BLENDING),
        Option(
            "auto",
            "str",
            'A "mask" is thresholded after enlarging, and a "gray" image is not. With "auto", an '
            "image with one value besides 0 is a mask.",
        ),
    ]
    threshold: Annotated[
        float | None,
        only_for(*_BLENDING, minimum=0.01, maximum=0.99),
        Option(
            None,
            "float, optional",
            "For a mask: the share of its value above which a new pixel is set. By default, "
            "Otsu's threshold of each enlarged frame.",
        ),
    ]


def counts_as_mask(array: NDArray, treat_as: str) -> bool:
    """Apply the `treat_as` option."""
    if treat_as == "mask":
        as_mask(array, "image")
    return treat_as == "mask" or (treat_as == "auto" and is_mask(array))


def declared_kind(arguments: Mapping[str, Any]) -> str:
    """A call's `treat_as`, made definite where that needs no look at the pixels."""
    is_bool = getattr(arguments.get("image"), "dtype", None) == np.dtype(bool)
    return "mask" if is_bool and arguments["treat_as"] == "auto" else arguments["treat_as"]


def blend_reach(radius: int | str) -> Reach:
    """The reach of a finite kernel of this radius, or of the radius in this argument."""

    def reach(arguments: Mapping[str, Any]) -> int | None:
        kind = declared_kind(arguments)
        if kind == "auto" or (kind == "mask" and arguments["threshold"] is None):
            return None
        return local_reach(arguments["factor"], arguments.get(radius, radius))  # type: ignore[arg-type]

    return reach


def enlarge_blending(
    job: Enlargement, blend: Blend, options: BlendOptions, working: float = 0
) -> NDArray:
    """Enlarge each frame by `blend`, which takes `working` bytes a pixel besides its resampling."""
    shape, threshold = job.frame_shape, options["threshold"]
    # The last axis to be enlarged is the first, from a copy in doubles.
    working += 16 / job.factors[0] + 8 / max(job.factors)

    def gray(frame: NDArray) -> NDArray:
        if job.array.dtype.kind == "b":
            return blend(frame, shape, np.float32)
        if job.array.dtype.itemsize == 2 and frame.dtype.kind == "f":
            return blend(frame, shape, np.float16)
        return through_floats(frame, lambda values: blend(values, shape, values.dtype))

    def mask(frame: NDArray) -> NDArray:
        shares = blend(foreground_of(frame).view(np.uint8), shape, np.float32)
        return painted(shares > (_otsu(shares) if threshold is None else threshold), frame)

    if counts_as_mask(job.array, options["treat_as"]):
        return job.run(mask, working=working + 10)
    return job.run(gray, working=working, dtype=np.float32 if job.array.dtype.kind == "b" else None)


def _otsu(shares: NDArray) -> float:
    """Otsu's threshold of 256 gray levels, as for the 8-bit images of §6.4.3."""
    levels = np.multiply(shares, 255).clip(0, 255).round().astype(np.uint8)
    counts = sum(
        np.bincount(part, minlength=256)
        for part in np.array_split(levels.ravel(), levels.size // 2**20 + 1)
    )
    present = np.flatnonzero(counts)
    if len(present) < 2:
        return 0.5
    return (threshold_otsu(hist=(counts[present], present)) + 0.5) / 255  # type: ignore[index]
