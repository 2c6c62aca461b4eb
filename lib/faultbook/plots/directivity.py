"""Figures of apparent source time functions and the line sources fitted to them."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultbook.methods import ApparentSource, Directivity
from faultbook.plots.drawing import drawing
from faultbook.plots.style import BLUE, RED, letter, page

_PLANES = ((RED, "-"), (BLUE, "--"))


def draw_durations(axes: Axes, sources: Sequence[ApparentSource], fit: Directivity) -> None:
    """Measured durations against azimuth, and what each plane's best line source predicts at the same stations."""
    azimuth, duration = np.array([(source.channel.azimuth, source.duration) for source in sources]).T
    order = np.argsort(azimuth)
    axes.plot(azimuth, duration, "o", color="black", ms=2.5, label="Measured")
    for plane, predicted, (colour, dashes) in zip(fit.misfits, fit.predicted, _PLANES, strict=False):
        label = f"NP{plane}: {fit.misfits[plane].min():.2f} s"
        axes.plot(
            azimuth[order], predicted[order], dashes, color=colour, lw=1.4 if plane == fit.plane else 0.8, label=label
        )
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90), xlabel="Azimuth (°)", ylabel="Apparent duration (s)")
    axes.set_ylim(0, 1.35 * max(duration.max(), fit.predicted.max()))
    axes.legend(loc="upper center", ncols=2, columnspacing=0.8, handlelength=1.4, fontsize=6.5)


@drawing()
def plot_directivity(sources: Sequence[ApparentSource], fits: Mapping[str, Directivity]) -> Figure:
    """Draw source time functions with their picks, and for each fit its durations and its misfit against speed.

    Parameters
    ----------
    sources : sequence of ApparentSource
        From `apparent_sources`.
    fits : mapping of str to Directivity
        Line sources fitted to them, by title. The first two planes of each are drawn.

    Returns
    -------
    Figure
    """
    figure = page(max(4.4, 2.4 * len(fits)))
    halves = figure.add_gridspec(1, 2, width_ratios=(1, 2 if len(fits) > 1 else 1.2))
    traces, ordered = figure.add_subplot(halves[0]), sorted(sources, key=lambda source: source.channel.azimuth)
    gain, span = max(1.5, len(ordered) / 14), 2.2 * float(np.median([source.end for source in sources]))
    for row, source in enumerate(ordered):
        traces.plot(source.times, row + gain * source.rate.clip(-0.5, 1), color="black", lw=0.5)
        traces.plot([source.start, source.end], [row + 0.1 * gain] * 2, "|", color=RED, ms=3.5)
    ticks = np.unique(np.linspace(0, len(ordered) - 1, 7).astype(int))
    traces.set_yticks(ticks, [f"{ordered[i].channel.azimuth:.0f}" for i in ticks])
    traces.set(xlim=(-0.2 * span, span), xlabel="Time after the arrival (s)", ylabel="Azimuth (°), one row a station")
    panels = [(traces, "Source time functions")]
    cells = halves[1].subgridspec(2, len(fits))
    for column, (name, fit) in enumerate(fits.items()):
        durations, misfits = (figure.add_subplot(cells[row, column]) for row in range(2))
        draw_durations(durations, sources, fit)
        for plane, (colour, dashes) in zip(fit.misfits, _PLANES, strict=False):
            misfits.plot(fit.misfits[plane], dashes, color=colour, label=f"NP{plane}")
        misfits.axhline(fit.plain_misfit, color="0.4", ls=":", label="One duration")
        misfits.plot(fit.speed / 1e3, fit.misfit, "ko", ms=3.5, label="Chosen")
        misfits.set(xlabel="Rupture speed (km/s)", ylabel="Mean absolute residual (s)")
        misfits.set_ylim(0, 1.3 * max(fit.misfits.max().max(), fit.plain_misfit))
        misfits.legend(loc="upper center", ncols=2, columnspacing=0.8, fontsize=6.5)
        panels += [(durations, name), (misfits, "Misfit")]
    letter(panels)
    return figure
