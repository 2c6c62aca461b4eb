"""One earthquake's annealed model on a page, and the search for its plane."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from faultbook.earth.traveltimes import RAYS, SURFACE_WAVES
from faultbook.methods import ApparentSource, Directivity, PlaneSearch
from faultbook.plots.directivity import draw_durations
from faultbook.plots.drawing import drawing
from faultbook.plots.maps import Grid, local_map, station_map
from faultbook.plots.mechanisms import draw_ball
from faultbook.plots.planes import along_label, aspect, draw_rates, draw_slip
from faultbook.plots.sheet import Panels, Sheet, side_bar
from faultbook.plots.slip_map import draw_from_above
from faultbook.plots.style import RED, letter, narrow, shades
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
    slip_samples: np.ndarray | None = None,
    rate_samples: np.ndarray | None = None,
    ax: Panels = None,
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
    slip_samples, rate_samples : ndarray, optional
        As for `plot_slip`.

    Returns
    -------
    Figure
    """
    fault, origin, most = rupture.fault, rupture.fault.origin, rupture.slip.max()
    tall = float(np.clip(2.2 * aspect(fault), 1, 2)) + 0.55
    sheet = Sheet(ax, "abc;de;f", [2.2, 3.2, 2.1], narrow=("ab;c;d;e;f", [1.75, 1.35, tall, 2.1, 1.7]))
    waves = {"Body waves": [*RAYS], "Surface waves": [*SURFACE_WAVES]}
    panels = [(station_map(*sheet.cell(n), records, phases), title) for n, (title, phases) in enumerate(waves.items())]
    draw_rates(rates := sheet.axes("c"), rupture, {}, "", rate_samples)
    plane = sheet.axes("d", aspect=1, xlabel=along_label(fault))
    side_bar(plane, draw_slip(plane, rupture, most, down_dip=True, samples=slip_samples), label="Slip (m)")

    reach = max(np.ptp(fault.along_edges), np.ptp(fault.down_edges)) * np.array([-1, 1])
    chart = local_map(*sheet.cell("e"), origin, *origin.from_local(reach, reach), relief=relief, faults=faults)
    draw_from_above(chart, rupture, slip_samples)
    draw_ball(chart, (0.15, 0.85), (fault.strike, fault.dip, rupture.mean_rake), inches=0.4 if narrow() else 0.6)

    draw_durations(durations := sheet.axes("f"), sources, directivity)
    title = f"Slip on {fault.strike:.0f}°/{fault.dip:.0f}°: $M_w$ {rupture.magnitude:.2f}, peak {most:.2g} m"
    line = f"Directivity of {directivity.length / 1e3:.0f} km at {directivity.speed / 1e3:g} km/s"
    line += ": worse than none" * (directivity.misfit > directivity.plain_misfit)
    letter([*panels, (rates, "Moment rate"), (plane, title), (chart, "From above"), (durations, line)])
    return sheet.figure


@drawing()
def plot_plane_search(searches: Mapping[str, PlaneSearch], *, ax: Panels = None) -> Figure:
    """Draw the misfit of each trial plane against strike and dip, and the plane chosen.

    Parameters
    ----------
    searches : mapping of str to PlaneSearch
        A panel for each, by title.

    Returns
    -------
    Figure
    """
    sheet, panels = Sheet.grid(ax, len(searches), 2, 2.8, (1, 2.3)), []
    for axes, (name, search) in zip(
        sheet.all_axes(xlabel="Strike (°)", ylabel="Dip (°)"), searches.items(), strict=True
    ):
        strike, dip, misfit = (search.trials[column] for column in ("strike", "dip", "misfit"))
        dots = axes.scatter(strike, dip, 60 if narrow() else 110, misfit, marker="s", cmap=shades("viridis"))
        axes.plot(search.strike, search.dip, "+", color=RED, ms=11, mew=1.6, label="_Chosen")
        axes.margins(0.08)
        side_bar(axes, dots, label="Wavelet misfit")
        panels.append((axes, f"{name}: {search.strike % 360:.0f}°/{search.dip:.0f}°"))
    letter(panels)
    return sheet.figure
