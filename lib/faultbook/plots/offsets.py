"""Figures of static data: GNSS vectors, interferograms, and what they resolve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from faultbook.methods import OffsetFit
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import local_map, place
from faultbook.plots.planes import along_label, draw_plane, name_segments
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import BLUE, DECORATION, RED, letter, narrow, shades
from faultbook.source import Fault, Rupture
from faultbook.source.segments import flat_centres


def _chart(sheet: Sheet, panel: int, rupture: Rupture, fits: Sequence[OffsetFit]) -> Any:
    """A square map of the slip and of the data near it, which are at least 70 %, with each segment outlined."""
    origin, moved = rupture.fault.origin, np.array(rupture.fault.centres[:2])[:, rupture.ruptured()]
    points = np.hstack([moved, *([fit.offsets.latitude, fit.offsets.longitude] for fit in fits)])
    flat, size = np.array(origin.to_local(*points)), np.linalg.norm(np.ptp(flat_centres(rupture.fault), axis=0))
    away = np.linalg.norm(flat.T - flat[:, : moved.shape[1]].mean(axis=1), axis=1)
    low, high = np.percentile(
        flat[:, away <= max(1.2 * size, np.quantile(away[moved.shape[1] :], 0.7))], [0, 100], axis=1
    )
    corners = (low + high) / 2 + 0.58 * (high - low).max() * np.array([[-1], [1]])
    chart = local_map(*sheet.cell(panel), origin, *origin.from_local(*corners.T))
    chart.set_autoscale_on(False)
    for plane in rupture.fault.segments:
        rim = plane.along_edges[[0, -1, -1, 0, 0]], plane.down_edges[[0, 0, -1, -1, 0]]
        x, y = place(origin, *plane.locate(*rim)[:2])
        chart.plot(x, y, color="0.25", lw=0.5, zorder=5, gid=DECORATION)
        chart.plot(x[:2], y[:2], color="0.25", lw=1.2, zorder=5, gid=DECORATION)
    return chart


def _amount(metres: float) -> str:
    return f"{metres:g} m" if metres >= 0.1 else f"{1e3 * metres:g} mm"


def _by_site(fit: OffsetFit, values: np.ndarray) -> pd.DataFrame:
    """East, north and up, indexed by place. What was not measured is 0."""
    own = fit.offsets
    return pd.DataFrame(own.look * values[:, None]).groupby([own.latitude, own.longitude]).sum()


def _arrows(chart: Any, fault: Fault, vectors: dict[str, tuple[pd.DataFrame, str]]) -> None:
    """On one scale, with a key. A table of one column is vertical, and is drawn northwards."""
    longest = max(max(np.linalg.norm(table, axis=1).max() for table, _ in vectors.values()), 1e-4)
    for (label, (table, colour)), width in zip(vectors.items(), (0.009, 0.005), strict=False):
        x, y = place(fault.origin, *(table.index.get_level_values(level) for level in (0, 1)))
        east, north = table.to_numpy().T if table.shape[1] > 1 else (np.zeros(len(table)), table.to_numpy()[:, 0])
        look: dict[str, Any] = {"scale": longest / 0.25, "scale_units": "width", "width": width, "zorder": 7}
        drawn = chart.quiver(x, y, east, north, color=colour, label=f"_{label}", **look)
    chart.plot(x, y, "o", ms=1.5, color="black", zorder=7, gid=DECORATION)
    key = float(MaxNLocator(3, steps=[1, 2, 5, 10]).tick_values(0, longest)[1])
    words: dict[str, Any] = {"labelpos": "S", "labelsep": 0.05, "fontproperties": {"size": "small"}}
    chart.quiverkey(drawn, 0.18, 0.1, key, _amount(round(key, 6)), color="black", zorder=9, **words)


@drawing()
def plot_vectors(fit: OffsetFit, rupture: Rupture, *, ax: Panels = None) -> Figure:
    """Map observed, predicted and residual GNSS offsets: horizontal above, and vertical below.

    Parameters
    ----------
    fit : OffsetFit
        Of GNSS.
    rupture : Rupture
        Its fault is outlined, with each top edge bold.

    Returns
    -------
    Figure
    """
    observed, predicted, residual = (_by_site(fit, each) for each in (fit.observed, fit.predicted, fit.residual))
    kinds = {"Horizontal": [0, 1]} | ({"Vertical": [2]} if fit.offsets.look[:, 2].any() else {})
    sheet, panels = Sheet.grid(ax, 2 * len(kinds), 2, 3.3, narrow=(1, 3.0), extra=0.25), list[Any]()
    for name, columns in kinds.items():
        both = {"Observed": (observed[columns], "black"), "Predicted": (predicted[columns], RED)}
        for title, vectors in ((name, both), (f"{name} residual", {"Residual": (residual[columns], BLUE)})):
            _arrows(chart := _chart(sheet, len(panels), rupture, [fit]), rupture.fault, vectors)
            panels.append((chart, title))
    keys = {"Observed": "black", f"Predicted ({100 * fit.variance_reduction:.1f} %)": RED, "Residual": BLUE}
    sheet.legend([Line2D([], [], color=colour, label=name) for name, colour in keys.items()], (3, 2))
    letter(panels)
    return sheet.figure


@drawing()
def plot_interferograms(fits: Sequence[OffsetFit], rupture: Rupture, *, ax: Panels = None) -> Figure:
    """Map each InSAR track less its ramp, what the slip predicts, and the residual on a scale of its own.

    Parameters
    ----------
    fits : sequence of OffsetFit
        Of InSAR: a row of panels for each.
    rupture : Rupture
        Its fault is outlined, with each top edge bold.

    Returns
    -------
    Figure
    """
    sheet, panels = Sheet.grid(ax, 3 * len(fits), 3, 2.75, narrow=(1, 2.9)), list[Any]()
    for fit in fits:
        own, most = fit.offsets, np.abs([fit.observed, fit.predicted]).max()
        kinds = {
            own.name: (fit.observed, most),
            f"Predicted ({100 * fit.variance_reduction:.1f} %)": (fit.predicted, most),
        }
        kinds["Residual"] = fit.residual, np.quantile(np.abs(fit.residual), 0.99)
        for number, (title, (values, limit)) in enumerate(kinds.items()):
            chart = _chart(sheet, len(panels), rupture, fits)
            look: dict[str, Any] = {"cmap": shades("RdBu_r", diverging=True), "vmin": -limit, "vmax": limit, "lw": 0}
            look |= {"s": np.clip(6000 / len(own), 0.5, 14), "rasterized": len(own) > 3000, "zorder": 4}
            dots = chart.scatter(
                *place(rupture.fault.origin, own.latitude, own.longitude), c=values, label="_LOS", **look
            )
            sheet.colorbar(
                dots,
                [chart],
                "bottom",
                label="Along the look vector (m)",
                aspect=18,
                ticks=MaxNLocator(3, symmetric=True),
            )
            chart.tick_params(labelleft=narrow() or not number)
            panels.append((chart, title))
    letter(panels)
    return sheet.figure


@drawing()
def plot_resolution(fault: Fault, resolution: np.ndarray, *, ax: Panels = None) -> Figure:
    """Draw how well static data resolve the slip on each subfault, seen from the hanging wall.

    Parameters
    ----------
    fault : Fault
        Several segments are laid end to end.
    resolution : ndarray
        From 0 to 1, as `StaticProblem.resolution` gives it.

    Returns
    -------
    Figure
    """
    sheet = Sheet(ax, "a", [2.6], narrow=("a", [1.9]))
    mesh = draw_plane(
        axes := sheet.axes(0, xlabel=along_label(fault)),
        fault,
        resolution,
        1.0,
        name="Resolution",
        cmap=shades("viridis"),
    )
    name_segments(axes, fault)
    side_bar(axes, mesh, label="Share of the prior variance removed")
    letter([(axes, "Resolution of the static data")])
    return sheet.figure
