"""The controls of a widget, one for each parameter.

Each module here subclasses `Control`. A parameter gets the class that suits it best.
"""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import docstring_parser
from napari.layers import Layer

from napari_morphology.core.catalog import Operation
from napari_morphology.core.signature import REQUIRED, Parameter
from napari_morphology.plugin.discovery import modules_of
from napari_morphology.plugin.model.channels import Channels
from napari_morphology.workflow.layout import Calibration


@dataclass(frozen=True)
class Target:
    """What the widget is set to work on. There may be no layer yet."""

    layer: Layer | None
    axes: tuple[int, ...]
    calibration: Calibration
    channels: Channels = field(default_factory=Channels)
    # Whether the user has asked for more options.
    expanded: bool = False


class Control:
    """Edits one argument. `rows` are its labeled widgets, whose `changed` the form listens to."""

    # Of the classes that accept a parameter, the one with the highest priority gets it.
    priority: ClassVar[int] = 0
    _classes: ClassVar[list[type["Control"]]] = []

    def __init_subclass__(cls) -> None:
        Control._classes.append(cls)

    def __init__(self, parameter: Parameter, viewer: Any) -> None:
        self.parameter = parameter
        self.viewer = viewer
        self.label = parameter.setting.label or parameter.name.replace("_", " ").capitalize()
        self.rows: list[Any] = []

    @classmethod
    def accepts(cls, parameter: Parameter, operation: Operation) -> bool:
        return False

    def value(self) -> Any:
        """The argument: anything that `prepare` takes. A ValueError tells the user what to fix."""
        raise TypeError(f"{type(self).__name__} gives no value.")

    def follow(self, target: Target) -> None:
        """Adapt to another layer, other axes, or a changed list of layers."""

    def adapt(self, arguments: dict[str, Any]) -> None:
        """Adapt to the other controls' values, of which those that are valid are given."""

    def initial(self, fallback: Any) -> Any:
        """The first value: the setting's, else the function's default, else the fallback."""
        parameter = self.parameter
        if parameter.setting.initial is not None:
            return parameter.setting.initial
        return fallback if parameter.default is REQUIRED else parameter.default


def control_for(parameter: Parameter, operation: Operation, viewer: Any) -> Control | None:
    """The control for a parameter, or None if it has a default and is for scripts only."""
    modules_of("controls")
    suitable = [cls for cls in Control._classes if cls.accepts(parameter, operation)]
    if suitable:
        return max(suitable, key=lambda cls: cls.priority)(parameter, viewer)
    if parameter.default is REQUIRED:
        raise TypeError(f"No control suits the parameter {parameter.name} of {operation.name}.")
    return None


def tooltips_of(documented: Any) -> dict[str, str]:
    """What a function's or a class's docstring says of each parameter, on one line."""
    parsed = docstring_parser.parse(documented.__doc__ or "", docstring_parser.Style.NUMPYDOC)
    return {
        name: " ".join((entry.description or "").split())
        for entry in parsed.params
        for name in entry.arg_name.split(", ")
    }
