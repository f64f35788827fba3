"""The plugin's work, from a script or from napari's console."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.checks import describe
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.model.call import prepare
from napari_morphology.plugin.presenters import finish
from napari_morphology.workflow.arguments import with_white_level

__all__ = ["apply", "show_spectrum"]


def apply(function: Callable[..., Any] | str, layer: Any, **arguments: Any) -> Any:
    """Run an operation on a napari layer, as its widget would.

    Parameters
    ----------
    function : callable or str
        One of this package's operations, or its name.
    layer : Image or Labels layer, or a list of Image layers
        The operation's first input. It also gives `axes`, `channel_axis`, `spacing` and `unit`,
        where the operation takes them and the arguments do not. Several layers are the channels of
        one image, and a result with channels is then a list of layers too.
    **arguments
        The operation's other arguments. Layers may stand for arrays.

    Returns
    -------
    Layer or Spectrum
        A layer has the source's geometry and remembers how it was made. Show it with
        `viewer.add_layer`, and a spectrum with `show_spectrum`.
    """
    name = function if isinstance(function, str) else getattr(function, "__name__", "")
    operation = find_operation(name)
    if not isinstance(function, str) and function is not operation.function:
        raise ValueError(f"function must be napari_morphology's own {name}, not another one.")
    call = prepare(operation, layer, arguments)
    result, given = call.compute(), {name: call.load(name) for name in call.arguments}
    history = with_white_level(call.history, call.operation, given)
    return finish(result, replace(call, history=history))


def show_spectrum(viewer: Any, spectrum: Spectrum) -> Any:
    """Add a spectrum to the viewer's plot, which is docked if it is not yet.

    Parameters
    ----------
    viewer : napari.Viewer
    spectrum : Spectrum
        One that `apply` gave stays linked to its layer: dragging over the plot lights sizes up.

    Returns
    -------
    QWidget
        The plot.
    """
    from napari_morphology.plugin.model.spectrum_link import link_of
    from napari_morphology.plugin.views.spectrum_plot import spectrum_plot

    if not isinstance(spectrum, Spectrum):
        raise TypeError(f"spectrum must be a Spectrum, not {describe(spectrum)}.")
    plot = spectrum_plot(viewer)
    plot.add(spectrum, link_of(spectrum))
    return plot
