"""The convex hull of each object."""

from collections.abc import Callable
from typing import Literal, Unpack

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from napari_morphology.core.arrays import as_mask, as_volume
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.components import components
from napari_morphology.core.frames import map_frames
from napari_morphology.core.labels import as_labels, label_boxes, map_labels
from napari_morphology.core.options import ConnectivityOptions, FrameOptions, space_of
from napari_morphology.core.parameters import Kind, Labels, Mask
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.space import as_connectivity
from napari_morphology.kernels.shape import fill_behind_faces, fill_polyhedron

Method = Literal["exact", "hit-or-miss"]


@operation(
    "Convex hull",
    Family.SHAPE,
    reach=whole_frame,
    gives=Kind.MASK,
    keywords=["fill dents", "concavities", "envelope", "solidity"],
)
def convex_hull(
    mask: Mask,
    *,
    method: Method = "exact",
    per_object: bool = True,
    **options: Unpack[ConnectivityOptions],
) -> NDArray:
    """Fill the dents and holes of each object, as if a rubber band were stretched around it.

    The exact hull holds the pixels whose centers lie in the convex hull of the object's pixel
    centers, decided in whole numbers. So a digital disk, ball or line is its own hull. Hulls that
    overlap merge.

    Parameters
    ----------
    mask : array
        The objects.
    method : str
        "exact", or "hit-or-miss": the textbook approximation, which adds each pixel that has a
        full row of three (in 3D, a face of nine) on one side, within the object's bounding box.
    per_object : bool
        Give each connected object its own hull. Otherwise there is one around them all.

    Returns
    -------
    array of bool
    """
    array = as_mask(mask)
    space = space_of(array, options)
    connectivity = as_connectivity(options["connectivity"], space.ndim)

    def run(frame: NDArray) -> NDArray:
        with portion(0, 0.2):
            objects = components(frame, connectivity)[0] if per_object else frame
        out = np.zeros(frame.shape, bool)
        with portion(0.2, 1):
            for label, box in steps(label_boxes(objects, [0] * frame.ndim)):
                out[box] |= _HULLS[method](objects[box] == label)
        return out

    return map_frames(run, array, space=space, copies=8)


@operation(
    "Convex hull of labels",
    Family.LABELS,
    reach=whole_frame,
    keywords=["fill dents", "concavities", "envelope", "solidity"],
)
def label_convex_hull(
    labels: Labels, *, method: Method = "exact", **options: Unpack[FrameOptions]
) -> NDArray:
    """Extend every label to its convex hull, without covering another label.

    Background that lies in the hulls of several labels stays background. See `convex_hull`.

    Parameters
    ----------
    labels : array
        The labels. All the pieces of an ID share one hull.
    method : str
        "exact", or the "hit-or-miss" approximation.

    Returns
    -------
    array
        Of the labels' shape and dtype.
    """
    array = as_labels(labels)

    def run(frame: NDArray) -> NDArray:
        claims, claimed = np.zeros_like(frame), np.zeros(frame.shape, bool)
        for label, box in steps(label_boxes(frame, [0] * frame.ndim)):
            hull = _HULLS[method](frame[box] == label)
            claims[box][hull] = label * ~claimed[box][hull]
            claimed[box] |= hull
        return np.where(frame == 0, claims, frame)

    return map_labels(run, array, space_of(array, options), extra_bytes=5)


def _hit_or_miss_hull(solid: NDArray) -> NDArray:
    """Each of the templates is iterated alone, which comes to one sweep away from its face."""
    volume = as_volume(solid)
    out = volume.copy()
    real = [int(axis >= 3 - solid.ndim) for axis in range(3)]
    for axis in range(3 - solid.ndim, 3):
        for direction in 1, -1:
            swept = np.moveaxis(volume, axis, 0)[::direction].copy()
            fill_behind_faces(swept, *real[:axis], *real[axis + 1 :])
            np.moveaxis(out, axis, 0)[::direction] |= swept
    return out.reshape(solid.shape)


def _exact_hull(solid: NDArray) -> NDArray:
    if solid.all():
        return solid
    volume = as_volume(solid)
    # Only the ends of rows can be vertices.
    z, y = np.nonzero(volume.any(axis=2))
    first, last = volume.argmax(axis=2), volume.shape[2] - 1 - volume[..., ::-1].argmax(axis=2)
    points = np.concatenate([np.column_stack([z, y, x[z, y]]) for x in (first, last)])
    faces = _faces(points[:, 3 - solid.ndim :].astype(np.int64))
    padded = np.zeros((len(faces), 4), np.int64)
    padded[:, 3 - solid.ndim :] = faces
    out = np.zeros(volume.shape, bool)
    fill_polyhedron(out, padded)
    return out.reshape(solid.shape)


def _faces(points: NDArray) -> NDArray:
    """Rows (normal, limit) of whole numbers, with `normal · p ≤ limit` in the points' hull."""
    if points.shape[1] == 1:
        return np.array([[1, points.max()], [-1, -points.min()]])
    normal = _common_normal(points - points[0])
    if normal is not None:
        # Flat objects have no hull of full dimension: it is that of their shadow, in their plane.
        axis = int(np.flatnonzero(normal)[0])
        plane = np.append(normal, normal @ points[0])
        shadow = np.insert(_faces(np.delete(points, axis, axis=1)), axis, 0, axis=1)
        return np.vstack([plane, -plane, shadow])
    hull = ConvexHull(points)
    corners = points[hull.simplices]
    edges = corners[:, 1:] - corners[:, :1]
    normals = np.cross(edges[:, 0], edges[:, 1]) if len(edges[0]) == 2 else _across(edges[:, 0])
    normals[(normals * hull.equations[:, :-1]).sum(axis=1) < 0] *= -1
    return np.column_stack([normals, (normals * corners[:, 0]).sum(axis=1)])


def _across(vectors: NDArray) -> NDArray:
    """2D vectors after a quarter turn."""
    return vectors[..., ::-1] * (1, -1)


def _common_normal(vectors: NDArray) -> NDArray | None:
    """A nonzero vector at right angles to all of these, if there is one."""
    ndim = vectors.shape[1]
    along = vectors[np.abs(vectors).sum(axis=1).argmax()]
    if not along.any():
        return np.eye(ndim, dtype=np.int64)[0]
    if ndim == 2:
        normal = _across(along)
    else:
        # The unit vectors serve only if all the others are in line.
        normals = np.cross(along, np.vstack([vectors, np.eye(3, dtype=np.int64)]))
        normal = normals[normals.any(axis=1).argmax()]
    return None if (vectors @ normal).any() else normal


_HULLS: dict[str, Callable[[NDArray], NDArray]] = {
    "exact": _exact_hull,
    "hit-or-miss": _hit_or_miss_hull,
}
