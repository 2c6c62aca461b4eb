"""Back-projection in windows of source time, and the curves from which a duration is read."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from faultbook.methods.backprojection.snapshots import Snapshot
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import local_map, place
from faultbook.plots.style import letter, page

Curves = Mapping[str, Sequence[np.ndarray]]


@drawing()
def plot_curves(columns: Mapping[str, Mapping[str, Curves]], ends_s: Mapping[str, float] | None = None) -> Figure:
    """Draw curves against time, in a column for each earthquake and a row for each kind of curve.

    Parameters
    ----------
    columns : mapping
        ``columns[earthquake][kind][label]`` is a pair of arrays: seconds, and values, which are scaled to a peak of 1.
    ends_s : mapping of str to float, optional
        A time to mark for each earthquake that it names.

    Returns
    -------
    Figure
    """
    rows = max(map(len, columns.values()))
    figure, panels = page(0.6 + 1.5 * rows), []
    grid = figure.subplots(rows, len(columns), sharex=True, squeeze=False)
    for stack, (event, kinds) in zip(grid.T, columns.items(), strict=True):
        for axes, (kind, curves) in zip(stack, kinds.items(), strict=False):
            for label, (times, values) in curves.items():
                axes.plot(times, values / np.abs(values).max(), lw=0.6 if len(times) > 200 else 1.1, label=label)
            if ends_s and event in ends_s:
                axes.axvline(ends_s[event], color="0.3", ls="--", lw=0.7)
            axes.set_ylabel("Normalised")
            axes.margins(x=0)
            axes.legend(loc="upper right")
            panels.append((axes, f"{event}: {kind}"))
        stack[-1].set_xlabel("Time (s)")
    letter(panels)
    return figure


def _maps(grids: Sequence[Snapshot], columns: int) -> tuple[Figure, list[Any]]:
    rows = -(-len(grids) // columns)
    figure = page(0.75 + rows * 6.4 / columns)
    cells = figure.add_gridspec(rows, columns)
    return figure, [
        local_map(figure, cells[number], each.grid.origin, *each.grid.nodes()) for number, each in enumerate(grids)
    ]


@drawing()
def plot_images(
    images: Mapping[str, Snapshot],
    level: float = 0.5,
    *,
    shocks: pd.DataFrame | None = None,
    columns: int = 2,
) -> Figure:
    """Map the beam power of back-projection images.

    Parameters
    ----------
    images : mapping of str to Snapshot
        A panel for each, by title.
    level : float, default 0.5
        Power under this share of the peak is left blank.
    shocks : DataFrame, optional
        Earthquakes to mark, with latitude and longitude.
    columns : int, default 2
        The number of panels in a row.

    Returns
    -------
    Figure
    """
    figure, panels = _maps(list(images.values()), columns)
    for axes, image in zip(panels, images.values(), strict=True):
        origin, levels = image.grid.origin, np.linspace(level, 1, 6)
        spots = place(origin, *image.grid.nodes())
        shown = axes.contourf(*spots, image.power, levels, cmap="YlOrRd", zorder=3, transform=axes.transData)
        if shocks is not None:
            dots = place(origin, shocks["latitude"], shocks["longitude"])
            axes.plot(*dots, "o", ms=1.3, mew=0, color="0.15", zorder=4, scalex=False, scaley=False)
    figure.colorbar(shown, ax=panels, location="bottom", shrink=0.4, pad=0.02, label="Normalised power")
    letter(zip(panels, images, strict=True))
    return figure


@drawing()
def plot_beam_snapshots(sequences: Mapping[str, Sequence[Snapshot]], level: float = 0.85) -> Figure:
    """Map each snapshot's contour, and its peak with jackknife errors. Rejected peaks are grey crosses.

    Parameters
    ----------
    sequences : mapping of str to sequence of Snapshot
        A panel for each, by title, as from `Beams.snapshots`.
    level : float, default 0.85
        The contour, as a share of the snapshot's peak power.

    Returns
    -------
    Figure
    """
    figure, panels = _maps([each[0] for each in sequences.values()], 2)
    latest = max(each[-1].end for each in sequences.values())
    scale = ScalarMappable(Normalize(0, latest), colormaps["viridis"])
    for axes, snapshots in zip(panels, sequences.values(), strict=True):
        axes.set_autoscale_on(False)
        for each in snapshots:
            origin, colour = each.grid.origin, scale.to_rgba(np.array([each.start + each.end]) / 2)
            x, y = place(origin, *origin.from_local(each.north, each.east))
            if not each.accepted():
                axes.plot(x, y, "x", color="0.5", ms=4, mew=0.8)
                continue
            spots = place(origin, *each.grid.nodes())
            axes.contour(*spots, each.power, [level], colors=colour, linewidths=0.6, transform=axes.transData)
            far = place(origin, *origin.from_local(each.north + each.north_error, each.east + each.east_error))
            look = {"ms": 4.5, "mfc": colour[0], "mec": "black", "mew": 0.4, "ecolor": "0.2", "elinewidth": 0.5}
            axes.errorbar(x, y, abs(far[1] - y), abs(far[0] - x), "o", zorder=10, **look)
    figure.colorbar(scale, ax=panels, location="bottom", shrink=0.4, pad=0.02, label="Middle of the window (s)")
    letter(zip(panels, sequences, strict=True))
    return figure
