"""What every method must do alike."""

from typing import get_args

import numpy as np
import pytest
from scipy import ndimage
from skimage import data

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from napari_morphology.interpolation.comparison import METHODS, mean_overlap, reduce_blocks
from napari_morphology.interpolation.methods import Method
from tests.interpolation.naive_interpolation import blobs, replicated
from tests.strategies import DTYPES

each_method = pytest.mark.parametrize("method", get_args(Method))
each_gray_method = pytest.mark.parametrize("method", METHODS["gray"])


def test_auto_goes_by_the_content(rng):
    mask = blobs(rng, (12, 12)) * 255
    assert np.array_equal(mm.upscale(mask, 3), mm.mmintone(mask, 3))
    assert np.array_equal(mm.upscale(mask // 2 + 1, 3), mm.upscale_bicubic(mask // 2 + 1, 3))
    assert len(np.unique(mm.upscale(mask, 3, treat_as="gray"))) > 2


@each_method
def test_a_mask_of_any_dtype_and_layout_gives_the_same_mask(method, rng):
    mask = blobs(rng, (10, 12)) > 0
    expected = mm.upscale(mask, 2, method)
    assert expected.dtype == bool
    for dtype in ["u1", "i1"] if method == "smooth" else DTYPES:
        image = np.asfortranarray(mask.repeat(2, 1).astype(np.dtype(dtype).newbyteorder()))[:, ::2]
        image.flags.writeable = False
        result = mm.upscale(image, 2, method)
        assert result.dtype == dtype
        assert np.array_equal(result, expected)


@each_gray_method
def test_gray_values_of_any_dtype(method, rng):
    gray = blobs(rng, (10, 12), 4) * 20 + 30
    expected = mm.upscale(gray.astype(float), 2, method)
    for dtype in DTYPES[1:]:
        result = mm.upscale(gray.astype(dtype), 2, method)
        assert result.dtype == dtype
        assert np.allclose(result, expected, atol=0.501)
    for offset in (np.int64(2**53 + 1), np.uint64(2**64 - 201), np.int64(-(2**63))):
        result = mm.upscale(gray.astype(offset.dtype) + offset, 2, method)
        assert np.allclose(result - offset, expected, atol=0.501)


@each_gray_method
def test_extreme_values_do_not_wrap_or_overflow(method):
    limits = [np.iinfo("i8"), np.finfo("f8"), np.finfo("f2")]
    for low, high, dtype in ((each.min, each.max, each.dtype) for each in limits):
        image = np.full((12, 12), low, dtype)
        image[:, 6:] = high
        result = mm.upscale(image, 2, method)
        assert np.isfinite(result).all()
        assert np.array_equal(result > 0, replicated(image, 2) > 0)


@each_method
@pytest.mark.parametrize("shape", [(0, 5), (1, 1), (1, 6), (5, 2)])
def test_empty_tiny_and_constant_images(method, shape):
    for value in (0, 7, np.nan, np.inf)[: 3 if method == "smooth" else 4]:
        image = np.full(shape, value, "f8")
        result = mm.upscale(image, 3, method)
        assert np.array_equal(result, replicated(image, 3), equal_nan=True)


@each_method
def test_a_factor_of_one_gives_a_copy(method, rng):
    image = blobs(rng, (8, 8), 4 if method in METHODS["gray"] else 2)
    result = mm.upscale(image, 1, method)
    assert np.array_equal(result, image)
    assert result.flags.writeable and not np.shares_memory(result, image)


@each_method
def test_missing_pixels_stay_and_do_not_spread(method, rng):
    image = blobs(rng, (12, 12), 4 if method in METHODS["gray"] else 2).astype(float)
    image[rng.random(image.shape) < 0.1] = np.nan
    if method in METHODS["gray"]:
        image[3, 3], image[3, 4] = np.inf, -np.inf
    result = mm.upscale(image, 4, method)
    for test in (np.isnan, np.isposinf, np.isneginf):
        assert np.array_equal(test(result), replicated(test(image), 4))


@each_method
def test_frames_and_threads_are_independent(method, rng):
    stack = blobs(rng, (2, 9, 5, 10, 2)) > 0
    mm.set_threads(2)
    result = mm.upscale(stack, 2, method, axes=(1, 3))
    mm.set_threads(1)
    for t, z, c in np.ndindex(2, 5, 2):
        assert np.array_equal(result[t, :, z, :, c], mm.upscale(stack[t, :, z, :, c], 2, method))


def test_a_planar_method_takes_a_stack_plane_by_plane_unless_told_otherwise():
    stack = np.ones((2, 5, 6), bool)
    assert mm.mmintone(stack, 2).shape == (2, 10, 12)
    assert mm.mmintone(stack, (3, 2, 2)).shape == (6, 10, 12)
    assert mm.upscale_bicubic(stack, 2).shape == mm.upscale_labels(stack, 2).shape == (4, 10, 12)
    assert mm.upscale_labels(stack, (2, 2)).shape == (2, 10, 12)


@each_method
def test_bad_factors_are_refused(method):
    mask = np.eye(100, dtype=bool)
    for factor in (0.5, 0, -2, np.nan, np.inf, (2, 0.9), (), (2, 2, 2), 1e300):
        with pytest.raises(ValueError, match="factor"):
            mm.upscale(mask, factor, method)
    for factor in ("2", None, True, [[2, 2]]):
        with pytest.raises(TypeError, match="factor"):
            mm.upscale(mask, factor, method)
    for factor in (2**16, 2**45):
        with pytest.raises(ValueError, match=r"would need .* of memory"):
            mm.upscale(mask, factor, method)


@pytest.mark.parametrize("method", ["auto", "mmint", "mmintone", "mmintg", "scale2x"])
def test_a_fractional_factor_is_refused_where_it_cannot_work(method):
    with pytest.raises(ValueError, match="factor must be a whole number"):
        mm.upscale(np.eye(4), 2.5, method)


def test_other_refusals():
    with pytest.raises(ValueError, match="twos and threes"):
        mm.upscale_scale2x(np.eye(4), 5)
    with pytest.raises(ValueError, match="same along both"):
        mm.mmintg(np.eye(4), (2, 3))
    with pytest.raises(ValueError, match="works in 2D"):
        mm.upscale_nedi(np.ones((5, 5, 5)), (2, 2, 2))
    with pytest.raises(ValueError, match="method must be one of"):
        mm.upscale(np.eye(4), 2, "cubic")
    with pytest.raises(ValueError, match="channel_axis"):
        mm.upscale(np.ones((5, 5, 3)), 2)


@each_method
def test_progress_can_cancel(method):
    def cancel(done, total):
        calls.append(done)
        if len(calls) == 2:
            raise KeyboardInterrupt

    calls = []
    with pytest.raises(KeyboardInterrupt):
        mm.upscale(np.eye(20, dtype=bool), 2, method, progress=cancel)


def reach_of(name, **arguments):
    operation = find_operation(name)
    defaults = {key: parameter.default for key, parameter in operation.parameters.items()}
    return operation.reach(defaults | arguments)


LOCAL = [
    *({"method": "mmintone", "max_plateau": cap} for cap in (1, 2, 5)),
    {"method": "mmintone", "max_plateau": 2, "multistep": True},
    *({"method": "mmint", "iterations": cap} for cap in (1, 3)),
    {"method": "mmint", "iterations": 2, "multistep": True},
    {"method": "smooth"},
    {"method": "nearest"},
]


@pytest.mark.parametrize("factor", [2, 3, 4])
@pytest.mark.parametrize(
    ("name", "values", "arguments"),
    [
        *(("upscale", 2, arguments) for arguments in LOCAL),
        *(("upscale_labels", 3, arguments) for arguments in LOCAL),
        ("upscale", 2, {"method": "bicubic", "treat_as": "mask", "threshold": 0.5}),
        ("upscale", 4, {"method": "mmintg", "iterations": 2}),
        ("upscale", 3, {"method": "scale2x"}),
        *(
            ("upscale", 5, {"method": method, "treat_as": "gray", "cardinal": False})
            for method in ("auto", "bilinear", "bspline", "sinc", "lanczos", "blackman-harris")
        ),
    ],
)
def test_a_part_with_its_reach_gives_what_the_whole_gives(name, values, arguments, factor, rng):
    reach = reach_of(name, factor=factor, axes=(0, 1), **arguments)
    function = getattr(mm, name)
    for sigma in ((0, 0.5, 0.5), (0, 0.6, 4)):
        image = ndimage.gaussian_filter(rng.random((values, 150, 50)), sigma).argmax(axis=0)
        image = image.astype(np.uint8) * 50
        whole = function(image, factor, **arguments)
        for x in range(reach, 50 - reach, 3):
            part = function(image[:, x - reach : x + reach + 1], factor, **arguments)
            assert np.array_equal(
                part[:, reach * factor :][:, :factor], whole[:, x * factor :][:, :factor]
            )


@pytest.mark.parametrize(
    "arguments",
    [
        {"method": "auto"},
        {"method": "mmint"},
        {"method": "mmintone", "max_plateau": 3, "background": "majority"},
        {"method": "mmintone", "max_plateau": 3, "factor": (2, 2, 2)},
        {"method": "mmintone", "max_plateau": 3, "axes": (0, 1, 2)},
        {"method": "bicubic", "treat_as": "mask"},
        {"method": "bicubic", "treat_as": "gray", "factor": 1.5},
        {"method": "bspline", "treat_as": "gray"},
    ],
)
def test_what_depends_on_the_whole_frame_has_no_reach(arguments):
    assert reach_of("upscale", **{"factor": 2, **arguments}) is None


def test_comparing_a_mask():
    comparison = mm.compare_interpolators(~data.horse(), 3)
    assert comparison.original.shape == comparison.results["mmint"].shape == (327, 399)
    scores = comparison.scores
    assert list(scores) == ["psnr", "overlap"]
    assert scores.psnr[["mmint", "bicubic"]].tolist() == pytest.approx([21.8, 20.3], abs=0.05)
    truth, result = comparison.original, comparison.results["nearest"]
    assert scores.overlap["nearest"] == pytest.approx(
        (truth & result).sum() / (truth | result).sum()
    )


def test_comparing_color():
    image = data.astronaut()[:65, :66]
    comparison = mm.compare_interpolators(image, 2, ["bicubic"], channel_axis=-1)
    small = image[:64].reshape(32, 2, 33, 2, 3).mean(axis=(1, 3)).round().astype(np.uint8)
    assert np.array_equal(comparison.reduced, small)
    expected = mm.psnr(image[:64], mm.upscale(small, 2, channel_axis=-1))
    assert comparison.scores.psnr["bicubic"] == pytest.approx(expected)


def test_labels_are_reduced_by_majority_and_scored_one_by_one():
    labels = np.array([[9, 2, 9, 2, 1, 4], [2, 2, 2, 9, 3, 3]])
    assert reduce_blocks(labels, 2, (0, 1), mean=False).tolist() == [[2, 9, 3]]
    assert mean_overlap(np.array([1, 1, 5, 0]), np.array([1, 5, 5, 5])) == pytest.approx(5 / 12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"factor": 1}, "factor must be at least 2"),
        ({"factor": 9}, "larger than the image"),
        ({"methods": []}, "at least one"),
        ({"methods": ["bicubic"], "treat_as": "labels"}, "methods must be one of"),
    ],
)
def test_comparisons_that_cannot_work(arguments, message):
    with pytest.raises(ValueError, match=message):
        mm.compare_interpolators(np.eye(8), **arguments)


@pytest.mark.parametrize("factor", [0.3 / 0.1, np.float32(0.9) / np.float32(0.3), 0.3 / 0.1 / 3])
def test_a_ratio_of_pixel_sizes_counts_as_its_whole_number(factor):
    mask = np.tri(6, dtype=bool)
    assert factor != round(factor)
    assert np.array_equal(mm.upscale(mask, factor), mm.upscale(mask, round(factor)))


def test_iterations_reach_the_isophote_method(rng):
    image = rng.random((7, 8))
    usual, once = (mm.upscale(image, 2, "isophote", iterations=count) for count in (None, 1))
    assert np.array_equal(usual, mm.upscale_isophote(image, 2))
    assert np.array_equal(once, mm.upscale_isophote(image, 2, iterations=1))
    assert not np.array_equal(once, usual)


def test_a_comparison_shows_its_scores_and_names_its_image(rng):
    image = rng.integers(0, 99, (8, 8))
    first, second = (mm.compare_interpolators(image, 2, "nearest") for _ in range(2))
    assert [first, second].index(second) == 1
    assert repr(first) == f"Comparison(scores={first.scores!r})"
    with pytest.raises(ValueError, match="image must have two values"):
        mm.compare_interpolators(image, treat_as="mask")
