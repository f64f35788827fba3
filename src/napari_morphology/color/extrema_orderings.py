"""Yeh's orderings by color difference (chapter 4) and by similarity (chapter 5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.channel_orderings import squared_lengths
from napari_morphology.color.extrema import (
    WIDEST_ANGLE,
    SimilaritySpace,
    delta_e94,
    extrema,
    in_gamut,
    lab,
    similarity_table,
)
from napari_morphology.color.ordering import Ordering, WindowOrdering, as_colors, color_for
from napari_morphology.color.palette import Palette
from napari_morphology.color.windows import WindowRule
from napari_morphology.core.parameters import Setting
from napari_morphology.core.space import MAX_NDIM
from napari_morphology.kernels import color as kernels


@dataclass(frozen=True)
class Difference(Ordering):
    """Rank each color by how near it is to its own brightest shade, so that no hue is preferred.

    The value is `1 / (1 + difference)`, and 0 for black (Yeh 4.11). In RGB the difference is in
    steps of 1/255 of the white level.

    Parameters
    ----------
    space : str
        Where the difference is measured: "rgb" (Euclidean), "hsv" (the value V) or "lab" (ΔE94).
        The first two take any number of channels.
    """

    space: Annotated[Literal["rgb", "hsv", "lab"], Setting(label="Color space")] = "rgb"

    _expects_rgb: ClassVar[bool] = True

    def _keys(self, colors: NDArray) -> list[NDArray]:
        white = self._white
        real, highest = in_gamut(colors, white)
        black = highest == 0
        if self.space == "lab":
            difference = delta_e94(lab(extrema(real, highest)), lab(real / white))
        elif self.space == "hsv":
            difference = (white - highest) * (100 / white)
        else:
            # One division of whole numbers, so that differences which are equal come out equal.
            squared = squared_lengths(real) * (white - highest) ** 2
            divisor = highest**2
            black = divisor == 0
            difference = np.sqrt(squared / (divisor + black)) * (255 / white)
        return [np.where(black, -np.inf, -difference)]

    def _value(self, leading_key: NDArray, channels: int) -> NDArray:
        return 1 / (1 - leading_key)


@dataclass(frozen=True)
class Similarity(WindowOrdering):
    """Rank colors by how much they resemble a color of your choice, in brightness and in tint.

    The value is the similarity, from 0 to 1 (Yeh 5.5).

    Parameters
    ----------
    reference : tuple of float or array, optional
        The highest color, in the image's own values; by default white. An array of the element's
        shape and then the channels makes a colored element, with a reference for each of its
        pixels. The laws of openings then fail, and the value refers to the middle pixel.
    space : str
        Where similarity is measured: "rgb", which takes any number of channels, or "lab".
    """

    reference: Sequence[Any] | None = None
    space: Annotated[SimilaritySpace, Setting(label="Color space")] = "rgb"

    _expects_rgb: ClassVar[bool] = True

    def _is_local(self) -> bool:
        return self.reference is not None and isinstance(self.reference[0], tuple)

    def _check(self) -> None:
        if self.reference is not None:
            self._set("reference", as_colors("reference", self.reference, MAX_NDIM + 1))

    def _references(self, channels: int) -> NDArray:
        given = np.array(self.reference or [self._white], np.float64)
        if channels == 1 and given.ndim > 1 and given.shape[-1] > 1:
            given = given[..., np.newaxis]
        colors = color_for("reference", given, channels)
        table = similarity_table(colors.reshape(-1, channels), self._white, self.space)
        return table.reshape(*colors.shape[:-1], -1)

    def _keys(self, colors: NDArray) -> list[NDArray]:
        references = self._references(colors.shape[1])
        middle = references[tuple(length // 2 for length in references.shape[:-1])]
        table = similarity_table(colors, self._white, self.space)
        key = np.empty(len(colors))
        kernels.similarities(table, middle[np.newaxis].copy(), WIDEST_ANGLE[self.space], key)
        # Shades equally far above and below the reference are a tie, whatever the rounding.
        return [np.round(key, 14)]

    def _window_rule(self, colors: NDArray, values: NDArray) -> WindowRule:
        return WindowRule(
            kernels.SIMILARITY,
            similarity_table(colors, self._white, self.space),
            Palette.of(colors).rows,
            self._references(colors.shape[1]),
            WIDEST_ANGLE[self.space],
        )
