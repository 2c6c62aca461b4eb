"""Figures of moment tensors."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from faultbook.earth.geodesy import wrap
from faultbook.methods import TensorSolution
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import local_map, map_keys, name_points, place, station_map
from faultbook.plots.mechanisms import draw_ball, draw_planes
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, COLOURS, RED, letter, narrow, room
from faultbook.source import MomentTensor, Origin


@drawing()
def plot_tensor(solution: TensorSolution, draws: pd.DataFrame | None = None, *, ax: Panels = None) -> Figure:
    """Draw a moment tensor, its bootstrap planes, the stations, and the best source at each depth.

    Parameters
    ----------
    solution : TensorSolution
        The result of an inversion.
    draws : DataFrame, optional
        The strike, dip and rake of each bootstrap sample, as from `TensorInversion.redrawn`.

    Returns
    -------
    Figure
    """
    sheet, tensor = Sheet(ax, "aabbccc;d", [2.5, 2.2], narrow=("ab;c;d", [2.0, 2.5, 1.8])), solution.tensor
    ball, planes, depths = map(sheet.axes, "abd")
    ball.set_axis_off()
    draw_ball(ball, (0.5, 0.64), tensor, RED, inches=min(1.3, 0.3 * room()))
    lines = ["{:.0f} / {:.0f} / {:.0f}".format(*plane) for plane in tensor.planes]
    lines.append(f"{100 * tensor.shares['double_couple']:.0f} % double couple")
    ball.text(0.5, 0.25, "\n".join(lines), ha="center", va="top", transform=ball.transAxes)
    if draws is not None:
        draw_planes(planes, draws[["strike", "dip", "rake"]].to_numpy(), color="0.3", lw=0.4, alpha=0.3)
    draw_planes(planes, tensor.planes[:1], color=RED, lw=1.5)
    planes.set_anchor((0.5, 0.85))

    fit = 100 * solution.by_depth["variance_reduction"]
    depths.plot(fit.index, fit, color="0.6", label="_Best source")
    every = -(-fit.size // int(4.5 * room()))
    for i, (depth, each) in enumerate(solution.by_depth["tensor"].items()):
        if i % every == 0 or depth == solution.depth_km:
            colour = RED if depth == solution.depth_km else "0.45"
            draw_ball(depths, (depth, fit[depth]), each, colour, inches=0.19, in_data=True)
    depths.axvline(solution.records.origin.depth_km, color=BLUE, ls=":", label="The origin's depth")
    depths.set(xlabel="Depth (km)", ylabel="Variance reduction (%)")
    depths.margins(0.03, 0.15)
    depths.legend(loc="best", handlelength=1.4)
    stations = station_map(*sheet.cell("c"), solution.records)
    titles = (
        f"$M_w$ {tensor.magnitude:.2f}, {solution.depth_km:g} km",
        "Bootstrap planes",
        "Stations",
        "Search in depth",
    )
    letter(zip((ball, planes, stations, depths), titles, strict=True))
    return sheet.figure


@drawing()
def plot_tensor_search(trials: pd.DataFrame, *, ax: Panels = None) -> Figure:
    """Draw variance against sampling, in a panel for each model and a colour for each band. The least has a ring.

    Parameters
    ----------
    trials : DataFrame
        With model, band, sampling_s, variance and tensor, as from `search_tensors`. Up to five bands are drawn.

    Returns
    -------
    Figure
    """
    models, bands, steps = (list(dict.fromkeys(trials[name])) for name in ("model", "band", "sampling_s"))
    sheet, steps = Sheet.grid(ax, len(models), 2, 2.0, (1, 1.55), extra=0.3 + 0.2 * narrow()), sorted(steps)
    panels = sheet.all_axes(share=True, xlabel="Sampling interval (s)", ylabel="Variance", yscale="log")
    slots = trials["sampling_s"].map(steps.index) + 0.8 * ((trials["band"].map(bands.index) + 0.5) / len(bands) - 0.5)
    for axes, model in zip(panels, models, strict=False):
        for (band, own), colour in zip(
            trials[trials["model"] == model].groupby("band", sort=False), COLOURS, strict=False
        ):
            axes.plot(slots[own.index], own["variance"], color=colour, lw=0.6, label=f"_{band}")
            for i in own.index:
                draw_ball(axes, (slots[i], own["variance"][i]), own["tensor"][i], colour, inches=0.125, in_data=True)
        axes.set_ylim(max(trials["variance"].min(), 1e-6) / 1.6, 1.4)
        axes.set_xticks(range(len(steps)), [f"{step:g}" for step in steps])
    sheet.label_outer(panels)
    best = trials["variance"].idxmin()
    ring: dict[str, Any] = {"marker": "o", "ms": 14, "mfc": "none", "mec": "black", "ls": ""}
    panels[models.index(trials["model"][best])].plot(slots[best], trials["variance"][best], **ring)
    keys = [Line2D([], [], color=colour, marker="o", label=band) for band, colour in zip(bands, COLOURS, strict=False)]
    sheet.legend(
        [*keys, Line2D([], [], label="Least variance", markersize=8, marker="o", mfc="none", mec="black", ls="")],
        (3, 2),
    )
    letter(zip(panels, models, strict=False))
    return sheet.figure


@drawing()
def plot_mechanism_map(
    events: Mapping[str, tuple[Origin, MomentTensor]],
    stations: Mapping[str, Sequence[float]],
    shocks: pd.DataFrame | None = None,
    faults: Sequence[np.ndarray] = (),
    *,
    ax: Panels = None,
) -> Figure:
    """Draw each earthquake's beach ball beside a map, tied to its epicentre.

    Parameters
    ----------
    events : mapping of str to (Origin, MomentTensor)
        The earthquakes by name. The first is the mainshock.
    stations : mapping of str to sequence of float
        The latitude and longitude of each, by name.
    shocks : DataFrame, optional
        Aftershocks, with latitude and longitude.
    faults : sequence of ndarray, optional
        Mapped faults, each as rows of longitude and latitude.

    Returns
    -------
    Figure
    """
    origin, count = next(iter(events.values()))[0], len(events)
    sheet = Sheet(ax, "aaaaaaabb", [4.4], narrow=("b;a", [1.5, 2.8]), extra=0.2)
    spots = np.array([*stations.values(), *((each.latitude, each.longitude) for each, _ in events.values())])
    spots[:, 1] = wrap(spots[:, 1], origin.longitude)
    margin = 0.12 * np.ptp(spots, axis=0).max() + 0.02
    axes = local_map(
        *sheet.cell("a"), origin, *np.array([spots.min(axis=0) - margin, spots.max(axis=0) + margin]).T, faults=faults
    )
    if shocks is not None:
        axes.scatter(
            *place(origin, shocks["latitude"], shocks["longitude"]), 4, "0.45", lw=0, label="Aftershock", zorder=4
        )
    x, y = place(origin, *spots[: len(stations)].T)
    axes.plot(x, y, "^", ms=6, mfc=BLUE, mec="white", mew=0.4, label="Station", zorder=6)
    name_points(axes, stations, x, y)
    side = sheet.axes("b")
    side.set_axis_off()
    order = sorted(
        events,
        key=lambda name: wrap(events[name][0].longitude, origin.longitude) if narrow() else -events[name][0].latitude,
    )
    for row, name in enumerate(order):
        (at, tensor), share = events[name], (row + 0.5) / count
        ball, words = ((share, 0.24), (share, 0.54)) if narrow() else ((0.25, 1 - share), (0.54, 1 - share))
        colour = RED if at is origin else "0.35"
        draw_ball(side, ball, tensor, colour, inches=0.45 if narrow() else 0.6)
        text = f"{name}\n$M_w$ {tensor.magnitude:.1f}\n{at.depth_km:g} km"
        side.text(*words, text, ha="center" if narrow() else "left", va="bottom" if narrow() else "center")
        line = {"arrowstyle": "-", "lw": 0.5, "color": colour, "shrinkA": 0, "shrinkB": 0}
        east, north = map(float, place(origin, at.latitude, at.longitude))
        if side.figure is axes.figure:
            axes.annotate("", (east, north), ball, textcoords=side.transAxes, arrowprops=line, in_layout=False)
        axes.plot(east, north, "o", color=colour, ms=4, zorder=6, label=f"_{name}")
    sheet.legend([*axes.get_legend_handles_labels()[0], *map_keys(axes)], (5, 3))
    return sheet.figure


@drawing()
def plot_mechanism_trials(trials: pd.DataFrame, mechanisms: Mapping[str, MomentTensor], *, ax: Panels = None) -> Figure:
    """Draw what synthetic recovery tests of two mechanisms gave: the Kagan angle to one against that to the other.

    Parameters
    ----------
    trials : DataFrame
        For each test: case (each has a panel), planted (a name among `mechanisms`) and the tensor that was found.
    mechanisms : mapping of str to MomentTensor
        The two that were planted, by name.

    Returns
    -------
    Figure
    """
    cases, (first, second) = trials.groupby("case", sort=False), mechanisms
    sheet = Sheet.grid(ax, cases.ngroups, 4, min(6.4 / cases.ngroups, 2.6) + 0.3, (2, 1.8), extra=0.45)
    panels = sheet.all_axes(share=True, aspect=1, ylabel=f"Angle to {second} (°)")
    for axes, (_, own) in zip(panels, cases, strict=True):
        axes.axline((0, 0), slope=1, color="0.6", lw=0.6)
        for name, colour, marker in zip(mechanisms, (RED, BLUE), "os", strict=True):
            found = own["tensor"][own["planted"] == name]
            angles = [[tensor.kagan(target) for tensor in found] for target in mechanisms.values()]
            axes.plot(*angles, marker, color=colour, ms=4, mec="white", mew=0.3, label=f"{name} planted")
        axes.set(xlabel=f"Angle to {first} (°)", xlim=(0, 100), ylim=(0, 100))
    sheet.label_outer(panels)
    sheet.legend(panels[0].get_legend_handles_labels()[0], (2, 2))
    letter(zip(panels, map(str, dict.fromkeys(trials["case"])), strict=True))
    return sheet.figure
