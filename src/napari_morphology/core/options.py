"""Keyword arguments that many operations share, declared and documented once.

An operation takes a group as `**options: Unpack[Group]`. The catalog spells the group out in its
signature and docstring, and fills in the defaults, so every key is present in `options`.
"""

from dataclasses import dataclass
from typing import Annotated, Any, TypedDict

from napari_morphology.core.borders import Border
from napari_morphology.core.parameters import Setting
from napari_morphology.core.progress import Progress
from napari_morphology.core.space import Axes, Space, Spacing, resolve_space


@dataclass(frozen=True)
class Option:
    """The default and the numpydoc entry of a shared keyword argument."""

    default: Any
    type: str
    doc: str


class ProgressOptions(TypedDict, total=False):
    progress: Annotated[
        Progress | None,
        Option(None, "callable, optional", "Called with (done, total); it may raise to cancel."),
    ]


class FrameOptions(ProgressOptions, total=False):
    axes: Annotated[
        Axes,
        Option(
            None,
            "tuple of int, optional",
            "The spatial axes, by default the last ones. Other axes count independent frames.",
        ),
    ]
    channel_axis: Annotated[
        int | None, Option(None, "int, optional", "The axis of a color image's channels.")
    ]


class VectorOptions(FrameOptions, total=False):
    """For operations that look at all channels together, so that their widgets ask for them."""

    channel_axis: Annotated[
        int | None,
        Setting(label="Channels"),
        Option(None, "int, optional", "The axis of the channels, which are treated together."),
    ]


class SpacingOptions(FrameOptions, total=False):
    spacing: Annotated[
        Spacing,
        Option(
            None,
            "tuple of float, optional",
            "The pixel size along each spatial axis. With it, sizes are physical.",
        ),
    ]


class ConnectivityOptions(FrameOptions, total=False):
    connectivity: Annotated[
        int | None,
        Setting(minimum=1, maximum=3, advanced=True),
        Option(
            None,
            "int, optional",
            "From 1 (neighbors share a side) to the number of spatial axes (a corner is enough), "
            "which is the default.",
        ),
    ]


class ObjectOptions(SpacingOptions, ConnectivityOptions, total=False):
    """For operations that measure connected objects."""


class BorderOptions(FrameOptions, total=False):
    border: Annotated[
        Border,
        Setting(advanced=True),
        Option(
            "ignore",
            "str",
            'What lies outside the image: nothing ("ignore"), or "constant", "reflect", "mirror", '
            '"nearest" or "wrap", as in SciPy.',
        ),
    ]
    cval: Annotated[
        Any,
        Setting(label="Value outside", advanced=True),
        Option(0, "float", 'The value outside the image, for the "constant" border.'),
    ]


def space_of(image: Any, options: FrameOptions, ndim: int | None = None) -> Space:
    """The space that an operation's options describe; `ndim` is the element's or the method's."""
    return resolve_space(
        image.shape,
        ndim,
        axes=options.get("axes"),
        spacing=options.get("spacing"),  # type: ignore[arg-type]
        channel_axis=options.get("channel_axis"),
    )
