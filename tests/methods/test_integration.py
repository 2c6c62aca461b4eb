"""Whole subfaults against a closed form and against plain sums of many small ones."""

from dataclasses import replace

import numpy as np
import pytest

from events import CRUST, PALU, vertical_records
from faultbook import InputError
from faultbook.earth import layered_model, travel_times
from faultbook.greens import Regional, Teleseismic
from faultbook.methods.integration import integrated, over_subfaults
from faultbook.records.processing import Band
from faultbook.source import Fault, front_times
from faultbook.source.segments import segmented

MODEL, SPEED = layered_model(CRUST), 2.8
DF, COUNT = 1 / 128, 53
FREQUENCY = DF * np.arange(COUNT)


def channel_at(distance, azimuth, phase, high):
    records = vertical_records(PALU, [(distance, azimuth)], lambda i, north, east, times: 0 * times)
    timing = {"phase": phase, "response": Band(0.02, high, 0, True), "direction": (0.6, 0.0, 0.8)}
    return records.apply(lambda channel: replace(channel, **timing))


def rupture(greens, fault, records):
    """The filtered spectrum of uniform slip behind a circular front."""
    sources = fault.sources([70], fault.rigidity(MODEL))
    each = greens.spectra(sources, records.channels[0], DF, COUNT)[:, 0]
    late = np.exp(-2j * np.pi * np.outer(front_times(fault, SPEED), FREQUENCY))
    return np.sum(each * late, axis=0) * records.bands()[0](FREQUENCY) * FREQUENCY


def plane(cell_km, top_km=6):
    return Fault.plane(PALU, 20, 50, along_km=(-10, 20), width_km=20, cell_km=cell_km, top_km=top_km)


def difference(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


@pytest.mark.parametrize(("phase", "distance"), [("P", 50), ("SH", 70), ("regional", 0.1), ("regional", 0.8)])
def test_large_subfaults_give_the_waves_of_many_small_ones_and_single_points_do_not(phase, distance):
    records = channel_at(distance, 150, phase, 0.3)
    greens = Regional(MODEL, 60, 0.42) if phase == "regional" else Teleseismic(PALU, MODEL)
    wanted, coarse = rupture(greens, plane(0.4), records), plane(10)
    assert difference(rupture(over_subfaults(greens, records, coarse, MODEL, SPEED), coarse, records), wanted) < 0.03
    assert difference(rupture(greens, coarse, records), wanted) > 0.3


def test_a_narrow_strip_has_haskells_directivity():
    fault = Fault.plane(PALU, 20, 90, along_km=(0, 20), width_km=0.01, cell_km=20)
    greens, (channel,) = Teleseismic(PALU, MODEL), channel_at(60, 50, "P", 0.4)
    sources = fault.sources([0], fault.rigidity(MODEL))
    lasts = 20 * (1 / SPEED - travel_times("P", PALU.depth).ray_parameter(60) / 6371 * np.cos(np.radians(30)))
    found = integrated(greens, fault, MODEL, SPEED, (1, 10)).spectra(sources, channel, DF, COUNT)
    assert difference(found, greens.spectra(sources, channel, DF, COUNT) * np.sinc(FREQUENCY * lasts)) < 1e-3


@pytest.mark.parametrize("phase", ["P", "regional"])
def test_any_greens_functions_are_summed_as_the_librarys_own_are(phase):
    class Mine:
        def spectra(self, *given):
            return greens.spectra(*given)

    records = channel_at(0.5 if phase == "regional" else 40, 300, phase, 0.3)
    greens = Regional(MODEL, 60, 0.42) if phase == "regional" else Teleseismic(PALU, MODEL)
    own, other = (rupture(integrated(g, plane(10), MODEL, SPEED, (3, 2)), plane(10), records) for g in (greens, Mine()))
    assert difference(own, other) < 3e-3


def test_subfaults_that_are_small_in_the_band_stay_single_points():
    greens = Teleseismic(PALU, MODEL)
    assert over_subfaults(greens, channel_at(50, 0, "P", 0.05), plane(2), MODEL, SPEED).parts == {"P": greens}


def test_the_sources_of_another_fault_are_refused():
    records = channel_at(50, 0, "P", 0.3)
    with pytest.raises(InputError, match="a fault of 6 subfaults"):
        rupture(over_subfaults(Teleseismic(PALU, MODEL), records, plane(10), MODEL, SPEED), plane(5), records)


def test_two_segments_that_continue_each_other_give_the_waves_of_one_plane():
    whole, records, greens = plane(10), channel_at(50, 150, "P", 0.3), Teleseismic(PALU, MODEL)
    halves = []
    for middle, length_km in ((-5e3, 10), (10e3, 20)):
        latitude, longitude, _ = whole.locate(middle, whole.down_edges[0])
        place = {"latitude": float(latitude), "longitude": float(longitude), "top_km": 6}
        halves.append(place | {"strike": 20, "dip": 50, "rake": 70, "length_km": length_km, "width_km": 20})
    one, two = (
        over_subfaults(greens, records, fault, MODEL, SPEED).spectra(
            fault.sources([70], fault.rigidity(MODEL)), records.channels[0], DF, COUNT
        )
        for fault in (whole, segmented(PALU, halves, 10))
    )
    assert difference(two, one[[0, 3, 1, 2, 4, 5]]) < 0.01
