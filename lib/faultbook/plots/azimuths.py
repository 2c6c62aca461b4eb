"""P waves round the compass: their stacks, their polarities, and the ends of their envelopes."""

from collections.abc import Sequence
from itertools import pairwise
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from faultbook.methods.directivity.envelopes import Haskell, Stacks
from faultbook.methods.moment_tensor.polarity import PolarityFit
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import station_map
from faultbook.plots.mechanisms import draw_planes, on_hemisphere
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import BLUE, RED, letter, shades
from faultbook.records import Records

_MOST_PLANES = 80


def _draw_stacks(axes: Any, stacks: Stacks, label: str, cmap: Any, lowest: float) -> None:
    """Bins with no station stay grey."""
    edges = np.arange(0, 360 + stacks.width, stacks.width)
    rows = np.full((edges.size - 1, stacks.times.size), np.nan)
    rows[(stacks.azimuth // stacks.width).astype(int)] = stacks.values
    box = (stacks.times[0], stacks.times[-1], 0, edges[-1])
    image = axes.imshow(rows, cmap, aspect="auto", interpolation="nearest", origin="lower", extent=box)
    image.set_clim(lowest, 1)
    axes.set(xlabel="Time after P (s)", ylabel="Azimuth (degrees)", yticks=range(0, 361, 90), facecolor="0.88")
    side_bar(axes, image, label=label)


def _draw_ends(axes: Any, envelopes: Stacks, fit: Haskell) -> None:
    _draw_stacks(axes, envelopes, "Normalised envelope", shades("bone_r"), 0)
    table, round_ = fit.table, np.arange(361)
    apparent = 1e3 * np.interp(round_, table["azimuth_deg"], table["apparent_km_s"], period=360)
    lasting = fit.duration * (1 - fit.speed * np.cos(np.radians(round_ - fit.azimuth)) / apparent)
    axes.plot(lasting, round_, color=RED, label="Line source")
    axes.plot(table["duration_s"], table["azimuth_deg"], "o", ms=1.8, mew=0, color=BLUE, label="End")
    axes.legend(loc="upper right", frameon=True, edgecolor="none", handlelength=1, fontsize="small", borderaxespad=0.2)


def _described(fit: Haskell) -> str:
    return f"{fit.duration:.0f} s at {fit.speed / 1e3:.1f} km/s towards {fit.azimuth:.0f}°"


@drawing()
def plot_envelope_fit(envelopes: Stacks, fit: Haskell, *, ax: Panels = None) -> Figure:
    """Draw envelopes by azimuth with the ends that a line source predicts, and its bootstrap velocities.

    Parameters
    ----------
    envelopes : Stacks
        From `azimuth_stacks`.
    fit : Haskell
        The line source fitted to them.

    Returns
    -------
    Figure
    """
    sheet = Sheet(ax, "aaabb", [3.3], narrow=("a;b", [2.7, 2.5]))
    left, right = sheet.axes("a"), sheet.axes("b", projection="polar")
    _draw_ends(left, envelopes, fit)
    draws = np.radians(fit.draws["rupture_azimuth_deg"]), fit.draws["rupture_speed_km_s"]
    right.plot(*draws, "o", ms=3, mew=0, alpha=0.3, color=BLUE, label="Bootstrap")
    right.plot(np.radians(fit.azimuth), fit.speed / 1e3, "X", mfc=RED, mec="white", mew=0.5, ms=7, label="All bins")
    right.set(theta_zero_location="N", theta_direction=-1, rmin=0, rlabel_position=fit.azimuth + 160)
    right.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2)
    right.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    right.set_xticks(np.radians([90, 180, 270, 0]), ["E", "S", "W", ""])
    letter([(left, _described(fit)), (right, "Rupture velocity (km/s)")])
    return sheet.figure


@drawing()
def plot_subevents(
    records: Records,
    edges_s: Sequence[float],
    fits: Sequence[PolarityFit],
    displacement: Stacks,
    envelopes: Stacks,
    line: Haskell,
    *,
    ax: Panels = None,
) -> Figure:
    """Draw the stations, the mechanism of each time window, and the stacks that those and the directivity rest on.

    Parameters
    ----------
    records : Records
        Aligned teleseismic P. The stations are coloured by their correlation.
    edges_s : sequence of float
        The bounds of the windows after P, one more than there are `fits`.
    fits : sequence of PolarityFit
        One for each window. The chosen mechanism is black, and a random sample of the others that fit is grey.
    displacement, envelopes : Stacks
        The azimuth stacks of the records, and of their envelopes.
    line : Haskell
        The line source fitted to the envelopes.

    Returns
    -------
    Figure
    """
    top, foot = ascii_lowercase[: len(fits) + 1], ascii_lowercase[len(fits) + 1 :][:2]
    pairs = [top[n : n + 2].ljust(2, ".") for n in range(0, len(top), 2)]
    stacked = ";".join([*pairs, *foot]), [1.85] * len(pairs) + [2.2, 2.2]
    sheet = Sheet(ax, f"{top}{'.' * (len(top) == 2)};{foot}", [2.2, 3.4], narrow=stacked)
    world = station_map(*sheet.cell(0), records)
    stations = next(line for line in world.lines if line.get_marker() == "^")
    stations.set_visible(False)
    dots = world.scatter(*stations.get_data(), 4, records.column("correlation"), vmin=0.6, vmax=1, lw=0, zorder=5)
    bar = world.inset_axes((0.1, -0.09, 0.8, 0.05))
    world.figure.colorbar(dots, bar, orientation="horizontal", label="Correlation")
    panels = [(world, f"{len(records)} stations")]
    for column, (fit, (start, end)) in enumerate(zip(fits, pairwise(edges_s), strict=True), start=1):
        axes = sheet.axes(column)
        others = np.random.default_rng(0).permutation(fit.fitting)[:_MOST_PLANES]
        draw_planes(axes, others[(others[:, 1] >= 0) & (others[:, 1] <= 90)], color="0.6", lw=0.3, alpha=0.6)
        draw_planes(axes, [fit.mechanism], color="black", lw=1.1)
        x, y = on_hemisphere(fit.rays[:, [1, 0, 2]])
        for sign, name, marker, colour in ((1, "Up", "+", RED), (-1, "Down", "o", BLUE)):
            these = fit.polarity == sign
            axes.plot(x[these], y[these], marker, ms=2.5, mew=0.5, mfc="none", color=colour, label=name)
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, handletextpad=0, columnspacing=0.5, markerscale=1.8
        )
        panels.append((axes, f"{start:g}-{end:g} s: " + "{:.0f}/{:.0f}/{:.0f}".format(*fit.mechanism)))
    left, right = map(sheet.axes, foot)
    _draw_stacks(left, displacement, "Normalised displacement", shades("RdBu_r", diverging=True), -1)
    for edge in edges_s:
        left.axvline(edge, color="0.1", lw=0.5, ls="--")
    _draw_ends(right, envelopes, line)
    letter([*panels, (left, "Stacks and polarity windows"), (right, _described(line))])
    return sheet.figure
