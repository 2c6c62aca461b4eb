"""The atlas, on the real records. Its slow earthquakes run in `faultbook reproduce atlas` alone."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

import faultbook as fb
from commands import fetch, publish
from events import PALU
from faultbook.compendium import load_study
from faultbook.compendium.cli import main

ATLAS = load_study("atlas")
SUPPORT = ATLAS.support()


def test_what_is_fetched_is_enough_for_every_reader_and_gives_the_published_answers(tmp_path, real, centre):
    publish(centre, real("tele-peru-2001").parent, *ATLAS.facts["records"].values())
    assert fetch(centre, "atlas") == 0
    names = ["Peru", "Mt-Carmel", "Myanmar"]
    assert main(["reproduce", "atlas", "--quick", "--out", str(tmp_path), "-p", "earthquakes", str(names)]) == 0
    table = pd.read_csv(tmp_path / "atlas/atlas.csv").set_index(["earthquake", "quantity"])
    assert set(table.index.levels[0]) == set(names) and len(table) == 6 and table["met"].all()
    assert json.loads((tmp_path / "atlas/results.json").read_text())["evidence"] == "recorded"
    assert fb.load(tmp_path / "atlas/earthquakes/Myanmar").summary()["rupture_speed_km_s"] is None


def test_nothing_is_set_for_an_earthquake_but_its_event_and_what_its_files_need(real):
    allowed = {"records", "event", "origin", "magnitude", "mechanism", "inventory", "units", "model", "phases"}
    allowed |= {"gnss", "insar"}
    assert list(SUPPORT.CASES) == list(ATLAS.facts["records"]) == list(ATLAS.facts["published"])
    for name, (_, reader) in SUPPORT.CASES.items():
        extra = set(reader(real(ATLAS.facts["records"][name]))) - allowed
        assert extra == ({"regional_band_hz"} if name in ("Parkfield", "Parkfield-joint") else set())


def test_peru_is_read_as_its_table_has_it(real):
    folder = real("tele-peru-2001")
    table, stream = pd.read_csv(folder / "displacement_um.csv"), SUPPORT.peru(folder)["records"]
    assert len(stream) == 22
    for trace in stream:
        column = trace.stats.station[:-1] + (".P" if trace.stats.channel == "BHZ" else ".SH")
        assert trace.data == pytest.approx(table[column].dropna().to_numpy(), abs=0.06)


def test_a_miss_is_shown_with_its_cause_and_directions_cross_north():
    values = {"mw": 7.31, "rupture_azimuth_deg": 10.0, "rupture_speed_km_s": None}
    spans = {"rupture_azimuth_deg": (-20, 40)}
    result = SimpleNamespace(summary=lambda: values, intervals=spans, event=SimpleNamespace(origin=PALU))
    published = {"mw": [7.1, 7.2], "azimuth_deg": 350, "rupture_speed_km_s": 3, "if_missed": {"mw": "Coda."}}
    table = pd.DataFrame(SUPPORT.compared("Here", result, published))
    assert table["met"].tolist() == [False, True, False] and table.loc[1, ["low", "high"]].tolist() == [340, 400]
    assert list(SUPPORT.misses(table).values()) == ["Coda.", "It is not known."]


def test_directivity_says_that_it_fails_on_a_shallow_strike_slip_source(real):
    result = fb.measure_directivity(**SUPPORT.palu(real("palu2018-teleseismic")), resamples=5)
    assert any("shallow strike-slip" in warning for warning in result.warnings)
    assert {"rupture_azimuth_deg", "rupture_speed_km_s"} <= set(result.unresolved)


def test_water_and_sediment_do_not_multiply_palus_slip(real):
    given = SUPPORT.palu(real("palu2018-teleseismic")) | {"model": load_study("palu").facts["unedited_model"]}
    rupture = fb.invert_slip(**given, resamples=1).rupture
    assert rupture.fault.depth.min() > 3570 and rupture.slip.max() < 12 and 7.3 < rupture.magnitude < 7.75


@pytest.mark.parametrize("more", [[], ["--data", "synthetic"]])
def test_with_no_records_it_says_how_to_get_them(more, tmp_path, capsys):
    status = main(["reproduce", "atlas", "--out", str(tmp_path), *more])
    assert status == 2 and "faultbook fetch atlas" in capsys.readouterr().err
