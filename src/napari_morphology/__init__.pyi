# Made by `make generate` from the catalog. Do not edit.
# ruff: noqa: I001, E501
# fmt: off
from .core.element import Element as Element
from .core.shapes import ball as ball
from .core.shapes import box as box
from .core.shapes import diamond as diamond
from .core.shapes import disk as disk
from .core.shapes import line as line
from .core.shapes import octagon as octagon
from .core.shapes import paraboloid as paraboloid
from .core.threads import get_threads as get_threads
from .core.threads import set_threads as set_threads
from .operators.basic import closing as closing
from .operators.basic import dilation as dilation
from .operators.basic import erosion as erosion
from .operators.basic import opening as opening
from .preprocessing.gray import to_gray as to_gray
from .preprocessing.histogram import equalize_histogram as equalize_histogram
from .preprocessing.histogram import otsu_threshold as otsu_threshold
from .preprocessing.histogram import stretch_contrast as stretch_contrast
from .preprocessing.histogram import threshold as threshold
