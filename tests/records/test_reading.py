"""Files as they come, through to ground motion. The truth is a known displacement passed through a known sensor."""

import gzip
import pickle
import shutil

import numpy as np
import obspy
import pytest
from obspy.core import inventory as inv
from scipy import signal

from events import ILLAPEL, PALU, place
from faultbook import InputError
from faultbook.earth import distance_azimuth, travel_times
from faultbook.records import read_records, screen

RATE, GAIN, BAND = 5.0, 1e9, (0.001, 0.5)
TIMES = np.arange(0, 4000, 1 / RATE)
PLACE = place(PALU, 60, 40)
BACK = float(distance_azimuth(*PLACE, PALU.latitude, PALU.longitude)[1])
P, S = (float(travel_times(phase, PALU.depth).time(60)) for phase in "PS")
POLES = [2 * np.pi / 120 * (-1 + sign * 1j) / np.sqrt(2) for sign in (1, -1)]


def packet(arrival, period=20.0, size=1e-4):
    t = (TIMES - arrival) / period - 2
    return size * np.exp(-(t**2) * 2) * np.sin(2 * np.pi * t)


def filtered(motion, zeros, poles, gain):
    """By time stepping, which shares nothing with the spectral division under test."""
    return signal.lsim(signal.ZerosPolesGain(zeros, poles, gain), motion, TIMES)[1]


def counts(motion):
    return np.rint(filtered(np.gradient(motion, TIMES), [0, 0], POLES, GAIN) + 5000).astype(np.int32)


def high_passed(motion, low=BAND[0]):
    return filtered(motion, *signal.butter(4, 2 * np.pi * low, "high", analog=True, output="zpk"))


def trace(data, channel="BHZ", station="AAA", location=""):
    header = {"network": "XX", "station": station, "location": location, "channel": channel}
    return obspy.Trace(data, header | {"sampling_rate": RATE, "starttime": PALU.time})


def stationxml(folder, channels=(("BHZ", 0, -90),), full=True, **dates):
    response = inv.Response.from_paz([0j, 0j], POLES, GAIN, output_units="COUNTS")
    if not full:
        response = inv.Response(instrument_sensitivity=response.instrument_sensitivity)
    made = [inv.Channel(code, "", *PLACE, 0, 0, az, dip, response=response, **dates) for code, az, dip in channels]
    stations = inv.Inventory([inv.Network("XX", [inv.Station("AAA", *PLACE, 0, channels=made)])])
    stations.write(str(folder / "meta"), "STATIONXML")
    return stations


def write(folder, *traces, name="waves"):
    obspy.Stream(list(traces)).write(str(folder / name), "MSEED")


def sac(path, data, kind="SAC", **header):
    one = trace(data.astype(np.float32))
    one.stats.calib = header.get("scale", 1.0)
    one.stats.sac = {"stla": PLACE[0], "stlo": PLACE[1], **header}
    one.write(str(path), kind)


def ground(source, phase="P", end=100, band=BAND, **options):
    return read_records(source, PALU, **options).window(phase, -10, end).displacement(band)


def assert_is(records, motion, tolerance=0.01, low=BAND[0]):
    (channel,) = records
    inside = (channel.arrival < TIMES) & (channel.arrival + channel.window[1] > TIMES)
    expected = high_passed(motion, low)[inside]
    assert np.linalg.norm(channel.at(TIMES[inside]) - expected) < tolerance * np.linalg.norm(expected)


def reasons(records):
    return " | ".join(records.left_out()["reason"])


@pytest.mark.parametrize("period", [20, 200])
def test_displacement_is_recovered_whole_even_beyond_the_sensors_corner(tmp_path, period):
    motion = packet(P, period, 1e-3)
    write(tmp_path, trace(counts(motion)))
    stationxml(tmp_path)
    assert_is(ground(tmp_path, end=4 * period), motion)


@pytest.mark.parametrize("name", ["SAC_PZs_XX_AAA_BHZ___2018.271", "SACPZ.XX.AAA.--.BHZ", "with header"])
def test_pole_zero_files_give_the_same_motion_as_stationxml(tmp_path, name):
    sac(tmp_path / "record.SAC.r", counts(packet(P)), evla=50.0, evlo=50.0, evdp=20000.0)
    if name == "with header":
        stationxml(tmp_path).write(str(tmp_path / "meta"), "SACPZ")
    else:
        poles = "".join(f"{pole.real} {pole.imag}\r\n" for pole in POLES)
        (tmp_path / name).write_text(f"ZEROS 3\r\nPOLES 2\r\n{poles}CONSTANT {GAIN}\r\n")
        (tmp_path / "SAC_PZs_XX_AAA_BHZ_10").write_text("ZEROS 3\nPOLES 0\nCONSTANT 1\n")
    assert_is(ground(tmp_path), packet(P))


def test_a_resp_file_in_hertz_gives_the_same_motion(tmp_path):
    poles = "".join(f"B053F15-18 {i} {p.real / 2 / np.pi:E} {p.imag / 2 / np.pi:E} 0 0\n" for i, p in enumerate(POLES))
    gain = "B058F03 Stage sequence number: {}\nB058F04 Gain: 1E9\nB058F05 Frequency of gain: 1.0 HZ\n"
    gain += "B058F06 Number of calibrations: 0\n#\n"
    (tmp_path / "RESP.XX.AAA..BHZ").write_text(
        "B050F03     Station:     AAA\nB050F16     Network:     XX\nB052F03     Location:    ??\n"
        "B052F04     Channel:     BHZ\nB052F22     Start date:  2000,001\nB052F23     End date:    No Ending Time\n#\n"
        "B053F03 Transfer function type: B [Analog (Hz)]\nB053F04 Stage sequence number: 1\n"
        "B053F05 Response in units lookup: M/S - Velocity\nB053F06 Response out units lookup: COUNTS - Counts\n"
        "B053F07 A0 normalization factor: 1.0\nB053F08 Normalization frequency: 1.0\n"
        "B053F09 Number of zeroes: 2\nB053F14 Number of poles: 2\nB053F10-13 0 0 0 0 0\nB053F10-13 1 0 0 0 0\n"
        f"{poles}#\n{gain.format(1)}{gain.format(0)}"
    )
    sac(tmp_path / "record", counts(packet(P)))
    assert_is(ground(tmp_path), packet(P))


@pytest.mark.parametrize("kind", ["StationXML", "SAC"])
def test_a_sensitivity_alone_is_used_marked_and_can_be_bounded(tmp_path, kind):
    if kind == "SAC":
        sac(tmp_path / "record", counts(packet(P)), scale=GAIN)
    else:
        write(tmp_path, trace(counts(packet(P))))
        stationxml(tmp_path, full=False)
    records = ground(tmp_path, band=(0.01, 0.5))
    assert "sensitivity only" in records.table()["reason"][0]
    with pytest.raises(AssertionError):
        assert_is(records, packet(P), 0.1, low=0.01)
    assert_is(records.assuming_corner(120), packet(P), low=0.01)


@pytest.mark.parametrize(("units", "scale", "order"), [("m", 1, 0), ("cm/s", 1e2, 1), ("nm/s", 1e9, 1), ("m/s2", 1, 2)])
def test_units_say_what_a_record_without_a_response_is(tmp_path, units, scale, order):
    data = scale * packet(P)
    for _ in range(order):
        data = np.gradient(data, TIMES)
    sac(tmp_path / "record.txt", data, "SACXY")
    assert_is(ground(tmp_path, units=units), packet(P))
    assert "no response" in reasons(ground(tmp_path))


def test_a_record_already_corrected_is_not_corrected_by_the_response_beside_it(tmp_path):
    sac(tmp_path / "record", 1e9 * np.gradient(packet(P), TIMES), idep=7)
    stationxml(tmp_path)
    assert_is(ground(tmp_path), packet(P))


@pytest.mark.parametrize(
    "channels",
    [
        [("BH1", 213, 0), ("BH2", 303, 0), ("BHZ", 0, 90)],
        [("BHN", 17, 0), ("BHE", 287, 0), ("BHZ", 0, -90)],
        [("BHU", 0, -35.26), ("BHV", 120, -35.26), ("BHW", 240, -35.26)],
    ],
)
def test_components_are_turned_by_their_metadata_and_trimmed_to_a_common_span(tmp_path, channels):
    up, radial, transverse = packet(P), packet(S, 30), packet(S)
    traces = []
    for cut, (code, azimuth, dip) in enumerate(channels):
        angle, tilt = np.radians(azimuth - (BACK + 180)), np.radians(dip)
        motion = np.cos(tilt) * (radial * np.cos(angle) + transverse * np.sin(angle)) - np.sin(tilt) * up
        traces.append(trace(counts(motion)[: int(RATE * (S + 130)) - cut], code))
    write(tmp_path, *traces)
    stationxml(tmp_path, channels)
    assert_is(ground(tmp_path), up)
    assert_is(ground(tmp_path, "SH"), transverse)


def test_one_horizontal_alone_is_dropped_by_name(tmp_path):
    write(tmp_path, trace(counts(packet(S)), "BHN"))
    stationxml(tmp_path, [("BHN", 0, 0)])
    assert "cannot be rotated" in reasons(ground(tmp_path, "SH"))


@pytest.mark.parametrize("as_nan", [False, True])
def test_short_gaps_are_filled_and_long_ones_dropped(tmp_path, as_nan):
    stationxml(tmp_path)

    def with_gap(seconds):
        whole, at = trace(counts(packet(P)).astype(float)), PALU.time + P + 75
        if as_nan:
            whole.data[(TIMES > P + 75) & (P + 75 + seconds > TIMES)] = np.nan
        write(tmp_path, *([whole] if as_nan else [whole.slice(None, at), whole.slice(at + seconds)]))
        return ground(tmp_path)

    assert_is(with_gap(2), packet(P))
    assert "filled" in with_gap(2).table()["reason"][0]
    assert reasons(with_gap(20)).startswith("gap: ")


def test_dead_and_clipped_channels_are_dropped_but_a_small_smooth_one_is_not(tmp_path):
    stationxml(tmp_path)
    good = counts(packet(P))
    for data, expected in ((0 * good + 7, "dead"), (good.clip(-9000, 20000), "clipped"), (good // 1000, "")):
        write(tmp_path, trace(data))
        assert reasons(ground(tmp_path)).partition(":")[0] == expected


def test_copies_and_overlapping_pieces_make_one_channel(tmp_path):
    stationxml(tmp_path)
    whole = trace(counts(packet(P)))
    write(tmp_path, whole.slice(None, PALU.time + P + 40), name="a")
    write(tmp_path, whole.slice(PALU.time + P + 30), name="b")
    shutil.copy(tmp_path / "a", tmp_path / "a (copy)")
    assert_is(ground(tmp_path), packet(P))
    assert reasons(ground(tmp_path)).startswith("duplicate")


def test_metadata_of_another_date_are_not_used(tmp_path):
    write(tmp_path, trace(counts(packet(P))))
    stationxml(tmp_path, end_date=PALU.time - 86400)
    with pytest.raises(InputError, match=r"XX\.AAA\.\.BHZ \(no (orientation|response|coordinates)"):
        ground(tmp_path).require(1, "This")


@pytest.mark.parametrize("form", ["zip", "gztar", "xztar", "glob", "gzip"])
def test_archives_and_globs_read_like_the_folder(tmp_path, form):
    folder = tmp_path / "event [1]"
    (folder / "deep").mkdir(parents=True)
    write(folder, trace(counts(packet(P))))
    stationxml(folder / "deep")
    (folder / "notes.txt").write_text("felt widely")
    if form == "gzip":
        (folder / "waves").write_bytes(gzip.compress((folder / "waves").read_bytes()))
    source = {"glob": tmp_path / "ev*" / "*", "gzip": folder}.get(form)
    assert_is(ground(source or shutil.make_archive(str(tmp_path / "all"), form, folder)), packet(P))


def test_a_damaged_file_is_named_and_a_pickle_is_not_loaded(tmp_path):
    write(tmp_path, trace(counts(packet(P))))
    stationxml(tmp_path)
    (tmp_path / "empty.sac").touch()
    (tmp_path / "stream").write_bytes(pickle.dumps(obspy.Stream([trace(counts(packet(P)), station="BBB")]), 2))
    assert read_records(tmp_path, PALU).table()["channel"].tolist() == ["XX.AAA..BHZ", "empty.sac"]


def test_a_window_that_misses_the_signal_is_refused_naming_window_and_arrival(tmp_path):
    stationxml(tmp_path)
    write(tmp_path, trace(counts(packet(100))[:1500]))
    with pytest.raises(InputError, match=rf"P arrives {P:.0f} s after the origin and its window is {P - 10:.0f} to"):
        ground(tmp_path).require(1, "This")
    write(tmp_path, trace(np.random.default_rng(0).integers(-99, 99, TIMES.size, np.int32)))
    with pytest.raises(InputError, match=rf"no signal above the noise.*after P is due, {P:.0f} s"):
        screen(ground(tmp_path, band=(0.05, 0.5))).require(1, "This")
    with pytest.raises(InputError, match="misses the P arrival"):
        read_records(tmp_path, PALU).window("P", -60, -5)


def test_no_records_at_all_is_one_clear_error(tmp_path):
    with pytest.raises(InputError, match="no file or folder"):
        read_records(tmp_path / "absent", PALU)
    (tmp_path / "a.txt").write_text("hello")
    with pytest.raises(InputError, match="no seismogram among the 1 files"):
        read_records(tmp_path, PALU)
    with pytest.raises(InputError, match="units 'counts' is not ground motion"):
        read_records(tmp_path, PALU, "counts")


def test_two_real_sensors_at_one_site_give_one_ground_motion(real):
    raw = read_records(real("tele-illapel-2015/raw"), ILLAPEL)
    for phase, letter in (("P", "Z"), ("SH", "T")):
        by_id = {channel.id: channel for channel in raw.window(phase, -10, 150).displacement((0.02, 0.2))}
        for station in ("IU.TSUM", "US.GOGA"):
            first, second = (by_id[f"{station}.{sensor}.BH{letter}"].cut(np.arange(150)) for sensor in ("00", "10"))
            assert np.linalg.norm(first - second) < 0.1 * np.linalg.norm(first)
