import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_morphology as mm
from tests import naive
from tests.operators import naive_shape
from tests.operators.naive_filters import umbra, with_heights
from tests.operators.naive_shape import drawn
from tests.strategies import generators, random_image

THINNING = np.array([[-1, -1, -1], [0, 1, 0], [1, 1, 1]])
SPOT = np.array([-1, 1, -1])


def random_template(rng, ndim, center=None):
    template = rng.choice([-1, 0, 0, 1], rng.integers(1, 6 - ndim, ndim) + 1)
    template.flat[[0, -1]] = 1, -1
    if center is not None:
        template[tuple(np.array(template.shape) // 2)] = center
    return template


def random_mask(rng):
    ndim = rng.integers(1, 4)
    return rng.random(rng.choice([1, 2, 6, 13], ndim)) < rng.uniform(0.3, 0.8)


@given(generators)
def test_any_template_matches_the_definition(rng):
    mask = random_mask(rng)
    template = random_template(rng, mask.ndim)
    expected = naive_shape.hit_or_miss(mask, template)
    assert_array_equal(mm.hit_or_miss(mask, template), expected, strict=True)
    assert_array_equal(mm.hit_or_miss(mask * np.uint8(255), template > 0, template < 0), expected)


@given(generators)
def test_a_large_template_matches_as_a_small_one_does(rng):
    mask = random_mask(rng)
    template = random_template(rng, mask.ndim)
    large = np.pad(template, 30 if mask.ndim == 1 else 3)
    assert_array_equal(mm.hit_or_miss(mask, large), mm.hit_or_miss(mask, template), strict=True)


def test_against_scipy(rng):
    mask = np.pad(rng.random((30, 30)) < 0.5, 1)
    hit, miss = THINNING > 0, THINNING < 0
    assert_array_equal(mm.hit_or_miss(mask, hit, miss), ndimage.binary_hit_or_miss(mask, hit, miss))


def test_an_empty_side_leaves_an_erosion(rng):
    mask, cross = np.pad(rng.random((20, 20)) < 0.5, 1), mm.diamond(1)
    assert_array_equal(mm.hit_or_miss(mask, cross, np.zeros((1, 1))), mm.erosion(mask, cross))
    assert_array_equal(mm.hit_or_miss(mask, np.zeros((1, 1)), cross), mm.erosion(~mask, cross))


def test_turns(rng):
    mask = rng.random((40, 40)) < 0.5
    eighths = [naive_shape.hit_or_miss(mask, t) for t in naive_shape.eighth_turns(THINNING)]
    assert_array_equal(mm.hit_or_miss(mask, THINNING, turns=8), np.any(eighths, axis=0))
    assert_array_equal(mm.hit_or_miss(mask, THINNING, turns=8.0), np.any(eighths, axis=0))
    even = np.array([[1, 1, 0, -1], [0, -1, 1, 1]])
    quarters = [np.rot90(naive_shape.hit_or_miss(np.rot90(mask, n), even), -n) for n in range(4)]
    assert_array_equal(mm.hit_or_miss(mask, even, turns=4), np.any(quarters, axis=0))


def where(mask, preset):
    return np.argwhere(mm.hit_or_miss(mask, preset)).tolist()


def test_presets():
    lines = drawn("#...#.# .#.#... ..#.... ..#.... #####.. ....... .......")
    assert where(lines, "end points") == [[0, 0], [0, 4], [4, 0], [4, 4]]
    assert where(lines, "junctions") == [[2, 2], [3, 2], [4, 2]]
    assert where(lines, "isolated pixels") == [[0, 6]]
    assert where(np.ones((3, 5)), "corners") == [[0, 0], [0, 4], [2, 0], [2, 4]]


def test_presets_in_3d():
    star = np.zeros((5, 5, 7), bool)
    star[[0, 1, 2, 3, 4, 3, 4, 0], [2, 2, 2, 1, 0, 3, 4, 0], [2, 2, 2, 2, 2, 3, 4, 6]] = True
    assert where(star, "junctions") == [[2, 2, 2]]
    assert where(star, "end points") == [[0, 2, 2], [4, 0, 2], [4, 4, 4]]
    assert where(star, "isolated pixels") == [[0, 0, 6]]
    assert len(where(np.ones((5, 5, 5)), "corners")) == 8
    assert mm.hit_or_miss(np.ones((5, 5, 5)), "corners", axes=(1, 2)).sum() == 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hit": mm.disk(1), "miss": mm.disk(2)}, "hit and miss overlap"),
        ({"hit": [[0]], "miss": [[0]]}, "both empty"),
        ({"hit": [[2, 1]]}, "hit must be a template"),
        ({"hit": [[0, 0]]}, "hit must be a template"),
        ({"hit": "ends"}, "hit must be one of 'corners'"),
        ({"hit": "corners", "miss": [[1]]}, "miss must be left out"),
        ({"hit": THINNING, "miss": [[1]]}, "hit has negative cells"),
        ({"hit": [1], "miss": [[1, 0]]}, "hit is 1D and miss is 2D"),
        ({"hit": np.ones((5, 5)), "turns": 8}, "turns=8 needs"),
        ({"hit": mm.paraboloid(1, 1)}, "needs a flat element"),
        ({"hit": "corners", "image": np.arange(9).reshape(3, 3)}, "Threshold it first"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        mm.hit_or_miss(**{"image": np.eye(5), **arguments})


def gray_case(rng):
    """An image with many ties, a pair of elements, and the pixels where both lie inside."""
    ndim = rng.integers(1, 4)
    image = random_image(rng, (7, 8, 30)[-ndim:]) // rng.choice([1, 100])
    template = random_template(rng, ndim)
    inside = (slice(2, -2),) * ndim
    return image.astype("u1"), mm.Element(template > 0), mm.Element(template < 0), inside


@given(generators)
def test_soilles_transforms_count_the_cross_sections_that_match(rng):
    image, hit, miss, inside = gray_case(rng)
    low = naive.extremum(image, hit.offsets, upper=False)
    high = naive.extremum(image, miss.offsets, upper=True)
    count = sum((low >= level) & (high < level) for level in range(1, 256))
    assert_array_equal(mm.gray_hit_or_miss(image, hit, miss)[inside], count[inside])
    constrained = np.select(
        [(image == low) & (high < image), (image == high) & (low > image)],
        [image - high, low - image],
    )
    result = mm.gray_hit_or_miss(image, hit, miss, method="constrained")
    assert_array_equal(result[inside], constrained[inside])


@given(generators)
def test_the_transforms_with_heights_match_the_definition(rng):
    image, hit, miss, inside = gray_case(rng)
    hit, miss = with_heights(rng, hit), with_heights(rng, miss)
    negated = -image.astype(float)
    hit_down, miss_down = (mm.Element(side.mask, -side.heights) for side in (hit, miss))
    low = umbra(image, hit, False)
    misfit = mm.gray_hit_or_miss(image, hit, method="khosravi-schafer")
    assert_array_equal(misfit[inside], (low + umbra(negated, hit_down, False))[inside])
    level = np.where(-umbra(negated, miss_down, False) <= low, low, -np.inf)
    assert_array_equal(mm.gray_hit_or_miss(image, hit, miss, method="ronse")[inside], level[inside])


def test_contrast():
    row = np.array([5, 5, 15, 5, 20, 24, 20], "u1")
    misfit = mm.gray_hit_or_miss(row, SPOT, method="khosravi-schafer", contrast=10)
    assert misfit[[2, 5]].tolist() == [0, -6]
    level = mm.gray_hit_or_miss(row, SPOT, method="ronse", contrast=10)
    assert level[[2, 5]].tolist() == [15, -np.inf]


def test_a_mask_gives_the_binary_transform(rng):
    mask = rng.random((20, 20)) < 0.5
    for preset in "corners", "end points", "isolated pixels":
        gray = mm.gray_hit_or_miss(mask, preset, border="constant")
        assert_array_equal(gray, mm.hit_or_miss(mask, preset), strict=True)


def test_missing_pixels_match_nothing():
    row = np.array([3, np.nan, 7, np.nan, 1, 4, 2])
    assert_array_equal(mm.gray_hit_or_miss(row, SPOT), [0, np.nan, 0, np.nan, 0, 2, 0])


def test_contrasts_do_not_wrap():
    assert mm.gray_hit_or_miss(np.array([-128, 127, -128], "i1"), SPOT).tolist() == [0, 255, 0]
    row = np.array([0, 1, 0]) + 2**60
    assert mm.gray_hit_or_miss(row, SPOT).tolist() == [0, 1, 0]
    assert mm.gray_hit_or_miss(row, SPOT, method="khosravi-schafer").tolist() == [-1, -1, -1]


@given(generators)
def test_thinning_and_thickening_by_any_template(rng):
    mask, iterations = random_mask(rng), rng.choice([1, 2, None])
    for function, center, combine in (mm.thinning, 1, np.greater), (mm.thickening, -1, np.maximum):
        template = random_template(rng, mask.ndim, center * rng.integers(2))
        expected = naive_shape.repeat(mask, [template], combine, iterations)
        result = function(mask, template, iterations=iterations, turns=1)
        assert_array_equal(result, expected, strict=True)


@pytest.mark.parametrize("iterations", [1, 3, None])
def test_the_default_sequence(iterations, rng):
    turns = list(naive_shape.eighth_turns(THINNING))
    for mask in (naive_shape.blobs(rng, 2) for _ in range(5)):
        thin = mm.thinning(mask, iterations=iterations)
        assert_array_equal(thin, naive_shape.repeat(mask, turns, np.greater, iterations))
        assert naive_shape.topology(thin) == naive_shape.topology(mask)
        thick = mm.thickening(mask, iterations=iterations)
        expected = naive_shape.repeat(mask, [-turn for turn in turns], np.maximum, iterations)
        assert_array_equal(thick, expected)
        assert naive_shape.topology(thick, 1) == naive_shape.topology(mask, 1)


def test_thinning_follows_a_long_line():
    line = np.zeros((3, 500_001), bool)
    line[1] = True
    assert mm.thinning(line, "end points").sum() == 1


def test_a_template_that_can_change_nothing_is_refused():
    with pytest.raises(ValueError, match="template must have -1 or 0 at its center"):
        mm.thickening(np.eye(5), THINNING)
