import numpy as np
import pytest
from napari.layers import Labels
from numpy.testing import assert_array_equal
from qtpy.QtCore import Qt
from skimage import data

import napari_morphology as mm


@pytest.fixture
def click_cell(qtbot):
    return lambda grid, *cell: qtbot.mouseClick(grid.buttons[cell], Qt.MouseButton.LeftButton)


def test_a_preset_becomes_the_users_template_on_a_click(
    viewer, open_widget, click_run, click_cell, rng
):
    mask = rng.random((30, 30)) < 0.5
    source = viewer.add_labels(mask)
    widget = open_widget("hit_or_miss")
    grid, turns = widget.form.controls["hit"], widget.form.controls["turns"].combo
    grid.preset.value = "junctions"
    click_run(widget)
    assert not turns.visible
    assert isinstance(viewer.layers[-1], Labels)
    assert_array_equal(viewer.layers[-1].data, mm.hit_or_miss(mask, "junctions"))

    click_cell(grid, 0, 5)
    edited = [[0, -1, 0], [0, 1, 1], [1, 0, 0]]
    assert (grid.preset.value, grid.value(), turns.visible) == ("your own", edited, True)
    grid.size.value, turns.value = 5, 4
    click_cell(grid, 4, 4)
    expected = np.pad(edited, 1)
    expected[4, 4] = 1
    widget.form.source.select(source)
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.hit_or_miss(mask, expected, turns=4))


def test_templates_in_a_volume(viewer, open_widget, click_run, click_cell, rng):
    mask = rng.random((6, 12, 12)) < 0.7
    source = viewer.add_labels(mask)
    widget = open_widget("thinning")
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, [mm.thinning(plane) for plane in mask])

    grid = widget.form.controls["template"]
    grid.preset.value = "your own"
    grid.plane.value = -1
    click_cell(grid, 1, 1)
    template = np.zeros((3, 3, 3), int)
    template[1], template[0, 1, 1] = [[-1, -1, -1], [0, 1, 0], [1, 1, 1]], 1
    widget.form.source.select(source)
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.thinning(mask, template))
    planar = mm.apply(mm.hit_or_miss, source, hit=template[1])
    assert_array_equal(planar.data, mm.hit_or_miss(mask, template[1]))


def test_shapes_with_heights_are_offered_where_they_work(viewer, open_widget, click_run, qtbot):
    image = data.coins()[:40, :50]
    viewer.add_image(image, scale=(0.5, 0.25), units="um")
    widget = open_widget("opening")
    picker = widget.form.controls["element"]
    qtbot.waitUntil(lambda: picker.shape.visible)
    assert not picker.height.visible
    picker.shape.value, picker.radius.value, picker.height.value = "paraboloid", 2, 30
    assert picker.height.visible
    click_run(widget)
    expected = mm.opening(image, mm.paraboloid(2, 30, spacing=(0.5, 0.25)))
    assert_array_equal(viewer.layers[-1].data, expected)
    assert "paraboloid" not in open_widget("toggle_contrast").form.controls["element"].shape.choices


def test_an_element_from_a_layer(viewer, open_widget, click_run, qtbot):
    image = data.coins()[:40, :50]
    source = viewer.add_image(image)
    widget = open_widget("dilation")
    picker = widget.form.controls["element"]
    picker.shape.value = "from a layer"
    assert click_run(widget).startswith("Add a layer of at most")

    drawn = viewer.add_labels(np.zeros((3, 5), np.uint8))
    widget.form.source.select(source)
    assert picker.view.caption.value.startswith("element is empty")
    drawn.data_setitem((np.array([0, 0, 1]), np.array([0, 1, 4])), 7)
    qtbot.waitUntil(lambda: picker.view.caption.value == "3 × 5 pixels")
    assert [box.value for box in picker.drawing.origin[:2]] == [1, 2]
    picker.drawing.origin[1].value = 0
    click_run(widget)
    element = mm.Element(drawn.data, origin=(1, 0))
    assert_array_equal(viewer.layers[-1].data, mm.dilation(image, element))

    heights = np.array([[0, 5, np.nan], [1, 20, 3]])
    layer = viewer.add_image(heights)
    widget.form.source.select(source)
    picker.drawing.layer.value, picker.drawing.heights.value = layer, True
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.dilation(image, mm.Element(heights > 0, heights)))


def test_the_toggle_takes_a_named_mask_or_a_layer(viewer, open_widget, click_run):
    image = data.coins()[:40, :50]
    trusted, source = viewer.add_labels(image > 125), viewer.add_image(image)
    widget = open_widget("conditional_toggle")
    combo = widget.form.controls["mask"].combo
    assert combo.value == "noise"
    for choice, mask in ("edges", "edges"), (trusted, image > 125):
        widget.form.source.select(source)
        combo.value = choice
        click_run(widget)
        expected = mm.conditional_toggle(image, mm.box((3, 3)), mask)
        assert_array_equal(viewer.layers[-1].data, expected)


def test_a_radius_of_one_pixel_survives_any_calibration(viewer, open_widget):
    viewer.add_image(np.eye(9), scale=(0.09408523,) * 2, units="um")
    picker = open_widget("morphological_gradient").form.controls["element"]
    assert (picker.unit.value, picker.view.caption.value) == ("µm", "3 × 3 pixels")
    picker.unit.value = "pixels"
    assert picker.radius.value == 1


def test_skeletons_and_hulls_of_a_labels_layer_keep_the_ids():
    layer = Labels(np.repeat([[7, 300, 0, 7]], 5, axis=1).repeat(9, axis=0))
    assert_array_equal(mm.apply(mm.skeletonize, layer).data, mm.label_skeletonize(layer.data))
    assert_array_equal(mm.apply(mm.convex_hull, layer).data, mm.label_convex_hull(layer.data))
    assert (mm.apply(mm.convex_hull, layer, per_object=False).data == 1).all()


@pytest.mark.parametrize("name", ["h_maxima", "h_minima", "watershed"])
def test_the_first_depth_follows_the_range_of_the_layer(name, viewer, open_widget):
    viewer.add_image(data.coins() / 255, contrast_limits=(0, 1))
    assert open_widget(name).form.controls["h"].value() == 0.078
