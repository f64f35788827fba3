"""One step after another, each on the result of the last."""

import numpy as np
from napari.layers import Image

import napari_morphology as mm


def test_the_names_of_a_long_chain_stay_short():
    layer, names = Image(np.eye(8, dtype=np.uint8), name="nuclei"), []
    for function in (mm.opening, mm.closing, mm.morphological_gradient, mm.erosion):
        layer = mm.apply(function, layer, element=mm.disk(1))
        names.append(layer.name)
    assert names[1:] == [
        "nuclei opening closing",
        "nuclei opening … morphological gradient",
        "nuclei opening … erosion",
    ]
    layer.name = "a long name that the user has chosen"
    assert mm.apply(mm.erosion, layer, element=mm.disk(1)).name == f"{layer.name} erosion"


def test_fresh_labels_are_the_objects_to_measure(viewer, open_widget):
    image = viewer.add_image(np.arange(64, dtype=np.uint8).reshape(8, 8))
    viewer.add_labels(np.eye(8, dtype=np.uint8))
    labels = viewer.add_labels(np.diag(np.arange(8, dtype=np.uint8)))
    source, arguments = open_widget("object_spectra").form.source_and_arguments()
    assert (source, arguments["labels"]) == (image, labels)
