"""Figures at a journal's size, in its formats, in the author's own axes, and as numbers."""

import inspect
import re
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from PIL import Image
from scipy.io import netcdf_file

from faultbook import InputError, plots
from faultbook.plots.drawing import plot_function
from faultbook.source import Origin, Rupture, segmented
from legible import faults, words
from slips import rough_rupture

RUPTURE = rough_rupture()
KEYS = ("latitude", "longitude", "top_km", "strike", "dip", "rake", "length_km", "width_km")


def slip(**options):
    return plots.plot_slip({"Slip": RUPTURE}, **options)


def meshes(axes):
    return [each for each in axes.collections if isinstance(each, QuadMesh)]


def series(figure, name):
    return plots.figure_numbers(figure).query("series == @name")


def test_every_plot_function_can_be_redrawn_takes_axes_and_has_no_fixed_size_of_type():
    for name in (name for name in plots.__all__ if name.startswith("plot_")):
        assert plot_function(name) is getattr(plots, name) and "ax" in inspect.signature(plot_function(name)).parameters
    fixed = r"(text|annotate|legend|clabel|set_title|write)\(.*\b(font)?size=\d"
    assert not [path.name for path in Path(plots.__file__).parent.glob("*.py") if re.search(fixed, path.read_text())]
    with pytest.raises(InputError, match="no plot function save_figure"):
        plot_function("save_figure")


@pytest.mark.parametrize(("width", "mm", "size"), [("nature", 89, 7), ("AGU-2", 190, 9), ("120mm", 120, 8)])
def test_text_keeps_its_size_and_stays_legible_at_any_width(width, mm, size):
    with plots.figure_style(width, font_size=size):
        figure = slip()
    assert 25.4 * figure.get_figwidth() == pytest.approx(mm) and not faults(figure)
    assert {round(points / size, 2) for _, points, _ in words(figure)} == {1, 0.83}


def test_the_check_of_legibility_sees_overlaps_and_cuts():
    figure = Figure(figsize=(1, 1))
    for x, text in ((0.1, "one"), (0.2, "two"), (0.9, "three")):
        figure.text(x, 0.5, text)
    assert faults(figure) == ["'three' is cut off", "'one' touches 'two'"]


def test_the_users_settings_win_and_are_left_alone(tmp_path):
    own = {"font.size": 11, "font.family": "DejaVu Serif", "image.cmap": "cividis", "axes.linewidth": 2}
    with mpl.rc_context(own | {"savefig.dpi": 50, "savefig.bbox": "tight"}):
        before, figure = dict(mpl.rcParams), slip()
        (path,) = plots.save_figure(figure, tmp_path / "slip.png")
        assert {key for key in before if mpl.rcParams[key] != before[key]} <= {"backend"}
    plane = figure.axes[0]
    assert plane.get_xticklabels()[0].get_size() == 11 and plane.xaxis.label.get_fontname() == "DejaVu Serif"
    assert meshes(plane)[0].cmap.name == "cividis" and plane.spines["left"].get_linewidth() == 2
    assert Image.open(path).width == 50 * 7.1


def test_the_suffix_gives_the_format_and_a_colour_map_may_be_crameris(tmp_path):
    with plots.figure_style(84, cmap="batlow"):
        figure = slip()
    assert meshes(figure.axes[0])[0].cmap.name.endswith("batlow")
    for suffix in ("svg", "tiff"):
        assert plots.save_figure(figure, tmp_path / f"a.{suffix}", dpi=100) == [tmp_path / f"a.{suffix}"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.svg", "a.tiff"]
    assert float(re.search(r'width="([\d.]+)pt"', (tmp_path / "a.svg").read_text())[1]) == pytest.approx(84 / 25.4 * 72)
    with Image.open(tmp_path / "a.tiff") as picture:
        assert (picture.format, picture.mode, picture.width, picture.info["dpi"]) == ("TIFF", "RGB", 330, (100, 100))


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"width": "natur"}, "Did you mean 'nature'"),
        ({"width": 3.5}, "from 40 to 1200 mm"),
        ({"width": "nan"}, "from 40 to 1200 mm"),
        ({"font_size": 0}, "font size"),
        ({"font": "DejaVu Sons"}, "not installed.*DejaVu Sans"),
        ({"cmap": "rainbows"}, "Unknown colour map"),
    ],
)
def test_a_bad_choice_is_named(choice, message):
    with pytest.raises(InputError, match=message), plots.figure_style(**choice):
        pass


def test_panels_go_into_the_callers_axes_in_their_type():
    figure = Figure()
    first, second, third = figure.subplots(3)
    assert slip(ax=first) is figure is slip(ax={"b": second}) is plots.plot_slip_map(RUPTURE, ax=[third])
    assert meshes(first) and first.get_title("left").startswith("Slip") and first.get_ylabel() == "Depth (km)"
    assert second.get_xlabel() == "Time after the origin (s)" and not meshes(second)
    assert meshes(third.child_axes[0]) and figure.axes == [first, second, third] and words(figure)
    assert {first.child_axes[0].yaxis.label.get_size(), first.xaxis.label.get_size()} == {10}
    for wrong, message in (({"c": first}, "this figure has 2"), (figure, "must be Matplotlib axes")):
        with pytest.raises(InputError, match=message):
            slip(ax=wrong)


def test_the_numbers_are_those_of_the_model(tmp_path):
    figure, fault = slip(), RUPTURE.fault
    plots.save_figure(figure, tmp_path / "a.csv", "synthetic"), plots.save_figure(figure, tmp_path / "a.nc")
    table = pd.read_csv(tmp_path / "a.csv")
    grid, rate = table[table["series"] == "Slip"], table[table["series"] == "Moment rate"]
    expected = np.c_[fault.along / 1e3, fault.depth / 1e3, RUPTURE.slip]
    np.testing.assert_allclose(grid[["x", "y", "value"]], expected, rtol=1e-6, atol=1e-6)
    assert [*grid.iloc[0][["panel", "y_name", "value_name", "evidence"]]] == [
        "a",
        "Depth (km)",
        "Slip (m)",
        "synthetic",
    ]
    power = float(re.search(r"10\^(\d+) N m/s", rate["y_name"].iloc[0])[1])
    np.testing.assert_allclose(rate["y"] * 10**power, RUPTURE.moment_rate, rtol=1e-6)
    with netcdf_file(tmp_path / "a.nc", mmap=False) as file:
        assert file.variables["a_slip_value"].dimensions == ("a_slip_y", "a_slip_x")
        np.testing.assert_allclose(file.variables["a_slip_value"][:].ravel(), RUPTURE.slip)


def test_unresolved_slip_is_hatched_and_the_rate_has_its_band():
    slips, doubtful = np.tile(RUPTURE.slip, (2, 1)), RUPTURE.slip.argmax()
    slips[:, doubtful] *= (0.5, 1.5)
    rates = np.linspace(0, 2, 21)[:, None] * RUPTURE.moment_rate
    figure = slip(slip_samples=slips, rate_samples=rates)
    corners = series(figure, "Unresolved")
    assert {*corners["part"]} == {0} and corners["x"][:4].mean() == pytest.approx(RUPTURE.fault.along[doubtful] / 1e3)
    assert series(figure, "Ensemble, 5 to 95 %")["y"].max() == pytest.approx(
        1.9 * series(figure, "Moment rate")["y"].max()
    )
    assert series(slip(slip_samples=1.01 * slips[[0, 0]]), "Unresolved").empty
    with pytest.raises(InputError, match="slip_samples needs"):
        slip(slip_samples=slips.T)


@pytest.fixture(scope="module")
def bent():
    """Final slip on a vertical segment and, south of it across 180 degrees, a shallow one."""
    origin = Origin(RUPTURE.fault.origin.time, -17.0, 179.95, 8)
    rows = [(-17.0, 179.95, 0, 0, 90, 0, 40, 15), (-17.35, 179.98, 0, 350, 40, 90, 40, 20)]
    fault = segmented(origin, [dict(zip(KEYS, row, strict=True)) for row in rows], 5)
    return Rupture.final(fault, np.full(fault.size, 3e10), np.c_[1 + np.arange(fault.size) / 10, np.zeros(fault.size)])


def test_segments_lie_end_to_end_along_strike_and_static_slip_has_no_history(bent):
    (plane,) = plots.plot_slip({"Slip": bent}).axes
    assert [mesh.get_coordinates()[0, [0, -1], 0].tolist() for mesh in meshes(plane)] == [[0, 40], [40, 80]]
    assert [text.get_text() for text in plane.texts] == ["2: 350°", "1: 0°"]
    np.testing.assert_allclose(plane.lines[0].get_xydata(), [[60, 8]], atol=1e-3)
    with pytest.raises(InputError, match="no history"):
        plots.plot_snapshots(bent)


def test_the_map_puts_slip_aftershocks_and_stations_in_their_places(bent):
    shocks, (steep, shallow) = pd.DataFrame({"latitude": [-17.2], "longitude": [-179.9]}), bent.segments
    with plots.figure_style(89, font_size=7):
        figure = plots.plot_slip_map(bent, shocks=shocks, sites={"NEAR": (-17.1, 179.7), "FAR": (0, 170)})
    latitude, longitude, _ = shallow.fault.centres
    drawn = series(figure, "Slip")
    np.testing.assert_allclose(
        np.c_[drawn["x"] % 360, drawn[["y", "value"]]], np.c_[longitude % 360, latitude, shallow.slip], atol=1e-3
    )
    trace = series(figure, "Largest slip down dip").groupby("part")["value"].first()
    np.testing.assert_allclose(trace, steep.slip.reshape(steep.fault.shape).max(axis=0))
    np.testing.assert_allclose(series(figure, "Aftershocks")[["x", "y"]], [[-179.9, -17.2]])
    np.testing.assert_allclose(series(figure, "Station")[["x", "y"]], [[179.7, -17.1]])
    assert figure.artists and not faults(figure)
    with pytest.raises(InputError, match="need columns latitude"):
        plots.plot_slip_map(bent, shocks=shocks.add_prefix("_"))


def test_the_corner_plot_has_each_pair_and_is_legible_in_one_column():
    rng, names = (
        np.random.default_rng(0),
        ["mw", "length_km", "width_km", "stress_drop_mpa", "rupture_speed_km_s", "duration_s"],
    )
    samples = pd.DataFrame(
        rng.lognormal(0, (0.003, 0.3, 0.3, 1, 0.1, 0.1), (50, 6)) * (6, 12, 9, 3, 3, 5), columns=names
    )
    with plots.figure_style(89, font_size=7):
        figure = plots.plot_posterior(samples.assign(plane=1))
    assert len(figure.axes) == 21 and not faults(figure)
    np.testing.assert_array_equal(figure.axes[7].lines[0].get_xydata(), samples[["length_km", "stress_drop_mpa"]])
