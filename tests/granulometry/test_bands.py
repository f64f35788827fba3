import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_morphology as mm
from napari_morphology.granulometry.bands import structures_in
from tests.granulometry.images import SIEVES, bumps


@pytest.mark.parametrize("measure", SIEVES)
def test_the_structures_of_some_bins_add_up_to_them(measure, rng):
    image = np.stack([np.resize(bumps(rng, 2), (14, 15)) for _ in range(2)])
    options = {"axes": (1, 2), "mask": rng.random((14, 15)) < 0.9}
    spectrum = measure(image, max_size=4, polarity="both", **options)
    for chosen in (slice(0, 2), slice(1, -1), slice(-1, None)):
        lit = structures_in(spectrum.bins[chosen], spectrum, image, options)
        assert lit.min() >= 0
        assert lit.sum(axis=(1, 2)).tolist() == [f.values[chosen].sum() for f in spectrum.frames]


def test_the_structures_of_a_frequency_are_its_wave():
    slow, fast = (np.tile(np.sin(np.arange(32) * np.pi / n), (8, 1)) for n in (8, 2))
    spectrum = mm.fourier_spectrum(slow + fast)
    lit = structures_in(np.arange(4), spectrum, slow + fast, {"axes": (0, 1)})
    assert_allclose(lit, slow, atol=1e-6)
