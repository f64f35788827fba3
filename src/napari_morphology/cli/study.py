"""`napari-morphology study`."""

import argparse
import json
import sys
from typing import Any

from napari_morphology.cli._batch import ProgressBar, add_labels, add_pixel_size, number_list

_PASSED_ON = (
    "condition max_size polarity background tolerance gray channel equalize otsu labels planes "
    "pixel_size unit encoding decimal"
)
_PYTHON = {"None": None, "True": True, "False": False}
# After the chosen one. These are the five of Ledda's chapter 5.
_PRINTED = ("average_size", "roughness", "normalized_roughness", "shapiness", "max_size")


def add_command(commands: Any) -> None:
    parser = commands.add_parser("study", help="relate the spectra of many images to a condition")
    add = parser.add_argument
    add("table", metavar="TABLE", help="a CSV, TSV or xlsx file of image files and conditions")
    add("--example", action="store_true", help="generate an example in the new folder TABLE first")
    add("--out", metavar="DIR", help="also write every table and the plot into this folder")
    add("--condition", metavar="COLUMN", help="the column of conditions, if there are several")
    add("--parameter", default="physical_mean", help="to sum up and plot (default: physical_mean)")
    add("--pooled", action="store_true", help="list and plot the spectra pooled per condition")
    add("--encoding", help="of a text table (default: detected)")
    add("--decimal", choices=[".", ","], metavar="SIGN", help="the table's decimal sign")
    add = parser.add_argument_group("preparing the images").add_argument
    color = number_list("40 or 30,35,60")
    add("--background", type=color, metavar="R,G,B", help="a color or a gray level to blacken")
    add("--tolerance", type=float, help="around the background (default: 50)")
    add("--gray", metavar="HOW", help="luminance, mean, maximum, red, green or blue")
    add("--channel", type=int, metavar="N", help="measure only this one, counted from 0")
    add("--equalize", action="store_true", help="equalize the histogram")
    add("--otsu", action="store_true", help="measure the mask of Otsu's threshold")
    add_labels(add)
    add = parser.add_argument_group("measuring").add_argument
    add(
        "--spectrum",
        action="append",
        type=_request,
        metavar="NAME[:KEY=VALUE...]",
        help="such as area or pattern:element=square; may be repeated (default: pattern)",
    )
    add("--max-size", type=int, metavar="N", help="the largest radius, in pixels (default: 25)")
    add("--polarity", choices=["bright", "dark", "both"], help="of the structures to measure")
    add("--planes", action="store_true", help="measure Z stacks plane by plane")
    add_pixel_size(add)
    parser.set_defaults(run=_study)


def _value(text: str) -> Any:
    try:
        return _PYTHON[text] if text in _PYTHON else json.loads(text)
    except ValueError:
        return text


def _request(text: str) -> tuple[str, dict[str, Any]]:
    name, *settings = text.split(":")
    return name, {key: _value(value) for key, _, value in (s.partition("=") for s in settings)}


def _study(options: argparse.Namespace) -> int:
    from napari_morphology.core.checks import one_of
    from napari_morphology.workflow.example_study import write_example_study
    from napari_morphology.workflow.study import run_study
    from napari_morphology.workflow.study_result import PARAMETERS

    one_of("--parameter", options.parameter, PARAMETERS)
    table = write_example_study(options.table) if options.example else options.table
    given = {name: vars(options)[name] for name in _PASSED_ON.split()}
    bar = ProgressBar()
    try:
        study = run_study(
            table,
            spectra=options.spectrum or "pattern",
            progress=bar.show,
            **{name: value for name, value in given.items() if value is not None},
        )
    finally:
        bar.clear()
    _print(study, options.parameter, options.pooled)
    for note in study.notes:
        print(f"note: {note}", file=sys.stderr)
    if options.out:
        paths = study.save(options.out, options.parameter, pooled=options.pooled)
        print(f"Wrote {len(paths)} files into {options.out}.")
    return 0


def _print(study: Any, parameter: str, pooled: bool) -> None:
    shown = list(dict.fromkeys([parameter, *_PRINTED]))
    rows = study.pooled if pooled else study.images
    name, summary = study.condition_name, study.summary
    sections = {
        "Pooled spectra" if pooled else "Images": rows[[*rows.loc[:, :"unit"], *shown]],
        f"{parameter} by {name}": summary[summary.parameter == parameter].drop(columns="parameter"),
        f"Pearson's r with {name}": study.correlations[study.correlations.parameter.isin(shown)],
        "Pearson's r between spectra": study.between_spectra[
            study.between_spectra.parameter.isin(shown)
        ],
    }
    for title, table in sections.items():
        if len(table):
            text = table.to_string(
                index=False,
                na_rep="-",
                float_format="{:.4g}".format,
                formatters={"condition": "{:.12g}".format} if study.is_numeric else None,
            )
            print(f"{title}\n{text}\n")
