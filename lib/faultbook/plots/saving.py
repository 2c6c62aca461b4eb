"""Figures as files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure

from faultbook.plots.style import label_evidence, own_style


@contextmanager
def _laid_out(figure: Figure, dpi: float) -> Iterator[None]:
    """Laid out once. Left on, the engine would do it for each file, and draw each twice."""
    engine, before = figure.get_layout_engine(), figure.dpi
    with own_style(figure):
        try:
            if engine:
                figure.set_dpi(dpi)
                engine.execute(figure)
                figure.set_layout_engine(None)
            yield
        finally:
            figure.set_dpi(before)
            figure.set_layout_engine(engine)


def save_figure(figure: Figure, path: str | Path, evidence: str) -> list[Path]:
    """Label a figure's corner with its evidence, and write it as a 300 dpi PNG and a PDF.

    Parameters
    ----------
    figure : Figure
        It keeps the label, which replaces any earlier one.
    path : str or Path
        With no suffix. Its folder is made if need be.
    evidence : {"recorded", "synthetic", "arithmetic"}
        What the figure rests on.

    Returns
    -------
    list of Path
        The PNG and the PDF.
    """
    label_evidence(figure, evidence)
    png, pdf = Path(f"{path}.png"), Path(f"{path}.pdf")
    png.parent.mkdir(parents=True, exist_ok=True)
    with _laid_out(figure, 300):
        figure.savefig(png, dpi=300)
        figure.savefig(pdf, dpi=300, metadata={"CreationDate": None})
    return [png, pdf]
