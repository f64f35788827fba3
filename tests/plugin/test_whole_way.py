"""From a folder of images to a figure, by the widgets alone."""

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QFileDialog

import napari_morphology as mm
from napari_morphology.plugin.views.study_view import DOCK_NAME
from napari_morphology.workflow.example_study import grain_diameter
from napari_morphology.workflow.pictures import read_picture


def test_search_preview_run_recipe_batch_study(
    viewer, open_widget, click_run, qtbot, tmp_path, monkeypatch
):
    table = mm.write_example_study(tmp_path)
    browser = open_widget("morphology")

    def search(words):
        browser.query.clear()
        qtbot.keyClicks(browser.query, words)
        qtbot.keyClick(browser.query, Qt.Key.Key_Return)
        return browser.widget

    def answer(dialog, reply):
        monkeypatch.setattr(QFileDialog, dialog, lambda *_: reply)

    viewer.open(tmp_path / "images/well-20.tif", plugin="napari")
    tophat = search("white top-hat")
    tophat.form.calibrator.use_file.native.click()
    element = tophat.form.controls["element"]
    element.radius.value = 4
    assert element.unit.value == "µm"
    tophat.preview.box.value = True
    qtbot.waitUntil(lambda: not tophat.preview.busy, timeout=300_000)
    previewed = viewer.layers["Preview"].data
    click_run(tophat)
    qtbot.waitUntil(lambda: "Preview" not in viewer.layers)
    assert_array_equal(viewer.layers[-1].data, previewed)

    click_run(search("threshold"))
    mask = viewer.layers[-1].data

    answer("getSaveFileName", (str(tmp_path / "grains.json"), ""))
    search("save steps").save_button.native.click()
    assert mm.Recipe.load(tmp_path / "grains.json").operations == ("white_tophat", "threshold")

    viewer.layers.clear()
    batch = search("many files")
    answer("getOpenFileName", (str(tmp_path / "grains.json"), ""))
    batch.picker.open_button.native.click()
    answer("getExistingDirectory", str(tmp_path / "images"))
    batch.folder_button.native.click()
    assert click_run(batch).startswith("20 of 20 files done. ")
    assert_array_equal(read_picture(tmp_path / "images/results/well-20.tif").data, mask)

    conditions = pd.read_csv(table)
    conditions["file"] = conditions["file"].str.replace("images/", "images/results/")
    conditions.to_csv(tmp_path / "masks.csv", index=False)
    study = search("dose response")
    study.table.value = str(tmp_path / "masks.csv")
    assert click_run(study) == "Measured 20 images."
    view = viewer.window.dock_widgets[DOCK_NAME]
    assert (view.ax.get_xlabel(), view.ax.get_ylabel()) == ("dose (µM)", "Mean width (µm)")
    doses = np.unique(conditions["dose (µM)"])
    np.testing.assert_allclose(view.model.table["mean"], grain_diameter(doses), rtol=0.15)
