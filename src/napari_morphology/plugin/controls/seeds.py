"""Controls for seeds: a layer that may be Points, and the height of a peak."""

from napari.layers import Image, Layer, Points

from napari_morphology.core.catalog import Operation
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls import Target
from napari_morphology.plugin.controls.layer import LayerControl
from napari_morphology.plugin.controls.numbers import NumberControl
from napari_morphology.plugin.gui.numbers import set_float


class PointsControl(LayerControl):
    """Offers Points layers too."""

    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return Kind.POINTS in (parameter.takes or Kind(0))

    def offers(self, layer: Layer) -> bool:
        return isinstance(layer, Points) or super().offers(layer)

    def value(self) -> Layer | None:
        layer = self.combo.value
        missing = layer is None and not self.parameter.optional
        if missing or (isinstance(layer, Points) and len(layer.data) == 0):
            raise ValueError("Click on the image in a Points layer first, to mark where to start.")
        return layer


class HeightControl(NumberControl):
    """Starts at a tenth of the range on display, which suits 8 bits, 16 bits and floats alike."""

    priority = 1
    _layer: Layer | None = None

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.name == "h" and parameter.type is float

    def follow(self, target: Target) -> None:
        if isinstance(target.layer, Image) and target.layer is not self._layer:
            self._layer = target.layer
            black, white = target.layer.contrast_limits
            set_float(self.box, float(f"{(white - black) / 10:.2g}"))
