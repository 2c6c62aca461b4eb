"""The notebooks that use regional records, from the command line to their stored results."""

import json
import re

import numpy as np
import obspy
import pandas as pd
import pytest

from commands import assert_same_when_fetched, reproduce, run
from events import BYRON, CRUST, MT_CARMEL, network
from faultbook.compendium import load_study
from faultbook.earth import layered_model
from faultbook.source import MomentTensor, Origin
from faultbook.synthetic import planted_slip, write_regional_twin, write_twin

ORIGIN = {"time": "2016-10-30T06:40:17", "latitude": 42.8, "longitude": 13.1, "depth_km": 11}


def angle(values, mechanism):
    return MomentTensor.double_couple([values[name] for name in ("strike", "dip", "rake")]).kagan(mechanism)


def test_byron_from_its_real_raw_files_with_defaults(tmp_path, real):
    folder = real("regional-byron-2019")
    results = run(tmp_path, "moment-tensor", records=str(folder), origin=BYRON, model=str(folder / "gil7.d"))
    values, (event,) = results["values"], obspy.read_events(tmp_path / "runs/moment-tensor/moment-tensor.xml")
    assert angle(values, (234, 71, -5)) < 15 and values["mw"] == pytest.approx(4.37, abs=0.1)
    assert results["evidence"] == "recorded" and "hardly fix the depth" in results["notes"]["Caution"]
    assert event.preferred_focal_mechanism().nodal_planes.nodal_plane_1.strike == pytest.approx(values["strike"])


def test_mt_carmel_from_its_real_rotated_files_with_defaults(tmp_path, real):
    folder = real("regional-mtcarmel-2008")
    thickness, vs, vp, qs = np.loadtxt(folder / "cus").T  # Density and Qp are the defaults of the program it is for.
    model = {"thickness_km": thickness, "vp_km_s": vp, "vs_km_s": vs, "density_g_cm3": 0.77 + 0.32 * vp}
    pd.DataFrame(model | {"qp": 2 * qs, "qs": qs}).to_csv(tmp_path / "cus.csv", index=False)
    results = run(tmp_path, "moment-tensor", records=str(folder), origin=MT_CARMEL, model="cus.csv", units="cm/s")
    values = results["values"]
    assert angle(values, (115, 90, -2)) < 15 and values["mw"] == pytest.approx(5.19, abs=0.1)
    assert values["depth_km"] == pytest.approx(15, abs=4) and "Caution" not in results["notes"]


def test_the_real_palu_volume_loses_its_clipped_channels_and_is_called_one_sided(tmp_path, real):
    origin = {"time": "2018-09-28T10:02:45.25", "latitude": -0.256, "longitude": 119.846, "depth_km": 20}
    results = run(tmp_path, "moment-tensor", records=str(real("palu2018-regional")), origin=origin, model="iasp91")
    channels = pd.read_csv(tmp_path / "runs/moment-tensor/channels.csv").query("not used")
    listed = pd.read_csv(real("palu2018-regional") / "channels.csv").query("near_full_scale")
    assert set(channels["channel"][channels["reason"].str.startswith("clipped")]) == set(listed["id"])
    assert "one-sided" in results["notes"]["Caution"] and 7.3 < results["values"]["mw"] < 7.7


@pytest.mark.parametrize(
    "options",
    [
        {"phases": ["regional"]},
        {"phases": ["P", "regional"], "abic": True, "data_weights": {"P": 0.5}},
        {"phases": ["regional"], "method": "annealing", "sweeps": 40, "smoothing": 0.3},
    ],
    ids=["alone", "joint", "annealed"],
)
def test_finite_fault_recovers_a_normal_fault_from_regional_records(tmp_path, options, request):
    origin, model = Origin.of(ORIGIN), layered_model(CRUST)
    patch = {"along_km": 8, "down_km": -2, "half_length_km": 5, "half_width_km": 4, "slip_m": 1.5, "rake": -85}
    plane = {"strike": 155, "dip": 45, "along_km": [-10, 24], "width_km": 20, "cell_km": 2}
    scenario = {"fault": plane, "asperities": [patch], "roughness": 0.1, "front": {"speed_km_s": 2.6}, "rise_s": 3}
    truth = planted_slip(origin, model, scenario, np.random.default_rng(0))
    sites = [(130, 0), (160, 60), (120, 120), (190, 175), (140, 240), (170, 300)]
    write_regional_twin(tmp_path / "raw/near", truth, model, network(origin, sites, path_spread=0.01), 0)
    far = {"count": 9, "distance_deg": [35, 85], "azimuth_deg": [0, 360], "phases": ["P"], "noise_m_s": 1e-8}
    write_twin(tmp_path / "raw/far", [truth], model, far, 0)
    given = {"records": "raw", "origin": ORIGIN, "mechanism": [155, 45, -90], "magnitude": 6.4, "model": CRUST}
    values = run(tmp_path, "finite-fault", **given, **options, cell_km=4, resamples=2)["values"]
    assert values["variance_reduction"] > 0.8
    assert values["centroid_time_s"] == pytest.approx(truth.centroid_time, abs=2)
    assert (values["centroid_latitude"], values["centroid_longitude"]) == pytest.approx(truth.centroid[:2], abs=0.04)
    assert (tmp_path / "runs/finite-fault/figures/fits-regional.pdf").exists()
    reason = "ABIC gives up smoothing in space, and the moment is 23 % too high; with P from point subfaults, 18 %"
    request.applymarker(pytest.mark.xfail("abic" in options, strict=True, raises=AssertionError, reason=reason))
    assert values["moment_nm"] == pytest.approx(truth.moment, rel=0.2)


def test_the_yogyakarta_twin_runs_with_no_data_and_every_claim_is_judged(tmp_path, centre):
    results, claims = reproduce(tmp_path, "--quick", study="yogyakarta")
    assert all(c["evidence"] == ("arithmetic" if id.startswith("paper") else "synthetic") for id, c in claims.items())
    firm = [f"june{day}.{name}" for day in ("08", "09", "16") for name in ("kagan_deg", "mw", "depth_km")]
    assert {claims[id]["verdict"] for id in [*firm, "main.kagan_deg", "joint.kagan_deg"]} == {"agrees"}
    assert all(claim["cause"] for claim in claims.values() if claim["verdict"] == "differs")
    assert results["values"]["paper.kagan_to_gcmt_deg"] == pytest.approx(53, abs=1)
    assert "recorded" not in {figure["evidence"] for figure in results["figures"]}
    numbers = {int(re.search(r"\d+", path.name)[0]) for path in tmp_path.glob("yogyakarta/figures/figure*.pdf")}
    assert numbers == {1, *range(3, 17)}
    crusts = pd.read_csv(tmp_path / "yogyakarta/joint-models.csv", index_col="regional")
    assert list(crusts.index) == list(load_study("yogyakarta").facts["models"])
    assert crusts["variance"].idxmin() == "Koulakov"  # The twin's own layers are close to it.

    for folder in (tmp_path / "yogyakarta" / "twin").iterdir():
        centre.hold_twin(folder, {"regional": "IA", "teleseismic": "IU"}.get(folder.name, "XN"))
    origins = {
        name: spec["origin"] | {"depth_km": 10} for name, spec in load_study("yogyakarta").twin["aftershocks"].items()
    }
    given = ["-p", "aftershocks", json.dumps(origins)]
    again = assert_same_when_fetched(tmp_path, centre, results, *given, fetched=given)
    assert {"main.mw", "june16.mw", "joint.mw"} <= {*again["values"]}
