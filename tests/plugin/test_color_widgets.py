from types import SimpleNamespace

import numpy as np
import pytest
from napari.layers import Points
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtCore import Qt
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QColorDialog, QListWidget

import napari_morphology as mm
from napari_morphology.plugin.controls.ordering import TITLES
from napari_morphology.plugin.docks.channel_picker import SEVERAL
from napari_morphology.plugin.tools import all_tools
from napari_morphology.workflow.history import HISTORY_KEY

o = mm.orderings
DISK = mm.disk(3)
COLOR = {"channel_axis": -1}


@pytest.fixture
def image(rng):
    return rng.integers(0, 256, (20, 24, 3), np.uint8)


def click_image(viewer, position):
    for callback in list(viewer.mouse_drag_callbacks):
        if getattr(callback, "__module__", "").startswith("napari_morphology"):
            callback(viewer, SimpleNamespace(position=position))


def choose(widget, kind):
    control = widget.form.controls["ordering"]
    control.combo.value = kind
    return control.editors


def test_each_ordering_has_a_widget(viewer, open_widget, click_run, image):
    viewer.add_image(image, rgb=True, name="image")
    tools = {tool.title.lower(): tool for tool in all_tools().values()}
    for kind, title in TITLES.items():
        work, _ = tools[title].make(viewer).task()
        *maps, opened = work(None)
        ordering = o.Majority(16) if kind is o.Majority else kind()
        assert_array_equal(opened, mm.opening(image, DISK, ordering=ordering, **COLOR))
        assert_array_equal(maps, [] if kind is o.Marginal else [ordering.value(image)])
    click_run(open_widget("hue_ordering"))
    assert [layer.name for layer in viewer.layers[1:]] == ["image ordering map", "image opening"]


def test_settings_show_for_the_chosen_ordering_only(viewer, open_widget, click_run, image):
    viewer.add_image(image, rgb=True)
    widget = open_widget("morphological_gradient")
    hue = choose(widget, o.Hue)
    hue["reference_hue"].source.value = "mean"
    hue["weighted"].box.value = True
    assert not hue["weighted"].box.native.isHidden()
    click_run(widget)
    expected = mm.morphological_gradient(o.Hue("mean", weighted=True).value(image), mm.box((3, 3)))
    assert_array_equal(viewer.layers[-1].data, expected)
    choose(widget, o.Lexicographic)["priority"].edit.value = "blue"
    assert hue["weighted"].box.native.isHidden()
    assert click_run(widget).startswith("The channel priority must be numbers")


def test_a_color_by_click_and_by_dialog(viewer, open_widget, click_run, image, monkeypatch):
    deep = image.astype(np.uint16) * 16
    viewer.add_image(deep, rgb=True, scale=(2, 2), translate=(100, 0))
    widget = open_widget("dilation")
    color = choose(widget, o.Reference)["reference"]
    color.dropper.native.click()
    click_image(viewer, (0, 0))
    assert color.value() is None
    click_image(viewer, (110.8, 13.2))
    click_image(viewer, (100, 0))
    assert color.value() == tuple(deep[5, 7])
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor(255, 0, 51))
    color.swatch.native.click()
    assert color.value() == (4095, 0, 819)
    click_run(widget)
    expected = mm.dilation(deep, DISK, ordering=o.Reference((4095, 0, 819)), **COLOR)
    assert_array_equal(viewer.layers[-1].data, expected)
    assert viewer.layers[-1].metadata[HISTORY_KEY].arguments["max_value"] == 4095


def test_a_colored_element_is_cut_around_a_click(viewer, open_widget, click_run, image):
    viewer.add_image(image, rgb=True)
    widget = open_widget("erosion")
    color = choose(widget, o.Similarity)["reference"]
    color.colored.value = True
    assert click_run(widget).startswith("Press Pick")
    color.dropper.native.click()
    click_image(viewer, (8, 9))
    click_run(widget)
    expected = mm.erosion(image, DISK, ordering=o.Similarity(image[5:12, 6:13]), **COLOR)
    assert_array_equal(viewer.layers[-1].data, expected)


def test_several_layers_as_channels(viewer, open_widget, click_run, rng):
    data = rng.integers(0, 4096, (5, 16, 16), np.uint16)
    sources = viewer.add_image(data, channel_axis=0, scale=(2, 2))
    viewer.layers.selection.active = sources[0]
    widget = open_widget("opening")
    widget.form.controls["element"].unit.value = "pixels"
    widget.form.controls["element"].radius.value = 3
    widget.form.channels.mode.value = SEVERAL
    ticks = widget.form.channels.layers.native.findChild(QListWidget)
    ticks.item(4).setCheckState(Qt.CheckState.Unchecked)
    choose(widget, o.Difference)
    click_run(widget)
    results = viewer.layers[-4:]
    expected = mm.opening(data[:4], DISK, channel_axis=0, ordering=o.Difference(alpha=False))
    assert_array_equal([layer.data for layer in results], expected)
    assert widget.form.target.channels.layers == tuple(sources[:4])
    assert [layer.colormap for layer in results] == [layer.colormap for layer in sources[:4]]
    assert results[2].scale.tolist() == [2, 2]
    step = results[2].metadata[HISTORY_KEY]
    assert (step.operation, step.arguments["channel"]) == ("take_channel", 2)
    widget.form.source.select(results[0])
    assert widget.form.target.channels.layers == tuple(results)
    residue = mm.apply(mm.white_tophat, sources, element=DISK, ordering="reference")
    assert_array_equal(
        residue.data, mm.white_tophat(data, DISK, channel_axis=0, ordering="reference")
    )


def test_channels_along_an_axis_and_alpha(viewer, open_widget, click_run, rng):
    data = rng.integers(1, 256, (4, 16, 16), np.uint8)
    viewer.add_image(data)
    widget = open_widget("white_tophat")
    choose(widget, o.Reference)
    click_run(widget)
    expected = mm.white_tophat(data, DISK, channel_axis=0, ordering="reference")
    assert_array_equal(viewer.layers[-1].data, expected[np.newaxis])
    rgba = viewer.add_image(np.dstack([*data[:3], np.full((16, 16), 255, np.uint8)]), rgb=True)
    widget.form.source.select(rgba)
    click_run(widget)
    expected = mm.white_tophat(data[:3], DISK, channel_axis=0, ordering="reference")
    assert_array_equal(viewer.layers[-1].data, expected)
    assert mm.apply(mm.white_tophat, rgba, element=DISK).data.shape == (16, 16, 3)
    assert (mm.apply(mm.impulse_noise, rgba, probability=1).data[..., 3] == 255).all()


def test_labels_mark_objects_of_a_color_image(viewer, image):
    seeds = np.pad([[5]], [(9, 10), (9, 14)])
    marker, mask = viewer.add_labels(seeds), viewer.add_image(image, rgb=True)
    result = mm.apply(mm.reconstruction, marker, mask=mask, ordering="hue")
    assert result.rgb
    assert_array_equal(result.data, mm.reconstruction(seeds > 0, image, ordering="hue", **COLOR))


def test_a_template_from_a_rectangle(viewer, open_widget, click_run, image, monkeypatch):
    # napari would first compile every triangulation that it has, which takes half a minute.
    monkeypatch.setattr("napari.layers.shapes._accelerated_triangulate_dispatch.RUN_WARMUP", False)
    image[12:17, 15:20] = image[2:7, 3:8]
    image[14, 17] = 255 - image[14, 17]
    viewer.add_image(image, rgb=True, scale=(0.5, 0.5), translate=(7, 7))
    widget = open_widget("find_template")
    control = widget.form.controls["template"]
    assert click_run(widget).startswith("Press Draw")
    control.draw_button.native.click()
    control.shapes.value.add_rectangles([[1.6, 2.6], [6.4, 7.4]])
    widget.form.controls["threshold"].box.value = 1
    assert click_run(widget).endswith("It has 1 point.")
    control.paint_button.native.click()
    control.ignored.value.data[4, 5] = 1
    click_run(widget)
    points = viewer.layers[-1]
    assert isinstance(points, Points)
    assert_allclose([points.data_to_world(point) for point in points.data], [[9, 9.5], [14, 15.5]])


def test_color_spaces_there_and_back(viewer, open_widget, click_run, image):
    viewer.add_image(image, rgb=True, name="slide")
    widget = open_widget("convert_color")
    click_run(widget)
    assert [layer.name for layer in viewer.layers[1:]] == ["slide H", "slide S", "slide V"]
    widget.form.source.select(viewer.layers[1])
    assert click_run(widget).startswith("This needs a color image")
    widget.form.channels.mode.value = SEVERAL
    widget.form.controls["source"].combo.value = "hsv"
    widget.form.controls["target"].combo.value = "rgb"
    click_run(widget)
    assert_allclose(np.dstack([layer.data for layer in viewer.layers[4:]]), image / 255, atol=1e-9)


def test_compare_orderings(viewer, open_widget, click_run, image):
    source = viewer.add_image(image, rgb=True, name="slide")
    widget = open_widget("compare_orderings")
    widget.noise.value = 40
    widget.orderings.fill([(name, name) for name in o.NAMES], ["marginal", "luminance"])
    try:
        for _ in range(2):
            assert click_run(widget).startswith("The results are side by side")
        assert viewer.canvas.grid.enabled
    finally:
        viewer.canvas.grid.enabled = False
    assert len(viewer.layers) == 4
    assert widget.form.source.value() is source
    noisy = mm.impulse_noise(image, 0.4, seed=0, **COLOR)
    for row, name in [(1, "marginal"), (2, "luminance")]:
        result = mm.alternating_filter(noisy, mm.disk(1), ordering=name, **COLOR)
        assert_array_equal(viewer.layers[f"{name}: slide"].data, result)
        assert widget.table.verticalHeaderItem(row).text() == name
        shown = [float(widget.table.item(row, column).text()) for column in range(3)]
        false = mm.count_false_colors(noisy, result)
        assert_allclose(shown, [mm.nmse(image, result), mm.psnr(image, result), false], rtol=0.01)
