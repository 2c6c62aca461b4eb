"""Figures of seismograms."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.interpolate import make_interp_spline

from faultbook.earth.geodesy import METRES_PER_DEGREE
from faultbook.earth.traveltimes import REGIONAL
from faultbook.errors import InputError
from faultbook.methods import Fit
from faultbook.plots.drawing import drawing
from faultbook.plots.style import BLUE, GREEN, RED, letter, page
from faultbook.records import Records


@drawing(samples=True)
def plot_alignment(records: Records) -> Figure:
    """Draw records in order of azimuth, on their predicted arrivals and after shifting.

    Parameters
    ----------
    records : Records
        Filtered and aligned P, in one window.

    Returns
    -------
    Figure
    """
    figure = page(3.6)
    before, after = figure.subplots(1, 2, sharey=True, width_ratios=(1, 2.2))
    channels = sorted(records, key=lambda channel: channel.azimuth)
    begin, end = channels[0].window
    for axes, last, undo in ((before, min(end, 15), 1), (after, end, 0)):
        times = np.arange(max(begin, -5), last, 2 * channels[0].dt)
        rows = np.array([channel.cut(times - undo * channel.shift) for channel in channels])
        extent = (times[0], times[-1], -0.5, len(rows) - 0.5)
        shades = {"cmap": "RdBu_r", "vmin": -3, "vmax": 3, "aspect": "auto", "interpolation": "nearest"}
        image = axes.imshow(rows / rows.std(axis=1, keepdims=True), origin="lower", extent=extent, **shades)
        axes.set_xlabel("Time after P (s)")
    ticks = np.unique(np.linspace(0, len(channels) - 1, 7).astype(int))
    before.set_yticks(ticks, [f"{channels[i].azimuth:.0f}" for i in ticks])
    before.set_ylabel("Azimuth (°), one row a station")
    figure.colorbar(image, ax=after, label="Amplitude / rms", extend="both", pad=0.02)
    letter([(before, "As predicted"), (after, "Aligned")])
    return figure


def smooth(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fits are sampled little faster than their band needs, which would draw as a zigzag."""
    if not 6 <= times.size <= 120:
        return times, values
    fine = np.linspace(times[0], times[-1], 8 * times.size)
    return fine, make_interp_spline(times, values, 5)(fine)


@drawing()
def plot_station_fits(fits: Sequence[Fit]) -> Figure:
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
    figure = page(1.0 + 0.58 * len(stations))
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    for row, (station, own) in enumerate(stations.items()):
        peak, first = max(np.abs([fit.observed, fit.synthetic]).max() for fit in own), own[0].channel
        free = [i for i in (1, 2, 0) if "ZRT"[i] not in [fit.channel.label for fit in own]]
        for fit in own:
            label, channel = fit.channel.label, fit.channel
            axes = panels["ZRT".index(label) if label in "ZRT" else free.pop(0) if free else 1]
            for values, colour, width in ((fit.observed, "black", 1.2), (fit.synthetic, RED, 0.65)):
                axes.plot(*smooth(fit.times, 0.39 * values / peak - row), color=colour, lw=width)
            text = f"{label}: " * (label not in "ZRT") + f"{fit.correlation:.2f}, {channel.shift:+.1f} s"
            axes.text(0, 0.44 - row, text, transform=axes.get_yaxis_transform(), size=5.5, color="0.3")
        km = first.distance * METRES_PER_DEGREE / 1e3
        text = f"{station.split('.')[-1]}\n{km:.0f} km, {first.azimuth:.0f}°\n{float(f'{1e6 * peak:.2g}'):g} µm"
        panels[0].text(-0.03, -row, text, transform=panels[0].get_yaxis_transform(), ha="right", va="center", size=6)
    for axes in panels:
        axes.set(ylim=(0.45 - len(stations), 0.65), yticks=[], xlabel="Time after P (s)")
        axes.spines[["left", "top", "right"]].set_visible(False)
    letter(zip(panels, ("Vertical", "Radial", "Transverse"), strict=True))
    keys = [Line2D([], [], color="black", label="Record"), Line2D([], [], color=RED, label="Synthetic")]
    figure.legend(handles=keys, loc="outside upper center", ncols=2)
    return figure


@drawing()
def plot_fits(models: Mapping[str, Sequence[Fit]], phases: Collection[str] | None = None) -> Figure:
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
    columns = min(3, len(order))
    rows = -(-len(order) // columns)
    figure = page(0.9 + 0.47 * rows)
    styles = list(zip(models, (RED, BLUE, GREEN), ("-", (0, (2, 1)), ":"), strict=False))
    lookup = {name: {(fit.channel.id, fit.channel.phase): fit for fit in fits} for name, fits in models.items()}
    begin, end = min(fit.times[0] for fit in order), max(fit.times[-1] for fit in order)
    span = end - begin
    for column, axes in enumerate(figure.subplots(1, columns, squeeze=False, gridspec_kw={"wspace": 0.08})[0]):
        for row, fit in enumerate(order[column * rows : (column + 1) * rows]):
            channel, peak = fit.channel, np.abs(fit.observed).max()
            scale = 0.48 / max(peak, np.abs(fit.synthetic).max())
            axes.plot(*smooth(fit.times, scale * fit.observed - row), color="black", lw=0.8)
            name = f"{channel.station.split('.')[-1]} {channel.phase}\n{channel.distance:.0f}° {channel.azimuth:.0f}°"
            axes.text(begin - 0.02 * span, -row, name, ha="right", va="center", size=6)
            axes.text(
                end + 0.02 * span,
                0.24 - row,
                f"{1e6 * peak:.{0 if peak >= 1e-5 else 1 if peak >= 1e-6 else 2}f}",
                va="center",
                size=6,
            )
            for line, (model, colour, dashes) in enumerate(styles):
                if other := lookup[model].get((channel.id, channel.phase)):
                    times = other.times + other.channel.shift - channel.shift  # Each model has its own time shifts.
                    axes.plot(*smooth(times, scale * other.synthetic - row), color=colour, ls=dashes, lw=0.7)
                    spot = (end + 0.02 * span, -0.24 * line - row)
                    axes.text(*spot, f"{other.correlation:.2f}", color=colour, va="center", size=6)
        axes.set(xlim=(begin, end), ylim=(0.4 - rows, 0.6), yticks=[], xlabel=f"Time after the {since} (s)")
        axes.spines[["left", "top", "right"]].set_visible(False)
    keys = [Line2D([], [], color="black", label="Record (peak in µm)")]
    keys += [Line2D([], [], color=colour, ls=dashes, label=f"{name} (correlation)") for name, colour, dashes in styles]
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys))
    return figure
