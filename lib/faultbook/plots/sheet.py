"""Where a figure's panels go: on a page of their own, or in the caller's axes."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from string import ascii_lowercase
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from faultbook.errors import InputError
from faultbook.plots import style
from faultbook.plots.style import COLUMN_WIDTH, PAGE_WIDTH, page

Panels: TypeAlias = Axes | Sequence[Axes | None] | Mapping[str, Axes] | np.ndarray | None
_FOOT, _LABELS = 0.2, 0.55  # Inches: for the evidence label, and of each row for its title and axis labels.


def given_axes(ax: Panels) -> dict[int, Axes]:
    """The caller's axes, by the number of the panel that goes in each."""
    if ax is None:
        return {}
    if isinstance(ax, Mapping):
        numbers = {name: number for number, name in enumerate(ascii_lowercase)}
        found = {numbers.get(name, -1): axes for name, axes in ax.items()}
    else:
        found = {number: axes for number, axes in enumerate(np.ravel(np.array(ax, object))) if axes is not None}
    if not found or -1 in found or not all(isinstance(axes, Axes) for axes in found.values()):
        raise InputError("`ax` must be Matplotlib axes, a list of them, or a mapping of panel letters to them.")
    return found


class Sheet:
    """The panels of one figure, which are known by their letters or their numbers from 0.

    `layout` has a letter for each cell, with ; between rows, and . where there is none. A panel may span cells. Rows of
    unequal lengths are divided each on its own. `heights` has the inches of each row, labels included, on a page
    7.1 inches wide, and `narrow` is the layout and heights for one 3.5 inches wide.
    """

    def __init__(
        self,
        ax: Panels,
        layout: str,
        heights: Sequence[float],
        narrow: tuple[str, Sequence[float]] | None = None,
        extra: float = 0.0,
    ) -> None:
        made_for = PAGE_WIDTH
        if narrow and style.narrow():
            (layout, heights), made_for = narrow, COLUMN_WIDTH
        self._given = given_axes(ax)
        self._page = page(sum(heights) + _FOOT + extra, made_for)  # It also takes the panels that were not asked for.
        self._cells = _cells(self._page, layout.split(";"), [max(each - _LABELS, each / 2) for each in heights])
        if self._given and max(self._given) >= len(self._cells):
            raise InputError(f"`ax` asks for panel {max(self._given) + 1}, and this figure has {len(self._cells)}.")
        self.figure: Figure = next(iter(self._given.values())).figure.figure if self._given else self._page

    @classmethod
    def grid(
        cls, ax: Panels, count: int, columns: int, height: float, narrow: tuple[int, float], extra: float = 0.0
    ) -> "Sheet":
        """Like panels in rows `height` inches tall. `narrow` is the columns and height for a narrow page.

        `extra` is the inches for what they share, such as a colour bar.
        """

        def layout(columns: int, height: float) -> tuple[str, list[float]]:
            columns = min(columns, count)
            names = "".join(chr(ord("a") + number) for number in range(count)) + "." * (-count % columns)
            rows = [names[start : start + columns] for start in range(0, count, columns)]
            return ";".join(rows), [height] * len(rows)

        return cls(ax, *layout(columns, height), narrow=layout(*narrow), extra=extra)

    @property
    def is_page(self) -> bool:
        """Whether the panels are on a page of their own, and not in the caller's axes."""
        return not self._given

    def cell(self, panel: str | int) -> tuple[Any, Any]:
        """A figure and a cell, for a helper that calls ``figure.add_subplot(cell, ...)``."""
        number = ord(panel) - ord("a") if isinstance(panel, str) else panel
        return (_Host(self._given[number]) if number in self._given else self._page), self._cells[number]

    def axes(self, panel: str | int, **properties: Any) -> Any:
        """A panel's axes, with properties as for `Figure.add_subplot`."""
        figure, cell = self.cell(panel)
        return figure.add_subplot(cell, **properties)

    def all_axes(self, share: bool = False, **properties: Any) -> list[Any]:
        """Every panel's axes. With `share` they have the same limits."""
        first = self.axes(0, **properties)
        properties |= {"sharex": first, "sharey": first} if share else {}
        return [first, *(self.axes(number, **properties) for number in range(1, len(self._cells)))]

    def label_outer(self, panels: Sequence[Axes], numbers: bool = True) -> None:
        """On a page, label each axis once, and number only the leftmost panels and, with `numbers`, the lowest."""
        if not self.is_page:
            return
        places = {(cell.rowspan.start, cell.colspan.start): number for number, cell in self._cells.items()}
        for (row, column), number in places.items():
            panels[number].tick_params(labelbottom=not numbers or (row + 1, column) not in places, labelleft=not column)
            panels[number].xaxis.label.set_visible(False)
        engine: Any = self._page.get_layout_engine()
        engine.set(rect=(0, 0, 1, sum(engine.get()["rect"][1::2])))
        self._page.supxlabel(panels[0].get_xlabel() + "\n")  # It keeps to the very foot, where the evidence label is.
        if panels[0].yaxis.label.get_visible():
            self._page.supylabel(panels[0].get_ylabel())
        for axes in panels:
            axes.yaxis.label.set_visible(False)

    def legend(self, handles: Sequence[Any], columns: tuple[int, int], **options: Any) -> None:
        """A legend over the page, with `columns` if that is wide or narrow, or in the first of the caller's axes."""
        if self.is_page:
            spacing: dict[str, Any] = {"columnspacing": 1, "handletextpad": 0.5, "ncols": columns[style.narrow()]}
            self._page.legend(handles=handles, loc="outside upper center", **spacing | options)
        else:
            self._given[min(self._given)].legend(handles=handles, fontsize="small", **options)

    def colorbar(self, shown: Any, panels: Sequence[Any], location: str = "right", **options: Any) -> Colorbar:
        """A colour bar at the "right", "top" or "bottom" of some panels, with options as for `Figure.colorbar`."""
        theirs = [axes for axes in panels if axes.figure is not self._page]
        if not theirs:
            sizes: dict[str, Any] = {"pad": 0.04 if location == "top" else 0.02, "aspect": 25, "shrink": 0.8}
            return self._page.colorbar(shown, ax=list(panels), location=location, **sizes | options)
        options = {name: value for name, value in options.items() if name not in ("pad", "aspect", "shrink")}
        with warnings.catch_warnings():  # What is shown may be on a panel that the caller did not ask for.
            warnings.filterwarnings("ignore", "Adding colorbar to a different Figure")
            return side_bar(theirs[-1], shown, **options)


def side_bar(axes: Any, shown: Any, **options: Any) -> Colorbar:
    """A colour bar as tall as one panel, of a width that does not depend on the panel's."""
    strip = axes.inset_axes((1, 0, 0.1, 1))

    def beside(*_: Any) -> Any:
        box, inch = axes.get_window_extent(), axes.figure.dpi
        return Bbox.from_bounds(box.x1 + 0.06 * inch, box.y0, 0.09 * inch, box.height).transformed(
            axes.figure.transSubfigure.inverted()
        )

    strip.set_axes_locator(beside)
    return axes.figure.colorbar(shown, cax=strip, **options)


def _cells(figure: Figure, rows: Sequence[str], heights: Sequence[float]) -> dict[int, Any]:
    parts: list[tuple[Sequence[str], Any]]
    if len({len(row) for row in rows}) == 1:
        parts = [(rows, figure.add_gridspec(len(rows), len(rows[0]), height_ratios=heights))]
    else:
        outer = figure.add_gridspec(len(rows), 1, height_ratios=heights)
        parts = [([row], outer[number].subgridspec(1, len(row))) for number, row in enumerate(rows)]
    cells = {}
    for names, grid in parts:
        table = np.array([list(row) for row in names])
        for name in set(table.flat) - {"."}:
            down, along = np.nonzero(table == name)
            cells[ord(name) - ord("a")] = grid[down.min() : down.max() + 1, along.min() : along.max() + 1]
    return cells


class _Host:
    """Stands for a figure, and gives out the caller's axes in place of new ones."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes

    def add_subplot(self, cell: Any, projection: Any = None, sharex: Any = None, sharey: Any = None, **own: Any) -> Any:
        axes: Any = self._axes
        if projection is not None and projection != axes.name:  # Axes cannot change their projection, so it is inset.
            axes.set_axis_off()
            axes = axes.inset_axes((0, 0, 1, 1), projection=projection)
            axes.axes = None  # Matplotlib has an inset name its parent as its axes, which cartopy cannot draw on.
            axes.axes, axes.stale_callback = axes, None
        for other, share in ((sharex, axes.sharex), (sharey, axes.sharey)):
            if other is not None:
                with suppress(ValueError):  # The caller has already shared it.
                    share(other)
        for name, value in own.items():
            getattr(axes, f"set_{name}", partial(setattr, axes, name))(value)
        return axes

    def __getattr__(self, name: str) -> Any:
        return getattr(self._axes.figure, name)
