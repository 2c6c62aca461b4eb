"""A slip model from above."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from faultbook.errors import InputError
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import local_map, map_keys, name_points, place, station_map
from faultbook.plots.mechanisms import draw_ball
from faultbook.plots.planes import HATCH, cell_look, hatch, unresolved
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import BLUE, GREEN, STAR, letter, narrow, shades
from faultbook.records import Records
from faultbook.source import Fault, Rupture

_SLIVER = 0.03  # A plane that looks narrower than this share of the map is drawn as its trace.
_MOST_NAMED = 25


def _corners(plane: Fault) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes of the subfaults' corners."""
    return plane.locate(*np.meshgrid(plane.along_edges, plane.down_edges))[:2]


def draw_from_above(axes: Any, rupture: Rupture, samples: np.ndarray | None = None) -> tuple[Any, bool]:
    """Slip on a `local_map`, with each top edge bold. Returns what is coloured, and whether any of it is a trace.

    A plane that is too steep to see is drawn as its top edge, in the colour of the largest slip under each point.
    """
    origin, doubtful, steep = rupture.fault.origin, unresolved(rupture, samples), False
    colours: dict[str, Any] = {"cmap": shades("magma_r"), "clim": (0, rupture.slip.max())}
    axes.set_autoscale_on(False)
    for plane, cells in zip(rupture.fault.segments, rupture.fault.blocks, strict=True):
        (x, y), slip = place(origin, *_corners(plane)), rupture.slip[cells].reshape(plane.shape)
        across = np.hypot((x[-1, 0] - x[0, 0]) / axes.get_aspect(), y[-1, 0] - y[0, 0])
        if across < _SLIVER * np.ptp(axes.get_ylim()):
            steps, steep = np.stack([np.c_[x[0, :-1], y[0, :-1]], np.c_[x[0, 1:], y[0, 1:]]], axis=1), True
            axes.plot(x[0], y[0], color="black", lw=5.8, solid_capstyle="butt", zorder=4, label="_Top edge")
            look: dict[str, Any] = {"lw": 5, "capstyle": "butt", "zorder": 4.1, "label": "_Largest slip down dip"}
            shown = axes.add_collection(LineCollection(list(steps), array=slip.max(axis=0), **colours | look))
            continue
        look = {"zorder": 4, "label": "_Slip"} | cell_look(rupture.fault.size)
        shown = axes.pcolormesh(x, y, slip, **colours | look)
        hatch(axes, x, y, doubtful[cells], zorder=4.1)
        rim = ([0, 0, -1, -1, 0], [0, -1, -1, 0, 0])
        axes.plot(x[rim], y[rim], color="black", lw=0.5, zorder=4.2, label="_Outline")
        axes.plot(x[0], y[0], color="black", lw=1.5, zorder=4.2, label="_Top edge")
    return shown, steep


def _frame(fault: Fault, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Metres north and east of the map's edges: round the fault, and the stations within its length of it."""
    corners = [np.reshape(fault.origin.to_local(*_corners(plane)), (2, -1)).T for plane in fault.segments]
    points = np.concatenate([[(0, 0)], *corners])
    size = max(np.ptp(points, axis=0).max(), np.ptp(fault.down_edges))
    near = sites[np.linalg.norm(sites - points.mean(axis=0), axis=1) < 1.5 * size]
    low, high = np.percentile(np.r_[points, near], [0, 100], axis=0)
    reach = max((high - low).max(), size)
    return tuple(((low + high) / 2 + np.outer([-1, 1], np.maximum(high - low, 0.9 * reach) / 2 + 0.22 * reach)).T)


@drawing()
def plot_slip_map(
    rupture: Rupture,
    records: Records | None = None,
    *,
    shocks: pd.DataFrame | None = None,
    sites: Mapping[str, Sequence[float]] | None = None,
    slip_samples: np.ndarray | None = None,
    ax: Panels = None,
) -> Figure:
    """Map a slip model with its mechanism, the stations and the aftershocks.

    Each plane's top edge is bold. One that is too steep to see from above is drawn as that edge, in the colour of the
    largest slip under each point. The beach ball is the sum of the subfaults' tensors.

    Parameters
    ----------
    rupture : Rupture
        On one plane or several segments.
    records : Records, optional
        Their stations near the fault are marked. If any are further away, a second panel has them all.
    shocks : DataFrame, optional
        Aftershocks, with latitude, longitude and perhaps magnitude.
    sites : mapping of str to sequence of float, optional
        The latitude and longitude of other stations, such as those of GNSS, by name.
    slip_samples : ndarray, optional
        As for `plot_slip`.

    Returns
    -------
    Figure
    """
    if shocks is not None and not {"latitude", "longitude"} <= {*shocks}:
        raise InputError(
            f"The aftershocks need columns latitude and longitude, and have {', '.join(map(str, shocks))}."
        )
    origin, own = rupture.fault.origin, {c.station: (c.latitude, c.longitude) for c in records or ()}
    stations = pd.DataFrame.from_dict({name: at[:2] for name, at in (own | dict(sites or {})).items()}, "index")
    stations = stations.reindex(columns=[0, 1]).astype(float)
    offsets = np.transpose(origin.to_local(*stations.to_numpy().T)).reshape(-1, 2)
    frame = _frame(rupture.fault, offsets)
    inside = np.all([(offsets[:, n] > ends[0]) & (offsets[:, n] < ends[1]) for n, ends in enumerate(frame)], axis=0)
    far, shape = not stations.index[~inside].intersection(list(own)).empty, np.ptp(frame[0]) / np.ptp(frame[1])
    wide = ("aaaaabb" if far else "a", [min(3.6 * shape, 4.2) + 0.6 if far else 5.2])
    sheet = Sheet(
        ax, *wide, narrow=("a;b" if far else "a", [2.35 * shape + 0.55, *[2.1] * far]), extra=0.2 + 0.2 * narrow()
    )

    chart = local_map(*sheet.cell("a"), origin, *origin.from_local(*frame))
    shown, steep = draw_from_above(chart, rupture, slip_samples)
    side_bar(chart, shown, label="Largest slip down dip (m)" if steep else "Slip (m)")
    keys: list[Any] = [Line2D([], [], label="Epicentre", **STAR)]
    if shocks is not None and len(shocks):
        size = np.clip(5 * 2 ** (shocks["magnitude"].fillna(4) - 4), 1.5, 50) if "magnitude" in shocks else 4
        dots: dict[str, Any] = {"c": GREEN, "edgecolor": "white", "lw": 0.2, "rasterized": len(shocks) > 3000}
        chart.scatter(
            *place(origin, shocks["latitude"], shocks["longitude"]), size, zorder=5, label="_Aftershocks", **dots
        )
        keys.append(Line2D([], [], marker="o", ms=3, ls="", mew=0, color=GREEN, label="Aftershock"))
    if inside.any():
        x, y = place(origin, *stations[inside].to_numpy().T)
        keys += chart.plot(x, y, "^", ms=5, mfc=BLUE, mec="white", mew=0.4, zorder=6, label="Station")
        if inside.sum() <= _MOST_NAMED / (1 + narrow()):
            name_points(chart, [name.split(".")[-1] for name in stations.index[inside]], x, y)
    if any(drawn.get_hatch() for drawn in chart.collections):
        keys.append(Patch(label="Unresolved", **HATCH))
    draw_ball(chart, _free_corner(chart, rupture), rupture.tensor, inches=0.4 if narrow() else 0.55)
    sheet.legend([*keys, *map_keys(chart)], (7, 3), handlelength=1.4)
    panels = [(chart, f"$M_w$ {rupture.magnitude:.2f}, peak slip {rupture.slip.max():.2g} m")]
    if far and records:
        panels.append((station_map(*sheet.cell("b"), records), f"{len(own)} stations"))
    letter(panels)
    return sheet.figure


def _free_corner(chart: Any, rupture: Rupture) -> Sequence[float]:
    """The corner of the map that is furthest from the fault and the stations, as a fraction of its sides."""
    points = [np.c_[place(rupture.fault.origin, *rupture.fault.centres[:2])]]
    points += [line.get_xydata() for line in chart.lines if line.get_label() == "Station"]
    taken = chart.transLimits.transform(np.concatenate(points))
    corners = [(0.12, 0.88), (0.88, 0.88), (0.12, 0.12), (0.88, 0.12)]
    return max(corners, key=lambda corner: round(min(np.hypot(*(taken - corner).T).min(), 0.25), 2))
