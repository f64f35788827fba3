"""Flat erosion."""

from functools import partial

import cv2
import diplib as dip
import numpy as np

import napari_morphology as mm
from benchmarks.harness import Case, best_times, photograph


def cases():
    elements = [(f"square, radius {r}", mm.box((2 * r + 1,) * 2), 1) for r in (1, 5, 25)]
    elements += [("disk, radius 5", mm.disk(5), 2), ("disk, radius 25", mm.disk(25), 10)]
    for name, element, target in elements:
        for dtype in (np.uint8, np.uint16, np.float32):
            image = photograph(dtype)
            yield Case(
                f"{name}, 2048² {image.dtype}",
                partial(mm.erosion, image, element),
                {"OpenCV": partial(cv2.erode, image, np.asarray(element, np.uint8))},
                target,
            )
        mask = photograph(np.uint8) > 100
        yield Case(
            f"{name}, 2048² bool",
            partial(mm.erosion, mask, element),
            {"OpenCV": partial(cv2.erode, mask.view(np.uint8), np.asarray(element, np.uint8))},
        )
    volume = np.random.default_rng(0).integers(0, 2**16, (64, 256, 256), np.uint16)
    ball = mm.ball(8)
    yield Case(
        "ball, radius 8, 64×256×256 uint16",
        partial(mm.erosion, volume, ball),
        {"DIPlib": partial(dip.Erosion, volume, dip.SE(dip.Image(np.asarray(ball))), ["add max"])},
        20,
    )


def report():
    images = [photograph(dtype) for dtype in (np.uint8, np.uint16, np.float32)]
    times = best_times([image.copy for image in images])
    copies = [f"{time * 1e3:.2f} ms ({i.dtype})" for time, i in zip(times, images, strict=True)]
    yield f"The floor, a plain copy of 2048² pixels: {', '.join(copies)}."
