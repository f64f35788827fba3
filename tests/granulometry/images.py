"""Images with several sizes in them, and the ways to measure them."""

import numpy as np
from scipy import ndimage

import napari_morphology as mm

FAMILIES = {
    "disk": (2, mm.disk),
    "square": (2, lambda n: mm.box((2 * n + 1,) * 2)),
    "diamond": (2, mm.diamond),
    "octagon": (2, mm.octagon),
    "ball": (3, mm.ball),
    "cube": (3, lambda n: mm.box((2 * n + 1,) * 3)),
}
SIEVES = [
    mm.pattern_spectrum,
    mm.erosion_spectrum,
    mm.reconstruction_spectrum,
    mm.area_spectrum,
    mm.line_spectrum,
    mm.oriented_spectrum,
    mm.path_spectrum,
]
SPECTRA = [*SIEVES, mm.fourier_spectrum, mm.normalized_spectrum]


def bumps(rng, ndim):
    """Small integers, in blocks, so that several sizes occur."""
    coarse = rng.integers(1, 9, rng.integers(2, 5, ndim))
    image = np.kron(coarse, np.ones(rng.integers(3, 7 if ndim == 2 else 4, ndim), int))
    return (image + (rng.random(image.shape) < 0.05)).astype(np.uint8)


def outcome(spectrum):
    values = spectrum.values[::-1] if spectrum.bins[0] < 0 else spectrum.values
    return np.trim_zeros(values, "b").tolist(), spectrum.remainder


def specimen(rng, ndim=2, image=None):
    """An image, keywords that vary how it is read, and the heights that they mean."""
    image = bumps(rng, ndim) if image is None else image
    valid = rng.random(image.shape) < rng.choice([1, 0.85])
    dark, floor = rng.random() < 0.5, rng.choice([None, 0, 3])
    heights = np.maximum(image.astype(int) - (image[valid].min() if floor is None else floor), 0)
    options = {
        "polarity": "dark" if dark else "bright",
        "floor": 20 - floor if dark and floor is not None else floor,
        "mask": None if valid.all() else valid,
        "axes": tuple(range(ndim)),
    }
    return 20 - image if dark else image, options, heights * valid


def blobs(rng, shape, sigma=2):
    noise = ndimage.gaussian_filter(rng.random(shape), sigma)
    return noise > np.quantile(noise, rng.uniform(0.05, 0.6))
