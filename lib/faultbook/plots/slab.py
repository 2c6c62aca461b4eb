"""Earthquakes in a slab: a map, sections and a perspective.

`events` has a row for each named earthquake, with latitude, longitude, depth_km, and the strike, dip and rake of its
fault plane. `shocks` has latitude, longitude, depth_km and magnitude. A grid is longitudes, latitudes and values:
`relief` in metres above the sea, and `slab` in km below it.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from mpl_toolkits.mplot3d.proj3d import proj_transform
from scipy.interpolate import RegularGridInterpolator

from faultbook.earth.coasts import land
from faultbook.earth.geodesy import from_local, to_local, turn, wrap
from faultbook.plots.drawing import drawing
from faultbook.plots.map_furniture import write
from faultbook.plots.maps import Grid, local_map, map_keys, place
from faultbook.plots.mechanisms import P_AXIS, T_AXIS, draw_ball
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, DECORATION, STAR, letter, narrow, shades
from faultbook.source import Origin

_DEEPEST_KM = 300
_KEYS = (
    Line2D([], [], color=BLUE, lw=1.5, label="Fault plane"),
    Line2D([], [], **P_AXIS, label="P axis"),
    Line2D([], [], **T_AXIS, label="T axis"),
)


class Section(NamedTuple):
    """A vertical section through the mean epicentre of some events.

    Attributes
    ----------
    events : sequence
        Their labels in the table of events.
    azimuth : float
        Its direction, in degrees.
    half_width_km : float
        How far to either side it gathers shocks.
    along_km : sequence of float, default (-280, 180)
        Where it starts and ends, from that epicentre.
    """

    events: Sequence[Any]
    azimuth: float
    half_width_km: float
    along_km: Sequence[float] = (-280, 180)

    def line(self, events: pd.DataFrame, points: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Place evenly spaced points along the section.

        Parameters
        ----------
        events : DataFrame
            With latitude and longitude, and a row for each of the section's events.
        points : int
            How many, with both ends.

        Returns
        -------
        along, latitude, longitude : ndarray
            Km along the section, and degrees.
        """
        along = np.linspace(self.along_km[0], self.along_km[1], points)
        return along, *from_local(*self._centre(events), *turn(1e3 * along, 0, self.azimuth))

    def offsets(self, events: pd.DataFrame, table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Project places on to the section.

        Parameters
        ----------
        events : DataFrame
            As for `line`.
        table : DataFrame
            The places, with latitude and longitude.

        Returns
        -------
        along, aside : ndarray
            Km along the section, and to its right.
        """
        north, east = to_local(*self._centre(events), table["latitude"].to_numpy(), table["longitude"].to_numpy())
        return turn(north / 1e3, east / 1e3, -self.azimuth)

    def _centre(self, events: pd.DataFrame) -> tuple[float, float]:
        own = events.loc[list(self.events)]
        return own["latitude"].mean(), wrap(own["longitude"], own["longitude"].iloc[0]).mean()


def _depths() -> ScalarMappable:
    return ScalarMappable(Normalize(0, _DEEPEST_KM), shades("viridis_r"))


def _dots(table: pd.DataFrame) -> dict[str, Any]:
    sizes, colours = (1.2 if narrow() else 3.5) * 2.0 ** (table["magnitude"] - 4.5), _depths()
    look = {"cmap": colours.cmap, "norm": colours.norm, "ec": "0.3", "lw": 0.1, "rasterized": True}
    return {"s": sizes, "c": table["depth_km"], "label": "_Earthquakes", **look}


def _look(event: pd.Series) -> tuple[Sequence[float], Any]:
    return [event["strike"], event["dip"], event["rake"]], _depths().to_rgba(event["depth_km"])


def _ball(
    axes: Any, name: Any, event: pd.Series, spot: tuple[float, float], point: Any, inches: float, **view: Any
) -> None:
    """A star at a point of the axes' data, tied to a ball at a fraction of them."""
    axes.plot(*point, label=f"_{name}", **STAR | {"ms": 25 * inches})
    draw_ball(axes, spot, *_look(event), inches=inches, **view)
    tie = {"arrowstyle": "-", "lw": 0.5, "shrinkA": 0, "shrinkB": 3}
    axes.annotate("", point, spot, textcoords="axes fraction", arrowprops=tie, zorder=8)
    write(axes, str(name), spot, (0, 36 * inches + 1), xycoords="axes fraction", va="bottom", weight="bold")


def _within(grid: Grid, longitude: Sequence[float], latitude: Sequence[float]) -> Grid:
    x = wrap(grid[0], float(np.mean(longitude)))
    columns, rows = (x >= longitude[0]) & (x <= longitude[1]), (grid[1] >= latitude[0]) & (grid[1] <= latitude[1])
    return x[columns], grid[1][rows], grid[2][rows][:, columns]


@drawing()
def plot_slab_map(
    events: pd.DataFrame,
    shocks: pd.DataFrame,
    longitude: Sequence[float],
    latitude: Sequence[float],
    sections: Mapping[str, Section],
    *,
    slab: Grid | None = None,
    relief: Grid | None = None,
    boundaries: Sequence[np.ndarray] = (),
    faults: Sequence[np.ndarray] = (),
    ax: Panels = None,
) -> Figure:
    """Map earthquakes in a slab, with the mechanisms of the named ones along the top.

    Parameters
    ----------
    events : DataFrame
        Indexed by name, with latitude, longitude, depth_km, and the strike, dip and rake of each fault plane.
    shocks : DataFrame
        Other earthquakes, with latitude, longitude, depth_km and magnitude.
    longitude, latitude : sequence of float
        The west and east edges, and the south and north, in degrees.
    sections : mapping of str to Section
        Lines to mark, by letter.
    slab : tuple of ndarray, optional
        Longitudes, latitudes, and the depth of the slab's top in km below the sea, with axes latitude and longitude.
    relief, boundaries, faults : optional
        As for `plot_setting`.

    Returns
    -------
    Figure
    """
    first, shape = events.iloc[0], np.ptp(latitude) / np.ptp(longitude)
    sheet = Sheet(ax, "a", [0.7 + 6.0 * shape], narrow=("a", [1.5 + 3.1 * shape]))
    origin = Origin(None, first["latitude"], first["longitude"], first["depth_km"])
    axes = local_map(
        *sheet.cell("a"),
        origin,
        np.array(latitude),
        np.array(longitude),
        relief=relief,
        boundaries=boundaries,
        faults=faults,
    )
    axes.lines[-1].remove()  # Each event gets its own star.
    if slab is not None:
        x, y, depth = _within(slab, longitude, latitude)
        lines = axes.contour(*place(origin, y, x), depth, range(100, 601, 100), colors="0.25", linewidths=0.5, zorder=3)
        lines.set_label("_Depth of the slab's top (km)")
        column = place(origin, 0, np.dot(longitude, (0.09, 0.91)))[0]  # The labels stand one above another.
        for level, path in zip(lines.levels, lines.get_paths(), strict=True):
            if len(points := np.asarray(path.vertices)) and (level in (100, 300) or not narrow()):
                write(axes, f"{level:.0f} km", points[np.abs(points[:, 0] - column).argmin()], color="0.25")
        axes.plot([], [], color="0.25", lw=0.5, label="Top of the slab")
    axes.scatter(*place(origin, shocks["latitude"], shocks["longitude"]), zorder=4, **_dots(shocks))
    for name, section in sections.items():
        x, y = place(origin, *section.line(events, 2)[1:])
        axes.plot(x, y, "k--", lw=0.8, zorder=6, gid=DECORATION)
        for label, spot, side in zip((name, f"{name}′"), zip(x, y, strict=True), ("top", "bottom"), strict=True):
            write(axes, label, spot, va=side, weight="bold")
    for rank, (name, event) in enumerate(events.sort_values("longitude").iterrows()):
        point = place(origin, event["latitude"], event["longitude"])
        spot = 0.42 + 0.52 * rank / max(len(events) - 1, 1), 0.82 if narrow() else 0.87
        _ball(axes, name, event, spot, point, 0.26 if narrow() else 0.4)
    bar = sheet.colorbar(_depths(), [axes], "bottom" if narrow() else "right", label="Depth (km)")
    bar.ax.yaxis.set_inverted(bar.orientation == "vertical")
    sheet.legend([*map_keys(axes), *axes.get_legend_handles_labels()[0], *_KEYS], (4, 2))
    return sheet.figure


@drawing()
def plot_slab_sections(
    events: pd.DataFrame,
    shocks: pd.DataFrame,
    sections: Mapping[str, Section],
    *,
    slab: Grid | None = None,
    ax: Panels = None,
) -> Figure:
    """Draw sections through a slab, to scale and down to 300 km, with the mechanisms seen from the side.

    Parameters
    ----------
    events, shocks, sections, slab
        As for `plot_slab_map`. Each section has a panel.

    Returns
    -------
    Figure
    """
    sheet, panels = Sheet.grid(ax, len(sections), 2, 2.7, narrow=(1, 2.4), extra=0.2), []
    for i, (name, section) in enumerate(sections.items()):
        axes = sheet.axes(i, xlabel=f"Distance towards {section.azimuth:g}° (km)", aspect=1)
        along, aside = section.offsets(events, shocks)
        near = np.abs(aside) < section.half_width_km
        axes.scatter(along[near], shocks["depth_km"][near], **_dots(shocks[near]))
        if slab is not None:
            distance, latitude, longitude = section.line(events, 200)
            depth = RegularGridInterpolator(slab[1::-1], slab[2].astype(float), bounds_error=False)
            axes.plot(distance, depth((latitude, wrap(longitude, float(np.mean(slab[0]))))), "k", label="_Slab")
        own = events.loc[list(section.events)].sort_values("depth_km")
        for rank, ((label, event), x) in enumerate(zip(own.iterrows(), section.offsets(events, own)[0], strict=True)):
            spot = (0.15 + 0.19 * rank, 0.38 - 0.12 * rank)
            _ball(axes, label, event, spot, (x, event["depth_km"]), 0.36, section_deg=section.azimuth)
        axes.set(xlim=section.along_km, ylim=(_DEEPEST_KM, 0), ylabel="Depth (km)")
        panels.append((axes, f"{name} to {name}′, {section.half_width_km:g} km either side"))
    keys = [*_KEYS, *([Line2D([], [], color="black", label="Top of the slab")] if slab is not None else [])]
    sheet.legend(keys, (4, 2))
    letter(panels)
    return sheet.figure


@drawing()
def plot_slab_perspective(
    events: pd.DataFrame,
    shocks: pd.DataFrame,
    longitude: Sequence[float],
    latitude: Sequence[float],
    *,
    slab: Grid | None = None,
    view_deg: float = 25.0,
    ax: Panels = None,
) -> Figure:
    """Draw hypocentres in three dimensions under the coasts, down to 300 km, with mechanisms as seen from above.

    Parameters
    ----------
    events, shocks, longitude, latitude, slab
        As for `plot_slab_map`.
    view_deg : float, default 25
        The azimuth from which they are seen.

    Returns
    -------
    Figure
    """
    sheet = Sheet(ax, "a", [4.0], narrow=("a", [2.5]))
    axes = sheet.axes("a", projection="3d", computed_zorder=False)
    axes.view_init(22, 90 - view_deg)
    if sheet.is_page:
        sheet.figure.set_layout_engine("none")  # The automatic layout cannot measure a perspective.
        axes.set_position((0.24, 0.14, 0.68, 0.68) if narrow() else (0.14, 0.04, 0.78, 0.88))
    if slab is not None:
        x, y, depth = _within(slab, longitude, latitude)
        shown = np.where(depth <= _DEEPEST_KM, depth, np.nan)
        axes.plot_surface(
            *np.meshgrid(x, y), shown, color="0.85", alpha=0.5, lw=0, rcount=90, ccount=120, rasterized=True
        )
    shocks = shocks[shocks["longitude"].between(*longitude) & shocks["latitude"].between(*latitude)]
    shocks = shocks[shocks["depth_km"] <= _DEEPEST_KM]
    axes.scatter(shocks["longitude"], shocks["latitude"], shocks["depth_km"], depthshade=False, **_dots(shocks))
    frame = shapely.box(longitude[0], latitude[0], longitude[1], latitude[1])
    for coast in shapely.get_parts(shapely.intersection(shapely.boundary(land("l", frame)), frame)):
        axes.plot(*shapely.get_coordinates(coast).T, 0, color="0.2", lw=0.5, gid=DECORATION)
    tops = {}
    for rank, (name, event) in enumerate(events.sort_values("longitude").iterrows()):
        (x, y, depth), top = event[["longitude", "latitude", "depth_km"]], -70 - (190 if narrow() else 100) * (rank % 2)
        tops[name] = x, y, top
        axes.plot([x, x], [y, y], [top, depth], color="black", lw=0.7, zorder=8, gid=DECORATION)
        axes.plot([x], [y], [depth], label=f"_{name}", **STAR)
    axes.set(xlim=longitude, ylim=latitude, zlim=(_DEEPEST_KM, 0), zlabel="Depth (km)")
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    axes.locator_params(nbins=4)
    axes.tick_params(pad=0)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.labelpad = 0
    axes.set_box_aspect((np.ptp(longitude), np.ptp(latitude), 2 * _DEEPEST_KM / 111), zoom=1.3)
    inches = 0.2 if narrow() else 0.3
    for name, end in tops.items():
        spot = axes.transLimits.transform(proj_transform(*end, axes.get_proj())[:2])
        draw_ball(axes, spot, *_look(events.loc[name]), inches=inches)
        write(axes, str(name), spot, (0, 36 * inches + 1), xycoords="axes fraction", va="bottom", weight="bold")
    axes.patch.set_visible(False)
    for artist in axes.get_children():
        artist.set_clip_on(False)
    return sheet.figure
