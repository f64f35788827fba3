"""Enlarging masks and labels."""

from functools import partial

import numpy as np
import scalerack
from scipy import ndimage
from skimage import data, draw, filters, measure, segmentation

import napari_morphology as mm
from benchmarks.harness import Case

FACTORS = (2, 3, 4)
METHODS = ("mmint", "mmintone", "smooth", "scale2x", "bicubic", "bilinear", "blackman-harris")


def line_art(seed, width, side=600):
    """Straight strokes and ellipses, about `width` pixels wide."""
    rng = np.random.default_rng(seed)
    paths = np.zeros((side, side), bool)
    for _ in range(10):
        paths[draw.line(*rng.integers(0, side, 4))] = True
        center, radii = rng.integers(0, side, 2), rng.integers(30, 150, 2)
        paths[draw.ellipse_perimeter(*center, *radii, rng.uniform(0, np.pi), paths.shape)] = True
    return ndimage.distance_transform_edt(~paths) < width / 2


def polygons(seed, side=600):
    rng = np.random.default_rng(seed)
    mask = np.zeros((side, side), bool)
    for _ in range(12):
        corners = rng.uniform(0, side, (2, 1)) + rng.uniform(-120, 120, (2, 3))
        mask[draw.polygon(*corners, mask.shape)] = True
    return mask


def coins():
    mask = ndimage.binary_fill_holes(filters.sobel(data.coins()) > 0.06)
    return mm.opening(mask, mm.disk(3))


def masks():
    return {
        "`horse`": [~data.horse()],
        "line art": [line_art(seed, width) for seed, width in enumerate((5, 7, 10))],
        "polygons": [polygons(seed) for seed in range(2)],
        "`coins`, segmented": [coins()],
        "small round blobs": [data.binary_blobs(504, 0.06, rng=seed) for seed in range(2)],
        "blobs of half that size": [data.binary_blobs(504, 0.03, rng=seed) for seed in range(2)],
    }


def cells(shape, count):
    """Touching round cells on a background."""
    rng = np.random.default_rng(0)
    seeds = np.zeros(shape, np.uint16)
    seeds[tuple(rng.integers(0, shape, (count, len(shape))).T)] = np.arange(1, count + 1)
    return segmentation.expand_labels(seeds, 14)


def hq(mask, factor):
    gray = getattr(scalerack, f"hq{factor}x")(mask * np.uint8(255))
    return gray > filters.threshold_otsu(gray)


def decibels(mask, factor):
    methods = [*METHODS, "nearest"]
    comparison = mm.compare_interpolators(mask, factor, methods)
    rival = mm.psnr(comparison.original, hq(comparison.reduced, factor))
    return {"HQ": rival, **comparison.scores.psnr}


def nearly_the_same(ours, theirs):
    """The methods differ along edges, and nowhere else."""
    return np.mean(ours != theirs) < 0.03


def cases():
    mask = data.binary_blobs(1024, 0.05, rng=0).view(np.uint8)
    zoom = partial(ndimage.zoom, mask, 4, order=1, mode="nearest", grid_mode=True)
    for method, target in (("mmintone", 10), ("mmint", 3), ("smooth", None)):
        ours = partial(mm.upscale, mask, 4, method)
        peers = {"SciPy, bilinear": zoom}
        yield Case(f"`{method}`, 1024² mask by 4", ours, peers, target, nearly_the_same)
    image = np.tile(data.camera(), (2, 2)).astype(np.float32)
    for method, order in (("bilinear", 1), ("bspline", 3)):
        zoom = partial(ndimage.zoom, image, 2, order=order, mode="reflect", grid_mode=True)
        ours = partial(mm.upscale, image, 2, method)
        close = partial(np.allclose, atol=1e-3)
        yield Case(f"`{method}`, 1024² float32 by 2", ours, {"SciPy": zoom}, None, close)


def report():
    columns = [*METHODS[:3], "HQ", *METHODS[3:], "nearest"]
    yield "PSNR in dB of masks that were reduced by block majority and enlarged again:\n"
    yield f"| Mask | Factor | {' | '.join(columns)} | Both mmINTs over bicubic | Target |"
    yield "|---|" + "--:|" * (len(columns) + 2) + "---|"
    everything = []
    for name, images in masks().items():
        for factor in FACTORS:
            scores = [decibels(image, factor) for image in images]
            everything += scores
            mean = {column: np.mean([each[column] for each in scores]) for column in columns}
            gain = min(mean["mmint"], mean["mmintone"]) - mean["bicubic"]
            least = 1 if name in ("`horse`", "line art") else 0
            target = "" if factor == 2 else f"{least} dB" + " **missed**" * int(gain < least)
            figures = " | ".join(f"{mean[column]:.1f}" for column in columns)
            yield f"| {name} | {factor} | {figures} | {gain:+.1f} | {target} |"
    means = (np.mean([each[column] for each in everything]) for column in columns)
    yield f"| mean of all {len(everything)} | | {' | '.join(f'{mean:.1f}' for mean in means)} | | |"

    methods = ["mmintone", "mmint", "smooth", "nearest"]
    yield "\nMean intersection over union of labels that were reduced and enlarged by 4:\n"
    yield f"| Labels | {' | '.join(methods)} |\n|---|{'--:|' * len(methods)}"
    for name, labels in {
        "`coins`, segmented": measure.label(coins()),
        "touching cells, 512²": cells((512, 512), 400),
        "touching cells, 64×128×128": cells((64, 128, 128), 100),
    }.items():
        axes = tuple(range(labels.ndim))
        scores = mm.compare_interpolators(labels, 4, methods, treat_as="labels", axes=axes).scores
        yield f"| {name} | {' | '.join(f'{overlap:.3f}' for overlap in scores.overlap)} |"
