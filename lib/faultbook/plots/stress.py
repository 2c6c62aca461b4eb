"""Coulomb stress and lasting displacement."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from obspy import UTCDateTime

from faultbook.earth.geodesy import turn
from faultbook.methods.stress.coulomb import StressGrid
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import local_map, map_keys, place
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import STAR, letter, narrow, shades
from faultbook.source import Origin, SlipModel

_LABEL: dict[str, Any] = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}
_CELLS: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.15", "lw": 0.25, "zorder": 4, "label": "_Subfaults"}


class _Map:
    """Axes over a level grid: in degrees with coasts, or in km if the model has no place or is near a pole."""

    def __init__(self, figure: Figure, cell: Any, grid: StressGrid) -> None:
        self.model, self.origin = grid.model, None
        east, north = grid["east_km"], grid["north_km"]
        if self.model.zero and np.abs(grid["latitude"]).max() < 80:
            self.origin = Origin(UTCDateTime(0), *self.model.zero, 0)
        self.x, self.y = self.at(north, east)
        box = np.array([[self.x[:, 0].max(), self.x[:, -1].min()], [self.y[0].max(), self.y[-1].min()]])
        if self.origin:
            self.axes = local_map(figure, cell, self.origin, box[1], box[0] + self.origin.longitude)
            for star in [line for line in self.axes.lines if line.get_marker() == "*"]:
                star.remove()  # The zero of a model need not be an epicentre.
        else:
            self.axes = figure.add_subplot(cell, xlabel="East (km)", ylabel="North (km)", aspect=1)
        self.axes.set(xlim=box[0], ylim=box[1], autoscale_on=False)

    def at(self, north_km: Any, east_km: Any) -> tuple[np.ndarray, np.ndarray]:
        north, east = np.asarray(north_km), np.asarray(east_km)
        return place(self.origin, *self.model.from_local(1e3 * north, 1e3 * east)) if self.origin else (east, north)

    def outlines(self) -> np.ndarray:
        corners = _slipping(self.model)
        return np.stack(self.at(corners[..., 0], corners[..., 1]), axis=-1)


def _slipping(model: SlipModel) -> np.ndarray:
    """Corners in km of the rectangles with over a tenth of the peak slip."""
    return model.buried().corners[model.slip > 0.1 * model.slip.max()] / 1e3


def _from_the_side(model: SlipModel, corners: np.ndarray, azimuth: float) -> np.ndarray:
    """Corners as km from the centroid towards `azimuth`, and depth."""
    offsets = corners - model.centroid / 1e3
    return np.stack([turn(offsets[..., 0], offsets[..., 1], -azimuth)[0], corners[..., 2]], axis=-1)


def _shade(axes: Any, x: np.ndarray, y: np.ndarray, values: np.ndarray, norm: Normalize, cmap: Any) -> Any:
    look = {"shading": "gouraud", "zorder": 1, "rasterized": True}
    return axes.pcolormesh(x, y, values, norm=norm, cmap=cmap, **look)


@drawing()
def plot_coulomb(
    grid: StressGrid,
    section: StressGrid | None = None,
    *,
    points: pd.DataFrame | None = None,
    marks: Mapping[str, Sequence[float]] | None = None,
    contour_kpa: float = 10.0,
    ax: Panels = None,
) -> Figure:
    """Draw a map of Coulomb stress, and perhaps a section. Subfaults with over a tenth of the peak slip are outlined.

    Parameters
    ----------
    grid : StressGrid
        From `coulomb_map`.
    section : StressGrid, optional
        From `coulomb_section`.
    points : DataFrame, optional
        From `coulomb_at_points`. They are coloured by their own stress.
    marks : mapping of str to sequence of float, optional
        The latitude and longitude of places to mark, by name.
    contour_kpa : float, default 10
        Contours are at plus and minus this. The colours are logarithmic beyond it, to 100 times as much.

    Returns
    -------
    Figure
    """
    layouts = [("ab", [3.3]), ("a;b", [2.9, 2.1])] if section else [("a", [4.7]), ("a", [2.9])]
    sheet, model, cmap = (
        Sheet(ax, *layouts[0], narrow=layouts[1], extra=0.8),
        grid.model,
        shades("RdBu_r", diverging=True),
    )
    view, limit = _Map(*sheet.cell("a"), grid), 100 * contour_kpa
    norm = SymLogNorm(contour_kpa, linscale=1, vmin=-limit, vmax=limit)
    panels = [(view.axes, view.x, view.y, grid, view.outlines())]
    titles = [f"{grid['depth_km'][0, 0]:.4g} km deep, on " + "{:g}/{:g}/{:g}".format(*grid.receiver)]
    if section and section.azimuth is not None:
        axes = sheet.axes("b", xlabel="Distance from the centroid (km)", ylabel="Depth (km)")
        x, y, corners = section["offset_km"], section["depth_km"], _slipping(model)
        axes.set(xlim=(x.min(), x.max()), ylim=(y.max(), y.min()), aspect=1, autoscale_on=False)
        panels.append((axes, x, y, section, _from_the_side(model, corners, section.azimuth)))
        titles.append(f"Section towards {section.azimuth:.0f}°")
        view.axes.plot(*view.at(section["north_km"][0], section["east_km"][0]), ":", color="0.2", lw=0.7)
        axes.axhline(grid["depth_km"][0, 0], ls=":", color="0.2", lw=0.7)
    lines = {contour_kpa: ("#67001f", "-"), -contour_kpa: ("#053061", "--")}
    for axes, x, y, shown, outlines in panels:
        mesh = _shade(axes, x, y, shown["coulomb_kpa"], norm, cmap)
        for level, (colour, dashes) in lines.items():
            axes.contour(x, y, shown["coulomb_kpa"], [level], colors=colour, linewidths=0.6, linestyles=dashes)
        axes.add_collection(PolyCollection(list(outlines), **_CELLS), autolim=False)
    keys = [Line2D([], [], c=c, lw=0.6, ls=dashes, label=f"{level:+g} kPa") for level, (c, dashes) in lines.items()]
    if points is not None and len(points):
        look = {"norm": norm, "cmap": cmap, "edgecolor": "black", "lw": 0.4, "zorder": 6, "plotnonfinite": True}
        spots = view.at(points["north_km"], points["east_km"])
        view.axes.scatter(*spots, 22 if len(points) < 100 else 6, points["coulomb_kpa"], **look)
        keys.append(Line2D([], [], ls="", marker="o", ms=4, mfc="white", mec="black", label="Points, at their depths"))
    for name, (latitude, longitude, *_) in (marks or {}).items():
        spot = view.at(*np.divide(model.to_local(latitude, longitude), 1e3))
        view.axes.plot(*spot, label=f"_{name}", **STAR)
        words = {"textcoords": "offset points", "ha": "center", "va": "top", "bbox": _LABEL, "zorder": 10}
        view.axes.annotate(name, tuple(map(float, spot)), (0, -8), **words)
    ticks = contour_kpa * np.array([-100, -10, -1, 0, 1, 10, 100])
    bar = {"extend": "both", "ticks": ticks, "format": "%g", "label": "Coulomb stress change (kPa)"}
    sheet.colorbar(mesh, [panel[0] for panel in panels], "bottom", shrink=0.9 if narrow() else 0.5, **bar)
    sheet.legend(keys + (map_keys(view.axes) if view.origin else []), (6, 3 if len(keys) < 3 else 2), handlelength=1.4)
    letter(zip((panel[0] for panel in panels), titles, strict=True))
    return sheet.figure


@drawing()
def plot_displacement(grid: StressGrid, *, ax: Panels = None) -> Figure:
    """Draw the slip, from above or for a steep fault from the side, and a map of uplift and horizontal motion.

    Parameters
    ----------
    grid : StressGrid
        From `coulomb_map`, with ``depth_km=0`` for the surface.

    Returns
    -------
    Figure
    """
    model, order = grid.model, np.argsort(grid.model.slip)
    corners, strike = model.buried().corners[order] / 1e3, model.strike[model.potency.argmax()]
    steep = np.average(model.dip, weights=model.potency) > 60
    sheet = Sheet(ax, "ab", [2.9], narrow=("a;b", [1.7 if steep else 2.7, 2.7]))
    if steep:
        axes = sheet.axes("a", xlabel=f"Distance from the centroid towards {strike:.0f}° (km)")
        outlines = _from_the_side(model, corners, strike)
        low, high = outlines.min(axis=(0, 1)), outlines.max(axis=(0, 1))
        axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), ylabel="Depth (km)", aspect=1)
    else:
        above = _Map(*sheet.cell("a"), grid)
        axes, outlines = above.axes, np.stack(above.at(corners[..., 0], corners[..., 1]), axis=-1)
    slip = PolyCollection(
        list(outlines), array=model.slip[order], cmap=shades("magma_r"), edgecolor="face", lw=0.3, zorder=3
    )
    slip.set_clim(0, model.slip.max())
    axes.add_collection(slip, autolim=False)
    view = _Map(*sheet.cell("b"), grid)
    peak = max(np.nanmax(np.abs(grid["up_m"])), 1e-9)
    mesh = _shade(view.axes, view.x, view.y, grid["up_m"], Normalize(-peak, peak), "PuOr_r")
    step = max(grid.shape[0] // 16, 1)
    x, y, east, north = (
        v[step // 2 :: step, step // 2 :: step] for v in (view.x, view.y, grid["east_m"], grid["north_m"])
    )
    unit = float(f"{max(np.nanquantile(np.hypot(east, north), 0.98), 1e-9):.1g}")
    arrows = view.axes.quiver(
        x, y, east, north, scale=12 * unit, width=0.003, minlength=0.5, zorder=5, label="_Motion (m)"
    )
    view.axes.quiverkey(arrows, 0.92, 1.05, unit, f"{unit:g} m", labelpos="W")
    side_bar(axes, slip, label="Slip (m)")
    side_bar(view.axes, mesh, label="Uplift (m)")
    depth = grid["depth_km"][0, 0]
    titles = f"Slip, from {'the side' if steep else 'above'}", f"{depth:.4g} km deep" if depth else "At the surface"
    letter(zip((axes, view.axes), titles, strict=True))
    return sheet.figure
