"""Slow twins of the hit-or-miss and shape operators, and a count of a mask's topology."""

import itertools

import numpy as np
from scipy import ndimage
from scipy.optimize import nnls
from skimage.measure import euler_number


def drawn(text):
    """A mask from rows of "#" and ".", separated by white space."""
    return np.array([[cell == "#" for cell in row] for row in text.split()])


def shifted(mask, offset):
    """`mask[x + offset]`, with background outside."""
    far = int(np.abs(offset).max())
    window = tuple(slice(far + o, far + o + n) for o, n in zip(offset, mask.shape, strict=True))
    return np.pad(mask, far)[window]


def erosion(mask, offsets):
    return np.all([shifted(mask, offset) for offset in offsets], axis=0)


def dilation(mask, offsets):
    return np.any([shifted(mask, -offset) for offset in offsets], axis=0)


def hit_or_miss(mask, template):
    center = np.array(template.shape) // 2
    cells = np.argwhere(template)
    return np.all([shifted(mask, at - center) == (template[*at] > 0) for at in cells], axis=0)


def eighth_turns(template):
    for _ in range(8):
        yield template
        template = template.ravel()[[3, 0, 1, 6, 4, 2, 7, 8, 5]].reshape(3, 3)


def repeat(mask, templates, combine, iterations=None):
    """Combine the mask with its matches to each template in turn."""
    for _ in range(iterations or mask.size):
        before = mask
        for template in templates:
            mask = combine(mask, hit_or_miss(mask, template))
        if (mask == before).all():
            break
    return mask


def skeleton_subsets(mask, element):
    out, offsets = np.zeros(mask.shape, int), element.offsets
    for size in itertools.count(1):
        if not mask.any():
            return out
        eroded = erosion(mask, offsets)
        out[mask & ~dilation(eroded, offsets)] = size
        mask = eroded


def skeleton_reconstruction(subsets, element):
    out = np.zeros(subsets.shape, bool)
    for size in range(subsets.max(), 0, -1):
        out = dilation(out, element.offsets) | (subsets == size)
    return out


def convex_hull(mask):
    """The pixels that are a weighted mean of the mask's pixels."""
    points = np.vstack([*np.nonzero(mask), np.ones(mask.sum())])
    inside = [nnls(points, np.append(at, 1.0))[1] < 1e-7 for at in np.ndindex(mask.shape)]
    return np.reshape(inside, mask.shape)


def topology(mask, connectivity=None):
    """Components, enclosed pieces of background, and the Euler number, which then gives tunnels."""
    connectivity = connectivity or mask.ndim
    dual = mask.ndim if connectivity == 1 else 1
    structure = ndimage.generate_binary_structure
    return (
        ndimage.label(mask, structure(mask.ndim, connectivity))[1],
        ndimage.label(~np.pad(mask, 1), structure(mask.ndim, dual))[1] - 1,
        euler_number(mask, connectivity) if connectivity in (1, mask.ndim) else None,
    )


def blobs(rng, ndim):
    """Anything from single-pixel noise to smooth objects."""
    noise = rng.random(rng.integers(5, 40 if ndim == 2 else 15, ndim))
    smooth = ndimage.gaussian_filter(noise, rng.choice([0, 0.7, 1.5]))
    return smooth > np.quantile(smooth, rng.uniform(0.15, 0.7))


def snake(side):
    """One line that winds through a square."""
    mask = np.zeros((side, side), bool)
    mask[::2] = mask[1::4, -1] = mask[3::4, 0] = True
    return mask
