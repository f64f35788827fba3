"""Draw a study's parameter against the condition."""

from typing import TYPE_CHECKING, Any

import numpy as np

from napari_morphology.granulometry.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from napari_morphology.workflow.study_result import Study

_TITLES = {
    "physical_mean": "Mean {quantity} ({unit})",
    "physical_median": "Median {quantity} ({unit})",
    "length": "Length ({unit})",
    "area": "Area ({unit}²)",
    "volume": "Volume ({unit}³)",
    "max_size": "Maximal size (bin)",
    "average_size": "Average size (bins)",
    "std": "Standard deviation (bins)",
    "roughness": "Roughness (bits)",
}
_MOST_LEVEL_LABELS = 6


def parameter_title(parameter: str, spectrum: Spectrum) -> str:
    """A parameter's plain name, with its unit."""
    title = _TITLES.get(parameter, parameter.replace("_", " ").capitalize())
    return title.format(quantity=spectrum.quantity, unit=spectrum.unit)


def draw_study(ax: "Axes", study: "Study", label: str, parameter: str, pooled: bool) -> None:
    def chosen(table: Any) -> Any:
        return table[(table["spectrum"] == label) & (table["parameter"] == parameter)]

    levels, summary = study.levels, chosen(study.summary)
    places = np.array(levels if study.is_numeric else range(len(levels)), float)
    line = "-" if study.is_numeric else "none"
    if pooled:
        ax.plot(places, summary["pooled"], marker="o", linestyle=line, label="pooled spectra")
    else:
        x = [places[levels.index(condition)] for condition in study.conditions]
        y = study.images.loc[study.images["spectrum"] == label, parameter]
        ax.plot(x, y, "o", color="0.55", alpha=0.7, markersize=4, label="images", zorder=3)
        style: dict[str, Any] = {"linestyle": line, "marker": "s", "markersize": 4, "capsize": 4}
        ax.errorbar(places, summary["mean"], summary["sd"], label="mean ± SD", **style)
        ax.plot(places, summary["median"], "_", color="C1", markersize=18, label="median")
    title = f"{label.capitalize()} spectrum"
    if study.is_numeric:
        suffix = "_pooled" * pooled
        row = chosen(study.correlations).iloc[0]
        r = "undefined" if np.isnan(row[f"r{suffix}"]) else f"= {row[f'r{suffix}']:.3f}"
        title += f": r {r}, n = {row[f'n{suffix}']}"
    else:
        slant: Any = {"rotation": 30, "ha": "right"} if len(levels) > _MOST_LEVEL_LABELS else {}
        ax.set_xticks(places, levels, parse_math=False, **slant)
        ax.set_xlim(-0.5, len(levels) - 0.5)
    ax.set_title(title, fontsize="medium", parse_math=False)
    ax.set_xlabel(study.condition_name, parse_math=False)
    ax.set_ylabel(parameter_title(parameter, study.spectra[label][0]), parse_math=False)
    ax.legend(frameon=False, fontsize="small")
