"""File > Open Sample. Each key of `SAMPLES` is served as a function of this module."""

from collections.abc import Callable
from typing import Any

from napari_morphology.workflow.pictures import Picture
from napari_morphology.workflow.samples import SAMPLES

LayerData = tuple[Any, dict[str, Any], str]


def layer_data_of(picture: Picture, layer_type: str = "image") -> LayerData:
    """A picture as napari's (data, keywords, type), with its calibration."""
    letters = picture.axes.removesuffix("S")
    keywords: dict[str, Any] = {
        "name": picture.name,
        "axis_labels": tuple(letters.lower()),
        "scale": [picture.pixel_sizes.get(letter, 1.0) for letter in letters],
        "units": [picture.unit if letter in picture.pixel_sizes else "pixel" for letter in letters],
    }
    if layer_type == "image":
        keywords["rgb"] = picture.axes.endswith("S")
    return picture.data, keywords, layer_type


def __getattr__(key: str) -> Callable[[], list[LayerData]]:
    if key not in SAMPLES:
        raise AttributeError(key)
    _, layer_type, make = SAMPLES[key]
    return lambda: [layer_data_of(make(), layer_type)]
