import math

import numpy as np
import pytest
from hypothesis import given, settings
from skimage import data

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from tests import naive as naive_gray
from tests.color import naive_color as naive
from tests.strategies import generators

o = mm.orderings
SQUARE = mm.box((3, 3))
GLOBAL = [
    *(ordering for name, ordering in o.NAMES.items() if name != "marginal"),
    o.Hue("mean", weighted=True),
    o.Majority("auto", merge=0.05),
    o.Majority(4, quantizer="peer-group", ties="background"),
]
LOCAL = [
    o.PrincipalComponent(local=True),
    o.Majority(ties="nearest-color"),
    o.Majority(ties="nearest-pixel"),
    o.Similarity(np.arange(9).reshape(3, 3, 1) * 20),
]
ANY_CHANNELS = [
    "lexicographic", "reference", "principal-component", "majority", "difference-rgb",
    "difference-hsv", "similarity-rgb", *LOCAL,
]  # fmt: skip


def run(operator, image, ordering, element=SQUARE, **options):
    return operator(image, element, channel_axis=-1, ordering=ordering, **options)


@pytest.fixture
def image(rng):
    return rng.integers(0, 256, (30, 3), np.uint8)[rng.integers(0, 30, (10, 11))]


def test_ledda_nine_colors():
    first = np.arange(1, 10).reshape(3, 3)
    image = np.dstack([first, np.roll(first, 1, 0), np.roll(first, -1, 0)]).astype(np.uint8)
    eroded = run(mm.erosion, image, "marginal")
    assert eroded[1, 1].tolist() == [1, 1, 1]
    assert mm.count_false_colors(image, eroded) > 0


@pytest.mark.parametrize("ordering", GLOBAL, ids=repr)
@settings(max_examples=5)
@given(generators)
def test_an_operator_is_the_gray_one_on_ranks_and_obeys_the_laws(ordering, rng):
    image = rng.integers(0, 256, (12, 3), np.uint8)[rng.integers(0, 12, (9, 8))]
    element, fitted = naive_gray.random_element(rng, 2, 4), ordering.fit(image)
    ranks = fitted.rank(image)
    palette = np.empty((ranks.max() + 1, 3), np.uint8)
    palette[ranks] = image
    for name in ("erosion", "dilation", "opening", "closing"):
        result = run(getattr(mm, name), image, ordering, element)
        expected = getattr(naive_gray, name)(ranks, element)
        assert np.array_equal(result, palette.take(expected.clip(0, ranks.max()), axis=0))
        if name in ("opening", "closing"):
            assert np.array_equal(run(getattr(mm, name), result, fitted, element), result)


@pytest.mark.parametrize("ordering", GLOBAL + LOCAL, ids=repr)
def test_no_false_colors_in_lab_data(rng, image, ordering):
    twelve_bits = (image.astype(np.uint16) * 16).astype(">u2")
    rgba = np.dstack([image, rng.integers(0, 256, image.shape[:2], np.uint8)])
    floats = np.asfortranarray(image / np.float32(255))
    floats[0, 0], floats[3, 3, 1] = -np.inf, np.inf
    stack = np.stack([image, image[::-1] // 2])
    odd = (image[:1, :1], image[:0], image * 0, image > 99, image.astype(np.int64) + 2**60)
    for given_image in (image, twelve_bits, rgba, floats, stack, *odd):
        given_image.flags.writeable = False
        result = run(mm.alternating_filter, given_image, ordering)
        assert result.shape == given_image.shape
        assert result.dtype == given_image.dtype.newbyteorder("=")
        assert naive.colors_of(result) <= naive.colors_of(given_image)


@pytest.mark.parametrize("ordering", ANY_CHANNELS, ids=repr)
def test_any_number_of_channels_anywhere(rng, ordering):
    for channels in (1, 2, 5):
        image = rng.integers(0, 4096, (2, 8, 9, channels), np.uint16)
        result = run(mm.opening, image, ordering)
        assert naive.colors_of(result) <= naive.colors_of(image)
        moved = mm.opening(np.moveaxis(image, -1, 1), SQUARE, channel_axis=1, ordering=ordering)
        assert np.array_equal(np.moveaxis(moved, 1, -1), result)


@pytest.mark.parametrize(
    "ordering",
    [*sorted(set(o.NAMES) - {"saturation", "hue", "majority"}), LOCAL[0]],
    ids=repr,
)
def test_gray_images_give_the_gray_result(rng, ordering):
    volume = rng.permutation(np.arange(256, dtype=np.uint8)).reshape(4, 8, 8)
    for gray in (volume, volume.astype(np.uint16) + 3000, volume / np.float32(255)):
        for operator in (mm.erosion, mm.closing):
            expected = operator(gray, mm.ball(1))
            assert np.array_equal(operator(gray, mm.ball(1), ordering=ordering), expected)
            colored = run(operator, np.stack([gray] * 3, -1), ordering, mm.ball(1))
            assert np.array_equal(colored, np.stack([expected] * 3, -1))


def test_majority_treats_two_colors_as_a_mask(rng):
    mask = rng.random((12, 12)) < 0.3
    for colors in (np.array([[250, 250, 9], [3, 0, 7]]), np.array([[0, 0, 0], [3, 0, 7]])):
        result = run(mm.dilation, colors[mask * 1], "majority")
        assert np.array_equal(result, colors[mm.dilation(mask, SQUARE) * 1])


@pytest.mark.parametrize(
    "ordering", ["luminance", "difference-rgb", "similarity-lab", o.Reference(alpha=True)], ids=repr
)
def test_alpha_travels_with_its_pixel(image, ordering):
    def with_alpha(rgb):
        return np.dstack([rgb, rgb[..., 0] * 7])

    expected = with_alpha(
        run(mm.opening, image, ordering if isinstance(ordering, str) else "reference")
    )
    assert np.array_equal(run(mm.opening, with_alpha(image), ordering), expected)


@pytest.mark.parametrize("ordering", GLOBAL + LOCAL, ids=repr)
def test_missing_pixels_are_like_the_outside(image, ordering):
    floats = image.astype(np.float32)
    floats[0, :, 1] = np.nan
    result = run(mm.closing, floats, ordering, max_value=255)
    assert np.array_equal(result[0], floats[0], equal_nan=True)
    assert np.array_equal(result[1:], run(mm.closing, image[1:], ordering))
    for operator in (mm.closing, mm.white_tophat):
        assert np.isnan(run(operator, floats * np.nan, ordering)).all()


def test_frames_and_chunks_share_one_fit(image):
    stack = np.stack([image, np.broadcast_to(image[0, 0], image.shape)])
    fitted = o.Majority().fit(stack)
    result = run(mm.erosion, stack, "majority")[0]
    assert np.array_equal(result, run(mm.erosion, image, fitted))
    assert not np.array_equal(result, run(mm.erosion, image, "majority"))
    assert np.array_equal(result[:4], run(mm.erosion, image[:5], fitted)[:4])


def test_borders(image):
    wrapped = run(mm.opening, np.pad(image, [(2, 2), (2, 2), (0, 0)], "wrap"), "hue")
    assert np.array_equal(run(mm.opening, image, "hue", border="wrap"), wrapped[2:-2, 2:-2])
    red = run(mm.dilation, image, "hue", border="constant", cval=(255, 0, 0))
    assert (red[0] == (255, 0, 0)).all()
    assert np.array_equal(red[1:-1, 1:-1], run(mm.dilation, image, "hue")[1:-1, 1:-1])


@pytest.mark.parametrize(("operator", "sign"), [(mm.erosion, -1), (mm.dilation, 1)])
class TestWindowRules:
    ELEMENT = mm.Element([[1, 1, 0], [1, 1, 1], [0, 1, 1], [0, 0, 1]])

    def check(self, operator, sign, image, ordering, key):
        expected = naive.pick(image, -sign * self.ELEMENT.offsets, max if sign > 0 else min, key)
        assert np.array_equal(run(operator, image, ordering, self.ELEMENT), expected)

    def test_nearest_color(self, operator, sign, image):
        counts = naive.counts(image)

        def key(offset, color, own, colors):
            return -counts[color], -sign * math.dist(color, own), naive.ties(color)

        self.check(operator, sign, image, o.Majority(ties="nearest-color"), key)

    def test_nearest_pixel(self, operator, sign, image):
        counts = naive.counts(image)

        def key(offset, color, own, colors):
            return -counts[color], -sign * math.hypot(*offset), naive.ties(color)

        self.check(operator, sign, image, o.Majority(ties="nearest-pixel"), key)

    def test_cheng(self, operator, sign, image):
        def key(offset, color, own, colors):
            axis = np.linalg.svd(colors - np.mean(colors, axis=0))[2][0]
            return axis @ color * np.sign(axis.sum())

        self.check(operator, sign, image, o.PrincipalComponent(local=True), key)

    def test_colored_element(self, operator, sign, image, rng):
        references = rng.integers(0, 256, (4, 3, 3))

        def key(offset, color, own, colors):
            place = tuple(np.multiply(offset, -sign) + self.ELEMENT.origin)
            return naive.similarity(references[place].tolist(), color)

        self.check(operator, sign, image, o.Similarity(references), key)


@pytest.mark.parametrize("ordering", GLOBAL, ids=repr)
def test_residues_are_those_of_the_value_map(image, ordering):
    values = ordering.value(image)
    for name in [
        "white_tophat",
        "black_tophat",
        "morphological_gradient",
        "morphological_laplacian",
    ]:
        operator = getattr(mm, name)
        assert np.array_equal(run(operator, image, ordering), operator(values, SQUARE))


def test_residues_of_a_window_rule_are_not_negative(image):
    assert run(mm.white_tophat, image, LOCAL[3]).min() == 0


def test_toggles_work_on_ranks(image):
    ranks, palette = ranks_and_palette(image, o.Luminance())
    mask = ranks % 3 == 0
    for operator, options in [
        (mm.toggle_contrast, {"iterations": 3}),
        (mm.conditional_toggle, {"mask": "edges"}),
        (mm.conditional_toggle, {"mask": mask}),
        (mm.conditional_erosion, {"mask": mask}),
    ]:
        expected = palette[operator(ranks, SQUARE, **options)]
        assert np.array_equal(run(operator, image, "luminance", **options), expected)
    arguments = {"element": SQUARE, "iterations": 1, "ordering": "luminance"}
    assert find_operation("toggle_contrast").reach(arguments) is None


def test_the_noise_mask_leaves_out_empty_channels():
    clean = data.immunohistochemistry()[:40, :40, :2]
    noisy = mm.impulse_noise(clean, 0.2, seed=0, channel_axis=-1)
    result = run(mm.conditional_toggle, noisy, "difference-hsv")
    assert mm.nmse(clean, result) < mm.nmse(clean, noisy) / 10
    padded = run(mm.conditional_toggle, np.dstack([noisy, noisy[..., 0] * 0]), "difference-hsv")
    assert np.array_equal(padded[..., :2], result)


def test_yeh_findings():
    clean = data.astronaut()[:256, 100:356]
    noisy = mm.impulse_noise(clean, 0.4, seed=0, channel_axis=-1)
    errors = [
        mm.nmse(clean, run(mm.alternating_filter, noisy, ordering))
        for ordering in ("difference-rgb", "difference-lab", "lexicographic", "reference")
    ]
    assert max(errors[:2]) < min(errors[2:])
    noisy = mm.impulse_noise(clean, 0.7, seed=0, channel_axis=-1)
    median = mm.vector_median(noisy, SQUARE, channel_axis=-1)
    toggled = run(mm.conditional_toggle, noisy, "difference-hsv")
    assert mm.nmse(clean, toggled) < mm.nmse(clean, median)


@pytest.mark.parametrize(
    ("operator", "ordering", "options", "message"),
    [
        (mm.erosion, "luminance", {"element": mm.paraboloid(2, 3)}, "flat element"),
        (mm.erosion, LOCAL[3], {"element": mm.disk(2)}, "element of shape"),
        (mm.erosion, "hue", {"max_value": 0}, "max_value"),
        (mm.erosion, "hue", {"border": "constant", "cval": (1, 2)}, "cval"),
        (mm.toggle_contrast, LOCAL[0], {}, "each window"),
        (mm.toggle_contrast, "hue", {"border": "constant", "iterations": None}, "iterations"),
    ],
)
def test_what_is_refused(image, operator, ordering, options, message):
    with pytest.raises(ValueError, match=message):
        run(operator, image, ordering, **options)


def ranks_and_palette(image, ordering):
    ranks = ordering.rank(image).astype(np.uint8)
    palette = np.empty((ranks.max() + 1, 3), np.uint8)
    palette[ranks] = image
    return ranks, palette


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("opening_by_reconstruction", [SQUARE]),
        ("closing_by_reconstruction", [SQUARE]),
        ("fill_holes", []),
        ("area_opening", [5]),
        ("directional_closing", [3]),
    ],
)
def test_connected_operators_work_on_ranks(image, name, arguments):
    ranks, palette = ranks_and_palette(image, o.Majority())
    operator = getattr(mm, name)
    result = operator(image, *arguments, channel_axis=-1, ordering="majority")
    assert np.array_equal(result, palette[operator(ranks, *arguments)])
    with pytest.raises(ValueError, match="each window"):
        operator(image, *arguments, channel_axis=-1, ordering=LOCAL[0])


def test_a_marker_shares_the_ranks_of_its_mask_or_selects(image):
    ranks, palette = ranks_and_palette(image, o.Majority())
    options = {"channel_axis": -1, "ordering": "majority"}
    grown = mm.geodesic_dilation(palette[ranks // 2], image, SQUARE, **options)
    assert np.array_equal(grown, palette[mm.geodesic_dilation(ranks // 2, ranks, SQUARE)])
    seeds = ranks == ranks[4, 4]
    expected = palette[mm.reconstruction(seeds, ranks)]
    for marker in (seeds, seeds * np.uint8(255), np.dstack([seeds] * 3)):
        assert np.array_equal(mm.reconstruction(marker, image, **options), expected)
    separate = mm.reconstruction(seeds, image, channel_axis=-1)
    assert np.array_equal(separate[..., 1], mm.reconstruction(seeds, image[..., 1]))
    gray = image[..., 0]
    assert np.array_equal(
        mm.reconstruction(seeds, gray, ordering="luminance"), mm.reconstruction(seeds, gray)
    )


def test_color_and_majority_spectra():
    image = np.full((30, 30, 3), 255, np.uint8)
    image[3:12, 3:12], image[20:23, 20:23] = (255, 0, 0), (0, 0, 102)
    options = {"element": "square", "channel_axis": -1}
    majority = mm.pattern_spectrum(image, ordering="majority", **options)
    assert majority.values.tolist() == [0, 2 * 9, 0, 0, 81]
    assert majority.values.dtype.kind == "i"
    assert majority.settings["ordering"] == {"type": "Majority"}
    saturation = mm.pattern_spectrum(image, ordering="saturation", **options)
    assert saturation.values == pytest.approx([0, 0.4 * 9, 0, 0, 81])
    inside = np.indices((30, 30))[0] < 15
    assert mm.pattern_spectrum(image, ordering="majority", mask=inside, **options).values[1] == 0
    with pytest.raises(ValueError, match="a spectrum needs one order"):
        mm.pattern_spectrum(image, ordering=LOCAL[1], **options)
