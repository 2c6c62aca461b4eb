"""The widths, fonts and colour maps that a user may ask for."""

import difflib
from contextlib import suppress
from numbers import Real
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.colors import Colormap

from faultbook.errors import InputError, unknown

JOURNALS_MM = {"agu": (95, 190), "gji": (84, 175), "ssa": (89, 184), "nature": (89, 183)}  # One column, and two.
_WIDTHS_MM, _FONT_SIZES = (40, 1200), (3, 48)
# Free fonts with the same letter widths, for a machine that lacks the one that a journal names.
_ALIKE = {
    **dict.fromkeys(("arial", "helvetica"), ("Liberation Sans", "Arimo", "Nimbus Sans")),
    **dict.fromkeys(("times", "times new roman"), ("Liberation Serif", "Tinos", "Nimbus Roman")),
}


def millimetres(width: float | str) -> float:
    """A width given as a number, as "89mm", or as a journal and how many of its columns."""
    text = str(width).strip().lower()
    try:
        number = float(text.removesuffix("mm"))
    except ValueError:
        endings = {"": 0, "-1": 0, "-single": 0, "-2": 1, "-double": 1}
        known = {name + end: pair[index] for name, pair in JOURNALS_MM.items() for end, index in endings.items()}
        if text not in known:
            columns = [name + end for name in JOURNALS_MM for end in ("", "-2")]
            raise unknown("width", width, [*columns, "or a number of millimetres"]) from None
        return known[text]
    return _within("width", number, _WIDTHS_MM, "mm")


def points(font_size: float) -> float:
    return _within("font size", font_size, _FONT_SIZES, "points")


def _within(name: str, value: Any, limits: tuple[float, float], unit: str) -> float:
    if not isinstance(value, Real) or not limits[0] <= float(value) <= limits[1]:
        raise InputError(f"The {name} must be a number from {limits[0]} to {limits[1]} {unit}, not {value!r}.")
    return float(value)


def font_family(name: str) -> str:
    """The installed family of that name, or else one that is made to stand in for it."""
    if (asked := str(name).strip().lower()) in ("serif", "sans-serif", "monospace"):
        return font_manager.FontProperties(family=[asked]).get_name()
    manager = font_manager.fontManager
    if asked not in {font.name.lower() for font in manager.ttflist}:  # Matplotlib's list may predate the font.
        for file in sorted({*font_manager.findSystemFonts()} - {font.fname for font in manager.ttflist}):
            with suppress(OSError, RuntimeError, ValueError):
                manager.addfont(file)
    installed = {font.name.lower(): font.name for font in manager.ttflist}
    for candidate in (asked, *_ALIKE.get(asked, ())):
        if candidate.lower() in installed:
            return installed[candidate.lower()]
    nearest = difflib.get_close_matches(asked, installed, 3, 0)
    raise InputError(f"The font '{name}' is not installed. The nearest are {', '.join(installed[n] for n in nearest)}.")


def colour_map(name: str | Colormap) -> Colormap:
    if isinstance(name, Colormap):
        return name
    if name not in mpl.colormaps:
        import cmcrameri  # noqa: F401  (It registers its maps, and is slow to load.)
    for candidate in (name, f"cmc.{name}"):
        if candidate in mpl.colormaps:
            return mpl.colormaps[candidate]
    raise InputError(f"Unknown colour map '{name}'. Take one of Matplotlib's, or of Crameri's such as batlow or vik.")
