"""Read an operation's parameters from its annotations, and check arguments against them."""

import inspect
import textwrap
import types
import typing
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import numpy as np

from napari_morphology.core.checks import describe, one_of, real_number, whole_number
from napari_morphology.core.options import Option
from napari_morphology.core.parameters import Kind, Setting

Note = TypeVar("Note")

REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Parameter:
    """One parameter of an operation. `type` is its annotation without None and without notes."""

    name: str
    type: Any
    optional: bool
    default: Any
    notes: tuple[Any, ...]
    keyword_only: bool

    def note(self, kind: "typing.Type[Note]") -> Note | None:  # noqa: UP006
        """The outermost `Annotated` note of this class."""
        return next((note for note in reversed(self.notes) if isinstance(note, kind)), None)

    @property
    def setting(self) -> Setting:
        return self.note(Setting) or Setting()

    @property
    def takes(self) -> Kind | None:
        """The kinds of array that the parameter takes, if it takes one."""
        return self.note(Kind)

    @property
    def choices(self) -> tuple[Any, ...]:
        return get_args(self.type) if get_origin(self.type) is Literal else ()

    def check(self, value: Any) -> Any:
        """The value, if a choice or a number is valid. Other types are the operation's to check."""
        if value is self.default or (value is None and self.optional):
            return value
        if self.choices:
            one_of(self.name, value, self.choices)
        elif self.type is int:
            return whole_number(self.name, value, self.setting.minimum, self.setting.maximum)
        elif self.type is float:
            real_number(self.name, value, self.setting.minimum, self.setting.maximum)
            # An int stays one: a float cannot hold every 64-bit gray value.
            return value.item() if isinstance(value, np.generic) else value
        elif self.type is str and not isinstance(value, str):
            raise TypeError(f"{self.name} must be text, not {describe(value)}.")
        elif self.type is bool and not isinstance(value, bool | np.bool_):
            raise TypeError(f"{self.name} must be True or False, not {describe(value)}.")
        return value


def read_parameters(function: Callable[..., Any]) -> Iterator[Parameter]:
    """The function's parameters, with `**options: Unpack[Group]` spelled out."""
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is not parameter.VAR_KEYWORD:
            keyword_only = parameter.kind is parameter.KEYWORD_ONLY
            yield _parameter(parameter.name, parameter.annotation, parameter.default, keyword_only)
            continue
        group = typing.get_type_hints(get_args(parameter.annotation)[0], include_extras=True)
        for name in sorted(group, key=lambda name: name == "progress"):
            option = next(note for note in get_args(group[name]) if isinstance(note, Option))
            yield _parameter(name, group[name], option.default, keyword_only=True)


def _parameter(name: str, annotation: Any, default: Any, keyword_only: bool) -> Parameter:
    notes: list[Any] = []
    optional = False
    while True:
        if get_origin(annotation) is Annotated:
            annotation, *inner = get_args(annotation)
            notes = inner + notes
        elif get_origin(annotation) in (typing.Union, types.UnionType):
            members = [member for member in get_args(annotation) if member is not type(None)]
            optional |= len(members) < len(get_args(annotation))
            if len(members) > 1:
                break
            annotation = members[0]
        else:
            break
    return Parameter(name, annotation, optional, default, tuple(notes), keyword_only)


def public_signature(parameters: list[Parameter]) -> inspect.Signature:
    """The signature that `help` shows and that calls are bound to."""
    plain = inspect.Parameter
    return inspect.Signature(
        [
            plain(
                parameter.name,
                plain.KEYWORD_ONLY if parameter.keyword_only else plain.POSITIONAL_OR_KEYWORD,
                default=parameter.default,
            )
            for parameter in parameters
        ]
    )


def public_docstring(function: Callable[..., Any], parameters: list[Parameter]) -> str:
    """The function's docstring, with the shared options added to its Parameters section."""
    text = inspect.getdoc(function) or ""
    entries = "".join(
        f"{parameter.name} : {option.type}\n"
        + textwrap.fill(option.doc, 96, initial_indent="    ", subsequent_indent="    ")
        + "\n"
        for parameter in parameters
        if (option := parameter.note(Option)) and f"\n{parameter.name} :" not in text
    )
    return text.replace("\nReturns\n-------\n", f"{entries}\nReturns\n-------\n", 1)
