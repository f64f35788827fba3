import numpy as np
import pytest

import napari_morphology as mm
from napari_morphology.core.catalog import all_operations
from napari_morphology.core.parameters import Kind
from tests.chunked.images import assert_same_spectrum, colors, gray, lazy, mask, with_gaps

STACK = np.stack([gray(), gray(1) // 9 + 50, gray(2)])


@pytest.mark.parametrize("function", [mm.pattern_spectrum, mm.erosion_spectrum])
@pytest.mark.parametrize(
    ("image", "options"),
    [
        (gray(), {"element": "disk", "polarity": "both"}),
        (gray(), {"element": "square", "border": "floor", "polarity": "both"}),
        (gray(), {"element": [[1, 1], [0, 1]], "polarity": "dark", "border": "floor"}),
        (gray(), {"spacing": (2, 1), "unit": "µm", "floor": 40, "mask": mask()}),
        (np.full((20, 30), 9, np.uint16), {"floor": 2}),
        (mask(), {"element": "diamond", "max_size": 40}),
        (mask() * np.uint8(255), {"mask": mask()}),
        (with_gaps(), {"polarity": "both"}),
        (STACK[:, :16, :20], {"mask": mask()[:16, :20]}),
        (gray(0, (9, 10, 12)), {"element": "ball", "max_size": 1}),
        (colors(), {"channel_axis": -1}),
        (colors(), {"channel_axis": -1, "ordering": "majority", "mask": mask()}),
        (colors(), {"channel_axis": -1, "ordering": "luminance"}),
    ],
)
def test_tiles_add_up_to_the_spectrum(function, image, options):
    options = {"max_size": 2, **options}
    assert_same_spectrum(function(lazy(image, 5), **options), function(image, **options))


def test_a_spectrum_up_to_a_size_needs_no_whole_frame(no_frame_fits):
    found = mm.pattern_spectrum(lazy(gray()), max_size=1)
    assert_same_spectrum(found, mm.pattern_spectrum(gray(), max_size=1))
    with pytest.raises(ValueError, match=r"27 × 35 pixels or 1.89 kB.*set max_size"):
        mm.pattern_spectrum(lazy(gray()))


@pytest.mark.parametrize(
    "operation",
    [op for op in all_operations() if op.gives is Kind.SPECTRUM],
    ids=lambda op: op.name,
)
def test_every_spectrum_goes_frame_by_frame(operation):
    where = np.stack([mask(), np.zeros_like(mask()), mask(1)])
    options = {"axes": (1, 2), "mask": where}
    if "polarity" in operation.parameters:
        options["polarity"] = "both"
    found = operation.function(lazy(STACK, (1, 9, 9)), **options)
    assert_same_spectrum(found, operation.function(STACK, **options))


def test_a_max_size_beyond_the_image_makes_no_element_of_that_size():
    image = mask()[:9, :12]
    found = mm.pattern_spectrum(lazy(image), max_size=10**6)
    assert_same_spectrum(found, mm.pattern_spectrum(image, max_size=10**6))


def test_the_curve_is_that_in_memory():
    found, expected = (mm.granulometric_curve(x, max_size=2) for x in (lazy(gray()), gray()))
    np.testing.assert_array_equal(found.values, expected.values)


def test_what_is_wrong_with_the_whole_image_is_refused():
    bands = np.repeat(np.uint8([1, 2]), 98).reshape(14, 14)
    with pytest.raises(ValueError, match="cut_objects needs a mask"):
        mm.pattern_spectrum(
            lazy(np.stack([bands * 0 + 1, bands * 0 + 2]), 1), cut_objects="exclude"
        )
    with pytest.raises(ValueError, match="mask is empty"):
        mm.pattern_spectrum(lazy(bands), max_size=2, mask=bands == 0)
    with pytest.raises(ValueError, match="infinite"):
        mm.pattern_spectrum(lazy(np.where(bands == 1, np.inf, 0)), max_size=2)
    with pytest.raises(ValueError, match="image has infinite"):
        mm.size_map(lazy(np.where(bands == 1, -np.inf, 0)), max_size=2)
