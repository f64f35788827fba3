"""What an OME, ImageJ or plain TIFF says of its pixel size, its time interval and its channels."""

import math
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from napari_morphology.core.units import METERS, SECONDS, symbol_of

_CENTIMETER = 3  # TIFF's ResolutionUnit.
# Screens and printers have larger pixels than this, in µm; their tags are no calibration.
_LARGEST_BARE_PIXEL = 20


def pixel_sizes(tiff: Any) -> tuple[dict[str, float], str | None]:
    """The pixel size for each letter of an axis that has one, and their unit, which is X's."""
    found = _ome_sizes(tiff) if tiff.is_ome else _own_sizes(tiff) or _tag_sizes(tiff)
    known = {
        axis: (size, symbol_of(unit))
        for axis, (size, unit) in found.items()
        if symbol_of(unit) in METERS and 0 < size < math.inf
    }
    if not {"X", "Y"} <= known.keys():
        return {}, None
    unit = known["X"][1]
    return {a: size * (METERS[own] / METERS[unit]) for a, (size, own) in known.items()}, unit


def time_interval(tiff: Any) -> float | None:
    """The seconds from one time point to the next."""
    if tiff.is_ome:
        pixels = _ome_pixels(tiff)
        step, unit = pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit", "s")
    elif imagej := tiff.imagej_metadata:
        step, unit = imagej.get("finterval"), imagej.get("tunit", "s")
    else:
        step, unit = _own_notes(tiff).get("interval"), "s"
    with suppress(TypeError, ValueError, KeyError):
        seconds = float(step) * SECONDS[symbol_of(str(unit))]  # type: ignore[arg-type]
        return seconds if 0 < seconds < math.inf else None
    return None


def channel_names(tiff: Any, count: int) -> tuple[str, ...]:
    """A name for each of so many channels, or none at all."""
    if tiff.is_ome:
        names = [channel.get("Name", "") for channel in _ome_pixels(tiff).findall("{*}Channel")]
    elif imagej := tiff.imagej_metadata:
        # ImageJ labels each plane. Labels that repeat with the channels are their names.
        labels = imagej.get("Labels", [])
        repeat = isinstance(labels, list) and labels == labels[:count] * (len(labels) // count)
        names = labels[:count] if repeat else []
    else:
        names = _own_notes(tiff).get("channel_names", [])
    return tuple(map(str, names)) if len(names) == count and any(names) else ()


def _ome_pixels(tiff: Any) -> ElementTree.Element:
    pixels = ElementTree.fromstring(tiff.ome_metadata).find(".//{*}Pixels")
    return ElementTree.Element("Pixels") if pixels is None else pixels


def _ome_sizes(tiff: Any) -> dict[str, tuple[float, str]]:
    attributes = _ome_pixels(tiff).attrib
    return {
        axis: (float(attributes[key]), attributes.get(f"{key}Unit", "µm"))
        for axis in "XYZ"
        if (key := f"PhysicalSize{axis}") in attributes
    }


def _own_notes(tiff: Any) -> dict[str, Any]:
    """What `write_tiff` notes where neither ImageJ's nor OME's format can hold the image."""
    return (tiff.shaped_metadata or [{}])[0]


def _own_sizes(tiff: Any) -> dict[str, tuple[float, str]]:
    notes = _own_notes(tiff)
    sizes = notes.get("pixel_sizes", {})
    return {axis: (float(size), str(notes.get("unit"))) for axis, size in sizes.items()}


def _tag_sizes(tiff: Any) -> dict[str, tuple[float, str]]:
    tags, imagej = tiff.pages.first.tags, tiff.imagej_metadata or {}
    sizes = {}
    for axis in "XY":
        pixels, length = tags.valueof(f"{axis}Resolution", (0, 0))
        if pixels:
            sizes[axis] = length / pixels
    if "unit" in imagej:
        # ImageJ leaves the spacing out when it is 1.
        sizes["Z"] = abs(float(imagej.get("spacing", 1)))
        return {
            a: (s, str(imagej.get(f"{a.lower()}unit", imagej["unit"]))) for a, s in sizes.items()
        }
    if tags.valueof("ResolutionUnit") == _CENTIMETER:
        return {a: (s * 1e4, "µm") for a, s in sizes.items() if s * 1e4 < _LARGEST_BARE_PIXEL}
    return {}
