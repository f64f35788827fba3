"""A recipe's steps in a row, and their JSON form, which docs/workflow.md describes."""

import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.checks import one_of, whole_number
from napari_morphology.core.signature import REQUIRED
from napari_morphology.workflow.arguments import marked_input, spatial_axes
from napari_morphology.workflow.encoding import decode, encode
from napari_morphology.workflow.history import Source, Step
from napari_morphology.workflow.layout import Layout

FORMAT = "napari-morphology recipe"
VERSION = 1


@dataclass(frozen=True)
class Link:
    """An argument that is an input, by its name, or the result of a step, by its number from 1."""

    target: str | int


def links_in(value: Any) -> list[Link]:
    """The link that an argument is, or the links that are its channels."""
    items = value if isinstance(value, list | tuple) else [value]
    return [item for item in items if isinstance(item, Link)]


def is_plain(value: Any) -> bool:
    """Whether `==` gives one answer for the value, as it does not for an array."""
    if isinstance(value, tuple):
        return all(map(is_plain, value))
    return isinstance(value, bool | int | float | str | None)


def all_links(step: Step) -> Iterator[Link]:
    for value in step.arguments.values():
        yield from links_in(value)


def in_a_row(last: Step) -> tuple[list[Source], list[Step]]:
    """A history's sources, the main one first, and its steps, each once and after its inputs."""
    sources: dict[Any, Source] = {}
    steps: list[Step] = []
    visited: dict[int, Link] = {}

    def linked(value: Any) -> Any:
        if isinstance(value, list | tuple) and any(isinstance(v, Source | Step) for v in value):
            return [linked(item) for item in value]
        if isinstance(value, Source):
            key = value.identity or value
            if key not in sources:
                name = unused(value.name, {source.name for source in sources.values()}.__contains__)
                sources[key] = replace(value, name=name)
            return Link(sources[key].name)
        if not isinstance(value, Step):
            return value
        if id(value) not in visited:
            operation = find_operation(value.operation)
            first = marked_input(operation, value.layouts) or operation.source.name
            names = sorted(value.arguments, key=lambda name: name != first)
            arguments = {name: linked(value.arguments[name]) for name in names}
            steps.append(replace(value, arguments=arguments))
            visited[id(value)] = Link(len(steps))
        return visited[id(value)]

    linked(last)
    return list(sources.values()), steps


def unused(name: str, is_taken: Callable[[str], bool]) -> str:
    """The name, with a number if it needs one."""
    candidate, number = name, 1
    while is_taken(candidate):
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def to_json(inputs: Sequence[str], steps: Sequence[Step]) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "inputs": list(inputs),
        "steps": [_step_data(step) for step in steps],
    }
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    # A list of plain values reads better on one line. No text holds a raw line break.
    return re.sub(r"\[\n\s*([^\[\]{}]*?)\n\s*\]", _on_one_line, text) + "\n"


def _on_one_line(match: re.Match[str]) -> str:
    return "[" + re.sub(r"\n\s*", " ", match[1]) + "]"


def _step_data(step: Step) -> dict[str, Any]:
    arguments = {}
    for name, value in step.arguments.items():
        try:
            arguments[name] = _argument_data(value)
        except TypeError as error:
            raise TypeError(f"The argument {name} of {step.operation}: {error}.") from None
    made_on = {name: _layout_data(layout) for name, layout in step.layouts.items()}
    part = {} if step.part is None else {"part": step.part}
    return {"operation": step.operation, "arguments": arguments, **part, "made_on": made_on}


def _layout_data(layout: Layout) -> dict[str, Any]:
    return {
        "axes": layout.axes,
        "shape": layout.shape,
        "pixel_sizes": layout.pixel_sizes,
        "units": layout.units,
        "labels": layout.labels,
    }


def _argument_data(value: Any) -> Any:
    if isinstance(value, Link):
        return {"input" if isinstance(value.target, str) else "step": value.target}
    return [_argument_data(item) for item in value] if links_in(value) else encode(value)


def from_json(text: str | bytes) -> tuple[list[str], list[Step]]:
    """The inputs' names and the steps, or a ValueError that says what is wrong."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'it does not say "format": "{FORMAT}"')
    version, inputs, listed = (document.get(key) for key in ("version", "inputs", "steps"))
    if type(version) is not int or version < 1:
        raise ValueError(f"its version must be a whole number from 1, not {version!r}")
    if version > VERSION:
        raise ValueError(
            f"it has version {version}, and this napari-morphology reads up to version {VERSION}; "
            "update napari-morphology"
        )
    if not (isinstance(inputs, list) and inputs and all(isinstance(n, str) for n in inputs)):
        raise ValueError('"inputs" must be a list of names')
    if not (isinstance(listed, list) and listed):
        raise ValueError('"steps" must be a list of at least one step')
    steps = []
    for number, data in enumerate(listed, 1):
        try:
            steps.append(_read_step(data, [*inputs, *range(1, number)]))
        except KeyError as error:
            raise ValueError(f"step {number} lacks {error}") from None
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
            raise ValueError(f"step {number}: {str(error).rstrip('.')}") from None
    return inputs, steps


def _read_step(data: Mapping[str, Any], targets: Sequence[str | int]) -> Step:
    if not isinstance(data, dict) or not isinstance(data["arguments"], dict):
        raise ValueError('it must be an object with "operation" and "arguments"')
    for key in data:
        one_of("each key", key, ("operation", "arguments", "part", "made_on"))
    operation = find_operation(str(data["operation"]))
    arguments = {}
    for name, stored in data["arguments"].items():
        if name not in operation.parameters or name == "progress":
            raise ValueError(f"{operation.name} has no argument {name!r}")
        arguments[name] = _read_argument(stored)
        if not isinstance(stored, dict):
            operation.parameters[name].check(arguments[name])
    for name, parameter in operation.parameters.items():
        if parameter.default is REQUIRED and name not in arguments:
            raise ValueError(f"{operation.name} needs the argument {name!r}")
    if not links_in(arguments.get(operation.source.name)):
        raise ValueError(f"{operation.source.name} must be an input or an earlier step")
    layouts = {name: _read_layout(item) for name, item in data.get("made_on", {}).items()}
    if layouts and operation.source.name not in layouts:
        raise ValueError(f'"made_on" must describe {operation.source.name}')
    if layouts and arguments.get("axes") is not None:
        arguments["axes"] = spatial_axes(operation, arguments, layouts)
    part = whole_number("part", data["part"], 0) if "part" in data else None
    step = Step(operation.name, arguments, layouts, part)
    for link in all_links(step):
        if link.target not in targets:
            raise ValueError(f"{link.target!r} is neither an input nor an earlier step")
    return step


def _read_argument(data: Any) -> Any:
    if _is_link(data):
        return Link(str(data["input"]) if "input" in data else whole_number("step", data["step"]))
    if isinstance(data, list) and data and all(map(_is_link, data)):
        return [_read_argument(item) for item in data]
    return decode(data)


def _is_link(data: Any) -> bool:
    return isinstance(data, dict) and set(data) in ({"input"}, {"step"})


def _read_layout(data: Mapping[str, Any]) -> Layout:
    layout = Layout(
        str(data["axes"]),
        tuple(map(int, data["shape"])),
        tuple(map(float, data["pixel_sizes"])),
        tuple(None if unit is None else str(unit) for unit in data["units"]),
        bool(data["labels"]),
    )
    if not re.fullmatch(r"[A-Z?]+", layout.axes) or not isinstance(data["labels"], bool):
        raise ValueError('"made_on" must have capital letters as axes, and true or false as labels')
    if not len(layout.axes) == len(layout.shape) == len(layout.pixel_sizes) == len(layout.units):
        raise ValueError('"made_on" must have a letter, length, pixel size and unit for each axis')
    if not all(0 < size < math.inf for size in layout.pixel_sizes):
        raise ValueError("pixel sizes must be positive")
    return layout
