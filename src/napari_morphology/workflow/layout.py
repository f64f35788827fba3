"""What an operation must know of an image besides its pixels, be it a layer or a file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from napari_morphology.core.parameters import Kind

# The letter of a layer's axis that has no telling label. It may be space.
UNNAMED = "?"
# Axes of which a file or a layer says nothing but that they are there.
ANONYMOUS = f"QI{UNNAMED}"
# The unit of a layer that is scaled and has no unit.
NO_UNIT = "units"


@dataclass(frozen=True)
class Calibration:
    """The pixel size along some axes. Without a `unit`, the image has none and the sizes are 1."""

    spacing: tuple[float, ...]
    unit: str | None

    def __str__(self) -> str:
        if self.unit is None:
            return "not calibrated"
        return " × ".join(f"{size:.4g}" for size in self.spacing) + f" {self.unit}"


@dataclass(frozen=True)
class Layout:
    """For each axis of an array: a letter as in `Picture`, a length, a pixel size and its unit.

    A unit of None is the pixel. `labels` says that the values are the numbers of objects.
    """

    axes: str
    shape: tuple[int, ...]
    pixel_sizes: tuple[float, ...]
    units: tuple[str | None, ...]
    labels: bool = False

    @property
    def rgb(self) -> bool:
        return self.axes.endswith("S")

    @property
    def ndim(self) -> int:
        """The number of axes as napari counts them: without that of RGB."""
        return len(self.axes) - self.rgb

    @property
    def channel_axis(self) -> int | None:
        return next((self.axes.rindex(letter) for letter in "SC" if letter in self.axes), None)

    @property
    def spatial_candidates(self) -> list[int]:
        return [axis for axis, letter in enumerate(self.axes) if letter in f"ZYX{UNNAMED}"]

    def default_axes(self, ndim: int, channel_axis: int | None = None) -> tuple[int, ...]:
        """The last `ndim` axes that may be space."""
        candidates = [axis for axis in self.spatial_candidates if axis != channel_axis]
        if len(candidates) < ndim:
            candidates = [axis for axis in range(self.ndim) if axis != channel_axis]
        return tuple(candidates[-ndim:])

    def calibration(self, axes: Sequence[int]) -> Calibration:
        """The pixel size along the axes, in the unit of the last of them."""
        unit = self.units[axes[-1]]
        sizes = []
        for axis in axes:
            factor = unit_factor(self.units[axis], unit)
            if factor is None:
                raise ValueError(
                    f"Axis {axis} is measured in {_spelled_out(self.units[axis])} and axis "
                    f"{axes[-1]} in {_spelled_out(unit)}, so they cannot both be space; work plane "
                    "by plane, or choose other axes."
                )
            sizes.append(float(f"{self.pixel_sizes[axis] * factor:.12g}"))
        return Calibration(tuple(sizes), unit or (None if set(sizes) == {1.0} else NO_UNIT))

    def with_size(self, axis: int, size: float, unit: str | None) -> "Layout":
        sizes, units = list(self.pixel_sizes), list(self.units)
        sizes[axis], units[axis] = size, unit
        return replace(self, pixel_sizes=tuple(sizes), units=tuple(units))

    def with_axis(self, position: int, letter: str, length: int) -> "Layout":
        rows = self._rows()
        rows.insert(position, (letter, length, 1.0, None))
        return self._of_rows(rows)

    def without_axis(self, position: int) -> "Layout":
        rows = self._rows()
        del rows[position]
        return self._of_rows(rows)

    def after(self, result: Any, gives: Kind, channel_axis: int | None = None) -> "Layout":
        """The layout of an operation's result, which covers the same area.

        It may have lost its channels, gained RGB or leading axes, or been resampled.
        """
        layout, shape = self, tuple(result.shape)
        if len(shape) < len(self.shape) and channel_axis is not None:
            layout = self.without_axis(channel_axis)
        if not layout.rgb and shape[-1:] in ((3,), (4,)):
            if channel_axis is not None and shape[:-1] == self.without_axis(channel_axis).shape:
                layout = self.without_axis(channel_axis)
            if shape[:-1] == layout.shape:
                layout = layout.with_axis(len(layout.shape), "S", shape[-1])
        if len(shape) < len(layout.shape):
            raise ValueError("The result has fewer axes than its image.")
        while len(layout.shape) < len(shape):
            layout = layout.with_axis(0, "Q", shape[-len(layout.shape) - 1])
        sizes = tuple(
            size / (new / old) if letter in f"ZYX{UNNAMED}" and old and new else size
            for (letter, old, size, _), new in zip(layout._rows(), shape, strict=True)
        )
        as_labels = self.labels if gives is Kind.SAME else Kind.GRAY not in gives
        labels = as_labels and result.dtype.kind in "biu" and not layout.rgb
        return replace(layout, shape=shape, pixel_sizes=sizes, labels=labels)

    def _rows(self) -> list[tuple[str, int, float, str | None]]:
        return list(zip(self.axes, self.shape, self.pixel_sizes, self.units, strict=True))

    def _of_rows(self, rows: Sequence[tuple[str, int, float, str | None]]) -> "Layout":
        letters, shape, sizes, units = zip(*rows, strict=True)
        return Layout("".join(letters), shape, sizes, units, self.labels)


def unit_factor(unit: str | None, target: str | None) -> float | None:
    """How many of `target` make one `unit`, or None if the two measure different things."""
    if unit == target:
        return 1.0
    if unit is None or target is None:
        return None
    import pint

    try:
        return float(pint.get_application_registry().Quantity(1, unit).m_as(target))
    except pint.PintError:
        return None


def _spelled_out(unit: str | None) -> str:
    return {None: "pixels", "s": "seconds"}.get(unit, str(unit))
