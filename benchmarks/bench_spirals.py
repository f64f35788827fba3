"""Spirals and constant images, on which queues and floods can take quadratic time."""

from functools import partial

import numpy as np

import napari_morphology as mm
from benchmarks.harness import best_times
from tests.operators.naive_objects import spiral


def report():
    yield "| Worst cases | Input | 512², ms | 1024², ms | Growth (4 is linear) |"
    yield "|---|---|--:|--:|--:|"
    works = {
        "reconstruction": lambda a: mm.reconstruction(a, (a > 0) * a.max()),
        "fill_holes": lambda a: mm.fill_holes(a.max() - a),
        "regional_maxima": mm.regional_maxima,
        "area_opening": lambda a: mm.area_opening(a, 1000),
        "label": lambda a: mm.label(a > 0),
        "distance_transform": lambda a: mm.distance_transform(a > 0),
        "geodesic_distance": lambda a: mm.geodesic_distance(a == 1, a > 0),
        "watershed": mm.watershed,
        "path_opening": lambda a: mm.path_opening(a, 20),
        "label_dilation": lambda a: mm.label_dilation(a, 1000),
    }
    inputs = {
        "gray spiral": [spiral(side) for side in (512, 1024)],
        "constant": [np.ones((side, side), np.uint32) for side in (512, 1024)],
    }
    for work, function in works.items():
        for name, pair in inputs.items():
            small, large = best_times([partial(function, image) for image in pair], 0.1)
            times = f"{small * 1e3:.1f} | {large * 1e3:.1f}"
            yield f"| {work} | {name} | {times} | {large / small:.1f} |"
