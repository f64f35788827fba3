"""The choice between a mask layer and the masks that an operation makes itself."""

from typing import Any

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import Parameter
from napari_morphology.operators.toggle import NamedMasks
from napari_morphology.plugin.controls.layer import LayerControl


class NamedMaskControl(LayerControl):
    priority = 1

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return parameter.note(NamedMasks) is not None

    def _choices(self, _combo: Any = None) -> list[tuple[str, Any]]:
        named = self.parameter.note(NamedMasks) or NamedMasks(())
        return [(f"automatic: {name}", name) for name in named.names] + super()._choices()
