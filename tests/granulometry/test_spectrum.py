import inspect
import pickle
from dataclasses import fields, replace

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


def test_the_columns_that_scripts_depend_on():
    movie = np.pad(np.ones((2, 3, 3), np.uint8), [(0, 0), (1, 1), (1, 1)])
    both = mm.pattern_spectrum(movie, "square", 1, "both", spacing=0.325)
    per_bin = "bin polarity size unit value fraction cumulative curve"
    per_row = (
        "physical_mean physical_median unit max_size average_size std roughness "
        "normalized_roughness shapiness skewness kurtosis energy remainder remainder_share "
        "bright_remainder dark_remainder dark_width_0.325 width_0.325 width_0.975"
    )
    objects = mm.object_spectra(movie, movie, element="square", max_size=1, polarity="both")
    assert " ".join(both.to_frame()) == per_bin
    assert " ".join(both.frame_table()) == f"axis_0 {per_row}"
    assert list(objects)[:4] == ["label", "axis_0", "pixels", "physical_mean"]


def test_a_bin_is_named_without_an_exponent():
    areas = mm.Spectrum(bins=[0, 1], sizes=[1.5e-5, 1234567], values=[1, 1], quantity="area")
    assert list(areas.frame_table())[-2:] == ["area_0.000015", "area_1234567"]


def test_frames_are_no_argument_and_survive_a_copy():
    assert not any(name[0] == "_" for name in inspect.signature(mm.Spectrum).parameters)
    stack = mm.line_spectrum(np.stack([np.eye(5), np.ones((5, 5))]), 90)
    named = pickle.loads(pickle.dumps(replace(stack, name="cells")))
    assert [frame.name for frame in named.frames] == ["cells [0]", "cells [1]"]
    assert [frame.values.sum() for frame in named.bright.frames] == [5, 25]
    assert len((stack + stack).frames) == 1
    assert stack.settings["angle"] == 90 and "angles" not in stack.settings
    assert all(field.kw_only for field in fields(mm.SpectrumParameters))


@pytest.mark.parametrize(
    "wrong", [{"bins": [1, 0]}, {"bins": [0.5, 1]}, {"sizes": ["a", "b"]}, {"values": [1]}]
)
def test_a_spectrum_of_wrong_numbers_is_refused(wrong):
    with pytest.raises((ValueError, TypeError), match=next(iter(wrong))):
        mm.Spectrum(**{"bins": [0, 1], "sizes": [1, 3], "values": [2, 2]} | wrong)


def test_counting_ragged_objects_gets_a_hint():
    smooth = np.pad(mm.disk(6).mask, 3)
    ragged = smooth | (np.indices(smooth.shape) % 2 == 0).all(axis=0)
    assert hint(mm.normalized_spectrum(smooth, by="element")) == ""
    assert "ragged" in hint(mm.normalized_spectrum(ragged, by="element"))


def test_plot_mirrors_dark_sizes_and_keeps_names_as_text():
    ax = spectrum([1, 3], first=-1, name="_a $\\b$", unit="$m").plot(Figure().add_subplot())
    assert_allclose(ax.lines[0].get_xydata(), [[-0.5, 0.25], [np.nan, np.nan], [0.5, 0.75]])
    assert ax.get_legend().get_texts()[0].get_text().strip() == "_a $\\b$"
    ax.figure.draw_without_rendering()


def test_a_large_remainder_gets_a_hint():
    assert hint(spectrum([1, 1], bright_remainder=8)).startswith("80% of the signal")
    assert hint(spectrum([1, 1], bright_remainder=1)) == ""


def test_pooling_two_images_is_measuring_them_side_by_side():
    small, large = (np.pad(np.ones((n, n), bool), (9 - n) // 2 + 1) for n in (3, 7))
    parts = [mm.area_spectrum(image, polarity="both") for image in (small, large)]
    together = mm.area_spectrum(np.stack([small, large]), polarity="both", axes=(1, 2))
    assert sum(parts).to_frame().equals(together.to_frame())


@pytest.mark.parametrize(
    ("other", "difference"),
    [
        ({"element": "square"}, "element"),
        ({"max_size": 3}, "max_size"),
        ({"polarity": "dark"}, "polarity"),
        ({"spacing": (2, 1)}, "spacing"),
        ({"unit": "mm"}, "unit"),
    ],
)
def test_spectra_that_were_measured_differently_are_not_pooled(other, difference):
    image = np.eye(5, dtype=np.uint8)
    with pytest.raises(ValueError, match=f"differ in {difference}"):
        mm.pattern_spectrum(image, spacing=1) + mm.pattern_spectrum(image, **{"spacing": 1} | other)


@pytest.mark.parametrize("measure", [mm.pattern_spectrum, mm.area_spectrum, mm.fourier_spectrum])
def test_a_unit_is_the_same_however_it_is_spelled(measure):
    parts = [measure(np.eye(6), spacing=2, unit=unit) for unit in ("µm", "um", "μm", "microns")]
    assert sum(parts).unit == parts[0].unit
    assert sum(parts).values.tolist() == pytest.approx(4 * parts[0].values)


def test_fourier_spectra_of_different_frames_need_one_step():
    images = np.eye(8), np.eye(12)
    with pytest.raises(ValueError, match="same step"):
        sum(mm.fourier_spectrum(image) for image in images)
    parts = [mm.fourier_spectrum(image, step=0.1) for image in images]
    assert sum(parts).values.sum() == pytest.approx(sum(part.values.sum() for part in parts))


def test_heat_map():
    movie = np.zeros((3, 9), np.uint8)
    movie[0, 1], movie[1, 1:4] = 5, 1
    ax = mm.pattern_spectrum(movie, "diamond", axes=1).plot_frames(Figure().add_subplot())
    assert ax.collections[0].get_array().tolist() == [[1, 0], [0, 1], [0, 0]]
    assert ax.get_xlim() == (0, 4)
