"""Titles and axis labels, wrapped to the room that their panels have."""

import re
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
from matplotlib.text import Text
from matplotlib.textpath import text_to_path


def fit_text(panels: Iterable[Any], placed: bool = False) -> None:
    """Break any title or axis label that is longer than its panel's cell, or than the panel if that is `placed`."""
    em = mpl.rcParams["font.size"]
    for axes in panels:
        if placed:
            across, down = 72 * axes.bbox.size / axes.figure.dpi + (em, 3 * em)
        elif (cell := axes.get_subplotspec()) is not None:  # An estimate, as a layout is slow.
            across, down = 72 * axes.figure.bbox.size / axes.figure.dpi * _share(cell)
            across -= em * (1 + 4.5 * bool(axes.get_ylabel()))
        else:
            continue
        for text in (*_titles(axes), axes.xaxis.label):
            _wrap(text, across)
        _wrap(axes.yaxis.label, down - 3 * em)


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
