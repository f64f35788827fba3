"""`napari-morphology spectrum`."""

import argparse
from typing import Any

from napari_morphology.cli._batch import add_batch_arguments, add_labels, run_and_report


def add_command(commands: Any) -> None:
    parser = commands.add_parser("spectrum", help="measure the size spectra of many files")
    add_batch_arguments(parser)
    parser.add_argument(
        "--element",
        choices=["disk", "square", "octagon", "diamond", "ball", "cube"],
        help="the sieve's shape (default: a ball for a file with a Z axis, else a disk)",
    )
    parser.add_argument(
        "--max-size", type=int, metavar="N", help="the largest radius, in pixels (default: 25)"
    )
    parser.add_argument(
        "--polarity",
        choices=["bright", "dark", "both"],
        default="bright",
        help="which structures to measure (default: bright)",
    )
    parser.add_argument(
        "--channel", type=int, metavar="N", help="counted from 0 (default: the sum of all spectra)"
    )
    add_labels(parser.add_argument)
    parser.set_defaults(run=_spectrum)


def _spectrum(options: argparse.Namespace) -> int:
    from napari_morphology.core.checks import whole_number
    from napari_morphology.core.choices import RoundSieve
    from napari_morphology.granulometry.measure import DEFAULT_MAX_SIZE
    from napari_morphology.workflow.history import Source, Step
    from napari_morphology.workflow.recipes import Recipe

    largest = DEFAULT_MAX_SIZE if options.max_size is None else options.max_size
    image = Source("image")
    arguments = {
        "image": Step("threshold", {"image": image, "level": 0}) if options.labels else image,
        "element": options.element or RoundSieve(),
        "max_size": whole_number("--max-size", largest, 0),
        "polarity": options.polarity,
    }
    inputs = {}
    if options.channel is not None:
        inputs["image"] = whole_number("--channel", options.channel, 0)
    return run_and_report(Recipe.of(Step("pattern_spectrum", arguments)), options, inputs=inputs)
