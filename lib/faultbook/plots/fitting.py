"""Titles, axis labels and legends, fitted to the room that their panels have. None needs a layout, which is slow."""

import re
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from faultbook.plots.style import Page


def fit_text(panels: Iterable[Any]) -> None:
    """Break any title or axis label that is longer than its panel."""
    em = mpl.rcParams["font.size"]
    for axes in panels:
        if axes.get_subplotspec() is not None or not isinstance(axes.figure.figure, Page):
            across, down = _points(axes)
            for text in (*_titles(axes), axes.xaxis.label):
                _wrap(text, across)
            _wrap(axes.yaxis.label, down + 3 * em)


def legend_above(axes: Any, side: str = "right", ncols: int = 1, **options: Any) -> None:
    """A legend at the top of a panel, whose y axis is stretched until the data pass under it."""
    options = {"columnspacing": 0.8, "handlelength": 1.4, "handletextpad": 0.5, "labelspacing": 0.3} | options
    for columns, size in ((ncols, None), (ncols, "small"), (1, "small")):
        legend = axes.legend(loc=f"upper {side}", ncols=columns, fontsize=size, **options)
        width, height = 72 * legend.get_window_extent().size / axes.figure.dpi / _points(axes)
        if width < 0.92:
            break
    legend.set_in_layout(False)
    drawn = [line.get_xydata() for line in axes.lines if line.get_transform() == axes.transData]
    drawn += [each.get_path().vertices for each in axes.patches]
    for each in axes.collections:
        drawn += [each.get_offsets()] if isinstance(each, PathCollection) else [x.vertices for x in each.get_paths()]
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    x, y = np.concatenate([np.empty((0, 2)), *map(np.asarray, drawn)]).T
    start = {"left": 0, "center": (1 - width) / 2, "right": 1 - width}[side]
    under = np.abs((x - left) / (right - left) - start - width / 2) < width / 2 + 0.06
    axes.set_ylim(low, max(high, low + (np.nanmax(y[under], initial=low) - low) / max(0.92 - height, 0.4)))


def _points(axes: Any) -> np.ndarray:
    """The width and height that a panel has, or on our own page is likely to be given."""
    if not isinstance(axes.figure.figure, Page):
        return 72 * axes.bbox.size / axes.figure.dpi
    cell = 72 * axes.figure.bbox.size / axes.figure.dpi * _share(axes.get_subplotspec())
    beside = 2.5 * (axes.axison and len(axes.get_yticks()) > 0) + 2 * bool(
        axes.get_ylabel() and axes.yaxis.label.get_visible()
    )
    labels = 1 + beside + 2 * any(hasattr(each, "_colorbar") for each in axes.child_axes), 6
    return np.maximum(cell - mpl.rcParams["font.size"] * np.array(labels), 0.3 * cell)


def _titles(axes: Any) -> list[Text]:
    return [each for each in axes.get_children() if isinstance(each, Text) and each not in axes.texts]


def _share(cell: Any) -> tuple[float, float]:
    """The shares of the page's width and height that a cell has."""
    grid = cell.get_gridspec()
    outer = getattr(grid, "_subplot_spec", None)
    across, down = _share(outer) if outer is not None else (1.0, 1.0)
    widths, heights = grid.get_width_ratios(), grid.get_height_ratios()
    across *= sum(widths[i] for i in cell.colspan) / sum(widths)
    return across, down * sum(heights[i] for i in cell.rowspan) / sum(heights)


def _wrap(text: Text, points: float) -> None:
    def width(line: str) -> float:
        plain = re.sub(r"[$^_{}]", "", line)
        return text_to_path.get_text_width_height_descent(plain, text.get_fontproperties(), False)[0]

    content = text.get_text()
    if "\n" in content or len(content) * text.get_fontproperties().get_size_in_points() < points:
        return
    lines = [""]
    for word in re.findall(r"(?:\$[^$]*\$|\([^)]{,16}\)|\S)+(?: (?:m|km|s|km/s)\b(?!\S))?", content):
        if lines[-1] and width(f"{lines[-1]} {word}") > points:
            lines.append(word)
        else:
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    text.set_text("\n".join(lines))
