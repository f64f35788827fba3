import pytest

from napari_morphology.workflow.pictures import Picture
from napari_morphology.workflow.tiff import write_tiff


@pytest.fixture
def tiff(tmp_path):
    def write(data, axes, unit=None, **sizes):
        write_tiff(Picture(data, axes, "", sizes, unit), tmp_path / "image.tif")
        return tmp_path / "image.tif"

    return write
