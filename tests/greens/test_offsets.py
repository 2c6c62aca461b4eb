"""Static Green's functions in layers, against Okada's half-space, a closed form, and regional seismograms."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from faultbook.earth import layered_model
from faultbook.greens import Regional, static_field, static_greens
from faultbook.source import Fault, Origin, Rupture

ORIGIN = Origin.of({"time": "2020-01-01T00:00:00", "latitude": 0, "longitude": 180, "depth_km": 6})


def layers(*rows):
    names = "thickness_km", "vp_km_s", "vs_km_s", "density_g_cm3", "qp", "qs"
    return layered_model([dict(zip(names, (*row, 1e6, 1e6), strict=True)) for row in rows])


ROCK = (6.0, 3.2, 2.7)
CRUST = layers((2, 3.6, 1.9, 2.2), (9, *ROCK), (0, 7.8, 4.4, 3.3))


def motion(fault, model, north, east, slip):
    """In north, east and down."""
    looks = [(0, 1, 0), (1, 0, 0), (0, 0, -1)]
    each = [static_greens(fault, model, *ORIGIN.from_local(north, east), look) for look in looks]
    return np.einsum("cpnm,nm->pc", each, slip)


@pytest.mark.parametrize("model", [layers((0, *ROCK)), layers((1, *ROCK), (4.5, *ROCK), (0, *ROCK))])
@pytest.mark.parametrize("dip", [25, 90])
def test_like_layers_are_okadas_half_space_from_the_trace_to_far_away(model, dip):
    rng = np.random.default_rng(0)
    fault = Fault.plane(ORIGIN, 40, dip, along_km=(-6, 10), width_km=16, cell_km=2, top_km=0)
    place, slip = np.geomspace(300, 4e5, 60) * np.exp(7j * rng.random(60)), rng.random((fault.size, 2))
    poisson = (ROCK[0] ** 2 - 2 * ROCK[1] ** 2) / (ROCK[0] ** 2 - ROCK[1] ** 2) / 2
    rupture = Rupture.final(fault, fault.rigidity(model), slip)
    exact = static_field(rupture, place.real, place.imag, 0, poisson=poisson).displacement
    off = np.linalg.norm(motion(fault, model, place.real, place.imag, slip) - exact, axis=1)
    assert np.all(off < 0.006 * np.linalg.norm(exact, axis=1))


def test_a_long_strike_slip_fault_in_a_soft_layer_gives_rybickis_images():
    model, depth, layer = layers((8, 4, 2, 2.4), (0, 7, 4, 3)), 6e3, 8e3
    fault = Fault.plane(ORIGIN, 0, 90, along_km=(-600, 600), width_km=6, cell_km=3, top_km=0)
    x, m = np.array([500, 2e3, 6e3, 15e3]), np.arange(1, 200)[:, None]
    images = ((2.4 * 4 - 3 * 16) / (2.4 * 4 + 3 * 16)) ** m
    images = images * (np.arctan((2 * m * layer + depth) / x) - np.arctan((2 * m * layer - depth) / x))
    exact = (np.arctan(depth / x) + images.sum(axis=0)) / np.pi
    found = motion(fault, model, 0 * x, x, np.tile([1, 0], (fault.size, 1)))[:, 0]
    assert found == pytest.approx(exact, abs=0.002)
    assert exact[-1] < 0.6 * np.arctan(depth / x[-1]) / np.pi  # So a half-space would fail.


def test_they_are_the_late_offsets_of_regional_seismograms():
    fault = Fault.plane(ORIGIN, 20, 50, along_km=(-0.5, 0.5), width_km=1, cell_km=1)
    sources, greens = fault.sources((0, 90), fault.rigidity(CRUST)), Regional(CRUST, 150, 0.25)
    for north, east in ((5e3, 3e3), (-14e3, 9e3), (4e3, -30e3)):
        latitude, longitude = map(float, ORIGIN.from_local(north, east))
        late = []
        for direction in ((1, 0, 0), (0, 1, 0), (0, 0, -1)):
            site = SimpleNamespace(latitude=latitude, longitude=longitude, direction=direction)
            times, velocity = greens.velocity(sources, site)
            late.append(np.cumsum(velocity[0], axis=1)[:, (times > 110) & (times < 140)].mean(1) * np.diff(times)[0])
        ours, uniform = (
            np.hstack([motion(fault, model, [north], [east], slip[None]).T for slip in np.eye(2)])
            for model in (CRUST, layers((0, *ROCK)))
        )
        assert np.linalg.norm(ours - late) < 0.02 * np.linalg.norm(late) < np.linalg.norm(uniform - late) / 3


def test_a_sea_is_left_out_and_a_point_on_the_trace_has_a_value():
    fault = Fault.plane(ORIGIN, 0, 90, along_km=(-4, 4), width_km=8, cell_km=4, top_km=0)
    sunk, sea = replace(fault, origin=replace(ORIGIN, depth_km=9)), layers((3, 1.5, 0, 1), (0, *ROCK))
    north, east, slip = np.array([0, 4e3, 2e3]), np.array([0, 0, 7e3]), np.ones((4, 2))
    assert np.allclose(motion(sunk, sea, north, east, slip), motion(fault, layers((0, *ROCK)), north, east, slip))


def test_a_plane_that_is_tipped_past_the_vertical_is_the_same_plane_from_its_other_side():
    steep = Fault.plane(ORIGIN, 200, 80, along_km=(-3, 3), width_km=6, cell_km=6)
    north, east = np.array([1e3, -9e3, 9e4]), np.array([2e3, 4e3, -2e4])
    tipped = motion(replace(steep, strike=20, dip=100), CRUST, north, east, np.array([[1, -2]]))
    assert np.allclose(tipped, motion(steep, CRUST, north, east, np.array([[1, 2]])), rtol=1e-5, atol=1e-9)
