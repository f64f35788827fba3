"""Every operation gives on a dask array what it gives in memory."""

import dask.array as da
import numpy as np
import pytest

import napari_morphology as mm
from napari_morphology.core.catalog import all_operations
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import REQUIRED
from tests.chunked.images import assert_same, colors, gray, labels, mask

NEEDED = {
    "element": mm.disk(2),
    "radius": 3,
    "size": 2,
    "area": 9,
    "diameter": 4,
    "length": 5,
    "h": 300,
    "hit": "corners",
    "factor": 3,
    "sigma": 1.1,
    "gamma": 0.7,
    "probability": 0.1,
    "kernel": [[1, 2, 0, 1], [0, -1, 3, 1]],
    "source": "rgb",
    "target": "lab",
    "points": [[3, 4]],
    "template": gray()[3:8, 4:8],
}
# Arguments that some operations need, or with which they are local.
SPECIAL = {
    "arithmetic": {"other": gray(1)},
    "conditional_toggle": {"iterations": 2},
    "convert_color": {"image": colors()},
    "equalize_histogram": {"radius": 3},
    "gaussian_noise": {"seed": 1},
    "impulse_noise": {"seed": 1},
    "local_thickness": {"mask": mask()},
    "make_isotropic": {"spacing": (1.7, 1)},
    "make_labels_isotropic": {"spacing": (1.7, 1)},
    "mmint": {"iterations": 2},
    "mmintg": {"iterations": 2},
    "mmintone": {"max_plateau": 3},
    "skeleton_reconstruction": {"subsets": labels()},
    "thickening": {"iterations": 1},
    "thinning": {"iterations": 1},
    "threshold": {"level": 900},
    "upscale_bspline": {"cardinal": False},
    "upscale_labels": {"max_plateau": 3},
    "wiener_filter": {"noise": 50},
}
GIVES_ARRAY = [
    operation
    for operation in all_operations()
    if not operation.gives & (Kind.SPECTRUM | Kind.TABLE | Kind.OTHER)
]


def arguments_for(operation):
    arguments = dict(SPECIAL.get(operation.name, {}))
    for seed, (name, parameter) in enumerate(operation.parameters.items()):
        if parameter.default is not REQUIRED or name in arguments:
            continue
        if name in NEEDED:
            arguments[name] = NEEDED[name]
        elif Kind.GRAY in parameter.takes:
            arguments[name] = gray(seed)
        else:
            arguments[name] = labels(seed) if Kind.LABELS in parameter.takes else mask(seed)
    return arguments


def lazily(operation, arguments, chunks=(1, 3)):
    return {
        name: da.from_array(value, (chunks * 2)[: value.ndim])
        if operation.parameters[name].takes and isinstance(value, np.ndarray)
        else value
        for name, value in arguments.items()
    }


def is_local(operation, arguments):
    defaults = {name: parameter.default for name, parameter in operation.parameters.items()}
    return operation.reach({**defaults, **arguments}) is not None


@pytest.mark.parametrize("operation", GIVES_ARRAY, ids=lambda operation: operation.name)
def test_tiles_give_the_result_in_memory(operation):
    arguments = arguments_for(operation)
    result = operation.function(**lazily(operation, arguments))
    if is_local(operation, arguments):
        assert result.npartitions > 4
    assert_same(result, operation.function(**arguments))


@pytest.mark.parametrize("operation", GIVES_ARRAY, ids=lambda operation: operation.name)
def test_frames_that_differ_give_the_result_in_memory(operation):
    arguments = arguments_for(operation)
    if "axes" not in operation.parameters or "points" in arguments:
        pytest.skip("It has no frames.")
    for name, value in arguments.items():
        if operation.parameters[name].takes:
            dim = value // 8 + 5 if value.dtype == np.uint16 else value
            arguments[name] = np.stack([value[:12, :9], dim[-12:, -9:]])
    arguments["axes"] = (1, 2)
    result = operation.function(**lazily(operation, arguments, (1, 6, 9)))
    assert_same(result, operation.function(**arguments))
