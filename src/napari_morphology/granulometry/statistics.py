"""The parameters that summarize a spectrum."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

__all__ = ["SpectrumParameters"]


@dataclass(frozen=True)
class SpectrumParameters:
    """Statistics of a spectrum, with p(n) the share of bin n in the sum of the bins.

    They are those of Ledda §4.1.4 and §4.2.5.4. One that is undefined, such as the skewness of a
    single bin or anything of an empty spectrum, is NaN.

    Attributes
    ----------
    max_size : int
        The last bin that holds anything.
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
    physical_mean, physical_median : float
        In the unit of the spectrum's sizes. The median is the size of the bin that completes half.
    """

    max_size: int = 0
    average_size: float = math.nan
    std: float = math.nan
    roughness: float = math.nan
    normalized_roughness: float = math.nan
    shapiness: float = math.nan
    skewness: float = math.nan
    kurtosis: float = math.nan
    energy: float = math.nan
    physical_mean: float = math.nan
    physical_median: float = math.nan


def summarize(bins: NDArray, sizes: NDArray, values: NDArray) -> SpectrumParameters:
    """The parameters of a spectrum, with bin −n pooled into bin n − 1."""
    held = values != 0
    if not held.any():
        return SpectrumParameters()
    mirrored = np.where(bins < 0, -bins - 1, bins)[held]
    indices, first, pooled = np.unique(mirrored, return_index=True, return_inverse=True)
    amounts = np.bincount(pooled, values[held].astype(np.float64))
    shares, widths = amounts / amounts.sum(), sizes[held][first]
    mean = float(shares @ indices)
    variance, third, fourth = (float(shares @ (indices - mean) ** power) for power in (2, 3, 4))
    entropy = abs(float(shares @ np.log2(shares)))
    largest = int(indices[-1])
    return SpectrumParameters(
        max_size=largest,
        average_size=mean,
        std=math.sqrt(variance),
        roughness=entropy,
        normalized_roughness=entropy / math.log2(largest + 1) if largest else 0.0,
        shapiness=float(shares[-1]),
        skewness=third / variance**1.5 if variance else math.nan,
        kurtosis=fourth / variance**2 - 3 if variance else math.nan,
        energy=float(shares @ shares),
        physical_mean=float(shares @ widths),
        physical_median=float(widths[np.searchsorted(amounts.cumsum(), amounts.sum() / 2)]),
    )
