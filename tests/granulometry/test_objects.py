import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from napari_morphology.granulometry.objects import spectrum_in_row
from tests.granulometry.images import bumps
from tests.strategies import generators


@settings(max_examples=25)
@given(generators, st.sampled_from(["disk", "square"]))
def test_each_object_gets_its_share_of_one_sieve(rng, shape):
    image = bumps(rng, 2)
    labels = rng.choice([0, 7, 300, -2, 2**40], image.shape)
    valid = rng.random(image.shape) < 0.9
    options = {"max_size": 2, "mask": valid}
    table = mm.object_spectra(image, labels, element=shape, polarity="both", **options)
    assert table["label"].tolist() == sorted(set(labels[valid].tolist()) - {0})
    stacks = [mm.size_transform(image, shape, polarity=p, **options) for p in ("bright", "dark")]
    for row, label in enumerate(table["label"]):
        spectrum, inside = spectrum_in_row(table, row), (labels == label) & valid
        halves = spectrum.bright.values, spectrum.dark.values[::-1]
        for values, stack in zip(halves, stacks, strict=True):
            assert_array_equal(values, stack[: len(values), inside].sum(axis=1))
        assert spectrum.bright.curve[0] == stacks[0][:, inside].sum()
        assert spectrum.dark.curve[-1] == stacks[1][:, inside].sum()
        assert table["pixels"][row] == inside.sum()
        parameters = vars(spectrum.parameters)
        assert_allclose(
            table.loc[row, list(parameters)].tolist(), list(parameters.values()), 0, 1e-9
        )


def test_calibrated_objects_have_their_area_or_volume():
    labels = np.zeros((3, 8, 9), np.uint8)
    labels[:2, 1:4, 1:6] = 7
    volume = mm.object_spectra(labels, labels, element="ball", spacing=(2, 0.5, 0.25))
    assert volume[["pixels", "volume"]].to_numpy().tolist() == [[30, 7.5]]
    assert mm.object_spectra(labels, labels, spacing=(0.5, 0.2))["area"].tolist() == [1.5, 1.5]
    assert "area" not in mm.object_spectra(labels, labels)


def test_objects_in_frames_and_at_the_frame():
    labels = np.zeros((12, 20), np.uint8)
    labels[:3, 1:4], labels[5:10, 8:13] = 4, 9
    movie = np.stack([labels > 0, labels == 9]) * 1.5
    table = mm.object_spectra(movie, labels, element="square", spacing=0.5, unit="µm")
    assert table[["label", "axis_0"]].to_numpy().tolist() == [[4, 0], [9, 0], [4, 1], [9, 1]]
    assert_array_equal(table["physical_mean"], [1.5, 2.5, np.nan, 2.5])
    assert table["width_2.5"].tolist() == [0, 37.5, 0, 37.5]
    assert mm.object_spectra(movie, labels, cut_objects="exclude")["label"].tolist() == [9, 9]
    assert mm.object_spectra(movie[0], labels > 0)["pixels"].tolist() == [34]
    assert mm.object_spectra(movie[0], labels.astype(">f4"))["label"].tolist() == [4, 9]
    assert mm.object_spectra(movie[0], movie[0])["label"].tolist() == [1]
    for image in (labels, labels[:0]):
        assert mm.object_spectra(image, 0 * image).shape[0] == 0
    with pytest.raises(ValueError, match="labels has shape"):
        mm.object_spectra(movie, labels[1:])
    with pytest.raises(ValueError, match="labels must hold whole numbers"):
        mm.object_spectra(movie, labels / 2)
