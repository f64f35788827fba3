"""Background subtraction with a rolling ball or a paraboloid."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.pixels import white_level
from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.options import BorderOptions, SpacingOptions, space_of
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.core.shapes import half_widths, paraboloid, rolling_ball
from napari_morphology.core.space import Space, as_spacing
from napari_morphology.operators.basic import closing, opening
from napari_morphology.operators.residues import black_tophat, white_tophat


class BackgroundOptions(BorderOptions, SpacingOptions, total=False):
    pass


def _reach(arguments: Mapping[str, Any]) -> int | list[int]:
    spacing = arguments["spacing"]
    halves = half_widths(arguments["radius"], as_spacing(spacing, np.size(spacing)))
    return [2 * half for half in halves] if np.ndim(spacing) else 2 * halves[0]


def default_height(radius: float, space: Space, fractions: bool) -> float:
    """On values from 0 to 1, a ball as high as its radius would follow every object."""
    return radius / min(space.spacing) / (255 if fractions else 1)


@operation(
    "Subtract background",
    Family.RESIDUES,
    reach=_reach,
    gives=Kind.GRAY,
    keywords=[
        "remove background",
        "rolling ball",
        "sliding paraboloid",
        "uneven illumination",
        "shading",
        "flatten",
    ],
)
def subtract_background(
    image: Image,
    radius: Annotated[float, Setting(minimum=0, initial=lambda pixel: 15 * pixel, unit="length")],
    *,
    shape: Literal["ball", "paraboloid"] = "ball",
    height: Annotated[float | None, Setting(minimum=0, advanced=True)] = None,
    polarity: Annotated[Literal["bright", "dark"], Setting("Objects")] = "bright",
    output: Literal["objects", "background"] = "objects",
    **options: Unpack[BackgroundOptions],
) -> NDArray:
    """Remove an uneven background by rolling a ball under the image's intensities.

    The background is the opening by `rolling_ball` or `paraboloid`, and the objects are the
    top-hat. It is exact: the image is neither shrunk nor smoothed first, so the time grows with
    the element's area or volume.

    Parameters
    ----------
    image : array
        A gray image.
    radius : float
        Choose it larger than the radius of the largest object to keep.
    shape : str
        What is rolled: a "ball" or a "paraboloid".
    height : float, optional
        Its height in gray values, where a higher one follows a steeper background. By default it
        is the radius in pixels, divided by 255 for floats that do not exceed 1.
    polarity : str
        The objects are "bright", or "dark" on a light background. Either come out bright on 0.
    output : str
        Give the "objects" without the background, or the "background" itself.

    Returns
    -------
    array
        Of the dtype of `white_tophat`; the background has the image's.
    """
    array = as_array(image)
    space = space_of(array, options)
    if height is None:
        fractions = array.dtype.kind == "f" and white_level(array) == 1
        height = default_height(radius, space, fractions)
    make = rolling_ball if shape == "ball" else paraboloid
    element = make(radius, height, ndim=space.ndim, spacing=space.spacing)
    passed: dict[str, Any] = {**options, "axes": space.axes}
    del passed["spacing"]
    if output == "background":
        return (closing if polarity == "dark" else opening)(array, element, **passed)
    return (black_tophat if polarity == "dark" else white_tophat)(array, element, **passed)
