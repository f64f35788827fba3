"""The pages of docs/reference, made from the catalog and the docstrings."""

import inspect
import re
from pathlib import Path

import docstring_parser

import napari_morphology as mm
from napari_morphology.core.catalog import Family, all_operations
from napari_morphology.core.options import Option
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import REQUIRED
from tools.examples import SETUP, example

FOLDER = Path(__file__).resolve().parent.parent / "docs/reference"
PICTURES = FOLDER / "pictures"

_NOTICE = "<!-- Made by `make generate` from the docstrings. Do not edit. -->"
_OTHERS = "Elements, results and workflows"
_KINDS = {Kind.GRAY: "gray images", Kind.MASK: "masks", Kind.LABELS: "labels"}
_INTRODUCTION = """\
Every operation is a function, and a widget under **Plugins > Morphology**. For a start, see
[which tool answers which question](../which-tool.md); for what holds throughout, the
[conventions](../conventions.md). In formulas, `f` is an image, `A` a mask and `B` an element;
`⊖` erodes, `⊕` dilates, `∘` opens, `•` closes, and `♯` sums the gray values. Ledda, Yeh and Young
are the [sources](../conventions.md#sources)."""


def anchor(heading):
    """The name by which GitHub links to a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _page_name(title):
    return f"{anchor(title)}.md"


def _prose(text):
    """Docstring text as Markdown: outside backticks, nothing is markup."""
    pieces = re.split(r"(`[^`]*`)", (text or "").replace("``", "`"))
    pieces[::2] = [re.sub(r"([*<|])", r"\\\1", piece) for piece in pieces[::2]]
    return "".join(pieces)


def _line(text):
    return " ".join(_prose(text).split())


def _table(header, rows):
    if not rows:
        return ""
    lines = [header, ["---"] * len(header), *rows]
    cells = ([re.sub(r"(?<!\\)\|", r"\\|", cell) for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _join(*blocks):
    return "\n\n".join(block for block in blocks if block)


def _names(names):
    return ", ".join(f"`{name}`" for name in names)


def _literal(value):
    return f'"{value}"' if isinstance(value, str) else repr(value)


def _signature(name, parameters):
    """`parameters` are inspect's. Annotations are left out, since the table explains them."""
    words = []
    for parameter in parameters:
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = "" if parameter.default is REQUIRED else f"={_literal(parameter.default)}"
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        if not parameter.name.startswith("_") and parameter.name != "self":
            words.append(stars + parameter.name + default)
    return f"`{name}({', '.join(words)})`"


def _parsed(thing):
    return docstring_parser.parse(inspect.getdoc(thing) or "", docstring_parser.Style.NUMPYDOC)


def _description(parsed):
    gap = "\n\n" if parsed.blank_after_short_description else "\n"
    return _prose(gap.join(filter(None, [parsed.short_description, parsed.long_description])))


def _entries(entries, heading="Parameter"):
    rows = [
        [_names(entry.arg_name.split(", ")), _line(entry.type_name), _line(entry.description)]
        for entry in entries
    ]
    if not any(row[1] for row in rows):
        return _table([heading, "Meaning"], [row[::2] for row in rows])
    return _table([heading, "Type", "Meaning"], rows)


def _returns(parsed):
    if parsed.returns is None:
        return ""
    kind, text = _line(parsed.returns.type_name), _line(parsed.returns.description)
    return f"**Returns** {kind}. {text}".strip()


def _shared(operation, parsed):
    """The shared keywords that the operation does not explain in its own words."""
    texts = {entry.arg_name: _line(entry.description) for entry in parsed.params}
    return {
        name: option
        for name, parameter in operation.parameters.items()
        if (option := parameter.note(Option)) and texts.get(name) == _line(option.doc)
    }


def _operation_section(operation):
    parsed = _parsed(operation.function)
    shared = _shared(operation, parsed)
    parameters = inspect.signature(operation.function).parameters.values()
    kinds = [words for kind, words in _KINDS.items() if kind in operation.source.takes]
    facts = f"**Takes** {', '.join(kinds)}" + (f"; {operation.ndim}D." if operation.ndim else ".")
    has_picture = (PICTURES / f"{operation.name}.png").exists()
    return _join(
        f"## {operation.title}",
        _signature(f"mm.{operation.name}", [p for p in parameters if p.name not in shared]),
        _description(parsed),
        has_picture * f"![Before and after](pictures/{operation.name}.png)",
        has_picture * f"Shown: `{example(operation)}`",
        _entries([entry for entry in parsed.params if entry.arg_name not in shared]),
        bool(shared) * f"[Shared keywords](README.md#shared-keywords): {_names(shared)}.",
        f"{facts} {_returns(parsed)}",
    )


def _members(cls):
    rows = []
    for name, member in inspect.getmembers(cls):
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        ours = getattr(function, "__module__", None) or ""
        if name.startswith("_") or not ours.startswith(mm.__name__) or not function.__doc__:
            continue
        if inspect.isroutine(member) and function is member:
            title = _signature(f".{name}", inspect.signature(member).parameters.values())
        else:
            title = f"`.{name}`"
        rows.append([title, _line(inspect.getdoc(function).split("\n\n")[0])])
    return _table(["Member", "Meaning"], rows)


def _other_section(name, thing, members=True):
    parsed = _parsed(thing)
    is_class = inspect.isclass(thing)
    given = [entry for entry in parsed.params if entry.args[0] != "attribute"]
    attributes = [entry for entry in parsed.params if entry.args[0] == "attribute"]
    parameters = inspect.signature(thing).parameters.values()
    return _join(
        f"## {name}",
        (bool(given) or not is_class or not members) * _signature(f"mm.{name}", parameters),
        _description(parsed),
        _entries(given),
        _entries(attributes, "Attribute"),
        _members(thing) if is_class and members else _returns(parsed),
    )


def _page(title, overview, sections):
    back = "Part of the [reference](README.md), which defines the images of the examples."
    return _join(_NOTICE, f"# {title}", back, overview, *sections) + "\n"


def _family_page(family, operations):
    rows = [
        [f"[{op.title}](#{anchor(op.title)})", f"`{op.name}`", _line(op.summary)]
        for op in operations
    ]
    sections = [_operation_section(operation) for operation in operations]
    if family is Family.ORDERINGS:
        sections += [
            _other_section(f"orderings.{name}", cls, members=name == "Ordering")
            for name, cls in vars(mm.orderings).items()
            if inspect.isclass(cls) and not name.startswith("_")
        ]
    return _page(family.title, _table(["Widget", "Function", "Does"], rows), sections)


def _others_page(others):
    overview = " · ".join(f"[`{name}`](#{anchor(name)})" for name in others)
    return _page(_OTHERS, overview, [_other_section(*entry) for entry in others.items()])


def _index(families):
    rows = [
        [
            f"[{family.title}]({_page_name(family.title)})",
            ", ".join(
                f"[{op.title}]({_page_name(family.title)}#{anchor(op.title)})" for op in operations
            ),
        ]
        for family, operations in families.items()
    ]
    rows.append([f"[{_OTHERS}](others.md)", "the functions and classes that are not operations"])
    shared = {}
    for operations in families.values():
        for operation in operations:
            shared = _shared(operation, _parsed(operation.function)) | shared
    options = [
        [f"`{name}`", _line(option.type), f"`{_literal(option.default)}`", _line(option.doc)]
        for name, option in sorted(shared.items())
    ]
    return (
        _join(
            _NOTICE,
            "# Reference",
            _INTRODUCTION,
            _table(["Family", "Operations"], rows),
            "## Shared keywords",
            "Each operation lists those that it takes.",
            _table(["Keyword", "Type", "Default", "Meaning"], options),
            "## The images of the examples",
            "`make pictures` runs each example after these lines.",
            f"```python\n{SETUP}```",
        )
        + "\n"
    )


def reference_pages(public):
    """The text of each page by its path. `public` holds every public name with its object."""
    operations = all_operations()
    families = {family: [op for op in operations if op.family is family] for family in Family}
    names = {operation.name for operation in operations}
    others = {name: it for name, it in public.items() if name not in names and callable(it)}
    return {
        FOLDER / "README.md": _index(families),
        FOLDER / "others.md": _others_page(others),
        **{FOLDER / _page_name(f.title): _family_page(f, ops) for f, ops in families.items()},
    }
