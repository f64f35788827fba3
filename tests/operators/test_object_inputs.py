"""The input contract, for every geodesic, attribute and label operator."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from tests.operators import naive_objects as twin
from tests.strategies import DTYPES

BOX = mm.box((3, 3))


def mirrored(image):
    return image[..., ::-1]


# From an image to each operation's positional arguments.
FLAT = {
    **dict.fromkeys(["fill_holes"], lambda a: (a,)),
    **dict.fromkeys(["reconstruction"], lambda a: (mirrored(a), a)),
    **dict.fromkeys(
        ["geodesic_dilation", "geodesic_erosion", "geodesic_opening", "geodesic_closing"],
        lambda a: (mirrored(a), a, BOX),
    ),
    **{f"{kind}_by_reconstruction": lambda a: (a, BOX) for kind in ("opening", "closing")},
    **{
        f"{size}_{kind}": lambda a: (a, 4)
        for size in ("area", "diameter", "path", "directional")
        for kind in ("opening", "closing")
    },
}
OTHERS = {
    **dict.fromkeys(
        ["clear_border", "regional_maxima", "regional_minima", "watershed", "split_objects"],
        lambda a: (a,),
    ),
    **{f"label_{n}": lambda a: (a,) for n in ("fill_holes", "clear_border", "distance_transform")},
    **{
        f"label_{name}": lambda a: (a, 2)
        for name in ("erosion", "dilation", "opening", "closing", "size_filter")
    },
    **dict.fromkeys(["h_maxima", "h_minima"], lambda a: (a, 1)),
    **dict.fromkeys(["label", "distance_transform"], lambda a: (a > 0,)),
    "impose_minima": lambda a: (a, mirrored(a) > 0),
    "geodesic_distance": lambda a: (mirrored(a) > 0, a > 0),
    "label_reconstruction": lambda a: (mirrored(a), a),
    "fill_from_points": lambda a: (a > 0, []),
}
CALLS = FLAT | OTHERS
WITHOUT_ELEMENT = [name for name in FLAT if name.startswith(("fill", "rec", "area", "dia", "path"))]


def call(name, image, **options):
    return getattr(mm, name)(*CALLS[name](image), **options)


@pytest.fixture
def image(rng):
    return twin.random_labels(rng, (14, 70)) % 5


@pytest.mark.parametrize("dtype", DTYPES[1:])
def test_flat_operators_keep_every_dtype_and_every_bit(dtype, image):
    if np.dtype(dtype).kind == "f":
        table = np.array([-np.inf, -1.5, 0, 1e-4, np.inf], dtype)
    else:
        low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
        table = np.array([low, low + 1, high - 2, high - 1, high], dtype)
    image[::3, ::5], image[4:9, 30:36] = 4, 1
    # Flat erosion has its own test of every dtype, and each costs a compilation.
    for name in FLAT if dtype in ("u1", "f2", "f4") else WITHOUT_ELEMENT:
        assert_array_equal(call(name, table[image]), table[call(name, image)], name, strict=True)


@pytest.mark.parametrize("dtype", DTYPES)
def test_the_other_operators_take_every_dtype(dtype, image):
    image = image.astype(dtype)
    for name in CALLS if dtype == "?" else OTHERS:
        if name != "impose_minima":
            expected = call(name, image.astype("u1"))
            assert_array_equal(call(name, image), expected, name)
    assert_array_equal(mm.regional_minima(call("impose_minima", image)), mirrored(image) > 0)


@pytest.mark.parametrize("name", CALLS)
def test_memory_layouts(name, image):
    image = image.astype("u2") * 255
    expected = call(name, image)
    for variant in image.astype(">u2"), np.asfortranarray(image), np.repeat(image, 2, 1)[:, ::2]:
        variant.flags.writeable = False
        result = call(name, variant)
        assert_array_equal(result, expected, strict=True)
        assert result.flags.writeable and not np.shares_memory(result, variant)
        assert_array_equal(variant, image)


@pytest.mark.parametrize("name", CALLS)
def test_degenerate_images(name):
    assert call(name, np.zeros((0, 5), "u1")).shape == (0, 5)
    for shape in (1, 1), (1, 9), (9, 1), (6, 6):
        for value in np.uint8(0), np.uint8(255), np.float32(3), np.float32("nan"):
            image = np.full(shape, value)
            result = call(name, image)
            if name in FLAT:
                assert_array_equal(result, image, strict=True)
            else:
                assert result.shape == shape
                assert len(np.unique(result)) == 1


@pytest.mark.parametrize("name", CALLS)
def test_frames_and_channels_are_independent(name, rng):
    stack = twin.random_labels(rng, (2, 4, 9, 12, 2))
    result = call(name, stack.swapaxes(-1, -2), axes=(2, 4), channel_axis=3)
    for t, z, c in (0, 0, 0), (1, 3, 1):
        frame = stack[t, z, :, :, c]
        if len(np.unique(frame)) > 2:
            assert_array_equal(result[t, z, :, c], call(name, frame))


@pytest.mark.parametrize("name", CALLS)
def test_progress_rises_and_cancels(name, image):
    seen = []
    call(name, image, progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen) and seen[-1] == 1

    def cancel(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call(name, image, progress=cancel)


@pytest.mark.parametrize("name", CALLS)
def test_a_declared_reach_is_enough(name, rng):
    operation = find_operation(name)
    for _ in range(5):
        image = twin.random_labels(rng, (40, 41))
        arguments = {key: parameter.default for key, parameter in operation.parameters.items()}
        arguments |= dict(zip(operation.parameters, CALLS[name](image), strict=False))
        reach = operation.reach(arguments)
        if reach is None:
            return
        margin = int(np.max(reach))
        part = operation.function(
            **{
                k: v[20 - margin :] if isinstance(v, np.ndarray) else v
                for k, v in arguments.items()
            }
        )
        assert_array_equal(part[margin:], call(name, image)[20:])


@pytest.mark.parametrize("name", ["reconstruction", "area_opening", "label_opening", "label"])
def test_threads_do_not_change_the_result(name, rng):
    image = np.kron(twin.random_labels(rng, (100, 90)), np.ones((9, 9), "u1"))
    mm.set_threads(1)
    expected = call(name, image)
    mm.set_threads(3)
    assert_array_equal(call(name, image), expected)
