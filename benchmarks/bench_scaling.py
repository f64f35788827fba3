"""Ten times the pixels."""

import tracemalloc
from functools import partial

import numpy as np

import napari_morphology as mm
from benchmarks.harness import best_times, photograph

WORK = {
    "opening, disk of radius 10": lambda gray, _: mm.opening(gray, mm.disk(10)),
    "opening, square of radius 25": lambda gray, _: mm.opening(gray, mm.box((51, 51))),
    "disk spectrum, radii to 10": lambda gray, _: mm.pattern_spectrum(gray, "disk", 10),
    "opening by reconstruction": lambda gray, _: mm.opening_by_reconstruction(gray, mm.disk(5)),
    "area opening": lambda gray, _: mm.area_opening(gray, 100),
    "distance transform": lambda _, mask: mm.distance_transform(mask),
    "connected components": lambda _, mask: mm.label(mask),
    "mmINTone by 3": lambda _, mask: mm.mmintone(mask, 3),
}


def peak_memory(call):
    """Of NumPy's and Numba's arrays, the result included."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report():
    small = photograph(np.uint16)
    sizes = [(gray, gray > 30_000) for gray in (small, np.tile(small, (2, 5)))]
    yield "| Work, 2048² uint16 to 4096×10240 | Time grows | Memory grows | Peak, bytes a pixel |"
    yield "|---|--:|--:|--:|"
    for name, work in WORK.items():
        calls = [partial(work, *images) for images in sizes]
        before, after = best_times(calls, 0.5)
        low, high = map(peak_memory, calls)
        per_pixel = high / sizes[1][0].size
        yield f"| {name} | {after / before:.1f}× | {high / low:.1f}× | {per_pixel:.1f} |"
