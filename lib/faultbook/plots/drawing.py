"""What makes a function a plot function: it is styled, known by name, and records its call on its figure."""

import functools
import inspect
import pkgutil
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any, NamedTuple, ParamSpec

from matplotlib.figure import Figure

from faultbook.errors import InputError
from faultbook.plots.fitting import fit_text
from faultbook.plots.sheet import Panels, given_axes
from faultbook.plots.style import Page, narrow, style_of, styled

_P = ParamSpec("_P")
_FUNCTIONS: dict[str, Callable[..., Figure]] = {}
_AXES: ContextVar[Panels] = ContextVar("axes", default=None)
_AX = """{0}ax : Axes, or a sequence or mapping of Axes, optional
{0}    Draw in your own axes: the first panel in one, the panels in turn in a sequence, or by letter in a mapping.
"""


class PlotCall(NamedTuple):
    """How a figure was made. `lean` has the functions that cut its arguments down to what it needs."""

    function: str
    arguments: dict[str, Any]
    lean: Mapping[str, Callable[[Any], Any]]
    samples: bool
    outline: list[Any]


def drawing(
    samples: bool = False, **lean: Callable[[Any], Any]
) -> Callable[[Callable[_P, Figure]], Callable[_P, Figure]]:
    """The decorator of a plot function. See `faultbook.plots.style` for what it expects of one.

    `samples` says that it needs the samples of its channels. Each other keyword names an argument, and gives the
    function that reduces it for storing.
    """

    def decorate(function: Callable[_P, Figure]) -> Callable[_P, Figure]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def draw(*args: _P.args, **kwargs: _P.kwargs) -> Figure:
            arguments = signature.bind(*args, **kwargs).arguments
            ax = _AXES.get() if (own := arguments.pop("ax", None)) is None else own
            if given := list(given_axes(ax).values()):
                with style_of(given), drawing_in(None):
                    figure = function(*args, **{**kwargs, "ax": ax})  # type: ignore[arg-type]
                    fit_text(each for axes in given for each in (axes, *axes.child_axes[: not axes.axison]))
                    return figure
            with styled():
                fit_text((figure := function(*args, **kwargs)).axes)
                if narrow() and (engine := figure.get_layout_engine()):
                    engine.execute(figure)  # One layout alone leaves crowded panels of a fixed shape too near the edge.
            if isinstance(figure, Page):
                figure.call = PlotCall(function.__name__, arguments, lean, samples, outline(figure))
            return figure

        if "ax" in signature.parameters and draw.__doc__ and not re.search(r"(?m)^ *ax :", draw.__doc__):
            draw.__doc__ = re.sub(r"\n( *)Returns\n", lambda end: _AX.format(end[1]) + end[0], draw.__doc__, count=1)
        _FUNCTIONS[function.__name__] = draw
        return draw

    return decorate


@contextmanager
def drawing_in(ax: Panels) -> Iterator[None]:
    """Give `ax` to a plot function that is called through another, as those of a result are."""
    token = _AXES.set(ax)
    try:
        yield
    finally:
        _AXES.reset(token)


def outline(figure: Figure) -> list[Any]:
    """Enough of a figure to tell whether something was added to it, or its words changed."""
    own = [text.get_text() for text in figure.texts if text.get_gid() != "evidence"]
    titles = [[axes.get_title(side) for side in ("left", "center")] for axes in figure.axes]
    return [own, titles, [(len(axes.get_children()), axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes]]


def plot_function(name: str) -> Callable[..., Figure]:
    """One of this package's plot functions. No name gives anything else."""
    if name not in _FUNCTIONS:
        for module in pkgutil.iter_modules(import_module("faultbook.plots").__path__, "faultbook.plots."):
            import_module(module.name)
    if name not in _FUNCTIONS:
        raise InputError(f"This faultbook has no plot function {name}. Upgrade it.")
    return _FUNCTIONS[name]
