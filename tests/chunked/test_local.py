import threading

import dask
import dask.array as da
import numpy as np
import pytest
import zarr
from napari.layers._multiscale_data import MultiScaleData

import napari_morphology as mm
from napari_morphology.chunked.mapping import each_tile
from napari_morphology.chunked.sources import store_of
from napari_morphology.chunked.tiling import TILE_SETTING, Tiling
from napari_morphology.color.names import NAMES
from napari_morphology.core.threads import parallel_map
from tests.chunked.images import assert_same, colors, gray, labels, lazy, mask, with_gaps

ELL = mm.Element([[1, 0, 0, 0], [1, 0, 0, 0], [1, 1, 1, 1]], origin=(2, 0))


def stored(array, chunks=4):
    return zarr.array(array, chunks=(chunks,) * array.ndim)


def test_chunks_smaller_than_the_reach():
    image = gray()[:22, :22]
    assert_same(mm.opening(lazy(image, 10), mm.disk(3)), mm.opening(image, mm.disk(3)))
    with dask.config.set({TILE_SETTING: 9}):
        result = mm.opening(lazy(image, 10), mm.disk(3))
    assert max(result.chunksize) < 6
    assert_same(result, mm.opening(image, mm.disk(3)))


@pytest.mark.parametrize("source", [lazy, lambda image: stored(image, 9)])
@pytest.mark.parametrize("border", ["ignore", "constant", "reflect", "mirror", "nearest", "wrap"])
def test_every_border(border, source):
    for run in (
        lambda x: mm.alternating_filter(x, ELL, border=border, cval=500),
        lambda x: mm.white_tophat(x, mm.box((41, 2)), border=border, cval=500),
        lambda x: mm.toggle_contrast(x, mm.disk(1), iterations=3, border=border),
        lambda x: mm.gaussian_filter(x, 0.9, border=border, cval=3),
    ):
        assert_same(run(source(gray())), run(gray()))


@pytest.mark.parametrize("ordering", NAMES)
def test_an_ordering_is_fitted_to_the_whole_image(ordering):
    def run(image):
        return mm.opening(image, mm.disk(1), channel_axis=-1, ordering=ordering)

    assert_same(run(lazy(colors(), (9, 9, 1))), run(colors()))


FLOATS = with_gaps().astype(np.float64) / 3
DIM = np.where(gray() > 50, gray(), gray() % 2 * 5).astype(np.uint16)
OPAQUE = np.dstack([colors() // 16, np.where(mask(), 4095, 9)]).astype(np.uint16)
OPAQUE[:14, :14, 3] = 300
RGB = {"channel_axis": -1}
CASES = {
    "white level": (colors(), lambda x: mm.adjust_gamma(x, 2, **RGB)),
    "white level of floats": (with_gaps(), mm.invert),
    "white level of opacity": (OPAQUE, lambda x: mm.convert_color(x, "rgb", "hsv")),
    "channels first": (
        np.moveaxis(colors(), -1, 0),
        lambda x: mm.white_tophat(x, ELL, channel_axis=0, ordering="hue"),
    ),
    "channels to RGB": (np.moveaxis(colors(), -1, 0), lambda x: mm.composite(x, channel_axis=0)),
    "more channels": (colors(), lambda x: mm.convert_color(x, "rgb", "cmyk")),
    "mask for all channels": (colors(), lambda x: mm.conditional_dilation(x, ELL, mask(), **RGB)),
    "ordered marker": (
        colors(),
        lambda x: mm.geodesic_erosion(mask(), x, ELL, ordering="luminance", **RGB),
    ),
    "bool marker": (gray(), lambda x: mm.geodesic_dilation(mask(), x, ELL, iterations=2)),
    "0/1 marker": (mask() * np.uint8(255), lambda x: mm.geodesic_erosion(mask(1) * 1, x, ELL)),
    "dim marker": (DIM, lambda x: mm.geodesic_dilation(DIM // 4, x, ELL)),
    "gray that looks like a mask": (DIM, lambda x: mm.upscale(x, 2)),
    "mask with a threshold": (
        mask() * np.uint8(9),
        lambda x: mm.upscale(x, 2, "lanczos", threshold=0.4),
    ),
    "capped mmINTone": (mask(), lambda x: mm.upscale(x, 4, max_plateau=2, multistep=True)),
    "unequal factors": (gray(), lambda x: mm.upscale_bilinear(x, (1, 4))),
    "heights": (gray(), lambda x: mm.closing(x, mm.paraboloid(2, 90), overflow="rescale")),
    "spacing": (labels(), lambda x: mm.label_dilation(x, 1.5, spacing=(1, 0.4))),
    "labels by an element": (labels(), lambda x: mm.label_closing(x, element=ELL)),
    "volume": (gray(0, (9, 8, 11)), lambda x: mm.black_tophat(x, mm.ball(1))),
    "time first": (gray(0, (2, 5, 6, 7)), lambda x: mm.median_filter(x, ELL, axes=(3, 1))),
    "line": (gray().ravel(), lambda x: mm.dilation(x, np.ones(31))),
    "big-endian": (gray().astype(">u2"), lambda x: mm.erosion(x, ELL)),
    "missing pixels": (with_gaps(), lambda x: mm.morphological_gradient(x, ELL)),
    "mean with gaps": (FLOATS, lambda x: mm.mean_filter(x, 2)),
    "round mean": (gray(), lambda x: mm.mean_filter(x, 5, shape="round")),
    "round mean of floats": (FLOATS, lambda x: mm.mean_filter(x, 5, shape="round")),
    "Gaussian with gaps": (FLOATS, lambda x: mm.gaussian_filter(x, 1)),
    "running sums": (FLOATS, lambda x: mm.gaussian_filter(x, 1, method="repeated-uniform")),
    "slope with gaps": (FLOATS, lambda x: mm.derivative(x, "gaussian")),
    "convolution with gaps": (FLOATS, lambda x: mm.convolve(x, [[0.1, 0.7], [0.3, 0.2]])),
    "FFT": (FLOATS, lambda x: mm.convolve(x, np.ones((9, 9)))),
    "variances": (FLOATS + 1e6, lambda x: mm.kuwahara_filter(x, 2)),
    "enlarged floats": (FLOATS, lambda x: mm.upscale_bicubic(x, 3)),
    "floor": (
        np.stack([gray(), gray() + 99]),
        lambda x: mm.size_map(x, max_size=2, border="floor"),
    ),
    "a frame with one label": (
        np.stack([labels(), mask() * np.uint8(4)]),
        lambda x: mm.label_size_filter(x, 200, axes=(1, 2)),
    ),
    "a frame with one marker": (
        np.stack([labels(), mask() * np.uint8(4)]),
        lambda x: mm.watershed(np.stack([gray(), gray(1)]), x, axes=(1, 2)),
    ),
    "empty": (np.zeros((0, 9), np.uint16), lambda x: mm.erosion(x, ELL)),
    "one pixel": (gray()[:1, :1], lambda x: mm.erosion(x, ELL)),
}


@pytest.mark.parametrize("case", CASES)
def test_no_tile_speaks_for_the_image(case):
    image, run = CASES[case]
    assert_same(run(lazy(image)), run(image))


def test_tiles_that_are_masks_do_not_make_one():
    halves = np.repeat(np.uint8([1, 2]), 98).reshape(14, 14)
    with pytest.raises(ValueError, match="Threshold it first"):
        mm.boundary(lazy(halves))


def test_an_input_in_memory_may_change_after_the_call():
    marker = mask()
    result = mm.geodesic_dilation(marker, lazy(mask(1)), ELL)
    marker[:] = False
    assert_same(result, mm.geodesic_dilation(mask(), mask(1), ELL))


def test_settings_as_a_yaml_file_gives_them():
    with dask.config.set({TILE_SETTING: "1e2", "morphology.memory": None}):
        assert np.prod(mm.erosion(lazy(gray(), 99), ELL).chunksize) <= 100


def test_wrong_arguments_are_refused_by_the_call():
    with pytest.raises(TypeError, match="axes must be a number"):
        mm.erosion(lazy(gray()), ELL, axes="yx")
    with pytest.raises(ValueError, match=r"shape \(27, 35, 3\), so its last axis may be color"):
        mm.erosion(lazy(colors()), ELL)
    with pytest.raises(ValueError, match=r"other has shape \(27, 30\)"):
        mm.arithmetic(lazy(gray()), other=gray()[:, :30])
    with pytest.raises(TypeError, match="complex"):
        mm.erosion(lazy(gray() * 1j), ELL)
    with pytest.raises(ValueError, match="unknown shape"):
        mm.erosion(lazy(gray())[lazy(mask())], [1, 1])


def test_only_the_chunks_around_a_view_are_computed():
    seen = []

    def watched(block, block_id=None):
        seen.append(block_id)
        return block

    image = lazy(gray(0, (4, 50, 50)), (1, 10, 10)).map_blocks(watched, meta=np.empty(0, "u2"))
    result = mm.opening(image, mm.disk(1))
    assert not seen
    result[2, :5, :5].compute()
    assert sorted(seen) == [(2, 0, 0), (2, 0, 1), (2, 1, 0), (2, 1, 1)]


@pytest.mark.parametrize(
    "key", [np.s_[:], np.s_[5], np.s_[3:70:4, -2], np.s_[::-3, 9:9], np.s_[::-5]]
)
def test_operations_in_a_row_read_from_the_store(key):
    def run(image):
        return mm.upscale_nearest(mm.opening(mm.invert(image), ELL), 3)

    result, expected = run(da.from_zarr(stored(gray(), 9))), run(gray())
    assert_same(store_of(result)[key], expected[key])
    assert_same(result[key], expected[key])


def test_a_pyramid_is_used_at_full_resolution():
    levels = [lazy(gray()), lazy(gray()[::2, ::2])]
    for pyramid in (levels, MultiScaleData(levels), MultiScaleData([gray(), gray()[::2, ::2]])):
        assert_same(mm.erosion(pyramid, ELL), mm.erosion(gray(), ELL))


def test_a_task_keeps_to_its_own_thread():
    def threads_used(_tile, _part):
        together = threading.Barrier(2)

        def meet(_):
            with pytest.raises(threading.BrokenBarrierError):
                together.wait(0.02)
            return threading.get_ident()

        return {*parallel_map(meet, range(4)), threading.get_ident()}

    mm.set_threads(4)
    image = lazy(gray()[:10, :20], 10)
    assert [len(ids) for ids in each_tile(threads_used, [image], Tiling.of(image, (0, 0)))] == [
        1,
        1,
    ]


def test_progress_rises_and_can_cancel():
    done = []
    mm.pattern_spectrum(lazy(gray()), max_size=1, progress=lambda n, _: done.append(n))
    assert done == sorted(done)
    assert len(set(done)) > 10

    def cancel(n, total):
        if n > total / 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        mm.pattern_spectrum(lazy(gray()), max_size=1, progress=cancel)


@pytest.mark.parametrize("top", [1, 30])
def test_the_rolling_ball_is_as_high_in_a_dark_tile(top):
    image = gray() / 3000 * top
    with dask.config.set({TILE_SETTING: 100}):
        assert_same(mm.subtract_background(lazy(image), 2), mm.subtract_background(image, 2))
