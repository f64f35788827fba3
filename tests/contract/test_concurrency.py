"""Operations run side by side in one process, also while Numba's own parallel loops do."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np

import napari_morphology as mm
from napari_morphology.core import threads
from tests.contract.calls import DEFAULTS, assert_same

CALLERS = 4


@numba.njit(parallel=True, nogil=True)
def _parallel_sum(count):
    total = 0.0
    for index in numba.prange(count):
        total += np.sqrt(index)
    return total


def run_side_by_side():
    threads._SMALLEST_BAND = 1
    mm.set_threads(3)
    inputs = [call.inputs() for call in DEFAULTS]
    together, finished = threading.Barrier(CALLERS), threading.Event()

    def run_all(_caller):
        together.wait()
        return [call.run(arrays) for call, arrays in zip(DEFAULTS, inputs, strict=True)]

    def color_labels():
        """As napari does. The workqueue layer aborts if a second thread enters such a loop."""
        while not finished.wait(0.002):
            _parallel_sum(100_000)

    _parallel_sum(1)
    assert numba.threading_layer() == "workqueue"
    with ThreadPoolExecutor(CALLERS + 1) as pool:
        painter = pool.submit(color_labels)
        try:
            results = list(pool.map(run_all, range(CALLERS)))
        finally:
            finished.set()
        painter.result()
    mm.set_threads(1)
    for call, arrays, *shared in zip(DEFAULTS, inputs, *results, strict=True):
        alone = call.run(arrays)
        for result in shared:
            assert_same(result, alone, call.name)


def test_every_operation_from_several_threads_under_the_workqueue_layer():
    # A process chooses its threading layer once, and an abort must not take pytest with it.
    child = subprocess.run(
        [sys.executable, "-X", "faulthandler", "-m", "tests.contract.test_concurrency"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"NUMBA_THREADING_LAYER": "workqueue"},
        capture_output=True,
        text=True,
        timeout=1800,
    )
    assert child.returncode == 0, child.stderr


if __name__ == "__main__":
    run_side_by_side()
