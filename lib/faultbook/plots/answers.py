"""Our values beside published ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from faultbook.plots.drawing import drawing
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, RED, letter, narrow


@drawing()
def plot_answers(tables: Mapping[str, pd.DataFrame], *, ax: Panels = None) -> Figure:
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
    names, heights = "".join(chr(97 + n) for n in range(len(tables))), [0.15 * len(x) + 0.6 for x in tables.values()]
    pairs = [names[n : n + 2].ljust(min(2, len(names)), ".") for n in range(0, len(names), 2)]
    wide = [max(heights[n : n + 2]) for n in range(0, len(names), 2)]
    sheet = Sheet(ax, ";".join(pairs), wide, narrow=(";".join(names), [0.8 * x for x in heights]), extra=0.2)
    panels = sheet.all_axes(xlabel="Ours less the published value")
    for number, (axes, table) in enumerate(zip(panels, tables.values(), strict=True)):
        rows = table.select_dtypes("number")
        rows, y = rows.sub((rows["published_low"] + rows["published_high"]) / 2, axis=0), np.arange(len(rows))
        for low, high, shade in (("least", "most", "0.9"), ("published_low", "published_high", "0.6")):
            axes.barh(y, rows[high] - rows[low], 0.7, rows[low], color=shade, edgecolor=shade, linewidth=1)
        met = rows["ours"].between(rows["least"], rows["most"]).to_numpy()
        for own, marker, colour, name in ((met, "o", BLUE, "_Agrees"), (~met, "X", RED, "_Differs")):
            axes.hlines(y[own], rows["low"][own], rows["high"][own], colour, label=f"{name}, interval")
            axes.plot(rows["ours"][own], y[own], marker, color=colour, ms=4.5, label=name)
        axes.use_sticky_edges = False
        axes.set(yticks=y, yticklabels=rows.index, ylim=(len(rows) - 0.3, -0.7))
        axes.xaxis.label.set_visible(not sheet.is_page or number >= len(panels) - (1 if narrow() else 2))
    letter(zip(panels, tables, strict=True))
    return sheet.figure
