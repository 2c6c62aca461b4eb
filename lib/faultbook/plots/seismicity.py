"""Large earthquakes among the catalogued ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from faultbook.methods.relocation.hypocentres import offsets_km
from faultbook.plots.drawing import drawing
from faultbook.plots.map_furniture import write
from faultbook.plots.maps import Grid, local_map, map_keys, name_points, place
from faultbook.plots.mechanisms import draw_ball
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, DECORATION, RED, STAR, letter, narrow, shades
from faultbook.source import Origin


@drawing()
def plot_region(
    events: Mapping[str, tuple[Origin, Origin, Sequence[float]]],
    stations: Mapping[str, Sequence[float]],
    *,
    relief: Grid | None = None,
    boundaries: Sequence[np.ndarray] = (),
    seismicity: pd.DataFrame | None = None,
    ax: Panels = None,
) -> Figure:
    """Map the epicentres, centroids and mechanisms of large earthquakes, within about five degrees of the first.

    Parameters
    ----------
    events : mapping of str to (Origin, Origin, sequence of float)
        By name, each one's hypocentre, its centroid, and its strike, dip and rake in degrees.
    stations : mapping of str to sequence of float
        The latitude and longitude of each, by name.
    relief, boundaries : optional
        As for `plot_setting`.
    seismicity : DataFrame, optional
        Other earthquakes, with latitude, longitude and depth_km.

    Returns
    -------
    Figure
    """
    sheet, origin = Sheet(ax, "a", [5.0], narrow=("a", [3.5])), next(iter(events.values()))[0]
    frame = origin.latitude + np.array([-5.0, 4.0]), origin.longitude + np.array([-6.0, 6.5])
    axes = local_map(*sheet.cell("a"), origin, *frame, relief=relief, boundaries=boundaries)
    if seismicity is not None:
        spots = place(origin, seismicity["latitude"], seismicity["longitude"])
        look: dict[str, Any] = {
            "cmap": shades("viridis_r"),
            "vmin": 0,
            "vmax": 700,
            "ec": "0.3",
            "lw": 0.1,
            "zorder": 4,
        }
        dots = axes.scatter(*spots, 2 if narrow() else 5, seismicity["depth_km"], label="_Earthquakes", **look)
        bar = sheet.colorbar(dots, [axes], "bottom" if narrow() else "right", label="Depth (km)")
        bar.ax.yaxis.set_inverted(bar.orientation == "vertical")
    for name, site in stations.items():
        axes.plot(*place(origin, *site), "^", ms=7, mfc=BLUE, mec="white", zorder=8, label=f"_{name}")
        name_points(axes, [name], *np.reshape(place(origin, *site), (2, 1)))
    inches, card = 0.3 if narrow() else 0.5, {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none"}
    for number, (name, (start, centroid, mechanism)) in enumerate(events.items()):
        (x, y), hidden = map(float, place(origin, start.latitude, start.longitude)), "_" * number
        axes.plot([x, x - 0.8], [y, y - 2.2], color="black", lw=0.5, zorder=7, gid=DECORATION)
        axes.plot(x, y, label=f"{hidden}Epicentre", **STAR)
        square = {"ms": 5, "mfc": RED, "mec": "white", "zorder": 8, "label": f"{hidden}Centroid"}
        axes.plot(*place(origin, centroid.latitude, centroid.longitude), "s", **square)
        draw_ball(axes, (x - 0.8, y - 2.2), mechanism, inches=inches, in_data=True)
        write(axes, f"{name}\n{start.depth_km:.0f} km", (x - 0.8, y - 2.2), (0, -36 * inches - 3), va="top", bbox=card)
    sheet.legend([*map_keys(axes), *axes.get_legend_handles_labels()[0]], (5, 2))
    return sheet.figure


@drawing()
def plot_sequence(origin: Origin, shocks: pd.DataFrame, azimuth: float, *, ax: Panels = None) -> Figure:
    """Draw earthquakes about a hypocentre, from above and in two sections.

    Parameters
    ----------
    origin : Origin
        The hypocentre.
    shocks : DataFrame
        With latitude, longitude and depth_km.
    azimuth : float
        The sections run along and across this direction, in degrees.

    Returns
    -------
    Figure
    """
    sheet = Sheet(ax, "abc", [2.7], narrow=("aa;bc", [2.8, 2.2]))
    north, east, _ = offsets_km(shocks, origin).T
    along, across, down = offsets_km(shocks, origin, azimuth).T
    views = {
        "From above": (east, north, "East (km)", "North (km)"),
        "Section along": (along, down + origin.depth_km, f"Towards {azimuth:.0f}° (km)", "Depth (km)"),
        "Section across": (across, down + origin.depth_km, f"Towards {(azimuth + 90) % 360:.0f}° (km)", "Depth (km)"),
    }
    panels = sheet.all_axes()
    for number, (axes, (x, y, right, up)) in enumerate(zip(panels, views.values(), strict=True)):
        axes.plot(x, y, "o", ms=2, mew=0, color=BLUE, alpha=0.7, label="_Earthquakes")
        axes.plot(0, origin.depth_km * bool(number), label="_Hypocentre", **STAR)
        axes.set(xlabel=right, ylabel=up, yinverted=bool(number))
        axes.set_aspect(1, "datalim")
    letter(zip(panels, views, strict=True))
    return sheet.figure
