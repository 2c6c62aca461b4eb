"""Figures of slip models."""

from collections.abc import Mapping
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from faultbook.errors import InputError
from faultbook.plots.drawing import drawing
from faultbook.plots.fitting import legend_above
from faultbook.plots.maps import station_map
from faultbook.plots.planes import Curve, along_label, aspect, draw_plane, draw_rates, draw_slip, unresolved
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import COLOURS, DECORATION, letter, narrow
from faultbook.records import Records
from faultbook.source import Fault, Rupture


def _plane_height(fault: Fault, width: float) -> float:
    """Inches for a plane drawn `width` wide: to scale, unless that would be a sliver or a tower."""
    return float(np.clip(width * aspect(fault), max(0.17 * width, 0.7 * narrow()), (0.5 + 0.2 * narrow()) * width))


def _timed(ruptures: Mapping[str, Rupture]) -> list[tuple[str, Rupture]]:
    return [(name, rupture) for name, rupture in ruptures.items() if rupture.timed]


def _require_history(rupture: Rupture) -> None:
    if not rupture.timed:
        raise InputError("This slip model has no history to draw: static data give only the final slip.")


@drawing()
def plot_slip(
    ruptures: Mapping[str, Rupture],
    records: Records | None = None,
    *,
    slip_samples: np.ndarray | None = None,
    rate_samples: np.ndarray | None = None,
    ax: Panels = None,
) -> Figure:
    """Draw the slip of each rupture on one colour scale, their moment rates, and the stations.

    The planes are seen from the hanging wall, with arrows for its motion and contours of the rupture front. Several
    segments are laid end to end, and numbered with their strikes.

    Parameters
    ----------
    ruptures : mapping of str to Rupture
        A panel for each, by name.
    records : Records, optional
        The channels for a map of the stations. By default there is none.
    slip_samples : ndarray, optional
        The first rupture's ensemble: slip in metres, with axes member and subfault. A subfault is hatched as unresolved
        if their standard deviation is over half its slip, and over a twentieth of the peak slip.
    rate_samples : ndarray, optional
        Likewise, moment rates in N m/s at its `times`. They give a band from their 5th to their 95th percentile.

    Returns
    -------
    Figure
    """
    timed, count = _timed(ruptures), len(ruptures)
    planes, foot = list(ascii_lowercase[:count]), ascii_lowercase[count:][: bool(timed) + bool(records)]
    tall = [_plane_height(rupture.fault, 2.3 if narrow() else 5.9) + 0.65 for rupture in ruptures.values()]
    wide = ";".join([*planes, foot[:1] * 2 + foot[1:]] if foot else planes), [*tall, *[2.4] * bool(foot)]
    stacked = ";".join([*planes, *foot]), [*tall, *[1.75] * bool(timed), *[2.1] * bool(records)]
    sheet, most, panels = Sheet(ax, *wide, narrow=stacked), max(rupture.slip.max() for rupture in ruptures.values()), []
    for row, (label, rupture) in enumerate(ruptures.items()):
        axes, samples = sheet.axes(row, xlabel=along_label(rupture.fault)), None if row else slip_samples
        side_bar(axes, draw_slip(axes, rupture, most, samples=samples), label="Slip (m)")
        title = f"{label}: $M_w$ {rupture.magnitude:.2f}, peak {rupture.slip.max():.2g} m"
        panels.append((axes, title + "; hatched is unresolved" * bool(unresolved(rupture, samples).any())))
    if timed:
        (name, first), *rest = timed
        others, own = {label: (x.times, x.moment_rate) for label, x in rest}, name == next(iter(ruptures))
        draw_rates(rates := sheet.axes(count), first, others, name, rate_samples if own else None)
        panels.append((rates, "Moment rate"))
    if records:
        panels.append((station_map(*sheet.cell(foot[-1]), records), f"{len(set(records.column('station')))} stations"))
    letter(panels)
    return sheet.figure


@drawing()
def plot_planes(ruptures: Mapping[str, Rupture], *, ax: Panels = None) -> Figure:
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
    most, count, shape = max(rupture.slip.max() for rupture in ruptures.values()), len(ruptures), aspect(first.fault)
    planes, last = ascii_lowercase[:count], ascii_lowercase[count]
    columns = min(count, 3)
    rows = [planes[first : first + columns].ljust(columns, ".") for first in range(0, count, columns)]
    tall = float(np.clip(5.6 / columns * shape, 1, 2.5)) + 0.6
    wide = ";".join([*rows, last]), [*[tall] * len(rows), 1.9]
    stacked = ";".join(planes + last), [float(np.clip(2.3 * shape, 0.7, 1.8)) + 0.6] * count + [1.75]
    sheet, panels = Sheet(ax, *wide, narrow=stacked), list[tuple[Any, str]]()
    for column, (label, rupture) in enumerate(ruptures.items()):
        axes = sheet.axes(column, aspect=1, xlabel=f"Towards {round(rupture.fault.strike) % 360}° (km)")
        mesh = draw_slip(axes, rupture, most, down_dip=True)
        if column:
            axes.set(xlim=panels[0][0].get_xlim(), ylim=panels[0][0].get_ylim())
        if narrow() or not sheet.is_page or column == count - 1:
            side_bar(axes, mesh, label="Slip (m)")
        if column % columns and sheet.is_page and not narrow():
            axes.set_ylabel("")
        panels.append((axes, f"{label}: peak {rupture.slip.max():.2g} m"))
    draw_rates(rates := sheet.axes(count), first, {label: (x.times, x.moment_rate) for label, x in rest}, name)
    letter([*panels, (rates, "Moment rate")])
    return sheet.figure


@drawing()
def plot_snapshots(rupture: Rupture, step_s: float | None = None, *, ax: Panels = None) -> Figure:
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
    _require_history(rupture)
    fault, end = rupture.fault, rupture.duration(0.99)
    step_s = step_s or float(np.diff(MaxNLocator(10, steps=[1, 2, 3, 4, 5, 6, 10]).tick_values(0, end))[0])
    gains = [rupture.slip_between(i * step_s, (i + 1) * step_s) for i in range(2 * int(np.ceil(end / step_s / 2)))]
    stacked = (1, 0.72) if aspect(fault) < 0.25 else (2, 0.25 + float(np.clip(1.4 * aspect(fault), 0.5, 1.1)))
    sheet = Sheet.grid(ax, len(gains), 2, _plane_height(fault, 2.9) + 0.32, stacked, extra=0.5 + 0.4 * narrow())
    panels = sheet.all_axes(share=True, xlabel=along_label(fault))
    for axes, gain in zip(panels, gains, strict=True):
        mesh = draw_plane(axes, fault, gain, float(np.max(gains)))
        axes.lines[0].set_markersize(7)
    sheet.label_outer(panels)
    sheet.colorbar(mesh, panels, "top" if narrow() else "right", label="Slip in the interval (m)", shrink=0.6)
    letter((axes, f"{i * step_s:g} to {(i + 1) * step_s:g} s") for i, axes in enumerate(panels))
    return sheet.figure


@drawing()
def plot_frames(rupture: Rupture, step_s: float, rate: bool = False, *, ax: Panels = None) -> Figure:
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
    _require_history(rupture)
    fault, ends = rupture.fault, step_s * np.arange(1, np.ceil(rupture.duration(0.99) / step_s) + 1)
    frames = [
        rupture.slip_between(end - step_s, end) / step_s if rate else rupture.slip_between(0, end) for end in ends
    ]
    label, wide = "Slip rate (m/s)" if rate else "Slip (m)", 5.6 / min(5, ends.size) * aspect(fault) + 0.25
    sheet = Sheet.grid(ax, ends.size, 5, wide, (3, 0.9 * aspect(fault) + 0.25), extra=0.5 + 0.5 * narrow())
    panels = sheet.all_axes(share=True, aspect=1, xlabel=along_label(fault))
    for axes, end, frame in zip(panels, ends, frames, strict=True):
        mesh = draw_plane(axes, fault, frame, float(np.max(frames)), down_dip=True, name=label)
        axes.lines[0].set_markersize(6)
        axes.set_title(f"{end - step_s:g} to {end:g} s" if rate else f"{end:g} s", pad=2, y=1.0)
    sheet.label_outer(panels)
    sheet.colorbar(mesh, panels, "top" if narrow() else "right", label=label, shrink=0.7)
    return sheet.figure


@drawing()
def plot_comparison(
    rupture: Rupture, slips: Mapping[str, Curve], rates: Mapping[str, Curve], *, ax: Panels = None
) -> Figure:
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
    sheet, fault = Sheet(ax, "ab", [2.5], narrow=("a;b", [2.0, 2.0])), rupture.fault
    left, right = sheet.axes("a", xlabel=along_label(fault), ylabel="Largest slip down dip (m)"), sheet.axes("b")
    along, peak = fault.along[: fault.shape[1]] / 1e3, rupture.slip.reshape(fault.shape).max(axis=0)
    left.fill_between(along, peak, color="0.85", lw=0, gid=DECORATION)
    left.plot(along, peak, color="black", lw=0.8, label="This inversion")
    for (label, curve), colour in zip(slips.items(), COLOURS, strict=False):
        left.plot(*curve, color=colour, label=label)
    left.set_ylim(bottom=0)
    legend_above(left, "left")
    draw_rates(right, rupture, rates, "This inversion")
    letter([(left, "Slip"), (right, "Moment rate")])
    return sheet.figure
