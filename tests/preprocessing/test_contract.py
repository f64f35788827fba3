"""What every preprocessing operation must survive."""

import numpy as np
import pytest

import napari_morphology as mm
from napari_morphology.core import threads
from napari_morphology.core.catalog import find_operation
from tests.strategies import DTYPES, random_image

CALLS = [
    ("stretch_contrast", {}),
    ("equalize_histogram", {}),
    ("equalize_histogram", {"radius": 2, "max_value": 1}),
    ("threshold", {}),
    ("threshold", {"level": 0.5, "polarity": "dark"}),
    ("to_gray", {}),
    ("arithmetic", {"constant": 3, "output": "clip"}),
    ("arithmetic", {"operator": "divide", "constant": 0.3}),
    ("math_function", {"function": "exp"}),
    ("invert", {"max_value": 1}),
    ("convolve", {"kernel": "1 2 3 4; 5 6 7 8"}),
    ("convolve", {"kernel": "1 -2; 3 4; 5 6", "method": "fft", "border": "mirror"}),
    *[("gaussian_filter", {"sigma": 1.2, "method": m}) for m in ("sampled", "repeated-uniform")],
    *[("gaussian_filter", {"sigma": 1.2, "method": m}) for m in ("fourier", "recursive")],
    ("mean_filter", {"radius": 2, "weights": "triangular"}),
    ("mean_filter", {"radius": 4, "shape": "round", "weights": "triangular"}),
    ("median_filter", {"element": mm.disk(2)}),
    ("kuwahara_filter", {"radius": 2}),
    ("wiener_filter", {"radius": 2}),
    ("wiener_filter", {"radius": 2, "noise": 50, "border": "nearest"}),
    *[("derivative", {"method": m}) for m in ("sobel", "forward", "designed", "gaussian")],
    *[("laplacian", {"method": m}) for m in ("gaussian", "fourier", "designed")],
    ("sdgd", {}),
    ("pseudocolor", {}),
    ("pseudocolor", {"levels": "0, 9"}),
    ("pseudocolor", {"method": "phase"}),
    ("composite", {}),
    ("approximation_pyramid", {}),
    ("residual_pyramid", {}),
    ("subband_decomposition", {}),
    ("haar_transform", {}),
]
REFUSALS = ("is empty", "NaN or infinite")

each_call = pytest.mark.parametrize(("name", "arguments"), CALLS, ids=[name for name, _ in CALLS])


def run(name, image, arguments, **options):
    operation = find_operation(name)
    known = {key: value for key, value in options.items() if key in operation.parameters}
    result = operation.function(image, **arguments, **known)
    return result.parts[min(1, len(result.parts) - 1)] if hasattr(result, "parts") else result


def may_refuse(name):
    return name in ("residual_pyramid", "subband_decomposition", "haar_transform")


@each_call
def test_every_dtype_in_any_layout(rng, name, arguments):
    for dtype in DTYPES:
        image = random_image(rng, (7, 9), dtype)
        if dtype in ("u8", "i8") and may_refuse(name):
            image >>= 30
        odd = np.asfortranarray(image.repeat(2, 1), image.dtype.newbyteorder())[:, ::2]
        odd.flags.writeable = False
        before = image.copy()
        result = run(name, image, arguments)
        np.testing.assert_array_equal(run(name, odd, arguments), result, strict=True)
        np.testing.assert_array_equal(image, before)
        assert not np.shares_memory(result, image) and result.flags.writeable


@each_call
@pytest.mark.parametrize("fill", [0, np.nan, np.inf, -1.7e308])
def test_degenerate_images(name, arguments, fill):
    for shape in [(0, 5), (1, 1), (5, 6)]:
        image = np.full(shape, fill, float)
        mixed = np.where(np.indices(shape).sum(0) % 3, image, 1.7e308)
        for each in (image, mixed):
            try:
                result = run(name, each, arguments)
            except ValueError as error:
                assert may_refuse(name)
                assert any(reason in str(error) for reason in REFUSALS)
                continue
            if find_operation(name).gives.name != "OTHER":
                assert result.shape[:2] == shape
                assert result.dtype.kind != "f" or np.isnan(result[np.isnan(each)]).all()


@each_call
def test_frames_of_a_5d_stack_are_independent(rng, name, arguments):
    stack = random_image(rng, (2, 1, 2, 6, 7))
    result = run(name, stack, arguments, axes=(3, 4))
    np.testing.assert_array_equal(result[1, 0, 1], run(name, stack[1, 0, 1], arguments))


@each_call
def test_the_declared_reach_is_enough(rng, name, arguments):
    operation = find_operation(name)
    defaults = {key: parameter.default for key, parameter in operation.parameters.items()}
    reach = operation.reach(defaults | arguments)
    if reach is None:
        return
    image = random_image(rng, (40, 40), "f8")
    image[rng.random(image.shape) < 0.05] = np.nan
    y, x = np.broadcast_to(reach, 2)
    part = run(name, image[15 - y : 20 + y, 15 - x : 20 + x], arguments)[y : y + 5, x : x + 5]
    np.testing.assert_allclose(part, run(name, image, arguments)[15:20, 15:20], atol=1e-9)


@each_call
def test_threads_change_nothing_and_progress_can_cancel(rng, monkeypatch, name, arguments):
    monkeypatch.setattr(threads, "_SMALLEST_BAND", 1)
    image, seen = random_image(rng, (33, 35), "f8"), []
    mm.set_threads(1)
    alone = run(name, image, arguments)
    mm.set_threads(3)
    together = run(name, image, arguments, progress=lambda done, _: seen.append(done))
    np.testing.assert_array_equal(together, alone)
    assert len(seen) > 1 and seen == sorted(seen)
    with pytest.raises(ZeroDivisionError):
        run(name, image, arguments, progress=lambda done, _: 1 / (1000 - done))
