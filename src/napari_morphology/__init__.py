"""Mathematical morphology for napari and for scripts.

The names of this module are the public API; its subpackages are private. Names load on first
use, so importing it is quick and never loads Qt.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
