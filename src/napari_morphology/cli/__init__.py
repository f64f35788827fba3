"""The `napari-morphology` command.

Each module here is one subcommand, unless its name starts with an underscore. Its `add_command`
adds a parser whose default `run` takes the options and returns the exit status. It imports heavy
modules inside `run` only, so that `--help` is quick.
"""

import argparse
import functools
import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page may lack the letters of a file's name.
        sys.stdout.reconfigure(errors="replace")
    try:
        return options.run(options)
    except (ValueError, TypeError, OSError) as error:
        print(f"napari-morphology: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("napari-morphology: There is not enough memory.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    # An abbreviation that works today would be ambiguous once a later release adds an option.
    strict: Any = functools.partial(argparse.ArgumentParser, allow_abbrev=False)
    parser = strict(prog="napari-morphology", description="Mathematical morphology for napari.")
    parser.add_argument("--version", action="version", version=version("napari-morphology"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND", parser_class=strict)
    for module in pkgutil.iter_modules(__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"{__name__}.{module.name}").add_command(commands)
    return parser
