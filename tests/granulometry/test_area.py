import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import napari_morphology as mm
from tests.granulometry import naive_spectra
from tests.granulometry.images import outcome, specimen
from tests.strategies import generators


@settings(max_examples=60)
@given(generators, st.integers(1, 3), st.sampled_from(["linear", "square", "diamond", "disk"]))
def test_area_spectrum_matches_the_definition(rng, ndim, growth):
    image, options, heights = specimen(rng, ndim)
    connectivity, step, last = (int(rng.integers(1, n + 1)) for n in (ndim, 4, 5))
    psi = {
        "linear": lambda r: r + 1,
        "square": lambda r: (r + 1) ** ndim,
        "diamond": lambda r: mm.diamond(r, ndim).mask.sum(),
        "disk": lambda r: 1 + round([2 * r, np.pi * r**2, 4 / 3 * np.pi * r**3][ndim - 1]),
    }[growth]
    areas = [psi(n * step) for n in range(last + 2)]
    spectrum = mm.area_spectrum(
        image, max_size=last, growth=growth, step=step, connectivity=connectivity, **options
    )
    levels = [naive_spectra.area_opening(heights, area, connectivity) for area in areas]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)
    assert sorted(spectrum.sizes) == areas[: len(spectrum.sizes)]


def test_area_edges_and_units():
    image = np.zeros((90, 120), bool)
    image[1, 1] = image[3:5, 3:5] = image[10:13, 10:20] = image[20:, 40:] = True
    assert mm.area_spectrum(image).sizes[:6].tolist() == [1, 4, 14, 29, 51, 80]
    linear = mm.area_spectrum(image, growth="linear")
    assert linear.sizes[linear.values > 0].tolist() == [1, 4, 30, 5600]
    given = mm.area_spectrum(image, edges=[0.04, 0.3, 1], spacing=0.1, unit="µm")
    assert (given.values.tolist(), given.remainder, given.unit) == ([4, 30], 5600, "µm²")
    assert given.sizes.tolist() == [0.04, 0.3]
    for edges in ([5], [3, 3], "12", 4, [1, np.nan], [-1, 2]):
        with pytest.raises((ValueError, TypeError), match="edges"):
            mm.area_spectrum(image, edges=edges)
