import json
import operator
import pickle
from functools import partial

import dask.array as da
import numpy as np
import pytest

import napari_morphology as mm
from napari_morphology.color import pixels
from napari_morphology.color.extrema import extrema
from napari_morphology.color.names import as_ordering
from napari_morphology.color.palette import lexical_order, lexical_ranks
from napari_morphology.workflow.script import _Writer
from tests.color import naive_color as naive
from tests.strategies import DTYPES, random_image

o = mm.orderings
NAMED = [name for name in o.NAMES if name != "marginal"]


@pytest.fixture
def image(rng):
    """Few shades, so that every tie rule is needed."""
    return rng.choice(np.array([0, 15, 30, 60, 120, 135, 195, 240, 255], np.uint8), (20, 20, 3))


def row(*colors):
    return np.array([colors], np.uint8)


@pytest.mark.parametrize(
    ("ordering", "key"),
    [
        (o.Lexicographic(), lambda color: ()),
        (o.Lexicographic((2, 0)), lambda color: (color[2], color[0])),
        (o.Luminance(), naive.luminance_key),
        (o.Luminance(reference_hue=200), partial(naive.luminance_key, reference=200)),
        (o.Saturation(reference_hue=45), partial(naive.saturation_key, reference=45)),
        (o.Hue(), naive.hue_key),
        (o.Hue(250), partial(naive.hue_key, reference=250)),
        (o.Hue(70, opposite=True), partial(naive.hue_key, reference=250)),
        (o.Hue(130, weighted=True), partial(naive.hue_key, reference=130, weighted=True)),
        (o.Reference(), lambda color: [-sum((255 - value) ** 2 for value in color)]),
        (o.Reference((0, 30, 0)), lambda c: [-(c[0] ** 2 + (c[1] - 30) ** 2 + c[2] ** 2)]),
        (o.Difference("rgb"), partial(naive.difference_key, space="rgb")),
        (o.Difference("hsv"), partial(naive.difference_key, space="hsv")),
    ],
)
def test_ranks_follow_the_papers_exactly(image, ordering, key):
    assert np.array_equal(ordering.rank(image), naive.ranks(image, key))


def test_values_follow_yeh(image):
    colors = image[:4]
    listed = colors.reshape(-1, 3).tolist()
    expected = [1 / (1 - naive.difference_key(color, "lab")[0]) for color in listed]
    assert o.Difference("lab").value(colors).ravel() == pytest.approx(expected, rel=2e-3)
    for space in ("rgb", "lab"):
        expected = [naive.similarity((200, 40, 90), color, space) for color in listed]
        found = o.Similarity((200, 40, 90), space).value(colors)
        assert found.ravel() == pytest.approx(expected, abs=1e-4)


def test_worked_values():
    assert extrema(np.array([[51.0, 25, 10]]), np.array([51.0]))[0] * 255 == pytest.approx(
        (255, 125, 50)
    )
    orange = o.Similarity((255, 125, 0)).value(row((255, 125, 0), (102, 50, 0)))
    assert orange.tolist() == [[1, 0.4]]
    assert o.Similarity((255, 0, 0)).value(row((0, 255, 0))) == 0
    pale = mm.convert_color([[[10, 0.2, 0.5]]], "hsl-cone", "rgb")
    assert o.Hue(weighted=True).value(pale) == pytest.approx(1 - 72 / 180)
    assert o.Difference("hsv").value(row((51, 25, 10), (0, 0, 0))).tolist() == [[1 / 81, 0]]


@pytest.mark.parametrize(
    ("source", "hues", "saturations", "expected"),
    [
        ("mean", (10, 350), (1, 1), 0),
        ("mean", (0, 90, 200), (1, 0.5, 0), 45),
        ("weighted-mean", (0, 90), (0.3**0.5, 0.1**0.5), 30),
        ("most-frequent", (10, 200, 200, 0, 0, 0), (1, 1, 0.5, 0, 0, 0), 200),
        ("shifted-histogram", (10, 350), (1, 1), 0),
        ("shifted-histogram", (0, 180), (1, 1), 90),
        ("shifted-histogram", (300, 300, 30), (1, 1, 1), 330),
        ("mean", (120,), (0,), 0),
    ],
)
def test_reference_hue(source, hues, saturations, expected):
    cone = np.column_stack([hues, saturations, np.full(len(hues), 0.5)])[np.newaxis]
    fitted = o.Hue(source).fit(mm.convert_color(cone, "hsl-cone", "rgb"))
    assert naive.angle(fitted.reference_hue, expected) < 1e-6


def test_principal_component(rng):
    image = rng.normal(size=(30, 30, 5)) @ rng.normal(size=(5, 5))
    colors = image.reshape(-1, 5)
    axis = np.linalg.svd(colors - colors.mean(axis=0), full_matrices=False)[2][0]
    assert o.PrincipalComponent().value(image) == pytest.approx(image @ axis * np.sign(axis.sum()))


def test_marginal_ranks_each_channel():
    assert o.Marginal().rank(row((5, 9, 1), (7, 2, 1))).tolist() == [[[0, 1, 0], [1, 0, 0]]]


def stripes(*counts):
    """A gray row with so many pixels of 0, of 10, and so on."""
    return np.repeat(np.arange(len(counts), dtype=np.uint8) * 10, counts)[np.newaxis]


def per_stripe(values, image):
    return [values[image == gray][0] for gray in np.unique(image)]


class TestMajority:
    def test_the_most_frequent_color_is_lowest(self, image):
        counts = naive.counts(image)
        assert np.array_equal(o.Majority().rank(image), naive.ranks(image, lambda c: [-counts[c]]))

    @pytest.mark.parametrize(
        ("settings", "levels"),
        [
            ({}, [3, 0, 1, 2, 3]),
            ({"background": 38}, [4, 1, 2, 3, 0]),
            ({"merge": 0.05}, [2, 0, 1, 1, 2]),
            ({"merge": 0.05, "merged_count": "sum"}, [2, 1, 0, 0, 2]),
        ],
    )
    def test_levels(self, settings, levels):
        image = stripes(3, 150, 100, 97, 3)
        assert per_stripe(o.Majority(**settings).value(image), image) == levels

    def test_ties_by_the_background(self):
        image = stripes(2, 2, 2, 9, 2)
        assert per_stripe(o.Majority(ties="background").rank(image), image) == [4, 3, 1, 0, 2]

    @pytest.mark.parametrize("quantizer", ["median-cut", "popularity", "uniform", "peer-group"])
    def test_quantization_counts_noisy_colors_together(self, rng, quantizer):
        image = np.full((30, 30, 3), (200, 200, 40), np.uint8)
        image[5:20, 5:20] = (40, 40, 200)
        image += rng.integers(0, 2, image.shape, np.uint8)
        image[5:20, 5:20] = (40, 40, 200)
        assert o.Majority().value(image)[10, 10] == 0
        levels = o.Majority(2, quantizer=quantizer).value(image)
        assert np.array_equal(levels, image[..., 2] > 100)

    @pytest.mark.parametrize("quantizer", ["median-cut", "popularity", "uniform", "peer-group"])
    def test_automatic_quantization_ends_with_distinct_counts(self, image, quantizer):
        fitted = o.Majority("auto", quantizer=quantizer).fit(image)
        counts = np.bincount(fitted.value(image).astype(int).ravel())
        assert len(counts) > 1
        assert (np.diff(counts) < 0).all()
        assert len(set(fitted.census["places"])) == len(counts)

    def test_an_unseen_color_is_the_rarest(self):
        fitted = o.Majority().fit(stripes(1, 5))
        assert fitted.rank([[5, 0, 10]]).tolist() == [[2, 1, 0]]


CONTENT_DEPENDENT = [
    o.Hue("weighted-mean", weighted=True, opposite=True),
    o.Luminance(reference_hue="most-frequent"),
    o.PrincipalComponent(),
    o.Majority(),
    o.Majority(5, background=(1, 2, 3), ties="background"),
    o.Similarity(np.arange(27).reshape(3, 3, 3), "lab"),
]


@pytest.mark.parametrize("ordering", [*o.NAMES.values(), *CONTENT_DEPENDENT], ids=repr)
def test_an_ordering_can_be_stored(image, ordering):
    for version in (ordering, ordering.fit(image)):
        assert pickle.loads(pickle.dumps(version)) == version
        restored = as_ordering(json.loads(json.dumps(version.to_dict())))
        assert restored == version
        assert np.array_equal(restored.rank(image), ordering.rank(image))


def test_a_script_of_a_fit_needs_public_names_only(image):
    fitted = o.Majority(5).fit(image)
    assert eval(_Writer({}, []).literal(fitted), {"mm": mm, "np": np}) == fitted


@pytest.mark.parametrize("ordering", [o.Similarity(), o.Difference(), o.Luminance()], ids=repr)
def test_one_fit_serves_rgb_and_rgba(image, ordering):
    opaque = np.dstack([image, np.full(image.shape[:2], 255, np.uint8)])
    assert np.array_equal(ordering.fit(opaque).rank(image), ordering.rank(image))
    assert np.array_equal(ordering.fit(image).rank(opaque), ordering.rank(image))


def test_a_fit_to_no_pixels_can_be_stored():
    fitted = o.Majority().fit(np.full((2, 2, 3), np.nan))
    assert as_ordering(json.loads(json.dumps(fitted.to_dict()))) == fitted


@pytest.mark.parametrize("ordering", CONTENT_DEPENDENT, ids=repr)
def test_a_fit_is_frozen_and_reads_blocks(image, ordering, monkeypatch):
    image = image.astype(np.uint16) * 16
    fitted = ordering.fit(image)
    assert fitted.max_value == 4095
    assert fitted.fit(image[:3] // 7) == fitted
    assert np.array_equal(fitted.value(image[:3, :5]), fitted.value(image)[:3, :5])
    monkeypatch.setattr(pixels, "_BLOCK_PIXELS", 150)
    in_blocks = ordering.fit(da.from_array(np.moveaxis(image, -1, 0)), channel_axis=0)
    assert in_blocks.value(image) == pytest.approx(fitted.value(image))


@pytest.mark.parametrize("name", NAMED)
def test_values_rise_with_rank_for_every_dtype(rng, name):
    for dtype in DTYPES:
        image = random_image(rng, (6, 7, 3), dtype)
        if image.dtype.kind == "f":
            image[0, :2, 0] = -np.inf, np.inf
        ranks, values = o.NAMES[name].rank(image), o.NAMES[name].value(image)
        assert ranks.max() + 1 == len(np.unique(ranks)) == len(naive.colors_of(image))
        assert (np.diff(values.ravel()[ranks.ravel().argsort()]) >= 0).all()


@pytest.mark.parametrize("name", NAMED)
def test_bit_depth_does_not_matter(image, name):
    ranks = o.NAMES[name].rank(image)
    assert np.array_equal(o.NAMES[name].rank(image.astype(">u2") * 257), ranks)


@pytest.mark.parametrize("count", [500, 5000])
def test_lexical_ranks_with_keys_of_every_width(rng, count):
    keys = [random_image(rng, 4, dtype)[rng.integers(0, 4, count)] for dtype in DTYPES * 2]
    zeros, spread = rng.choice([0.0, -0.0, 0.5], count), [np.arange(count) // 2 * 2**21] * 4
    for some in (keys[:3], keys[3:5], keys[5:9], keys[::-1], spread, [zeros, rng.random(count)]):
        rows = list(zip(*(key.tolist() for key in some), strict=True))
        order = {item: rank for rank, item in enumerate(sorted(set(rows)))}
        assert lexical_ranks(some)[0].tolist() == [order[item] for item in rows]
        assert lexical_order(some).tolist() == sorted(range(count), key=rows.__getitem__)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: as_ordering("brightness"), "ordering must be one of"),
        (lambda: as_ordering(o.Hue), r"Hue\(\)"),
        (lambda: as_ordering({"type": "Hue", "shade": 1}), "setting of ordering"),
        (lambda: o.Hue("red"), "reference_hue"),
        (lambda: o.Ordering(), "abstract"),
        (lambda: o.Hue(30, True), "positional"),
        (lambda: o.Luminance(30), "positional"),
        (lambda: o.PrincipalComponent(True), "positional"),
        (lambda: operator.setitem(o.NAMES, "mine", o.Hue()), "assignment"),
        (lambda: o.Majority(census={"colors": [[1], [2]], "levels": [0], "places": [0]}), "census"),
        (lambda: o.Majority(0), "colors"),
        (lambda: o.Majority(merge=5), "merge"),
        (lambda: o.Difference("xyz"), "space"),
        (lambda: o.Reference("red"), "reference"),
        (lambda: o.Reference((0, np.nan, 0)), "finite"),
        (lambda: o.Luminance(max_value=0), "max_value"),
        (lambda: o.Lexicographic((0, 0)), "twice"),
        (lambda: o.Lexicographic((3,)).rank(row((1, 2, 3))), "priority"),
        (lambda: o.Reference((1, 2)).rank(row((1, 2, 3))), "reference has 2"),
        (lambda: o.Luminance().rank(row((1, 2))), "red, green and blue"),
        (lambda: o.Majority().fit(row((1, 2))).rank(row((1, 2, 3))), "fitted to 2"),
        (lambda: o.Majority().rank(np.zeros((2, 40, 40))), "channel_axis"),
    ],
)
def test_wrong_settings(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
