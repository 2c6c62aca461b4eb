"""Figures of back-projection."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultbook.earth.geodesy import turn
from faultbook.methods import Front, Image, Track
from faultbook.methods.backprojection.front import RESOLUTION
from faultbook.methods.backprojection.track import front_distance
from faultbook.plots.drawing import drawing
from faultbook.plots.fitting import legend_above
from faultbook.plots.maps import local_map, place, station_map
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import COLOURS, DECORATION, RED, letter, shades
from faultbook.records import Records


def _area(power: np.ndarray) -> np.ndarray:
    return 3 + 70 * np.sqrt(power)


def _radiators(track: Track) -> dict[str, Any]:
    colours = {"cmap": shades("viridis"), "vmin": 0, "vmax": track.duration}
    return colours | {"label": "_Radiators", "edgecolor": "0.2", "lw": 0.3}


def _draw_track(axes: Axes, track: Track, changes_km: Sequence[float] = ()) -> None:
    axes.scatter(track.time, track.distance / 1e3, _area(track.power), track.time, zorder=3, **_radiators(track))
    times = np.linspace(0, track.duration, 200)
    for changes, style in [((), "--")] + [(changes_km, "-")] * bool(len(changes_km)):
        start, speeds = track.front(changes)
        known = speeds[: np.append(np.isnan(speeds), True).argmax()]
        if known.size:
            distance = front_distance(times, start, known, 1e3 * np.array(changes[: known.size - 1], float))
            label = " / ".join(f"{speed / 1e3:.1f}" for speed in known) + " km/s"
            shown = (distance >= 0) & (distance <= 1.05 * track.reach)
            axes.plot(times[shown], distance[shown] / 1e3, style, color=RED, label=label, zorder=4)
            if isinstance(track, Front) and (back := track.reach - track.length) < -RESOLUTION / 2:
                shown = (distance >= 0) & (distance <= -1.05 * back)
                axes.plot(times[shown], -distance[shown] / 1e3, style, color=RED, zorder=4)
    axes.set_ylabel(f"Distance towards {track.azimuth:.0f}° (km)")


def _key(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        legend_above(axes, "left")


@drawing(image=lambda image: replace(image, beam_power=image.beam_power[:0]))
def plot_backprojection(
    image: Image,
    track: Track,
    records: Records,
    speeds_km_s: Mapping[str, pd.Series],
    changes_km: Sequence[float] = (),
    *,
    ax: Panels = None,
) -> Figure:
    """Draw radiators on a map and against time, the time function, the stations, and the spread of the speed.

    Parameters
    ----------
    image : Image
        The back-projection.
    track : Track
        Its radiators that belong to the rupture. The others are grey.
    records : Records
        The channels that were stacked.
    speeds_km_s : mapping of str to Series
        Bootstrap or jackknife samples of rupture speed, as a histogram for each name.
    changes_km : sequence of float, optional
        Also draw a front that changes speed at these distances along the track.

    Returns
    -------
    Figure
    """
    origin, stacked = image.grid.origin, ("a;b;c;d;e", [2.6, 1.7, 1.2, 1.7, 1.7])
    sheet = Sheet(ax, "ab;ac;de", [2.7, 1.6, 2.5], narrow=stacked)
    member = np.isin(image.time, track.time)
    ends = np.array([(axis[member].min(initial=0), axis[member].max(initial=0)) for axis in (image.north, image.east)])
    margin = (0.8 * np.ptp(ends, axis=1).max() + 50e3) * np.array([[-1, 1], [-0.75, 0.75]])
    area = local_map(*sheet.cell("a"), origin, *origin.from_local(*ends.mean(axis=1, keepdims=True) + margin))
    spots = np.array(place(origin, *origin.from_local(image.north, image.east)))
    others = image.inside & ~member & (image.time > 0)
    area.scatter(*spots[:, others], _area(image.power[others]), "0.65", lw=0, zorder=3, label="_Off the track")
    order = np.flatnonzero(member)[np.argsort(-image.power[member])]
    dots = area.scatter(*spots[:, order], _area(image.power[order]), image.time[order], zorder=4, **_radiators(track))
    side_bar(area, dots, label="Time (s); grey is off the track")

    run = sheet.axes("b", xlabel="" if sheet.is_page else "Time after the origin (s)")
    along, _ = turn(image.north, image.east, -track.azimuth)
    run.scatter(
        image.time[others], along[others] / 1e3, _area(image.power[others]), "0.65", lw=0, label="_Off the track"
    )
    _draw_track(run, track, changes_km)
    power = sheet.axes("c", sharex=run)
    power.fill_between(*image.time_function, color="0.85", lw=0, gid=DECORATION)
    power.plot(*image.time_function, color="black", lw=0.8, label="_Power")
    last = min(image.time.max(), 1.8 * track.duration + 5)
    power.set(xlabel="Time after the origin (s)", ylabel="Relative power", xlim=(0, last), ylim=(0, 1.05))
    _key(run)

    spread = sheet.axes("e")
    for (name, speeds), colour in zip(speeds_km_s.items(), ("0.15", *COLOURS), strict=False):
        if (found := speeds.dropna()).size:
            label = f"{name}: median {found.median():.1f}, {found.size} samples"
            spread.hist(
                found.clip(upper=9), np.arange(0, 9.21, 0.2).tolist(), histtype="step", color=colour, label=label
            )
    spread.set(xlabel="Rupture speed (km/s); the last bin holds all above 9", ylabel="Samples", xlim=(0, 9.2))
    if spread.patches:
        legend_above(spread)
    else:
        spread.text(0.5, 0.5, "No speed could be measured", ha="center", transform=spread.transAxes)
    panels = (area, run, power, station_map(*sheet.cell("d"), records), spread)
    titles = (
        "Radiators",
        "Distance against time",
        "Source time function",
        f"{len(records)} stations",
        "Spread of the speed",
    )
    letter(zip(panels, titles, strict=True))
    return sheet.figure


@drawing()
def plot_speed_trials(trials: Mapping[float, Mapping[str, Track]], *, ax: Panels = None) -> Figure:
    """Draw distance against time for synthetic recovery tests of rupture speed.

    Parameters
    ----------
    trials : mapping of float to mapping of str to Track
        For each planted speed in km/s (a column), the track that each way of imaging gave (a row), by title.

    Returns
    -------
    Figure
    """
    rows, count = len(next(iter(trials.values()))), sum(map(len, trials.values()))
    columns = [ascii_lowercase[start : start + rows] for start in range(0, count, rows)]
    wide, stacked = ";".join(map("".join, zip(*columns, strict=True))), ";".join(columns)
    sheet = Sheet(ax, wide, [1.8] * rows, narrow=(stacked, [1.6] * len(trials)), extra=0.3)
    panels = list[tuple[Axes, str]]()
    for speed, tracks in trials.items():
        reach = max(each.reach for each in tracks.values()) / 1e3
        for name, track in tracks.items():
            shared = {"sharex": panels[len(panels) // rows * rows][0]} if len(panels) % rows else {}
            axes = sheet.axes(
                len(panels), xlabel="Time after the origin (s)", **shared, sharey=panels[0][0] if panels else None
            )
            axes.plot([0, reach / speed], [0, reach], color="0.4", label=f"Planted {speed:g} km/s")
            _draw_track(axes, track)
            panels.append((axes, name))
    for axes, _ in panels:
        _key(axes)
    sheet.label_outer([axes for axes, _ in panels], numbers=False)
    letter(panels)
    return sheet.figure
