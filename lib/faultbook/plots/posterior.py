"""What a Bayesian inversion leaves open."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from faultbook.plots.drawing import drawing
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, RED, narrow, room

_LABELS = {  # In full, and for a narrow page.
    "mw": ("Magnitude", "$M_w$"),
    "length_km": ("Length (km)", "Length\n(km)"),
    "width_km": ("Width (km)", "Width\n(km)"),
    "stress_drop_mpa": ("Stress drop (MPa)", "Δσ\n(MPa)"),
    "rupture_speed_km_s": ("Speed (km/s)", "Speed\n(km/s)"),
    "duration_s": ("Duration (s)", "Duration\n(s)"),
}
_MOST_DOTS = 600


@drawing()
def plot_posterior(samples: pd.DataFrame, *, ax: Panels = None) -> Figure:
    """Draw a corner plot of the size, stress drop, rupture speed and duration of a patch, coloured by nodal plane.

    The diagonal has stacked histograms. Under it, up to 600 evenly spaced samples show how each pair trades off.

    Parameters
    ----------
    samples : DataFrame
        The `samples` of a `PatchPosterior`.

    Returns
    -------
    Figure
    """
    pairs = [(row, column) for row in range(len(_LABELS)) for column in range(row + 1)]
    rows = ["".join(chr(97 + pairs.index((r, c))) if c <= r else "." for c in range(6)) for r in range(len(_LABELS))]
    sheet = Sheet(ax, ";".join(rows), [1.05] * 6, narrow=(";".join(rows), [0.57] * 6))
    names, planes = list(_LABELS), [samples[samples["plane"] == plane] for plane in (1, 2)]
    dots = samples.iloc[:: -(-len(samples) // _MOST_DOTS)]
    for number, (row, column) in enumerate(pairs):
        axes, across, up = sheet.axes(number), names[column], names[row]
        edges = _scale(axes.xaxis, samples[across], row == len(names) - 1 or not sheet.is_page)
        axes.tick_params("x", labelrotation=90 * (room() < 6.2))
        if row == column:
            counts = np.array([np.histogram(own[across], edges)[0] for own in planes])
            for name, colour, heights in (("_Both planes", RED, counts.sum(axis=0)), ("_Plane given", BLUE, counts[0])):
                axes.fill_between(edges, np.append(heights, 0), step="post", color=colour, lw=0, label=name)
            axes.set(ylim=(0, None), yticks=[])
            axes.spines[["left", "top", "right"]].set_visible(False)
            continue
        _scale(axes.yaxis, samples[up], not column or not sheet.is_page)
        for plane, name, colour in ((1, "_Plane given", BLUE), (2, "_Other plane", RED)):
            own = dots[dots["plane"] == plane]
            axes.plot(own[across], own[up], ".", ms=1.4 if narrow() else 2.2, mew=0, color=colour, label=name)
    keys = [
        Patch(color=colour, label=f"{name} ({len(own) / len(samples):.0%})")
        for name, colour, own in zip(("Plane given", "Other plane"), (BLUE, RED), planes, strict=True)
    ]
    if sheet.is_page:  # Margins in lines of text. The automatic layout takes a second over so many panels.
        page: Any = sheet.figure
        (width, height), line = page.get_size_inches(), page.axes[0].xaxis.label.get_size() / 72
        page.set_layout_engine("none")
        margins = {"left": 6.4 * line / width, "bottom": (5.5 + 1.5 * (room() < 6.2) + 1.2 * narrow()) * line / height}
        page.axes[0].get_gridspec().update(right=0.985, top=0.985, wspace=0.1, hspace=0.1, **margins)
        for axes in page.axes:
            axes.set_position(axes.get_subplotspec().get_position(sheet.figure))
        page.align_labels()
        page.legend(handles=keys, loc="upper right")
    else:
        sheet.legend(keys, (1, 1))
    return sheet.figure


def _scale(axis: Any, values: pd.Series, labelled: bool) -> np.ndarray:
    """Set an axis up for a quantity, and give the edges of its bins."""
    ratio, (low, high) = values.name == "stress_drop_mpa", (values.min() * (1 - 1e-6), values.max() * (1 + 1e-6))
    axis.axes.set(**{f"{axis.axis_name}scale": "log" if ratio else "linear", f"{axis.axis_name}lim": (low, high)})
    locator = MaxNLocator(3, steps=[1, 2, 5, 10])
    ticks = (LogLocator(subs=(1, 3) if high < 40 * low else (1,)) if ratio and high > 4 * low else locator).tick_values(
        low, high
    )
    places = np.log(np.maximum(ticks, 1e-30) / low) / np.log(high / low) if ratio else (ticks - low) / (high - low)
    axis.set_ticks(np.asarray(ticks)[np.abs(places - 0.5) < 0.44])  # None so near an end as to touch the next panel's.
    axis.set(minor_locator=NullLocator(), major_formatter=FuncFormatter(lambda x, _: f"{x:g}" * labelled))
    axis.set_label_text(_LABELS[str(values.name)][narrow()], visible=labelled)
    return (np.geomspace if ratio else np.linspace)(low, high, 17)
