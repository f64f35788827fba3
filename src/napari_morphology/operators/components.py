"""Number the objects of a mask."""

import math
from typing import Unpack

from numpy.typing import NDArray

from napari_morphology.core.arrays import as_mask
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.components import components
from napari_morphology.core.frames import map_frames
from napari_morphology.core.grid import index_dtype
from napari_morphology.core.options import ConnectivityOptions, space_of
from napari_morphology.core.parameters import Kind, Mask
from napari_morphology.core.space import as_connectivity


@operation(
    "Label objects",
    Family.SEGMENTATION,
    reach=whole_frame,
    gives=Kind.LABELS,
    keywords=["connected components", "count objects", "particles"],
)
def label(mask: Mask, **options: Unpack[ConnectivityOptions]) -> NDArray:
    """Give each separate object of a mask its own number.

    The numbers start at 1 in every frame, and follow the objects' first pixels in raster order.

    Parameters
    ----------
    mask : array
        Two values, with 0 as background.

    Returns
    -------
    array of int32
        The labels; int64 for a frame of more than 2³¹ pixels.
    """
    array = as_mask(mask)
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)
    return map_frames(
        lambda frame: components(frame, connectivity)[0],
        array,
        space=space,
        dtype=index_dtype(math.prod(space.frame_shape(array.shape))),
        copies=6,
    )
