import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from napari.utils.theme import get_theme
from numpy.testing import assert_allclose
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QFileDialog

import napari_morphology as mm
from napari_morphology.plugin.demo import open_demo
from napari_morphology.plugin.views.spectrum_plot import DOCK_NAME, spectrum_plot
from napari_morphology.workflow.demo import picture_spectrum
from napari_morphology.workflow.samples import GRAIN_DIAMETERS, SAMPLES


def menu_action(menu, *titles):
    for title in titles:
        menu.aboutToShow.emit()
        action = next(a for a in menu.actions() if a.text().startswith(title))
        menu = action.menu()
    return action


def test_from_the_menu_to_the_plotted_values(viewer, click_run):
    image = np.zeros((60, 90), np.uint16)
    image[5:12, 5:12] = 100 * mm.disk(3).mask
    image[20:41, 30:51] = 50 * mm.disk(10).mask
    viewer.add_image(image + 473, name="cells", scale=(0.5, 0.5), units="um")
    path = ("Measure", "Morphology: Granulometry", "Granulometry: Pattern spectrum")
    menu_action(viewer.window.layers_menu, *path).trigger()
    (widget,) = viewer.window.dock_widgets.values()

    assert click_run(widget) == "The spectrum is in the plot."

    plot = viewer.window.dock_widgets[DOCK_NAME]
    expected = np.zeros(11)
    expected[[3, 10]] = 100 * 29, 50 * 317
    assert_allclose(plot.ax.lines[0].get_xdata(), np.arange(11) + 0.5)
    assert_allclose(plot.ax.lines[0].get_ydata(), expected / expected.sum())
    assert plot.ax.get_xlabel() == "Width (µm)"
    assert [plot.table.item(1, c).text() for c in (0, 1)] == ["Median width", "10.5 µm"]


def test_the_grain_sample_has_its_peaks_at_the_known_sizes(viewer, open_widget, click_run):
    viewer.open_sample("napari-morphology", "grains")
    click_run(open_widget("pattern_spectrum"))
    (spectrum,) = viewer.window.dock_widgets[DOCK_NAME].spectra
    peaks = np.sort(spectrum.sizes[np.argsort(spectrum.values)[-3:]])
    assert_allclose(peaks, GRAIN_DIAMETERS, atol=0.21)


@pytest.mark.parametrize("key", SAMPLES)
def test_samples_open(key, viewer):
    (layer,) = viewer.open_sample("napari-morphology", key)
    assert layer.data.min() < layer.data.max()


def test_demo(viewer):
    picture = SAMPLES["cell"][2]()
    open_demo(viewer, picture, picture_spectrum(picture))
    assert viewer.window.dock_widgets[DOCK_NAME].ax.get_xlabel() == "Width (µm)"
    assert_allclose(viewer.layers["cell"].scale, 0.107)


def spectrum(values, **fields):
    return mm.Spectrum(bins=[0, 1], sizes=[1, 3], values=values, **fields)


def test_plot_controls(viewer):
    mm.show_spectrum(viewer, spectrum([1, 3], name="a"))
    mm.show_spectrum(viewer, spectrum([1, 1], name="a", bright_remainder=18))
    plot = spectrum_plot(viewer)
    assert [text.get_text() for text in plot.ax.get_legend().texts] == [" a", " a (2)"]
    assert plot.message.value.startswith("90% of the signal")
    plot.curve.setCurrentText("Cumulative")
    plot.log.setChecked(True)
    assert [line.get_ydata().tolist() for line in plot.ax.lines] == [[0.25, 1], [0.5, 1]]
    assert plot.ax.get_yscale() == "log"
    plot.remove_button.click()
    assert [shown.name for shown in plot.shown] == ["a"]
    viewer.theme = "light"
    assert to_hex(plot.ax.get_facecolor()) == get_theme("light").background.as_hex(format="long")


def test_different_units_never_share_the_axis(viewer):
    mm.show_spectrum(viewer, spectrum([1, 3]))
    mm.show_spectrum(viewer, spectrum([1, 1], unit="µm"))
    plot = spectrum_plot(viewer)
    assert [shown.unit for shown in plot.shown] == ["µm"]
    plot.list.item(0).setCheckState(Qt.CheckState.Checked)
    assert plot.ax.get_xlabel() == "Width (pixels)"


def test_export_button(viewer, tmp_path, monkeypatch):
    mm.show_spectrum(viewer, spectrum([1, 3]))
    plot = spectrum_plot(viewer)
    answers = iter([tmp_path / "out", tmp_path / "missing" / "out"])
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *_: (str(next(answers)), "Table (*.csv)")
    )
    plot.export_button.click()
    assert pd.read_csv(tmp_path / "out.csv")["value"].tolist() == [1, 3]
    plot.export_button.click()
    assert "does not exist" in plot.message.value
