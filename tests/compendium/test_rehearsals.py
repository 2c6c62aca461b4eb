"""Each study's path for recorded data, on twins that are cut down to what the open networks might give.

Those marked `rehearsal` run a whole study each, so they run only when asked for: `pytest -m rehearsal -s`.
"""

import json
import shutil

import pytest

from faultbook.compendium import Run, data_folder, load_study
from faultbook.compendium.claims import claims_table
from faultbook.compendium.cli import main
from faultbook.earth import cross_section, layered_model
from faultbook.greens import Trench
from faultbook.source import Origin
from faultbook.synthetic import planted_hypocentres, write_bulletin_twin, write_twin
from open_networks import as_served


def rehearse(tmp_path, study, planted=None):
    """The claims of a run on the data folder. With `planted`, three in four of the intervals must hold it."""
    assert main(["reproduce", study.name, "--quick", "--data", "recorded", "--out", str(tmp_path / "runs")]) == 0
    results = json.loads((tmp_path / "runs" / study.name / "results.json").read_text())
    assert results["evidence"] == "synthetic"
    claims = {claim["id"]: claim for claim in results["claims"] if claim["evidence"] != "arithmetic"}
    if planted:
        scored = [c | {"planted": planted[id]} for id, c in claims.items() if c["interval"] and id in planted]
        held = [c["interval"][0] - 1e-3 <= c["planted"] <= c["interval"][1] + 1e-3 for c in scored]
        print(claims_table(scored).to_string(), f"{sum(held)} of {len(held)} intervals hold the truth", sep="\n")
        assert len(held) >= 3 and sum(held) >= 0.75 * len(held)
    return claims


def unmeasured(claims):
    return {id: claim["untested_because"] for id, claim in claims.items() if claim["value"] is None}


def assert_all_untested(claims, reason):
    assert claims and {claim["verdict"] for claim in claims.values()} == {"untested"}
    assert list(unmeasured(claims)) == list(claims) and all(reason in why for why in unmeasured(claims).values())


@pytest.fixture
def scratch(tmp_path):
    """A run in which a twin can be written."""
    return Run("twin", {"data": "synthetic"}, tmp_path)


def yogyakarta(scratch, regional):
    study = load_study("yogyakarta")
    _, folders, truth = (support := study.support()).make_twin(scratch, study, 0)
    as_served(folders["regional"], study.folders()["regional"], regional)
    as_served(folders["teleseismic"], study.folders()["teleseismic"], 13)
    return study, support.planted_values(study, truth)


def java_1998(scratch, count):
    study = load_study("java-intermediate")
    facts, support = study.event(1998), study.support()
    source = Origin.of(facts["origin"]), layered_model(facts["model"])
    twin = support.make_twin(study, 1998, *source, scratch.path("twin"), seed=0, quick=count < 10)
    as_served(twin.folder, study.folders()[1998], count)
    return study, support.planted_values(study, 1998, twin)


def java_2006(scratch, count):
    study = load_study("java-tsunami")
    fault = (support := study.support()).paper_fault(study)
    twin = support.plant_twin(
        study, Trench(fault.origin, cross_section(study.folder / "section.yaml"), fault.strike), 0
    )
    network = study.twin["network"] | {"count": count}
    model = twin.section if count > 8 else layered_model(study.facts["model"])  # Too few are never inverted.
    as_served(
        write_twin(scratch.path("twin"), [twin.rupture], model, network, 0), study.folders()["teleseismic"], count
    )
    return study, support.slip_claims(twin.rupture, fault) | {"best_speed_km_s": 1.25}


def palu(scratch, counts):
    study = load_study("palu")
    twin = (support := study.support()).plant_twin(study, 0)
    for name, folder in support.write_twin_records(scratch.path("twin"), study, twin, 0).items():
        as_served(folder, study.folders()[name], counts[name])
    return study, support.planted_values(study, twin)


def tonga(scratch, counts):
    study = load_study("tonga-fiji")
    folders, truth = (support := study.support()).make_twins(scratch, study, 0, quick=True)
    for name, count in counts.items():
        as_served(folders[name], study.folders()[name], count)
    return study, support.planted_values(study, truth, None)


def test_yogyakartas_one_open_station_judges_no_claim(tmp_path, scratch):
    claims = rehearse(tmp_path, yogyakarta(scratch, ["XMIS"])[0])
    mainshock = {id: claim for id, claim in claims.items() if not id.startswith("june")}
    assert len(mainshock) == 14
    assert_all_untested(mainshock, "the mainshock's tensor needs 4 stations over 90 degrees of azimuth, and has 1")
    assert_all_untested({id: claims[id] for id in claims.keys() - mainshock}, "there is nothing in")


def test_a_java_earthquake_at_six_stations_judges_no_claim(tmp_path, scratch):
    claims = rehearse(tmp_path, java_1998(scratch, 6)[0])
    assert_all_untested({id: claims[id] for id in claims if id.startswith("1998")}, "needs 10 stations")


def test_java_2006_at_five_stations_judges_no_claim(tmp_path, scratch):
    assert_all_untested(rehearse(tmp_path, java_2006(scratch, 5)[0]), "needs 8 stations")


def test_palu_at_a_few_stations_judges_no_claim(tmp_path, scratch):
    assert_all_untested(rehearse(tmp_path, palu(scratch, {"array": 10, "global": 5})[0]), "stations over")


def test_tonga_at_a_few_stations_judges_only_its_hypocentre_on_the_real_picks(tmp_path, scratch, real):
    shutil.copytree(real("picks-fiji-2018/original"), data_folder() / "picks-fiji-2018/original")
    claims = rehearse(tmp_path, tonga(scratch, {"tonga": 12})[0])
    hypocentre = claims.pop("reloc.hypocentre_km")
    assert (hypocentre["evidence"], hypocentre["resolved"]) == ("recorded", False) and hypocentre["value"] < 50
    assert_all_untested({id: claims.pop(id) for id in list(claims) if id.startswith("tonga")}, "needs 25 stations")
    assert_all_untested(claims, "there is nothing in")


@pytest.mark.rehearsal
def test_yogyakarta_with_four_regional_stations(tmp_path, scratch):
    claims = rehearse(tmp_path, *yogyakarta(scratch, ["XMIS", "KMMI", "TNG", "BJI"]))
    assert all(id.startswith("june") or id == "joint.aftershocks_around" for id in unmeasured(claims))


@pytest.mark.rehearsal
def test_java_1998_with_the_networks_of_its_day(tmp_path, scratch):
    claims = rehearse(tmp_path, *java_1998(scratch, 20))
    assert all(not id.startswith("1998") or "directivity needs" in why for id, why in unmeasured(claims).items())


@pytest.mark.rehearsal
def test_java_2006_with_twelve_stations(tmp_path, scratch):
    assert not unmeasured(rehearse(tmp_path, *java_2006(scratch, 12)))


@pytest.mark.rehearsal
def test_palu_with_half_its_stations(tmp_path, scratch):
    assert not unmeasured(rehearse(tmp_path, *palu(scratch, {"array": 45, "global": 16})))


@pytest.mark.rehearsal
def test_tonga_with_thin_arrays_and_a_bulletin_without_the_temporary_stations(tmp_path, scratch):
    study, planted = tonga(scratch, {"tonga": 90, "fiji": 60})
    scenario = study.twin["relocation"] | {"networks": study.twin["relocation"]["networks"][:3]}
    places = planted_hypocentres(Origin.of(scenario["origin"]), scenario["groups"], 0)
    write_bulletin_twin(data_folder() / study.facts["bulletin"], places, scenario, 0)
    claims = rehearse(tmp_path, study, planted | study.support().planted_values(study, None, places))
    assert claims["tonga.duration_s"]["value"] and claims["reloc.length_km"]["value"]
    assert "the sub-array needs 15 stations" in unmeasured(claims)["fiji.late_burst_km"]
