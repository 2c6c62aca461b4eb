"""Slip beside the aftershocks."""

from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from faultbook.earth.geodesy import turn
from faultbook.plots.drawing import drawing
from faultbook.plots.map_furniture import write
from faultbook.plots.maps import local_map, place
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.slip import along_label, draw_slip
from faultbook.plots.style import DECORATION, GREEN, STAR, letter, narrow, shades
from faultbook.source import Rupture

_DOTS: dict[str, Any] = {"s": 5, "c": GREEN, "edgecolor": "white", "lw": 0.2, "zorder": 5, "label": "_Aftershocks"}


@drawing()
def plot_slip_and_aftershocks(
    rupture: Rupture, shocks: pd.DataFrame, sections_km: Sequence[float], *, ax: Panels = None
) -> Figure:
    """Draw slip under the aftershocks: from above, on the plane, and in sections across strike.

    Parameters
    ----------
    rupture : Rupture
        The slip model.
    shocks : DataFrame
        With latitude, longitude and depth_km.
    sections_km : sequence of float
        Each section's distance along strike from the hypocentre. It takes the shocks within half the least spacing.

    Returns
    -------
    Figure
    """
    fault, origin, most = rupture.fault, rupture.fault.origin, rupture.slip.max()
    feet = ascii_lowercase[2 : 2 + len(sections_km)]
    sheet = Sheet(ax, f"ab;{feet}", [3.3, 2.3], narrow=(f"a;b;{feet}", [2.9, 2.7, 2.0]))
    look: dict[str, Any] = {"cmap": shades("magma_r"), "vmin": 0, "vmax": most, "label": "_Slip (m)"}
    corners = fault.locate(*np.meshgrid(fault.along_edges, fault.down_edges))
    reach = 0.6 * max(np.ptp(fault.along_edges), np.ptp(fault.down_edges)) * np.array([-1, 1])
    above = local_map(*sheet.cell("a"), origin, *origin.from_local(reach, reach))
    above.pcolormesh(*place(origin, *corners[:2]), rupture.slip.reshape(fault.shape), rasterized=True, **look)
    above.scatter(*place(origin, shocks["latitude"], shocks["longitude"]), **_DOTS)

    plane = sheet.axes("b", aspect=1, xlabel=along_label(fault))
    mesh = draw_slip(plane, rupture, most, down_dip=True)
    along, down, _ = np.array(fault.project(shocks["latitude"], shocks["longitude"], 1e3 * shocks["depth_km"])) / 1e3
    plane.scatter(along, down, **_DOTS)
    plane.set(xlim=fault.along_edges[[0, -1]] / 1e3, ylim=fault.down_edges[[-1, 0]] / 1e3)
    sheet.colorbar(mesh, [plane], "bottom", label="Slip (m)")

    across = turn(*origin.to_local(shocks["latitude"], shocks["longitude"]), -fault.strike)[1] / 1e3
    half, ends = (np.diff(sorted(sections_km)).min() / 2 if len(sections_km) > 1 else np.inf), 0.6 * reach / 1e3
    trace = fault.down_edges / 1e3 * np.cos(np.radians(fault.dip)), corners[2][:, 0] / 1e3
    deepest = max(trace[1][-1], shocks["depth_km"].quantile(0.99)) + 2
    panels = [(above, "From above"), (plane, "On the plane")]
    for cell, at, name in zip(feet, sections_km, ascii_uppercase, strict=False):
        x, y = place(origin, *origin.from_local(*turn(1e3 * at, 1e3 * ends, fault.strike)))
        above.plot(x, y, "k--", lw=0.6, zorder=6, gid=DECORATION)
        for mark, *spot in zip((name, f"{name}'"), x, y, strict=True):
            write(above, mark, spot, weight="bold")
        axes = sheet.axes(cell, aspect=1, xlim=ends, ylim=(deepest, 0), ylabel="Depth (km)" * (name == "A"))
        column = rupture.slip.reshape(fault.shape)[:, np.abs(fault.along[: fault.shape[1]] - 1e3 * at).argmin()]
        axes.pcolormesh(trace[0][:, None] + [-0.7, 0.7], np.c_[trace[1], trace[1]], column[:, None], **look)
        near = np.abs(along - at) <= half
        axes.scatter(across[near], shocks["depth_km"][near], **_DOTS)
        if abs(at) <= half:
            axes.plot(0, origin.depth_km, label="_Hypocentre", **STAR)
        axes.set_xlabel(f"{'To' if narrow() else 'Towards'} {(fault.strike + 90) % 360:.0f}° (km)")
        axes.tick_params(labelleft=name == "A" or not narrow())
        panels.append((axes, f"{name}-{name}'" + f", {at:g} km along strike" * (not narrow())))
    letter(panels)
    return sheet.figure
