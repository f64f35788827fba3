"""Inner loops of hit-or-miss, thinning, the morphological skeleton and convex hulls."""

from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# The patience of a pixel that must never change.
FROZEN = 255


@kernel(_nrt=False)
def match_rows(
    volume: NDArray,
    templates: tuple[NDArray, NDArray, NDArray],
    fits: NDArray,
    out: NDArray,
    start: int,
    stop: int,
) -> None:
    """Mark where any template matches, in some rows of a mask with background outside it.

    The templates are as for `flip_matches`, with offsets (dz, dy, dx). `fits` is a spare row.
    """
    offsets, values, ends = templates
    depth, height, width = volume.shape
    for row in range(start, stop):
        own_z, own_y = divmod(row, height)
        found = out[own_z, own_y]
        for x in range(width):
            found[x] = 0
        for template in range(len(ends) - 1):
            for x in range(width):
                fits[x] = 1
            for cell in range(ends[template], ends[template + 1]):
                z, y = own_z + offsets[cell, 0], own_y + offsets[cell, 1]
                shift, unwanted = offsets[cell, 2], values[cell] ^ 1
                first = last = 0
                if 0 <= z < depth and 0 <= y < height and abs(shift) < width:
                    first, last = max(-shift, 0), min(width - shift, width)
                    # Slices spare the loop the test for negative indices, so that it vectorizes.
                    seen, inside = volume[z, y, first + shift :], fits[first:last]
                    for x in range(len(inside)):
                        inside[x] &= seen[x] ^ unwanted
                for x in range(first):
                    fits[x] &= unwanted
                for x in range(last, width):
                    fits[x] &= unwanted
            for x in range(width):
                found[x] |= fits[x]


@kernel(_nrt=False)
def flip_matches(
    image: NDArray,
    patience: NDArray,
    queue: NDArray,
    count: int,
    matched: NDArray,
    templates: tuple[NDArray, NDArray, NDArray],
    watchers: NDArray,
    step: int,
    last_step: int,
    budget: int,
) -> tuple[int, int]:
    """Apply one template after another to the queued pixels of a flat image, and flip the matches.

    Template `t` wants `values[i]` at `offsets[i]`, for `i` from `ends[t]` to `ends[t + 1]`. A pixel
    leaves the queue once all templates have failed on it, and returns when a pixel that it sees
    flips. Returns the queue's length and the next step, after about `budget` visits.
    """
    offsets, values, ends = templates
    turns = len(ends) - 1
    while count > 0 and step < last_step and budget > 0:
        budget -= count
        first, stop = ends[step % turns], ends[step % turns + 1]
        kept = found = 0
        for index in range(count):
            pixel = queue[index]
            cell = first
            while cell < stop and image[pixel + offsets[cell]] == values[cell]:
                cell += 1
            if cell == stop:
                patience[pixel], matched[found] = FROZEN, pixel
                found += 1
            else:
                patience[pixel] -= 1
                queue[kept] = pixel
                kept += patience[pixel] > 0
        count = kept
        for index in range(found):
            image[matched[index]] ^= 1
            for offset in watchers:
                pixel = matched[index] + offset
                if patience[pixel] == 0:
                    queue[count] = pixel
                    count += 1
                if patience[pixel] != FROZEN:
                    patience[pixel] = turns
        step += 1
    return count, step


@kernel(_nrt=False)
def spread_levels(
    levels: NDArray,
    offsets: NDArray,
    seeds: NDArray,
    seed_levels: NDArray,
    queue: NDArray,
    cursor: NDArray,
    limit: int,
    count: int,
) -> bool:
    """Give each pixel the least of seed level plus steps, below `limit`; True when finished.

    Pixels start at `limit`, or at 0 if they are out of bounds. Seeds are sorted by level. `cursor`
    holds the next seed and the queue's head and tail, between calls that do `count` pixels each.
    """
    seed, head, tail = cursor[0], cursor[1], cursor[2]
    for _ in range(count):
        if seed < len(seeds) and (head == tail or seed_levels[seed] <= levels[queue[head]]):
            pixel, level = seeds[seed], seed_levels[seed]
            seed += 1
            if levels[pixel] <= level:
                continue
            levels[pixel] = level
        elif head < tail:
            pixel = queue[head]
            level = levels[pixel]
            head += 1
        else:
            return True
        for offset in offsets:
            if levels[pixel + offset] == limit and level + 1 < limit:
                levels[pixel + offset], queue[tail] = level + 1, pixel + offset
                tail += 1
    cursor[0], cursor[1], cursor[2] = seed, head, tail
    return False


@kernel(_nrt=False)
def fill_behind_faces(volume: NDArray, half_y: int, half_x: int) -> None:
    """Plane by plane, set each pixel behind a full face of the plane before it."""
    depth, height, width = volume.shape
    for z in range(1, depth):
        for y in range(half_y, height - half_y):
            for x in range(half_x, width - half_x):
                full = True
                for ny in range(y - half_y, y + half_y + 1):
                    for nx in range(x - half_x, x + half_x + 1):
                        full &= volume[z - 1, ny, nx]
                volume[z, y, x] |= full


@kernel(_nrt=False)
def fill_polyhedron(out: NDArray, faces: NDArray) -> None:
    """Set the pixels with `a·z + b·y + c·x ≤ d` for every row (a, b, c, d), in whole numbers."""
    depth, height, width = out.shape
    for z in range(depth):
        for y in range(height):
            first, last = 0, width - 1
            for face in range(len(faces)):
                slope = faces[face, 2]
                room = faces[face, 3] - faces[face, 0] * z - faces[face, 1] * y
                if slope * last > room and slope * first > room:
                    last = first - 1
                    break
                if slope * last > room:
                    last = room // slope
                elif slope * first > room:
                    first = -(room // -slope)
            for x in range(first, last + 1):
                out[z, y, x] = True
