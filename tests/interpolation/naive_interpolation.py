"""The interpolators as their definitions read, pixel by pixel."""

import itertools

import numpy as np
from scipy import ndimage

# (inward, along) as steps in rows and columns: four turns and a mirror.
STEPS = [(1, 0), (-1, 0), (0, 1), (0, -1)]
FRAMES = [(d, a) for d in STEPS for a in STEPS if d[0] * a[0] + d[1] * a[1] == 0]


def replicated(image, factor):
    return image.repeat(factor, 0).repeat(factor, 1)


def at(pixel, frame, inward, along):
    return tuple(p + inward * d + along * a for p, d, a in zip(pixel, *frame, strict=True))


def inside(image, pixel):
    return 0 <= pixel[0] < image.shape[0] and 0 <= pixel[1] < image.shape[1]


def value(image, pixel):
    return image[tuple(min(max(p, 0), n - 1) for p, n in zip(pixel, image.shape, strict=True))]


def is_corner(image, pixel, frame, step):
    own = image[pixel]
    if step == 1:
        same, other = [(0, 1), (1, 0)], [(-1, 0), (0, -1)] + [(-1, -1)] * int(own)
    else:
        same = [offset for x in range(step) for offset in [(0, x), (1, -x)]]
        other = [(-1, x) for x in range(step)] + [(0, -x) for x in range(1, step)]
    return all(value(image, at(pixel, frame, *offset)) != own for offset in other) and all(
        value(image, at(pixel, frame, *offset)) == own for offset in same
    )


def validated(image, corners, factor, step):
    def has_complement(pixel, frame):
        opposite = tuple((-y, -x) for y, x in frame)
        slack = [-1, 0, 1] if factor % 2 == 0 and step > 1 else [0]
        places = [(at(pixel, frame, factor, along), frame) for along in slack]
        places += [(at(pixel, frame, factor - 1, -1 - (step - 1) * (factor - 1)), opposite)]
        return any(place in corners and image[place[0]] != image[pixel] for place in places)

    valid = {corner for corner in corners if has_complement(*corner)}
    return valid | {(pixel, frame[::-1]) for pixel, frame in valid if step == 1}


def first_corners(image, factor):
    everywhere = itertools.product(np.ndindex(image.shape), FRAMES)
    return validated(image, {c for c in everywhere if is_corner(image, *c, 1)}, factor, 1)


def mmint(mask, factor, iterations=1000):
    image = replicated(mask, factor)
    corners = first_corners(image, factor)
    for step in range(1, iterations + 1):
        if not corners:
            break
        before, following = image.copy(), set()
        for pixel, frame in corners:
            if factor % 2:
                n = (factor - 3) // 2
            else:
                n = (factor - 4) // 2 if before[pixel] == step % 2 else (factor - 2) // 2
            wedge = {(0, 0)} if n >= 0 else set()
            for _ in range(n):
                wedge = {
                    (y + i, x + j) for y, x in wedge for i, j in [(0, 0), (0, 1), (1, 1 - step)]
                }
            for place in (at(pixel, frame, *offset) for offset in wedge):
                if inside(image, place) and before[place] == before[pixel]:
                    image[place] = not before[pixel]
            following.add((at(pixel, frame, 0, n + 1), frame))
        found = {c for c in following if inside(image, c[0]) and is_corner(image, *c, step + 1)}
        corners = validated(image, found, factor, step + 1)
    return image


def mmintone(mask, factor, max_plateau=1000):
    before = replicated(mask, factor)
    image = before.copy()
    for pixel, frame in first_corners(before, factor):
        own, length = before[pixel], 0
        while (
            inside(before, at(pixel, frame, 0, length))
            and before[at(pixel, frame, 0, length)] == own
            and before[at(pixel, frame, -1, length)] != own
        ):
            length += 1
        n = min(length // factor, max_plateau)
        for k in range(1, factor // 2 + 1):
            count = n / 2 * (factor - 2 * k + 1)
            if factor % 2 == 0:
                count += (-1 if own else 1) * (n % 2) / 2
            for along in range(int(count)):
                image[at(pixel, frame, k - 1, along)] = not own
    return image


def convolved(row, factor, kernel, radius):
    """A normalized convolution of a row that is reflected about its ends."""
    padded = np.pad(row.astype(float), radius, "symmetric")
    size = round(len(row) * factor)
    out = []
    for index in range(size):
        x = (index + 0.5) * len(row) / size - 0.5 - np.arange(-radius, len(row) + radius)
        weights = np.where(abs(x) < radius - 1e-9, kernel(abs(x)), 0)
        out.append(weights @ padded / weights.sum())
    return np.array(out)


def scale3x(image):
    out = replicated(image, 3)
    for y, x in np.ndindex(image.shape):
        a, b, c, d, e, f, g, h, i = (
            value(image, (y + down, x + right)) for down in (-1, 0, 1) for right in (-1, 0, 1)
        )
        if b != h and d != f:
            top = b if (d == b and e != c) or (b == f and e != a) else e
            left = d if (d == b and e != g) or (d == h and e != a) else e
            right = f if (b == f and e != i) or (h == f and e != c) else e
            bottom = h if (d == h and e != i) or (h == f and e != g) else e
            out[3 * y : 3 * y + 3, 3 * x : 3 * x + 3] = [
                [d if d == b else e, top, f if b == f else e],
                [left, e, right],
                [d if d == h else e, bottom, f if h == f else e],
            ]
    return out


def signed_distance(mask, spacing):
    half = min(spacing) / 2
    inner, outer = (ndimage.distance_transform_edt(part, spacing) for part in (mask, ~mask))
    return np.where(mask, inner - half, half - outer)


def blobs(rng, shape, count=2, sigma=1.5):
    """Touching regions with the values 0 to count − 1."""
    fields = ndimage.gaussian_filter(rng.random((count, *shape)), (0,) + (sigma,) * len(shape))
    return fields.argmax(axis=0).astype(np.uint8)
