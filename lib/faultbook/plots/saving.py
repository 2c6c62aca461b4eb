"""Figures as files."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from fontTools import subset
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

from faultbook.errors import InputError
from faultbook.plots.numbers import figure_numbers, write_netcdf
from faultbook.plots.style import label_evidence, own_style

FORMATS = ("pdf", "eps", "svg", "png", "tiff", "tif", "csv", "nc")
_DPI, _MOST_PIXELS = 300, 3e8
_STEPS = 999_983  # Across a page. It is prime, so that no round position lies half-way between two.
_OPTIONS: dict[str, dict[str, Any]] = {  # With no dates, so that the same figure is the same file.
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


def save_figure(
    figure: Figure, path: str | Path, evidence: str | None = None, *, dpi: float | None = None
) -> list[Path]:
    """Write a figure at exactly its size, with its fonts embedded, or write the numbers that it shows.

    Parameters
    ----------
    figure : Figure
    path : str or Path
        Ending in .pdf, .eps, .svg, .png or .tiff, or for the numbers in .csv or .nc. Any other gets both .png and .pdf
        added. Its folder is made if need be.
    evidence : {"recorded", "synthetic", "arithmetic"}, optional
        What the figure rests on, for a label in its corner. The figure keeps that, in place of any earlier one.
    dpi : float, optional
        Of a picture, and of the shaded parts of a drawing. By default Matplotlib's ``savefig.dpi`` if set, or 300.

    Returns
    -------
    list of Path
        The file, or the PNG and the PDF.
    """
    require_dpi(dpi)
    own = mpl.rcParams["savefig.dpi"]
    paths = [Path(path)] if Path(path).suffix[1:].lower() in FORMATS else _pair(path)
    return _save(figure, paths, evidence, dpi or (_DPI if own == "figure" else own))


def save_for_run(figure: Figure, stem: Path, evidence: str) -> list[Path]:
    """The 300 dpi PNG and the PDF that every run has."""
    return _save(figure, _pair(stem), evidence, _DPI)


def require_dpi(dpi: float | None) -> None:
    if dpi is not None and not 20 <= dpi <= 2400:
        raise InputError(f"dpi must be from 20 to 2400, not {dpi:g}.")


def _pair(stem: str | Path) -> list[Path]:
    return [Path(f"{stem}.png"), Path(f"{stem}.pdf")]


def _save(figure: Figure, paths: list[Path], evidence: str | None, dpi: float) -> list[Path]:
    if evidence is not None:
        label_evidence(figure, evidence)
    if (pixels := figure.get_size_inches().prod() * dpi**2) > _MOST_PIXELS:
        raise InputError(f"At {dpi:g} dpi this figure would have {pixels / 1e6:.0f} million pixels. Lower the dpi.")
    try:
        paths[0].parent.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(prefix=".faultbook-", dir=paths[0].parent)
    except OSError as error:
        raise InputError(f"Cannot write to the folder {paths[0].parent}: {error.strerror}.") from None
    with scratch, _laid_out(figure, dpi), _lean_fonts():
        for path in paths:  # An earlier file stays whole until the new one is.
            _write(figure, fresh := Path(scratch.name, path.name), path.suffix[1:].lower(), dpi)
            fresh.replace(path)
    return paths


def _write(figure: Figure, path: Path, kind: str, dpi: float) -> None:
    if kind == "csv":
        figure_numbers(figure).to_csv(path, index=False, float_format="%.7g")
    elif kind == "nc":
        write_netcdf(figure, path)
    elif kind == "eps":
        with _flattened(figure):
            figure.savefig(path, dpi=dpi)
    elif kind in ("tiff", "tif"):  # Journals want no alpha channel.
        figure.savefig(path, dpi=dpi, format="png", transparent=False, pil_kwargs={"compress_level": 0})
        with Image.open(path) as picture:
            opaque = picture.convert("RGB")
        opaque.save(path, "TIFF", compression="tiff_lzw", dpi=(dpi, dpi))
    else:
        figure.savefig(path, dpi=dpi, **_OPTIONS[kind])


@contextmanager
def _laid_out(figure: Figure, dpi: float) -> Iterator[None]:
    """Laid out once, and never cropped. Left on, the engine would do it for each file, and draw each twice."""
    engine, before = figure.get_layout_engine(), figure.dpi
    fixed: dict[Any, Any] = {"savefig.bbox": "standard", "figure.autolayout": False, "svg.hashsalt": "faultbook"}
    with own_style(figure), mpl.rc_context(fixed | {"figure.constrained_layout.use": False}):
        try:
            if engine:
                figure.set_dpi(dpi)
                engine.execute(figure)
                figure.set_layout_engine(None)
                _round_positions(figure)
            yield
        finally:
            figure.set_dpi(before)
            figure.set_layout_engine(engine or "none")


def _round_positions(figure: Figure) -> None:
    """The layout's solver varies in its last digit, which would make the same figure a different file."""
    for axes in figure.axes:
        laid_out, corners = axes.get_in_layout(), axes.get_position(original=True).get_points()
        axes.set_position(Bbox((corners * _STEPS).round() / _STEPS))
        axes.set_in_layout(laid_out)


@contextmanager
def _lean_fonts() -> Iterator[None]:
    """Embed fonts without their tables for shaping text, which is done by then. They take most of the time."""
    dropped = getattr(subset.Options, "_drop_tables_default", [])  # Matplotlib gives no way to pass options.
    before = dropped[:]
    dropped += ["GSUB", "GPOS", "GDEF", "MATH", "kern"]
    try:
        yield
    finally:
        dropped[:] = before


@contextmanager
def _flattened(figure: Figure) -> Iterator[None]:
    """PostScript has no transparency. So each panel, up to its last layer that needs any, is made one picture.

    Text and the axes stay outside it.
    """
    with ExitStack() as undo:
        log = logging.getLogger("matplotlib.backends.backend_ps")  # It would warn of the boxes behind labels.
        undo.callback(log.setLevel, log.level)
        log.setLevel(logging.ERROR)
        for axes in figure.axes:
            parts = axes.get_children()
            above: list[Any] = [each for each in parts if isinstance(each, Text | Legend)]
            above += [axes.xaxis, axes.yaxis, *axes.spines.values(), *axes.child_axes]
            if levels := [each.zorder for each in parts if each not in above and _needs_blending(each)]:
                undo.callback(axes.set_rasterization_zorder, axes.get_rasterization_zorder())
                axes.set_rasterization_zorder(top := max(levels) + 1e-3)
                for each in above:
                    undo.callback(each.set_zorder, each.zorder)
                    each.set_zorder(max(each.zorder, top))
        yield


def _needs_blending(artist: Any) -> bool:
    alpha = artist.get_alpha()
    partly = alpha is not None and not (isinstance(alpha, int | float) and alpha == 1)
    return artist.get_visible() and (partly or artist.get_rasterized() or isinstance(artist, AxesImage))
