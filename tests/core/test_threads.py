import threading

import numpy as np
import pytest

import napari_morphology as mm
from napari_morphology.core.threads import in_bands, parallel_map


@pytest.mark.parametrize("shape", [(40, 40), (30, 40, 40), (1500, 1500)])
def test_progress_rises_to_its_total_on_the_calling_thread(shape):
    calls = []
    mm.set_threads(3)
    mm.opening(
        np.zeros(shape, "u1"),
        mm.disk(4),
        progress=lambda done, total: calls.append((done / total, threading.get_ident())),
    )
    fractions, threads = zip(*calls, strict=True)
    assert list(fractions) == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert any(0 < fraction < 1 for fraction in fractions)
    assert set(threads) == {threading.get_ident()}


def test_progress_can_cancel():
    def cancel(done, _total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mm.opening(np.zeros((50, 40, 40), "u1"), mm.disk(4), progress=cancel)


def test_an_error_on_a_helper_thread_reaches_the_caller():
    mm.set_threads(2)
    caller, both_started = threading.get_ident(), threading.Barrier(2, timeout=30)

    def work(_item):
        both_started.wait()
        if threading.get_ident() != caller:
            raise ValueError("from the helper")

    with pytest.raises(ValueError, match="from the helper"):
        parallel_map(work, [0, 1])


def test_bands_cover_the_range_once():
    mm.set_threads(3)
    bands = in_bands(range, 100, cost=1e8)
    assert len(bands) > 1
    assert [index for band in bands for index in band] == list(range(100))
