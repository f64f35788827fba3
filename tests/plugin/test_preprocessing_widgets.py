from copy import deepcopy

import numpy as np
import pytest
from napari.layers import Image, Labels
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from napari_morphology.plugin.presenters.multiresolution import PART_KEY
from napari_morphology.workflow.history import HISTORY_KEY


@pytest.fixture
def stack(viewer, rng):
    data = rng.integers(0, 4096, (7, 13, 21), np.uint16)
    return viewer.add_image(data, name="s", scale=(2, 0.5, 0.5), translate=(1, 2, 3), units="um")


def hidden(control):
    return control.rows[0].native.isHidden()


def test_a_typed_kernel(viewer, stack, open_widget, click_run):
    widget = open_widget("convolve")
    kernel = widget.form.controls["kernel"]
    assert kernel.caption.value == "3 × 3 weights that add up to 1"
    kernel.edit.native.setPlainText("1 <b>")
    assert "'<b>', which is not a number" in kernel.caption.value
    assert click_run(widget) == kernel.caption.value
    kernel.edit.native.setPlainText("1/2 0\n0 -1")
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.convolve(stack.data, [[0.5, 0], [0, -1]]))


def test_only_the_settings_of_the_chosen_method_show(viewer, stack, open_widget, click_run):
    widget = open_widget("pseudocolor")
    controls = widget.form.controls
    assert (hidden(controls["levels"]), hidden(controls["cycles"])) == (False, True)
    controls["levels"].edit.value, controls["colors"].edit.value = "1000", "blue, yellow"
    click_run(widget)
    assert viewer.layers[-1].rgb
    assert_array_equal(viewer.layers[-1].data[..., 0], 255 * (stack.data > 1000))
    controls["method"].combo.value = "phase"
    assert (hidden(controls["levels"]), hidden(controls["cycles"])) == (True, False)


def test_a_composite_takes_the_colors_of_its_layers(viewer, open_widget, click_run, rng):
    layers = viewer.add_image(rng.random((2, 9, 9)), channel_axis=0, colormap=["cyan", "gray"])
    widget = open_widget("composite")
    widget.form.source.select(layers[0])
    widget.form.controls["third"].select(layers[1])
    click_run(widget)
    expected = mm.composite(*(layer.data for layer in layers), colors="cyan, green", high=99.9)
    assert_array_equal(viewer.layers[-1].data, expected)


@pytest.mark.parametrize("split", [False, True])
def test_a_composite_of_channels(viewer, open_widget, click_run, rng, split):
    data = rng.random((3, 9, 11))
    viewer.add_image(data, **({"channel_axis": 0, "colormap": "gray"} if split else {}))
    viewer.layers.select_all()
    click_run(open_widget("composite"))
    layer = viewer.layers[-1]
    assert layer.rgb and layer.contrast_limits == [0, 255]
    assert_array_equal(layer.data.squeeze(), mm.composite(*data, high=99.9))


def test_an_inverted_image_gets_contrast_limits_of_its_own():
    source = Image(np.uint16([[200, 210, 220, 54000]]))
    assert mm.apply("invert", source).contrast_limits == [11535, 65335]


def test_a_pyramid_is_one_multiscale_layer(viewer, stack, open_widget, click_run):
    click_run(open_widget("approximation_pyramid"))
    layer = viewer.layers[-1]
    assert isinstance(layer, Image) and layer.multiscale
    assert layer.level_shapes.tolist() == [[7, 13, 21], [7, 7, 11], [7, 4, 6], [4, 2, 3]]
    assert_allclose(layer.extent.world, stack.extent.world)
    assert layer.units == stack.units


def test_pyramids_of_color_and_masks(rng):
    color = mm.apply("approximation_pyramid", Image(rng.random((9, 9, 3)), rgb=True))
    mask = mm.apply("approximation_pyramid", Labels(np.eye(9, dtype=np.uint8)))
    assert color.rgb and color.multiscale
    assert isinstance(mask, Labels) and mask.multiscale


@pytest.mark.parametrize(("method", "center"), [("mean", 0.75), ("gaussian", 0)])
def test_residuals_lie_where_they_were_sampled(method, center):
    source = Image(np.eye(16), scale=(0.5, 0.5))
    coarsest, *_ = mm.apply("residual_pyramid", source, levels=2, method=method)
    assert_allclose(coarsest.data_to_world((1, 1)), center + 2)
    assert deepcopy(coarsest.metadata)[PART_KEY] is coarsest.metadata[PART_KEY]


@pytest.mark.parametrize("name", ["residual_pyramid", "subband_decomposition"])
def test_decompose_change_and_reconstruct(viewer, stack, open_widget, click_run, name):
    widget = open_widget("reconstruct_from_levels")
    assert click_run(widget).startswith("Run “Residual pyramid”")
    click_run(open_widget(name))
    viewer.layers.remove(stack)
    assert click_run(widget) == "Added the layer “s reconstructed”."
    result = viewer.layers[-1]
    assert_array_equal(result.data, stack.data, strict=True)
    assert_allclose(result.extent.world, stack.extent.world)

    for box in widget.gains[:-1]:
        box.value = 0
    shape = viewer.layers["s approximation"].data.shape
    flat = viewer.add_image(np.ones(shape), rgb=False, units="um")
    widget.parts[-1].value = flat
    click_run(widget)
    assert np.ptp(viewer.layers[-1].data) < 1e-6 < viewer.layers[-1].data.min()

    viewer.layers.clear()
    assert not widget.gains


def test_the_white_level_is_shown_and_remembered(viewer, stack, open_widget, click_run):
    click_run(open_widget("stretch_contrast"))
    layer = viewer.layers[-1]
    assert layer.metadata[HISTORY_KEY].arguments["max_value"] == 4095
    assert layer.contrast_limits == [0, 4095]


def test_an_rgb_layer_gives_one_mask(viewer, rng, open_widget, click_run):
    colors = rng.integers(0, 256, (9, 11, 4), np.uint8)
    viewer.add_image(colors, rgb=True)
    click_run(open_widget("threshold"))
    assert isinstance(viewer.layers[-1], Labels)
    assert_array_equal(viewer.layers[-1].data, mm.threshold(mm.to_gray(colors, channel_axis=-1)))


@pytest.mark.parametrize("name", ["arithmetic", "math_function", "invert"])
def test_opacity_is_no_number_to_compute_with(viewer, rng, open_widget, click_run, name):
    colors = rng.integers(0, 256, (9, 11, 4), np.uint8)
    viewer.add_image(colors, rgb=True)
    click_run(open_widget(name))
    plain = getattr(mm, name)(colors[..., :3], **{"constant": 10} if name == "arithmetic" else {})
    assert_array_equal(viewer.layers[-1].data, np.dstack([plain, colors[..., 3]]))


@pytest.mark.parametrize("size", [0.1625, 1 / 3, 2 / 3, 6.5e-8])
def test_first_sizes_are_the_same_pixels_in_any_calibration(viewer, open_widget, size):
    viewer.add_image(np.zeros((9, 11)), scale=(size, size), units="um")
    area = open_widget("area_opening").form.controls["area"]
    assert area.value() / size**2 == pytest.approx(50, rel=1e-10)
