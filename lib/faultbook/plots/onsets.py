"""Slip with free onset times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultbook.plots.drawing import drawing
from faultbook.plots.slip import Curve, along_label, draw_rates
from faultbook.plots.style import BLUE, RED, STAR, letter, page
from faultbook.source import Fault, Rupture


def _draw(axes: Axes, fault: Fault, values: np.ndarray, label: str, **shades: Any) -> None:
    """As on a map: down dip is up the page, and strike runs to the left."""
    edges = fault.along_edges / 1e3, fault.down_edges / 1e3
    mesh = axes.pcolormesh(*edges, values.reshape(fault.shape), rasterized=True, **shades)
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=label)
    axes.plot(0, 0, **STAR)
    axes.set(xlabel=along_label(fault), ylabel="Down dip (km)", aspect=1, xinverted=True)


@drawing()
def plot_onsets(ruptures: Mapping[str, Rupture], *, difference: bool = False) -> Figure:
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
    figure = page(0.3 + 1.9 * (rows := -(-(len(ruptures) + difference) // 2)))
    panels, most = [], max(rupture.slip.max() for rupture in ruptures.values())
    for number, (name, rupture) in enumerate(ruptures.items(), start=1):
        axes, fault = figure.add_subplot(rows, 2, number), rupture.fault
        _draw(axes, fault, rupture.slip, "Slip (m)", cmap="magma_r", vmin=0, vmax=most)
        onset = np.where(rupture.slip > 0.02 * rupture.slip.max(), rupture.onset, np.nan)
        grids = (array.reshape(fault.shape) for array in (fault.along / 1e3, fault.down / 1e3, onset))
        lines = axes.contour(*grids, np.arange(10, np.nanmax(onset) + 10, 10), colors=BLUE, linewidths=0.4)
        axes.clabel(lines, list(lines.levels)[4::5], fmt="%g s", fontsize=6)
        panels.append((axes, f"{name}: $M_w$ {rupture.magnitude:.2f}"))
    if difference:
        (one, first), (other, second), *_ = ruptures.items()
        axes, change = figure.add_subplot(rows, 2, len(ruptures) + 1), first.slip - second.slip
        _draw(
            axes, first.fault, change, "Slip (m)", cmap="RdBu_r", vmin=-np.abs(change).max(), vmax=np.abs(change).max()
        )
        panels.append((axes, f"{one} less {other}"))
    letter(panels)
    return figure


@drawing()
def plot_starting_speeds(residuals: Mapping[float, float], rupture: Rupture, rates: Mapping[str, Curve]) -> Figure:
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
    figure = page(2.6)
    left, right = figure.subplots(1, 2, width_ratios=(1, 1.6))
    best = min(residuals, key=residuals.__getitem__)
    left.plot(*np.transpose(sorted(residuals.items())), "o-", color="black", ms=3)
    left.plot(best, residuals[best], "o", color=RED)
    left.set(xlabel="Starting rupture speed (km/s)", ylabel="Residual", ylim=(0, None))
    draw_rates(right, rupture, rates, "This inversion")
    right.set_xlim(0, 1.25 * rupture.duration(0.99))
    letter([(left, "Residual"), (right, "Moment rate")])
    return figure
