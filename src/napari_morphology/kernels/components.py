"""Connected components, by a union-find over the runs of each row."""

from numpy.typing import NDArray

from napari_morphology.kernels.compiler import kernel


@kernel(_nrt=False)
def find_runs(mask: NDArray, first_run: NDArray, edges: NDArray, start: int, stop: int) -> None:
    """Append the rows' runs to `edges` as (begin, end), and note where each row's runs end."""
    width = mask.shape[1]
    count = 2 * first_run[start]
    for row in range(start, stop):
        inside = False
        for x in range(width):
            here = mask[row, x] != 0
            edges[count] = x
            count += here != inside
            inside = here
        edges[count] = width
        count += inside
        first_run[row + 1] = count // 2


@kernel(inline="always")
def _root(parent: NDArray, run: int) -> int:
    while parent[run] != run:
        parent[run] = parent[parent[run]]
        run = parent[run]
    return run


@kernel(_nrt=False)
def join_runs(
    first_run: NDArray,
    edges: NDArray,
    parent: NDArray,
    height: int,
    earlier_rows: NDArray,
    start: int,
    stop: int,
) -> None:
    """Unite runs that touch. `earlier_rows` holds (dz, dy, 1 if a diagonal along x counts)."""
    for row in range(start, stop):
        for k in range(len(earlier_rows)):
            z, y = row // height + earlier_rows[k, 0], row % height + earlier_rows[k, 1]
            if z < 0 or y < 0 or y >= height:
                continue
            slack = earlier_rows[k, 2]
            run, other = first_run[row], first_run[z * height + y]
            while run < first_run[row + 1] and other < first_run[z * height + y + 1]:
                end, other_end = edges[2 * run + 1], edges[2 * other + 1]
                if edges[2 * run] < other_end + slack and edges[2 * other] < end + slack:
                    a, b = _root(parent, run), _root(parent, other)
                    parent[max(a, b)] = min(a, b)
                run += end <= other_end
                other += end > other_end


@kernel(_nrt=False)
def paint_runs(first_run: NDArray, edges: NDArray, parent: NDArray, out: NDArray) -> int:
    """Number the components in the order of their first pixels, and return how many there are."""
    count = 0
    for row in range(len(out)):
        for run in range(first_run[row], first_run[row + 1]):
            # A parent comes before its child, so it has been replaced by its number already.
            if parent[run] == run:
                count += 1
                parent[run] = count
            else:
                parent[run] = parent[parent[run]]
            number = parent[run]
            for x in range(edges[2 * run], edges[2 * run + 1]):
                out[row, x] = number
    return count
