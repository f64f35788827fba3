import numpy as np
import pandas as pd
import pytest
from matplotlib.backend_bases import MouseEvent
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QFileDialog

import napari_morphology as mm
from napari_morphology.plugin.model.spectrum_link import link_of
from napari_morphology.plugin.views import spectrum_plot, spectrum_table


def disks(*radii):
    """A label for each radius, with the IDs 7, 17, …."""
    labels = np.zeros((24, 72), np.uint8)
    for place, radius in enumerate(radii):
        labels[:, 24 * place :][2 : 3 + 2 * radius, 2 : 3 + 2 * radius] = mm.disk(radius).mask * (
            7 + 10 * place
        )
    return labels


def drag(dock, qtbot, start, stop, height=0.1):
    canvas = dock.canvas
    canvas.draw()
    for name, size in (("press", start), ("release", stop)):
        where = canvas.ax.transData.transform((size, height))
        event = MouseEvent(f"button_{name}_event", canvas, *where, button=1)
        canvas.callbacks.process(event.name, event)
    qtbot.waitUntil(lambda: not dock.highlight.busy, timeout=300_000)


def choose(plot, text):
    next(action for action in plot.menu.actions() if action.text().startswith(text)).trigger()


@pytest.mark.parametrize(
    ("name", "axis"),
    [
        ("granulometric_curve", "Width (µm)"),
        ("normalized_spectrum", "Width (µm)"),
        ("erosion_spectrum", "Width (µm)"),
        ("reconstruction_spectrum", "Width (µm)"),
        ("area_spectrum", "Area (µm²)"),
        ("line_spectrum", "Length (µm)"),
        ("oriented_spectrum", "Length (µm)"),
        ("path_spectrum", "Length (µm)"),
        ("fourier_spectrum", "Frequency (1/µm)"),
    ],
)
def test_each_widget_docks_a_plot_that_lights_up(name, axis, viewer, open_widget, click_run, qtbot):
    source = viewer.add_image(disks(2, 6, 9), scale=(0.5, 0.5), translate=(3, 4), units="um")
    assert click_run(open_widget(name)).endswith("is in the plot.")
    plot = viewer.window.dock_widgets[spectrum_plot.DOCK_NAME]
    assert plot.ax.get_xlabel() == axis
    sizes = plot.spectra[0].sizes
    drag(plot, qtbot, 1.02 * sizes[-1], -sizes[-1], 0.01)
    assert_allclose(viewer.layers[-1].data, source.data, atol=1e-4 + 6 * (name[0] == "f"))
    assert_allclose(viewer.layers[-1].extent.world, source.extent.world)


def test_a_drag_lights_up_those_sizes_and_a_click_clears(viewer, qtbot):
    image = disks(2, 6, 9)
    layer = viewer.add_image(np.dstack([image] * 3), name="cells", rgb=True)
    mm.show_spectrum(viewer, mm.apply(mm.pattern_spectrum, layer))
    plot = spectrum_plot.spectrum_plot(viewer)
    drag(plot, qtbot, 4, 14)
    assert_array_equal(viewer.layers[-1].data, 3 * image * (image < 27))
    drag(plot, qtbot, 14, 12)
    assert [each.name for each in viewer.layers] == ["cells", "cells: width 13 pixels"]
    assert_array_equal(viewer.layers[-1].data > 0, image == 17)
    drag(plot, qtbot, 8, 8)
    assert list(viewer.layers) == [layer]
    viewer.layers.clear()
    drag(plot, qtbot, 4, 14)
    assert plot.message.value.startswith("To see where")


def test_frames_follow_the_slider(viewer, qtbot, tmp_path):
    movie = np.stack([disks(radius) for radius in (2, 4, 6)])
    layer = viewer.add_image(movie, scale=(10, 1, 1), translate=(5, 0, 0))
    mm.show_spectrum(viewer, mm.apply(mm.pattern_spectrum, layer))
    plot = spectrum_plot.spectrum_plot(viewer)
    for frame, radius in enumerate((2, 4, 6)):
        viewer.dims.set_current_step(0, frame)
        assert np.flatnonzero(plot.ax.lines[0].get_ydata()).tolist() == [radius]
        assert plot.table.item(0, 1).text() == f"{2 * radius + 1} pixels"
    plot.follow.setChecked(False)
    assert np.flatnonzero(plot.ax.lines[0].get_ydata()).tolist() == [2, 4, 6]

    plot.curve.setCurrentText(spectrum_plot.HEAT_MAP)
    assert plot.ax.collections[0].get_array().argmax(axis=1).tolist() == [2, 4, 6]
    drag(plot, qtbot, 5, 5, height=1)
    assert viewer.dims.current_step[0] == 1
    plot.export(tmp_path / "frames.csv")
    assert pd.read_csv(tmp_path / "frames.csv")["physical_mean"].tolist() == [5, 9, 13]

    choose(plot, "Table of frames")
    viewer.window.dock_widgets[spectrum_table.DOCK_NAME].view.selectRow(0)
    assert viewer.dims.current_step[0] == 0


def test_adding_saving_and_opening(viewer, tmp_path, monkeypatch):
    for radius in (2, 3):
        mm.show_spectrum(viewer, mm.pattern_spectrum(disks(radius) > 0))
        plot = spectrum_plot.spectrum_plot(viewer)
    choose(plot, "Add up")
    assert [spectrum.values.tolist() for spectrum in plot.shown] == [[0, 0, 13, 29]]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "both"), ""))
    choose(plot, "Save")
    (tmp_path / "notes.json").write_text("[]")
    names = [str(tmp_path / name) for name in ("notes.json", "both.json")]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))
    choose(plot, "Open")
    assert [spectrum.values.tolist() for spectrum in plot.shown] == [[0, 0, 13, 29]] * 2
    assert plot.message.value.startswith("notes.json is not")
    mm.show_spectrum(viewer, mm.pattern_spectrum(disks(2), "square"))
    choose(plot, "Add up")
    assert "differ in element" in plot.message.value


def test_the_area_of_objects_has_its_unit(viewer, open_widget, click_run):
    place = {"scale": (0.5, 0.5), "units": ("µm", "µm")}
    labels = viewer.add_labels(disks(6, 2, 9), **place)
    viewer.add_image(labels.data * 2.0, **place)
    click_run(open_widget("object_spectra"))
    model = viewer.window.dock_widgets[spectrum_table.DOCK_NAME].model
    assert model.title("area") == "Area (µm²)"
    assert model.table["area"].sum() == np.count_nonzero(labels.data) / 4


def test_the_table_of_objects(viewer, open_widget, click_run, qtbot, tmp_path):
    labels = viewer.add_labels(disks(6, 2, 9))
    viewer.add_image(np.stack([labels.data, labels.data * (labels.data > 7)]), name="movie")
    assert click_run(open_widget("object_spectra")) == "The table has 6 rows."
    dock = viewer.window.dock_widgets[spectrum_table.DOCK_NAME]
    titles = {
        dock.model.headerData(n, Qt.Orientation.Horizontal) for n in range(dock.model.columnCount())
    }
    assert {"Axis 0", "Label", "Mean width (pixels)", "5 pixels"} < titles
    assert not dock.canvas.ax.axison
    dock.view.selectRow(0)
    assert dock.canvas.ax.axison
    mean = dock.model.table.columns.get_loc("physical_mean")
    dock.view.sortByColumn(mean, Qt.SortOrder.DescendingOrder)
    shown = [dock.model.index(line, mean).data() for line in range(6)]
    assert shown == ["19", "19", "13", "5", "5", "–"]
    assert [cell.row() for cell in dock.view.selectionModel().selectedRows()] == [2]

    dock.view.selectRow(4)
    assert (labels.selected_label, viewer.dims.current_step[0]) == (17, 1)
    assert np.flatnonzero(dock.canvas.ax.lines[0].get_ydata()).tolist() == [2]
    drag(dock, qtbot, 1, 19)
    assert_array_equal(viewer.layers[-1].data[1] > 0, labels.data == 17)
    dock.alone.setChecked(True)
    assert labels.show_selected_label
    labels.selected_label = 27
    assert [cell.row() for cell in dock.view.selectionModel().selectedRows()] == [1]

    dock.paint_button.click()
    qtbot.waitUntil(lambda: not dock.painter.busy, timeout=60_000)
    widths = np.full((2, 28), np.nan)
    widths[:, [7, 17, 27]] = [13, 5, 19], [np.nan, 5, 19]
    assert_array_equal(viewer.layers["movie mean width (pixels)"].data, widths[:, labels.data])
    dock.save(tmp_path / "objects.csv")
    assert pd.read_csv(tmp_path / "objects.csv")["label"].tolist() == [27, 27, 7, 17, 17, 7]


def test_maps(viewer, open_widget, click_run):
    image = disks(2, 6)
    source = viewer.add_labels(image, scale=(0.5, 0.5), units="um")
    for name in ("local_thickness", "size_map"):
        viewer.layers.selection = {source}
        click_run(open_widget(name))
        assert np.unique(viewer.layers[-1].data).tolist() == [0, 2.5, 6.5]
    stack = mm.apply(mm.size_transform, source)
    assert (stack.axis_labels[0], stack.data[6].sum()) == ("size", (image == 17).sum())
    channels = [viewer.add_image(image), viewer.add_image(disks(3))]
    stacks = mm.apply(mm.size_transform, channels)
    assert_array_equal([s.data.sum(axis=0) for s in stacks], [c.data for c in channels])


def test_angles_are_typed(viewer, open_widget, click_run):
    viewer.add_image(disks(2))
    widget = open_widget("oriented_spectrum")
    angles = widget.form.controls["angles"]
    angles.edit.value = "22,5°; 90"
    assert angles.value() == [22.5, 90]
    angles.edit.value = "north"
    assert click_run(widget) == "Angles must be numbers with commas between them, not “north”."


@pytest.mark.parametrize("ordering", [None, "reference"])
def test_sizes_light_up_in_each_channel_and_where_the_layer_is_now(ordering, viewer, qtbot):
    image = np.stack([disks(2, 6), disks(6, 2)])
    layer = viewer.add_image(image)
    spectrum = mm.apply(mm.pattern_spectrum, layer, channel_axis=0, ordering=ordering)
    mm.show_spectrum(viewer, spectrum)
    layer.scale = (1, 0.5, 0.5)
    drag(spectrum_plot.spectrum_plot(viewer), qtbot, 12, 14)
    lit = viewer.layers[-1]
    assert_allclose(lit.extent.world, layer.extent.world)
    large = np.stack([disks(0, 6) == 17, disks(6) == 7])
    assert_array_equal(lit.data > 0, [large.any(axis=0)] * 2 if ordering else large)


def test_objects_are_measured_on_the_image_that_they_came_from(viewer, open_widget):
    image = viewer.add_image(disks(2, 6))
    labels = viewer.add_layer(mm.apply(mm.threshold, image, level=1))
    viewer.add_image(disks(6, 2), name="lit up, or another image")
    viewer.layers.selection.active = labels
    assert open_widget("object_spectra").form.source.value() is image


@pytest.mark.parametrize("keeps_axis", [True, False])
def test_the_objects_of_one_channel_serve_for_all(keeps_axis, viewer, qtbot):
    movie = np.array([[disks(r, 8), disks(r - 2, 3)] for r in (4, 6)])
    layer, options = viewer.add_image(movie), {"axes": (2, 3), "channel_axis": 1}
    labels = viewer.add_labels(movie[:, :1] if keeps_axis else movie[:, 0])
    table = mm.apply(mm.object_spectra, layer, labels=labels, **options)
    assert table.equals(mm.object_spectra(movie, movie[:, [0, 0]], **options))
    assert_array_equal(link_of(table).labels(), movie[:, [0, 0]])
    mm.show_spectrum(viewer, mm.apply(mm.pattern_spectrum, layer, mask=labels, **options))
    spectrum = spectrum_plot.spectrum_plot(viewer).spectra[0]
    drag(spectrum_plot.spectrum_plot(viewer), qtbot, 8, 2)
    assert_allclose(
        viewer.layers[-1].data.sum(axis=(2, 3)).ravel(),
        [spectrum._frame(row).values[1:4].sum() for row in range(4)],
    )


def test_a_mask_is_said_to_be_one_object(viewer, open_widget, click_run):
    viewer.add_image(disks(2, 6))
    viewer.add_labels(disks(2, 6) > 0)
    assert "A mask counts as one object" in click_run(open_widget("object_spectra"))
