"""Record what a release offers, so that a test can hold later ones to it: `make release`."""

import argparse
import dataclasses
import inspect
import json
import sys
from pathlib import Path

import napari_morphology as mm
from napari_morphology import cli
from napari_morphology.core.catalog import all_operations
from napari_morphology.plugin.manifest import manifest

RECORD = Path(__file__).resolve().parent.parent / "tests/contract/released.json"
_OPERATORS = ("__add__", "__mul__", "__rmul__", "__len__", "__iter__", "__getitem__", "__array__")


def _is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith(mm.__name__)


def _call(function):
    """How a function is called: the order of its arguments, and the defaults of optional ones."""
    parameters = [
        parameter
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "order": [p.name for p in named if p.kind is not p.KEYWORD_ONLY],
        "required": [p.name for p in named if p.default is p.empty],
        "defaults": {p.name: repr(p.default) for p in named if p.default is not p.empty},
    }


def _named(name, thing):
    """The entries of a public function, or of a class or module and of its members."""
    if not (inspect.isclass(thing) or inspect.ismodule(thing)):
        return {name: _call(thing) if inspect.isroutine(thing) and _is_ours(thing) else {}}
    entries = {name: _call(thing) if inspect.isclass(thing) else {}}
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    for member in sorted({*dir(thing), *(field.name for field in fields)}):
        value = getattr(thing, member, None)
        if not member.startswith("_") or (member in _OPERATORS and _is_ours(value)):
            entries |= _named(f"{name}.{member}", value)
    return entries


def _command(parser):
    actions = [action for action in parser._actions if action.dest != "help"]
    names = {action: action.option_strings or [action.dest] for action in actions}
    return {
        "order": [action.dest for action in actions if not action.option_strings],
        "required": [names[action][-1] for action in actions if action.required],
        "defaults": {n: repr(a.default) for a in actions if not a.required for n in names[a]},
        "choices": {names[a][-1]: list(a.choices) for a in actions if a.choices},
    }


def offered():
    """Every public function, class, member, command, widget and sample, with how it is called."""
    entries = {}
    for name in mm.__all__:
        entries |= _named(f"mm.{name}", getattr(mm, name))
    for operation in all_operations():
        choices = {name: list(p.choices) for name, p in operation.parameters.items() if p.choices}
        entries[f"mm.{operation.name}"]["choices"] = choices
    (commands,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    entries |= {f"command {name}": _command(parser) for name, parser in commands.choices.items()}
    contributions = manifest()["contributions"]
    entries |= {f"widget {widget['display_name']}": {} for widget in contributions["widgets"]}
    entries |= {f"sample {sample['key']}": {} for sample in contributions["sample_data"]}
    return entries


def breaks(released, current):
    """In words, each way in which a program written against `released` would stop working."""
    for name, old in released.items():
        if name not in current:
            yield f"{name} is gone."
            continue
        if not old:
            continue
        new = {"order": [], "required": [], "defaults": {}, "choices": {}} | current[name]
        if new["order"][: len(old["order"])] != old["order"]:
            yield f"{name} took its arguments in the order {old['order']}."
        for argument in sorted({*new["required"]} - {*old["required"]}):
            yield f"{name} did not require {argument}."
        for argument in sorted({*old["required"]} - {*new["required"], *new["defaults"]}):
            yield f"{name} took {argument}."
        for argument, default in old["defaults"].items():
            if new["defaults"].get(argument) != default:
                yield f"{name} took {argument}, by default {default}."
        for argument, choices in old.get("choices", {}).items():
            if not {*choices} <= {*new["choices"].get(argument, choices)}:
                yield f"{name} took any of {choices} as {argument}."


def released():
    return json.loads(RECORD.read_text(encoding="utf-8"))


if __name__ == "__main__":
    entries = offered()
    if problems := list(breaks(released(), entries)):
        sys.exit("\n".join(problems))
    lines = (f"{json.dumps(name)}: {json.dumps(entries[name])}" for name in sorted(entries))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
