"""Small figures of one instant or one channel, quick enough to follow a slider."""

import numpy as np
from matplotlib.figure import Figure

from faultbook.earth.geodesy import turn
from faultbook.methods import Fit, Image
from faultbook.plots.drawing import drawing
from faultbook.plots.slip import along_label, draw_plane, draw_rates
from faultbook.plots.style import RED, STAR, letter, page
from faultbook.plots.waveforms import smooth
from faultbook.source import Rupture


@drawing()
def plot_beam_at(image: Image, time_s: float) -> Figure:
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
    figure, grid, window = page(3.3), image.grid, int(np.argmin(np.abs(image.time - time_s)))
    area, curve = figure.subplots(1, 2)
    north, east = turn(grid.along[:, None] / 1e3, grid.across / 1e3, grid.azimuth)
    power = image.beam_power[window] / image.power[window]
    mesh = area.pcolormesh(east, north, power, cmap="magma_r", vmin=0, vmax=1, shading="gouraud")
    area.plot(0, 0, **STAR)
    area.plot(image.east[window] / 1e3, image.north[window] / 1e3, "w+")
    area.set(aspect=1, xlabel="East (km)", ylabel="North (km)")
    figure.colorbar(mesh, ax=area, label="Power / the window's peak", shrink=0.8)
    curve.fill_between(*image.time_function, color="0.8", edgecolor="black", lw=0.8)
    curve.axvline(image.time[window], color=RED)
    curve.set(xlabel="Time after the origin (s)", ylabel="Relative power", ylim=(0, 1.05))
    letter([(area, f"Beam at {image.time[window]:.1f} s"), (curve, "Source time function")])
    return figure


@drawing()
def plot_rupture_at(rupture: Rupture, time_s: float) -> Figure:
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
    figure, fault, step = page(4.8), rupture.fault, max(rupture.times[-1] / 60, rupture.dt)
    panels = figure.subplots(3)
    fastest = max(rupture.slip_between(start, start + step).max() for start in np.arange(0, rupture.times[-1], step))
    layers = {
        "Slip (m)": (rupture.slip_between(0, time_s), rupture.slip.max()),
        "Slip rate (m/s)": (rupture.slip_between(max(time_s - step, 0), time_s) / step, fastest / step),
    }
    for axes, (label, (values, most)) in zip(panels, layers.items(), strict=False):
        figure.colorbar(draw_plane(axes, fault, values, most), cax=axes.inset_axes((1.015, 0, 0.018, 1)), label=label)
        axes.set_xlabel(along_label(fault))
    draw_rates(panels[2], rupture, {}, "")
    panels[2].axvline(time_s, color=RED)
    letter(zip(panels, (f"Slip by {time_s:g} s", "Slip rate", "Moment rate"), strict=True))
    return figure


@drawing()
def plot_fit(fit: Fit) -> Figure:
    """Draw one record and its synthetic, in micrometres.

    Parameters
    ----------
    fit : Fit
        One of a solution's `fits`.

    Returns
    -------
    Figure
    """
    figure, channel = page(2.6), fit.channel
    axes = figure.subplots()
    for label, values, colour in (("Record", fit.observed, "black"), ("Synthetic", fit.synthetic, RED)):
        axes.plot(*smooth(fit.times, 1e6 * values), color=colour, label=label)
    axes.set(xlabel=f"Time after the {'arrival' if channel.arrival else 'origin'} (s)", ylabel="Displacement (µm)")
    axes.set_title(
        f"{channel.id} {channel.phase}, {channel.distance:.1f}° away at an azimuth of {channel.azimuth:.0f}°: "
        f"correlation {fit.correlation:.2f}, shifted {channel.shift:+.1f} s",
        parse_math=False,
    )
    axes.margins(x=0)
    axes.legend()
    return figure
