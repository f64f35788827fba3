"""Maps of widths get colors that can be told apart, and the size transform its slider."""

import numpy as np
from napari.layers import Layer
from numpy.typing import NDArray

from napari_morphology.chunked.viewing import glimpse
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.layers import is_rgb, layer_data, sample_of
from napari_morphology.plugin.presenters.arrays import (
    OWN_CONVERTERS,
    array_layers,
    channel_layers,
    color_layers,
    result_layer,
)


def _widths(result: NDArray, call: Call) -> Layer | list[Layer]:
    # Three widths are no color.
    split = is_rgb(call.layer) and result.ndim > call.layer.ndim
    made = color_layers(result, call) if split else array_layers(result, call)
    for layer in made if isinstance(made, list) else [made]:
        layer.colormap, layer.gamma = "inferno", 1
    return made


def _by_size(result: NDArray, call: Call) -> Layer | list[Layer]:
    ndim = call.layer.ndim
    if result.ndim == ndim:
        # An ordering has merged the layer's own channel axis.
        result = np.expand_dims(result, 1 + call.arguments["channel_axis"] % ndim)
    split = result.ndim > ndim + 1
    channel_axis = 1 if call.channels else -1
    made = channel_layers(result, call, channel_axis) if split else result_layer(result, call)
    colors = ("red", "green", "blue", "gray")
    for index, layer in enumerate(made if isinstance(made, list) else [made]):
        layer.axis_labels = ("size", *layer.axis_labels[1:])
        # One size holds a small part of the signal, so the full range would leave it dark.
        sample = sample_of(glimpse(layer_data(layer)))
        lost = sample[np.isfinite(sample) & (sample > 0)].astype(np.float64)
        if lost.size:
            layer.contrast_limits = 0, float(np.quantile(lost, 0.99))
        if split and not call.channels:
            layer.colormap, layer.blending = colors[index], "additive" if index else "translucent"
    return made


OWN_CONVERTERS.update(size_map=_widths, local_thickness=_widths, size_transform=_by_size)
