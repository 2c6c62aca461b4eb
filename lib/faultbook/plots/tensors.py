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
from faultbook.plots.maps import draw_lines, local_map, place, station_map
from faultbook.plots.mechanisms import draw_ball, draw_planes
from faultbook.plots.style import BLUE, COLOURS, RED, letter, page
from faultbook.source import MomentTensor, Origin


@drawing()
def plot_tensor(solution: TensorSolution, draws: pd.DataFrame | None = None) -> Figure:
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
    figure, tensor = page(4.9), solution.tensor
    cells = figure.add_gridspec(2, 3, height_ratios=(1.15, 1), width_ratios=(1, 1, 1.5))
    ball, planes, depths = (figure.add_subplot(cell) for cell in (cells[0, 0], cells[0, 1], cells[1, :]))
    ball.set_axis_off()
    draw_ball(ball, (0.5, 0.62), tensor, RED, inches=1.3)
    lines = ["{:.0f} / {:.0f} / {:.0f}".format(*plane) for plane in tensor.planes]
    lines.append(f"{100 * tensor.shares['double_couple']:.0f} % double couple")
    ball.text(0.5, 0.25, "\n".join(lines), ha="center", va="top", transform=ball.transAxes)
    if draws is not None:
        draw_planes(planes, draws[["strike", "dip", "rake"]].to_numpy(), color="0.3", lw=0.4, alpha=0.3)
    draw_planes(planes, tensor.planes[:1], color=RED, lw=1.5)
    planes.set_anchor((0.5, 0.85))

    fit = 100 * solution.by_depth["variance_reduction"]
    depths.plot(fit.index, fit, color="0.6")
    every = -(-fit.size // 32)
    for i, (depth, each) in enumerate(solution.by_depth["tensor"].items()):
        if i % every == 0 or depth == solution.depth_km:
            colour = RED if depth == solution.depth_km else "0.45"
            draw_ball(depths, (depth, fit[depth]), each, colour, inches=0.19, in_data=True)
    depths.axvline(solution.records.origin.depth_km, color=BLUE, ls=":", label="The origin's depth")
    depths.set(xlabel="Depth (km)", ylabel="Variance reduction (%)")
    depths.margins(0.03, 0.15)
    depths.legend()
    stations = station_map(figure, cells[0, 2], solution.records)
    titles = (
        f"$M_w$ {tensor.magnitude:.2f}, {solution.depth_km:g} km",
        "Bootstrap planes",
        "Stations",
        "Search in depth",
    )
    letter(zip((ball, planes, stations, depths), titles, strict=True))
    return figure


@drawing()
def plot_tensor_search(trials: pd.DataFrame) -> Figure:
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
    rows, steps = -(-(len(models) + 1) // 2), sorted(steps)
    figure = page(0.3 + 2.0 * rows)
    panels = figure.subplots(rows, 2, sharey=True, squeeze=False).ravel()
    slots = trials["sampling_s"].map(steps.index) + 0.8 * ((trials["band"].map(bands.index) + 0.5) / len(bands) - 0.5)
    for axes, model in zip(panels, models, strict=False):
        for (_, own), colour in zip(
            trials[trials["model"] == model].groupby("band", sort=False), COLOURS, strict=False
        ):
            axes.plot(slots[own.index], own["variance"], color=colour, lw=0.6)
            for i in own.index:
                draw_ball(axes, (slots[i], own["variance"][i]), own["tensor"][i], colour, inches=0.125, in_data=True)
        axes.set(xlabel="Sampling interval (s)", yscale="log")
        axes.set_ylim(max(trials["variance"].min(), 1e-6) / 1.6, 1.4)
        axes.set_xticks(range(len(steps)), [f"{step:g}" for step in steps])
    for axes in panels[::2]:
        axes.set_ylabel("Variance")
    for axes in panels[len(models) :]:
        axes.set_axis_off()
    best = trials["variance"].idxmin()
    ring: dict[str, Any] = {"marker": "o", "ms": 14, "mfc": "none", "mec": "black", "ls": ""}
    panels[models.index(trials["model"][best])].plot(slots[best], trials["variance"][best], **ring)
    keys = [Line2D([], [], color=colour, marker="o", label=band) for band, colour in zip(bands, COLOURS, strict=False)]
    panels[-1].legend(handles=[*keys, Line2D([], [], label="Least variance", **ring)], loc="center", labelspacing=1)
    letter(zip(panels, models, strict=False))
    return figure


@drawing()
def plot_mechanism_map(
    events: Mapping[str, tuple[Origin, MomentTensor]],
    stations: Mapping[str, Sequence[float]],
    shocks: pd.DataFrame | None = None,
    faults: Sequence[np.ndarray] = (),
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
    figure, origin = page(4.6), next(iter(events.values()))[0]
    spots = np.array([*stations.values(), *((each.latitude, each.longitude) for each, _ in events.values())])
    spots[:, 1] = wrap(spots[:, 1], origin.longitude)
    margin = 0.12 * np.ptp(spots, axis=0).max() + 0.02
    cells = figure.add_gridspec(1, 2, width_ratios=(3.6, 1))
    axes = local_map(figure, cells[0], origin, *np.array([spots.min(axis=0) - margin, spots.max(axis=0) + margin]).T)
    draw_lines(axes, origin, faults, color="0.1", lw=0.7, label="Mapped fault")
    if shocks is not None:
        axes.scatter(*place(origin, shocks["latitude"], shocks["longitude"]), 4, "0.45", lw=0, label="Aftershock")
    x, y = place(origin, *spots[: len(stations)].T)
    axes.plot(x, y, "^", ms=6, mfc=BLUE, mec="white", mew=0.4, label="Station")
    for name, *spot in zip(stations, x, y, strict=True):
        axes.annotate(name, (spot[0], spot[1]), (0, 5), textcoords="offset points", ha="center", size=6)
    side = figure.add_subplot(cells[1])
    side.set_axis_off()
    order = sorted(events, key=lambda name: -events[name][0].latitude)
    for row, name in enumerate(order):
        (at, tensor), height = events[name], 1 - (row + 0.5) / len(events)
        colour = RED if at is origin else "0.35"
        draw_ball(side, (0.25, height), tensor, colour, inches=0.6)
        side.text(0.54, height, f"{name}\n$M_w$ {tensor.magnitude:.1f}\n{at.depth_km:g} km", va="center")
        line = {"arrowstyle": "-", "lw": 0.5, "color": colour, "shrinkA": 0, "shrinkB": 0}
        east, north = map(float, place(origin, at.latitude, at.longitude))
        axes.annotate("", (east, north), (0.25, height), textcoords=side.transAxes, arrowprops=line).set_in_layout(
            False
        )
        axes.plot(east, north, "o", color=colour, ms=4)
    axes.legend(loc="lower left", frameon=True, edgecolor="none")
    return figure


@drawing()
def plot_mechanism_trials(trials: pd.DataFrame, mechanisms: Mapping[str, MomentTensor]) -> Figure:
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
    figure = page(3.1)
    panels = np.ravel(figure.subplots(1, cases.ngroups, sharex=True, sharey=True, subplot_kw={"aspect": 1}))
    for axes, (_, own) in zip(panels, cases, strict=True):
        axes.axline((0, 0), slope=1, color="0.6", lw=0.6)
        for name, colour, marker in zip(mechanisms, (RED, BLUE), "os", strict=True):
            found = own["tensor"][own["planted"] == name]
            angles = [[tensor.kagan(target) for tensor in found] for target in mechanisms.values()]
            axes.plot(*angles, marker, color=colour, ms=4, mec="white", mew=0.3, label=f"{name} planted")
        axes.set(xlabel=f"Angle to {first} (°)", xlim=(0, 100), ylim=(0, 100))
    panels[0].set_ylabel(f"Angle to {second} (°)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    letter(zip(panels, map(str, dict.fromkeys(trials["case"])), strict=True))
    return figure
