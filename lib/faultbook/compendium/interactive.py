"""What a reader at the keyboard gets: sliders. A batch run, and a saved notebook, have a still picture."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from html import escape
from typing import Any

import numpy as np
from IPython.display import HTML, Image, display
from matplotlib.figure import Figure

from faultbook import methods, plots, source
from faultbook.plots.style import as_png, label_evidence, styled
from faultbook.progress import attended

# JupyterLab puts an error in place of a slider whose kernel has gone. The caption that follows the slider hides it.
_CAPTION = (
    "<style>.jp-OutputArea-child:has(+ * .faultbook-view) > .jupyter-widgets:not(:has(*)) {{display:none}}</style>"
    '<small class="faultbook-view">{}</small>'
)


def explore(
    label: str, choices: Mapping[str, Any], draw: Callable[[Any], Figure], evidence: str, start: int = 0
) -> None:
    """A slider over named choices, and the figure that `draw` makes of the chosen one.

    The figure is an ordinary output, so a saved notebook keeps it. A batch run shows it with no slider.

    Parameters
    ----------
    label : str
        Beside the slider.
    choices : mapping
        What `draw` is given, by the name that the slider shows.
    draw : callable
        Makes a Matplotlib figure.
    evidence : str
        The label in the figure's corner.
    start : int, default 0
        The position at which the slider begins.
    """
    if not choices:
        return
    names, slider = list(choices), _slider(label, list(choices), start)

    @cache
    @styled()
    def picture(name: str) -> Image:
        label_evidence(figure := draw(choices[name]), evidence)
        return Image(as_png(figure, dpi=130 if slider else 100), width=760, alt=f"{label}: {name}")

    def view(name: str) -> tuple[HTML, Any]:
        words = f"{label}: {name}. This is one of {len(names)} views, which a slider steps through in JupyterLab."
        try:
            shown: Any = picture(name)
        except Exception as error:  # An error in a callback would otherwise go only to JupyterLab's log.
            shown = HTML(escape(f"This view failed: {error!r}"))
        return HTML(_CAPTION.format(escape(words)) if slider else f"<small>{escape(words)}</small>"), shown

    def move(change: Any) -> None:
        for output, part in zip(outputs, view(change["new"]), strict=True):
            output.update(part)

    first = view(names[start])
    if slider:
        display(slider._repr_mimebundle_() | {"text/plain": ""}, raw=True)
        slider.observe(move, "value")
    outputs = [display(part, display_id=True) for part in first]


def _slider(label: str, names: Sequence[str], start: int) -> Any:
    """None if there is nobody to move it."""
    if not attended():
        return None
    try:
        from ipywidgets import SelectionSlider
    except ImportError:
        print("A slider needs the package ipywidgets.")
        return None
    layout = {"width": "760px", "max_width": "100%"}
    return SelectionSlider(options=names, index=start, description=label, layout=layout, continuous_update=False)


def explore_beams(image: methods.Image, evidence: str) -> None:
    """Step through a back-projection in time.

    Parameters
    ----------
    image : Image
    evidence : str
        The label in the figure's corner.
    """
    times = {f"{time:.1f} s": time for time in np.sort(image.time[image.time >= 0])}
    explore("Time", times, lambda time: plots.plot_beam_at(image, time), evidence)


def explore_rupture(rupture: source.Rupture, evidence: str) -> None:
    """Step through a rupture in time.

    Parameters
    ----------
    rupture : Rupture
    evidence : str
        The label in the figure's corner.
    """
    times = {f"{time:.3g} s": float(f"{time:.3g}") for time in np.linspace(0, rupture.duration(0.99), 41)[1:]}
    explore("Time", times, lambda time: plots.plot_rupture_at(rupture, time), evidence, len(times) // 3)


def explore_smoothing(solutions: Iterable[methods.SlipSolution], evidence: str) -> None:
    """Step through solutions from the roughest to the smoothest.

    Parameters
    ----------
    solutions : iterable of SlipSolution
    evidence : str
        The label in the figure's corner.
    """

    def draw(each: methods.SlipSolution) -> Figure:
        return plots.plot_slip({f"{each.variance_reduction:.1%} of the variance explained": each.rupture})

    by_weight = {f"{each.smoothing:.2g}": each for each in sorted(solutions, key=lambda each: each.smoothing)}
    explore("Smoothing", by_weight, draw, evidence, len(by_weight) // 2)


def explore_fits(fits: Sequence[methods.Fit], evidence: str) -> None:
    """Step through the channels, by phase and azimuth.

    Parameters
    ----------
    fits : sequence of Fit
    evidence : str
        The label in the figure's corner.
    """
    order = sorted(fits, key=lambda fit: (fit.channel.phase, fit.channel.azimuth))
    explore("Channel", {f"{n}. {fit.channel.id}": fit for n, fit in enumerate(order, 1)}, plots.plot_fit, evidence)
