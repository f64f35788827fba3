"""Sizes of neighborhoods, which may be physical."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from napari_morphology.core.options import BorderOptions, SpacingOptions
from napari_morphology.core.parameters import Setting
from napari_morphology.core.shapes import half_widths
from napari_morphology.core.space import as_spacing

Radius = Annotated[float, Setting(minimum=0, initial=lambda pixel: 2 * pixel, unit="length")]
_SIGMA = Setting(minimum=0, initial=lambda pixel: 1.5 * pixel, unit="length")
Sigma = Annotated[float, _SIGMA]
MethodSigma = Annotated[float, replace(_SIGMA, only_if=("method", "gaussian"))]


class WindowOptions(BorderOptions, SpacingOptions, total=False):
    """For a filter with a physical size and a border."""


def reach_along_axes(
    arguments: Mapping[str, Any], reach: Callable[[Sequence[float]], list[int]]
) -> list[int] | int:
    """An operation's reach, from a function of the pixel sizes."""
    spacing: Any = arguments.get("spacing")
    if np.ndim(spacing) == 0:
        return reach(as_spacing(spacing, 1))[0]
    return reach(as_spacing(spacing, len(spacing)))


def radius_reach(arguments: Mapping[str, Any]) -> list[int] | int:
    """The reach of a window that extends by the `radius` argument."""
    return reach_along_axes(arguments, lambda spacing: half_widths(arguments["radius"], spacing))
