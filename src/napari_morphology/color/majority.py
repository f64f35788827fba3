"""Ledda's majority ordering (§3.3)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.channel_orderings import squared_lengths
from napari_morphology.color.clustering import (
    MOST_COLORS,
    Quantizer,
    centroids,
    find_centers,
    nearest,
)
from napari_morphology.color.ordering import WindowOrdering, as_colors, color_for
from napari_morphology.color.palette import Palette, find_colors, lexical_ranks
from napari_morphology.color.peer_groups import smoothness_weights
from napari_morphology.color.pixels import Sample, as_real
from napari_morphology.color.windows import WindowRule
from napari_morphology.core.arrays import as_array, for_kernel
from napari_morphology.core.checks import describe, one_of, whole_number
from napari_morphology.core.parameters import Setting
from napari_morphology.kernels import color as kernels

_WINDOW_RULES = {"nearest-color": kernels.NEAREST_COLOR, "nearest-pixel": kernels.NEAREST_PIXEL}


@dataclass(frozen=True, eq=False)
class Census(Mapping[str, NDArray]):
    """Colors or cluster centers, with the level of each, and its place among those of its level.

    It is a mapping, so that recipes and scripts store it as one and need not name this class.
    """

    colors: NDArray
    levels: NDArray
    places: NDArray

    @classmethod
    def of(cls, given: Any) -> "Census":
        """The census of a stored mapping."""
        if isinstance(given, Census):
            return given
        if isinstance(given, Mapping) and set(given) == {"colors", "levels", "places"}:
            census = cls(**{name: as_array(item, "census").copy() for name, item in given.items()})
            rows = census.colors.shape[:-1] if len(census.colors) else (0,)
            if len(rows) == 1 and census.levels.shape == census.places.shape == rows:
                return census
        raise ValueError(f"census must be as fit() made it, not {describe(given)}.")

    def __getitem__(self, name: str) -> NDArray:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Census) and all(
            np.array_equal(self[name].ravel(), other[name].ravel()) for name in self
        )

    def __hash__(self) -> int:
        return hash(len(self.colors))


@dataclass(frozen=True)
class Majority(WindowOrdering):
    """Rank colors by how rare they are: the most frequent is background, whatever its shade.

    It works on gray images too. The value is the level: 0 for the most frequent color, and one
    more for each smaller count. Quantization only decides the levels, and results hold original
    colors only (Ledda §3.3.3.3). A color that `fit` has not seen is the rarest.

    Parameters
    ----------
    colors : int or "auto", optional
        Count this many groups of similar colors rather than each color, as noisy images need.
        "auto" reduces the colors until no two have the same count (3.73).
    quantizer : str
        How the groups are found: "median-cut", "popularity", "uniform" or "peer-group".
    background : tuple of float, optional
        The color of the image that is nearest to this is the lowest, however rare it is.
    ties : str
        Which of equally frequent colors wins: by the "channels"; the one further from the
        "background" is higher; or within each window the "nearest-color" to the pixel's own, or
        that of the "nearest-pixel". With the last two the laws of openings fail.
    merge : float
        Counts that differ by less than this share, such as 0.05, get one level (3.75).
    merged_count : str
        Merged colors count as their "mean" or as their "sum".
    census : mapping, optional
        What `fit` has counted, for passing on unchanged. With it, no image is counted again.
    """

    colors: int | Literal["auto"] | None = None
    _: KW_ONLY
    quantizer: Quantizer = "median-cut"
    background: Sequence[float] | None = None
    ties: Literal["channels", "background", "nearest-color", "nearest-pixel"] = "channels"
    merge: Annotated[float, Setting(label="Merge counts within", minimum=0, maximum=1)] = 0.0
    merged_count: Literal["mean", "sum"] = "mean"
    census: Mapping[str, Any] | None = field(default=None, repr=False)

    def _is_local(self) -> bool:
        return self.ties in _WINDOW_RULES

    def _check(self) -> None:
        if isinstance(self.colors, str):
            one_of("colors", self.colors, ["auto"])
        elif self.colors is not None:
            self._set("colors", whole_number("colors", self.colors, 1, MOST_COLORS))
        if self.background is not None:
            self._set("background", as_colors("background", self.background))
        if self.census is not None:
            self._set("census", Census.of(self.census))

    def _has_alpha(self, channels: int) -> bool:
        return channels == 4 and len(self.background or ()) == 3

    def _fitted(self, sample: Sample) -> Self:
        if self.census is not None:
            return self
        colors, counts = sample.histogram()
        if self.colors is not None:
            finite = np.isfinite(colors).all(axis=1)
            colors, counts = as_real(colors[finite]), counts[finite]
        if not len(colors):
            return replace(self, census=Census(colors, counts, counts))
        groups, means = np.arange(len(colors)), as_real(colors)
        if self.colors is not None:
            weights = None
            if self.quantizer == "peer-group":
                weights = smoothness_weights(for_kernel(sample.whole()), self._white)[0][finite]
            colors, groups, means, counts = self._quantized(colors, counts, weights)
        background = counts.argmax()
        if self.background is not None:
            wanted = as_real(color_for("background", self.background, sample.channels))
            background = groups[squared_lengths(as_real(colors) - wanted).argmin()]
        levels = self._levels(counts, None if self.background is None else background)
        places = np.zeros(len(means), np.intp)
        if self.colors is not None:
            places = Palette.of(means).rows
        if self.ties == "background":
            places, _ = lexical_ranks([squared_lengths(means - means[background]), places])
        return replace(self, census=Census(colors, levels[groups], places[groups]))

    def _quantized(
        self, colors: NDArray, counts: NDArray, weights: NDArray | None
    ) -> tuple[NDArray, NDArray, NDArray, NDArray]:
        """Centers to assign colors by, the group of each, and the groups' means and counts."""
        centers, groups = None, None
        while groups is None or (self.colors == "auto" and len(np.unique(counts)) < len(counts)):
            number = self.colors if isinstance(self.colors, int) else len(np.unique(counts))
            found = colors
            if number < len(colors):
                found = find_centers(self.quantizer, colors, counts, number, self._white, weights)
            used, clusters = np.unique(nearest(colors, found), return_inverse=True)
            centers = found[used] if centers is None else centers
            groups = np.arange(len(used)) if groups is None else clusters[groups]
            colors, counts = centroids(colors, counts, clusters), np.bincount(clusters, counts)
            weights = None if weights is None else np.bincount(clusters, weights)
        return centers, groups, colors, counts  # type: ignore[return-value]

    def _levels(self, counts: NDArray, background: Any) -> NDArray:
        counts = counts.astype(np.float64)
        others = np.arange(len(counts)) != background
        if self.merge:
            counts[others] = self._merged(counts[others])
        return lexical_ranks([others, -counts])[0]

    def _merged(self, counts: NDArray) -> NDArray:
        """Going down from the largest count, each takes with it those within `merge` of it."""
        distinct, inverse, repeats = np.unique(counts, return_inverse=True, return_counts=True)
        merged, stop = np.empty_like(distinct), len(distinct)
        while stop:
            gaps = (distinct[stop - 1] - distinct[:stop]) / distinct[stop - 1]
            part = slice(int(np.argmax(gaps < self.merge)), stop)
            total = (distinct[part] * repeats[part]).sum()
            merged[part] = total if self.merged_count == "sum" else total / repeats[part].sum()
            stop = part.start
        return merged[inverse]

    def _all_keys(self, colors: NDArray) -> list[NDArray]:
        # A look-up in the census is quicker for all colors at once.
        return self._keys(colors)

    def _keys(self, colors: NDArray) -> list[NDArray]:
        census = Census.of(self.census)
        if not len(census.colors):
            return [np.zeros(len(colors))]
        if census.colors.shape[1] != colors.shape[1]:
            raise ValueError(
                f"ordering was fitted to {census.colors.shape[1]} channels, but the image has "
                f"{colors.shape[1]}."
            )
        if not len(colors):
            return [np.zeros(0)]
        if self.colors is None:
            rows = find_colors(colors, census.colors)
        else:
            rows = nearest(as_real(colors), census.colors)
        return [np.append(census.levels, census.levels.max() + 1)[rows], census.places[rows]]

    def _has_whole_values(self, dtype: np.dtype) -> bool:
        return True

    def _window_rule(self, colors: NDArray, values: NDArray) -> WindowRule:
        return WindowRule(_WINDOW_RULES[self.ties], np.column_stack([values, as_real(colors)]))
