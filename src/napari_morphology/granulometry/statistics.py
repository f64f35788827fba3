"""The parameters that summarize a spectrum."""

import math
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

__all__ = ["SpectrumParameters"]


@dataclass(frozen=True, kw_only=True)
class SpectrumParameters:
    """Statistics of a spectrum, with p(n) the share of bin n in the sum of the bins.

    They are those of Ledda §4.1.4 and §4.2.5.4. One that is undefined, such as the skewness of a
    single bin or the mean of an empty spectrum, is NaN.

    Attributes
    ----------
    physical_mean, physical_median : float
        In the unit of the spectrum's sizes. The median is the size of the bin that completes half.
    max_size : int
        The last bin that holds anything, or 0 if none does.
    average_size, std : float
        The mean and the standard deviation of n, in bins.
    roughness : float
        The entropy of p in bits: 0 when everything has one size.
    normalized_roughness : float
        The roughness over its largest possible value, log₂(`max_size` + 1).
    shapiness : float
        p(`max_size`).
    skewness, kurtosis : float
        The third and the excess fourth standardized moment of n.
    energy : float
        The sum of p².
    """

    physical_mean: float = math.nan
    physical_median: float = math.nan
    max_size: int = 0
    average_size: float = math.nan
    std: float = math.nan
    roughness: float = math.nan
    normalized_roughness: float = math.nan
    shapiness: float = math.nan
    skewness: float = math.nan
    kurtosis: float = math.nan
    energy: float = math.nan


def mirrored(bins: NDArray) -> NDArray:
    """The bright bins of the same sizes."""
    return np.where(bins < 0, -bins - 1, bins)


def shares_left(bins: NDArray, curve: NDArray) -> NDArray:
    """A granulometric curve, scaled so that each of its halves starts at 1."""
    shares = curve.astype(np.float64)
    for half in (bins < 0, bins >= 0):
        shares[half] /= shares[half].max(initial=0) or 1
    return shares


def summarize(bins: NDArray, sizes: NDArray, values: NDArray) -> SpectrumParameters:
    """The parameters of a spectrum, with bin −n pooled into bin n − 1."""
    held = values != 0
    columns = summarize_rows(bins[held], sizes[held], values[np.newaxis, held])
    return SpectrumParameters(**{name: column.item() for name, column in columns.items()})


def summarize_rows(bins: NDArray, sizes: NDArray, values: NDArray) -> dict[str, NDArray]:
    """Each parameter by its name, for spectra that are the rows of `values`."""
    if not len(bins):
        return {name: np.full(len(values), v) for name, v in asdict(SpectrumParameters()).items()}
    indices, first, pooled = np.unique(mirrored(bins), return_index=True, return_inverse=True)
    amounts, widths = np.zeros((len(values), len(indices))), sizes[first].astype(np.float64)
    for half in (bins < 0, bins >= 0):
        amounts[:, pooled[half]] += values[:, half].astype(np.float64)
    running = amounts.cumsum(axis=1)
    empty = running[:, -1] == 0
    last = len(indices) - 1 - (amounts[:, ::-1] != 0).argmax(axis=1)
    halfway = (running >= running[:, -1:] / 2).argmax(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = amounts / running[:, -1:]
        mean = shares @ indices.astype(np.float64)
        deviation = indices - mean[:, np.newaxis]
        spread = shares * deviation**2
        variance = spread.sum(axis=1)
        entropy = np.abs(np.vecdot(shares, np.log2(np.where(shares > 0, shares, 1))))
        return {
            "physical_mean": shares @ widths,
            "physical_median": np.where(empty, np.nan, widths[halfway]),
            "max_size": np.where(empty, 0, indices[last]),
            "average_size": mean,
            "std": np.sqrt(variance),
            "roughness": entropy,
            "normalized_roughness": entropy / np.log2(np.maximum(indices[last], 1) + 1),
            "shapiness": shares[np.arange(len(shares)), last],
            "skewness": np.vecdot(spread, deviation) / variance**1.5,
            "kurtosis": np.vecdot(spread, deviation**2) / variance**2 - 3,
            "energy": np.vecdot(shares, shares),
        }
