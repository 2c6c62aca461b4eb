"""What a Bayesian inversion leaves open."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from faultbook.plots.drawing import drawing
from faultbook.plots.style import BLUE, RED, letter, page

_LABELS = {
    "mw": "Magnitude",
    "length_km": "Length (km)",
    "width_km": "Width (km)",
    "stress_drop_mpa": "Stress drop (MPa)",
    "rupture_speed_km_s": "Rupture speed (km/s)",
    "duration_s": "Duration (s)",
}


@drawing()
def plot_posterior(samples: pd.DataFrame) -> Figure:
    """Draw histograms of the size, stress drop, speed and duration of a patch, stacked by nodal plane.

    Parameters
    ----------
    samples : DataFrame
        The `samples` of a `PatchPosterior`.

    Returns
    -------
    Figure
    """
    figure, planes = page(3.9), [samples[samples["plane"] == plane] for plane in (1, 2)]
    panels = figure.subplots(2, 3, sharey=True).ravel()
    names = [
        f"{name} ({len(own) / len(samples):.0%})"
        for name, own in zip(("Plane given", "Other plane"), planes, strict=True)
    ]
    for axes, (column, label) in zip(panels, _LABELS.items(), strict=True):
        ratio = column == "stress_drop_mpa"
        edges = (np.geomspace if ratio else np.linspace)(samples[column].min(), samples[column].max(), 17)
        axes.hist([own[column] for own in planes], edges, stacked=True, color=[BLUE, RED], label=names)
        axes.set(xlabel=label, xscale="log" if ratio else "linear")
        if ratio:
            axes.xaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_formatter=NullFormatter())
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    for axes in panels[::3]:
        axes.set_ylabel("Samples")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    letter((axes, "") for axes in panels)
    return figure
