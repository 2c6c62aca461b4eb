"""A cross-section, the waves in it, and what it does to a seismogram."""

from collections.abc import Mapping
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultbook.earth.sections import CrossSection
from faultbook.greens.trench import Wavefield
from faultbook.plots.drawing import drawing
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import BLUE, RED, letter, narrow, shades

_ACROSS = "Distance across strike (km)"


def _draw_section(axes: Axes, section: CrossSection, points: Mapping[str, tuple[float, float]]) -> None:
    places = np.array(list(points.values()))
    x = np.linspace(min(section.x[0], places[:, 0].min()) - 5e3, max(section.x[-1], places[:, 0].max()) + 5e3, 900)
    z = np.linspace(0, 1.1 * max(section.tops.max(), places[:, 1].max()), 300)
    box = (x[0] / 1e3, x[-1] / 1e3, z[-1] / 1e3, 0)
    image = axes.imshow(section.sample(x, z[:, None])[0] / 1e3, shades("cividis_r"), extent=box, aspect="auto")
    side_bar(axes, image, label="$V_P$ (km/s)")
    axes.plot(*places.T / 1e3, "o", ms=3.5, mfc=RED, mec="white", mew=0.5, label="_Sources")
    words: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "color": "white", "size": "small"}
    for name, (at, depth) in points.items():
        axes.annotate(name * (name[0] != "_"), (at / 1e3, depth / 1e3), (0, -10), **words)
    axes.set(xlabel=_ACROSS, ylabel="Depth (km)")


@drawing()
def plot_section(
    section: CrossSection,
    points: Mapping[str, tuple[float, float]],
    times: np.ndarray | None = None,
    waves: Mapping[str, Mapping[str, np.ndarray]] | None = None,
    *,
    ax: Panels = None,
) -> Figure:
    """Draw a cross-section's P speeds with sources in it, and perhaps their seismograms.

    Parameters
    ----------
    section : CrossSection
        The structure.
    points : mapping of str to (float, float)
        Each source's x and depth in metres, by name. A name that begins with _ is not shown.
    times : ndarray, optional
        Those of the `waves`, in seconds.
    waves : mapping of str to mapping of str to ndarray, optional
        For each station and then each source, two rows: the P wave from the section, and that from flat layers.

    Returns
    -------
    Figure
    """
    own = ascii_lowercase[1 : 1 + len(waves or {})]
    wide = (f"a;{own}", [2.4, 3.6]) if own else ("a", [2.4])
    sheet = Sheet(ax, *wide, narrow=(";".join("a" + own), [1.9, *[2.6] * len(own)]))
    panels = [(sheet.axes("a"), "Section and sources")]
    _draw_section(panels[0][0], section, points)
    for column, (station, pairs) in enumerate((waves or {}).items(), start=1):
        axes = sheet.axes(column, xlabel="Time (s)", xmargin=0)
        peak = np.abs(list(pairs.values())).max()
        for row, (name, (true, flat)) in enumerate(pairs.items()):
            axes.plot(times, 0.8 * true / peak - row, color="black", lw=0.8, label=f"_{name} 2.5D")
            axes.plot(times, 0.8 * flat / peak - row, color=BLUE, lw=0.7, label=f"_{name} 1-D")
            alike = true @ flat / np.linalg.norm(true) / np.linalg.norm(flat)
            axes.text(1.01, -row, f"{alike:.2f}", transform=axes.get_yaxis_transform(), va="center", color=BLUE)
        axes.set_yticks(-np.arange(len(pairs)), list(pairs))
        axes.legend(
            axes.lines[:2],
            ["2.5D", "1-D"],
            loc="lower right",
            bbox_to_anchor=(1, 0.98),
            ncols=2,
            borderaxespad=0,
            columnspacing=0.8,
            handlelength=1.2,
        )
        panels.append((axes, f"P at {station}"))
    letter(panels)
    return sheet.figure


@drawing()
def plot_wavefield(section: CrossSection, field: Wavefield, deepest_km: float = 25.0, *, ax: Panels = None) -> Figure:
    """Draw snapshots of a wavefield on a cross-section's interfaces.

    Parameters
    ----------
    section : CrossSection
        The structure.
    field : Wavefield
        The snapshots. Each has its own scale, whose share of the largest is in its title.
    deepest_km : float, default 25
        The depth at which the panels end.

    Returns
    -------
    Figure
    """
    sheet = Sheet.grid(ax, field.times.size, 2, 1.25, (1, 1.0), extra=0.8)
    panels = sheet.all_axes(share=True, xlabel=_ACROSS, ylabel="Depth (km)", ylim=(deepest_km, 0), xmargin=0)
    shown = field.velocity[:, field.z < 1e3 * deepest_km]
    peaks, depths = np.abs(shown).max(axis=(1, 2)), field.z[: shown.shape[1]] / 1e3
    look = {"cmap": shades("RdBu_r", diverging=True), "vmin": -1, "vmax": 1, "shading": "gouraud", "rasterized": True}
    for axes, frame, peak in zip(panels, shown, peaks, strict=True):
        mesh = axes.pcolormesh(field.x / 1e3, depths, frame / peak, **look)
        axes.plot(field.x / 1e3, section.at(field.x)[0][1:12].T / 1e3, color="0.2", lw=0.4, label="_Interface")
    sheet.label_outer(panels)
    bar = {"shrink": 0.7 if narrow() else 0.4, "ticks": [-1, 0, 1], "label": "Velocity over the panel's peak"}
    sheet.colorbar(mesh, panels, "top", **bar)
    titles = (f"{time:.0f} s, {100 * peak / peaks.max():.0f} %" for time, peak in zip(field.times, peaks, strict=True))
    letter(zip(panels, titles, strict=True))
    return sheet.figure
