"""The plugin's work, from a script or from napari's console."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.checks import describe
from napari_morphology.granulometry.derived import GranulometricCurve
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.model.call import prepare
from napari_morphology.plugin.model.channels import with_named_channels
from napari_morphology.plugin.presenters import finish, show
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
    Layer, list of layers, or the operation's own result
        An array becomes a layer, which has the source's geometry and remembers how it was made
        (see `Recipe.of`). Show it with `viewer.add_layer`. Where the widget adds several layers,
        as for the parts of a residual pyramid, they come as a list. Measurements come as the
        operation gives them; `show_spectrum` plots a spectrum.
    """
    name = function if isinstance(function, str) else getattr(function, "__name__", "")
    operation = find_operation(name)
    if not isinstance(function, str) and function is not operation.function:
        raise ValueError(f"function must be napari_morphology's own {name}, not another one.")
    if operation.source.name in arguments:
        raise TypeError(f"layer is the {operation.source.name} of {name}; do not pass both.")
    call = prepare(operation, layer, with_named_channels(operation, layer, arguments))
    result, given = call.compute(), {name: call.load(name) for name in call.arguments}
    history = with_white_level(call.history, call.operation, given)
    return finish(result, replace(call, history=history))


def show_spectrum(viewer: Any, spectrum: Spectrum | GranulometricCurve) -> None:
    """Add a spectrum to the viewer's plot, which is docked if it is not yet.

    Parameters
    ----------
    viewer : napari.Viewer
        A viewer with a window.
    spectrum : Spectrum or GranulometricCurve
        One that `apply` gave stays linked to its layer: dragging over the plot lights sizes up.
    """
    if not isinstance(spectrum, Spectrum | GranulometricCurve):
        raise TypeError(f"spectrum must be a Spectrum, not {describe(spectrum)}.")
    show(spectrum, viewer)
