"""`napari-morphology run`."""

import argparse
from typing import Any

from napari_morphology.cli._batch import add_batch_arguments, run_and_report


def add_command(commands: Any) -> None:
    parser = commands.add_parser("run", help="apply a recipe to many files")
    parser.add_argument("recipe", metavar="RECIPE", help="a file saved by the Recipe widget")
    add_batch_arguments(parser)
    parser.add_argument(
        "--input",
        action="append",
        default=[],
        metavar="NAME=WHAT",
        help='a further input of the recipe: "NAME=channel 1" of each file, counted from 0, or a '
        'path such as "NAME={folder}/{name}_mask.tif"',
    )
    parser.add_argument(
        "--format",
        choices=["auto", "tiff", "ome-zarr"],
        default="auto",
        help="of the images that are written (default: OME-Zarr for OME-Zarr, else TIFF)",
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from napari_morphology.workflow.batch import parse_input
    from napari_morphology.workflow.recipes import Recipe

    recipe = Recipe.load(options.recipe)
    inputs = {}
    for text in options.input:
        # A layer's name may hold an equals sign, and so may a path.
        names = [name for name in recipe.inputs if text.startswith(f"{name}=")]
        if not names:
            known = ", ".join(map(repr, recipe.inputs))
            raise ValueError(f"--input must be NAME=WHAT with one of {known}, not {text!r}.")
        name = max(names, key=len)
        inputs[name] = parse_input(text[len(name) + 1 :])
    try:
        recipe._check_inputs(inputs)
    except ValueError as error:
        raise ValueError(f'{error} Use --input "NAME=PATH" or "NAME=channel 1".') from None
    return run_and_report(recipe, options, inputs=inputs, image_format=options.format)
