import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import napari_morphology as mm
from tests import naive
from tests.granulometry import naive_spectra
from tests.granulometry.images import outcome, specimen
from tests.strategies import generators


@settings(max_examples=40)
@given(generators, st.sampled_from(["square", "disk"]), st.sampled_from(["ignore", "floor"]))
def test_erosion_and_reconstruction_spectra_match_their_definitions(rng, shape, border):
    image, options, heights = specimen(rng)
    valid = True if options["mask"] is None else options["mask"]
    elements = [mm.disk(n) if shape == "disk" else mm.box((2 * n + 1,) * 2) for n in range(5)]
    holed, framed = np.where(valid, heights, np.nan), border == "floor"
    padded = np.pad(holed, 4, constant_values=0 if framed else np.nan)
    eroded = [naive.extremum(padded, e.offsets, upper=False, keep_nan=False) for e in elements]
    spectrum = mm.erosion_spectrum(image, shape, max_size=3, border=border, **options)
    levels = [np.where(valid, level[4:-4, 4:-4], 0) for level in eroded]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)

    connectivity = int(rng.integers(1, 3))
    spectrum = mm.reconstruction_spectrum(
        image, shape, max_size=3, border=border, connectivity=connectivity, **options
    )
    opened = naive_spectra.sieved(holed, elements, 0, framed)
    levels = [naive_spectra.reconstruction(marker, heights, connectivity) for marker in opened]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)
