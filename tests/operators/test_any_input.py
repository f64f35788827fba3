"""The input contract, for the non-flat, residue, filter, hit-or-miss and shape operators."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from tests.strategies import DTYPES

SKEWED = mm.Element([[1, 1, 0], [0, 1, 1]])
GRAY = [
    ("opening", {"element": mm.rolling_ball(2, 20)}),
    ("subtract_background", {"radius": 2}),
    ("white_tophat", {"element": SKEWED}),
    ("black_tophat", {"element": mm.disk(30)}),
    ("morphological_gradient", {"element": SKEWED}),
    ("morphological_laplacian", {"element": SKEWED}),
    ("alternating_filter", {"element": SKEWED, "order": "close-open-close"}),
    ("alternating_sequential_filter", {"element": SKEWED, "size": 2}),
    ("toggle_contrast", {"element": SKEWED, "iterations": 2}),
    ("conditional_toggle", {"element": SKEWED, "mask": "edges", "iterations": 2}),
    ("gray_hit_or_miss", {"hit": "corners"}),
    ("gray_hit_or_miss", {"hit": "corners", "method": "ronse"}),
    ("gray_hit_or_miss", {"hit": mm.paraboloid(20, 9), "method": "khosravi-schafer"}),
]
BINARY = [
    ("boundary", {}),
    ("hit_or_miss", {"hit": "junctions"}),
    ("hit_or_miss", {"hit": np.ones((41, 41))}),
    ("thinning", {"iterations": 1}),
    ("thickening", {"iterations": 1}),
    ("skeletonize", {}),
    ("label_skeletonize", {}),
    ("prune", {"length": 2}),
    ("morphological_skeleton", {"element": mm.disk(30)}),
    ("skeleton_subsets", {}),
    ("skeleton_reconstruction", {}),
    ("convex_hull", {}),
    ("label_convex_hull", {"method": "hit-or-miss"}),
]


@pytest.fixture(params=GRAY + BINARY, ids=lambda call: call[0])
def call(request):
    return request.param


def run(call, image, **more):
    name, arguments = call
    return getattr(mm, name)(image, **arguments, **more)


def sample(call, rng, shape):
    gray = any(call is other for other in GRAY)
    return rng.integers(0, 100 if gray else 2, shape).astype("u1")


def test_layout_and_byte_order_do_not_matter(call, rng):
    image = sample(call, rng, (11, 14))
    expected, before = run(call, image), image.copy()
    assert_array_equal(image, before)
    assert expected.flags.writeable
    image.flags.writeable = False
    for variant in image, np.asfortranarray(image), np.repeat(image, 2, axis=1)[:, ::2]:
        assert_array_equal(run(call, variant), expected, strict=True)
    assert_array_equal(run(call, image.astype(">f4")), run(call, image.astype("f4")), strict=True)


@pytest.mark.parametrize("call", BINARY, ids=lambda call: call[0])
def test_masks_of_every_dtype_agree(call, rng):
    mask = sample(call, rng, (11, 14))
    for dtype in DTYPES:
        assert_array_equal(run(call, mask.astype(dtype)), run(call, mask))


def test_frames_are_independent(call, rng):
    stack = sample(call, rng, (2, 7, 1, 9, 2))
    result = run(call, stack, axes=(1, 3), channel_axis=-1)
    assert_array_equal(result[1, :, 0, :, 1], run(call, stack[1, :, 0, :, 1]), strict=True)


@pytest.mark.parametrize("shape", [(0, 5), (1, 1), (5, 6)])
@pytest.mark.parametrize("value", [0, 1, np.nan])
def test_blank_images_give_what_a_stack_of_them_gives(call, shape, value):
    image = np.full(shape, value, "f4")
    result = run(call, image)
    assert_array_equal(run(call, [image, image], axes=(1, 2)), [result, result])
    assert result.shape == shape
    if result.dtype.kind == "f":
        assert_array_equal(np.isnan(result), np.isnan(image))


@pytest.mark.parametrize("call", GRAY, ids=lambda call: call[0])
def test_infinities_make_no_missing_pixels(call, rng):
    image = rng.choice([-np.inf, np.inf, np.inf, 0, 1, np.nan], (11, 14)).astype("f4")
    assert_array_equal(np.isnan(run(call, image)), np.isnan(image))


def test_a_crop_with_the_declared_reach_gives_the_same(call, rng):
    operation = find_operation(call[0])
    defaults = {name: parameter.default for name, parameter in operation.parameters.items()}
    reach = operation.reach(defaults | call[1])
    if reach is None:
        return
    image = sample(call, rng, tuple(np.broadcast_to(reach, 2) * 2 + 20))
    inside = tuple(slice(far, far + 12) for far in np.broadcast_to(reach, 2))
    assert_array_equal(run(call, image[4:-4, 4:-4])[inside], run(call, image)[4:, 4:][inside])


def test_it_can_be_canceled(call, rng):
    counts = []

    def cancel(done, _total):
        counts.append(done)
        if len(counts) > 1:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        run(call, sample(call, rng, (11, 14)), progress=cancel)
    assert counts[-1] < 1000
