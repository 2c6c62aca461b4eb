"""Relocated earthquakes from above and in section, and the residuals that placed them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from faultbook.earth.geodesy import turn
from faultbook.methods.relocation.hypocentres import Relocation, offsets_km
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import local_map, place
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, GREEN, RED, STAR, letter
from faultbook.source import Origin

_CIRCLE = np.array([np.cos(np.linspace(0, 2 * np.pi, 33)), np.sin(np.linspace(0, 2 * np.pi, 33))])
_FAINT = "0.6"


def _without_readings(result: Relocation) -> Relocation:
    return replace(result, bulletin=replace(result.bulletin, readings=result.bulletin.readings.iloc[:0]))


@drawing(result=_without_readings)
def plot_relocation(
    result: Relocation,
    azimuth: float | None = None,
    *,
    star: str | None = None,
    highlight: Collection[str] = (),
    ax: Panels = None,
) -> Figure:
    """Draw epicentres before and after relocation, and two sections, with the outlines of the 90 % ellipsoids.

    Parameters
    ----------
    result : Relocation
        From `relocate_cluster`.
    azimuth : float, optional
        The sections run along and across this direction, in degrees. By default the cluster's long axis.
    star : str, optional
        The name of an event to mark. By default, or if that was not relocated, the largest.
    highlight : collection of str, optional
        The names of events to draw in red. The others are blue.

    Returns
    -------
    Figure
    """
    events, start = result.events, result.bulletin.events.loc[result.events.index]
    star = star if star in events.index else events["magnitude"].fillna(-9).idxmax()
    chosen = events.loc[star]
    origin = Origin(chosen["time"], chosen["latitude"], chosen["longitude"], 0.0)
    after, before = (offsets_km(table, origin) for table in (events, start))
    if azimuth is None:
        north, east = np.linalg.svd(after[:, :2] - np.median(after[:, :2], axis=0), full_matrices=False)[2][0]
        azimuth = float(np.degrees(np.arctan2(east, north)) % 180)
    colours = np.where(events.index.isin(highlight), RED, BLUE)
    dots: dict[str, Any] = {"s": np.clip(120 / np.sqrt(len(events)), 2, 14), "lw": 0, "zorder": 5, "label": "_Events"}
    outlines: dict[str, Any] = {
        "colors": colours,
        "lw": 0.4,
        "label": "_90 % outlines",
        "alpha": np.clip(6 / np.sqrt(len(events)), 0.1, 0.8),
    }

    sheet = Sheet.grid(ax, 4, 2, 3.2, (1, 2.25))
    ground = _shadows(after, result.ellipsoids, np.eye(3)[:2])
    corners = np.percentile(np.r_[before[:, :2], ground.reshape(-1, 2)], [0, 100], axis=0)
    frame = corners.mean(axis=0) + 0.55 * np.ptp(corners, axis=0).max() * np.array([[-1], [1]])
    panels = [local_map(*sheet.cell(column), origin, *origin.from_local(*1e3 * frame.T)) for column in (0, 1)]
    marked = next(line for line in panels[0].lines if line.get_marker() == "*")
    marked.set_data(*place(origin, *start.loc[[star], ["latitude", "longitude"]].to_numpy().T))
    for axes, table in zip(panels, (start, events), strict=True):
        axes.scatter(*place(origin, table["latitude"], table["longitude"]), c=colours, **dots)
    rings = np.stack(place(origin, *origin.from_local(1e3 * ground[..., 0], 1e3 * ground[..., 1])), axis=-1)
    panels[1].add_collection(LineCollection(list(rings), zorder=4, **outlines), autolim=False)

    for column, bearing in enumerate((azimuth, azimuth + 90)):
        view = np.array([[*turn(1.0, 0.0, bearing), 0], [0, 0, 1]])
        axes = sheet.axes(2 + column, xlabel=f"Distance towards {bearing % 360:.0f}° (km)")
        axes.add_collection(LineCollection(list(_shadows(after, result.ellipsoids, view)), **outlines))
        axes.scatter(after @ view[0], after[:, 2], c=colours, **dots)
        axes.plot(0, chosen["depth_km"], label="_Marked event", **STAR)
        axes.set(ylabel="Depth (km)", yinverted=True)
        panels.append(axes)
    side = 1.05 * max(np.ptp(axes.dataLim.get_points(), axis=0).max() for axes in panels[2:]) * np.array([-0.5, 0.5])
    for axes in panels[2:]:
        x, y = axes.dataLim.get_points().mean(axis=0)
        axes.set(xlim=x + side, ylim=(max(y, 0.98 * side[1]) + side)[::-1], aspect=1)
    letter(zip(panels, ("Bulletin", "Relocated", "Section along", "Section across"), strict=True))
    return sheet.figure


def _shadows(centres: np.ndarray, ellipsoids: np.ndarray, view: np.ndarray) -> np.ndarray:
    """The outline of each ellipsoid on the plane of the two rows of `view`."""
    sizes, axes = np.linalg.eigh(view @ ellipsoids @ view.T)
    return (centres @ view.T)[:, None] + (axes * np.sqrt(np.maximum(sizes, 0))[:, None] @ _CIRCLE).mT


@drawing()
def plot_residuals(result: Relocation, *, ax: Panels = None) -> Figure:
    """Draw residuals against distance and azimuth, and what is left of them once each path's mean is removed.

    Parameters
    ----------
    result : Relocation
        From `relocate_cluster`.

    Returns
    -------
    Figure
    """
    readings = result.bulletin.readings.dropna(subset="residual_s")
    used, outliers = readings[readings["reason"] == ""], readings[readings["reason"] != ""]
    kind = np.where(used["phase"].isin(["P", "Pg"]), 0, np.where(used["phase"].isin(["S", "Sg"]), 1, 2))
    sheet = Sheet(ax, "abc", [2.3], narrow=("a;b;c", [1.8, 1.8, 1.6]), extra=0.2)
    far, round_, left = sheet.all_axes()
    reach = 1.5 * max(used["residual_s"].abs().quantile(0.99), 0.5)
    dots: dict[str, Any] = {"marker": ".", "ls": "", "mew": 0, "rasterized": True}
    dots["ms"] = np.clip(100 / len(readings) ** 0.42, 1, 5)
    edge = max(used["relative_s"].abs().quantile(0.98), 0.1) if len(result.events) > 1 else reach
    groups = [(outliers, "Outlier", _FAINT)]
    groups += [(used[kind == i], *look) for i, look in enumerate((("P", BLUE), ("S", RED), ("Other", GREEN)))]
    for rows, name, colour in groups:
        for axes, column in ((far, "distance_deg"), (round_, "azimuth_deg")):
            axes.plot(rows[column], rows["residual_s"].clip(-reach, reach), color=colour, label=name, **dots)
        if colour != _FAINT:
            values = rows["relative_s" if len(result.events) > 1 else "residual_s"].dropna()
            left.hist(values, np.linspace(-edge, edge, 41), histtype="step", color=colour, label=name)
    far.set(xscale="log", xlabel="Distance (degrees)", ylabel="Observed less predicted (s)")
    far.xaxis.set_major_formatter("{x:g}")
    far.xaxis.set_minor_formatter("")
    round_.set(xlabel="Azimuth (degrees)", xticks=range(0, 361, 90), xlim=(0, 360), ylabel=far.get_ylabel())
    left.set(xlabel="Residual (s)", ylabel="Readings")
    sheet.legend(far.get_legend_handles_labels()[0], (4, 4), markerscale=8 / dots["ms"])
    last = "Less the path's mean" if len(result.events) > 1 else "All paths"
    letter([(far, "By distance"), (round_, "By azimuth"), (left, last)])
    return sheet.figure
