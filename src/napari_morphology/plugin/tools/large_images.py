"""Open and save OME-Zarr images."""

from pathlib import Path
from typing import Any

from napari.layers import Image, Labels, Layer
from qtpy.QtWidgets import QFileDialog

from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.docks.saving import zarr_layer
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.presenters import display
from napari_morphology.plugin.tools import tool
from napari_morphology.workflow.ome_zarr import ZarrImage, read_ome_zarr

_SUMMARY = (
    "Open an OME-Zarr folder with its pixel size, however large it is: only what is in view is "
    "read. Save result computes all of the selected layer, and writes it as OME-Zarr."
)


@tool("large_images", "Large images", None, ["OME-Zarr", "open", "save result", "export", "dask"])
class LargeImagesWidget(DockWidget):
    """Open an image that does not fit in memory, and save a result as OME-Zarr."""

    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer, _SUMMARY, "Open OME-Zarr…")
        self.saver.native.show()

    def _to_save(self) -> Layer | None:
        layer = self.viewer.layers.selection.active
        return layer if isinstance(layer, Image | Labels) else None

    def task(self) -> Task:
        folder = QFileDialog.getExistingDirectory(self.native, "Open an OME-Zarr folder")
        if not folder:
            return lambda _: None, lambda _: ""
        name = Path(folder).name.removesuffix(".zarr").removesuffix(".ome")

        def show(image: ZarrImage) -> str:
            said = display(zarr_layer(image, name), self.viewer)
            channels = ", ".join(f"{n}: {own}" for n, own in enumerate(image.channel_names))
            return f"{said} Its channels are {channels}." if channels else said

        return lambda _: read_ome_zarr(folder), show
