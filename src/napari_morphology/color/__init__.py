"""Color spaces, differences, orderings and quantization."""

from napari_morphology.color import orderings

__all__ = ["orderings"]
