"""Wavenumber integration against other programs, closed forms, and itself."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from events import CRUST, PALU, place
from faultbook import InputError
from faultbook.earth import LayeredModel, layered_model
from faultbook.earth.geodesy import METRES_PER_DEGREE, distance_azimuth
from faultbook.greens import Regional
from faultbook.records.processing import Band, direction_of
from faultbook.source import PointSources, moment_tensor

ORACLE = np.load(Path(__file__).parent / "oracles/regional.npz")
VP, VS, DENSITY = 6e3, 3.3e3, 2.7e3
HALF_SPACE = LayeredModel(*np.array([[0.0], [VP], [VS], [DENSITY], [1e7], [1e7]]))
TENSOR = ORACLE["moment_tensor_ned_nm"]


def receivers(distance, azimuth):
    here = place(PALU, distance / METRES_PER_DEGREE, azimuth)
    back = float(distance_azimuth(*here, PALU.latitude, PALU.longitude)[1])
    site = {"latitude": here[0], "longitude": here[1], "phase": "regional"}
    return [SimpleNamespace(**site, direction=direction_of(letter, back)) for letter in "ZRT"]


def points(depths, tensor=TENSOR):
    depths = np.atleast_1d(depths).astype(float)
    return PointSources(
        0 * depths + PALU.latitude, 0 * depths + PALU.longitude, depths, np.tile(tensor, (depths.size, 1, 1, 1))
    )


def velocity(greens, sources, three, times, sigma):
    """For a Gaussian moment rate, with axes point, component and time."""
    series = [greens.velocity(sources, receiver) for receiver in three]
    own = series[0][0]
    pulse = np.exp(-0.5 * ((times - own[:, None]) / sigma) ** 2) * (own[1] - own[0]) / (sigma * np.sqrt(2 * np.pi))
    return np.hstack([values for _, values in series]) @ pulse


def difference(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def oracle_differences(name):
    model = LayeredModel(*ORACLE["model"].T)
    model = replace(model, qp=model.qp * 1e6, qs=model.qs * 1e6) if name.startswith("elastic") else model
    sites = [receivers(distance, 50) for distance in ORACLE["distance_m"]]
    greens, times = Regional(model, 240, 0.5, [three[0] for three in sites]), ORACLE["time_s"]
    return [
        difference(velocity(greens, points(12e3), three, times, 1.5)[0] * wanted.any(axis=0), wanted)
        for three, wanted in zip(sites, ORACLE[name], strict=True)
    ]


@pytest.mark.parametrize(("name", "limit"), [("elastic_pyprop8", 0.02), ("anelastic_pygrt", 0.03)])
def test_seismograms_match_other_programs_at_every_distance(name, limit):
    assert max(oracle_differences(name)) < limit


def offset(tensor, distance, azimuth, depth):
    times = np.arange(-10, 150, 0.25)
    three = receivers(distance, azimuth)
    return 0.25 * velocity(Regional(HALF_SPACE, 170, 0.5), points(depth, tensor), three, times, 1.5)[0].sum(axis=1)


@pytest.mark.parametrize(("distance", "depth"), [(1e3, 4e3), (10e3, 8e3), (6e3, 300.0)])
def test_an_explosion_leaves_mogis_offset(distance, depth):
    volume, poisson = 1e17 / (DENSITY * VP**2), (VP**2 - 2 * VS**2) / (2 * VP**2 - 2 * VS**2)
    wanted = (1 - poisson) * volume / np.pi * np.array([depth, distance, 0]) / np.hypot(distance, depth) ** 3
    assert difference(offset(1e17 * np.eye(3), distance, 70, depth), wanted) < 0.01


@pytest.mark.parametrize("seed", range(4))
def test_a_double_couple_leaves_okadas_offset(seed):
    dip, rake, azimuth, distance, d = np.random.default_rng(seed).uniform(
        [20, -180, 0, 1e3, 2e3], [90, 180, 360, 12e3, 9e3]
    )
    # Okada (1985), equations 8, 9 and 11, with x along a northward strike and y to the west.
    x, y = distance * np.cos(np.radians(azimuth)), -distance * np.sin(np.radians(azimuth))
    sin, cos, r, m = np.sin(np.radians(dip)), np.cos(np.radians(dip)), np.hypot(distance, d), VS**2 / (VP**2 - VS**2)
    p, q = y * cos + d * sin, y * sin - d * cos
    i1, i2 = (m * a * (1 / (r * (r + d) ** 2) - b**2 * (3 * r + d) / (r * (r + d)) ** 3) for a, b in ((y, x), (x, y)))
    i3, i4 = m * x / r**3 - i2, -m * x * y * (2 * r + d) / (r**3 * (r + d) ** 2)
    i5 = m * (1 / (r * (r + d)) - x**2 * (2 * r + d) / (r**3 * (r + d) ** 2))
    along = 3 * x * q / r**5 * np.array([x, y, d]) + sin * np.array([i1, i2, i4])
    up_dip = 3 * p * q / r**5 * np.array([x, y, d]) - sin * cos * np.array([i3, i1, i5])
    ux, uy, uz = -(np.cos(np.radians(rake)) * along + np.sin(np.radians(rake)) * up_dip) / (2 * np.pi)
    wanted = 1e17 / (DENSITY * VS**2) * np.array([uz, (ux * x + uy * y) / distance, (ux * y - uy * x) / distance])
    assert difference(offset(1e17 * moment_tensor(0, dip, rake), distance, azimuth, d), wanted) < 0.01


def test_cutting_layers_changes_nothing_at_high_frequency_under_thick_layers_or_on_the_cut():
    whole = layered_model(CRUST | {"thickness_km": [4, 300, 0]})
    cut = LayeredModel(*np.array([*vars(whole).values()])[:, [0, 0, 1, 1, 1, 2]])
    cut = replace(cut, thickness=np.array([0.2e3, 3.8e3, 6e3, 1, 294e3 - 1, 0]))
    times, sources = np.arange(0, 14, 0.02), points([200, 10e3])
    a, b = (velocity(Regional(m, 15, 8), sources, receivers(25e3, 20), times, 0.1) for m in (whole, cut))
    assert max(map(difference, a, b)) < 1e-3


def test_a_source_on_an_interface_is_in_the_layer_below():
    greens = Regional(layered_model(CRUST), 60, 0.5)
    above, on, below = velocity(greens, points([3999, 4000, 4001]), receivers(60e3, 20), np.arange(0, 50, 0.5), 1.5)
    assert difference(on, below) < 1e-3 and difference(on, above) > 0.05


@pytest.mark.parametrize("distance", [1e3, 700e3])
def test_one_pass_for_many_sources_and_stations_gives_what_each_gives_alone(distance):
    model, three, times = layered_model(CRUST), receivers(distance, 200), np.arange(0, 280.0)
    shared = Regional(model, 300, 0.2, [*three, *receivers(3e3, 10), *receivers(400e3, 10)])
    together = velocity(shared, points([500, 9e3, 40e3]), three, times, 4)
    for found, depth in zip(together, (500, 9e3, 40e3), strict=True):
        assert difference(found, velocity(Regional(model, 320, 0.25), points(depth), three, times, 4)[0]) < 0.005


def test_spectra_are_those_of_the_displacement():
    greens, band, (vertical, *_) = (
        Regional(layered_model(CRUST), 200, 0.2),
        Band(0.02, 0.1, 1, True),
        receivers(90e3, 5),
    )
    frequency = np.fft.rfftfreq(256, 2.5)
    own, series = greens.velocity(points(8e3), vertical)
    direct = series[0, 0] @ np.exp(-2j * np.pi * np.outer(own, frequency)) * (own[1] - own[0])
    found = greens.spectra(points(8e3), vertical, frequency[1], frequency.size)[0, 0]
    assert difference(found * band(frequency), direct * replace(band, derivative=0)(frequency)) < 1e-4


def test_a_sea_is_left_out():
    wet = {name: [first, *CRUST[name]] for name, first in zip(CRUST, (2, 1.5, 0, 1), strict=True)}
    a, b = (
        Regional(layered_model(model), 60, 0.2).velocity(points(depth), receivers(50e3, 0)[0])[1]
        for model, depth in ((wet, 10e3), (CRUST, 8e3))
    )
    np.testing.assert_array_equal(a, b)


@pytest.mark.parametrize(
    ("duration", "highest", "depth", "distance", "message"),
    [
        (60, 0.2, 0, 50e3, "at or above the surface"),
        (60, 0.2, 5e3, 2e6, "hold from 0.3 to 1000 km"),
        (60, 0.05, 5e3, 50e3, "reach 0.05 Hz"),
        (3000, 20, 5e3, 50e3, "would take hours"),
        (-1, 0.2, 5e3, 50e3, "duration_s must be"),
    ],
)
def test_what_cannot_be_computed_is_refused(duration, highest, depth, distance, message):
    with pytest.raises(InputError, match=message):
        Regional(HALF_SPACE, duration, highest).spectra(points(depth), receivers(distance, 0)[0], 0.01, 11)


@pytest.mark.parametrize(("nearest", "depth"), [(0.0, 600.0), (2e3, 9e3), (80e3, 600.0)])
def test_distances_that_are_interpolated_give_what_each_gives_alone(nearest, depth):
    north = np.linspace(0, -12e3, 150)
    line = replace(points(np.full(north.size, depth)), latitude=PALU.from_local(north, 0)[0])
    greens, three = Regional(layered_model(CRUST), 60, 0.5), receivers(nearest + 10, 0)
    some, times = [0, 3, 70, 149], np.arange(0, 55, 0.5)
    together = velocity(greens, line, three, times, 0.8)[some]
    alone = velocity(greens, PointSources(*(values[some] for values in vars(line).values())), three, times, 0.8)
    assert 0 < max(map(difference, together, alone)) < 3e-4
