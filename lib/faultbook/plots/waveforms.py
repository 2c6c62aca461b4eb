"""Figures of seismograms."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D
from scipy.interpolate import make_interp_spline

from faultbook.earth.geodesy import METRES_PER_DEGREE
from faultbook.earth.traveltimes import REGIONAL
from faultbook.errors import InputError
from faultbook.methods import Fit
from faultbook.plots.drawing import drawing
from faultbook.plots.sheet import Panels, Sheet, given_axes, side_bar
from faultbook.plots.style import (
    BLUE,
    COLUMN_WIDTH,
    GREEN,
    PAGE_WIDTH,
    RED,
    letter,
    narrow,
    room,
    shades,
)
from faultbook.records import Records


@drawing(samples=True)
def plot_alignment(records: Records, *, ax: Panels = None) -> Figure:
    """Draw records in order of azimuth, on their predicted arrivals and after shifting.

    Parameters
    ----------
    records : Records
        Filtered and aligned P, in one window.

    Returns
    -------
    Figure
    """
    sheet = Sheet(ax, "abb", [3.4], narrow=("a;b", [2.2, 2.6]))
    before, after = sheet.all_axes()
    channels = sorted(records, key=lambda channel: channel.azimuth)
    begin, end = channels[0].window
    for axes, last, undo in ((before, min(end, 15), 1), (after, end, 0)):
        times = np.arange(max(begin, -5), last, 2 * channels[0].dt)
        rows = np.array([channel.cut(times - undo * channel.shift) for channel in channels])
        extent = (times[0], times[-1], -0.5, len(rows) - 0.5)
        look = {
            "cmap": shades("RdBu_r", diverging=True),
            "vmin": -3,
            "vmax": 3,
            "aspect": "auto",
            "interpolation": "nearest",
        }
        image = axes.imshow(rows / rows.std(axis=1, keepdims=True), origin="lower", extent=extent, **look)
        axes.set_xlabel("Time after P (s)")
    ticks = np.unique(np.linspace(0, len(channels) - 1, 7).astype(int))
    for axes in (before, after):
        axes.set_yticks(ticks, [f"{channels[i].azimuth:.0f}" for i in ticks])
        axes.set_ylabel("Azimuth (°), one row a station", visible=axes is before or narrow() or not sheet.is_page)
    side_bar(after, image, label="Amplitude / rms", extend="both")
    letter([(before, "As predicted"), (after, "Aligned")])
    return sheet.figure


def smooth(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fits are sampled little faster than their band needs, which would draw as a zigzag."""
    if not 6 <= times.size <= 120:
        return times, values
    fine = np.linspace(times[0], times[-1], 8 * times.size)
    return fine, make_interp_spline(times, values, 5)(fine)


def _sheet(ax: Panels, columns: int, inches: float) -> Sheet:
    """Columns of traces, whose height is set by their text and so does not follow the page's width."""
    names, made_for = ascii_lowercase[:columns], COLUMN_WIDTH if narrow() else PAGE_WIDTH
    heights = [inches * (made_for / room()) ** 0.7]
    return Sheet(ax, names, heights, narrow=(names, heights), extra=0.7)


def _trace(axes: Any, times: np.ndarray, metres: np.ndarray, scale: float, row: int, **look: Any) -> None:
    """Scaled and moved by its transform, so that the figure's numbers are the displacement in micrometres."""
    fine, values = smooth(times, 1e6 * metres)
    onto = Affine2D().scale(1, scale / 1e6).translate(0, -row) + axes.transData
    axes.add_artist(Line2D(fine, values, transform=onto, in_layout=False, **look))


def _measure_only_the_widest(axes: Any) -> None:
    """The layout takes most of its time over text, and only the longest note on each side can decide it."""
    for side in ("left", "right"):
        notes = [text for text in axes.texts if text.get_horizontalalignment() == side]
        for text in sorted(notes, key=lambda text: max(map(len, text.get_text().split("\n"))))[:-3]:
            text.set_in_layout(False)


@drawing()
def plot_station_fits(fits: Sequence[Fit], *, ax: Panels = None) -> Figure:
    """Draw regional records and their synthetics: a row for each station, on one scale, and a column a component.

    Over each pair are its correlation, and how much later than predicted the record is taken to be.

    Parameters
    ----------
    fits : sequence of Fit
        Those of a solution. At least one must be regional, and only those are drawn.

    Returns
    -------
    Figure
    """
    stations = defaultdict(list)
    for fit in sorted((fit for fit in fits if fit.channel.phase == REGIONAL), key=lambda fit: fit.channel.distance):
        stations[fit.channel.station].append(fit)
    if not stations:
        raise InputError("There is no regional fit to draw.")
    sheet, times = _sheet(ax, 3, 0.58 * len(stations)), [fit.times for own in stations.values() for fit in own]
    span = min(each[0] for each in times), max(each[-1] for each in times)
    panels = sheet.all_axes(share=True, xlim=span, ylim=(0.45 - len(stations), 0.65), yticks=[])
    for row, (station, own) in enumerate(stations.items()):
        peak, first = max(np.abs([fit.observed, fit.synthetic]).max() for fit in own), own[0].channel
        free = [i for i in (1, 2, 0) if "ZRT"[i] not in [fit.channel.label for fit in own]]
        for fit in own:
            label, channel = fit.channel.label, fit.channel
            axes = panels["ZRT".index(label) if label in "ZRT" else free.pop(0) if free else 1]
            for kind, values, colour, width in (
                ("record", fit.observed, "black", 1.2),
                ("synthetic", fit.synthetic, RED, 0.65),
            ):
                _trace(axes, fit.times, values, 0.39 / peak, row, color=colour, lw=width, label=f"_{channel.id} {kind}")
            text = f"{label}: " * (label not in "ZRT") + f"{fit.correlation:.2f}, {channel.shift:+.1f} s"
            axes.text(
                0, 0.44 - row, text, transform=axes.get_yaxis_transform(), size="small", in_layout=False, color="0.3"
            )
        km = first.distance * METRES_PER_DEGREE / 1e3
        text = f"{station.split('.')[-1]}\n{km:.0f} km, {first.azimuth:.0f}°\n{float(f'{1e6 * peak:.2g}'):g} µm"
        panels[0].text(
            -0.03, -row, text, transform=panels[0].get_yaxis_transform(), ha="right", va="center", size="small"
        )
    for axes in panels:
        axes.set_xlabel("Time after P (s)")
        axes.set_ylabel("Displacement (µm)", visible=False)
        axes.spines[["left", "top", "right"]].set_visible(False)
    letter(zip(panels, ("Vertical", "Radial", "Transverse"), strict=True))
    keys = [Line2D([], [], color="black", label="Record"), Line2D([], [], color=RED, label="Synthetic")]
    sheet.legend(keys, (2, 2))
    return sheet.figure


@drawing()
def plot_fits(
    models: Mapping[str, Sequence[Fit]], phases: Collection[str] | None = None, *, ax: Panels = None
) -> Figure:
    """Draw records against the synthetics of up to three models, by phase and azimuth.

    Left of each trace are its station, phase, distance and azimuth. To the right are its peak in micrometres, and its
    correlation with each synthetic.

    Parameters
    ----------
    models : mapping of str to sequence of Fit
        The fits of each model, by name. The records are those of the first.
    phases : collection of str, optional
        By default all. The traces share a time axis, so draw body waves and surface waves apart.

    Returns
    -------
    Figure
    """
    first = [fit for fit in next(iter(models.values())) if phases is None or fit.channel.phase in phases]
    if not first:
        raise InputError(f"There is no fit of {' or '.join(phases or ['any phase'])} to draw.")
    since = "arrival" if first[0].channel.arrival else "origin"
    order = sorted(first, key=lambda fit: (fit.channel.phase, fit.channel.azimuth))
    columns = len(given_axes(ax)) or min(len(order), 3 if not narrow() else 2 if len(order) > 16 and room() > 3 else 1)
    styles = list(zip(models, (RED, BLUE, GREEN), ("-", (0, (2, 1)), ":"), strict=False))
    rows, lines = -(-len(order) // columns), 1 + len(styles)
    sheet = _sheet(ax, columns, rows * (max(0.3, 0.105 * lines) if narrow() else 0.47))
    lookup = {name: {(fit.channel.id, fit.channel.phase): fit for fit in fits} for name, fits in models.items()}
    span = min(fit.times[0] for fit in order), max(fit.times[-1] for fit in order)
    panels = sheet.all_axes(xlim=span, ylim=(0.4 - rows, 0.6), yticks=[], xlabel=f"Time after the {since} (s)")
    for column, axes in enumerate(panels):
        words, step = (
            {"transform": axes.get_yaxis_transform(), "va": "center", "size": "small"},
            1 / (lines + (not narrow()) * (4 - lines) + 0.3),
        )
        for row, fit in enumerate(order[column * rows : (column + 1) * rows]):
            channel, peak, top = fit.channel, np.abs(fit.observed).max(), step * (lines - 1) / 2 - row
            scale, name = 0.48 / max(peak, np.abs(fit.synthetic).max()), f"_{channel.id} {channel.phase}"
            _trace(axes, fit.times, fit.observed, scale, row, color="black", lw=0.8, label=f"{name} record")
            phase = channel.phase[:1] if narrow() and len(channel.phase) > 2 else channel.phase
            text = f"{channel.station.split('.')[-1]} {phase}\n{channel.distance:.0f}° {channel.azimuth:.0f}°"
            axes.text(-0.02, -row, text, ha="right", **words)
            axes.text(1.02, top, f"{1e6 * peak:.{0 if peak >= 1e-5 else 1 if peak >= 1e-6 else 2}f}", **words)
            for line, (model, colour, dashes) in enumerate(styles, start=1):
                if other := lookup[model].get((channel.id, channel.phase)):
                    times = other.times + other.channel.shift - channel.shift  # Each model has its own time shifts.
                    look = {"color": colour, "ls": dashes, "lw": 0.7, "label": f"{name} {model}"}
                    _trace(axes, times, other.synthetic, scale, row, **look)
                    axes.text(1.02, top - step * line, f"{other.correlation:.2f}", color=colour, **words)
        axes.set_ylabel("Displacement (µm)", visible=False)
        axes.spines[["left", "top", "right"]].set_visible(False)
        _measure_only_the_widest(axes)
    if narrow() and columns > 1:
        sheet.label_outer(panels)
    keys = [Line2D([], [], color="black", label="Record (peak in µm)")]
    keys += [Line2D([], [], color=colour, ls=dashes, label=f"{name} (correlation)") for name, colour, dashes in styles]
    sheet.legend(keys, (min(len(keys), 3 if room() < 7 else 4), 1 + (max(map(len, models)) < 11)))
    return sheet.figure
