import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import napari_morphology as mm
from napari_morphology.granulometry.report import hint


def spectrum(values, first=0, **fields):
    bins = np.arange(first, first + len(values))
    return mm.Spectrum(bins=bins, sizes=np.abs(bins + 0.5), values=values, **fields)


def test_parameters_are_those_of_the_sample_that_the_bins_count():
    values = [3, 0, 9, 4, 1, 0]
    sample = np.repeat(np.arange(6), values)
    p = spectrum(values, bright_remainder=50).parameters
    assert p.max_size == 4
    assert_allclose(
        [p.average_size, p.std, p.skewness, p.kurtosis, p.physical_mean, p.physical_median],
        [
            sample.mean(),
            sample.std(),
            stats.skew(sample),
            stats.kurtosis(sample),
            sample.mean() + 0.5,
            2.5,
        ],
    )
    assert p.roughness == pytest.approx(stats.entropy(values, base=2))
    assert p.normalized_roughness == pytest.approx(p.roughness / np.log2(5))
    assert p.shapiness == pytest.approx(1 / 17)
    assert p.energy == pytest.approx((9 + 81 + 16 + 1) / 17**2)


def test_one_size_has_no_roughness_and_no_skewness():
    p = spectrum([5]).parameters
    assert (p.roughness, p.normalized_roughness, p.std, p.shapiness) == (0, 0, 0, 1)
    assert np.isnan(p.skewness)


def test_table():
    table = spectrum([1, 3, 2, 2], first=-2, unit="µm").to_frame()
    assert table["polarity"].tolist() == ["dark", "dark", "bright", "bright"]
    assert table["cumulative"].tolist() == [0.5, 0.375, 0.25, 0.5]
    assert set(table["unit"]) == {"µm"}


def test_plot_mirrors_dark_sizes_and_keeps_names_as_text():
    ax = spectrum([1, 3], first=-1, name="_a $\\b$", unit="$m").plot(Figure().add_subplot())
    assert_allclose(ax.lines[0].get_xydata(), [[-0.5, 0.25], [np.nan, np.nan], [0.5, 0.75]])
    assert ax.get_legend().get_texts()[0].get_text().strip() == "_a $\\b$"
    ax.figure.draw_without_rendering()


def test_a_large_remainder_gets_a_hint():
    assert hint(spectrum([1, 1], bright_remainder=8)).startswith("80% of the signal")
    assert hint(spectrum([1, 1], bright_remainder=1)) == ""
