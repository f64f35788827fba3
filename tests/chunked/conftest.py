import dask
import pytest

from napari_morphology.chunked.scheduling import MEMORY_SETTING
from napari_morphology.chunked.tiling import TILE_SETTING


@pytest.fixture(autouse=True)
def _small_tiles():
    """Tiles of a few pixels, as if the test images were huge."""
    with dask.config.set({TILE_SETTING: 100}):
        yield


@pytest.fixture
def no_frame_fits():
    with dask.config.set({MEMORY_SETTING: "15kB"}):
        yield
