"""Slip with free onset times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultbook.plots.drawing import drawing
from faultbook.plots.planes import Curve, along_label, aspect, draw_plane, draw_rates, label_contours
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import BLUE, RED, letter
from faultbook.source import Fault, Rupture


def _draw(axes: Axes, fault: Fault, values: np.ndarray, **colours: Any) -> None:
    """As on a map: down dip is up the page, and strike runs to the left."""
    side_bar(axes, draw_plane(axes, fault, values, down_dip=True, **colours), label="Slip (m)")
    axes.set(xlabel=along_label(fault), ylabel="Down dip (km)", aspect=1, xinverted=True, yinverted=False)


@drawing()
def plot_onsets(ruptures: Mapping[str, Rupture], *, difference: bool = False, ax: Panels = None) -> Figure:
    """Draw slip on one colour scale, with contours of onset every 10 s where there is any.

    As on a map, down dip is up the page and strike runs to the left.

    Parameters
    ----------
    ruptures : mapping of str to Rupture
        A panel for each, by name.
    difference : bool, default False
        Add the slip of the first less that of the second, which must have the same subfaults.

    Returns
    -------
    Figure
    """
    tall = float(np.clip(2.4 * max(aspect(rupture.fault) for rupture in ruptures.values()), 0.6, 2.4)) + 0.65
    sheet = Sheet.grid(
        ax, len(ruptures) + difference, 2, tall * (1 if len(ruptures) + difference > 1 else 1.7), (1, tall)
    )
    panels, most = [], max(rupture.slip.max() for rupture in ruptures.values())
    for number, (name, rupture) in enumerate(ruptures.items()):
        axes, fault = sheet.axes(number), rupture.fault
        _draw(axes, fault, rupture.slip, most=most)
        onset = np.where(rupture.slip > 0.02 * rupture.slip.max(), rupture.onset, np.nan)
        grids = (array.reshape(fault.shape) for array in (fault.along / 1e3, fault.down / 1e3, onset))
        lines = axes.contour(*grids, np.arange(10, np.nanmax(onset) + 10, 10), colors=BLUE, linewidths=0.4)
        lines.set_label("_Onset (s)")
        label_contours(axes, lines, every=5)
        panels.append((axes, f"{name}: $M_w$ {rupture.magnitude:.2f}"))
    if difference:
        (one, first), (other, second), *_ = ruptures.items()
        axes, change = sheet.axes(len(ruptures)), first.slip - second.slip
        _draw(axes, first.fault, change, most=np.abs(change).max(), vmin=-np.abs(change).max(), cmap="RdBu_r")
        panels.append((axes, f"{one} less {other}"))
    letter(panels)
    return sheet.figure


@drawing()
def plot_starting_speeds(
    residuals: Mapping[float, float], rupture: Rupture, rates: Mapping[str, Curve], *, ax: Panels = None
) -> Figure:
    """Draw the final residual for each starting speed, and the moment rate of the best beside any others.

    Parameters
    ----------
    residuals : mapping of float to float
        `OnsetSlip.residual` by starting speed in km/s.
    rupture : Rupture
        The best solution.
    rates : mapping of str to (ndarray, ndarray)
        For other models by name: seconds after the origin, and moment rate in N m/s.

    Returns
    -------
    Figure
    """
    sheet = Sheet(ax, "aabbb", [2.4], narrow=("a;b", [1.7, 2.0]))
    left, right = sheet.all_axes()
    best = min(residuals, key=residuals.__getitem__)
    left.plot(*np.transpose(sorted(residuals.items())), "o-", color="black", ms=3, label="_Residual")
    left.plot(best, residuals[best], "o", color=RED, label="_Best")
    left.set(xlabel="Starting rupture speed (km/s)", ylabel="Residual", ylim=(0, 1.1 * max(residuals.values())))
    draw_rates(right, rupture, rates, "This inversion", until_s=1.25 * rupture.duration(0.99))
    letter([(left, "Residual"), (right, "Moment rate")])
    return sheet.figure
