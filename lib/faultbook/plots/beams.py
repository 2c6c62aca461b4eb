"""Back-projection in windows of source time, and the curves from which a duration is read."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from faultbook.methods.backprojection.snapshots import Snapshot
from faultbook.plots.drawing import drawing
from faultbook.plots.fitting import legend_above
from faultbook.plots.maps import local_map, place
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import COLOURS, letter, narrow, shades

Curves = Mapping[str, Sequence[np.ndarray]]


@drawing()
def plot_curves(
    columns: Mapping[str, Mapping[str, Curves]], ends_s: Mapping[str, float] | None = None, *, ax: Panels = None
) -> Figure:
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
    rows, names = max(map(len, columns.values())), iter(ascii_lowercase)
    stacks = ["".join(next(names) for _ in kinds).ljust(rows, ".") for kinds in columns.values()]
    every = "".join(stacks).replace(".", "")
    wide = ";".join(map("".join, zip(*stacks, strict=True))), [1.5] * rows
    sheet, panels = Sheet(ax, *wide, narrow=(";".join(every), [1.35] * len(every)), extra=0.4), list[tuple[Any, str]]()
    for event, kinds in columns.items():
        for number, (kind, curves) in enumerate(kinds.items(), start=1):
            shared = panels[0][0] if panels else None
            axes = sheet.axes(len(panels), sharex=shared, xlabel="Time (s)", ylabel="Normalised", xmargin=0)
            for (label, (times, values)), colour in zip(curves.items(), cycle(COLOURS)):
                width = 0.6 if len(times) > 200 else 1.1
                axes.plot(times, values / np.abs(values).max(), lw=width, color=colour, label=label)
            if ends_s and event in ends_s:
                axes.axvline(ends_s[event], color="0.3", ls="--", lw=0.7, label="_End")
            axes.xaxis.label.set_visible(number == len(kinds) or not sheet.is_page)
            panels.append((axes, f"{event}: {kind}"))
    for axes, _ in panels:
        legend_above(axes, ncols=2 if narrow() else 1)
    letter(panels)
    return sheet.figure


def _maps(ax: Panels, grids: Sequence[Snapshot], columns: int) -> tuple[Sheet, list[Any]]:
    stacked = (1, 2.9) if len(grids) < 3 else (2, 1.65)
    sheet = Sheet.grid(ax, len(grids), columns, 6.4 / max(min(columns, len(grids)), 2), stacked, extra=0.55)
    return sheet, [local_map(*sheet.cell(n), each.grid.origin, *each.grid.nodes()) for n, each in enumerate(grids)]


@drawing()
def plot_images(
    images: Mapping[str, Snapshot],
    level: float = 0.5,
    *,
    shocks: pd.DataFrame | None = None,
    columns: int = 2,
    ax: Panels = None,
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
        The number of panels in a row, on a wide page.

    Returns
    -------
    Figure
    """
    sheet, panels = _maps(ax, list(images.values()), columns)
    for axes, image in zip(panels, images.values(), strict=True):
        origin, levels = image.grid.origin, np.linspace(level, 1, 6)
        spots = place(origin, *image.grid.nodes())
        shown = axes.contourf(*spots, image.power, levels, cmap=shades("YlOrRd"), zorder=3, transform=axes.transData)
        if shocks is not None:
            dots = place(origin, shocks["latitude"], shocks["longitude"])
            axes.plot(
                *dots, "o", ms=1.3, mew=0, color="0.15", zorder=4, scalex=False, scaley=False, label="_Earthquakes"
            )
    sheet.colorbar(shown, panels, "bottom", shrink=0.8 if narrow() else 0.4, label="Normalised power")
    letter(zip(panels, images, strict=True))
    return sheet.figure


@drawing()
def plot_beam_snapshots(
    sequences: Mapping[str, Sequence[Snapshot]], level: float = 0.85, *, ax: Panels = None
) -> Figure:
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
    sheet, panels = _maps(ax, [each[0] for each in sequences.values()], 2)
    latest = max(each[-1].end for each in sequences.values())
    scale = ScalarMappable(Normalize(0, latest), shades("viridis"))
    for axes, snapshots in zip(panels, sequences.values(), strict=True):
        axes.set_autoscale_on(False)
        for each in snapshots:
            origin, colour = each.grid.origin, scale.to_rgba(np.array([each.start + each.end]) / 2)
            x, y = place(origin, *origin.from_local(each.north, each.east))
            name = f"_{each.start:g} to {each.end:g} s"
            if not each.accepted():
                axes.plot(x, y, "x", color="0.5", ms=4, mew=0.8, label=f"{name}, rejected")
                continue
            spots = place(origin, *each.grid.nodes())
            axes.contour(
                *spots, each.power, [level], colors=colour, linewidths=0.6, transform=axes.transData
            ).set_label(f"{name}, contour")
            far = place(origin, *origin.from_local(each.north + each.north_error, each.east + each.east_error))
            look = {"ms": 4.5, "mfc": colour[0], "mec": "black", "mew": 0.4, "ecolor": "0.2", "elinewidth": 0.5}
            peak, _, bars = axes.errorbar(x, y, abs(far[1] - y), abs(far[0] - x), "o", zorder=10, **look)
            for artist, part in ((peak, "peak"), *((bar, "error") for bar in bars)):
                artist.set_label(f"{name}, {part}")
    sheet.colorbar(scale, panels, "bottom", shrink=0.8 if narrow() else 0.4, label="Middle of the window (s)")
    letter(zip(panels, sequences, strict=True))
    return sheet.figure
