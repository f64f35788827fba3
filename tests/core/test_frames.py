import numpy as np
import pytest
from numpy.testing import assert_array_equal

from napari_morphology.core.frames import map_frames
from napari_morphology.core.space import resolve_space


@pytest.mark.parametrize("frames", [1, 2, 11])
@pytest.mark.parametrize("channel_axis", [0, 1, 3])
def test_vector_frames_may_change_or_lose_their_channels(frames, channel_axis, rng):
    gray = rng.random((frames, 5, 6))
    image = np.moveaxis(rng.random((frames, 5, 6, 2)), -1, channel_axis)
    space = resolve_space(image.shape, 2, channel_axis=channel_axis)
    summed = map_frames(lambda f, g: f.sum(-1) + g, image, gray, space=space, vector=True)
    assert_array_equal(summed, image.sum(channel_axis) + gray)
    first = map_frames(lambda f: f[..., :1], image, space=space, vector=True)
    assert_array_equal(first, image.take([0], channel_axis))
    marginal = map_frames(np.add, image, gray, space=space)
    assert_array_equal(marginal, image + np.expand_dims(gray, channel_axis))


def test_frames_may_change_shape(rng):
    image = rng.random((5, 2, 6))
    space = resolve_space(image.shape, axes=(2, 0))
    assert_array_equal(map_frames(lambda f: f.repeat(2, 0), image, space=space), image.repeat(2, 2))


def test_frames_are_what_kernels_need():
    image = np.ones((2, 5, 6), ">f2", order="F")
    frames = []
    map_frames(lambda f: frames.append(f) or f, image, space=resolve_space(image.shape, 2))
    assert len(frames) == 2
    assert all(f.dtype == "f4" and f.flags.c_contiguous and not f.flags.writeable for f in frames)


def test_default_axes():
    assert resolve_space((5, 6, 7)).axes == (0, 1, 2)
    assert resolve_space((5, 6, 7), spacing=(1, 2)).axes == (1, 2)
    assert resolve_space((5, 6, 7, 2), channel_axis=-1, spacing=0.5).spacing == (0.5,) * 3
    with pytest.raises(ValueError, match="Say which axes"):
        resolve_space((5, 6, 7, 8))
