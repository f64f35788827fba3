"""Each choice of each operation gives on a dask array what it gives in memory."""

import numpy as np
import pytest

from napari_morphology.core.parameters import Kind
from tests.chunked.images import lazy
from tests.contract.calls import EXHAUSTIVE, WITH_VARIANTS, assert_same, each

pytestmark = pytest.mark.skipif(not EXHAUSTIVE, reason="`make test-all` runs these.")


@each([call for call in WITH_VARIANTS if call.settings])
def test_tiles_give_the_result_in_memory(call):
    inputs = call.inputs()
    for name, array in inputs.items():
        if call.kind(name) is Kind.GRAY:
            inputs[name] = array.astype(np.uint16) * 30
            inputs[name][:9, :12] //= 20
    arguments, function = call.bind(inputs), call.operation.function
    expected = function(**arguments)
    chunked = {name: lazy(array, 8) for name, array in inputs.items() if name != "points"}
    result = function(**arguments | chunked)
    assert_same(np.asarray(result) if hasattr(result, "dask") else result, expected)
