"""Maps that need no download, on either side of 180 degrees.

`local_map` is the base of them all. Relief, shores and towns come with faultbook. Plate boundaries and faults are all
that a plot reads for itself, from the data folder. To draw a figure again without that folder, store
``ground_of(figure)`` beside its call, and make the call within ``stored_ground(that)``. `layers_of` names a figure's
layers, with their credits.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import pandas as pd
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

from faultbook.earth.coasts import land
from faultbook.earth.geodesy import METRES_PER_DEGREE, wrap
from faultbook.earth.geography import SOURCES, Frame, cut, from_data_folder, within
from faultbook.earth.map_layers import Grid
from faultbook.plots.drawing import drawing
from faultbook.plots.map_furniture import Furniture, furniture
from faultbook.plots.map_ground import BOUNDARY, FAULT, Teeth, draw_land, elevations, shade
from faultbook.plots.mechanisms import draw_ball
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, DECORATION, GREEN, ORANGE, PURPLE, RED, STAR, letter
from faultbook.records import Records
from faultbook.records.collection import REGIONAL_DEG
from faultbook.source import Fault, Mechanism, Origin

_FAR_LAND = "#d5d0c4"
_MARKS = {"P": ("v", RED, 3.5), "SH": ("^", BLUE, 6), "Rayleigh": ("s", "black", 2.5), "Love": ("o", PURPLE, 6)}
# The widths of map, in degrees, that suit each layer. Bird's lines are rough, and a wide map has too many faults.
_TRENCHES_FROM, _BOUNDARIES_FROM, _FAULTS_TO = 1, 3, 12
_STORED: ContextVar[Sequence[Mapping[str, Any]] | None] = ContextVar("stored", default=None)


def local_map(
    figure: Figure,
    cell: Any,
    origin: Origin,
    latitude: np.ndarray,
    longitude: np.ndarray,
    *,
    relief: Grid | None = None,
    boundaries: Sequence[np.ndarray] = (),
    faults: Sequence[np.ndarray] = (),
) -> Any:
    """Axes that show the given points and the epicentre, which is marked. Plot on them with `place`.

    A layer that is given takes the place of the data folder's. The ground has zorders up to 3.
    """
    x, y = np.append(wrap(longitude - origin.longitude), 0), np.append(latitude, origin.latitude)
    frame = Frame(*map(float, (origin.longitude + x.min(), origin.longitude + x.max(), y.min(), y.max())))
    axes: Any = figure.add_subplot(cell, projection=ccrs.PlateCarree(central_longitude=origin.longitude))
    axes.set(xlim=(x.min(), x.max()), ylim=frame[2:], aspect=1 / np.cos(np.radians(origin.latitude)))
    for axis, zero, sides in ((axes.xaxis, origin.longitude, "EW"), (axes.yaxis, 0, "NS")):
        axis.set(visible=True, major_locator=_RoundDegrees(zero), major_formatter=_degrees(zero, sides))
    own = Furniture(axes, frame, origin.longitude)
    own.ground = [_layer(name, frame) for name in SOURCES]
    found = {layer["name"]: layer["arrays"] for layer in own.ground}
    own.layers |= {layer["name"]: layer["credit"] for layer in own.ground if layer["arrays"]}
    draw_land(axes, frame, origin.longitude)
    draw_relief(axes, origin, tuple(found["relief"]) or None if relief is None else relief, grey=True)
    _draw_tectonics(axes, origin, "faults", within(faults, frame), found["faults"])
    _draw_tectonics(axes, origin, "boundaries", within(boundaries, frame), found["boundaries"])
    axes.plot(0, origin.latitude, label="_Epicentre", **STAR)
    return axes


def _layer(name: str, frame: Frame) -> dict[str, Any]:
    """What the data folder has of a layer in a frame, or had when the figure was stored."""
    if (stored := _STORED.get()) is not None:
        like = [dict(layer) for layer in stored if layer["name"] == name]
        absent = {"name": name, "frame": list(frame), "arrays": [], "credit": ""}
        return min(like, key=lambda layer: np.abs(np.subtract(layer["frame"], frame)).sum(), default=absent)
    suits = {"boundaries": frame.span > _TRENCHES_FROM, "faults": frame.span < _FAULTS_TO}.get(name, True)
    arrays, credit, file = from_data_folder(name, frame) if suits else ([], "", "")
    if name == "boundaries" and frame.span < _BOUNDARIES_FROM:
        arrays = [line for line in arrays if line[0, 2]]
    return {"name": name, "frame": list(frame), "arrays": arrays, "credit": credit, "file": file}


def _draw_tectonics(axes: Any, origin: Origin, name: str, given: list[np.ndarray], found: list[np.ndarray]) -> None:
    """A given line that is also in the data folder takes its teeth from there."""
    known = {line[:, :2].round(3).tobytes(): line for line in found}
    lines = [known.get(line.round(3).tobytes(), line) for line in given] or found
    if any(line[:, :2].round(3).tobytes() not in known for line in given):
        furniture(axes).layers[name] = ""
    lines = [np.c_[line[:, 0] - origin.longitude, line[:, 1:]] for line in lines]
    look: dict[str, Any] = {"gid": DECORATION, "zorder": 2.5} | (FAULT if name == "faults" else BOUNDARY)
    trenches, others = ([line for line in lines if line[0, 2:].any() == side] for side in (True, False))
    for label, group in ((f"_{name}", others), ("_trenches", trenches)):
        if group:
            axes.add_collection(LineCollection([line[:, :2] for line in group], label=label, **look), autolim=False)
    if trenches:
        axes.add_collection(Teeth(trenches), autolim=False)


def layers_of(figure: Figure) -> dict[str, str]:
    """The credit of each of "relief", "boundaries", "faults" and "towns" in a figure: "" if the caller gave it."""
    found: dict[str, dict[str, None]] = {}
    for name, credit in (layer for each in Furniture.in_figure(figure) for layer in each.layers.items()):
        found.setdefault(name, {})[credit] = None
    return {name: ", ".join(filter(None, credits)) for name, credits in sorted(found.items())}


def map_credits(figure: Figure) -> str:
    """A sentence for a caption, on the layers that its maps found for themselves."""
    credits = [f"{name}, {credit}" for name, credit in layers_of(figure).items() if credit]
    return f"Map: {'; '.join(credits)}." if credits else ""


def ground_of(figure: Figure) -> list[dict[str, Any]]:
    """What a figure's maps took from the data folder, as text, numbers and arrays."""
    return [layer for each in Furniture.in_figure(figure) for layer in each.ground]


@contextmanager
def stored_ground(ground: Sequence[Mapping[str, Any]]) -> Iterator[None]:
    """Make maps from `ground_of` an earlier figure, whatever the data folder has."""
    token = _STORED.set(ground)
    try:
        yield
    finally:
        _STORED.reset(token)


def map_keys(*maps: Any) -> list[Line2D]:
    """Legend entries for the plate boundaries and faults that some of these maps have."""
    tooth: dict[str, Any] = {"marker": [(-1, 0), (0, 1.6), (1, 0), (-1, 0)], "ms": 6.5, "mew": 0}
    keys = {
        "_boundaries": Line2D([], [], label="Plate boundary", **BOUNDARY),
        "_trenches": Line2D([], [], label="Subduction zone", **tooth, **BOUNDARY),
        "_faults": Line2D([], [], label="Mapped fault", **FAULT),
    }
    drawn = {lines.get_label() for axes in maps for lines in axes.collections}
    return [key for label, key in keys.items() if label in drawn]


def place(origin: Origin, latitude: Any, longitude: Any) -> tuple[np.ndarray, np.ndarray]:
    """x and y on a `local_map`."""
    return wrap(np.asarray(longitude) - origin.longitude), np.asarray(latitude)


def name_points(axes: Any, names: Any, x: Any, y: Any, **style: Any) -> None:
    """Name points of a `local_map`, such as stations, clear of one another and of what else is there."""
    furniture(axes).name(names, x, y, **style)


def draw_relief(axes: Any, origin: Origin, relief: Grid | None, grey: bool = False) -> ScalarMappable:
    """Shade a `local_map` anew: in the colours of elevation, which are returned, or else in pale ones."""
    own = furniture(axes)
    grid = None if relief is None else cut(relief, own.frame)
    if shade(axes, own.frame, origin.longitude, grid, coloured=not grey):
        own.layers.setdefault("relief", "Natural Earth, ETOPO1")
    return elevations()


def draw_lines(axes: Any, origin: Origin, lines: Sequence[np.ndarray], **style: Any) -> None:
    """Rows of longitude and latitude on a `local_map`."""
    if paths := [line[:, :2] - [origin.longitude, 0] for line in within(lines, furniture(axes).frame)]:
        axes.add_collection(LineCollection(paths, zorder=3, gid=DECORATION, **style), autolim=False)


class _RoundDegrees(Locator):
    """As many round angles as there is room to label, on an axis that counts from `zero`."""

    def __init__(self, zero: float) -> None:
        self._zero = zero

    def __call__(self) -> Any:
        axis: Any = self.axis
        # A label at a corner would reach beyond the map.
        low, high = np.quantile(axis.get_view_interval(), (0.03, 0.97)) + self._zero
        level, size = axis.axis_name == "x", axis.get_major_ticks(1)[0].label1.get_size()
        ems = axis.axes.bbox.size[int(not level)] * 72 / axis.figure.dpi / size
        fitting = []
        for most in (6, 5, 4, 3, 2, 1):
            ticks = np.array(MaxNLocator(most, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high))
            step, ticks = ticks[1] - ticks[0], ticks[(ticks >= low) & (ticks <= high)] - self._zero
            letters = max(map(len, axis.get_major_formatter().format_ticks(ticks)), default=0)
            if ems * step / np.ptp(axis.get_view_interval()) > (0.62 * letters + 0.4 if level else 3):
                fitting.append(ticks)
        return next((each for each in fitting if 2 <= each.size <= 4), (*fitting, ticks)[0])


def _degrees(zero: float, sides: str) -> FuncFormatter:
    def label(offset: float, _: Any) -> str:
        angle = round(float(wrap(offset + zero)), 6)
        return f"{abs(angle):g}°{'' if abs(angle) in (0, 180) else sides[int(angle < 0)]}"

    return FuncFormatter(label)


def regional_map(figure: Figure, cell: Any, records: Records) -> Any:
    """The stations near the epicentre, by name."""
    origin, sites = records.origin, {channel.station: (channel.latitude, channel.longitude) for channel in records}
    offsets = np.array([*(origin.to_local(*site) for site in sites.values()), (0.0, 0.0)])
    middle, reach = (offsets.max(axis=0) + offsets.min(axis=0)) / 2, np.ptp(offsets, axis=0)
    reach = np.maximum(reach, 0.6 * reach.max()) / 2 + 0.15 * reach.max()
    axes = local_map(figure, cell, origin, *origin.from_local(*(middle + np.outer([-1, 1], reach)).T))
    x, y = place(origin, *np.array(list(sites.values())).T)
    axes.plot(x, y, "^", ms=5, mfc=BLUE, mec="white", mew=0.4, zorder=6, label="_Stations")
    name_points(axes, [name.split(".")[-1] for name in sites], x, y)
    return axes


def station_map(figure: Figure, cell: Any, records: Records, phases: Collection[str] = ()) -> Any:
    """The stations in use, or those of each of `phases`, at their true distance and azimuth from the epicentre."""
    origin = records.origin
    if records.column("distance").max() <= REGIONAL_DEG[1]:
        return regional_map(figure, cell, records)
    reach = METRES_PER_DEGREE * (records.column("distance").max() + 8)
    axes = figure.add_subplot(cell, projection=ccrs.AzimuthalEquidistant(origin.longitude, origin.latitude))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    (rim,) = axes.plot(reach * circle.real, reach * circle.imag, lw=0, gid=DECORATION)
    axes.set_boundary(rim.get_path(), axes.transData)
    for part in shapely.get_parts(land("c")):
        longitude, latitude = np.array(part.exterior.coords).T
        north, east = origin.to_local(latitude, longitude)
        # Land round the antipode would enclose the whole map, so it is outlined in place of being filled.
        antipodal = part.contains(shapely.Point(float(wrap(origin.longitude + 180)), -origin.latitude))
        if np.hypot(north, east).min() < reach and part.area > 0.3:
            axes.fill(
                east, north, facecolor="none" if antipodal else _FAR_LAND, edgecolor=_FAR_LAND, lw=0.3, gid=DECORATION
            )
    for ring in METRES_PER_DEGREE * np.array([30, 60, 90]):
        if ring < reach:
            axes.plot(ring * circle.real, ring * circle.imag, ":", color="0.4", lw=0.5, gid=DECORATION)
            axes.text(0, ring, f"{ring / METRES_PER_DEGREE:.0f}°", ha="center", va="top", color="0.3", size="small")
    north, east = origin.to_local(records.column("latitude"), records.column("longitude"))
    for phase in phases:
        these, (marker, colour, size) = records.column("phase") == phase, _MARKS.get(phase, ("D", GREEN, 2.5))
        look = {"ms": size, "mec": colour, "mew": 0.6, "mfc": colour if size < 5 else "none"}
        axes.plot(east[these], north[these], marker, label=f"{these.sum()} {phase}", **look)
    if phases:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0.02), ncols=2, columnspacing=0.6, handletextpad=0)
    else:
        axes.plot(east, north, "^", ms=3, mfc=BLUE, mew=0, label="_Stations")
    axes.plot(0, 0, label="_Epicentre", **STAR)
    return axes


@drawing()
def plot_setting(
    fault: Fault,
    mechanism: Mechanism,
    *,
    relief: Grid | None = None,
    boundaries: Sequence[np.ndarray] = (),
    faults: Sequence[np.ndarray] = (),
    shocks: Mapping[str, pd.DataFrame] | None = None,
    ax: Panels = None,
) -> Figure:
    """Map the region, and the fault plane close up.

    Parameters
    ----------
    fault : Fault
        The plane, whose top edge is drawn bold.
    mechanism : Mechanism
        For the beach ball.
    relief : tuple of ndarray, optional
        Longitudes, latitudes, and elevations in metres with axes latitude and longitude, as from `earth.read_grid`.
        It colours the region. Without it the relief is only shaded.
    boundaries, faults : sequence of ndarray, optional
        Plate boundaries and mapped faults, each as rows of longitude and latitude, as from `earth.read_boundaries` and
        `earth.read_lines`. By default those of the data folder.
    shocks : mapping of str to DataFrame, optional
        Up to three sets of earthquakes by name, with latitude, longitude and magnitude.

    Returns
    -------
    Figure
    """
    origin, bar = fault.origin, 0.5 * (relief is not None)
    sheet = Sheet(ax, "aaaabbb", [4.0], narrow=("a;b", [3.4, 3.9]), extra=0.3 + bar)
    corners = fault.locate(fault.along_edges[[0, -1, -1, 0, 0]], fault.down_edges[[0, 0, -1, -1, 0]])[:2]
    reach = 0.62 * np.ptp(fault.along_edges)
    middle = origin.to_local(*fault.locate(fault.along.mean(), fault.down.mean())[:2])
    sides = np.array([-1, 1])
    across = max(0.72 * reach, 0.56 * np.ptp(origin.to_local(*corners)[1]))
    frame = origin.from_local(middle[0] + reach * sides, middle[1] + across * sides)
    wide = origin.from_local(4.2 * reach * sides, 4.2 * reach * sides)
    region = local_map(*sheet.cell("a"), origin, *wide, boundaries=boundaries)
    close = local_map(*sheet.cell("b"), origin, *frame, relief=relief, faults=faults)
    if relief is not None:
        sheet.colorbar(draw_relief(region, origin, relief), [region], "bottom", label="Elevation (km)")
    box = place(origin, frame[0][[0, 0, 1, 1, 0]], frame[1][[0, 1, 1, 0, 0]])
    region.plot(*box, "--", color=RED, lw=1.3, label="Panel b", zorder=4)
    x, y = place(origin, *corners)
    close.plot(x, y, color=RED, lw=0.8, label="Model plane", zorder=4)
    close.plot(x[:2], y[:2], color=RED, lw=2, zorder=4, label="_Top edge")
    for (name, table), colour in zip((shocks or {}).items(), (ORANGE, BLUE, GREEN), strict=False):
        size = 6 * 2.2 ** (table["magnitude"] - 4)
        spots = place(origin, table["latitude"], table["longitude"])
        close.scatter(*spots, size, colour, edgecolor="white", lw=0.3, label=name, zorder=5)
    draw_ball(close, (0.17, 0.88), tuple(mechanism), inches=0.45)
    keys = [*map_keys(region, close), *(key for axes in (region, close) for key in axes.get_legend_handles_labels()[0])]
    sheet.legend(keys, (4, 2))
    letter([(region, "Region"), (close, "Fault plane and mechanism")])
    return sheet.figure
