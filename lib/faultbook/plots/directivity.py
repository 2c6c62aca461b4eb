"""Figures of apparent source time functions and the line sources fitted to them."""

from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faultbook.methods import ApparentSource, Directivity
from faultbook.plots.drawing import drawing
from faultbook.plots.fitting import legend_above
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, RED, letter

_PLANES = ((RED, "-"), (BLUE, "--"))


def draw_durations(axes: Axes, sources: Sequence[ApparentSource], fit: Directivity) -> None:
    """Measured durations against azimuth, and what each plane's best line source predicts at the same stations.

    The best single duration is drawn too: a line source that fits no better has found no directivity.
    """
    azimuth, duration = np.array([(source.channel.azimuth, source.duration) for source in sources]).T
    round_ = np.r_[0, np.sort(azimuth), 360]
    axes.plot(azimuth, duration, "o", color="black", ms=2.5, label="Measured", zorder=3)
    axes.axhline(np.median(duration), color="0.4", ls=":", label=f"One duration: {fit.plain_misfit:.2f} s")
    for plane, predicted, (colour, dashes) in zip(fit.misfits, fit.predicted, _PLANES, strict=False):
        look: dict[str, Any] = {"color": colour, "lw": 1.4 if plane == fit.plane else 0.8}
        label = f"NP{plane}: {fit.misfits[plane].min():.2f} s"
        axes.plot(round_, np.interp(round_, azimuth, predicted, period=360), dashes, label=label, **look)
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90), xlabel="Azimuth (°)", ylabel="Apparent duration (s)")
    axes.set_ylim(0, 1.05 * max(duration.max(), fit.predicted.max()))
    legend_above(axes, "center", ncols=2)


@drawing()
def plot_directivity(
    sources: Sequence[ApparentSource], fits: Mapping[str, Directivity], *, ax: Panels = None
) -> Figure:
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
    own = ascii_lowercase[1 : 1 + 2 * len(fits)]
    wide = f"a{own[::2]};a{own[1::2]}", [2.3, 2.1]
    sheet = Sheet(ax, *wide, narrow=(";".join("a" + own), [2.6, *[1.75, 1.6] * len(fits)]))
    traces, ordered = sheet.axes("a"), sorted(sources, key=lambda source: source.channel.azimuth)
    gain, span = max(1.5, len(ordered) / 14), 2.2 * float(np.median([source.end for source in sources]))
    for row, source in enumerate(ordered):
        name = f"_{source.channel.id}"
        traces.plot(source.times, row + gain * source.rate.clip(-0.5, 1), color="black", lw=0.5, label=name)
        traces.plot([source.start, source.end], [row + 0.1 * gain] * 2, "|", color=RED, ms=3.5, label=f"{name} picks")
    ticks = np.unique(np.linspace(0, len(ordered) - 1, 7).astype(int))
    traces.set_yticks(ticks, [f"{ordered[i].channel.azimuth:.0f}" for i in ticks])
    traces.set(xlim=(-0.2 * span, span), xlabel="Time after the arrival (s)", ylabel="Azimuth (°), one row a station")
    panels = [(traces, "Source time functions")]
    for name, fit in fits.items():
        durations, misfits = sheet.axes(len(panels)), sheet.axes(len(panels) + 1)
        draw_durations(durations, sources, fit)
        for plane, (colour, dashes) in zip(fit.misfits, _PLANES, strict=False):
            misfits.plot(fit.misfits[plane], dashes, color=colour, label=f"NP{plane}")
        misfits.axhline(fit.plain_misfit, color="0.4", ls=":", label="One duration")
        misfits.plot(fit.speed / 1e3, fit.misfit, "ko", ms=3.5, label="Chosen")
        misfits.set(xlabel="Rupture speed (km/s)", ylabel="Mean absolute\nresidual (s)")
        misfits.set_ylim(
            0,
            (1.05 if fit.misfits.max().max() > 2 * fit.plain_misfit else 1.5)
            * max(fit.misfits.max().max(), fit.plain_misfit),
        )
        legend_above(misfits, "center", ncols=2)
        panels += [(durations, name), (misfits, "Misfit")]
    letter(panels)
    return sheet.figure
