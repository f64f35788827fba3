"""A spectrum goes into the docked plot."""

from dataclasses import replace
from typing import Any

from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.call import Call
from napari_morphology.plugin.presenters import convert, display


@convert.register(Spectrum)
def _named(spectrum: Spectrum, call: Call) -> Spectrum:
    return replace(spectrum, name=call.layer.name)


@display.register(Spectrum)
def _plot(spectrum: Spectrum, viewer: Any) -> str:
    from napari_morphology.plugin.spectrum_plot import spectrum_plot

    spectrum_plot(viewer).add(spectrum)
    return "The spectrum is in the plot."
