"""The orderings of colors, for the `ordering` argument of the operators and spectra.

An `ordering` is one of these objects, a name from `NAMES`, or what an object's `to_dict` gave.
`NAMES` is a read-only mapping from each name to its object. The objects cannot be changed either.
"""

from napari_morphology.color.channel_orderings import Lexicographic as Lexicographic
from napari_morphology.color.channel_orderings import Marginal as Marginal
from napari_morphology.color.channel_orderings import PrincipalComponent as PrincipalComponent
from napari_morphology.color.channel_orderings import Reference as Reference
from napari_morphology.color.extrema_orderings import Difference as Difference
from napari_morphology.color.extrema_orderings import Similarity as Similarity
from napari_morphology.color.hsl_orderings import Hue as Hue
from napari_morphology.color.hsl_orderings import Luminance as Luminance
from napari_morphology.color.hsl_orderings import Saturation as Saturation
from napari_morphology.color.majority import Majority as Majority
from napari_morphology.color.names import NAMES as NAMES
from napari_morphology.color.ordering import Ordering as Ordering
