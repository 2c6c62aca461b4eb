"""Several slip models of one earthquake, on the same map."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from faultbook.earth.geodesy import wrap
from faultbook.earth.geography import cut
from faultbook.earth.map_layers import Grid
from faultbook.plots.drawing import drawing
from faultbook.plots.map_furniture import furniture
from faultbook.plots.maps import local_map, map_keys, place
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, DECORATION, letter, shades
from faultbook.source import Origin, SlipModel, magnitude_of


@drawing()
def plot_slip_models(
    models: Mapping[str, SlipModel],
    origin: Origin,
    *,
    shocks: pd.DataFrame | None = None,
    relief: Grid | None = None,
    ax: Panels = None,
) -> Figure:
    """Map slip models side by side, with one frame and one colour scale.

    Parameters
    ----------
    models : mapping of str to SlipModel
        A panel for each, by name. They must have a place on the Earth.
    origin : Origin
        Its epicentre is marked in each.
    shocks : DataFrame, optional
        Aftershocks, with latitude and longitude.
    relief : tuple of ndarray, optional
        As from `earth.read_grid`. The sea floor has a contour for each kilometre.

    Returns
    -------
    Figure
    """
    corners = {name: model.from_local(model.corners[..., 0], model.corners[..., 1]) for name, model in models.items()}
    latitude, longitude = (np.concatenate([np.ravel(own[axis]) for own in corners.values()]) for axis in (0, 1))
    longitude = wrap(longitude, origin.longitude)
    margin = 0.08 * max(np.ptp(latitude), np.ptp(longitude)) * np.array([-1, 1])
    frame = [np.array([each.min(), each.max()]) + margin for each in (latitude, longitude)]
    sheet, panels = Sheet.grid(ax, len(models), 2, 2.8, narrow=(1, 2.6), extra=0.6), []
    scale: dict[str, Any] = {"cmap": shades("magma_r"), "clim": (0, max(model.slip.max() for model in models.values()))}
    for number, (name, model) in enumerate(models.items()):
        axes = local_map(*sheet.cell(number), origin, *frame, relief=relief)
        outlines = np.stack(place(origin, *corners[name]), axis=-1)
        slip = PolyCollection(list(outlines), array=model.slip, edgecolors="face", lw=0.1, zorder=2.2, **scale)
        axes.add_collection(slip, autolim=False).set_label("_Slip (m)")
        _draw_sea_floor(axes, origin, relief)
        if shocks is not None:
            spots = place(origin, shocks["latitude"], shocks["longitude"])
            axes.plot(*spots, "o", ms=2.5, mfc="none", mec=BLUE, mew=0.6, zorder=5, label="Aftershock")
        panels.append((axes, f"{name}: $M_w$ {magnitude_of(model.moment):.2f}"))
    sheet.label_outer(maps := [axes for axes, _ in panels])
    sheet.colorbar(slip, maps, "bottom", shrink=0.5, label="Slip (m)")
    if keys := [*map_keys(*maps), *axes.get_legend_handles_labels()[0]]:
        sheet.legend(keys, (4, 2))
    letter(panels)
    return sheet.figure


def _draw_sea_floor(axes: Any, origin: Origin, relief: Grid | None) -> None:
    if relief is not None and (grid := cut(relief, furniture(axes).frame)) is not None:
        look = {"colors": "0.3", "linewidths": 0.3, "linestyles": "-", "zorder": 2.3}
        axes.contour(grid[0] - origin.longitude, grid[1], grid[2] / 1e3, np.arange(-11, 0), **look).set_gid(DECORATION)
