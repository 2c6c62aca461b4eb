"""Our values beside published ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from faultbook.plots.drawing import drawing
from faultbook.plots.style import BLUE, RED, letter, page


@drawing()
def plot_answers(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Draw values and their intervals about the middle of each published range.

    Parameters
    ----------
    tables : mapping of str to DataFrame
        A panel for each title, with a row for each earthquake. The columns are `ours`, its interval from `low` to
        `high`, `published_low`, `published_high`, and the `least` and `most` that would agree with those.

    Returns
    -------
    Figure
    """
    halves = [half for half in (list(tables)[::2], list(tables)[1::2]) if half]
    figure = page(max(sum(0.16 * len(tables[title]) + 0.6 for title in half) for half in halves) + 0.4)
    sides, panels = figure.add_gridspec(1, len(halves)), {}
    for side, half in enumerate(halves):
        column = sides[side].subgridspec(len(half), 1, height_ratios=[len(tables[title]) + 0.4 for title in half])
        for place, title in enumerate(half):
            panels[title] = axes = figure.add_subplot(column[place])
            rows = tables[title].select_dtypes("number")
            rows, y = rows.sub((rows["published_low"] + rows["published_high"]) / 2, axis=0), np.arange(len(rows))
            for low, high, shade in (("least", "most", "0.9"), ("published_low", "published_high", "0.6")):
                axes.barh(y, rows[high] - rows[low], 0.7, rows[low], color=shade, edgecolor=shade, linewidth=1)
            met = rows["ours"].between(rows["least"], rows["most"]).to_numpy()
            for own, marker, colour in ((met, "o", BLUE), (~met, "X", RED)):
                axes.hlines(y[own], rows["low"][own], rows["high"][own], colour)
                axes.plot(rows["ours"][own], y[own], marker, color=colour, ms=4.5)
            axes.use_sticky_edges = False
            axes.set(yticks=y, yticklabels=rows.index, ylim=(len(rows) - 0.3, -0.7))
        axes.set_xlabel("Ours less the published value")
    letter((panels[title], title) for title in tables)
    return figure
