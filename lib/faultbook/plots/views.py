"""Small figures of one instant or one channel, quick enough to follow a slider."""

import numpy as np
from matplotlib.figure import Figure

from faultbook.earth.geodesy import turn
from faultbook.methods import Fit, Image
from faultbook.plots.drawing import drawing
from faultbook.plots.fitting import legend_above
from faultbook.plots.planes import along_label, draw_plane, draw_rates
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.style import RED, STAR, letter, shades
from faultbook.plots.waveforms import smooth
from faultbook.source import Rupture


@drawing()
def plot_beam_at(image: Image, time_s: float, *, ax: Panels = None) -> Figure:
    """Draw the beam power in one window, and where that is in the time function.

    Parameters
    ----------
    image : Image
        The back-projection.
    time_s : float
        The window is the one whose radiator is nearest to this time after the origin.

    Returns
    -------
    Figure
    """
    sheet, grid = Sheet(ax, "ab", [3.1], narrow=("a;b", [2.8, 1.7])), image.grid
    (area, curve), window = sheet.all_axes(), int(np.argmin(np.abs(image.time - time_s)))
    north, east = turn(grid.along[:, None] / 1e3, grid.across / 1e3, grid.azimuth)
    power = image.beam_power[window] / image.power[window]
    mesh = area.pcolormesh(
        east, north, power, cmap=shades("magma_r"), vmin=0, vmax=1, shading="gouraud", rasterized=True
    )
    area.plot(0, 0, **STAR)
    area.plot(image.east[window] / 1e3, image.north[window] / 1e3, "w+")
    area.set(aspect=1, xlabel="East (km)", ylabel="North (km)")
    side_bar(area, mesh, label="Power / the window's peak")
    curve.fill_between(*image.time_function, color="0.8", edgecolor="black", lw=0.8)
    curve.axvline(image.time[window], color=RED)
    curve.set(xlabel="Time after the origin (s)", ylabel="Relative power", ylim=(0, 1.05))
    letter([(area, f"Beam at {image.time[window]:.1f} s"), (curve, "Source time function")])
    return sheet.figure


@drawing()
def plot_rupture_at(rupture: Rupture, time_s: float, *, ax: Panels = None) -> Figure:
    """Draw the slip so far and the slip rate, each on the scale of the whole rupture, over the moment rate.

    Parameters
    ----------
    rupture : Rupture
        The slip model.
    time_s : float
        The time after the origin.

    Returns
    -------
    Figure
    """
    sheet, fault = Sheet.grid(ax, 3, 1, 1.55, (1, 1.5)), rupture.fault
    panels, step = sheet.all_axes(), max(rupture.times[-1] / 60, rupture.dt)
    fastest = max(rupture.slip_between(start, start + step).max() for start in np.arange(0, rupture.times[-1], step))
    layers = {
        "Slip (m)": (rupture.slip_between(0, time_s), rupture.slip.max()),
        "Slip rate (m/s)": (rupture.slip_between(max(time_s - step, 0), time_s) / step, fastest / step),
    }
    for axes, (label, (values, most)) in zip(panels, layers.items(), strict=False):
        side_bar(axes, draw_plane(axes, fault, values, most, name=label), label=label)
        axes.set_xlabel(along_label(fault))
    draw_rates(panels[2], rupture, {}, "")
    panels[2].axvline(time_s, color=RED)
    letter(zip(panels, (f"Slip by {time_s:g} s", "Slip rate", "Moment rate"), strict=True))
    return sheet.figure


@drawing()
def plot_fit(fit: Fit, *, ax: Panels = None) -> Figure:
    """Draw one record and its synthetic, in micrometres.

    Parameters
    ----------
    fit : Fit
        One of a solution's `fits`.

    Returns
    -------
    Figure
    """
    sheet, channel = Sheet(ax, "a", [2.4], narrow=("a", [2.1])), fit.channel
    axes = sheet.axes("a")
    for label, values, colour in (("Record", fit.observed, "black"), ("Synthetic", fit.synthetic, RED)):
        axes.plot(*smooth(fit.times, 1e6 * values), color=colour, label=label)
    axes.set(xlabel=f"Time after the {'arrival' if channel.arrival else 'origin'} (s)", ylabel="Displacement (µm)")
    axes.set_title(
        f"{channel.id} {channel.phase}, {channel.distance:.1f}° away at an azimuth of {channel.azimuth:.0f}°: "
        f"correlation {fit.correlation:.2f}, shifted {channel.shift:+.1f} s",
        parse_math=False,
    )
    axes.margins(x=0)
    legend_above(axes, ncols=2)
    return sheet.figure
