"""Give each voxel the width of the largest ball that covers it."""

import math

import numpy as np
from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel

# As for `disk`: a pixel on the rim is inside.
_ROUNDING = 1 + 1e-9

_at = np.uintp


@kernel
def fitting_radii(squared: NDArray, step: float, radii: NDArray, widths: NDArray) -> None:
    """From squared distances to the outside: the largest radius, in steps, and its ball's width."""
    scale = 1 / (step * _ROUNDING)
    for i in range(len(squared)):
        radius = np.ceil(np.sqrt(squared[i]) * scale) - 1
        radii[i], widths[i] = np.int32(radius), max(2 * radius + 1, 0.0) * step


# Without reference counts, on which the threads would wait for every row that they take.
@kernel(_nrt=False)
def paint_balls(
    radii: NDArray, sizes: NDArray, step: float, margin: int, out: NDArray, start: int, stop: int
) -> None:
    """Raise the planes from `start` to `stop` to the balls whose centers lie within `margin`.

    `sizes` are the voxel's, in steps. A voxel is left to the nearest center that is large enough,
    so a ball is painted only toward the neighbors with smaller ones: mostly a line or a quadrant.
    """
    depth, height, width = radii.shape
    gap_z, gap_y, gap_x = math.ceil(sizes[0]), math.ceil(sizes[1]), math.ceil(sizes[2])
    per_z, per_y, per_x = 1 / sizes[0], 1 / sizes[1], 1 / sizes[2]
    for z in range(max(start - margin, 0), min(stop + margin, depth)):
        for y in range(height):
            row = radii[z, y]
            front, back = radii[max(z - 1, 0), y], radii[min(z + 1, depth - 1), y]
            above, below = radii[z, max(y - 1, 0)], radii[z, min(y + 1, height - 1)]
            for x in range(width):
                radius = row[x]
                if radius <= 0:
                    continue
                left, right = row[_at(max(x - 1, 0))], row[_at(min(x + 1, width - 1))]
                inside_another = (
                    (max(front[x], back[x]) >= radius + gap_z)
                    | (max(above[x], below[x]) >= radius + gap_y)
                    | (max(left, right) >= radius + gap_x)
                )
                if inside_another:
                    continue
                value, reach = np.float32((2 * radius + 1) * step), radius * _ROUNDING
                far = int(reach * per_z)
                first, last = z - far * (front[x] < radius), z + far * (back[x] < radius)
                for plane in range(max(first, start), min(last + 1, stop)):
                    rest = max(reach**2 - ((plane - z) * sizes[0]) ** 2, 0.0)
                    far = int(np.sqrt(rest) * per_y)
                    top, bottom = y - far * (above[x] < radius), y + far * (below[x] < radius)
                    for line in range(max(top, 0), min(bottom + 1, height)):
                        far = int(np.sqrt(max(rest - ((line - y) * sizes[1]) ** 2, 0.0)) * per_x)
                        low, high = x - far * (left < radius), x + far * (right < radius)
                        chord = out[_at(plane), _at(line)]
                        for column in range(max(low, 0), min(high + 1, width)):
                            chord[_at(column)] = max(chord[_at(column)], value)
