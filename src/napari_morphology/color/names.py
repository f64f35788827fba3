"""Orderings by name, and from stored settings."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from napari_morphology.color.channel_orderings import (
    Lexicographic,
    Marginal,
    PrincipalComponent,
    Reference,
)
from napari_morphology.color.extrema_orderings import Difference, Similarity
from napari_morphology.color.hsl_orderings import Hue, Luminance, Saturation
from napari_morphology.color.majority import Majority
from napari_morphology.color.ordering import Ordering, settings_of
from napari_morphology.core.checks import one_of

OrderingLike = Ordering | str | Mapping[str, Any] | None

NAMES: Mapping[str, Ordering] = MappingProxyType(
    {
        "marginal": Marginal(),
        "lexicographic": Lexicographic(),
        "luminance": Luminance(),
        "saturation": Saturation(),
        "hue": Hue(),
        "majority": Majority(),
        "reference": Reference(),
        "principal-component": PrincipalComponent(),
        "difference-rgb": Difference("rgb"),
        "difference-hsv": Difference("hsv"),
        "difference-lab": Difference("lab"),
        "similarity-rgb": Similarity(space="rgb"),
        "similarity-lab": Similarity(space="lab"),
    }
)
TYPES = {type(ordering).__name__: type(ordering) for ordering in NAMES.values()}


def as_ordering(ordering: OrderingLike) -> Ordering:
    """The ordering of a name or of stored settings. None is the marginal ordering."""
    if isinstance(ordering, Ordering):
        return ordering
    if isinstance(ordering, Mapping):
        settings = dict(ordering)
        kind = settings.pop("type", None)
        one_of("The type of ordering", kind, TYPES)
        for name in settings:
            one_of("A setting of ordering", name, [p.name for p in settings_of(TYPES[kind])])
        return TYPES[kind](**settings)
    if isinstance(ordering, type) and issubclass(ordering, Ordering):
        raise TypeError(f"ordering must be an object, not a class: write {ordering.__name__}().")
    name = "marginal" if ordering is None else ordering
    one_of("ordering", name, NAMES)
    return NAMES[name]
