import numpy as np
import pytest
from napari.layers import Image, Labels, Points
from numpy.testing import assert_array_equal

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from napari_morphology.core.choices import ElementChoice
from napari_morphology.plugin.docks.dock_widget import OperationWidget
from napari_morphology.plugin.presenters import finish
from napari_morphology.workflow.history import HISTORY_KEY


@pytest.fixture
def cells():
    """Two touching cells, one at the border and one with a hole and a dent, and a speck."""
    labels = np.zeros((30, 44), np.uint8)
    labels[6:22, :14], labels[6:22, 14:30], labels[10:13, 30:32] = 7, 200, 3
    labels[14, 20] = labels[6:8, 24] = 0
    return labels


VERSIONS = {
    "erosion": lambda labels: mm.label_erosion(labels, 3),
    "dilation": lambda labels: mm.label_dilation(labels, 3),
    "opening": lambda labels: mm.label_opening(labels, 3),
    "closing": lambda labels: mm.label_closing(labels, 3),
    "fill_holes": mm.label_fill_holes,
    "area_closing": mm.label_fill_holes,
    "clear_border": lambda labels: labels * (labels != 7),
    **dict.fromkeys(
        ["area_opening", "diameter_opening", "opening_by_reconstruction"],
        lambda labels: labels * (labels != 3),
    ),
}


def test_a_labels_layer_gets_the_label_version(cells, viewer):
    viewer.add_labels(cells)
    for name, expected in VERSIONS.items():
        widget = OperationWidget(viewer, find_operation(name))
        assert widget.notice.value == "Each label is processed on its own."
        call = widget.form.call()
        result = finish(call.compute(), call)
        assert isinstance(result, Labels)
        assert_array_equal(result.data, expected(cells), name, strict=True)
        widget.native.deleteLater()


def test_the_picker_applies_to_labels(cells, viewer, open_widget, click_run):
    viewer.add_labels(cells, scale=(1, 0.5), units="um")
    widget = open_widget("erosion")
    picker = widget.form.controls["element"]
    picker.radius.value = 1
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.label_erosion(cells, 1, spacing=(1, 0.5)))
    picker.unit.value = "pixels"
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.label_erosion(cells, 2))
    picker.shape.value = "square"
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, mm.label_erosion(cells, element=mm.box((5, 5))))
    widget.form.controls["border"].combo.value = "wrap"
    assert click_run(widget).startswith('border must be "ignore"')


def test_scripts_get_the_label_version_too(cells):
    stack = Labels(np.stack([cells, cells * 0]))
    result = mm.apply(mm.dilation, stack, element=mm.disk(2))
    assert result.metadata[HISTORY_KEY].operation == "label_dilation"
    assert_array_equal(result.data > 0, mm.dilation(stack.data > 0, mm.disk(2)))
    assert set(result.data.flat) == {0, 3, 7, 200}
    depth = mm.apply(mm.distance_transform, Labels(cells)).data
    assert depth[14, 13] == depth[14, 14] == 1
    with pytest.raises(TypeError, match="element"):
        mm.apply(mm.dilation, stack)


def test_merging_labels_is_announced(cells, viewer, open_widget):
    viewer.add_labels(cells)
    widget = open_widget("path_opening")
    assert widget.notice.value.startswith("All labels together")
    widget.form.source.select(viewer.add_labels(cells > 0))
    assert widget.notice.value == ""


def test_a_painted_marker_restores_labels_or_gray_values(cells, viewer, open_widget, click_run):
    painted = np.zeros_like(cells)
    painted[10, 20] = 1
    labels, gray = viewer.add_labels(cells), viewer.add_image(cells, name="gray")
    viewer.add_labels(painted)
    widget = open_widget("reconstruction")
    widget.form.controls["mask"].select(labels)
    click_run(widget)
    assert_array_equal(viewer.layers[-1].data, cells * (cells == 200), strict=True)
    widget.form.controls["mask"].select(gray)
    assert click_run(widget) == "Added the layer “gray reconstruction”."
    assert not isinstance(viewer.layers[-1], Labels)
    assert_array_equal(viewer.layers[-1].data, cells)


def test_fill_from_a_points_layer(cells, viewer, open_widget, click_run):
    mask = viewer.add_labels(cells > 0, scale=(2, 0.5), translate=(100, -5), units="um")
    widget = open_widget("fill_from_points")
    assert click_run(widget).startswith("Click on the image in a Points layer")
    viewer.add_points([[128_000, 5000]], units="nm")
    click_run(widget)
    assert np.argwhere(viewer.layers[-1].data != mask.data).tolist() == [[14, 20]]


def test_a_flat_point_is_in_every_plane(cells):
    stack = Labels(np.stack([cells, cells]))
    filled = mm.apply(mm.fill_from_points, stack, points=Points([[14, 20]]), axes=(1, 2))
    assert filled.data[:, 14, 20].tolist() == [200, 200]


def test_recipes_repeat_what_the_widgets_did(cells, tmp_path):
    gray, labels = Image(cells), Labels(cells)
    for result in (
        mm.apply(mm.erosion, labels, element=ElementChoice("disk", 2)),
        mm.apply(mm.closing, labels, element=ElementChoice("square", 1)),
        mm.apply(mm.fill_from_points, labels, points=Points([[14, 20]])),
        mm.apply(mm.reconstruction, mm.apply(mm.h_maxima, gray, h=50), mask=gray),
    ):
        recipe = mm.Recipe.of(result)
        recipe.save(tmp_path / "recipe.json")
        assert_array_equal(mm.Recipe.load(tmp_path / "recipe.json").run(cells), result.data)
        names = {"__name__": "script"}
        exec(recipe.to_script(), names)
        assert_array_equal(names["process"](cells), result.data)


def test_the_height_starts_from_the_contrast(viewer, open_widget):
    faint, offset = viewer.add_image(np.eye(5) * 0.51), viewer.add_image(np.eye(5) * 255 + 9000)
    form = open_widget("h_maxima").form
    assert form.controls["h"].value() == 20
    form.source.select(faint)
    assert form.controls["h"].value() == 0.04
    form.controls["h"].box.value = 7
    form.source.select(offset)
    assert form.controls["h"].value() == 7
