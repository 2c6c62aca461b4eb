"""Figures of slip models."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from faultbook.methods import AbicSurface, SmoothingScan
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import station_map
from faultbook.plots.style import BLUE, COLOURS, PAGE_WIDTH, RED, STAR, letter, page
from faultbook.records import Records
from faultbook.source import Fault, Rupture

Curve = tuple[np.ndarray, np.ndarray]


def _plane_height(fault: Fault, width: float) -> float:
    """Inches for a plane drawn `width` wide: to scale, unless that would be a sliver or a tower."""
    return float(np.clip(width * np.ptp(fault.down_edges) / np.ptp(fault.along_edges), 0.17 * width, 0.5 * width))


def along_label(fault: Fault) -> str:
    return f"Distance along strike, towards {fault.strike:.0f}° (km)"


def draw_plane(axes: Axes, fault: Fault, values: np.ndarray, most: float, down_dip: bool = False) -> Any:
    """Values on the subfaults, seen from the hanging wall, against depth or distance down dip."""
    depths = (fault.down_edges if down_dip else fault.locate(0 * fault.down_edges, fault.down_edges)[2]) / 1e3
    cells = values.reshape(fault.shape)
    mesh = axes.pcolormesh(fault.along_edges / 1e3, depths, cells, cmap="magma_r", vmin=0, vmax=most, rasterized=True)
    axes.plot(0, 0 if down_dip else fault.origin.depth_km, **STAR)
    axes.set(ylim=(depths[-1], depths[0] - 1e-6), ylabel="Distance down dip (km)" if down_dip else "Depth (km)")
    return mesh


def draw_slip(axes: Axes, rupture: Rupture, most: float, down_dip: bool = False) -> Any:
    """Slip, with arrows for the motion of the hanging wall and contours of the front.

    Against distance `down_dip`, the ruptured area is outlined too.
    """
    fault = rupture.fault
    mesh = draw_plane(axes, fault, rupture.slip, most, down_dip)
    x, y = fault.along / 1e3, (fault.down if down_dip else fault.depth) / 1e3
    if down_dip:
        inside = np.pad(rupture.ruptured().reshape(fault.shape), 1)
        along, down = fault.along_edges / 1e3, fault.down_edges / 1e3
        row, column = np.nonzero(np.diff(inside[:, 1:-1], axis=0))
        axes.hlines(down[row], along[column], along[column + 1], "black", lw=1.1)
        row, column = np.nonzero(np.diff(inside[1:-1], axis=1))
        axes.vlines(along[column], down[row], down[row + 1], "black", lw=1.1)
    if min(fault.shape) > 1:
        grids = (array.reshape(fault.shape) for array in (x, y, rupture.onset))
        levels = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, rupture.onset.max())[1:]
        contours = axes.contour(*grids, levels, colors=BLUE, linewidths=0.5)
        axes.clabel(contours, fmt="%g s", fontsize=6)
    row, column = np.divmod(np.arange(fault.size), fault.shape[1])
    every = -(-fault.shape[1] // 32)
    shown = (column % every == 0) & (row % -(-fault.shape[0] // 10) == 0) & (rupture.slip > 0.12 * most)
    shades = np.where(rupture.slip[shown] > 0.55 * most, "white", "black")
    length: dict[str, Any] = {
        "scale": 0.8 * most * fault.shape[1] / every,
        "scale_units": "width",
        "width": 0.004 if down_dip else 0.0017,
        "pivot": "mid",
    }
    axes.quiver(x[shown], y[shown], *rupture.slip_vector[shown].T, color=shades, zorder=3, **length)
    return mesh


def draw_rates(axes: Axes, rupture: Rupture, others: Mapping[str, Curve], name: str) -> None:
    power = 10.0 ** np.floor(np.log10(rupture.moment_rate.max()))
    axes.fill_between(rupture.times, rupture.moment_rate / power, color="0.8", edgecolor="black", lw=0.8, label=name)
    for (label, (times, rate)), colour in zip(others.items(), COLOURS, strict=False):
        axes.plot(times, rate / power, color=colour, label=label)
    axes.set(xlabel="Time after the origin (s)", ylabel=f"Moment rate ($10^{{{np.log10(power):.0f}}}$ N m/s)")
    axes.set(xlim=(0, 1.05 * rupture.times[-1]), ylim=(0, None))
    if others:
        axes.legend(loc="upper right")


@drawing()
def plot_slip(ruptures: Mapping[str, Rupture], records: Records | None = None) -> Figure:
    """Draw the slip of each rupture on one colour scale, their moment rates, and the stations.

    The planes are seen from the hanging wall, with arrows for its motion and contours of the rupture front.

    Parameters
    ----------
    ruptures : mapping of str to Rupture
        A panel for each, by name.
    records : Records, optional
        The channels for a map of the stations. By default there is none.

    Returns
    -------
    Figure
    """
    (name, first), *rest = ruptures.items()
    heights = [_plane_height(rupture.fault, PAGE_WIDTH - 1.2) for rupture in ruptures.values()]
    figure = page(sum(heights) + 0.6 * len(heights) + 2.6)
    cells = figure.add_gridspec(len(heights) + 1, 1, height_ratios=[*heights, 1.9])
    most = max(rupture.slip.max() for rupture in ruptures.values())
    panels = []
    for row, (label, rupture) in enumerate(ruptures.items()):
        axes = figure.add_subplot(cells[row])
        figure.colorbar(draw_slip(axes, rupture, most), cax=axes.inset_axes((1.015, 0, 0.018, 1)), label="Slip (m)")
        axes.set_xlabel(along_label(rupture.fault))
        panels.append((axes, f"{label}: $M_w$ {rupture.magnitude:.2f}, peak slip {rupture.slip.max():.2g} m"))
    foot = cells[-1].subgridspec(1, 2, width_ratios=(2, 1))
    rates = figure.add_subplot(foot[0] if records else foot[:])
    draw_rates(rates, first, {label: (other.times, other.moment_rate) for label, other in rest}, name)
    panels.append((rates, "Moment rate"))
    if records:
        panels.append((station_map(figure, foot[1], records), f"{len(set(records.column('station')))} stations"))
    letter(panels)
    return figure


@drawing()
def plot_planes(ruptures: Mapping[str, Rupture]) -> Figure:
    """Draw compact ruptures side by side and to scale, with their ruptured areas outlined, over their moment rates.

    Parameters
    ----------
    ruptures : mapping of str to Rupture
        A panel for each, by name. All show the extent of the first one's fault.

    Returns
    -------
    Figure
    """
    (name, first), *rest = ruptures.items()
    most, shape = max(rupture.slip.max() for rupture in ruptures.values()), first.fault.shape
    height = float(np.clip(5.6 / len(ruptures) * shape[0] / shape[1], 1, 2.5))
    figure = page(height + 2.7)
    cells, panels = figure.add_gridspec(2, len(ruptures), height_ratios=(height, 1.5)), []
    for column, (label, rupture) in enumerate(ruptures.items()):
        axes = figure.add_subplot(
            cells[0, column], aspect=1, xlabel=f"Towards {round(rupture.fault.strike) % 360}° (km)"
        )
        mesh = draw_slip(axes, rupture, most, down_dip=True)
        axes.set(xlim=first.fault.along_edges[[0, -1]] / 1e3, ylim=first.fault.down_edges[[-1, 0]] / 1e3)
        if column:
            axes.set_ylabel("")
        panels.append((axes, f"{label}: peak {rupture.slip.max():.2g} m"))
    figure.colorbar(mesh, cax=axes.inset_axes((1.04, 0, 0.05, 1)), label="Slip (m)")
    rates = figure.add_subplot(cells[1, :])
    draw_rates(rates, first, {label: (other.times, other.moment_rate) for label, other in rest}, name)
    letter([*panels, (rates, "Moment rate")])
    return figure


@drawing()
def plot_snapshots(rupture: Rupture, step_s: float | None = None) -> Figure:
    """Draw the slip gained in each interval of time, until 99 % of the moment is released.

    Parameters
    ----------
    rupture : Rupture
        The slip model.
    step_s : float, optional
        The length of an interval. By default a round number that gives up to ten.

    Returns
    -------
    Figure
    """
    end = rupture.duration(0.99)
    step_s = step_s or float(np.diff(MaxNLocator(10, steps=[1, 2, 3, 4, 5, 6, 10]).tick_values(0, end))[0])
    rows = int(np.ceil(end / step_s / 2))
    gains = [rupture.slip_between(i * step_s, (i + 1) * step_s) for i in range(2 * rows)]
    figure = page(0.7 + rows * (_plane_height(rupture.fault, 2.9) + 0.32))
    panels = figure.subplots(rows, 2, sharex=True, sharey=True, squeeze=False)
    for axes, gain in zip(panels.T.flat, gains, strict=True):
        mesh = draw_plane(axes, rupture.fault, gain, float(np.max(gains)))
        axes.set_xlabel(along_label(rupture.fault))
        axes.label_outer()
    figure.colorbar(mesh, ax=panels, label="Slip in the interval (m)", shrink=0.6, pad=0.015)
    letter((axes, f"{i * step_s:g} to {(i + 1) * step_s:g} s") for i, axes in enumerate(panels.T.flat))
    return figure


@drawing()
def plot_frames(rupture: Rupture, step_s: float, rate: bool = False) -> Figure:
    """Draw a compact fault to scale at even steps of time, until 99 % of the moment is released.

    Parameters
    ----------
    rupture : Rupture
        The slip model.
    step_s : float
        The time between frames.
    rate : bool, default False
        Draw the mean slip rate in each step, in place of the slip so far.

    Returns
    -------
    Figure
    """
    fault, ends = rupture.fault, step_s * np.arange(1, np.ceil(rupture.duration(0.99) / step_s) + 1)
    frames = [
        rupture.slip_between(end - step_s, end) / step_s if rate else rupture.slip_between(0, end) for end in ends
    ]
    columns = min(5, ends.size)
    rows = -(-ends.size // columns)
    figure = page(0.7 + rows * (5.6 / columns * np.ptp(fault.down_edges) / np.ptp(fault.along_edges) + 0.25))
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False, subplot_kw={"aspect": 1})
    for axes, end, frame in zip(panels.flat, ends, frames, strict=False):
        mesh = draw_plane(axes, fault, frame, float(np.max(frames)), down_dip=True)
        axes.lines[0].set_markersize(6)
        axes.set_ylabel("")
        axes.set_title(f"{end - step_s:g} to {end:g} s" if rate else f"{end:g} s", size=7, pad=2, y=1.0)
    for spare in range(ends.size, panels.size):
        panels.flat[spare].set_axis_off()
        panels.flat[spare - columns].tick_params(labelbottom=True)
    figure.supxlabel(along_label(fault), size=7.5)
    figure.supylabel("Distance down dip (km)", size=7.5)
    figure.colorbar(mesh, ax=panels, label="Slip rate (m/s)" if rate else "Slip (m)", shrink=0.7, pad=0.015)
    return figure


@drawing()
def plot_abic(surfaces: Mapping[str, AbicSurface]) -> Figure:
    """Draw ABIC above its minimum, which has a cross, against both smoothing weights.

    Parameters
    ----------
    surfaces : mapping of str to AbicSurface
        A panel for each, by title.

    Returns
    -------
    Figure
    """
    figure, panels = page(3.2), []
    levels = [0, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    for axes, (name, surface) in zip(np.ravel(figure.subplots(1, len(surfaces))), surfaces.items(), strict=True):
        shades = {"cmap": "viridis_r", "norm": BoundaryNorm(levels, 256, extend="max"), "extend": "max"}
        filled = axes.contourf(surface.space, surface.time, surface.values - surface.values.min(), levels, **shades)
        axes.plot(*surface.best[::-1], "kx", ms=7, clip_on=False)
        axes.set(xscale="log", yscale="log", xlabel="Smoothing in space", ylabel="Smoothing in time", box_aspect=1)
        panels.append((axes, name))
    figure.colorbar(filled, cax=axes.inset_axes((1.04, 0, 0.04, 1)), label="ABIC above its minimum")
    letter(panels)
    return figure


@drawing()
def plot_scan(scan: SmoothingScan, chosen: float, measures: pd.DataFrame) -> Figure:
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
    columns = 4 if len(series) % 4 == 0 else 3
    rows = -(-len(series) // columns)
    figure = page(0.3 + 1.7 * rows)
    panels = []
    for i, (name, values) in enumerate(series.items()):
        axes = figure.add_subplot(rows, columns, i + 1, xscale="log", xlabel="Smoothing")
        axes.axvline(chosen, color=RED, lw=0.8)
        axes.plot(smoothing, np.asarray(values, float), "o-", color="black", ms=3)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
        axes.tick_params(which="minor", labelbottom=False)
        panels.append((axes, name))
    letter(panels)
    return figure


@drawing()
def plot_comparison(rupture: Rupture, slips: Mapping[str, Curve], rates: Mapping[str, Curve]) -> Figure:
    """Draw a rupture's slip along strike, and its moment rate, beside those of other models.

    Parameters
    ----------
    rupture : Rupture
        The slip model.
    slips : mapping of str to (ndarray, ndarray)
        For other models by name: km along strike from the hypocentre, and the largest slip down dip in metres.
    rates : mapping of str to (ndarray, ndarray)
        Likewise, seconds after the origin and moment rate in N m/s.

    Returns
    -------
    Figure
    """
    figure, fault = page(2.7), rupture.fault
    left, right = figure.subplots(1, 2)
    along, peak = fault.along[: fault.shape[1]] / 1e3, rupture.slip.reshape(fault.shape).max(axis=0)
    left.fill_between(along, peak, color="0.8", edgecolor="black", lw=0.8, label="This inversion")
    for label, curve in slips.items():
        left.plot(*curve, label=label)
    left.set(xlabel=along_label(fault), ylabel="Largest slip down dip (m)", ylim=(0, 1.2 * left.get_ylim()[1]))
    left.legend(loc="upper left")
    draw_rates(right, rupture, rates, "This inversion")
    letter([(left, "Slip"), (right, "Moment rate")])
    return figure
