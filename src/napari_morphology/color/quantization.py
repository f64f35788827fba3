"""Color quantization."""

from typing import Annotated, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.clustering import MOST_COLORS, Quantizer, find_centers, nearest
from napari_morphology.color.driver import map_colors
from napari_morphology.color.options import ColorOptions, white_of
from napari_morphology.color.palette import Palette
from napari_morphology.color.peer_groups import smoothness_weights
from napari_morphology.color.pixels import as_real, without_alpha
from napari_morphology.core.arrays import as_array, saturate
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.options import space_of
from napari_morphology.core.parameters import Image, Setting
from napari_morphology.core.progress import portion


@operation(
    "Quantize colors",
    Family.COLOR,
    reach=whole_frame,
    keywords=["reduce colors", "posterize", "palette", "median cut", "popularity", "peer group"],
)
def quantize(
    image: Image,
    colors: Annotated[int | None, Setting(minimum=1, maximum=MOST_COLORS)] = 16,
    *,
    method: Quantizer = "median-cut",
    **options: Unpack[ColorOptions],
) -> NDArray:
    """Reduce an image to a few colors: each pixel takes the nearest color of a small palette.

    Each frame gets its own palette (Ledda §3.1.4). Pixels that are not finite stay as they are.

    Parameters
    ----------
    image : array
        With any number of channels.
    colors : int, optional
        At most this many. Without a number, "peer-group" takes more the rougher the image is.
    method : str
        "median-cut" keeps halving the most varied group of colors. "popularity" keeps the most
        frequent colors. "uniform" uses an even grid from black to white. "peer-group" clusters by
        Lloyd's algorithm and spends more colors on smooth regions (3.51 to 3.55).

    Returns
    -------
    array
        Of the image's shape and dtype.
    """
    array = as_array(image)
    space = space_of(array, options)
    if colors is None and method != "peer-group":
        raise ValueError(f'colors must be a number for "{method}"; only "peer-group" finds one.')
    white = white_of(array, space.channel_axis, options)
    # Whole numbers stand for bins of width 1, so their grid starts half a step below 0.
    margin = 0.5 * (method == "uniform" and array.dtype.kind != "f")

    def run(frame: NDArray) -> NDArray:
        opaque = without_alpha(frame, options["alpha"])
        palette = Palette.of(opaque)
        finite = np.isfinite(palette.colors).all(axis=1)
        if not finite.any():
            return frame
        real, counts = as_real(palette.colors[finite]), palette.totals()[finite]
        number, weights = colors, None
        if method == "peer-group":
            with portion(0, 0.5):
                weights, suggested = smoothness_weights(opaque, white)
            number, weights = colors or suggested, weights[finite]
        with portion(0.5, 1):
            centers = find_centers(method, real, counts, number or 1, white + 2 * margin, weights)
        if centers is real:
            return frame
        mapped = palette.colors.copy()
        mapped[finite] = saturate(centers - margin, array.dtype)[nearest(real + margin, centers)]
        out, present = frame.copy(), palette.rows[..., np.newaxis] >= 0
        np.copyto(without_alpha(out, options["alpha"]), palette.spread(mapped, 0), where=present)
        return out

    return map_colors(run, array, space=space)
