"""How the smoothing of a slip model was chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from faultbook.methods import AbicSurface, SlipSolution, SmoothingScan
from faultbook.plots.drawing import drawing
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import RED, letter, narrow, shades


@drawing()
def plot_abic(surfaces: Mapping[str, AbicSurface], *, ax: Panels = None) -> Figure:
    """Draw ABIC above its minimum, which has a cross, against both smoothing weights.

    Parameters
    ----------
    surfaces : mapping of str to AbicSurface
        A panel for each, by title.

    Returns
    -------
    Figure
    """
    sheet, levels = Sheet.grid(ax, len(surfaces), 3, 3.0, (1, 2.6)), [0, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    look = {"cmap": shades("viridis_r"), "norm": BoundaryNorm(levels, 256, extend="max"), "extend": "max"}
    panels = sheet.all_axes(xscale="log", yscale="log", xlabel="Smoothing in space", ylabel="Smoothing in time")
    for axes, surface in zip(panels, surfaces.values(), strict=True):
        filled = axes.contourf(surface.space, surface.time, surface.values - surface.values.min(), levels, **look)
        axes.plot(*surface.best[::-1], "kx", ms=7, clip_on=False, label="_Minimum")
        axes.set_box_aspect(1)
        if narrow() or not sheet.is_page or axes is panels[-1]:
            side_bar(axes, filled, label="ABIC above its minimum")
    letter(zip(panels, surfaces, strict=True))
    return sheet.figure


def _only_weights(scan: SmoothingScan) -> SmoothingScan:
    bare: dict[str, Any] = {"rupture": None, "fits": (), "amplitudes": None}
    return replace(scan, solutions=tuple(SlipSolution(smoothing=each.smoothing, **bare) for each in scan.solutions))


@drawing(scan=_only_weights)
def plot_scan(scan: SmoothingScan, chosen: float, measures: pd.DataFrame, *, ax: Panels = None) -> Figure:
    """Draw a scan's score, and other measures of its solutions, against smoothing.

    Parameters
    ----------
    scan : SmoothingScan
        From `SlipProblem.scan`.
    chosen : float
        The smoothing to mark.
    measures : DataFrame
        A row for each solution, in the scan's order. Each column has a panel, with its name as the title.

    Returns
    -------
    Figure
    """
    smoothing = [solution.smoothing for solution in scan.solutions]
    score = {"abic": "Relative ABIC", "held_out_misfit": "Misfit of stations left out"}[scan.rule]
    series: dict[str, Sequence[float] | np.ndarray] = {score: scan.scores, **dict(measures.items())}
    sheet = Sheet.grid(ax, len(series), 4 if len(series) % 4 == 0 else 3, 1.7, (2, 1.45))
    panels = sheet.all_axes(xscale="log", xlabel="Smoothing")
    for axes, (name, values) in zip(panels, series.items(), strict=True):
        axes.axvline(chosen, color=RED, lw=0.8, label="_Chosen")
        axes.plot(smoothing, np.asarray(values, float), "o-", color="black", ms=3, label=f"_{name}")
        ticks = LogLocator(subs=(1,) if max(smoothing) > 50 * min(smoothing) else (1, 3))
        axes.xaxis.set(
            major_locator=ticks, minor_locator=NullLocator(), major_formatter=FuncFormatter(lambda x, _: f"{x:g}")
        )
    letter(zip(panels, series, strict=True))
    return sheet.figure
