"""What a batch keeps of a result: images, or the rows of a table."""

from typing import Any

import pandas as pd

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.parameters import Kind
from napari_morphology.granulometry.derived import GranulometricCurve
from napari_morphology.granulometry.report import tidy_table
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.interpolation.comparison import Comparison
from napari_morphology.workflow.history import Step
from napari_morphology.workflow.pictures import Picture
from napari_morphology.workflow.replay import Made


def pictures_of(result: Made) -> list[Picture]:
    """The result if it is an image, or the levels of a pyramid. A measurement has none."""
    if result.is_image:
        return [Picture.of(result.value, result.layout, "")]
    parts = map(result.part, range(len(getattr(result.value, "parts", ()))))
    return [Picture.of(part.value, part.layout, f"part_{n}") for n, part in enumerate(parts)]


def table_of(result: Made) -> pd.DataFrame:
    """A measurement as a tidy table."""
    assert isinstance(result.history, Step)
    operation = find_operation(result.history.operation)
    if Kind.POINTS not in operation.gives:
        return _table(result.value)
    points, axes = result.value, result.layout.axes
    if points.shape[1] < len(axes):
        axes = axes.replace("S" if "S" in axes else "C", "")
    names = [f"axis_{a}" if axes.count(x) > 1 else x.lower() for a, x in enumerate(axes)]
    return pd.DataFrame(points, columns=names[-points.shape[1] :])


def _table(value: Any) -> pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value.reset_index(drop=value.index.name is None)
    if isinstance(value, Spectrum):
        table = tidy_table([value]).drop(columns="name")
        if isinstance(element := value.settings.get("element"), str):
            table.insert(1, "element", element)
        return table
    if isinstance(value, GranulometricCurve):
        return _table(value.spectrum).assign(left=value.values, fraction_left=value.fractions)
    if isinstance(value, Comparison):
        return _table(value.scores)
    raise TypeError(f"A result of type {type(value).__name__} cannot be written.")
