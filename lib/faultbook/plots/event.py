"""One earthquake's annealed model on a page, and the search for its plane."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from faultbook.earth.traveltimes import RAYS, SURFACE_WAVES
from faultbook.methods import ApparentSource, Directivity, PlaneSearch
from faultbook.plots.directivity import draw_durations
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import Grid, draw_lines, draw_relief, local_map, place, station_map
from faultbook.plots.mechanisms import draw_ball
from faultbook.plots.slip import along_label, draw_rates, draw_slip
from faultbook.plots.style import RED, letter, page
from faultbook.records import Records
from faultbook.source import Rupture


@drawing()
def plot_event(
    rupture: Rupture,
    records: Records,
    sources: Sequence[ApparentSource],
    directivity: Directivity,
    *,
    relief: Grid | None = None,
    faults: Sequence[np.ndarray] = (),
) -> Figure:
    """Draw one earthquake on a page: stations, moment rate, slip on the plane and on a map, and directivity.

    Parameters
    ----------
    rupture : Rupture
        The slip model.
    records : Records
        The body and surface waves that it was fitted to.
    sources : sequence of ApparentSource
        The apparent source time functions.
    directivity : Directivity
        The line source fitted to their durations.
    relief, faults : optional
        As for `plot_setting`.

    Returns
    -------
    Figure
    """
    figure, fault, origin, most = page(7.9), rupture.fault, rupture.fault.origin, rupture.slip.max()
    figure.set_layout_engine("none")  # Maps and a plane to scale leave the automatic layout no consistent answer.
    top = figure.add_gridspec(1, 2, left=0.02, right=0.6, bottom=0.74, top=0.965, wspace=0.1)
    side = figure.add_gridspec(1, 1, left=0.69, right=0.98, bottom=0.755, top=0.965)
    middle = figure.add_gridspec(1, 2, left=0.085, right=0.98, bottom=0.335, top=0.665, wspace=0.5)
    foot = figure.add_gridspec(1, 1, left=0.085, right=0.98, bottom=0.07, top=0.25)
    panels = [
        (station_map(figure, top[i], records, phases), title)
        for i, (phases, title) in enumerate((([*RAYS], "Body waves"), ([*SURFACE_WAVES], "Surface waves")))
    ]
    rates = figure.add_subplot(side[0])
    draw_rates(rates, rupture, {}, "")
    plane = figure.add_subplot(middle[0], aspect=1, xlabel=along_label(fault))
    mesh = draw_slip(plane, rupture, most, down_dip=True)
    figure.colorbar(mesh, cax=plane.inset_axes((1.03, 0, 0.04, 1)), label="Slip (m)")

    reach = 1.0 * max(np.ptp(fault.along_edges), np.ptp(fault.down_edges)) * np.array([-1, 1])
    chart = local_map(figure, middle[1], origin, *origin.from_local(reach, reach))
    if relief is not None:
        draw_relief(chart, origin, relief, grey=True)
    draw_lines(chart, origin, faults, color=RED, lw=0.7)
    x, y = place(origin, *fault.locate(*np.meshgrid(fault.along_edges, fault.down_edges))[:2])
    chart.pcolormesh(x, y, rupture.slip.reshape(fault.shape), cmap=mesh.cmap, norm=mesh.norm, zorder=4, rasterized=True)
    corners = ([0, 0, -1, -1, 0], [0, -1, -1, 0, 0])
    chart.plot(x[corners], y[corners], color="black", lw=0.5, zorder=5)
    chart.plot(x[0], y[0], color="black", lw=1.5, zorder=5)
    draw_ball(chart, (0.14, 0.86), (fault.strike, fault.dip, rupture.mean_rake), inches=0.6)

    durations = figure.add_subplot(foot[0])
    draw_durations(durations, sources, directivity)
    title = f"Slip on {fault.strike:.0f}°/{fault.dip:.0f}°: $M_w$ {rupture.magnitude:.2f}, peak {most:.2g} m"
    letter([*panels, (rates, "Moment rate"), (plane, title), (chart, "From above"), (durations, "Directivity")])
    return figure


@drawing()
def plot_plane_search(searches: Mapping[str, PlaneSearch]) -> Figure:
    """Draw the misfit of each trial plane against strike and dip, and the plane chosen.

    Parameters
    ----------
    searches : mapping of str to PlaneSearch
        A panel for each, by title.

    Returns
    -------
    Figure
    """
    figure, panels = page(3.0), []
    for axes, (name, search) in zip(np.ravel(figure.subplots(1, len(searches))), searches.items(), strict=True):
        dots = axes.scatter(search.trials["strike"], search.trials["dip"], 110, search.trials["misfit"], marker="s")
        axes.plot(search.strike, search.dip, "+", color=RED, ms=11, mew=1.6)
        axes.set(xlabel="Strike (°)", ylabel="Dip (°)")
        axes.margins(0.08)
        figure.colorbar(dots, ax=axes, label="Wavelet misfit")
        panels.append((axes, f"{name}: {search.strike % 360:.0f}°/{search.dip:.0f}°"))
    letter(panels)
    return figure
