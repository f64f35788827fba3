"""Draw the reference's before-and-after pictures: `make pictures`, or only those named."""

import ast
import sys

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import napari_morphology as mm
from napari_morphology.core.catalog import Family, all_operations
from napari_morphology.core.parameters import Kind
from tools.examples import SETUP, example
from tools.reference import PICTURES

_SIDE, _GAP, _TITLE = 256, 8, 22
_DPI = 100
# With more, the pictures are too heavy for a repository.
_COLORS = 48
_LABEL_COLORS = np.array([(0, 0, 0), *colormaps["tab10"].colors])


def _inputs(operation, call, names):
    """The images among a call's arguments, by their parameters."""
    node = ast.parse(call, mode="eval").body
    given = dict(zip(operation.parameters, node.args, strict=False))
    given |= {keyword.arg: keyword.value for keyword in node.keywords}
    values = {name: eval(ast.unparse(value), names) for name, value in given.items()}
    return {
        name: value
        for name, value in values.items()
        if isinstance(value, np.ndarray) and name != "points"
    }


def _is_labels(image):
    return image.dtype == np.int32 or (image.dtype == np.int64 and image.min() == 0)


def _show_image(ax, image, title, stretch):
    """`stretch` fits the gray scale to the values, and says so in the title."""
    style = {"cmap": "gray", "vmin": 0, "vmax": 1 if image.dtype == bool else 255}
    if _is_labels(image):
        image, style = _LABEL_COLORS[np.where(image > 0, image % 10 + 1, 0)], {}
    elif image.ndim == 3:
        style = {}
    elif stretch and image.dtype != bool:
        low, high = np.nanmin(image), np.nanmax(image)
        if low < 0:
            low, high = np.array([-1, 1]) * np.nanpercentile(np.abs(image), 99)
        style |= {"vmin": low, "vmax": high}
        title += f" ({low:.3g} to {high:.3g})"
    ax.imshow(np.nan_to_num(image), interpolation="nearest", **style)
    # Planes that were left out are drawn as thick as they are.
    ax.set_aspect("auto" if image.shape[1] == 4 * image.shape[0] else "equal")
    ax.set_title(title, fontsize=9, pad=4)
    ax.set(xticks=[], yticks=[])


def _panels(operation, result, source):
    """The result as titled arrays, or as something to plot."""
    if operation.name == "size_transform":
        return {f"width {2 * size + 1}": result[size] for size in (0, 9)}
    if operation.name == "convert_color":
        return {"hue": result[..., 0], "saturation": result[..., 1]}
    if operation.name == "haar_transform":
        return {"log(1 + |result|)": np.log1p(np.abs(result))}
    if isinstance(result, pd.DataFrame):
        widths = np.zeros(source.max() + 1)
        widths[result["label"]] = result["physical_median"]
        return {"median width": widths[source]}
    if isinstance(result, mm.Comparison):
        scores = result.scores.reset_index().set_index("method")["psnr"]
        return {f"{m}: {scores[m]:.1f} dB": result.results[m] for m in ("nearest", "mmintone")}
    if hasattr(result, "parts"):
        first = 1 if isinstance(result, mm.Pyramid) else 0
        return {f"parts[{index}]": result.parts[index] for index in (first, -1)}
    return {"result": result}


def draw(operation, names):
    call = example(operation)
    inputs, result = _inputs(operation, call, names), eval(call, names)
    images = list(inputs.values())
    outputs = _panels(operation, result, images[-1])
    plotted = hasattr(result, "plot") and not isinstance(result, pd.DataFrame)
    count = len(inputs) + len(outputs)
    width, height = count * (_SIDE + _GAP) + _GAP + plotted * 120, _SIDE + _TITLE + _GAP
    figure = Figure((width / _DPI, height / _DPI), _DPI)

    def axes(left, bottom, across, up):
        return figure.add_axes((left / width, bottom / height, across / width, up / height))

    # Gray values that keep their meaning are drawn on the input's scale.
    keeps_scale = operation.gives is Kind.SAME and operation.family is not Family.RESIDUES
    for index, (title, panel) in enumerate([*inputs.items(), *outputs.items()]):
        left, is_input = _GAP + index * (_SIDE + _GAP), index < len(inputs)
        if plotted and not is_input:
            panel.plot(ax=axes(left + 72, 50, _SIDE + 40, _SIDE - 42))
            continue
        ax = axes(left, _GAP, _SIDE, _SIDE)
        if operation.gives is Kind.POINTS and not is_input:
            _show_image(ax, images[0], title, stretch=False)
            ax.plot(*panel.T[::-1], "o", color="magenta", markersize=5)
        else:
            same = is_input or keeps_scale or _within_bytes(operation, panel)
            _show_image(ax, panel, title, not same or operation.name == "skeleton_reconstruction")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _within_bytes(operation, image):
    return operation.family is Family.PREPROCESSING and (
        image.dtype == np.uint8 or operation.name.endswith(("_filter", "convolve"))
    )


def save_small(picture, path, colors=_COLORS):
    """As a PNG with a palette."""
    reduced = picture.quantize(colors, Image.Quantize.MAXCOVERAGE, kmeans=2)
    reduced.save(path, optimize=True)


def main(wanted):
    names = {}
    exec(SETUP, names)
    PICTURES.mkdir(parents=True, exist_ok=True)
    for operation in all_operations():
        if operation.name in wanted or not wanted:
            print(example(operation), flush=True)
            save_small(draw(operation, names), PICTURES / f"{operation.name}.png")


if __name__ == "__main__":
    main(sys.argv[1:])
