"""A recipe's steps as a Python script of plain calls."""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from napari_morphology.core import shapes
from napari_morphology.core.catalog import Operation, find_operation
from napari_morphology.core.choices import Choice, ElementChoice
from napari_morphology.core.element import Element
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import REQUIRED
from napari_morphology.workflow.arguments import fill_in, marked_input, wants_mask
from napari_morphology.workflow.encoding import stored_form
from napari_morphology.workflow.history import Source, Step
from napari_morphology.workflow.recipe_format import Link, is_plain, links_in

_WIDTH = 100
_HELPERS = {
    "as_labels": '''def as_labels(array):
    """As napari holds it in a Labels layer."""
    return array.astype(np.uint8) if array.dtype == bool else array
''',
    "as_mask": '''def as_mask(labels):
    """All objects alike: their numbers are no gray values."""
    labels = np.asarray(labels)
    if len(np.unique(labels[labels != 0])) > 1:
        return labels != 0
    return labels.astype(np.uint8) if labels.dtype == bool else labels
''',
}


def to_script(sources: Sequence[Source], steps: Sequence[Step]) -> str:
    """A script that defines `process`, calls it on the sources, and leaves `result`."""
    inputs = ["image", *(f"image_{number}" for number in range(2, len(sources) + 1))]
    writer = _Writer({s.name: name for s, name in zip(sources, inputs, strict=True)}, steps)
    body = "".join(writer.assignment(number) for number in range(1, len(steps) + 1))
    loading = "".join(
        f"    {name} = {writer.loader(s)}\n" for name, s in zip(inputs, sources, strict=True)
    )
    listed = ", ".join(inputs)
    return "\n\n".join(
        [
            "".join(f"{line}\n" for line in sorted(writer.imports))
            + "\n" * bool(writer.imports)
            + "import napari_morphology as mm\n",
            *(_HELPERS[name] for name in sorted(writer.helpers)),
            f"def process({listed}):\n{body}    return step_{len(steps)}\n",
            f'if __name__ == "__main__":\n{loading}    result = process({listed})\n',
        ]
    )


class _Writer:
    """Writes expressions, and notes what they need. Users' text goes in through `repr` only."""

    def __init__(self, variables: Mapping[str, str], steps: Sequence[Step]) -> None:
        self.variables, self.steps = variables, steps
        self.imports: set[str] = set()
        self.helpers: set[str] = set()

    def loader(self, source: Source) -> str:
        if source.path is None:
            self.imports.add("import napari")
            return f"napari.current_viewer().layers[{source.name!r}].data"
        if source.path.lower().endswith((".tif", ".tiff")):
            self.imports.add("import tifffile")
            return f"tifffile.imread({source.path!r})"
        self.imports.add("import imageio.v3 as iio")
        return f"iio.imread({source.path!r})"

    def assignment(self, number: int) -> str:
        step = self.steps[number - 1]
        operation = find_operation(step.operation)
        filled = step.arguments
        if operation.source.name in step.layouts:
            filled = fill_in(operation, step.arguments, step.layouts)
        parts = []
        for name, parameter in operation.parameters.items():
            value = filled.get(name, parameter.default)
            if value is REQUIRED or _is_same(value, parameter.default):
                continue
            if links_in(value):
                text = self._image(value, name, step, operation)
            elif isinstance(value, Element):
                text = self._element(value, step.arguments[name], self._spacing(step, filled))
            else:
                text = self.literal(value)
            first = parameter is next(iter(operation.parameters.values()))
            parts.append(text if first else f"{name}={text}")
        start = f"    step_{number} = mm.{operation.name}("
        end = ")\n" if step.part is None else f").parts[{step.part}]\n"
        if len(line := start + ", ".join(parts) + end) <= _WIDTH:
            return line
        return start + "\n" + "".join(f"        {part},\n" for part in parts) + f"    {end}"

    def _image(self, value: Any, name: str, step: Step, operation: Operation) -> str:
        if isinstance(value, list):
            return self._numpy(f"np.stack([{', '.join(map(self._variable, value))}])")
        text, layout = self._variable(value), step.layouts.get(name)
        if layout is None:
            return text
        if isinstance(value.target, int):
            maker = self.steps[value.target - 1]
            making = find_operation(maker.operation)
            before = maker.layouts.get(making.source.name)
            if making.gives is Kind.OTHER and maker.part is None:
                text += ".parts[0]"
            # A layer keeps the axis of channels that were merged, and drops an empty opacity.
            if maker.arguments.get("channel_axis") is not None and 1 in layout.shape:
                text += f".reshape({layout.shape})"
            if before and before.rgb and layout.rgb and before.shape[-1] > layout.shape[-1]:
                text += "[..., :3]"
        if not layout.labels:
            return text
        if marked_input(operation, step.layouts):
            return f"{text} != 0"
        helper = "as_mask" if wants_mask(operation, name) else "as_labels"
        self.helpers.add(helper)
        return self._numpy(f"{helper}({text})")

    def _variable(self, link: Link) -> str:
        target = link.target
        return self.variables[target] if isinstance(target, str) else f"step_{target}"

    def _numpy(self, text: str) -> str:
        self.imports.add("import numpy as np")
        return text

    @staticmethod
    def _spacing(step: Step, filled: Mapping[str, Any]) -> tuple[float, ...] | None:
        physical = any(getattr(value, "physical", False) for value in step.arguments.values())
        layout = step.layouts.get(find_operation(step.operation).source.name)
        return layout.calibration(filled["axes"]).spacing if physical and layout else None

    def _element(self, element: Element, asked: Any, spacing: tuple[float, ...] | None) -> str:
        for name, arguments in _likely_calls(element, asked, spacing):
            if getattr(shapes, name)(*arguments) == element:
                return f"mm.{name}({', '.join(map(self.literal, arguments))})"
        parts = [element.mask.astype(int).tolist(), element.heights, element.origin]
        return f"mm.Element({', '.join(map(self.literal, parts))})"

    def literal(self, value: Any) -> str:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return f'float("{value}")'
        if value is None or isinstance(value, bool | int | float | str | range):
            return repr(value)
        if isinstance(value, list):
            return f"[{', '.join(map(self.literal, value))}]"
        if isinstance(value, tuple):
            return f"({', '.join(map(self.literal, value))}{',' * (len(value) == 1)})"
        if isinstance(value, Mapping):
            pairs = (f"{self.literal(key)}: {self.literal(item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if isinstance(value, np.ndarray):
            text = f"np.array({self.literal(value.tolist())}, {value.dtype.name!r})"
            return self._numpy(text if value.size else f"{text}.reshape({value.shape})")
        if isinstance(value, Element):
            return self._element(value, None, None)
        if isinstance(value, Choice):
            raise ValueError(
                'A step without "made_on" has no script, because its element depends on the image.'
            )
        name, parts = stored_form(value)
        defaults = {field.name: field.default for field in dataclasses.fields(value)}
        changed = (
            f"{k}={self.literal(v)}" for k, v in parts.items() if not _is_same(v, defaults[k])
        )
        return f"mm.orderings.{name}({', '.join(changed)})"


def _is_same(value: Any, default: Any) -> bool:
    return is_plain(value) and is_plain(default) and value == default


def _likely_calls(
    element: Element, asked: Any, spacing: tuple[float, ...] | None
) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Calls of the public shapes that may give this element, the most telling first."""
    radius = max(element.shape) // 2
    rounded = {2: "disk", 3: "ball"}.get(element.ndim)
    if isinstance(asked, ElementChoice):
        if asked.shape == "disk" and rounded:
            yield rounded, (asked.radius, spacing) if asked.physical else (asked.radius,)
        if asked.shape == "line":
            yield "line", (max(element.shape), asked.angle)
    yield "box", (element.shape,)
    if rounded:
        yield rounded, (radius,)
    yield "diamond", (radius, element.ndim)
    if element.ndim == 2:
        yield "octagon", (radius,)
