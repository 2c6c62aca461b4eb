"""Faults of several segments: their geometry, the front, smoothing across joins, and their files."""

from dataclasses import replace

import numpy as np
import pytest

from faultbook.earth import layered_model
from faultbook.earth.geodesy import turn
from faultbook.methods.finite_fault.problem import laplacian
from faultbook.source import (
    BentFault,
    Fault,
    MomentTensor,
    Origin,
    Rupture,
    SlipModel,
    front_times,
    read_slip_model,
    segmented,
    write_fsp,
    write_srf,
)

ORIGIN = Origin.of({"time": "2020-01-01T00:00:00", "latitude": 0.0, "longitude": 179.9, "depth_km": 5.0})
EARTH = layered_model("iasp91")


def chain(strikes, dip=90.0, gap_km=0.0):
    """Segments of 20 by 10 km, end to end from the epicentre."""
    start, found = np.zeros(2), []
    for strike in strikes:
        step = np.array(turn(1e3, 0, strike))
        place = dict(zip(("latitude", "longitude"), map(float, ORIGIN.from_local(*start + 10 * step)), strict=True))
        found.append(place | {"top_km": 0, "strike": strike, "dip": dip, "rake": 0, "length_km": 20, "width_km": 10})
        start = start + (20 + gap_km) * step
    return segmented(ORIGIN, found, 2.0)


def slipping(fault):
    rate = np.random.default_rng(0).random((fault.size, 2, 3))
    return Rupture(fault, fault.rigidity(EARTH), rate, 0.5, front_times(fault, 3.0))


def test_segments_in_line_are_one_plane():
    parts, whole = chain([0, 0, 0]), Fault.plane(ORIGIN, 0, 90, along_km=(0, 60), width_km=10, cell_km=2)
    order = np.lexsort((parts.along, parts.down.round()))
    assert np.allclose(np.array(parts.centres)[:, order], whole.centres, atol=1e-6)
    assert np.allclose(parts.distance[order], whole.distance, rtol=0.02)
    for free in ({}, {"free_top": True}, {"free": True}):
        assert np.allclose(laplacian(parts, **free).toarray()[order][:, order], laplacian(whole, **free).toarray())


def test_the_front_goes_round_a_bend_and_jumps_a_gap():
    assert front_times(chain([0, 90, 180]), 2.0).max() == pytest.approx(59 / 2, rel=0.05)
    assert chain([0, 0], gap_km=15).distance.max() == pytest.approx(54e3, rel=0.02)


@pytest.mark.parametrize(("gap_km", "linked"), [(0, 5), (6, 0)])
def test_dipping_segments_are_smoothed_at_every_depth_of_a_join_and_not_over_a_gap(gap_km, linked):
    fault = chain([0, -30], dip=45, gap_km=gap_km)
    assert laplacian(fault)[fault.blocks[0], fault.blocks[1]].nnz == linked


def bent():
    plane = Fault.plane(replace(ORIGIN, depth_km=15), 20, 40, along_km=(-6, 10), width_km=12, cell_km=2)
    return BentFault(**vars(plane), upper_dip=10)


@pytest.mark.parametrize("fault", [chain([0, 30, 70], dip=60), bent()], ids=["segments", "bent"])
@pytest.mark.parametrize("write", [write_fsp, write_srf])
def test_files_keep_each_plane(fault, write, tmp_path):
    rupture = slipping(fault)
    path = write(rupture, tmp_path / f"slip.{write.__name__[-3:]}", EARTH, title="Test (synthetic data)")
    read, own = read_slip_model(path), SlipModel.of(rupture)
    assert "synthetic" in path.read_text()
    assert np.allclose(read.dip, fault.dips) and np.allclose(read.strike, fault.strikes)
    assert np.allclose(read.slip_vector, own.slip_vector, atol=1e-3)
    assert np.allclose(read.from_local(*read.centres.T[:2]), fault.centres[:2], atol=1e-4)
    assert read.moment == pytest.approx(rupture.moment, rel=1e-3)


@pytest.mark.parametrize("fault", [chain([0, 30, 70], dip=60), bent()], ids=["segments", "bent"])
def test_the_tensor_sums_each_subfault_on_its_own_plane(fault):
    rupture = slipping(fault)
    each = zip(fault.strikes, fault.dips, rupture.rake, rupture.cell_moment, strict=True)
    total = sum(MomentTensor.double_couple(plane, moment).matrix for *plane, moment in each)
    assert np.allclose(rupture.tensor.matrix, total, atol=1e-9 * rupture.moment)


def test_final_slip_has_no_times(tmp_path):
    fault = chain([0, 30])
    rupture = Rupture.final(fault, fault.rigidity(EARTH), np.ones((fault.size, 2)))
    assert np.isnan([rupture.duration(), rupture.centroid_time]).all()
    read = read_slip_model(write_fsp(rupture, tmp_path / "slip.fsp", EARTH))
    assert read.moment == pytest.approx(rupture.moment, rel=1e-4) and not read.onset.any()
