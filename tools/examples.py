"""The call behind each picture of the reference. An operation not listed here gets a plain one."""

from napari_morphology.core.catalog import Family
from napari_morphology.core.parameters import ElementSetting, Kind
from napari_morphology.core.signature import REQUIRED

SETUP = """\
import numpy as np
from skimage import data

import napari_morphology as mm

coins = data.coins()[24:280:2, 52:308:2]
gravel = data.gravel()[:128, :128]
tissue = data.immunohistochemistry()[128:384:2, 128:384:2]
horse = ~data.horse()[::3, ::3]
mask = coins > 125
labels = mm.label_size_filter(mm.label(mm.fill_holes(mask)), 30)
dots = np.zeros_like(mask)
dots[[16, 50, 86, 86], [53, 25, 80, 24]] = True
dots = mm.dilation(dots, mm.disk(1))
threads = mm.skeletonize(horse) | (np.random.default_rng(0).random(horse.shape) < 0.1)
"""

_COLOR = "channel_axis=-1"
_SMALL = "coins[36:68, 8:40], 8"
_SMALL_MASK = "horse[::3, ::3], 5"
_SPECKLED = f"mm.impulse_noise(tissue, 0.1, seed=0, {_COLOR})"
_TEMPLATE = "coins, coins[45:56, 44:55]"
_HOLLOW = "labels * mask"

_ARGUMENTS = {
    "subtract_background": "coins, 20",
    "white_tophat": "coins, mm.disk(18)",
    "black_tophat": "gravel, mm.disk(5)",
    "morphological_gradient": "coins, mm.disk(1)",
    "morphological_laplacian": "coins, mm.disk(1)",
    "alternating_filter": "mm.gaussian_noise(coins, 25, seed=0), mm.disk(2)",
    "alternating_sequential_filter": "mm.gaussian_noise(coins, 25, seed=0), mm.disk(1), 3",
    "toggle_contrast": "mm.gaussian_filter(coins, 2), mm.disk(4)",
    "conditional_erosion": "coins, mm.disk(4), mask",
    "conditional_dilation": "coins, mm.disk(4), mask",
    "conditional_toggle": "mm.impulse_noise(coins, 0.4, seed=0), mm.box((3, 3))",
    "geodesic_dilation": "dots, mask, mm.disk(1), iterations=12",
    "geodesic_erosion": "~dots, ~mask, mm.disk(1), iterations=12",
    "geodesic_opening": "mask, labels > 0, mm.disk(1), iterations=2",
    "geodesic_closing": "mask, labels > 0, mm.disk(1), iterations=2",
    "reconstruction": "dots, mask",
    "opening_by_reconstruction": "coins, mm.disk(10)",
    "closing_by_reconstruction": "gravel, mm.disk(4)",
    "fill_holes": "mask",
    "clear_border": "mask",
    "fill_from_points": "mm.boundary(labels > 0), np.argwhere(dots)",
    "area_opening": "mask, 280",
    "area_closing": "mask, 50",
    "diameter_opening": "threads, 15",
    "diameter_closing": "~threads, 15",
    "path_opening": "threads, 12",
    "path_closing": "~threads, 12",
    "directional_opening": "threads, 7",
    "directional_closing": "~threads, 7",
    "regional_maxima": "mm.gaussian_filter(coins, 3)",
    "regional_minima": "mm.gaussian_filter(gravel, 3)",
    "h_maxima": "mm.gaussian_filter(coins, 2), 30, extended=True",
    "h_minima": "gravel, 60, extended=True",
    "impose_minima": "mm.invert(coins), dots",
    "label": "mask",
    "geodesic_distance": '(np.indices(horse.shape)[1] > 126) & horse, horse, unreached="nan"',
    "watershed": "mm.invert(mm.gaussian_filter(gravel, 1.5), max_value=255), h=15",
    "split_objects": "mm.dilation(labels > 0, mm.disk(5))",
    "similarity_hit_or_miss": f"{_TEMPLATE}, 0.6",
    "template_similarity": _TEMPLATE,
    "find_template": f"{_TEMPLATE}, 0.6",
    "hit_or_miss": 'mm.skeletonize(horse), "end points"',
    "gray_hit_or_miss": 'coins, "corners"',
    "skeleton_reconstruction": "mm.skeleton_subsets(horse)",
    "prune": "mm.thinning(horse), 15",
    "thickening": "horse, iterations=5",
    "label_convex_hull": _HOLLOW,
    "label_size_filter": "labels, min_area=350",
    "label_reconstruction": "dots, labels",
    "label_fill_holes": _HOLLOW,
    "label_erosion": "labels, 3",
    "label_dilation": "labels, 6",
    "label_opening": f"{_HOLLOW}, 3",
    "label_closing": f"{_HOLLOW}, 3",
    "label_distance_transform": "mm.label_dilation(labels, 6)",
    "label_skeletonize": "mm.label(horse) * (1 + (np.arange(134) > 70))",
    "pattern_spectrum": "mm.median_filter(coins, mm.disk(2)), max_size=18",
    "reconstruction_spectrum": "coins, max_size=18",
    "granulometric_curve": "coins, max_size=18",
    "erosion_spectrum": "coins, max_size=18",
    "normalized_spectrum": 'mm.dilation(dots, mm.disk(9)) | dots[:, ::-1], by="element"',
    "area_spectrum": "coins, max_size=20",
    "line_spectrum": "coins, max_size=40",
    "oriented_spectrum": "coins, max_size=40",
    "size_transform": "coins, max_size=14",
    "size_map": "coins * (labels > 0), max_size=14",
    "local_thickness": "horse",
    "object_spectra": "coins, labels, max_size=14",
    "vector_median": f"{_SPECKLED}, mm.box((3, 3)), {_COLOR}",
    "peer_group_filter": f"{_SPECKLED}, mm.disk(2), {_COLOR}",
    "take_channel": f"tissue, 2, {_COLOR}",
    "gaussian_noise": f"tissue, 20, seed=0, {_COLOR}",
    "quantize": f"tissue, 4, {_COLOR}",
    "convert_color": f'tissue, "rgb", "hsv", {_COLOR}',
    "ordering_map": f"tissue, ordering=mm.orderings.Similarity((140, 90, 50)), {_COLOR}",
    "upscale": _SMALL_MASK,
    "upscale_scale2x": "horse[::3, ::3], 6",
    "upscale_smooth": _SMALL_MASK,
    "mmint": _SMALL_MASK,
    "mmintone": _SMALL_MASK,
    "mmintg": "np.uint8(60 + 140 * horse[::3, ::3]), 5",
    "upscale_labels": "mm.label_dilation(labels, 4)[::3, ::3], 5",
    "compare_interpolators": "horse, 3",
    "make_isotropic": "coins[::4], spacing=(4, 1)",
    "make_labels_isotropic": "labels[::4], spacing=(4, 1)",
    "kuwahara_filter": "coins, 4",
    "wiener_filter": "mm.gaussian_noise(coins, 15, seed=0), 2",
    "mask_logic": 'labels > 0, "sub", mask',
    "arithmetic": 'coins, "subtract", mm.gaussian_filter(coins, 20)',
    "math_function": 'coins, "log"',
    "blacken_background": "coins, 60, 60",
    "convolve": 'coins, "0 -1 0; -1 5 -1; 0 -1 0"',
    "to_gray": f"tissue, {_COLOR}",
    "composite": 'coins, mm.derivative(coins), colors="blue, yellow"',
    "median_filter": "mm.impulse_noise(coins, 0.2, seed=0), mm.disk(2)",
}


def _plain_arguments(operation):
    """A sample that suits the operation, and the values with which its widget starts."""
    takes = operation.source.takes
    sample = "coins" if Kind.GRAY in takes else "labels" if Kind.LABELS in takes else "horse"
    if operation.family is Family.INTERPOLATION:
        return _SMALL
    in_color = operation.family is Family.COLOR
    arguments = ["tissue" if in_color else sample]
    for parameter in list(operation.parameters.values())[1:]:
        element, first = parameter.note(ElementSetting), parameter.setting.initial
        if parameter.default is REQUIRED and element:
            arguments.append(f"mm.disk({element.radius:g})")
        elif first is not None and first != parameter.default:
            arguments.append(f"{parameter.name}={first(1) if callable(first) else first!r}")
    return ", ".join(arguments + [_COLOR] * in_color).replace("'", '"')


def example(operation):
    """The call as source text, in the names of `SETUP`."""
    return f"mm.{operation.name}({_ARGUMENTS.get(operation.name) or _plain_arguments(operation)})"
