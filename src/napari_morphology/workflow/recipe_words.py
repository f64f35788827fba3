"""A recipe's steps for people to read."""

from typing import Any

import numpy as np

from napari_morphology.color.ordering import Ordering
from napari_morphology.core.catalog import find_operation
from napari_morphology.core.choices import DomeChoice, ElementChoice, RoundSieve
from napari_morphology.core.element import Element
from napari_morphology.core.signature import Parameter
from napari_morphology.workflow.history import Step
from napari_morphology.workflow.recipe_format import Link, is_plain, links_in

_POWERS = {2: "²", 3: "³"}


def in_words(step: Step, number: int) -> str:
    """Such as "2. Opening: disk of radius 3 µm, in 3D". Defaults are left out."""
    operation = find_operation(step.operation)
    source, axes = step.arguments[operation.source.name], step.arguments.get("axes")
    axes = () if axes is None else np.atleast_1d(axes).tolist()
    layout = step.layouts.get(operation.source.name)
    unit = layout.units[axes[-1]] or "px" if layout and axes else "px"
    details = []
    for name, value in step.arguments.items():
        parameter = operation.parameters[name]
        hidden = parameter is operation.source or name in ("axes", "channel_axis", "spacing")
        if not hidden and not (is_plain(value) and value == parameter.default):
            own_unit = "px" if "spacing" in step.arguments else unit
            details.append(_detail(parameter, value, own_unit, len(axes)))
    details += ["in 3D"] * (len(axes) == 3) + [f"part {step.part}"] * (step.part is not None)
    subject = "" if links_in(source) == [Link(number - 1)] else f" of {_images(source)}"
    return f"{number}. {operation.title}{subject}{': ' * bool(details)}{', '.join(details)}"


def _images(value: Any) -> str:
    targets = [link.target for link in links_in(value)]
    return " and ".join(f"“{t}”" if isinstance(t, str) else f"step {t}" for t in targets)


def _detail(parameter: Parameter, value: Any, unit: str, ndim: int) -> str:
    label = (parameter.setting.label or parameter.name.replace("_", " ")).lower()
    if isinstance(value, ElementChoice | DomeChoice):
        shape = {"disk": "ball", "square": "cube"}.get(value.shape) if ndim == 3 else None
        return (
            f"{shape or value.shape} of radius {value.radius:g} {unit if value.physical else 'px'}"
        )
    if isinstance(value, RoundSieve):
        return f"{label} disk or ball"
    if links_in(value):
        return f"{label} {_images(value)}"
    if isinstance(value, Ordering):
        return f"{label} {type(value).__name__}"
    if isinstance(value, Element):
        return f"{label} of {' × '.join(map(str, value.shape))} px"
    if isinstance(value, bool):
        return label if value else f"no {label}"
    if isinstance(value, int | float):
        units = {"length": unit, "area": unit + _POWERS.get(ndim, ""), "bins": "px"}
        number = f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.5g}"
        return f"{label} {number} {units.get(str(parameter.setting.unit), '')}".rstrip()
    if isinstance(value, str | None):
        return f"{label} {value or 'automatic'}"
    return f"{label} as given"
