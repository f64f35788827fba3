"""Write a batch's result as TIFF or as OME-Zarr."""

from dataclasses import replace
from pathlib import Path

from napari_morphology.chunked.mapping import load
from napari_morphology.core.checks import require_memory
from napari_morphology.core.lazy import is_lazy
from napari_morphology.workflow.layout import unit_factor
from napari_morphology.workflow.ome_zarr import is_zarr, read_ome_zarr, write_ome_zarr
from napari_morphology.workflow.pictures import Picture
from napari_morphology.workflow.tiff import write_tiff


def write_image(picture: Picture, path: Path, labels: bool, source: Path) -> None:
    """Write by the path's ending. OME-Zarr keeps the place and the time step of such a source."""
    if path.suffix != ".zarr":
        if is_lazy(picture.data):
            require_memory(3 * picture.data.nbytes, "Writing it as TIFF", "Write it as OME-Zarr.")
            picture = replace(picture, data=load(picture.data))
        write_tiff(picture, path)
        return
    layout = picture.layout
    scale, units, start = list(layout.pixel_sizes), list(layout.units), [0.0] * len(layout.axes)
    if picture.interval:
        time = layout.axes.index("T")
        scale[time], units[time] = picture.interval, "s"
    like = read_ome_zarr(source) if is_zarr(source) else None
    for axis, letter in enumerate(layout.axes):
        if like is None or letter not in like.axes or letter == "C":
            continue
        own = like.axes.index(letter)
        if units[axis] is None or letter == "T":
            scale[axis] = like.scale[own] * like.data.shape[own] / layout.shape[axis]
            units[axis] = like.units[own]
        if factor := unit_factor(like.units[own], units[axis]):
            # The edge of the first pixel stays where it was.
            start[axis] = (
                like.translate[own] * factor + (scale[axis] - like.scale[own] * factor) / 2
            )
    write_ome_zarr(
        picture.data,
        path,
        layout.axes,
        scale=scale,
        translate=start,
        units=units,
        labels=labels,
        channel_names=picture.channel_names or None,
        overwrite=True,
    )
