from types import SimpleNamespace

import imageio.v3 as iio
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from napari_morphology.plugin.views.study_view import DOCK_NAME


def test_from_the_example_to_saved_files(viewer, open_widget, click_run, tmp_path):
    widget = open_widget("study")
    assert click_run(widget).startswith("Choose a table")
    widget.example.native.click()
    assert widget.condition.current_choice == "dose (µM)"
    assert click_run(widget) == "Measured 20 images."
    view = viewer.window.dock_widgets[DOCK_NAME]
    assert view.ax.get_ylabel() == "Mean width (µm)"
    assert (np.diff(view.model.table["mean"]) > 0).all()
    view.parameter.setCurrentText("Roughness (bits)")
    view.pooled.setChecked(True)
    view.save(tmp_path)
    saved = pd.read_csv(tmp_path / "study-pooled.csv")
    assert_allclose(view.ax.lines[0].get_ydata(), saved.roughness)


def test_a_clicked_color_is_blackened(viewer, open_widget, click_run, tmp_path):
    photo = np.full((20, 20, 3), (200, 210, 220), np.uint8)
    photo[5:12, 5:12] = 90
    iio.imwrite(tmp_path / "a.png", photo)
    (tmp_path / "t.csv").write_text("file;load;time\na.png;0,5;3\n")
    widget = open_widget("study")
    widget.table.value = str(tmp_path / "t.csv")
    assert "Say which column is the condition" in click_run(widget)
    widget.condition.value, widget.element.value = "load", "square"
    widget.show_image.native.click()
    widget.dropper.native.click()
    viewer.mouse_drag_callbacks[-1](viewer, SimpleNamespace(position=(1, 1)))
    assert widget.background.value == "200, 210, 220"
    click_run(widget)
    images = viewer.window.dock_widgets[DOCK_NAME].study.images
    assert images[["condition", "physical_mean"]].to_numpy().tolist() == [[0.5, 7]]


def test_one_channel_of_labels(viewer, open_widget, click_run, tmp_path):
    labels = np.zeros((20, 20, 3), np.uint8)
    labels[2:7, 2:7, 1], labels[12:15, 12:15, 1] = 1, 200
    iio.imwrite(tmp_path / "a.png", labels)
    (tmp_path / "t.csv").write_text("file,dose\na.png,1\n")
    widget = open_widget("study")
    widget.table.value = str(tmp_path / "t.csv")
    widget.gray.value, widget.holds_labels.value, widget.element.value = 1, True, "square"
    click_run(widget)
    images = viewer.window.dock_widgets[DOCK_NAME].study.images
    assert_allclose(images.physical_mean, [(25 * 5 + 9 * 3) / 34])
