"""Kernels that compare colors. An image is a volume of rows into a table, with -1 for missing."""

import math

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# The rules by which `choose_in_windows` picks a pixel, and what a row of `table` holds for each.
NEAREST_COLOR = 0  # the level, then the color
NEAREST_PIXEL = 1  # the level
SIMILARITY = 2  # the intensity, then the unit direction
PRINCIPAL_AXIS = 3  # the color
MEDIAN = 4  # the color


@kernel(inline="always")
def _squared_distance(a: NDArray, i: int, b: NDArray, j: int, first: int) -> float:
    total = 0.0
    for channel in range(first, a.shape[1]):
        total += (a[i, channel] - b[j, channel]) ** 2
    return total


@kernel(inline="always")
def _similarity(a: NDArray, i: int, b: NDArray, j: int, widest_angle: float) -> float:
    # The angle comes from the chord: unlike an arc cosine, that is exactly 0 for equal directions.
    chord = math.sqrt(_squared_distance(a, i, b, j, 1))
    angle = 2 * math.asin(min(chord / 2, 1.0))
    chroma = 1 - angle / widest_angle
    return max(1 - abs(a[i, 0] - b[j, 0]), 0.0) * (chroma if chroma > 1e-15 else 0.0)


@kernel
def similarities(table: NDArray, reference: NDArray, widest_angle: float, out: NDArray) -> None:
    """The similarity of each row of the table to the one row of `reference`."""
    for row in range(len(table)):
        out[row] = _similarity(table, row, reference, 0, widest_angle)


@kernel(inline="always")
def _row_at(rows: NDArray, z: int, y: int, x: int, offsets: NDArray, index: int) -> int:
    z, y, x = z + offsets[index, 0], y + offsets[index, 1], x + offsets[index, 2]
    inside = 0 <= z < rows.shape[0] and 0 <= y < rows.shape[1] and 0 <= x < rows.shape[2]
    return rows[z, y, x] if inside else -1


@kernel
def _gather(
    rows: NDArray, z: int, y: int, x: int, offsets: NDArray, members: NDArray, places: NDArray
) -> int:
    """List the table rows in a window and which offset each came from; return how many."""
    count = 0
    for index in range(len(offsets)):
        row = _row_at(rows, z, y, x, offsets, index)
        if row >= 0:
            members[count], places[count] = row, index
            count += 1
    return count


@kernel
def _scatter(table: NDArray, members: NDArray, count: int, mean: NDArray, out: NDArray) -> None:
    channels = table.shape[1]
    for a in range(channels):
        total = 0.0
        for i in range(count):
            total += table[members[i], a]
        mean[a] = total / count
        for b in range(a + 1):
            total = 0.0
            for i in range(count):
                total += (table[members[i], a] - mean[a]) * (table[members[i], b] - mean[b])
            out[a, b] = out[b, a] = total


@kernel
def _principal_axis(matrix: NDArray, squared: NDArray, axis: NDArray) -> None:
    """Square a scatter matrix until only its first eigenvector is left, and point that upward."""
    channels = len(axis)
    for _ in range(40):
        trace = 0.0
        for a in range(channels):
            trace += matrix[a, a]
        if trace < 1e-300:
            break
        purity = 0.0
        for a in range(channels):
            for b in range(channels):
                squared[a, b] = matrix[a, b] / trace
        for a in range(channels):
            for b in range(a + 1):
                total = 0.0
                for c in range(channels):
                    total += squared[a, c] * squared[b, c]
                matrix[a, b] = matrix[b, a] = total
            purity += matrix[a, a]
        if purity > 1 - 1e-9:
            break
    longest, brightness = 0, 0.0
    for a in range(channels):
        if matrix[a, a] > matrix[longest, longest]:
            longest = a
    for a in range(channels):
        brightness += matrix[longest, a]
    # With no brighter end, every projection is 0 and the tie rule decides.
    direction = 0 if abs(brightness) < 1e-12 else 1 if brightness > 0 else -1
    for a in range(channels):
        axis[a] = direction * matrix[longest, a]


@kernel
def choose_in_windows(
    rows: NDArray,
    offsets: NDArray,
    rule: int,
    table: NDArray,
    ties: NDArray,
    references: NDArray,
    widest_angle: float,
    upper: bool,
    start: int,
    stop: int,
    out: NDArray,
) -> None:
    """Give the pixels `start` to `stop` the highest (if `upper`) or lowest row of their window.

    Rows compare by the rule's key, then by its distance (nearer wins), then by `ties`, then by
    their number.
    """
    size, channels = len(offsets), table.shape[1]
    members, places = np.empty(size, np.intp), np.empty(size, np.intp)
    keys, axis = np.empty(size), np.empty(channels)
    matrix, spare = np.empty((channels, channels)), np.empty((channels, channels))
    sign = -1 if upper else 1
    for pixel in range(start, stop):
        line, x = divmod(pixel, rows.shape[2])
        z, y = divmod(line, rows.shape[1])
        own = rows[z, y, x]
        count = _gather(rows, z, y, x, offsets, members, places) if own >= 0 else 0
        if rule == PRINCIPAL_AXIS and count:
            _scatter(table, members, count, axis, matrix)
            _principal_axis(matrix, spare, axis)
        elif rule == MEDIAN:
            for i in range(count):
                keys[i] = 0.0
                for j in range(i):
                    length = math.sqrt(_squared_distance(table, members[i], table, members[j], 0))
                    keys[i] += length
                    keys[j] += length
        best, best_key, best_distance = own, 0.0, 0.0
        for i in range(count):
            row, place = members[i], places[i]
            key, distance = table[row, 0], 0.0
            if rule == NEAREST_COLOR:
                distance = _squared_distance(table, row, table, own, 1)
            elif rule == NEAREST_PIXEL:
                distance = offsets[place, 0] ** 2 + offsets[place, 1] ** 2 + offsets[place, 2] ** 2
            elif rule == SIMILARITY:
                key = _similarity(table, row, references, place, widest_angle)
            elif rule == PRINCIPAL_AXIS:
                key = 0.0
                for channel in range(channels):
                    key += axis[channel] * table[row, channel]
            else:
                key, distance = keys[i], _squared_distance(table, row, table, own, 0)
            # Sums that differ only by rounding are a tie.
            if i > 0 and abs(key - best_key) > 1e-13 * abs(key):
                wins = sign * key < sign * best_key
            elif i > 0 and distance != best_distance:
                wins = distance < best_distance
            elif i > 0 and ties[row] != ties[best]:
                wins = sign * ties[row] < sign * ties[best]
            else:
                wins = i == 0 or sign * row < sign * best
            if wins:
                best, best_key, best_distance = row, key, distance
        out[z, y, x] = best


@kernel
def lowest_similarity(
    rows: NDArray,
    offsets: NDArray,
    table: NDArray,
    references: NDArray,
    widest_angle: float,
    floor: float,
    start: int,
    stop: int,
    out: NDArray,
) -> None:
    """The lowest similarity of a window to its references; it stops looking once below `floor`."""
    for pixel in range(start, stop):
        line, x = divmod(pixel, rows.shape[2])
        z, y = divmod(line, rows.shape[1])
        lowest = math.inf
        for index in range(len(offsets) if rows[z, y, x] >= 0 else 0):
            row = _row_at(rows, z, y, x, offsets, index)
            if row >= 0:
                lowest = min(lowest, _similarity(table, row, references, index, widest_angle))
                if lowest < floor:
                    break
        out[z, y, x] = lowest if lowest < math.inf else math.nan


@kernel
def _peer_group_stop(distances: NDArray, first: int, stop: int) -> int:
    """Where Fisher's criterion splits the ascending distances `first` to `stop`."""
    base, total, total_squares = distances[first], 0.0, 0.0
    for i in range(first, stop):
        total += distances[i] - base
        total_squares += (distances[i] - base) ** 2
    best, best_score, near, near_squares = stop, 0.0, 0.0, 0.0
    for split in range(first + 1, stop):
        near += distances[split - 1] - base
        near_squares += (distances[split - 1] - base) ** 2
        if distances[split] > distances[split - 1]:
            near_mean, far_mean = near / (split - first), (total - near) / (stop - split)
            spread = near_squares / (split - first) - near_mean**2
            spread += (total_squares - near_squares) / (stop - split) - far_mean**2
            score = (far_mean - near_mean) ** 2 / max(spread, 1e-100)
            if score > best_score:
                best, best_score = split, score
    return best


@kernel
def average_peer_groups(
    rows: NDArray,
    offsets: NDArray,
    weights: NDArray,
    table: NDArray,
    ends: int,
    jump: float,
    start: int,
    stop: int,
    means: NDArray,
    radii: NDArray,
) -> None:
    """For the pixels `start` to `stop`, the mean of the peer group and its largest distance."""
    size = len(offsets)
    members, places = np.empty(size, np.intp), np.empty(size, np.intp)
    distances = np.empty(size)
    for pixel in range(start, stop):
        line, x = divmod(pixel, rows.shape[2])
        z, y = divmod(line, rows.shape[1])
        own = rows[z, y, x]
        count = _gather(rows, z, y, x, offsets, members, places) if own >= 0 else 0
        if count == 0:
            continue
        for i in range(count):
            row, place = members[i], places[i]
            distance = math.sqrt(_squared_distance(table, row, table, own, 0))
            j = i
            while j > 0 and distances[j - 1] > distance:
                distances[j], members[j], places[j] = (
                    distances[j - 1],
                    members[j - 1],
                    places[j - 1],
                )
                j -= 1
            distances[j], members[j], places[j] = distance, row, place
        first, last = 0, count
        for i in range(min(ends, (count - 1) // 2)):
            if distances[i + 1] - distances[i] > jump:
                first = i + 1
            if distances[count - 1 - i] - distances[count - 2 - i] > jump:
                last = count - 1 - i
        last = _peer_group_stop(distances, first, last)
        radii[pixel] = distances[last - 1]
        for channel in range(table.shape[1]):
            # Summing differences keeps the mean of equal colors exact.
            base, total, weight = table[members[first], channel], 0.0, 0.0
            for i in range(first, last):
                total += weights[places[i]] * (table[members[i], channel] - base)
                weight += weights[places[i]]
            means[pixel, channel] = base + total / weight


@kernel
def nearest_centers(colors: NDArray, centers: NDArray, guesses: NDArray, out: NDArray) -> None:
    """The nearest center of each color; the first of equally near ones.

    The centers ascend in channel 0, and `guesses` is where each color would go among them.
    """
    for i in range(len(colors)):
        best, least = 0, math.inf
        for step in (1, -1):
            j = guesses[i] - (step < 0)
            while 0 <= j < len(centers) and (centers[j, 0] - colors[i, 0]) ** 2 <= least:
                distance = _squared_distance(colors, i, centers, j, 0)
                if distance < least or (distance == least and j < best):
                    best, least = j, distance
                j += step
        out[i] = best
