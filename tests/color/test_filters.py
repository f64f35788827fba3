"""Quantization, noise, measures, the vector median, peer groups and template matching."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial.distance import cdist
from skimage import data, metrics

import napari_morphology as mm
from napari_morphology.color.clustering import nearest
from napari_morphology.core.catalog import find_operation
from tests.color import naive_color as naive
from tests.strategies import DTYPES, random_image

SQUARE = mm.box((3, 3))
METHODS = ["median-cut", "popularity", "uniform", "peer-group"]
COLOR = {"channel_axis": -1}


@pytest.fixture
def image(rng):
    return rng.integers(0, 256, (9, 10, 3), np.uint8)


@pytest.fixture(scope="module")
def photograph():
    return data.astronaut()[::4, ::4]


def test_vector_median_sums_plain_distances(image):
    def key(offset, color, own, colors):
        return math.fsum(math.dist(color, other) for other in colors)

    expected = naive.pick(image, SQUARE.offsets, min, key)
    assert np.array_equal(mm.vector_median(image, SQUARE, **COLOR), expected)


def test_vector_median_of_gray_is_the_median(rng):
    volume = rng.integers(0, 4096, (5, 6, 7), np.uint16)
    expected = ndimage.median_filter(volume, 3, mode="mirror")
    assert np.array_equal(mm.vector_median(volume, mm.box((3, 3, 3)), border="mirror"), expected)


@pytest.mark.parametrize(("width", "jump"), [(3, 20), (5, 5), (4, 1000)])
def test_peer_group_filter(rng, width, jump):
    image = rng.random((8, 9, 3)) * 255
    result = mm.peer_group_filter(image, mm.box((width, width)), jump=jump, max_value=255, **COLOR)
    assert result == pytest.approx(naive.peer_group_filter(image, width, jump))


def test_peer_group_filter_removes_specks_and_keeps_edges():
    clean = np.zeros((12, 12, 3), np.uint8)
    clean[:, 6:] = (200, 30, 90)
    noisy = clean.copy()
    noisy[3, 2] = noisy[8, 9] = (0, 255, 0)
    assert np.array_equal(mm.peer_group_filter(noisy, mm.box((5, 5)), **COLOR), clean)


def test_nearest_centers(rng):
    colors, centers = rng.random((500, 4)), rng.random((40, 4))
    assert np.array_equal(nearest(colors, centers), cdist(colors, centers).argmin(axis=1))


@pytest.mark.parametrize("method", METHODS)
def test_more_colors_come_closer(photograph, method):
    results = [mm.quantize(photograph, colors, method=method, **COLOR) for colors in (1, 8, 64)]
    counts = [len(naive.colors_of(result)) for result in results]
    assert counts == [1, 8, 64] or (method == "uniform" and counts[0] < counts[1] <= 8 < counts[2])
    errors = [mm.nmse(photograph, result) for result in results]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < (0.5 if method in ("median-cut", "peer-group") else 10)


def test_quantizers_by_example():
    gray = np.array([[0, 0, 0, 10, 127, 128, 250, 250, 255, 255]], np.uint8)
    assert mm.quantize(gray, 2, method="uniform").tolist() == [[64] * 5 + [192] * 5]
    assert mm.quantize(gray, 2, method="popularity").tolist() == [[0] * 4 + [250] * 6]
    assert mm.quantize(gray, 2).tolist() == [[27] * 5 + [228] * 5]
    assert np.array_equal(mm.quantize(gray, 6), gray)


def test_a_rougher_image_gets_more_colors(photograph):
    counts = [
        len(naive.colors_of(mm.quantize(image, None, method="peer-group", **COLOR)))
        for image in (photograph // 4, photograph)
    ]
    assert 2 <= counts[0] < counts[1] / 2
    with pytest.raises(ValueError, match="colors must be a number"):
        mm.quantize(photograph, None, **COLOR)


@pytest.mark.parametrize(
    ("affects", "channels_hit"),
    [("one-channel", [0.6, 0.4, 0, 0]), ("pixel", [0.6, 0, 0, 0.4]),
     ("each-channel", [0.216, 0.432, 0.288, 0.064])],
)  # fmt: skip
def test_impulse_noise(affects, channels_hit):
    clean = np.full((150, 150, 4), 3000, np.uint16)
    add = partial(mm.impulse_noise, clean, 0.4, affects=affects, alpha=True, **COLOR)
    noisy = add(seed=1)
    assert np.array_equal(noisy, add(seed=1))
    assert not np.array_equal(noisy, add(seed=2))
    assert np.unique(noisy).tolist() == [0, 3000, 4095]
    assert (noisy[..., 3] == 3000).all()
    assert (noisy == 0).mean() == pytest.approx((noisy == 4095).mean(), rel=0.08)
    shares = np.bincount((noisy != clean).sum(axis=-1).ravel(), minlength=4) / 150**2
    assert shares == pytest.approx(channels_hit, abs=0.015)


def test_gaussian_noise():
    noisy = mm.gaussian_noise(np.full((200, 200), 100, np.uint8), 10, seed=0)
    assert (noisy.mean(), noisy.std()) == pytest.approx((100, 10), abs=0.2)
    assert mm.gaussian_noise(np.zeros((50, 50), np.uint8), 10, seed=0).max() < 60


def test_measures(image):
    other = image[::-1]
    assert mm.psnr(image, other) == pytest.approx(metrics.peak_signal_noise_ratio(image, other))
    assert mm.nmse(image, other) == pytest.approx(
        100 * metrics.normalized_root_mse(image, other) ** 2
    )
    assert (mm.nmse(image, image), mm.psnr(image, image)) == (0, math.inf)
    assert mm.nmse([2, np.nan, 1], [1, 5, np.nan]) == 25
    assert mm.psnr(np.array([4000], ">u2"), [3999]) == pytest.approx(20 * math.log10(4095))
    assert math.isnan(mm.nmse(image[:0], image[:0]))
    mixed = mm.erosion(image, SQUARE, **COLOR)
    assert mm.count_false_colors(image, mixed) == len(
        naive.colors_of(mixed) - naive.colors_of(image)
    )
    with pytest.raises(ValueError, match="shape"):
        mm.psnr(image, image[1:])


@pytest.mark.parametrize("space", ["rgb", "lab"])
def test_template_similarity(rng, image, space):
    template = rng.integers(0, 256, (2, 3, 3)).astype(float)
    template[0, 1] = np.nan
    offsets = np.argwhere(~np.isnan(template[..., 0])) - 1
    expected = np.empty(image.shape[:2])
    for index, _, window in naive.windows(image, offsets):
        pairs = [(template[dy + 1, dx + 1].astype(int).tolist(), c) for (dy, dx), c in window]
        expected[index] = min(naive.similarity(*pair, space) for pair in pairs)
    scores = mm.template_similarity(image, template, space=space, **COLOR)
    assert scores == pytest.approx(expected, abs=1e-4)
    found = mm.similarity_hit_or_miss(image, template, 0.45, space=space, **COLOR)
    assert found.any()
    assert np.array_equal(found, scores >= 0.45)
    arguments = {"template": template, **COLOR}
    assert find_operation("similarity_hit_or_miss").reach(arguments) == [1, 1]


@pytest.mark.parametrize("space", ["rgb", "lab"])
def test_a_template_is_found_exactly_and_through_noise(photograph, space):
    stack = np.stack([photograph, np.roll(photograph, 7, axis=1)])
    find = partial(mm.find_template, template=photograph[20:35, 50:65], space=space, **COLOR)
    assert find(stack).tolist() == [[0, 27, 57], [1, 27, 64]]
    assert find(photograph[20:35, 50:65]).tolist() == [[7, 7]]
    assert not len(find(photograph[21:]))
    assert find(photograph[21:], cut_by_frame=True).tolist() == [[6, 57]]
    noisy = mm.gaussian_noise(stack, 2, seed=0, **COLOR)
    assert find(noisy).shape == (0, 3)
    assert find(noisy, threshold=0.7).tolist() == [[0, 27, 57], [1, 27, 64]]


def test_a_template_brighter_than_the_image_does_not_match_its_white():
    dim = np.array([[0, 7, 3, 1]], np.uint16)
    assert not mm.similarity_hit_or_miss(dim, [[4000]]).any()
    assert mm.similarity_hit_or_miss(dim > 3, [[255]]).tolist() == [[False, True, False, False]]


def test_on_a_mask_it_is_the_binary_transform(rng):
    mask = rng.random((20, 20)) < 0.5
    template = np.array([[0, 0, np.nan], [np.nan, 1, 1], [np.nan, 1, np.nan]])
    expected = ndimage.binary_hit_or_miss(np.pad(mask, 1), template == 1, template == 0)
    found = mm.similarity_hit_or_miss(mask, template, border="constant")
    assert np.array_equal(found, expected[1:-1, 1:-1])


@pytest.mark.parametrize(
    "template", [np.zeros((3, 3, 2)), np.zeros(3), np.full((3, 3, 3), np.nan), "cell"]
)
def test_wrong_templates(image, template):
    with pytest.raises((ValueError, TypeError), match="template"):
        mm.similarity_hit_or_miss(image, template, **COLOR)


SAME_DTYPE = [
    partial(mm.vector_median, element=mm.box((15, 2))),
    partial(mm.peer_group_filter, element=mm.box((15, 2))),
    *(partial(mm.quantize, colors=3, method=method) for method in METHODS),
    partial(mm.impulse_noise, probability=0.5, seed=0),
    partial(mm.gaussian_noise, sigma=1, seed=0),
    partial(mm.adjust_gamma, gamma=2),
]


@pytest.mark.parametrize("function", SAME_DTYPE)
def test_odd_images(rng, function):
    for dtype in DTYPES:
        image = random_image(rng, (2, 5, 6, 3), dtype)
        if image.dtype.kind == "f":
            image[0, 0, :3, 0] = np.nan, np.inf, -np.inf
        expected = function(image, **COLOR)
        assert (expected.shape, expected.dtype) == (image.shape, image.dtype)
        assert np.array_equal(expected == expected, image == image)
        awkward = np.asfortranarray(image.astype(image.dtype.newbyteorder(">")))
        awkward.flags.writeable = False
        assert np.array_equal(function(awkward, **COLOR), expected, equal_nan=True)
    for odd in (np.zeros((0, 4, 3)), np.ones((1, 1, 3)), np.full((2, 2, 3), np.nan)):
        assert np.array_equal(np.isnan(function(odd, **COLOR)), np.isnan(odd))


def test_one_thread_equals_many(photograph):
    def results(threads):
        mm.set_threads(threads)
        return [
            mm.vector_median(photograph, SQUARE, **COLOR),
            mm.quantize(photograph, method="peer-group", **COLOR),
            mm.opening(photograph, SQUARE, ordering="difference-lab", **COLOR),
        ]

    assert np.array_equal(results(1), results(3))


def test_ordering_map_and_take_channel(image):
    planes = np.moveaxis(image, -1, 0)
    assert np.array_equal(
        mm.ordering_map(planes, "difference-hsv", channel_axis=0) < 1, planes.max(0) < 255
    )
    assert np.array_equal(mm.ordering_map(image, "lexicographic", **COLOR), image[..., 1])
    assert np.array_equal(mm.take_channel(planes, 2, channel_axis=0), image[..., 2])
    with pytest.raises(ValueError, match="channel must be at most 2"):
        mm.take_channel(image, 3, **COLOR)
