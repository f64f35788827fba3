"""Images of what a sieve takes from each pixel."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.driver import is_ordered
from napari_morphology.core.arrays import as_array, native_dtype, saturate
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import require_memory
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.granulometry.families import ElementFamily, sieve_reach
from napari_morphology.granulometry.ground import Ground, heights
from napari_morphology.granulometry.measure import MaxSize
from napari_morphology.granulometry.pattern import ByOpenings, FrameBorder
from napari_morphology.granulometry.sieve import sieve
from napari_morphology.granulometry.specimen import Index, SieveOptions, Specimen
from napari_morphology.operators.residues import residue_dtype

OnePolarity = Annotated[Literal["bright", "dark"], Setting(label="Structures")]

_REMAINDER = -1
_TOO_LARGE = "The size transform", "Lower max_size, or crop the image."


def _losses(frame: NDArray, method: ByOpenings, ground: Ground) -> Iterator[tuple[int, NDArray]]:
    """Yield each bin with the heights that it takes, in no fixed order, and then the remainder."""
    previous = largest = None
    for size, level in sieve(frame, method.meshes, ground, method.max_size):
        current = size, heights(level, ground)
        if previous is not None:
            finer, coarser = (previous, current) if previous[0] < size else (current, previous)
            yield finer[0], finer[1] - coarser[1]
        if largest is None or size > largest[0]:
            largest = current
        previous = current
    assert largest is not None
    yield _REMAINDER, largest[1]


@operation(
    "Size transform",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.GRAY,
    keywords=["discrete size transform", "split by size", "scale space", "sieve"],
    joins_frames=True,
)
def size_transform(
    image: Image,
    element: ElementFamily = "disk",
    *,
    max_size: MaxSize = None,
    polarity: OnePolarity = "bright",
    border: FrameBorder = "ignore",
    **options: Unpack[SieveOptions],
) -> NDArray:
    """Split an image into a stack, whose slider steps from its thinnest structures to its widest.

    Image n is `f ∘ nB − f ∘ (n + 1)B` (Ledda 4.7 and 4.13), and its sum is bin n of the pattern
    spectrum. If there is a remainder, one more image holds it. So the images add up to the input's
    height above the floor, or for dark structures its depth below it.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape of the sieve's holes, as in `pattern_spectrum`.
    max_size : int, optional
        The last radius, in pixels. Without it, sieving goes on until the image is flat.
    polarity : {"bright", "dark"}
        Whether to split bright structures on a darker background, or dark ones.
    border : {"ignore", "floor"}
        Whether an object cut by the frame may go on outside, or ends there.

    Returns
    -------
    array
        With size as a new first axis. Of the image's dtype, but unsigned for signed integers and
        float32 for float16. With an ordering it splits the value map, which has no channels.
    """
    array = as_array(image)
    method = ByOpenings.of(array, element, max_size, border, options)
    specimen = Specimen(array, method.space, options, method.framed)
    dtype, shape = residue_dtype(native_dtype(specimen.image.dtype)), specimen.image.shape
    planes = {0: np.zeros(shape, dtype)}

    def split(index: Index, frame: NDArray, ground: Ground) -> int:
        last = 0
        for size, lost in _losses(frame, method, ground):
            last = max(last, size)
            if lost.any():
                if size not in planes:
                    require_memory((len(planes) + 2) * planes[0].nbytes, *_TOO_LARGE)
                    planes.setdefault(size, np.zeros(shape, dtype))
                kept = saturate(lost, dtype) if dtype.kind == "f" else lost
                specimen.frames_of(planes[size])[index] = kept
        return last

    last = max(specimen.each(split, polarity == "dark", extra_bytes=32), default=0)
    if _REMAINDER in planes:
        # As in a spectrum, empty bins are kept only before a remainder that `max_size` has left.
        planes[(last if last == max_size else max(planes)) + 1] = planes[_REMAINDER]
        del planes[_REMAINDER]
    count = max(planes) + 1
    require_memory(count * planes[0].nbytes, *_TOO_LARGE)
    out = np.zeros((count, *shape), dtype)
    while planes:
        size, plane = planes.popitem()
        out[size] = plane
    if dtype.kind == "f":
        out[:, np.isnan(specimen.image)] = np.nan
    return specimen.like_input(out)


def _map_reach(arguments: Mapping[str, Any]) -> list[int] | None:
    """The default floor is global. It matters at a "floor" border, and to how floats round."""
    exact = np.dtype(arguments["image"].dtype).kind != "f" and not is_ordered(arguments)
    local = arguments["floor"] is not None or (exact and arguments["border"] == "ignore")
    return sieve_reach(arguments) if local else None


@operation(
    "Size map",
    Family.GRANULOMETRY,
    reach=_map_reach,
    gives=Kind.GRAY,
    keywords=["local size", "opening transform", "gray thickness", "width map", "local scale"],
)
def size_map(
    image: Image,
    element: ElementFamily = "disk",
    *,
    max_size: MaxSize = None,
    polarity: OnePolarity = "bright",
    border: FrameBorder = "ignore",
    **options: Unpack[SieveOptions],
) -> NDArray:
    """Show at each pixel the width of the structure that it belongs to, without segmenting.

    The size of the bin in which the pixel loses most gray value; of equal ones, the largest. For a
    mask with disks or balls this is `local_thickness`, which is faster.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape of the sieve's holes, as in `pattern_spectrum`.
    max_size : int, optional
        The last radius, in pixels. What is wider counts as background.
    polarity : {"bright", "dark"}
        Whether to measure bright structures on a darker background, or dark ones.
    border : {"ignore", "floor"}
        Whether an object cut by the frame may go on outside, or ends there.

    Returns
    -------
    array of float32
        Widths in pixels or by `spacing`, and 0 where a pixel loses nothing. With an ordering it
        has no channels.
    """
    array = as_array(image)
    method = ByOpenings.of(array, element, max_size, border, options)
    specimen = Specimen(array, method.space, options, method.framed)
    require_memory(4 * specimen.image.size, "The size map")
    out = np.zeros(specimen.image.shape, np.float32)

    def fill(index: Index, frame: NDArray, ground: Ground) -> None:
        widths, most = specimen.frames_of(out)[index], None
        for size, lost in _losses(frame, method, ground):
            if size != _REMAINDER:
                most = np.zeros_like(lost) if most is None else most
                width = np.float32(method.meshes.width(size))
                wins = (lost > most) | ((lost == most) & (lost > 0) & (widths < width))
                np.copyto(widths, width, where=wins)
                np.maximum(most, lost, out=most)

    specimen.each(fill, polarity == "dark", extra_bytes=40)
    if specimen.image.dtype.kind == "f":
        out[np.isnan(specimen.image)] = np.nan
    return specimen.like_input(out)
