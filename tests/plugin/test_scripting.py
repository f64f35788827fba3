import numpy as np
import pytest
from napari.layers import Image, Labels, Points
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.workflow.history import HISTORY_KEY

TRANSFORM = {
    "scale": (-2, 0.5),
    "translate": (3, 4),
    "rotate": 30,
    "shear": [0.3],
    "affine": [[1, 0.2, 5], [0, 2, 6], [0, 0, 1]],
    "units": ("um", "nm"),
    "axis_labels": ("row", "column"),
}


def test_every_transform_is_copied_and_none_is_shared(rng):
    source = Image(rng.random((9, 9)), **TRANSFORM)
    result = mm.apply(mm.opening, source, element=mm.disk(1))
    assert_allclose(result.data_to_world((3, 7)), source.data_to_world((3, 7)))
    assert (result.units, result.axis_labels) == (source.units, source.axis_labels)
    assert result.affine is not source.affine


def test_a_zoomed_geometry_covers_the_same_area():
    source = Image(np.zeros((4, 4)), **TRANSFORM)
    zoomed = Image(np.zeros((12, 8)), **Geometry.of(source).zoomed([3, 2]).keywords())
    assert_allclose(zoomed.data_to_world((-0.5, -0.5)), source.data_to_world((-0.5, -0.5)))
    assert_allclose(zoomed.data_to_world((11.5, 7.5)), source.data_to_world((3.5, 3.5)))


def test_history(rng):
    first = mm.apply(mm.erosion, Image(rng.random((9, 9)), name="raw"), element=mm.disk(1))
    step = mm.apply("dilation", first, element=mm.disk(2)).metadata[HISTORY_KEY]
    earlier = step.arguments["image"]
    assert (step.operation, earlier.operation) == ("dilation", "erosion")
    assert earlier.arguments["image"].name == "raw"


def test_calibration_comes_from_the_layer():
    layer = Image(np.pad(np.ones((9, 9)), 3), scale=(-0.5, 500), units=("um", "nm"), name="a")
    spectrum = mm.apply(mm.pattern_spectrum, layer, element="square")
    assert (spectrum.parameters.physical_mean, spectrum.unit, spectrum.name) == (4500, "nm", "a")


def test_label_numbers_are_no_gray_values():
    labels = Labels(np.array([[0, 0, 0, 0, 0], [0, 5, 0, 900, 0], [0, 0, 0, 0, 0]]))
    assert mm.apply(mm.pattern_spectrum, labels).values.tolist() == [2]


def test_a_pyramid_is_used_at_full_resolution(rng):
    data = rng.random((16, 16))
    layer = Image([data, data[::2, ::2]], multiscale=True)
    result = mm.apply(mm.erosion, layer, element=mm.disk(1))
    assert_array_equal(result.data, mm.erosion(data, mm.disk(1)))
    assert_array_equal(mm.erosion(layer.data, mm.disk(1)), result.data)


def test_mistakes_are_named():
    movie = Image(np.zeros((5, 5, 5)), units=("s", "um", "um"))
    with pytest.raises(ValueError, match="measured in second"):
        mm.apply(mm.pattern_spectrum, movie, element="ball")
    with pytest.raises(ValueError, match="no operation named 'sum'"):
        mm.apply(sum, movie)
    with pytest.raises(TypeError, match="do not pass both"):
        mm.apply(mm.erosion, movie, image=movie.data, element=mm.disk(1))
    with pytest.raises(TypeError, match="not Points"):
        mm.apply(mm.erosion, Points(), element=mm.disk(1))


def test_the_masks_of_a_color_image_are_a_layer_each(rng):
    colors = rng.integers(0, 256, (9, 11, 4), np.uint8)
    masks = mm.apply(mm.regional_maxima, Image(colors, rgb=True))
    assert [type(layer) for layer in masks] == [Labels] * 3
    assert masks[1].name.endswith("regional maxima, green")
    assert_array_equal(masks[1].data, mm.regional_maxima(colors[..., 1]))
    assert_array_equal(mm.Recipe.of(masks[1]).run(colors), masks[1].data)


def test_another_color_space_is_not_shown_as_rgb(rng):
    slide = Image(rng.random((9, 11, 3)), rgb=True, name="slide")
    layers = mm.apply(mm.convert_color, slide, source="rgb", target="lab")
    assert [layer.name for layer in layers] == ["slide L*", "slide a*", "slide b*"]


def test_a_curve_is_shown_too(viewer):
    mm.show_spectrum(viewer, mm.granulometric_curve(np.pad(mm.disk(2).mask, 3)))
    assert viewer.window.dock_widgets["Size spectrum"].curve.currentText() == "Granulometric curve"


def test_an_axis_that_is_called_channel_holds_the_colors(rng):
    image, disk = rng.integers(0, 256, (2, 3, 9, 11), np.uint8), mm.disk(1)
    layer = Image(image, axis_labels=("t", "channel", "y", "x"))
    by_luminance = {"element": disk, "ordering": "luminance"}
    opened = mm.apply(mm.opening, layer, **by_luminance)
    assert_array_equal(opened.data, mm.opening(image, channel_axis=1, **by_luminance))
    assert_array_equal(mm.apply(mm.to_gray, layer).data[:, 0], mm.to_gray(image, channel_axis=1))
    for overruled in ({"channel_axis": None}, {"axes": (-3, -1)}):
        opened = mm.apply(mm.opening, layer, element=disk, **overruled)
        assert_array_equal(opened.data, mm.opening(image, disk, **overruled))
    assert_array_equal(mm.apply(mm.to_gray, Image(image[0])).data, image[0])
