"""`faultbook fetch`, against a data centre on the loopback interface."""

import io
import itertools
import json
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.clients.fdsn import Client
from obspy.core import inventory

from commands import fetch, publish
from events import BYRON, ILLAPEL, place
from faultbook.compendium import data_folder, load_study
from faultbook.compendium.cli import main
from faultbook.earth import distance_azimuth
from faultbook.records import read_bulletin, read_catalogue, read_records
from faultbook.records.download.outcome import save
from faultbook.records.io.catalogues import read_ndk
from faultbook.source import Origin
from faultbook.synthetic import planted_hypocentres, write_bulletin_twin
from faultbook.synthetic.sensors import sensor
from fdsn_server import PASSWORD, TOKEN, USER, hold_illapel

FIJI = {"time": "2018-08-19T00:19:40.67", "latitude": -18.1125, "longitude": -178.153, "depth_km": 600}
FAULTS = (429, "page", None, 500, "cut", None, "reset", 503, None, "broken", 502, None, 504, "cut", None, None)


def own(origin=FIJI, magnitude=4, stations=8):
    return ["--origin", *origin.values(), "--magnitude", magnitude, "--stations", stations]


def hold(centre, azimuths, network="IU", prefix="S", silent=(), distance=3):
    """Stations 3 degrees from Fiji's deep earthquake, so across 180 degrees. Each has a second, vertical sensor."""
    origin, stream, stations, rng = Origin.of(FIJI), obspy.Stream(), [], np.random.default_rng(0)
    for azimuth in azimuths:
        at, response = place(origin, distance, azimuth), sensor(120, 1e9)
        stations.append(station := inventory.Station(f"{prefix}{azimuth:03d}", *at, 0))
        for location, code, turn, dip in (("", "BHZ", 0, -90), *(("10", *c) for c in COMPONENTS)):
            about = {"azimuth": turn, "dip": dip, "sample_rate": 2, "response": response}
            station.channels.append(inventory.Channel(code, location, *at, 0, 0, **about))
            header = {"network": network, "station": station.code, "location": location, "channel": code}
            header |= {"sampling_rate": 2, "starttime": origin.time - 400 + 10 * (distance - 3)}
            stream.extend([obspy.Trace(rng.integers(-999, 999, 2000, np.int32), header)] * (azimuth not in silent))
    centre.hold(stream, inventory.Inventory([inventory.Network(network, stations)]))


COMPONENTS = (("BHZ", 0, -90), ("BH1", 20, 0), ("BH2", 110, 0))


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def codes(folder):
    return sorted(path.stem for path in Path(folder).glob("regional/*.mseed"))


def waited(monkeypatch, *waits_s):
    monkeypatch.setattr("faultbook.records.download.centres.WAITS_S", waits_s)
    monkeypatch.setattr("urllib3.util.retry.time", SimpleNamespace(sleep=(waits := []).append))
    return waits


def test_the_server_speaks_to_obspys_own_client(centre):
    hold(centre, [0, 90])
    client, time = Client(centre.url, _discover_services=False), obspy.UTCDateTime(FIJI["time"])
    assert len(client.get_stations(channel="BH1", level="channel", format="text")[0]) == 2
    assert client.get_stations(station="S090", level="response").get_response("IU.S090.10.BH2", time)
    assert client.get_waveforms_bulk([("IU", "S000", "", "BHZ", time, time + 60)])[0].stats.npts >= 120


def test_stations_are_spread_and_those_without_data_are_replaced_and_named(centre, tmp_path, capsys):
    hold(centre, [*range(40), 90, 135, 180, 182, 225, 270, 315], silent=[180])
    hold(centre, [60], "SY")
    assert fetch(centre, *own(), "--out", tmp_path / "a", "--dry-run") == 0
    estimate = capsys.readouterr().out
    assert "8 of 47 stations (0.7 MB)" in estimate and not (tmp_path / "a").exists()
    assert all(service == "station" for service, *_ in centre.log)

    assert fetch(centre, *own(), "--out", tmp_path / "a") == 0
    assert "EARTHSCOPE has no data: IU.S180" in capsys.readouterr().out
    records = read_records(tmp_path / "a" / "regional", FIJI)
    assert len(records) == 24 and records.azimuthal_gap() < 53 and {*records.column("calibration")} == {"response"}
    assert all(c.start < -299 and c.end > 400 and ".10." in c.id for c in records) and centre.most_open == 1

    before, asked = files(tmp_path / "a"), len(centre.log)
    assert fetch(centre, *own(), "--out", tmp_path / "a") == 0 and files(tmp_path / "a") == before
    assert all("S180" in body for service, _, body in centre.log[asked:] if service == "dataselect")
    assert fetch(centre, *own(FIJI | {"time": "2019-01-01T00:00:00"}), "--out", tmp_path / "a") == 2


def test_with_every_fault_and_a_kill_a_second_fetch_gives_the_files_of_a_clean_one(centre, tmp_path):
    hold(centre, range(0, 360, 12), silent=[0, 96])
    centre.hidden = {"S180"}
    centre.events = [(f"us{n}", f"2018-08-{n + 1:02d}T01:00:00", -18, -178.3, 590, 4.5) for n in range(28)]
    arguments = [*own(stations=22), "--networks", "IU,II,IC,G,AU,GT,CU,US,TA,N4,AK,AT,AV,CN,C1,MX,PS,JP", "--out"]
    assert fetch(centre, *arguments, tmp_path / "clean") == 0
    assert len(codes(tmp_path / "clean")) == 22 and len(read_catalogue(tmp_path / "clean" / "usgs.csv")) == 28

    centre.most_lines, centre.most_events, centre.longest_url = 12, 5, len(centre.log[0][1]) - 20
    halfway, killed = threading.Event(), threading.Event()

    def faults(number, _):
        if len(codes(tmp_path / "rough")) >= 8 and not killed.is_set():
            halfway.set()
            killed.wait(60)
        return FAULTS[number % len(FAULTS)]

    centre.faults = faults
    program = (
        "import sys, faultbook.records.download.centres as c, faultbook.compendium.cli as cli\n"
        "c.WAITS_S = (0,) * 5\nsys.exit(cli.main())"
    )
    words = map(str, ["fetch", *arguments, tmp_path / "rough", "--centre", centre.url])
    with subprocess.Popen([sys.executable, "-c", program, *words], stderr=subprocess.DEVNULL) as process:
        assert halfway.wait(120)
        process.kill()
    killed.set()
    clean, partial = files(tmp_path / "clean"), files(tmp_path / "rough")
    assert not json.loads(partial.pop(Path("regional/.fetch.json")))["complete"]
    assert 16 <= len(partial) < 44 and all(clean[name] == content for name, content in partial.items())
    (tmp_path / "rough/regional/.faultbook-partial").mkdir(exist_ok=True)
    (tmp_path / "rough/regional/.faultbook-partial/draft").write_bytes(b"what a kill in mid-write leaves")

    assert fetch(centre, *arguments, tmp_path / "rough") == 0
    assert files(tmp_path / "rough") == clean


def test_a_reply_that_is_always_cut_is_reported_and_mended_later(centre, tmp_path, capsys):
    hold(centre, [0, 120, 240])
    assert fetch(centre, *own(), "--out", tmp_path / "clean") == 0
    centre.faults = lambda *_: "cut"
    fetch(centre, *own(), "--out", tmp_path / "cut")
    assert "less than the whole window or a channel missing: IU.S240" in capsys.readouterr().out
    centre.faults = lambda *_: None
    assert fetch(centre, *own(), "--out", tmp_path / "cut") == 0 and files(tmp_path / "cut") == files(
        tmp_path / "clean"
    )


def test_one_centre_down_costs_only_its_own_stations_and_waits_grow(centre, tmp_path, capsys, monkeypatch):
    hold(centre, [0, 10, 20, 180])
    hold(centre, [90, 270], "GE", "G")
    arguments = [*own(stations=4), "--networks", "IU,GE", "--out"]
    assert fetch(centre, *arguments, tmp_path / "clean") == 0
    waits = waited(monkeypatch, 2, 4)
    assert fetch(centre, *arguments, tmp_path / "a", "--centre", f"geofon={centre.url}/down") == 1
    assert "GEOFON keeps failing" in capsys.readouterr().out and waits == [2, 4] * 3
    assert codes(tmp_path / "a") == ["IU.S000", "IU.S180"]
    assert fetch(centre, *arguments, tmp_path / "a") == 0 and files(tmp_path / "a") == files(tmp_path / "clean")


def two_centres(centre, folder):
    """The arguments for six of nine stations, and the files of a fetch in which nothing fails."""
    hold(centre, [0, 10, 60, 120, 180, 240], silent=[120])
    hold(centre, [90, 270, 300], "GE", "G")
    arguments = [*own(stations=6), "--networks", "IU,GE", "--out"]
    assert fetch(centre, *arguments, folder / "clean") == 0
    return [*arguments, folder / "a"], files(folder / "clean")


@pytest.mark.parametrize(
    ("status", "said"), [(401, "FAULTBOOK_EARTHSCOPE_USER"), (403, "_TOKEN"), (404, "--centre EARTHSCOPE=")]
)
def test_a_centre_that_refuses_everything_is_a_failure_that_costs_no_file(centre, tmp_path, capsys, status, said):
    arguments, clean = two_centres(centre, tmp_path)
    refusing = "--centre", f"EARTHSCOPE={centre.url}/always{status}"
    assert fetch(centre, *arguments, *refusing) == 1 and said in capsys.readouterr().out
    assert (
        len(codes(tmp_path / "a")) == 3
        and not json.loads((tmp_path / "a/regional/.fetch.json").read_text())["complete"]
    )
    assert fetch(centre, *arguments, "--centre", f"GEOFON={centre.url}/down") == 1
    held = files(tmp_path / "a")
    assert fetch(centre, *arguments, *refusing) == 1 and set(files(tmp_path / "a")) == set(held)
    assert fetch(centre, *arguments) == 0 and files(tmp_path / "a") == clean
    assert fetch(centre, *arguments, *refusing) == 1 and files(tmp_path / "a") == clean


@pytest.mark.parametrize("status", [401, 403, 404])
def test_a_centre_that_lists_stations_and_refuses_all_their_records_is_a_failure(centre, tmp_path, status):
    arguments, clean = two_centres(centre, tmp_path)
    centre.faults = lambda _, service: status if service == "dataselect" else None
    assert fetch(centre, *arguments) == 1
    centre.faults = lambda *_: None
    assert fetch(centre, *arguments) == 0 and files(tmp_path / "a") == clean


def test_stations_that_always_fail_cost_only_themselves(centre, tmp_path):
    hold(centre, range(0, 360, 18))
    centre.spoilt = {"S000", "S018", "S036", "S180"}
    assert fetch(centre, *own(stations=20), "--networks", "IU", "--out", tmp_path) == 1 and len(codes(tmp_path)) == 16


@pytest.mark.parametrize("encoding", [14, 16, 30], ids=["GEOSCOPE", "CDSN", "SRO"])
def test_records_in_an_old_encoding_are_kept_as_they_were_served(centre, tmp_path, encoding):
    hold(centre, [0, 90])
    centre.encoding = encoding
    assert fetch(centre, *own(), "--networks", "IU", "--out", tmp_path) == 0
    (body,) = [body for service, _, body in centre.log if service == "dataselect"]
    served = centre.dataselect({}, [line.split() for line in body.splitlines()], False)[1]
    assert b"".join(path.read_bytes() for path in sorted(tmp_path.glob("regional/*.mseed"))) == served
    assert len(obspy.read(tmp_path / "regional/*.mseed", headonly=True)) == 6


def test_a_request_that_times_out_is_split(centre, tmp_path, monkeypatch):
    arguments, clean = two_centres(centre, tmp_path)
    monkeypatch.setattr("faultbook.records.download.centres._TIMEOUT_S", 0.4)
    centre.faults = lambda _, service: "slow" if service == "dataselect" and centre.log[-1][2].count("\n") > 3 else None
    assert fetch(centre, *arguments) == 0 and files(tmp_path / "a") == clean


def test_it_waits_as_long_as_it_is_asked_to_and_repeats_what_a_400_says(centre, tmp_path, monkeypatch, capsys):
    hold(centre, [0])
    waits, centre.retry_after = waited(monkeypatch, 2, 4), "17"
    centre.faults = lambda number, service: 429 if number == 1 else 400 if service == "dataselect" else None
    assert fetch(centre, *own(), "--networks", "IU", "--out", tmp_path) == 1 and waits == [17]
    assert "The end time is too late.): IU.S000" in capsys.readouterr().out


@pytest.mark.parametrize("status", [301, 307, 308])
def test_a_centre_that_has_moved_is_followed(centre, tmp_path, status):
    arguments, clean = two_centres(centre, tmp_path)
    assert fetch(centre, *arguments, "--centre", f"EARTHSCOPE={centre.url}/{status}") == 0
    assert files(tmp_path / "a") == clean


def test_a_station_whose_first_sensor_has_no_data_gives_its_next(centre, tmp_path):
    hold(centre, [0, 90])
    centre.traces.update({id: [] for id in centre.traces if "S090.10." in id})
    arguments = [*own(), "--networks", "IU", "--out", tmp_path]
    assert fetch(centre, *arguments) == 0 and "IU.S090..BHZ" in read_records(tmp_path / "regional", FIJI).column("id")
    asked = len(centre.log)
    assert fetch(centre, *arguments) == 0 and "dataselect" not in {service for service, *_ in centre.log[asked:]}


class Killed(BaseException):
    """Nothing in a fetch catches it, so it ends one as a kill between two writes would."""


def killed_at(write):
    writes = itertools.count()

    def saving(*arguments):
        if next(writes) == write:
            raise Killed
        save(*arguments)

    return saving


@pytest.mark.parametrize("seed", range(6))
def test_any_sequence_of_faults_and_kills_ends_in_the_files_of_a_clean_fetch(centre, tmp_path, seed):
    arguments, clean = two_centres(centre, tmp_path)
    rng, before = np.random.default_rng(seed), {}
    for _ in range(5):
        fault = [401, 403, 404, 400, 500, 503, "reset", "cut", "page", "broken"][rng.integers(10)]
        first, count = len(centre.log) + rng.integers(12), rng.choice([3, 10, 999])
        centre.faults = lambda n, _, at=range(first, first + count), fault=fault: fault if n in at else None
        with suppress(Killed), pytest.MonkeyPatch.context() as patch:
            patch.setattr("faultbook.records.download.waveforms.save", killed_at(rng.choice([rng.integers(20), -1])))
            fetch(centre, *arguments)
        sizes = {path.name: path.stat().st_size for path in tmp_path.glob("a/regional/*.mseed")}
        assert all(sizes[name] >= size for name, size in before.items())
        before = sizes
    centre.faults = lambda *_: None
    assert fetch(centre, *arguments) == 0 and files(tmp_path / "a") == clean


def test_check_asks_each_centre_once_and_names_those_that_fail(centre, tmp_path, capsys, monkeypatch):
    (tmp_path / "token").write_text(TOKEN + "\n")
    monkeypatch.setenv("FAULTBOOK_EARTHSCOPE_TOKEN", str(tmp_path / "token"))
    assert fetch(centre, "--check", "--centre", f"GEOFON={centre.url}/always403") == 1
    lines = dict(line.split(None, 1) for line in capsys.readouterr().out.splitlines())
    assert len(centre.log) == len(lines) == 6 and (lines["EARTHSCOPE"], lines["USGS"]) == ("works, signed in", "works")
    assert "FAULTBOOK_GEOFON_USER" in lines["GEOFON"] and lines["GCMT"].startswith("fails")


def test_dense_groups_become_arrays_and_scattered_stations_do_not(centre, tmp_path):
    hold(centre, [*range(200, 230, 2), *range(40, 64, 2), 100, 140, 300], distance=50)
    fetch(centre, *own(magnitude=7, stations=14), "--networks", "IU", "--out", tmp_path)
    first, second = ([int(p.stem[-3:]) for p in tmp_path.glob(f"{name}/*.mseed")] for name in ("array", "array-2"))
    assert (len(first), len(second)) == (14, 12) and min(first) >= 200 and max(first) < 230 and max(second) < 64
    assert (
        "records: array-2" in (tmp_path / "backprojection-2.yaml").read_text() and not (tmp_path / "array-3").exists()
    )


@pytest.mark.parametrize("kind", ["password", "token"])
def test_restricted_stations_are_named_and_credentials_open_them(centre, tmp_path, capsys, monkeypatch, kind):
    hold(centre, [0, 120, 240], "IA")
    centre.restricted, centre.hidden = {"S120"}, {"S240"}
    arguments = [*own(), "--networks", "IA", "--out", tmp_path / "a"]
    assert fetch(centre, *arguments) == 0 and codes(tmp_path / "a") == ["IA.S000"]
    assert "restricted at GEOFON (set FAULTBOOK_GEOFON_USER and _PASSWORD, or _TOKEN): IA.S120, IA.S240" in (
        capsys.readouterr().out
    )
    for right in (False, True):
        (tmp_path / "token").write_text(TOKEN if right else "stale")
        given = {"USER": USER, "PASSWORD": PASSWORD if right else "wrong"}
        for name, value in (given if kind == "password" else {"TOKEN": str(tmp_path / "token")}).items():
            monkeypatch.setenv(f"FAULTBOOK_GEOFON_{name}", value)
        assert fetch(centre, *arguments) == (0 if right else 1)
        assert ("GEOFON refuses the credentials" in capsys.readouterr().out) != right
    assert len(codes(tmp_path / "a")) == 3 and PASSWORD.encode() not in b"".join(files(tmp_path / "a").values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name a study"),
        (["plau"], "Did you mean 'palu'"),
        (["palu", "--magnitude", 7], "--magnitude is for an earthquake of your own"),
        (own(FIJI | {"latitude": 178}), "origin latitude"),
        (own(magnitude=82), "magnitude must be from 2 to 10"),
        ([*own(), "--networks", "XN@GEOFN"], "Did you mean 'GEOFON'"),
        (["palu", "--centre", "ISC=nowhere"], "address must be like"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_asked(centre, capsys, arguments, message):
    assert fetch(centre, *arguments) == 2 and message in capsys.readouterr().err and not centre.log


def test_a_bulletins_stations_are_placed_by_its_distances_where_no_centre_lists_them(centre, tmp_path):
    scenario = load_study("tonga-fiji").twin["relocation"]
    groups = {"aftershock": scenario["groups"]["aftershock"] | {"count": 5}}
    planted = planted_hypocentres(Origin.of(scenario["origin"]), groups, 0)
    direct = read_bulletin(*write_bulletin_twin(tmp_path / "twin", planted, scenario, 0)).readings
    centre.hold_bulletin(tmp_path / "twin")
    for _, station in centre.stations[::2]:
        station.latitude = -station.latitude or 9  # Another station of the same code.
    centre.longest_url = 400
    fetch(centre, "tonga-fiji")
    fetched = read_bulletin(*[data_folder() / "tonga2018-bulletin"] * 2)
    both = direct.merge(fetched.readings, on=["event", "station", "phase", "time"])
    apart = distance_azimuth(
        *(both[name + side].to_numpy() for side in ("_x", "_y") for name in ("latitude", "longitude"))
    )
    assert len(both) == len(direct) and fetched.evidence == "synthetic" and not fetched.notes
    assert apart[0].max() < 0.07 and 0.4 < np.mean(apart[0] < 1e-9) < 0.6


def test_pinned_files_come_whole_through_faults_and_the_users_own_are_left(centre, real, capsys):
    publish(centre, real("slab2").parent, "slab2/")
    centre.faults = lambda number, service: FAULTS[number % len(FAULTS)] if service == "file" else None
    fetch(centre, "java-intermediate")
    expected = {name: content for name, content in files(real("slab2")).items() if name.suffix != ".md"}
    assert files(data_folder() / "slab2") == expected
    (mine := data_folder() / "slab2" / "sum_SR_ja2.csv").write_text("mine")
    assert fetch(centre, "java-intermediate") == 1 and mine.read_text() == "mine"
    assert "a different file is there" in capsys.readouterr().out


def test_the_registry_is_the_manifests(real):
    registry, manifest = (
        pd.read_csv(load_study("palu").folder.parent / "registry.csv"),
        pd.read_csv(real("MANIFEST.csv")),
    )
    assert {*map(tuple, registry.to_numpy())} <= {*map(tuple, manifest.to_numpy())}


def test_global_cmt_is_read_as_obspy_reads_it(real):
    content = real("gcmt/quick_cmt_2018-02_2019-09.ndk").read_bytes()
    for row, event in zip(read_ndk(content.decode()).itertuples(), obspy.read_events(io.BytesIO(content)), strict=True):
        (found,), start = event.focal_mechanisms, event.origins[0]
        ours = row.latitude, row.longitude, row.depth_km, row.mrr_nm, row.mtp_nm, row.strike, row.other_rake
        tensor, planes = found.moment_tensor.tensor, found.nodal_planes
        theirs = start.latitude, start.longitude, start.depth / 1e3, tensor.m_rr, tensor.m_tp
        assert ours == pytest.approx((*theirs, planes.nodal_plane_1.strike, planes.nodal_plane_2.rake), rel=1e-3)
        assert row.time == str(start.time) and row.magnitude == pytest.approx(event.magnitudes[0].mag, abs=0.011)


def test_byron_fetched_gives_the_tensor_of_its_own_files(centre, real, tmp_path):
    folder = real("regional-byron-2019")
    centre.hold(obspy.read(str(folder / "waveforms/*")), obspy.read_inventory(str(folder / "stations/*")))
    assert fetch(centre, *own(BYRON, 4.3, 25), "--networks", "BK", "--out", tmp_path) == 0
    direct, fetched = read_records(folder / "[sw]*", BYRON), read_records(tmp_path / "regional", BYRON)
    assert_same_motion(*(r.window("regional", -5, 90).displacement((0.02, 0.1)) for r in (direct, fetched)), 36)
    options = [
        "--params",
        tmp_path / "moment-tensor.yaml",
        "-p",
        "model",
        folder / "gil7.d",
        "--out",
        tmp_path / "runs",
    ]
    assert main(["run", "moment-tensor", *map(str, options)]) == 0
    assert json.loads((tmp_path / "runs/moment-tensor/results.json").read_text())["values"]["mw"] == pytest.approx(
        4.37, abs=0.1
    )


def test_illapel_fetched_gives_the_ground_motion_of_its_own_files_and_a_mechanism(centre, real, tmp_path):
    folder = hold_illapel(centre, real)
    assert fetch(centre, *own(ILLAPEL, 8.3, 40), "--networks", "II,IU,G,GE,US", "--out", tmp_path) == 0
    for phase in ("P", "SH"):
        pair = (read_records(source, ILLAPEL) for source in (folder, tmp_path / "teleseismic"))
        assert_same_motion(*(records.window(phase, -10, 200).displacement((0.01, 0.5)) for records in pair), 10)
    assert "mechanism: [7.0, 19.0, 109.0]" in (tmp_path / "finite-fault.yaml").read_text()


def assert_same_motion(direct, fetched, count):
    by_id, times = {channel.id: channel for channel in direct}, np.arange(80)
    assert len(fetched) == count
    for channel in fetched:
        expected = by_id[channel.id].cut(times)
        assert np.linalg.norm(channel.cut(times) - expected) < 1e-3 * np.linalg.norm(expected), channel.id
