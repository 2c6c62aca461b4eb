"""Where the stations are, on the Earth and on the focal sphere."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from faultbook.earth.traveltimes import RAYS, REGIONAL, travel_times
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import station_map
from faultbook.plots.mechanisms import draw_planes, on_hemisphere
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, RED, letter
from faultbook.records import Records

_MARKS: dict[str, dict[str, Any]] = {
    "P": {"marker": "v", "ms": 3.5, "color": RED},
    "SH": {"marker": "^", "color": BLUE, "mfc": "none"},
}


@drawing()
def plot_stations(records: Records, mechanism: Sequence[float] | None = None, *, ax: Panels = None) -> Figure:
    """Map the distant and the regional stations, and show where the distant ones' rays leave the source.

    Parameters
    ----------
    records : Records
        Windowed, so that each channel has its phase.
    mechanism : sequence of float, optional
        Strike, dip and rake. With it, the rays of P and SH are drawn on the lower focal hemisphere.

    Returns
    -------
    Figure
    """
    phases = list(dict.fromkeys(records.require(1, "A map of stations").column("phase")))
    far = replace(records, channels=tuple(channel for channel in records if channel.phase != REGIONAL))
    maps = {name: part for name, part in (("distant", far), ("regional", records.of_phase(REGIONAL))) if len(part)}
    count = len(maps) + (mechanism is not None)
    sheet, panels = Sheet.grid(ax, count, count, 3.0, narrow=(1, 2.9)), []
    for number, (name, part) in enumerate(maps.items()):
        axes = station_map(*sheet.cell(number), part, [phase for phase in phases if phase != REGIONAL])
        panels.append((axes, f"{len(set(part.column('station')))} {name} stations"))
    if mechanism is not None:
        draw_planes(axes := sheet.axes(count - 1), [mechanism], color="black", lw=0.9)
        for phase in [phase for phase in phases if phase in _MARKS]:
            own, table = records.of_phase(phase), travel_times(RAYS[phase], records.origin.depth)
            rays = table.slowness(own.column("distance"), own.column("azimuth"))[:, [1, 0, 2]]
            spots = on_hemisphere(rays / np.linalg.norm(rays, axis=1, keepdims=True))
            axes.plot(*spots, ls="", mew=0.6, label=phase, **_MARKS[phase])
        panels.append((axes, "Rays and nodal planes"))
    letter(panels)
    return sheet.figure
