"""The units of length and time that files and people spell in many ways."""

import re

METERS = {"Å": 1e-10, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
SECONDS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}

# As OME-Zarr has them.
UNIT_NAMES = {
    **{"Å": "angstrom", "pm": "picometer", "nm": "nanometer", "µm": "micrometer"},
    **{"mm": "millimeter", "cm": "centimeter", "m": "meter", "km": "kilometer"},
    **{"ns": "nanosecond", "µs": "microsecond", "ms": "millisecond", "s": "second"},
    **{"min": "minute", "h": "hour", "d": "day"},
}
_SYMBOLS = {
    **{word: symbol for symbol, name in UNIT_NAMES.items() for word in (name, f"{name}s")},
    **{symbol.lower(): symbol for symbol in UNIT_NAMES},
    # With a Greek mu, and as ImageJ escapes the micro sign.
    **dict.fromkeys(["um", "μm", "\\u00b5m", "micron", "microns"], "µm"),
    **{"us": "µs", "msec": "ms", "sec": "s", "hr": "h"},
}


def symbol_of(spelling: str) -> str:
    """Our spelling of a unit, such as "µm" for "micron". An unknown one stays as it is."""
    return _SYMBOLS.get(spelling.strip().lower(), spelling)


def same_unit(first: str, second: str) -> bool:
    """Whether two units differ in spelling only, as "um²" and "µm²", or "1/um" and "1/µm"."""
    words = re.compile("[^/²³]+")
    return len({words.sub(lambda word: symbol_of(word[0]), unit) for unit in (first, second)}) == 1


def length_unit(spelling: str) -> str:
    """As `symbol_of`, for an argument that must be a unit of length."""
    if not isinstance(spelling, str) or symbol_of(spelling) not in METERS:
        raise ValueError(f"unit must be one of {', '.join(METERS)}, not {spelling!r}.")
    return symbol_of(spelling)
