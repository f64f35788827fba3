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
from .core.shapes import rolling_ball as rolling_ball
from .core.threads import get_threads as get_threads
from .core.threads import set_threads as set_threads
from .operators.alternating import alternating_filter as alternating_filter
from .operators.alternating import alternating_sequential_filter as alternating_sequential_filter
from .operators.background import subtract_background as subtract_background
from .operators.basic import closing as closing
from .operators.basic import dilation as dilation
from .operators.basic import erosion as erosion
from .operators.basic import opening as opening
from .operators.residues import black_tophat as black_tophat
from .operators.residues import boundary as boundary
from .operators.residues import morphological_gradient as morphological_gradient
from .operators.residues import morphological_laplacian as morphological_laplacian
from .operators.residues import white_tophat as white_tophat
from .operators.toggle import conditional_dilation as conditional_dilation
from .operators.toggle import conditional_erosion as conditional_erosion
from .operators.toggle import conditional_toggle as conditional_toggle
from .operators.toggle import toggle_contrast as toggle_contrast
from .preprocessing.gray import to_gray as to_gray
from .preprocessing.histogram import equalize_histogram as equalize_histogram
from .preprocessing.histogram import otsu_threshold as otsu_threshold
from .preprocessing.histogram import stretch_contrast as stretch_contrast
from .preprocessing.histogram import threshold as threshold
