import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.image import imread

from events import PALU
from faultbook.plots import plot_setting, save_figure
from faultbook.source import Fault, Mechanism, Origin


def fiji(longitude):
    origin = Origin(PALU.time, -17.0, longitude, 10)
    return plot_setting(
        Fault.plane(origin, 90, 60, along_km=(-300, 300), width_km=20, cell_km=10), Mechanism(90, 60, 0)
    )


def test_a_map_across_180_degrees_has_land_and_labels_on_both_sides():
    figure = fiji(179.9)
    figure.draw_without_rendering()
    close = figure.axes[1]
    shores = [path.vertices[:, 0] for drawn in close.collections if drawn.zorder == 0 for path in drawn.get_paths()]
    assert np.ptp(close.get_xlim()) < 10
    assert -6 < np.concatenate(shores).min() < -1 and 1 < np.concatenate(shores).max() < 6
    assert [label.get_text() for label in close.get_xticklabels()] == ["178°E", "180°", "178°W"]


def test_a_saved_figure_has_one_evidence_label_300_dpi_and_embedded_fonts(tmp_path):
    before, figure = dict(mpl.rcParams), fiji(-179.9)
    save_figure(figure, tmp_path / "map", "recorded")
    png, pdf = save_figure(figure, tmp_path / "map", "synthetic")
    assert [text.get_text()[:9] for text in figure.texts] == ["SYNTHETIC"]
    assert imread(png).shape[1] == pytest.approx(300 * figure.get_figwidth(), abs=1)
    assert b"/FontFile2" in pdf.read_bytes()
    assert {key for key in before if mpl.rcParams[key] != before[key]} <= {"backend"}
