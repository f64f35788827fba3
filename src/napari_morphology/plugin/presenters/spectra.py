"""A spectrum goes into the docked plot, and a table of spectra into the docked table."""

from dataclasses import replace
from typing import Any

import pandas as pd

from napari_morphology.granulometry.derived import GranulometricCurve
from napari_morphology.granulometry.objects import spectrum_in_row
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.spectrum_link import attach, link_of
from napari_morphology.plugin.presenters import convert, display

_ONE_OBJECT = " A mask counts as one object; for a row each, use “Label objects” first."


@convert.register(Spectrum)
def _named(spectrum: Spectrum, call: Call) -> Spectrum:
    kind = "" if spectrum.kind == "pattern" else f" ({spectrum.kind})"
    named = replace(spectrum, name=call.layer.name + kind)
    attach(named, call)
    return named


@convert.register(GranulometricCurve)
def _named_curve(curve: GranulometricCurve, call: Call) -> GranulometricCurve:
    return GranulometricCurve(_named(curve.spectrum, call))


@convert.register(pd.DataFrame)
def _linked(table: pd.DataFrame, call: Call) -> pd.DataFrame:
    attach(table, call)
    return table


@display.register(Spectrum)
def _plot(spectrum: Spectrum, viewer: Any) -> str:
    from napari_morphology.plugin.views.spectrum_plot import CURVE, spectrum_plot

    plot = spectrum_plot(viewer)
    plot.add(spectrum, link_of(spectrum))
    if plot.curve.currentText() == CURVE:
        plot.curve.setCurrentIndex(0)
    return "The spectrum is in the plot."


@display.register(GranulometricCurve)
def _plot_curve(curve: GranulometricCurve, viewer: Any) -> str:
    from napari_morphology.plugin.views.spectrum_plot import CURVE, spectrum_plot

    _plot(curve.spectrum, viewer)
    spectrum_plot(viewer).curve.setCurrentText(CURVE)
    return "The curve is in the plot."


@display.register(pd.DataFrame)
def _tabulate(table: pd.DataFrame, viewer: Any) -> str:
    from napari_morphology.plugin.views.spectrum_table import spectrum_table

    if table.empty:
        return "There is no object to measure."
    spectrum_table(viewer).fill(table, lambda row: spectrum_in_row(table, row), link_of(table))
    one_object = "label" in table and table["label"].nunique() == 1
    return f"The table has {len(table):,} row{'s' * (len(table) != 1)}.{_ONE_OBJECT * one_object}"
