"""The steps of mmINT on lists of corners (Ledda §6.2, §6.3, §6.5).

Images are (rows, columns, channels) and are extended by repeating their edge.

A corner has one of eight *frames*, which turn offsets (inward, along) into rows and columns. Frame
0 is the upper-left corner of a horizontal plateau: inward is down, and along is right. Bit 0 flips
the rows, bit 1 flips the columns, and bit 2 makes the plateau vertical.

A list of corners has the columns (row, column, frame, generous). With an even factor, a *generous*
corner swaps more than its complement does: in a mask, these are the background's corners.

A *template* has the rows (inward, along, own): where the corner's own color must be, and where the
other color. Its first row is the corner itself, and its second is (-1, 0).

A map of *kinds* has a byte for each source pixel. Bit f says that it is a corner in the frames f
and f + 4, and bit f + 4 that this corner is an object's.
"""

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

OPPOSITE = 3
MIRROR = 4
_OBJECT = 16

# Half the side of the window in which mmINTg takes the majority (§6.5.1.2).
MAJORITY_RADIUS = 5


@kernel
def _moved(row: int, column: int, frame: int, inward: int, along: int) -> tuple[int, int]:
    down, right = (along, inward) if frame & MIRROR else (inward, along)
    return row + (-down if frame & 1 else down), column + (-right if frame & 2 else right)


@kernel
def _clamped(place: tuple[int, int], shape: tuple[int, ...]) -> tuple[int, int]:
    return min(max(place[0], 0), shape[0] - 1), min(max(place[1], 0), shape[1] - 1)


@kernel
def _inside(place: tuple[int, int], shape: tuple[int, ...]) -> bool:
    return 0 <= place[0] < shape[0] and 0 <= place[1] < shape[1]


@kernel
def label_kinds(image: NDArray, background: int, kinds: NDArray, start: int, stop: int) -> None:
    """Find the corners in some rows of a mask or of labels."""
    plane, shape = image[:, :, 0], image.shape
    for row in range(start, stop):
        here, above, below = plane[row], plane[max(row - 1, 0)], plane[min(row + 1, shape[0] - 1)]
        for column in range(shape[1]):
            own = here[column]
            if above[column] == own and below[column] == own:
                continue
            for frame in range(4):
                y, x = _clamped(_moved(row, column, frame, -1, -1), shape)
                other = plane[y, column]
                if other == own or here[x] != other:
                    continue
                if own == background:
                    kinds[row, column] |= 1 << frame
                    continue
                if plane[y, x] == own:
                    # Two labels cross at a point. Only one may join up there: the object rather
                    # than the background, and of two objects the one that is rarer nearby.
                    lead = 0
                    for inward in range(-2, 2):
                        for along in range(-2, 2):
                            near = plane[_clamped(_moved(row, column, frame, inward, along), shape)]
                            lead += int(near == own) - int(near == other)
                    if other == background or lead <= 0:
                        continue
                kinds[row, column] |= (1 | _OBJECT) << frame


@kernel
def _is_run(
    image: NDArray, start: tuple[int, int], end: tuple[int, int], vertical: int, value: int
) -> bool:
    """Whether all of a piece of a row, or of a column, has this value."""
    (y0, x0), (y1, x1) = _clamped(start, image.shape), _clamped(end, image.shape)
    first = min(y0, y1) * image.shape[1] + min(x0, x1)
    pixels = image.reshape(-1)[first:]
    differences = 0
    if vertical:
        for index in range(abs(y1 - y0) + 1):
            differences += pixels[index * image.shape[1]] != value
    else:
        for index in range(abs(x1 - x0) + 1):
            differences += pixels[index] != value
    return differences == 0


@kernel
def match_labels(
    image: NDArray, corners: NDArray, step: int, found: NDArray, fills: NDArray
) -> None:
    """Say which corners fit a step's template, and which label they would swap to.

    The template grows with the step, so it is read as the four runs that it consists of.
    """
    plane, last = image[:, :, 0], step - 1
    for index in range(len(corners)):
        row, column, frame = corners[index, 0], corners[index, 1], corners[index, 2]
        own = plane[row, column]
        other = plane[_clamped(_moved(row, column, frame, -1, 0), image.shape)]
        fits = own != other
        runs = (0, 0, last, own), (-1, 0, last, other), (1, -last, 0, own), (0, -last, -1, other)
        for inward, start, end, value in runs:
            # The corners of the first step have been matched in the source.
            if fits and step > 1:
                first = _moved(row, column, frame, inward, start)
                final = _moved(row, column, frame, inward, end)
                fits = _is_run(image, first, final, frame & MIRROR, value)
        found[index] = fits
        fills[index, 0] = other


@kernel(inline="always")
def _squared_distance(image: NDArray, one: tuple[int, int], another: tuple[int, int]) -> float:
    total = 0.0
    for channel in range(image.shape[2]):
        value = np.float64(image[one[0], one[1], channel])
        total += (value - image[another[0], another[1], channel]) ** 2
    return total


@kernel
def _binarized_fit(image: NDArray, row: int, column: int, frame: int, template: NDArray) -> float:
    """The squared range of the colors under a template, if it fits once they are binarized, or 0.

    Eq. 6.80 puts a pixel with the corner if it lies 6/10 of the range from the far extreme. Colors
    are projected on the line between two extremes, which for gray values is the same thing.
    """
    shape = image.shape
    far = near = (row, column)
    span = 0.0
    for _ in range(2):
        far, span = near, 0.0
        for k in range(len(template)):
            place = _clamped(_moved(row, column, frame, template[k, 0], template[k, 1]), shape)
            distance = _squared_distance(image, far, place)
            if not distance < np.inf:
                return 0.0
            if distance > span:
                near, span = place, distance
        if span == 0:
            return 0.0
    for k in range(1, len(template)):
        place = _clamped(_moved(row, column, frame, template[k, 0], template[k, 1]), shape)
        projection = 0.0
        for channel in range(shape[2]):
            origin = np.float64(image[far[0], far[1], channel])
            direction = image[near[0], near[1], channel] - origin
            projection += (image[place[0], place[1], channel] - origin) * direction
        if (5 * projection >= 3 * span) != (template[k, 2] == 1):
            return 0.0
    return span


@kernel
def gray_kinds(
    image: NDArray, loose: NDArray, strict: NDArray, kinds: NDArray, start: int, stop: int
) -> None:
    """Find the corners in some rows of a gray or color image. An object's must fit `strict`."""
    shape = image.shape
    for row in range(start, stop):
        for column in range(shape[1]):
            for frame in range(4):
                span = _binarized_fit(image, row, column, frame, loose)
                if span == 0:
                    continue
                y, x = _clamped(_moved(row, column, frame, -1, -1), shape)
                own = above = beside = 0
                for down in range(-MAJORITY_RADIUS, MAJORITY_RADIUS + 1):
                    for right in range(-MAJORITY_RADIUS, MAJORITY_RADIUS + 1):
                        place = _clamped((row + down, column + right), shape)
                        # Within a tenth of the range is the same color, or noise would decide.
                        own += 100 * _squared_distance(image, place, (row, column)) <= span
                        above += 100 * _squared_distance(image, place, (y, column)) <= span
                        beside += 100 * _squared_distance(image, place, (row, x)) <= span
                if own >= max(above, beside):
                    kinds[row, column] |= 1 << frame
                elif _binarized_fit(image, row, column, frame, strict) > 0:
                    kinds[row, column] |= (1 | _OBJECT) << frame


@kernel
def match_gray(
    image: NDArray, corners: NDArray, template: NDArray, found: NDArray, fills: NDArray
) -> None:
    """Say which corners fit the template, and give the mean of the other color (§6.5.2)."""
    shape = image.shape
    for index in range(len(corners)):
        row, column, frame = corners[index, 0], corners[index, 1], corners[index, 2]
        found[index] = _binarized_fit(image, row, column, frame, template) > 0
        if not found[index]:
            continue
        top, left = _clamped(_moved(row, column, frame, -1, 0), shape)
        for channel in range(shape[2]):
            # Summing differences keeps the mean of equal values exact.
            first, total, count = np.float64(image[top, left, channel]), 0.0, 0
            for k in range(len(template)):
                if not template[k, 2]:
                    place = _moved(row, column, frame, template[k, 0], template[k, 1])
                    y, x = _clamped(place, shape)
                    total += image[y, x, channel] - first
                    count += 1
            fills[index, channel] = first + total / count


@kernel
def list_jagged(kinds: NDArray, corners: NDArray) -> int:
    """List the corners of the source that have a complement, in a frame that has it; count them."""
    count = 0
    for row in range(kinds.shape[0]):
        for column in range(kinds.shape[1]):
            own = np.int64(kinds[row, column])
            if own == 0:
                continue
            for turn in range(4):
                if not own >> turn & 1:
                    continue
                for attempt in range(4):
                    frame, across = turn | MIRROR * (attempt & 1), attempt >> 1
                    place = _moved(row, column, frame, across, across - 1)
                    theirs = np.int64(kinds[place]) if _inside(place, kinds.shape) else 0
                    theirs >>= turn if across else turn ^ OPPOSITE
                    if not theirs & 1:
                        continue
                    is_object = own >> turn & _OBJECT
                    # Between two objects or two backgrounds, the direction decides.
                    alike = is_object == theirs & _OBJECT
                    corners[count, 0], corners[count, 1], corners[count, 2] = row, column, frame
                    corners[count, 3] = turn & 1 if alike else is_object == 0
                    count += 1
                    break
    return count


@kernel
def have_complements(
    corners: NDArray, marks: NDArray, factor: int, step: int, valid: NDArray
) -> None:
    """Validate the corners of a step after the first. `marks` is zero before and after."""
    for index in range(len(corners)):
        marks[corners[index, 0], corners[index, 1]] |= 1 << corners[index, 2]
    slack = 1 - factor % 2
    for index in range(len(corners)):
        row, column, frame = corners[index, 0], corners[index, 1], corners[index, 2]
        place = _moved(row, column, frame, factor - 1, -1 - (step - 1) * (factor - 1))
        seen = np.int64(marks[place]) >> (frame ^ OPPOSITE) if _inside(place, marks.shape) else 0
        for along in range(-slack, slack + 1):
            place = _moved(row, column, frame, factor, along)
            if _inside(place, marks.shape):
                seen |= np.int64(marks[place]) >> frame
        valid[index] = seen & 1
    for index in range(len(corners)):
        marks[corners[index, 0], corners[index, 1]] = 0


@kernel
def swap_and_advance(
    image: NDArray, corners: NDArray, fills: NDArray, factor: int, step: int, inside: NDArray
) -> None:
    """Fill nB at each corner (eq. 6.24–6.34), and move it on. `inside` says which still are."""
    for index in range(len(corners)):
        row, column, frame = corners[index, 0], corners[index, 1], corners[index, 2]
        layers = (factor - 1 + int(corners[index, 3] == step % 2)) // 2
        for inward in range(layers):
            for along in range(layers - inward):
                y, x = _moved(row, column, frame, inward, along - inward * (step - 1))
                if _inside((y, x), image.shape):
                    for channel in range(image.shape[2]):
                        image[y, x, channel] = fills[index, channel]
        place = _moved(row, column, frame, 0, layers)
        corners[index, 0], corners[index, 1] = place
        inside[index] = _inside(place, image.shape)


@kernel
def swap_plateaus(
    source: NDArray, corners: NDArray, factor: int, longest: int, image: NDArray
) -> None:
    """mmINTone: measure each corner's plateau in the source, and swap its layers in the image."""
    plane = source[:, :, 0]
    for index in range(len(corners)):
        row, column, frame = corners[index, 0], corners[index, 1], corners[index, 2]
        own, other = plane[row, column], plane[_moved(row, column, frame, -1, 0)]
        length = 1
        while length < longest:
            place = _moved(row, column, frame, 0, length)
            if not _inside(place, source.shape) or plane[place] != own:
                break
            if plane[_moved(row, column, frame, -1, length)] != other:
                break
            length += 1
        top = row * factor + (factor - 1) * (frame & 1)
        left = column * factor + (factor - 1) * (frame >> 1 & 1)
        for layer in range(factor // 2):
            # Eq. 6.42, 6.44 and 6.45 in one.
            for along in range((length * (factor - 2 * layer - 1) + corners[index, 3]) // 2):
                y, x = _moved(top, left, frame, layer, along)
                image[y, x, 0] = other
