"""Global operations on frames that do not fit in memory."""

import dask.array as da
import numpy as np
import pytest

import napari_morphology as mm
from tests.chunked.images import assert_same, colors, gray, lazy, mask, with_gaps

pytestmark = pytest.mark.usefixtures("no_frame_fits")

IMAGES = {
    "gray": (gray(), {}),
    "mask": (mask(0, (30, 40)), {"connectivity": 1}),
    "gaps": (with_gaps(), {}),
    "signed frames": (np.stack([gray(), gray(1) // 3]).astype(">i2") - 900, {"axes": (2, 1)}),
    "volume": (gray(0, (6, 9, 11)), {"connectivity": 2}),
}


@pytest.mark.parametrize("kind", IMAGES)
@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (mm.fill_holes, {}),
        (mm.clear_border, {}),
        (mm.clear_border, {"end_planes": False}),
        (mm.regional_minima, {}),
        (mm.h_maxima, {"h": 30}),
        (mm.h_minima, {"h": 250, "extended": True}),
    ],
)
def test_tiles_give_the_result_in_memory(function, arguments, kind):
    image, options = IMAGES[kind]
    result = function(lazy(image, 9), **arguments, **options)
    assert result.npartitions > 4
    assert_same(result, function(image, **arguments, **options))


@pytest.mark.parametrize("function", [mm.opening_by_reconstruction, mm.closing_by_reconstruction])
def test_filters_by_reconstruction(function):
    assert_same(function(lazy(gray(), 9), mm.disk(1)), function(gray(), mm.disk(1)))


@pytest.mark.parametrize("method", ["dilation", "erosion"])
@pytest.mark.parametrize(
    ("marker", "under", "options"),
    [
        (gray(1), gray(), {}),
        (mask(), gray(), {}),
        (gray(1), with_gaps(), {"connectivity": 1}),
        (mask(), colors(), {"channel_axis": -1}),
    ],
)
def test_reconstruction(marker, under, options, method):
    result = mm.reconstruction(marker, lazy(under, 9), method, **options)
    assert_same(result, mm.reconstruction(marker, under, method, **options))


def test_a_path_may_wind_through_every_tile_many_times():
    path = np.zeros((21, 36), bool)
    path[::2] = path[1::4, -1] = path[3::4, 0] = True
    start = np.zeros_like(path)
    start[0, 0] = True
    assert_same(mm.reconstruction(lazy(start, (7, 12)), lazy(path, (7, 12))), path)


def test_a_diagonal_passes_the_corner_of_four_tiles():
    line = np.eye(30, dtype=bool)
    result = mm.reconstruction(line & (np.arange(30) == 0), lazy(line, 10))
    assert_same(result, line)


@pytest.mark.parametrize("image", [np.stack([gray(), gray(1) // 9]), with_gaps()])
def test_each_frame_has_one_otsu_threshold(image):
    result = mm.threshold(lazy(image), axes=(-2, -1))
    assert result.npartitions > 4
    assert_same(result, mm.threshold(image, axes=(-2, -1)))


@pytest.mark.parametrize("level", [None, 40])
def test_the_channels_give_one_mask(level):
    image = np.stack([gray(seed) for seed in range(3)], axis=-1)
    options = {"color": "luminance", "channel_axis": -1}
    assert_same(mm.threshold(lazy(image), level, **options), mm.threshold(image, level, **options))


def _unreadable(shape):
    def fail(block):
        raise AssertionError("The image was read.")

    return da.zeros(shape, dtype="u2", chunks=2000).map_blocks(fail, meta=np.empty(0, "u2"))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda image: mm.label(image), r"whole frame.*16 TB.*plane by plane"),
        (lambda image: mm.area_opening(image, 9), "crop the image"),
        (lambda image: mm.thinning(image), "set iterations"),
        (lambda image: mm.gaussian_noise(image, 1), r"whole image.*16 TB"),
        (lambda image: mm.upscale_nearest(image, 1.5), "whole frame"),
    ],
)
def test_the_rest_is_refused_before_anything_is_read(call, advice):
    with pytest.raises(ValueError, match=advice):
        call(_unreadable((20_000,) * 3))
