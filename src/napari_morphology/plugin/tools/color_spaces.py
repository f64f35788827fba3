"""The widget of `convert_color`, which gives a layer for each channel that is not RGB."""

from typing import Any

from napari.layers import Image
from numpy.typing import NDArray

from napari_morphology.core.catalog import Family, find_operation
from napari_morphology.plugin.docks.dock_widget import OperationWidget
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.presenters import display
from napari_morphology.plugin.presenters.arrays import channel_layers, result_layer
from napari_morphology.plugin.tools import tool

# Other spaces are named by the letters of their channels.
_CHANNELS = {
    "xyy": "x y Y",
    "lab": "L* a* b*",
    "luv": "L* u* v*",
    "lch-ab": "L* C* h",
    "lch-uv": "L* C* h",
    "hsl-cone": "H S L",
    "ycbcr": "Y Cb Cr",
}
_PRIMARIES = {"R": "red", "G": "green", "B": "blue"}


@tool("convert_color", "Convert color space", Family.COLOR)
class ConvertColorWidget(OperationWidget):
    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer, find_operation("convert_color"))

    def task(self) -> Task:
        call = self.form.call()
        if call.arguments.get("channel_axis") is None:
            raise ValueError("This needs a color image: an RGB layer, or several as Channels.")
        return call.compute, lambda result: display(_layers(result, call), self.viewer)


def _layers(result: NDArray, call: Call) -> list[Any]:
    target, axis = call.arguments["target"], call.arguments["channel_axis"]
    letters = [*_CHANNELS.get(target, " ".join(target.upper())).split(), "alpha"]
    names = [f"{call.layer.name} {letter}" for letter in letters]
    if call.layer.ndim == result.ndim:
        # The channels lie along an axis of the layer, and stay there.
        return [result_layer(result, call, name=f"{call.layer.name} {target}")]
    layers = channel_layers(result, call, axis, names)
    for layer, letter in zip(layers, letters, strict=False):
        assert isinstance(layer, Image)
        if target == "rgb" and letter in _PRIMARIES:
            layer.colormap, layer.contrast_limits = _PRIMARIES[letter], (0, 1)
            layer.blending = "translucent" if letter == "R" else "additive"
        else:
            layer.colormap, layer.blending = "gray", "translucent"
    return layers
