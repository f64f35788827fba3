import numpy as np
import pytest
import tifffile
from napari.layers import Image, Labels
from napari.layers.utils.stack_utils import stack_to_images
from numpy.testing import assert_array_equal
from qtpy.QtWidgets import QApplication, QFileDialog

import napari_morphology as mm
from napari_morphology.core.choices import ElementChoice
from napari_morphology.plugin.presenters import recent_measurements
from napari_morphology.workflow.pictures import read_picture


@pytest.fixture
def image(rng):
    return rng.integers(0, 255, (16, 16), np.uint8)


def test_copy_save_open_and_repeat(viewer, open_widget, click_run, image, tmp_path, monkeypatch):
    recent_measurements.clear()  # Those of earlier tests.
    widget = open_widget("recipe")
    assert click_run(widget).startswith("Run an operation first")
    source = viewer.add_image(image, name="<b>raw", scale=(0.5, 0.5), units="um")
    mask = mm.apply(mm.threshold, source, level=60)
    result = viewer.add_layer(mm.apply(mm.erosion, mask, element=ElementChoice("disk", 0.5, True)))
    widget.picker.refresh()
    assert widget.picker.steps.value == (
        "1. Threshold of “<b>raw”: manual level 60\n2. Erosion: disk of radius 0.5 µm"
    )
    widget.copy_button.native.click()
    names = {"__name__": "__main__"}
    exec(QApplication.clipboard().text(), names)
    assert_array_equal(names["result"], result.data)

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "mine"), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (tmp_path / "mine.json", ""))
    widget.save_button.native.click()
    viewer.layers.clear()
    finer = viewer.add_image(image.T, name="finer", scale=(0.25, 0.25), units="um")
    widget.picker.open_button.native.click()
    assert click_run(widget) == "Added the layer “finer erosion”."
    again = viewer.layers[-1]
    assert isinstance(again, Labels)
    assert_array_equal(again.data, mm.erosion(mm.threshold(finer.data, 60), mm.disk(2)))
    assert mm.Recipe.of(again).inputs == ("finer",)

    (tmp_path / "mine.json").write_text("{}")
    widget.picker.open_button.native.click()
    assert widget.panel.status.value.startswith("mine.json cannot be used as a recipe")


@pytest.mark.parametrize("converted", [False, True])
def test_a_repeat_keeps_channel_names_that_still_hold(viewer, open_widget, click_run, converted):
    names = {"channel_names": ("red", "green", "blue")}
    colors = np.linspace(0, 1, 3 * 8 * 9).reshape(3, 8, 9)
    layer = viewer.add_image(colors, axis_labels=("c", "y", "x"), metadata=names)
    if converted:
        layer = mm.apply(mm.convert_color, layer, source="rgb", target="lab")
    viewer.add_layer(mm.apply(mm.opening, layer, element=mm.disk(1)))
    assert click_run(open_widget("recipe")).startswith("Added")
    assert_array_equal(viewer.layers[2].data, viewer.layers[1].data)
    assert ("channel_names" in viewer.layers[2].metadata) is not converted


def test_a_batch_names_what_it_skips(viewer, open_widget, click_run, image, tmp_path):
    source, dark = viewer.add_image(image), viewer.add_image(image.T, name="dark")
    viewer.add_layer(mm.apply(mm.arithmetic, source, operator="subtract", other=dark))
    tifffile.imwrite(tmp_path / "a.tif", np.stack([image.T, image]), metadata={"axes": "CYX"})
    (tmp_path / "b.tif").write_text("no image")
    widget = open_widget("batch")
    assert click_run(widget) == "Add the files to process first."
    widget.add([tmp_path])
    assert "further input, “dark”" in click_run(widget)
    widget.inputs[source.name].value, widget.inputs["dark"].value = "channel 1", "channel 0"
    widget.pixel_size.value = "0,25"
    assert click_run(widget).startswith("1 of 2 files done, 1 skipped")
    assert "b.tif cannot be read" in widget.log.toPlainText()
    written = read_picture(tmp_path / "results/a.tif")
    assert_array_equal(written.data, viewer.layers[-1].data)
    assert written.pixel_sizes == {"Y": 0.25, "X": 0.25}


def test_an_edited_result_is_a_new_input(image):
    mask = mm.apply(mm.threshold, Image(image, name="raw"), level=60)
    mask.paint((3, 3), 2)
    assert mm.Recipe.of(mm.apply(mm.invert, mask)).inputs == (mask.name,)
    mask.undo()
    assert mm.Recipe.of(mm.apply(mm.invert, mask)).inputs == ("raw",)
    stack = mm.apply(mm.invert, Image(np.stack([image, image])))
    with pytest.raises(ValueError, match="has no recipe"):
        mm.Recipe.of(stack_to_images(stack, 0)[0])


def test_the_parts_of_a_result_have_recipes(image, tmp_path):
    source = Image(image[:15, :15], scale=(1, 1), units="um")
    parts = mm.apply(mm.residual_pyramid, source, levels=2)
    for layer in parts[1], mm.apply(mm.approximation_pyramid, source, levels=1):
        result = mm.apply(mm.erosion, layer, element=ElementChoice("disk", 2, True))
        mm.Recipe.of(result).save(tmp_path / "recipe.json")
        recipe, names = mm.Recipe.load(tmp_path / "recipe.json"), {"__name__": "script"}
        exec(recipe.to_script(), names)
        for again in recipe.run(source.data), names["process"](source.data):
            assert_array_equal(again, result.data)


@pytest.mark.parametrize(
    ("operation", "as_layers"),
    [
        ("regional_maxima", False),
        ("convert_color", False),
        ("local_thickness", False),
        ("erosion", True),
    ],
)
def test_a_repeated_channel_looks_like_the_first(
    operation, as_layers, viewer, open_widget, click_run, rng, tmp_path
):
    data = rng.integers(0, 2, (16, 16, 3), np.uint8) * 255
    source = viewer.add_image(
        data, name="slide", **({"channel_axis": -1} if as_layers else {"rgb": True})
    )
    arguments = {
        "erosion": {"element": mm.disk(1)},
        "convert_color": {"source": "rgb", "target": "hsv"},
    }
    first = mm.apply(operation, source, **arguments.get(operation, {}))[1]
    mm.Recipe.of(first).save(tmp_path / "recipe.json")
    widget = open_widget("recipe")
    widget.picker.open(tmp_path / "recipe.json")
    assert click_run(widget) == f"Added the layer “{first.name}”."
    again = viewer.layers[-1]
    assert type(again) is type(first)
    assert again.colormap.name == first.colormap.name
    assert_array_equal(again.data, first.data)
    assert mm.Recipe.of(again).operations == (operation, "take_channel")


def test_a_repeat_takes_the_pixel_size_in_the_file(viewer, open_widget, click_run, image, tmp_path):
    source = Image(image, scale=(0.5, 0.5), units="um")
    result = mm.apply(mm.erosion, source, element=ElementChoice("disk", 0.5, True))
    tifffile.imwrite(
        tmp_path / "a.tif", image, imagej=True, resolution=(4, 4), metadata={"unit": "um"}
    )
    viewer.open(tmp_path / "a.tif", plugin="napari")
    widget = open_widget("recipe")
    widget.picker.offer("mine", mm.Recipe.of(result))
    assert click_run(widget).endswith("in its file was used: 0.25 × 0.25 µm.")
    assert_array_equal(viewer.layers[-1].data, mm.erosion(image, mm.disk(2)))
    assert_array_equal(viewer.layers[-1].data, mm.Recipe.of(result).run(tmp_path / "a.tif"))


def test_the_table_of_the_selected_labels_is_offered_first(viewer, open_widget, image):
    source = viewer.add_image(image)
    labels = viewer.add_layer(mm.apply(mm.threshold, source, level=60))
    mm.apply(mm.object_spectra, source, labels=labels, max_size=1)
    assert open_widget("batch").picker.recipe.operations == ("threshold", "object_spectra")
