"""The look that all figures share, and the conventions that let any of them be redrawn for a journal.

A plot function looks like this::

    @drawing()                                    # from plots.drawing
    def plot_thing(thing: Thing, *, ax: Panels = None) -> Figure:
        sheet = Sheet(ax, "ab", [2.7], narrow=("a;b", [2.6, 1.8]))    # from plots.sheet
        chart = local_map(*sheet.cell("a"), origin, latitudes, longitudes)
        dots = chart.scatter(x, y, c=depth, cmap=shades("viridis"), label="Aftershocks")
        sheet.colorbar(dots, [chart], label="Depth (km)")
        curve = sheet.axes("b", xlabel="Time (s)", ylabel="Slip (m)")
        curve.text(0, 0, "A note", size="small")
        letter([(chart, "Map"), (curve, "Slip")])
        return sheet.figure

- `drawing` applies the style, and records the call on the figure. A run stores that call, and `faultbook redraw` makes
  it again. So a plot function lives in this package under a name of its own, reads no file, and takes all that it draws
  as arguments. The ground under its maps is stored for it. No list of functions or classes needs an entry.
- An argument is made of numbers, text, arrays, tables, lists, mappings, and the dataclasses and named tuples of
  `earth`, `source`, `records`, `greens`, `methods`, `plots` and `api`, whose names differ. It holds no function.
  Channels are stored without their samples, unless ``samples=True``. ``@drawing(relief=crop)`` stores ``crop(relief)``.
- `ax` is the last keyword, and `drawing` adds it to the docstring. `Sheet` puts each panel in the caller's axes, or on
  a new page in the layout for its width. Use the sheet's `legend` and `colorbar`, not the figure's. A helper that takes
  ``figure, cell`` gets its axes by ``figure.add_subplot(cell, ...)``, and later uses ``axes.figure``.
- The page may be 80 to 200 mm wide, and text keeps its size. Give a `narrow` layout, and ask `narrow()` where a legend
  needs fewer columns. Titles and axis labels are wrapped for you.
- Text has the default size, or ``"small"`` for notes inside a panel: never a number of points.
- The main quantity's colour map is ``shades(default)``, so that the user can choose another.
- A figure's numbers are read from what it draws, and named by each artist's `label` (begin it with _ to keep it out of
  a legend) and by the labels of the axes. Give ``gid=DECORATION`` to what is not data, such as coasts and scale bars.
"""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from faultbook.errors import unknown
from faultbook.plots.choices import colour_map, font_family, millimetres, points

PAGE_WIDTH, COLUMN_WIDTH, FONT_SIZE = 7.1, 3.5, 7.5  # Inches, inches and points: what the layouts are made for.
DECORATION = "decoration"
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, RED, GREEN, ORANGE, PURPLE = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE)
STAR: dict[str, Any] = {"marker": "*", "ms": 10, "mfc": "white", "mec": "black", "mew": 0.7, "ls": "", "zorder": 9}

EVIDENCE = {
    "recorded": ("RECORDED DATA", "#00573f"),
    "synthetic": ("SYNTHETIC: not real records", "#a33c00"),
    "arithmetic": ("ARITHMETIC: published numbers and catalogues", "#444444"),
}
_SETTINGS: dict[Any, Any] = {
    "font.size": FONT_SIZE,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLOURS),
    "figure.labelsize": "medium",
    "lines.linewidth": 1.0,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "mathtext.default": "regular",  # One font for all: each further one takes longer to embed than a panel to draw.
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
}
_TYPE = ("font.", "mathtext.", "pdf.", "ps.", "svg.", "hatch.", "xtick.", "ytick.")  # Read as a figure is drawn.
_NARROW_INCHES = 4.8


@dataclass(frozen=True)
class _Choices:
    inches: float = PAGE_WIDTH
    cmap: Colormap | None = None
    settings: tuple[tuple[Any, Any], ...] = ()


_CHOSEN: ContextVar[_Choices] = ContextVar("chosen", default=_Choices())  # noqa: B039


@contextmanager
def styled() -> Iterator[None]:
    """The shared style, less whatever the user has changed in Matplotlib's settings, which are left as they were."""
    ours = {key: value for key, value in _SETTINGS.items() if mpl.rcParams[key] == mpl.rcParamsDefault[key]}
    with mpl.rc_context(ours | dict(_CHOSEN.get().settings)):
        yield


@contextmanager
def figure_style(
    width: float | str | None = None,
    font: str | None = None,
    font_size: float | None = None,
    cmap: str | Colormap | None = None,
) -> Iterator[None]:
    """Set the width, type and colours of the figures that are made in a ``with`` block, your own too.

    Parameters
    ----------
    width : float or str, optional
        Millimetres, or a journal's column: "agu", "gji", "ssa" or "nature", with "-2" for two columns. By default
        180 mm. Text keeps its size, and the panels are rearranged to fit.
    font : str, optional
        An installed family. By default Matplotlib's.
    font_size : float, optional
        In points. By default 7.5, unless you have changed Matplotlib's. Notes inside a panel are 5/6 of it.
    cmap : str or Colormap, optional
        For each figure's main quantity: one of Matplotlib's, or of Crameri's such as "batlow".

    Yields
    ------
    None
    """
    chosen, asked = _CHOSEN.get(), dict(_CHOSEN.get().settings)
    if width is not None:
        chosen = replace(chosen, inches=millimetres(width) / 25.4)
        asked["figure.figsize"] = chosen.inches, 0.75 * chosen.inches
    if cmap is not None:
        chosen = replace(chosen, cmap=colour_map(cmap))
    if font_size is not None:
        asked["font.size"] = points(font_size)
        asked |= {key: "medium" for key in mpl.rcParams if key.endswith(("labelsize", "axes.titlesize", "d.fontsize"))}
    if font is not None:
        asked["font.family"] = [font_family(font), "DejaVu Sans"]  # The second has any symbol that the first lacks.
    with _choosing(replace(chosen, settings=tuple(asked.items()))):
        yield


def style_of(panels: Sequence[Any]) -> Any:
    """The style for the caller's axes, as a context: their width and, unless one was chosen, their size of type."""
    chosen, inches = _CHOSEN.get(), sum(axes.bbox.width / axes.figure.dpi for axes in panels)
    settings = {"font.size": panels[0].xaxis.label.get_size()} | dict(chosen.settings)
    return _choosing(replace(chosen, inches=inches, settings=tuple(settings.items())))


@contextmanager
def _choosing(choices: _Choices) -> Iterator[None]:
    token = _CHOSEN.set(choices)
    try:
        with styled():
            yield
    finally:
        _CHOSEN.reset(token)


def shades(default: str, *, diverging: bool = False) -> Colormap:
    """The colour map of a figure's main quantity. The user's ``image.cmap`` stands in only for a sequential one."""
    own = not diverging and mpl.rcParams["image.cmap"] != mpl.rcParamsDefault["image.cmap"]
    return _CHOSEN.get().cmap or colour_map(mpl.rcParams["image.cmap"] if own else default)


def room() -> float:
    """The width of the page in inches, as if its text had the usual size."""
    return _CHOSEN.get().inches * FONT_SIZE / mpl.rcParams["font.size"]


def narrow() -> bool:
    """Whether the page has room for only one column."""
    return bool(room() < _NARROW_INCHES)


class Page(Figure):
    """A figure that keeps the type that it was made with, and shows itself in a notebook whatever the backend."""

    call: Any = None  # How `drawing` made it.

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.settings: dict[Any, Any] = {key: mpl.rcParams[key] for key in mpl.rcParams if key.startswith(_TYPE)}

    def draw(self, renderer: Any) -> None:
        with mpl.rc_context(self.settings):
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with mpl.rc_context(self.settings):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return as_png(self), {"width": round(107 * self.get_figwidth())}


def own_style(figure: Figure) -> Any:
    """The settings with which to go on drawing on a figure, as a context."""
    return mpl.rc_context(figure.settings) if isinstance(figure, Page) else styled()


def as_png(figure: Figure, dpi: int = 160) -> bytes:
    """A figure for the screen."""
    with own_style(figure):
        figure.savefig(content := io.BytesIO(), format="png", dpi=dpi)
    return content.getvalue()


def page(height: float, made_for: float = PAGE_WIDTH) -> Figure:
    """A page with room at its foot for the evidence label. It is `height` inches tall if it is `made_for` wide."""
    inches, size = _CHOSEN.get().inches, mpl.rcParams["font.size"] / FONT_SIZE
    height *= (
        inches / made_for
    ) ** 0.7 * size**0.3  # Of a panel's height, some is text and the rest follows its width.
    figure = Page(figsize=(inches, height))
    figure.set_layout_engine("constrained", rect=(0, 0.18 * size / height, 1, 1 - 0.21 * size / height))
    return figure


def letter(panels: Iterable[tuple[Axes, str]]) -> None:
    """Give panels their titles and, if several share one of our pages, their letters."""
    panels = list(panels)
    for number, (axes, title) in enumerate(panels):
        lettered = 1 < len(panels) <= len(ascii_lowercase) and isinstance(axes.figure.figure, Page)
        axes.set_title(f"({ascii_lowercase[number]}) {title}" if lettered else title, y=1.0)


def label_evidence(figure: Figure, evidence: str) -> None:
    """Write the kind of evidence in the figure's corner."""
    if evidence not in EVIDENCE:
        raise unknown("evidence", evidence, EVIDENCE)
    text, colour = EVIDENCE[evidence]
    for old in [each for each in figure.texts if each.get_gid() == "evidence"]:
        old.remove()
    with own_style(figure):
        if 0.62 * len(text) * mpl.rcParams["font.size"] > 72 * figure.get_figwidth():
            text = text.partition(":")[0]
        words: dict[str, Any] = {"ha": "right", "va": "bottom", "gid": "evidence"}
        figure.text(0.995, 0.04 / figure.get_figheight(), text, color=colour, **words)
