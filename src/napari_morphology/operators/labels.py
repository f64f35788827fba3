"""Erosion, dilation, opening and closing of labels, which keep their IDs and stay separate."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import for_kernel
from napari_morphology.core.catalog import Family, Reach, operation, physical_reach
from napari_morphology.core.distance import nearest_region, squared_distance, squared_radius
from napari_morphology.core.element import Element, ElementLike, as_element, dilate, erode
from napari_morphology.core.labels import as_labels, label_boxes, map_labels
from napari_morphology.core.options import SpacingOptions, space_of
from napari_morphology.core.parameters import Labels, Setting
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.space import as_spacing
from napari_morphology.operators.arguments import as_neighborhood

Radius = Annotated[float, Setting(minimum=0, initial=lambda pixel: 3 * pixel, unit="length")]


@dataclass(frozen=True)
class _Probe:
    """An element, or else the disk or ball that reaches the squared distance `limit`."""

    spacing: Sequence[float]
    limit: float
    element: Element | None


def _unsigned(frame: NDArray) -> NDArray:
    return for_kernel(frame).view(f"u{frame.itemsize}")


def _erode(frame: NDArray, probe: _Probe) -> NDArray:
    if probe.element is None:
        return frame * (squared_distance(frame, probe.spacing, probe.limit) > probe.limit)
    # The element covers a single label where the least and the greatest ID under it agree.
    with portion(0, 0.5):
        least = erode(_unsigned(frame), probe.element)
    with portion(0.5, 1):
        return frame * (least == dilate(_unsigned(frame), probe.element.reflect()))


def _spread(frame: NDArray, probe: _Probe) -> NDArray:
    """The dilation; with an element, only of labels that do not compete for any pixel."""
    if probe.element is None:
        return nearest_region(frame, probe.spacing, probe.limit)[1]
    return dilate(_unsigned(frame), probe.element).view(frame.dtype)


def _grow_each(frame: NDArray, probe: _Probe, closing: bool) -> NDArray:
    """Dilate or close each label on its own. Background goes to the nearest that claims it."""
    out, claimed_from = frame.copy(), np.where(frame == 0, np.inf, 0)
    if probe.element is None:
        margins = [int(min(math.sqrt(probe.limit) / s, frame.size)) + 1 for s in probe.spacing]
    else:
        margins = [2 * far for far in probe.element.reach]
    for label, box in steps(label_boxes(frame, margins)):
        own = frame[box] == label
        with portion(0, 0.5):
            distance = squared_distance(~own, probe.spacing, probe.limit)
        with portion(0.5, 1):
            claim = distance <= probe.limit if probe.element is None else _spread(own, probe)
            won = (_erode(claim, probe) if closing else claim) & (distance < claimed_from[box])
        out[box][won], claimed_from[box][won] = label, distance[won]
    return out


def _dilate(frame: NDArray, probe: _Probe) -> NDArray:
    return _spread(frame, probe) if probe.element is None else _grow_each(frame, probe, False)


def _open(frame: NDArray, probe: _Probe) -> NDArray:
    # Around what is left of a label, the probe lies within that label, so no two compete.
    for stage in steps((_erode, _spread)):
        frame = stage(frame, probe)
    return frame


def _keep_thick(frame: NDArray, probe: _Probe) -> NDArray:
    cores = _erode(frame, probe)
    return frame * np.isin(frame, np.unique(cores[cores != 0]))


def _close(frame: NDArray, probe: _Probe) -> NDArray:
    return _grow_each(frame, probe, True)


def _run(
    function: Callable[[NDArray, _Probe], NDArray],
    labels: Labels,
    radius: float,
    element: ElementLike | None,
    options: SpacingOptions,
) -> NDArray:
    array = as_labels(labels)
    shape = None if element is None else as_neighborhood(element)
    space = space_of(array, options, None if shape is None else shape.ndim)
    if shape is not None:
        radius = float(np.linalg.norm(np.multiply(shape.reach, space.spacing)))
    probe = _Probe(space.spacing, squared_radius(radius), shape)
    extra_bytes = 28 if function is _close or shape is not None else 9
    return map_labels(lambda frame: function(frame, probe), array, space, extra_bytes)


def _reach(passes: int) -> Reach:
    def reach(arguments: Mapping[str, Any]) -> int | Sequence[int] | None:
        if arguments.get("keep_outlines"):
            return None
        if arguments["element"] is None:
            return physical_reach("radius", passes)(arguments)
        # The nearest pixel of a label that claims a pixel may lie beside the element.
        far = as_element(arguments["element"]).reach
        sizes = as_spacing(arguments["spacing"], len(far))
        corner = float(np.linalg.norm(np.multiply(far, sizes)))
        return [max(passes * n, int(corner / s) + 1) for n, s in zip(far, sizes, strict=True)]

    return reach


@operation(
    "Label erosion",
    Family.LABELS,
    reach=_reach(1),
    keywords=["shrink labels", "separate cells"],
)
def label_erosion(
    labels: Labels,
    radius: Radius = 1,
    *,
    element: ElementLike | None = None,
    **options: Unpack[SpacingOptions],
) -> NDArray:
    """Shrink every label by a distance, also where it touches another label.

    Each label is eroded on its own by the disk or ball. The image's border does not erode.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        How far to shrink, in pixels or by `spacing`.
    element : Element or array, optional
        A flat element that contains its origin, in place of the disk or ball.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _run(_erode, labels, radius, element, options)


@operation(
    "Label dilation",
    Family.LABELS,
    reach=_reach(1),
    keywords=["expand labels", "grow labels", "Voronoi"],
)
def label_dilation(
    labels: Labels,
    radius: Radius = 1,
    *,
    element: ElementLike | None = None,
    **options: Unpack[SpacingOptions],
) -> NDArray:
    """Grow every label into the background by a distance. Neighbors meet halfway and never merge.

    Each background pixel within the radius of a label takes the nearest one. A tie goes by
    position, never by ID. The time does not depend on the radius. With an `element`, each label
    is dilated on its own, and claims are settled as in `label_closing`.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        How far to grow, in pixels or by `spacing`.
    element : Element or array, optional
        A flat element that contains its origin, in place of the disk or ball.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _run(_dilate, labels, radius, element, options)


@operation(
    "Label opening",
    Family.LABELS,
    reach=_reach(2),
    keywords=["smooth labels", "remove protrusions"],
)
def label_opening(
    labels: Labels,
    radius: Radius = 1,
    *,
    keep_outlines: bool = False,
    element: ElementLike | None = None,
    **options: Unpack[SpacingOptions],
) -> NDArray:
    """Trim the thin parts off every label, and remove the labels that are thin throughout.

    Each label is opened on its own by the disk or ball.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        Parts less than twice as wide go. In pixels or by `spacing`.
    keep_outlines : bool
        Leave a label as it is if any of it survives: an opening by reconstruction.
    element : Element or array, optional
        A flat element that contains its origin, in place of the disk or ball.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _run(_keep_thick if keep_outlines else _open, labels, radius, element, options)


@operation(
    "Label closing",
    Family.LABELS,
    reach=_reach(2),
    keywords=["smooth labels", "fill dents"],
)
def label_closing(
    labels: Labels,
    radius: Radius = 1,
    *,
    element: ElementLike | None = None,
    **options: Unpack[SpacingOptions],
) -> NDArray:
    """Fill the narrow gaps and dents of every label, without joining it to its neighbors.

    Each label is closed on its own by the disk or ball, and gains background only. Where several
    claim a pixel, the nearest gets it, and among those the lowest ID. The time grows with the sum
    of the labels' bounding boxes.

    Parameters
    ----------
    labels : array
        Whole numbers, with 0 as background.
    radius : float
        Gaps less than twice as wide are filled. In pixels or by `spacing`.
    element : Element or array, optional
        A flat element that contains its origin, in place of the disk or ball.

    Returns
    -------
    array
        Of the same shape, dtype and IDs.
    """
    return _run(_close, labels, radius, element, options)
