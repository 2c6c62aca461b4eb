"""`redraw`: the figures of a stored run, at a journal's size and in its format."""

import re
import warnings
from pathlib import Path

from matplotlib.colors import Colormap

from faultbook.api.loading import StoredRun, load, run_folder
from faultbook.api.plot_calls import stored_calls
from faultbook.api.result import Result
from faultbook.errors import InputError, unknown
from faultbook.plots import figure_style, save_figure
from faultbook.plots.saving import FORMATS, require_dpi
from faultbook.remarks import InputWarning


def redraw(
    run: str | Path | Result,
    *figures: str,
    width: float | str | None = None,
    font: str | None = None,
    font_size: float | None = None,
    cmap: str | Colormap | None = None,
    format: str = "pdf",
    dpi: float | None = None,
    out: str | Path = "redrawn",
) -> list[Path]:
    """Draw a run's figures again from what it stored. Nothing is inverted, and the records need not be at hand.

    Parameters
    ----------
    run : str, Path or Result
        The folder of a study's or a method's run, such as ``runs/palu``, or a result.
    *figures : str
        Their names. By default all, with a warning for any that the run holds only as a picture.
    width, font, font_size, cmap : optional
        As for `plots.figure_style`.
    format : {"pdf", "eps", "svg", "png", "tiff", "csv", "nc"}, default "pdf"
        The last two are the numbers that the figure shows, as a table or as NetCDF.
    dpi : float, optional
        Of a picture, and of the shaded parts of a drawing. By default Matplotlib's ``savefig.dpi`` if set, or 300.
    out : str or Path, default "redrawn"
        The folder, which is made if need be.

    Returns
    -------
    list of Path
        ``out/<figure>.<format>`` for each.

    Examples
    --------
    ::

        faultbook.redraw("runs/palu", "figure3-slip", width=89, font="Arial", font_size=7, format="eps")
    """
    if (suffix := str(format).lower().lstrip(".")) not in FORMATS:
        raise unknown("format", format, FORMATS)
    require_dpi(dpi)
    paths = []
    with figure_style(width, font, font_size, cmap):
        for name, source in _chosen(sources_of(run), figures).items():
            path = Path(out).expanduser() / re.sub(r"[/\\:]", "-", f"{name}.{suffix}")
            paths += save_figure(source.plot(name), path, dpi=dpi)
    return paths


def sources_of(run: str | Path | Result) -> dict[str, Result]:
    """The result that draws each figure. A method's notebook may have added figures to those of its result."""
    result = run if isinstance(run, Result) else load(run)
    sources = dict.fromkeys(result.figures, result)
    if not isinstance(run, Result) and not isinstance(result, StoredRun) and stored_calls(run_folder(run)):
        added = StoredRun.of(run_folder(run))
        sources |= {name: added for name in added.figures if name in added.redrawable or name not in sources}
    return sources


def _chosen(sources: dict[str, Result], names: tuple[str, ...]) -> dict[str, Result]:
    """The figures that can be redrawn. One that cannot is an error if it was named, or else a warning."""
    if not sources:
        raise InputError("This run has no figures.")
    for name in names:
        if name not in sources:
            raise unknown("figure", name, sources)
    chosen = {name: sources[name] for name in names or sources}
    runs = {name: source for name, source in chosen.items() if isinstance(source, StoredRun)}
    pictures = [name for name, source in runs.items() if name not in source.redrawable]
    if pictures and (names or len(pictures) == len(chosen)):
        raise InputError(f"{pictures[0]}: {runs[pictures[0]].lacks[pictures[0]]}")
    for name, source in runs.items():
        if name in source.lacks:
            warnings.warn(f"{name}: {source.lacks[name]}", InputWarning, stacklevel=3)
    return {name: source for name, source in chosen.items() if name not in pictures}
