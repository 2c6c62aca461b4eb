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
from faultbook.plots.maps import local_map, place
from faultbook.plots.style import STAR, letter, page
from faultbook.source import Origin, SlipModel

_LABEL: dict[str, Any] = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}
_CELLS: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.15", "lw": 0.25, "zorder": 4}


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
            self.axes.lines[-1].remove()  # The zero of a model need not be an epicentre.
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


def _shade(axes: Any, x: np.ndarray, y: np.ndarray, values: np.ndarray, norm: Normalize, cmap: str) -> Any:
    return axes.pcolormesh(x, y, values, norm=norm, cmap=cmap, shading="gouraud", zorder=1, rasterized=True)


@drawing()
def plot_coulomb(
    grid: StressGrid,
    section: StressGrid | None = None,
    *,
    points: pd.DataFrame | None = None,
    marks: Mapping[str, Sequence[float]] | None = None,
    contour_kpa: float = 10.0,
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
    figure, model = page(4.4 if section else 5.6), grid.model
    cells = figure.add_gridspec(2, 2, height_ratios=(30, 1))
    view, limit = _Map(figure, cells[0, 0] if section else cells[0, :], grid), 100 * contour_kpa
    norm = SymLogNorm(contour_kpa, linscale=1, vmin=-limit, vmax=limit)
    panels = [(view.axes, view.x, view.y, grid, view.outlines())]
    titles = [f"{grid['depth_km'][0, 0]:.4g} km deep, on " + "{:g}/{:g}/{:g}".format(*grid.receiver)]
    if section and section.azimuth is not None:
        axes = figure.add_subplot(cells[0, 1], xlabel="Distance from the centroid (km)", ylabel="Depth (km)")
        x, y, corners = section["offset_km"], section["depth_km"], _slipping(model)
        axes.set(xlim=(x.min(), x.max()), ylim=(y.max(), y.min()), aspect=1, autoscale_on=False)
        panels.append((axes, x, y, section, _from_the_side(model, corners, section.azimuth)))
        titles.append(f"Section towards {section.azimuth:.0f}°")
        view.axes.plot(*view.at(section["north_km"][0], section["east_km"][0]), ":", color="0.2", lw=0.7)
        axes.axhline(grid["depth_km"][0, 0], ls=":", color="0.2", lw=0.7)
    lines = {contour_kpa: "-", -contour_kpa: "--"}
    for axes, x, y, shown, outlines in panels:
        mesh = _shade(axes, x, y, shown["coulomb_kpa"], norm, "RdBu_r")
        for level, dashes in lines.items():
            axes.contour(x, y, shown["coulomb_kpa"], [level], colors="black", linewidths=0.6, linestyles=dashes)
        axes.add_collection(PolyCollection(list(outlines), **_CELLS), autolim=False)
    keys = [Line2D([], [], c="black", lw=0.6, ls=dashes, label=f"{level:+g} kPa") for level, dashes in lines.items()]
    if points is not None and len(points):
        look = {"norm": norm, "cmap": "RdBu_r", "edgecolor": "black", "lw": 0.4, "zorder": 6, "plotnonfinite": True}
        spots = view.at(points["north_km"], points["east_km"])
        view.axes.scatter(*spots, 22 if len(points) < 100 else 6, points["coulomb_kpa"], **look)
        keys.append(Line2D([], [], ls="", marker="o", ms=4, mfc="white", mec="black", label="Points, at their depths"))
    for name, (latitude, longitude, *_) in (marks or {}).items():
        spot = view.at(*np.divide(model.to_local(latitude, longitude), 1e3))
        view.axes.plot(*spot, **STAR)
        words = {"textcoords": "offset points", "ha": "center", "va": "top", "bbox": _LABEL, "zorder": 10}
        view.axes.annotate(name, tuple(map(float, spot)), (0, -8), **words)
    ticks = contour_kpa * np.array([-100, -10, -1, 0, 1, 10, 100])
    foot = figure.add_subplot(cells[1, :], frameon=False, xticks=[], yticks=[])
    bar = foot.inset_axes((0.02 if section else 0.15, 0, 0.45, 1))
    label = "Coulomb stress change (kPa)"
    figure.colorbar(mesh, bar, orientation="horizontal", extend="both", ticks=ticks, format="%g", label=label)
    spacing = {"ncols": 3, "columnspacing": 1, "handletextpad": 0.4}
    foot.legend(handles=keys, loc="center", bbox_to_anchor=(0.76, 0.5), **spacing).set_in_layout(False)
    letter(zip((panel[0] for panel in panels), titles, strict=True))
    return figure


@drawing()
def plot_displacement(grid: StressGrid) -> Figure:
    """Draw the slip, from above or for a steep fault from the side, and a map of uplift and horizontal motion.

    Parameters
    ----------
    grid : StressGrid
        From `coulomb_map`, with ``depth_km=0`` for the surface.

    Returns
    -------
    Figure
    """
    figure, model = page(4.3), grid.model
    cells, order = figure.add_gridspec(2, 2, height_ratios=(30, 1)), np.argsort(model.slip)
    corners, strike = model.buried().corners[order] / 1e3, model.strike[model.potency.argmax()]
    if steep := np.average(model.dip, weights=model.potency) > 60:
        axes = figure.add_subplot(cells[0, 0], xlabel=f"Distance from the centroid towards {strike:.0f}° (km)")
        outlines = _from_the_side(model, corners, strike)
        low, high = outlines.min(axis=(0, 1)), outlines.max(axis=(0, 1))
        axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), ylabel="Depth (km)", aspect=1)
    else:
        above = _Map(figure, cells[0, 0], grid)
        axes, outlines = above.axes, np.stack(above.at(corners[..., 0], corners[..., 1]), axis=-1)
    slip = PolyCollection(list(outlines), array=model.slip[order], cmap="magma_r", edgecolor="face", lw=0.3, zorder=1)
    slip.set_clim(0, model.slip.max())
    axes.add_collection(slip, autolim=False)
    view = _Map(figure, cells[0, 1], grid)
    peak = max(np.nanmax(np.abs(grid["up_m"])), 1e-9)
    mesh = _shade(view.axes, view.x, view.y, grid["up_m"], Normalize(-peak, peak), "PuOr_r")
    step = max(grid.shape[0] // 16, 1)
    x, y, east, north = (
        v[step // 2 :: step, step // 2 :: step] for v in (view.x, view.y, grid["east_m"], grid["north_m"])
    )
    unit = float(f"{max(np.nanquantile(np.hypot(east, north), 0.98), 1e-9):.1g}")
    arrows = view.axes.quiver(x, y, east, north, scale=12 * unit, width=0.003, minlength=0.5, zorder=5)
    view.axes.quiverkey(arrows, 0.9, 1.03, unit, f"{unit:g} m", labelpos="W")
    for column, (shown, label) in enumerate(((slip, "Slip (m)"), (mesh, "Uplift (m)"))):
        figure.colorbar(shown, figure.add_subplot(cells[1, column]), orientation="horizontal", label=label)
    depth = grid["depth_km"][0, 0]
    titles = f"Slip, from {'the side' if steep else 'above'}", f"{depth:.4g} km deep" if depth else "At the surface"
    letter(zip((axes, view.axes), titles, strict=True))
    return figure
