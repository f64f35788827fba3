import inspect
import subprocess
import sys

import docstring_parser
import pytest

import napari_morphology as mm
from napari_morphology.core.catalog import all_operations, find_operation
from tools.generate import generated_files


def test_generated_files_are_current():
    for path, text in generated_files().items():
        assert path.read_text(encoding="utf-8") == text, f"Run `make generate`: {path.name}"


@pytest.mark.parametrize("operation", all_operations(), ids=lambda operation: operation.name)
def test_every_operation_is_public_and_documents_its_parameters(operation):
    assert getattr(mm, operation.name) is operation.function
    docstring = docstring_parser.parse(operation.function.__doc__, docstring_parser.Style.NUMPYDOC)
    documented = {name for entry in docstring.params for name in entry.arg_name.split(", ")}
    assert documented == set(inspect.signature(operation.function).parameters)
    assert docstring.returns


def test_only_operations_are_found():
    assert find_operation("opening").reach({"element": mm.box((3, 4))}) == [2, 4]
    for name in "disk", "__import__", "nothing":
        with pytest.raises(ValueError, match="no operation named"):
            find_operation(name)


def test_importing_is_lazy_and_never_loads_qt():
    script = (
        "import sys, napari_morphology as mm; assert 'numba' not in sys.modules;"
        "from napari_morphology.core.catalog import all_operations; all_operations();"
        "assert not {'napari', 'qtpy', 'PyQt6', 'magicgui', 'matplotlib'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
