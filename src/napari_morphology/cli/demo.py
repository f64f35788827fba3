"""`napari-morphology demo`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any


def add_command(commands: Any) -> None:
    demo = commands.add_parser("demo", help="show an image and its size spectrum")
    demo.add_argument("image", nargs="?", help="a TIFF, PNG or JPEG file (default: a sample)")
    demo.add_argument(
        "--no-gui", action="store_true", help="write the table and the figure, and open no window"
    )
    demo.set_defaults(run=_demo)


def _demo(options: argparse.Namespace) -> int:
    from napari_morphology.granulometry.report import hint, readable_parameters
    from napari_morphology.plugin.display import missing_display
    from napari_morphology.workflow.demo import picture_spectrum, write_demo
    from napari_morphology.workflow.pictures import read_picture
    from napari_morphology.workflow.samples import SAMPLES

    picture = read_picture(options.image) if options.image else SAMPLES["gravel"][2]()
    if picture.labels:
        picture = replace(picture, data=picture.data != 0)
    print(f"Sieving {picture.name} (the first run also compiles) ...", flush=True)
    spectrum = picture_spectrum(picture)
    for name, value in readable_parameters(spectrum).items():
        print(f"  {name:<22}{value}")
    if caution := hint(spectrum):
        print(caution)
    reason = "--no-gui was given" if options.no_gui else missing_display()
    if reason:
        table, figure = write_demo(spectrum, Path.cwd())
        print(f"No window is opened, because {reason}.\nTable:  {table}\nFigure: {figure}")
        return 0
    from napari_morphology.plugin.demo import run_demo

    run_demo(picture, spectrum)
    return 0
