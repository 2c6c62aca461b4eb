"""Large earthquakes among the catalogued ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from faultbook.methods.relocation.hypocentres import offsets_km
from faultbook.plots.maps import Grid, local_map, map_keys, name_points, place
from faultbook.plots.mechanisms import draw_ball
from faultbook.plots.style import BLUE, RED, STAR, letter, page, styled
from faultbook.source import Origin


@styled()
def plot_region(
    events: Mapping[str, tuple[Origin, Origin, Sequence[float]]],
    stations: Mapping[str, Sequence[float]],
    *,
    relief: Grid | None = None,
    boundaries: Sequence[np.ndarray] = (),
    seismicity: pd.DataFrame | None = None,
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
    figure, origin = page(5.4), next(iter(events.values()))[0]
    frame = origin.latitude + np.array([-5.0, 4.0]), origin.longitude + np.array([-6.0, 6.5])
    axes = local_map(figure, figure.add_gridspec()[0], origin, *frame, relief=relief, boundaries=boundaries)
    axes.set_autoscale_on(False)
    if seismicity is not None:
        spots = place(origin, seismicity["latitude"], seismicity["longitude"])
        dots = axes.scatter(*spots, 4, seismicity["depth_km"], cmap="viridis_r", vmin=0, vmax=700, lw=0, zorder=4)
        figure.colorbar(dots, shrink=0.6, label="Depth (km)").ax.invert_yaxis()
    words: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "zorder": 13}
    words["bbox"] = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}
    for name, site in stations.items():
        axes.plot(*place(origin, *site), "^", ms=7, mfc=BLUE, mec="white", zorder=8)
        name_points(axes, [name], *np.reshape(place(origin, *site), (2, 1)))
    for number, (name, (start, centroid, mechanism)) in enumerate(events.items()):
        (x, y), hidden = map(float, place(origin, start.latitude, start.longitude)), "_" * number
        axes.plot([x, x - 0.8], [y, y - 2.2], color="black", lw=0.5, zorder=7)
        axes.plot(x, y, label=f"{hidden}Epicentre", **STAR)
        square = {"ms": 5, "mfc": RED, "mec": "white", "zorder": 8, "label": f"{hidden}Centroid"}
        axes.plot(*place(origin, centroid.latitude, centroid.longitude), "s", **square)
        draw_ball(axes, (x - 0.8, y - 2.2), mechanism, inches=0.5, in_data=True)
        axes.annotate(f"{name}\n{start.depth_km:.0f} km", (x - 0.8, y - 2.2), (0, -24), va="top", **words)
    axes.legend(
        handles=[*map_keys(axes), *axes.get_legend_handles_labels()[0]],
        loc="lower left",
        frameon=True,
        edgecolor="none",
    ).set_zorder(10)
    return figure


@styled()
def plot_sequence(origin: Origin, shocks: pd.DataFrame, azimuth: float) -> Figure:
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
    figure, (north, east, _) = page(2.9), offsets_km(shocks, origin).T
    along, across, down = offsets_km(shocks, origin, azimuth).T
    views = {
        "From above": (east, north, "East (km)", "North (km)"),
        "Section along": (along, down + origin.depth_km, f"Towards {azimuth:.0f}° (km)", "Depth (km)"),
        "Section across": (across, down + origin.depth_km, f"Towards {(azimuth + 90) % 360:.0f}° (km)", "Depth (km)"),
    }
    panels = figure.subplots(1, 3)
    for number, (axes, (x, y, right, up)) in enumerate(zip(panels, views.values(), strict=True)):
        axes.plot(x, y, "o", ms=2, mew=0, color=BLUE, alpha=0.7)
        axes.plot(0, origin.depth_km * bool(number), **STAR)
        axes.set(xlabel=right, ylabel=up, yinverted=bool(number))
        axes.set_aspect(1, "datalim")
    letter(zip(panels, views, strict=True))
    return figure
