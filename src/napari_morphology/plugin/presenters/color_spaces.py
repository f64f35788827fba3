"""Colors in another space become a layer for each channel."""

from napari.layers import Image, Layer
from numpy.typing import NDArray

from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.layers import is_rgb
from napari_morphology.plugin.presenters.arrays import OWN_CONVERTERS, channel_layers, result_layer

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


def channel_letters(space: str) -> list[str]:
    return [*_CHANNELS.get(space, " ".join(space.upper())).split(), "alpha"]


def _layers(result: NDArray, call: Call) -> Layer | list[Layer]:
    target = call.arguments["target"]
    letters = channel_letters(target)
    names = [f"{call.layer.name} {letter}" for letter in letters]
    if not call.channels and not is_rgb(call.layer):
        # The channels lie along an axis of the layer, and stay there.
        return result_layer(result, call, name=f"{call.layer.name} {target}")
    layers = channel_layers(result, call, 0 if call.channels else -1, names)
    for layer, letter in zip(layers, letters, strict=False):
        assert isinstance(layer, Image)
        if target == "rgb" and letter in _PRIMARIES:
            layer.colormap, layer.contrast_limits = _PRIMARIES[letter], (0, 1)
            layer.blending = "translucent" if letter == "R" else "additive"
        else:
            layer.colormap, layer.blending = "gray", "translucent"
    return layers


OWN_CONVERTERS["convert_color"] = _layers
