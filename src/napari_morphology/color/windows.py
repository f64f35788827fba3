"""Rules that pick one color from each window, for what no global ranking can express."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_volume
from napari_morphology.core.checks import require_memory
from napari_morphology.core.element import Element
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels import color as kernels

# What one comparison of colors costs, in the unit of `in_bands`.
VISIT_COST = 100


def offsets_within(offsets: NDArray, shape: tuple[int, ...]) -> tuple[NDArray, NDArray]:
    """The offsets that can reach a pixel of a frame, in 3D, and which of the given they are."""
    kept = (np.abs(offsets) < shape).all(axis=1)
    return np.pad(offsets[kept], [(0, 0), (3 - len(shape), 0)]).astype(np.intp, order="C"), kept


def offsets_of(element: Element) -> NDArray:
    """The element's offsets, if there is room to list them."""
    require_memory(100 * element.mask.size, "Listing the element's pixels", "Use a smaller one.")
    return element.offsets


def as_rows(rows: NDArray) -> NDArray:
    """Table rows as the kernels take them; NaN becomes -1."""
    if rows.dtype.kind == "f":
        rows = np.nan_to_num(rows, nan=-1)
    return as_volume(rows.astype(np.int32, order="C"))


@dataclass(frozen=True, eq=False)
class WindowRule:
    """A rule of `kernels.color` with its table, which has a row for each color.

    `ties` ranks the rows where the rule cannot; by default their own order does.
    `references` is a colored element: its shape, and then a row like those of the table.
    """

    rule: int
    table: NDArray
    ties: NDArray | None = None
    references: NDArray | None = None
    widest_angle: float = 1.0

    def choose(self, rows: NDArray, element: Element, upper: bool) -> NDArray:
        """The dilation (if `upper`) or erosion of a frame of table rows."""
        offsets = offsets_of(element)
        offsets, kept = offsets_within(-offsets if upper else offsets, rows.shape)
        table = np.ascontiguousarray(self.table, np.float64)
        references = table
        if self.references is not None:
            if self.references.shape[:-1] != element.shape:
                raise ValueError(
                    f"reference has colors for an element of shape {self.references.shape[:-1]}, "
                    f"but element has shape {element.shape}."
                )
            references = self.references[element.mask][kept]
        ties = np.zeros(len(table), np.int32) if self.ties is None else self.ties.astype(np.int32)
        volume = as_rows(rows)
        out = np.empty_like(volume)
        visits = len(offsets) * (1 + len(offsets) // 4 * (self.rule == kernels.MEDIAN))

        def band(start: int, stop: int) -> None:
            kernels.choose_in_windows(
                volume, offsets, self.rule, table, ties, references, self.widest_angle, upper,
                start, stop, out,
            )  # fmt: skip

        in_bands(band, rows.size, VISIT_COST * rows.size * visits)
        chosen = out.reshape(rows.shape).astype(rows.dtype, copy=False)
        return np.where(rows == rows, chosen, rows) if rows.dtype.kind == "f" else chosen
