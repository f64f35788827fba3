"""Draw spectra on matplotlib axes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from napari_morphology.granulometry.statistics import shares_left

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from napari_morphology.granulometry.spectrum import Spectrum

_MOST_MARKERS = 80


def new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def draw_spectra(
    ax: "Axes",
    spectra: Sequence["Spectrum"],
    *,
    cumulative: bool = False,
    log: bool = False,
    curve: bool = False,
) -> None:
    """Overlay spectra of one quantity and unit. Beside bright ones, dark ones are mirrored.

    With `curve`, their granulometric curves are drawn instead.
    """
    mirrored = is_mirrored(spectra)
    lines = []
    for spectrum in spectra:
        dark = spectrum.bins < 0
        x = positions(spectrum, mirrored)
        y = spectrum.cumulative if cumulative else spectrum.fractions
        if curve:
            y = shares_left(spectrum.bins, spectrum.curve)
        if log:
            y = np.where(y > 0, y, np.nan)
        if dark.any() and not dark.all():
            # A gap keeps the two halves from being joined.
            x, y = (np.insert(values.astype(float), dark.sum(), np.nan) for values in (x, y))
        marker = "o" if len(x) <= _MOST_MARKERS else None
        lines += ax.plot(x, y, marker=marker, markersize=3.5)
        if not (cumulative or log or curve):
            ax.fill_between(x, y, color=lines[-1].get_color(), alpha=0.2, linewidth=0)
    _label_sizes(ax, spectra[0], mirrored)
    share = "Cumulative share" if cumulative else _share_title(spectra)
    ax.set_ylabel("Share left" if curve else share)
    if log and any(spectrum.values.any() for spectrum in spectra):
        ax.set_yscale("log")
    else:
        ax.set_ylim(0, None, auto=None)
    ax.yaxis.set_major_formatter(_percent)
    if any(spectrum.name for spectrum in spectra):
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        legend = ax.legend(lines, [f" {s.name}" for s in spectra], frameon=False, fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)


def draw_heat_map(ax: "Axes", spectrum: "Spectrum", *, log: bool = False) -> None:
    """Draw each frame's fractions as a row of colors."""
    from matplotlib.ticker import MaxNLocator

    values, shape = spectrum._rows.values.astype(np.float64), spectrum._rows.shape
    totals = values.sum(axis=1, keepdims=True)
    shares = values / np.where(totals > 0, totals, 1)
    mirrored = is_mirrored([spectrum])
    x = positions(spectrum, mirrored).astype(np.float64)
    if not len(x):
        raise ValueError("This spectrum has no bins to draw.")
    half = np.diff(x) / 2 if len(x) > 1 else np.array([0.5])
    edges = np.r_[x[0] - half[0], x[:-1] + half[: len(x) - 1], x[-1] + half[-1]]
    log = log and bool(shares.any())
    mesh = ax.pcolormesh(
        edges,
        np.arange(len(shares) + 1) - 0.5,
        shares,
        cmap="viridis",
        norm="log" if log else None,
        vmin=None if log else 0,
        rasterized=True,
    )
    ax.set_ylim(len(shares) - 0.5, -0.5)
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    if len(shape) > 1:
        ax.yaxis.set_major_formatter(
            lambda row, _: ", ".join(map(str, np.unravel_index(int(row) % len(shares), shape)))
        )
    ax.set_ylabel("Frame")
    _label_sizes(ax, spectrum, mirrored)
    bar = ax.figure.colorbar(mesh, ax=ax, label=_share_title([spectrum]), pad=0.01)
    bar.ax.yaxis.set_major_formatter(_percent)


def _percent(share: float, _position: float) -> str:
    return f"{100 * share:g}%"


def _share_title(spectra: Sequence["Spectrum"]) -> str:
    counted = all(spectrum.kind == "element-normalized" for spectrum in spectra)
    return "Share of objects" if counted else "Share of signal"


def _label_sizes(ax: "Axes", spectrum: "Spectrum", mirrored: bool) -> None:
    title = f"{spectrum.quantity.capitalize()} ({spectrum.unit})"
    if mirrored:
        title = f"← dark     {title}     bright →"
        ax.xaxis.set_major_formatter(lambda size, _: f"{abs(size):g}")
    ax.set_xlabel(title, parse_math=False)


def positions(spectrum: "Spectrum", mirrored: bool) -> NDArray:
    """Where each bin is drawn along the horizontal axis."""
    return np.where((spectrum.bins < 0) & mirrored, -spectrum.sizes, spectrum.sizes)


def is_mirrored(spectra: Sequence["Spectrum"]) -> bool:
    """Whether there are both polarities, so that dark sizes are drawn to the left of 0."""
    bins = np.concatenate([spectrum.bins for spectrum in spectra])
    return bool((bins < 0).any() and (bins >= 0).any())
