"""The choice of a layer that may be Points."""

from napari.layers import Layer, Points

from napari_morphology.core.catalog import Operation
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import Parameter
from napari_morphology.plugin.controls.layer import LayerControl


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
