"""Filters that take a window's typical color."""

from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.driver import color_outside, map_colors, with_color_border
from napari_morphology.color.options import AlphaOptions, ColorOptions, white_of
from napari_morphology.color.palette import Palette
from napari_morphology.color.peer_groups import JUMP, peer_groups
from napari_morphology.color.pixels import as_real, without_alpha
from napari_morphology.color.windows import WindowRule
from napari_morphology.core.arrays import as_array, saturate
from napari_morphology.core.catalog import Family, element_reach, operation
from napari_morphology.core.element import ElementLike, as_element, require_flat
from napari_morphology.core.options import BorderOptions, space_of
from napari_morphology.core.parameters import ElementSetting, Image, Setting
from napari_morphology.kernels.color import MEDIAN


class _MedianOptions(BorderOptions, AlphaOptions, total=False):
    pass


class _PeerOptions(BorderOptions, ColorOptions, total=False):
    pass


@operation(
    "Vector median",
    Family.COLOR,
    reach=element_reach(1),
    keywords=["color median", "denoise", "salt and pepper", "impulse noise"],
)
def vector_median(
    image: Image,
    element: Annotated[ElementLike, ElementSetting("square", 1)],
    **options: Unpack[_MedianOptions],
) -> NDArray:
    """Remove specks from a color image: each pixel takes the most typical color around it.

    That is the color of the window with the least sum of Euclidean distances to the others. Yeh's
    4.34 squares the distances, which would pick the color nearest the mean. Of equally typical
    colors, the one nearest the pixel's own wins. The time grows with the square of the number of
    pixels in the element.

    Parameters
    ----------
    image : array
        With any number of channels.
    element : Element or array
        The window.

    Returns
    -------
    array
        Of the image's shape and dtype, with none but its colors.
    """
    array, window = as_array(image), require_flat(as_element(element))
    space = space_of(array, options, window.ndim)
    outside = color_outside(array, space, options["border"], options["cval"])

    def run(frame: NDArray) -> NDArray:
        palette = Palette.of(frame)
        if not len(palette.colors):
            return frame
        rule = WindowRule(MEDIAN, as_real(without_alpha(palette.colors, options["alpha"])))
        rows = rule.choose(palette.rows, window, upper=False)
        return np.where(rows[..., np.newaxis] < 0, frame, palette.colors.take(rows, axis=0))

    return map_colors(
        lambda frame: with_color_border(run, frame, window.reach, options["border"], outside),
        array,
        space=space,
    )


@operation(
    "Peer group filter",
    Family.COLOR,
    reach=element_reach(1),
    keywords=["PGF", "denoise", "smooth and keep edges", "impulse noise"],
)
def peer_group_filter(
    image: Image,
    element: Annotated[ElementLike, ElementSetting("square", 2)],
    *,
    jump: Annotated[float, Setting(minimum=0)] = JUMP,
    **options: Unpack[_PeerOptions],
) -> NDArray:
    """Smooth a color image and remove specks, keeping edges: only similar neighbors are averaged.

    The window's pixels are sorted by their distance in color from the center. Outliers are dropped
    from both ends, Fisher's criterion splits the rest, and the nearer group is averaged with
    Gaussian weights of σ = 1 pixel (Ledda 3.39 to 3.50, after Deng et al.). The averages are new
    colors.

    Parameters
    ----------
    image : array
        With any number of channels.
    element : Element or array
        The window.
    jump : float
        A gap in color larger than this marks an outlier, in steps of 1/255 of the white level.

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array, window = as_array(image), require_flat(as_element(element))
    space = space_of(array, options, window.ndim)
    outside = color_outside(array, space, options["border"], options["cval"])
    gap = jump * white_of(array, space.channel_axis, options) / 255

    def run(frame: NDArray) -> NDArray:
        palette = Palette.of(frame)
        colors = without_alpha(palette.colors, options["alpha"])
        rows = np.where(palette.spread(np.isfinite(colors).all(axis=1), False), palette.rows, -1)
        means, radii = peer_groups(rows, as_real(colors), window, gap)
        out, found = frame.copy(), radii == radii
        without_alpha(out, options["alpha"])[found] = saturate(means[found], array.dtype)
        return out

    return map_colors(
        lambda frame: with_color_border(run, frame, window.reach, options["border"], outside),
        array,
        space=space,
    )
