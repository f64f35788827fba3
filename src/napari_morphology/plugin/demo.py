"""The window of `napari-morphology demo`."""

import napari
from qtpy.QtWidgets import QApplication

from napari_morphology.core.catalog import find_operation
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.model.call import prepare
from napari_morphology.plugin.model.spectrum_link import attach
from napari_morphology.plugin.samples import layer_data_of
from napari_morphology.plugin.scripting import show_spectrum
from napari_morphology.workflow.demo import demo_arguments
from napari_morphology.workflow.pictures import Picture


def open_demo(viewer: napari.Viewer, picture: Picture, spectrum: Spectrum) -> None:
    """Show the picture, the widget that measures it, and its spectrum."""
    data, keywords, _ = layer_data_of(picture)
    layer = viewer.add_image(data, **keywords)
    viewer.window.add_plugin_dock_widget("napari-morphology", "Granulometry: Pattern spectrum")
    attach(spectrum, prepare(find_operation("pattern_spectrum"), layer, demo_arguments(picture)))
    show_spectrum(viewer, spectrum)
    # The docks have taken their room only once the events are processed.
    QApplication.processEvents()
    viewer.reset_view()


def run_demo(picture: Picture, spectrum: Spectrum) -> None:
    """Open the demo in a new viewer, and return when that is closed."""
    viewer = napari.Viewer()
    open_demo(viewer, picture, spectrum)
    napari.run()
