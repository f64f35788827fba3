"""A top-hat and a spectrum of an OME-Zarr volume, with their peak memory.

`python -m benchmarks.bench_big GB [FOLDER]` measures a uint16 volume of that size and one of a
tenth of it, which are generated in a temporary folder and deleted. Each runs in a new process.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import dask.array as da
import numpy as np
import psutil
from scipy import ndimage

import napari_morphology as mm

SMALL_GB = 0.25
RADIUS, MAX_SIZE = 3, 3
PEAK_GB, SLOWDOWN = 1.5, 1.3
_BLOCK = (64, 256, 256)


def generate(path, gigabytes):
    """Blobs on a dim background with camera noise, in a volume twice as wide as it is deep."""
    side = (gigabytes * 1e9) ** (1 / 3)
    shape = (round(side / 2), round(side), round(side))
    rng = np.random.default_rng(0)
    blobs = ndimage.gaussian_filter(rng.normal(size=_BLOCK), 2.5, mode="wrap")
    scene = (100 + 40_000 * blobs.clip(0.02) - 800 + rng.poisson(20, _BLOCK)).astype(np.uint16)

    def block(template, block_id=None):
        shift = np.random.default_rng(block_id).integers(0, 256, 3)
        return np.roll(scene, shift, (0, 1, 2))[tuple(map(slice, template.shape))]

    volume = da.empty(shape, chunks=_BLOCK, dtype="u2").map_blocks(block, meta=scene[:0, :0, :0])
    mm.write_ome_zarr(volume, path, scale=(1, 1, 1), units=("µm",) * 3)
    return shape


def _top_hat(image, folder):
    mm.write_ome_zarr(mm.white_tophat(image, mm.ball(RADIUS)), folder / "tophat.ome.zarr")


def _spectrum(image, _folder):
    return mm.pattern_spectrum(image, "ball", MAX_SIZE)


def _check_top_hat(image, folder, _result):
    """Around a corner where eight tiles meet, if the volume is that large."""
    box, far = tuple(slice(min(220, n - 60), min(290, n)) for n in image.shape), 2 * RADIUS
    inner = (slice(far, -far),) * 3
    part = np.asarray(image[box])
    expected = ndimage.white_tophat(part, footprint=mm.ball(RADIUS).mask)
    stored = mm.read_ome_zarr(folder / "tophat.ome.zarr").data
    assert np.array_equal(np.asarray(stored[box])[inner], expected[inner])


def _check_spectrum(image, _folder, spectrum):
    """Every gray value beyond the floor is counted once."""
    total, floor = da.compute(image.sum(dtype="u8"), image.min())
    assert (
        sum(spectrum.values.tolist()) + spectrum.remainder == int(total) - int(floor) * image.size
    )


WORKS = {"top-hat": (_top_hat, _check_top_hat), "spectrum": (_spectrum, _check_spectrum)}


def measure(name, folder):
    """Seconds on the clock and of the processor, and the peak of resident memory."""
    work, check = WORKS[name]
    image = mm.read_ome_zarr(folder / "volume.ome.zarr").data
    with tempfile.TemporaryDirectory(dir=folder) as warm_up:
        work(image[:20, :20, :20], Path(warm_up))
    peak, over, process = 0, threading.Event(), psutil.Process()

    def watch():
        nonlocal peak
        while not over.wait(0.01):
            peak = max(peak, process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter(), time.process_time()
    result = work(image, folder)
    seconds = time.perf_counter() - start[0], time.process_time() - start[1]
    over.set()
    check(image, folder, result)
    return *seconds, peak


def _in_new_process(name, folder):
    command = [sys.executable, "-m", "benchmarks.bench_big", "0", str(folder), "--only", name]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def report(gigabytes=SMALL_GB, parent=None):
    yield f"Top-hat by ball({RADIUS}), written as OME-Zarr; spectrum by balls up to {MAX_SIZE}.\n"
    yield "| Work | GB | Seconds | ns per voxel | CPU ns per voxel | Peak, GB | Targets |"
    yield "|---|--:|--:|--:|--:|--:|---|"
    first = {}
    for size in (gigabytes / 10, gigabytes):
        with tempfile.TemporaryDirectory(dir=parent) as folder:
            voxels = math.prod(generate(Path(folder, "volume.ome.zarr"), size))
            for name in WORKS:
                clock, processor, peak = _in_new_process(name, folder)
                pace = clock / voxels * 1e9
                targets = f"peak under {PEAK_GB} GB" + " **missed**" * (peak > PEAK_GB * 1e9)
                if name in first:
                    ratio = pace / first[name]
                    targets += f"; {ratio:.2f}× the time per voxel, at most {SLOWDOWN}×"
                    targets += " **missed**" * (ratio > SLOWDOWN)
                first.setdefault(name, pace)
                times = f"{clock:.1f} | {pace:.1f} | {processor / voxels * 1e9:.1f}"
                yield f"| {name} | {voxels * 2e-9:.2f} | {times} | {peak / 1e9:.2f} | {targets} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gigabytes", type=float, nargs="?", default=8)
    parser.add_argument("folder", type=Path, nargs="?", help="with room for twice the size")
    parser.add_argument("--only", choices=WORKS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.only:
        print(json.dumps(measure(options.only, options.folder)))
    else:
        for line in report(options.gigabytes, options.folder):
            print(line, flush=True)
