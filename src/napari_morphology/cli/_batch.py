"""What the commands that work through many files share."""

import argparse
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from napari_morphology.workflow.recipes import Recipe

_BAR_WIDTH = 30


def add_batch_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILES", help="TIFF, PNG, JPEG or OME-Zarr images, or folders"
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the results")
    add_pixel_size(parser.add_argument)
    parser.add_argument(
        "--redo", action="store_true", help="also compute the files that an earlier run finished"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute on the dask cluster that has this scheduler"
    )


def add_pixel_size(add: Callable[..., Any]) -> None:
    add(
        "--pixel-size",
        type=number_list("0.1 or 0.5,0.1,0.1"),
        metavar="[[Z,]Y,]X",
        help="use this pixel size in place of the files' own",
    )
    add("--unit", default="um", help="of --pixel-size (default: um)")


def add_labels(add: Callable[..., Any]) -> None:
    add("--labels", action="store_true", help="the files hold labels: measure them as one mask")


def number_list(examples: str) -> Callable[[str], list[float]]:
    """The type of an option that takes numbers with commas between them."""

    def parse(text: str) -> list[float]:
        try:
            return [float(part) for part in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"write {examples}, not {text!r}") from None

    return parse


def run_and_report(recipe: "Recipe", options: argparse.Namespace, **keywords: Any) -> int:
    """Run the batch, with a line for each file. The exit status is 1 if any was skipped."""
    from napari_morphology.workflow.batch import run_batch
    from napari_morphology.workflow.batch_reports import FileReport

    bar = ProgressBar()

    def tell(report: FileReport) -> None:
        bar.clear()
        if report.error is None:
            print(f"{'kept' if report.resumed else 'done'}     {report.file}", flush=True)
        else:
            print(f"skipped  {report.file}: {report.error}", file=sys.stderr)
        for note in report.notes:
            print(f"note     {report.file}: {note}", file=sys.stderr)

    try:
        report = run_batch(
            recipe,
            options.files,
            options.out,
            pixel_size=options.pixel_size,
            unit=options.unit,
            resume=not options.redo,
            scheduler=options.scheduler,
            on_file=tell,
            progress=bar.show,
            **keywords,
        )
    finally:
        bar.clear()
    print(report)
    return 1 if report.failed else 0


class ProgressBar:
    """A progress bar on a terminal. A log file gets none."""

    def __init__(self) -> None:
        self._text = ""

    def show(self, done: int, total: int) -> None:
        text = f"[{'#' * (_BAR_WIDTH * done // total):<{_BAR_WIDTH}}] {done / total:4.0%}"
        if text != self._text and sys.stderr.isatty():
            self._text = text
            print(f"\r{text}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._text:
            print(f"\r{' ' * len(self._text)}\r", end="", file=sys.stderr, flush=True)
            self._text = ""
