"""Light up the structures whose sizes were chosen in a plot."""

from collections.abc import Callable
from typing import Any

import numpy as np
from napari.layers import Image
from napari.utils import Colormap
from numpy.typing import NDArray
from qtpy.QtWidgets import QWidget

from napari_morphology.core.progress import Progress, tracking
from napari_morphology.granulometry.report import size_range
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.gui.run_panel import QuietPanel, Task
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.layers import sample_of
from napari_morphology.plugin.model.spectrum_link import Link


def _color_against(layer: Any) -> Colormap:
    """From clear to a color that the layer lacks. Light added to white would not show."""
    red, green, blue = layer.colormap.colors[-1][:3] if isinstance(layer, Image) else (1, 1, 1)
    name, color = ("green", (0, 1, 0)) if min(red, blue) > green + 0.3 else ("magenta", (1, 0, 1))
    return Colormap([(*color, 0), (*color, 0.9)], name=f"clear to {name}")


class SizeHighlight(QuietPanel):
    """Keeps one layer, which each new choice replaces, unless the user has renamed it."""

    def __init__(self, viewer: Any, owner: QWidget, tell: Callable[[str], None]) -> None:
        super().__init__(self._task, owner, tell)
        self._viewer = viewer
        self._chosen: tuple[Spectrum, Link, NDArray] | None = None
        self.layer: Image | None = None
        self._layer_name = ""

    def light(self, spectrum: Spectrum, link: Link | None, bins: NDArray) -> None:
        self.cancel()
        if link is None:
            self.say("To see where these sizes are, measure this spectrum on an open layer.")
            return
        self._chosen = spectrum, link, bins
        self.run()

    def put_out(self) -> None:
        self.cancel()
        layer, self.layer = self.layer, None
        if layer is not None and layer in self._viewer.layers and layer.name == self._layer_name:
            self._viewer.layers.remove(layer)

    def _task(self) -> Task:
        assert self._chosen is not None
        (spectrum, link, bins), self._chosen = self._chosen, None

        def work(progress: Progress) -> tuple[NDArray, float]:
            with tracking(progress):
                lit = link.structures(spectrum, bins)
            # A few hot pixels must not leave everything else dim.
            heights = sample_of(lit[lit > 0])
            return lit, float(np.quantile(heights, 0.99)) if heights.size else 1.0

        def show(result: tuple[NDArray, float]) -> str:
            self.put_out()
            sizes, layers = size_range(spectrum, bins), self._viewer.layers
            selected = set(layers.selection)
            self.layer = self._viewer.add_image(
                result[0],
                name=f"{link.call.layer.name}: {sizes}",
                rgb=False,
                colormap=_color_against(link.call.layer),
                contrast_limits=(0, result[1]),
                **Geometry.of(link.call.layer).keywords(),
            )
            self._layer_name, layers.selection = self.layer.name, selected
            return f"Lit up: {sizes}. Click the plot to clear."

        return work, show
