"""What a study has found: tables, correlations and plots."""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from napari_morphology.color.ordering import Ordering
from napari_morphology.core.checks import one_of
from napari_morphology.granulometry.report import hint, tidy_table
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.granulometry.statistics import SpectrumParameters
from napari_morphology.workflow.output import (
    PathLike,
    as_path,
    atomic_path,
    write_csv,
    write_figure,
)
from napari_morphology.workflow.study_plot import draw_study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Study"]

PARAMETERS = tuple(
    sorted((f.name for f in fields(SpectrumParameters)), key=lambda n: "physical" not in n)
)


def pearson(x: ArrayLike, y: ArrayLike) -> tuple[float, int]:
    """Pearson's coefficient of the finite pairs, and their number.

    It is NaN if either side is constant, and for two pairs, through which there is always a line.
    """
    pairs = np.array([x, y], float)
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    count = pairs.shape[1]
    if count < 3 or (np.ptp(pairs, axis=1) <= 1e-12 * np.abs(pairs).max(axis=1)).any():
        return math.nan, count
    return float(np.corrcoef(pairs / np.abs(pairs).max(axis=1, keepdims=True))[0, 1]), count


class Study:
    """The result of `run_study`. Its tables are DataFrames.

    Attributes
    ----------
    condition_name : str
        The heading of the conditions' column, with their unit.
    conditions : list of float or list of str
        One for each image.
    spectra : dict
        For each kind of spectrum, one `Spectrum` for each image.
    pooled_spectra : dict
        For each kind of spectrum, the sum of each condition's spectra, where they can be added.
    settings : dict
        What the study was run with.
    notes : list of str
        What was assumed, and cautions about reading the result.
    """

    def __init__(
        self,
        *,
        condition_name: str,
        conditions: Sequence[Any],
        spectra: Mapping[str, Sequence[Spectrum]],
        settings: Mapping[str, Any],
        notes: Sequence[str] = (),
    ) -> None:
        self.condition_name, self.conditions = condition_name, list(conditions)
        self.spectra = {label: list(found) for label, found in spectra.items()}
        self.settings, self.notes = dict(settings), list(notes)
        self.pooled_spectra = {label: self._pool(label) for label in self.spectra}
        for label, found in self.spectra.items():
            if doubtful := [spectrum for spectrum in found if hint(spectrum)]:
                where = f"{len(doubtful)} of {len(found)} images, such as {doubtful[0].name}"
                self.notes.append(f"In the {label} spectrum of {where}: {hint(doubtful[0])}")

    @property
    def is_numeric(self) -> bool:
        """Whether the conditions are numbers. Groups have no correlation."""
        return not isinstance(self.conditions[0], str)

    @property
    def levels(self) -> list[Any]:
        """The distinct conditions: numbers rising, groups in the table's order."""
        distinct = list(dict.fromkeys(self.conditions))
        return sorted(distinct) if self.is_numeric else distinct

    @cached_property
    def images(self) -> pd.DataFrame:
        """The parameters of each spectrum of each image."""
        return pd.DataFrame(
            {"file": spectrum.name, "condition": condition, **_row(label, spectrum)}
            for label, found in self.spectra.items()
            for condition, spectrum in zip(self.conditions, found, strict=True)
        )

    @cached_property
    def pooled(self) -> pd.DataFrame:
        """The parameters of each condition's pooled spectra; NaN where they cannot be added."""
        rows = [
            {"condition": level, "spectrum": label}
            | (_row(label, sums[level]) if level in sums else {})
            for label, sums in self.pooled_spectra.items()
            for level in self.levels
        ]
        return pd.DataFrame(rows, columns=self.images.columns[1:])

    @cached_property
    def summary(self) -> pd.DataFrame:
        """For each parameter and condition: n, mean, sample deviation, median and pooled value."""
        rows = []
        for label, parameter in itertools.product(self.spectra, PARAMETERS):
            values = _values(self.images, label, parameter)
            pooled = _values(self.pooled, label, parameter)
            for level, of_sum in zip(self.levels, pooled, strict=True):
                own = pd.Series(values[np.array(self.conditions) == level]).dropna()
                statistics = (own.mean(), own.std(), own.median()) if len(own) else [math.nan] * 3
                rows.append((label, parameter, level, len(own), *statistics, of_sum))
        columns = ["spectrum", "parameter", "condition", "n", "mean", "sd", "median", "pooled"]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """Pearson's r of each parameter with the condition, over the images and when pooled."""
        rows = [
            (
                label,
                parameter,
                *pearson(self.conditions, _values(self.images, label, parameter)),
                *pearson(self.levels, _values(self.pooled, label, parameter)),
            )
            for label, parameter in itertools.product(self.spectra, PARAMETERS)
            if self.is_numeric
        ]
        return pd.DataFrame(rows, columns=["spectrum", "parameter", *_COEFFICIENTS])

    @cached_property
    def between_spectra(self) -> pd.DataFrame:
        """Pearson's r of each parameter between two kinds of spectra (Ledda §5.3.3.2)."""
        rows = [
            (
                *pair,
                parameter,
                *pearson(*(_values(self.images, label, parameter) for label in pair)),
                *pearson(*(_values(self.pooled, label, parameter) for label in pair)),
            )
            for pair in itertools.combinations(self.spectra, 2)
            for parameter in PARAMETERS
        ]
        return pd.DataFrame(rows, columns=["spectrum", "other", "parameter", *_COEFFICIENTS])

    def plot(
        self,
        parameter: str = "physical_mean",
        spectrum: str | None = None,
        *,
        pooled: bool = False,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw a parameter against the condition: each image, the mean, deviation and median.

        Parameters
        ----------
        parameter : str
            An attribute of `SpectrumParameters`.
        spectrum : str, optional
            A key of `spectra`, by default the first.
        pooled : bool
            Draw the parameter of each condition's pooled spectrum instead.
        ax : matplotlib Axes, optional
            By default those of a new pyplot figure.
        """
        label = spectrum or next(iter(self.spectra))
        one_of("parameter", parameter, PARAMETERS)
        one_of("spectrum", label, tuple(self.spectra))
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw_study(ax, self, label, parameter, pooled)
        return ax

    def save(
        self,
        folder: PathLike,
        parameter: str = "physical_mean",
        spectrum: str | None = None,
        *,
        pooled: bool = False,
    ) -> list[Path]:
        """Write every table as CSV, the settings as JSON, and one plot as PNG and PDF.

        The files' names start with "study-". Those of an earlier run are replaced. The arguments
        after `folder` are those of `plot`. Returns the paths.
        """
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6, 4), layout="constrained")
        self.plot(parameter, spectrum, pooled=pooled, ax=figure.add_subplot())
        names = ("images", "pooled", "summary", "correlations", "between_spectra")
        tables = {name: getattr(self, name) for name in names} | {"spectra": self._bins()}
        folder = as_path(folder, "folder")
        paths = [folder / f"study-{name.replace('_', '-')}.csv" for name in tables]
        source = self.settings.get("table")
        if source and Path(source).resolve() in [path.resolve() for path in paths]:
            raise ValueError(f"Saving there would replace the table {Path(source).name}.")
        folder.mkdir(parents=True, exist_ok=True)
        for path, table in zip(paths, tables.values(), strict=True):
            write_csv(table, path)
        for suffix in ("png", "pdf"):
            paths.append(folder / f"study-plot.{suffix}")
            write_figure(figure, paths[-1])
        paths.append(folder / "study-settings.json")
        with atomic_path(paths[-1]) as partial:
            record = {"release": version("napari-morphology"), **self.settings, "notes": self.notes}
            partial.write_text(json.dumps(record, indent=2, default=_plain), encoding="utf-8")
        return paths

    def __repr__(self) -> str:
        return (
            f"<Study of {len(self.conditions)} images at {len(self.levels)} values of "
            f"{self.condition_name}: {', '.join(self.spectra)}>"
        )

    def _pool(self, label: str) -> dict[Any, Spectrum]:
        sums = {}
        for level in self.levels:
            pairs = zip(self.conditions, self.spectra[label], strict=True)
            first, *others = (spectrum for condition, spectrum in pairs if condition == level)
            try:
                sums[level] = sum(others, first)
            except ValueError as error:
                self.notes.append(f"The {label} spectra at {level} are not pooled. {error}")
        return sums

    def _bins(self) -> pd.DataFrame:
        parts = []
        for label, found in self.spectra.items():
            for condition, spectrum in zip(self.conditions, found, strict=True):
                parts.append(tidy_table([spectrum]).assign(spectrum=label))
                parts[-1].insert(1, "condition", condition)
        return pd.concat(parts, ignore_index=True).rename(columns={"name": "file"})


_COEFFICIENTS = ("r", "n", "r_pooled", "n_pooled")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value.to_dict() if isinstance(value, Ordering) else str(value)


def _row(label: str, spectrum: Spectrum) -> dict[str, Any]:
    values = asdict(spectrum.parameters)
    return {
        "spectrum": label,
        "unit": spectrum.unit,
        **{name: values[name] for name in PARAMETERS},
        "remainder_share": spectrum.remainder_share,
    }


def _values(table: pd.DataFrame, label: str, parameter: str) -> np.ndarray:
    return table.loc[table["spectrum"] == label, parameter].to_numpy(float)
