"""Draw spectra on matplotlib axes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from napari_morphology.granulometry.spectrum import Spectrum

_MOST_MARKERS = 80


def draw_spectra(
    ax: "Axes", spectra: Sequence["Spectrum"], *, cumulative: bool = False, log: bool = False
) -> None:
    """Overlay spectra of one quantity and unit. Beside bright ones, dark ones are mirrored."""
    from matplotlib.ticker import FuncFormatter

    mirrored = is_mirrored(spectra)
    lines = []
    for spectrum in spectra:
        dark = spectrum.bins < 0
        x = np.where(dark & mirrored, -spectrum.sizes, spectrum.sizes)
        y = spectrum.cumulative if cumulative else spectrum.fractions
        if log:
            y = np.where(y > 0, y, np.nan)
        if dark.any() and not dark.all():
            # A gap keeps the two halves from being joined.
            x, y = (np.insert(values.astype(float), dark.sum(), np.nan) for values in (x, y))
        marker = "o" if len(x) <= _MOST_MARKERS else None
        lines += ax.plot(x, y, marker=marker, markersize=3.5)
        if not (cumulative or log):
            ax.fill_between(x, y, color=lines[-1].get_color(), alpha=0.2, linewidth=0)
    title = f"{spectra[0].quantity.capitalize()} ({spectra[0].unit})"
    if mirrored:
        title = f"← dark     {title}     bright →"
        ax.xaxis.set_major_formatter(FuncFormatter(lambda size, _: f"{abs(size):g}"))
    ax.set_xlabel(title, parse_math=False)
    ax.set_ylabel("Cumulative share" if cumulative else "Share of signal")
    if log and any(spectrum.values.any() for spectrum in spectra):
        ax.set_yscale("log")
    else:
        ax.set_ylim(0, None, auto=None)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    if any(spectrum.name for spectrum in spectra):
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        legend = ax.legend(lines, [f" {s.name}" for s in spectra], frameon=False, fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)


def is_mirrored(spectra: Sequence["Spectrum"]) -> bool:
    """Whether there are both polarities, so that dark sizes are drawn to the left of 0."""
    bins = np.concatenate([spectrum.bins for spectrum in spectra])
    return bool((bins < 0).any() and (bins >= 0).any())
