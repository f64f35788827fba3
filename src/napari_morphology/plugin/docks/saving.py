"""Save a layer as OME-Zarr, which computes all of a lazy one, and open such an image."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from napari.layers import Image, Labels, Layer
from qtpy.QtWidgets import QFileDialog

from napari_morphology.core.progress import Progress
from napari_morphology.plugin.gui.run_panel import RunPanel, Task
from napari_morphology.plugin.gui.save_dialog import file_stem
from napari_morphology.plugin.model.layers import (
    CHANNEL_NAMES_KEY,
    channel_names,
    is_rgb,
    layer_data,
    layout_of,
)
from napari_morphology.workflow.history import HISTORY_KEY, SHAPE_KEY
from napari_morphology.workflow.ome_zarr import SUFFIX, ZarrImage, read_ome_zarr, write_ome_zarr

# napari finds the contrast on a coarse level, where bright spots are averaged away.
_HEADROOM = 8


def zarr_layer(image: ZarrImage, name: str) -> Layer:
    """A layer with the image's levels and calibration."""
    keywords = {
        "name": name,
        "scale": image.scale,
        "translate": image.translate,
        "units": [unit or "pixel" for unit in image.units],
        "axis_labels": tuple(image.axes.lower()),
        "multiscale": len(image.levels) > 1,
        "metadata": {CHANNEL_NAMES_KEY: image.channel_names} if image.channel_names else {},
    }
    data = list(image.levels) if keywords["multiscale"] else image.data
    if image.labels:
        return Labels(data, **keywords)
    layer = Image(data, rgb=False, **keywords)
    # Over all of a 16-bit range, the slider could not be moved finely enough for a dim image.
    (black, white), (lowest, highest) = layer.contrast_limits, layer.contrast_limits_range
    layer.contrast_limits_range = lowest, min(highest, black + _HEADROOM * (white - black))
    return layer


def _stored_twin(layer: Layer, image: ZarrImage) -> Layer | None:
    """The layer as it is, read from the saved image; None if that has its axes in another order."""
    letters, levels = layout_of(layer).axes, list(image.levels)
    if is_rgb(layer):
        channels = image.axes.index("C")
        levels = [
            level.transpose(*(a for a in range(level.ndim) if a != channels), channels)
            for level in levels
        ]
    elif any(
        own in "TCZYX" and own != stored for own, stored in zip(letters, image.axes, strict=True)
    ):
        return None
    if levels[0].shape != tuple(layer_data(layer).shape):
        return None
    _, state, kind = layer.as_layer_data_tuple()
    kept = HISTORY_KEY, SHAPE_KEY, CHANNEL_NAMES_KEY
    state["metadata"] = {key: value for key, value in layer.metadata.items() if key in kept}
    state.update(name=f"{layer.name} (saved)", multiscale=len(levels) > 1)
    return Layer.create(levels if len(levels) > 1 else levels[0], state, kind)


class SavePanel(RunPanel):
    """The "Save result" button with its progress. `chosen` gives the layer to save."""

    def __init__(self, viewer: Any, chosen: Callable[[], Layer | None]) -> None:
        super().__init__(self._task, "Save result…")
        self._viewer, self._chosen = viewer, chosen
        self._path = Path()
        self.run_button.tooltip = "Compute all of the layer, and write it as an OME-Zarr folder."

    def run(self) -> None:
        layer = self._chosen()
        if layer is None or layer not in self._viewer.layers:
            self.say("There is no layer to save; select one.", error=True)
            return
        name = file_stem(layer.name) + SUFFIX
        answer, _ = QFileDialog.getSaveFileName(
            self.native,
            "Save result",
            name,
            "OME-Zarr (*.zarr)",
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if answer:
            self._path = Path(answer if answer.lower().endswith(".zarr") else answer + SUFFIX)
            super().run()

    def _task(self) -> Task:
        layer: Any = self._chosen()
        path, data, layout = self._path, layer_data(layer), layout_of(layer)
        start = [*layer.data_to_world([0] * layer.ndim), *[0] * is_rgb(layer)]
        names = channel_names(layer)

        def work(progress: Progress) -> ZarrImage:
            write_ome_zarr(
                data,
                path,
                layout.axes,
                scale=layout.pixel_sizes,
                translate=start,
                units=layout.units,
                labels=layout.labels,
                channel_names=names,
                progress=progress,
            )
            return read_ome_zarr(path)

        def show(image: ZarrImage) -> str:
            added = self._viewer.add_layer(
                _stored_twin(layer, image) or zarr_layer(image, path.stem)
            )
            layer.visible = False
            return f"Saved {path}. The layer “{added.name}” reads from there."

        return work, show
