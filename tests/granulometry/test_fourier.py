import numpy as np
import pytest
from numpy.testing import assert_allclose

import napari_morphology as mm
from tests.granulometry import naive_spectra


@pytest.mark.parametrize("shape", [(9,), (8, 6), (7, 10), (6, 9), (4, 5, 6)])
def test_fourier_spectrum_matches_the_definition(shape, rng):
    image, spacing = rng.random(shape), rng.uniform(0.5, 2, len(shape))
    expected = naive_spectra.fourier_spectrum(image, spacing)
    assert_allclose(mm.fourier_spectrum(image, spacing=spacing, include_mean=True).values, expected)
    assert mm.fourier_spectrum(image, spacing=spacing).remainder == pytest.approx(
        (image - image.min()).sum()
    )


def test_stripes_peak_at_their_frequency():
    stripes = np.tile(100 + np.sin(np.arange(64) * np.pi / 4)[:, None], 40)
    spectrum = mm.fourier_spectrum(stripes, spacing=(0.25, 1), unit="µm")
    assert (spectrum.sizes[spectrum.values.argmax()], spectrum.unit) == (0.5, "1/µm")
    assert spectrum.parameters.energy == pytest.approx(1)
