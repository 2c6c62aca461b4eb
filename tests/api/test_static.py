"""`invert_slip` on static data, alone and with records."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import faultbook as fb
from faultbook import methods, synthetic
from faultbook.compendium import load_study
from faultbook.earth import layered_model
from faultbook.methods.finite_fault.extent import slipped_extent
from faultbook.methods.finite_fault.static_noise import flat, whitener
from faultbook.records.io.offsets import read_gnss
from faultbook.records.offsets import Offsets
from faultbook.source import Fault, Origin, Rupture, read_slip_model

ORIGIN = Origin.of({"time": "2020-01-01T00:00:00", "latitude": 35, "longitude": 10, "depth_km": 10})
EARTH = layered_model("iasp91", 200)


@pytest.fixture(scope="module")
def bent():
    """A rupture on several segments, and the keywords that give it."""
    rng = np.random.default_rng(3)
    source, segments = synthetic.random_segments(7.2, "two-way", rng)
    data = synthetic.random_offsets(source.rupture, source.model, rng, points=120)
    return source, data | {"event": source.catalogue, "segments": segments, "resamples": 3, "cell_km": 5}


@pytest.fixture(scope="module")
def result(bent, tmp_path_factory):
    origin, shocks = bent[0].rupture.fault.origin, tmp_path_factory.mktemp("shocks") / "shocks.csv"
    shocks.write_text(f"time,latitude,longitude\n{origin.time + 600},{origin.latitude + 0.01},{origin.longitude}\n")
    return fb.invert_slip(**bent[1], aftershocks=shocks, synthetic=True)


def test_aftershocks_are_stored_and_drawn_on_the_map(bent, result, tmp_path):
    drawn = fb.plots.figure_numbers(fb.load(result.write(tmp_path, figures=False)).plot("map"))
    shock = drawn[drawn["series"].str.contains("Aftershock")]
    assert shock["y"].tolist() == pytest.approx([bent[0].rupture.fault.origin.latitude + 0.01])


@pytest.fixture(scope="module")
def thrust():
    """Mw 6.8 on the steeper nodal plane."""
    fault = Fault.plane(ORIGIN, 40, 55, along_km=(-8, 28), width_km=18, cell_km=3)
    slip = np.maximum(1 - ((fault.along - 1e4) / 18e3) ** 2 - (fault.down / 9e3) ** 2, 0)
    rupture = Rupture.final(fault, fault.rigidity(EARTH), np.c_[0 * slip, 2.5 * slip])
    return rupture, synthetic.random_offsets(rupture, EARTH, np.random.default_rng(1), points=100)


def km_from(latitude, longitude, rupture):
    """To the centre of the slip that is over 0.7 of the peak."""
    main = np.average(rupture.fault.centres[:2], axis=1, weights=rupture.slip * rupture.ruptured(0.7))
    return 111.2 * replace(ORIGIN, latitude=latitude, longitude=longitude).distance_azimuth(*main)[0]


def test_slip_on_segments_is_recovered_and_has_no_times(bent, result):
    true, values = bent[0].rupture, result.summary()
    assert values["mw"] == pytest.approx(true.magnitude, abs=0.05)
    shares = [[part.moment / whole.moment for part in whole.segments] for whole in (true, result.rupture)]
    assert shares[1] == pytest.approx(shares[0], abs=0.05)
    assert min(values["gnss_variance_reduction"], values["insar_variance_reduction"]) > 0.95
    assert values["duration_s"] is values["centroid_time_s"] is None
    assert result.intervals["mw"][0] < true.magnitude < result.intervals["mw"][1]
    depth = result.rupture.fault.depth
    assert result.resolution[depth < np.median(depth)].mean() > result.resolution[depth > np.median(depth)].mean()


def test_it_repeats_stores_draws_and_gives_stress(bent, result, tmp_path):
    assert fb.invert_slip(**result.settings).summary() == result.summary()
    stored = fb.load(result.write(tmp_path, figures=False))
    assert stored.summary() == result.summary() and np.array_equal(stored.rupture.slip, result.rupture.slip)
    assert [*stored.figures] == ["slip", "map", "gnss", "insar", "resolution"]
    assert all(stored.plot(name).axes for name in ("gnss", "insar", "resolution"))
    table = pd.read_csv(tmp_path / "offsets.csv")
    assert np.allclose(table.eval("observed_m - ramp_m - predicted_m"), table["residual_m"], atol=1e-6)
    point = {"points": [[*result.rupture.centroid[:2], 40]], "receiver": [0, 45, 90], "nodes": 4}
    direct, filed = (fb.coulomb_stress(each, **point).summary() for each in (result, tmp_path / "slip.fsp"))
    assert filed["moment_nm"] == pytest.approx(direct["moment_nm"], rel=1e-3)
    assert read_slip_model(tmp_path / "slip.srf").size == result.rupture.fault.size


def test_a_ramp_a_reversed_track_and_a_wild_site_change_little_and_are_reported(bent, result):
    (first, second), gnss = bent[1]["insar"], bent[1]["gnss"].copy()
    ramp = 300 * (first["latitude"] - first["latitude"].mean()) + 500
    gnss.loc[2, "up_mm"] += 2000
    changed = {"gnss": gnss, "insar": [first.assign(los_mm=first["los_mm"] + ramp), second.eval("los_mm = -los_mm")]}
    found = fb.invert_slip(**bent[1] | changed | {"resamples": 1, "exclude": ["site 1"]})
    assert np.corrcoef(found.rupture.slip, result.rupture.slip)[0, 1] > 0.98
    assert found.summary()["mw"] == pytest.approx(result.summary()["mw"], abs=0.02)
    said = " ".join(found.warnings)
    assert "sign of insar track 2 looks reversed" in said and "track 1 looks" not in said and "site 3" in said
    assert found.channels.query("not used")["channel"].tolist() == ["site 1"]
    assert not any("reversed" in text for text in result.warnings)


def scaled(table, factor):
    return table.assign(**{name: table[name] * factor for name in table if name.endswith("_mm")})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda g: {"gnss": g.rename(columns={"longitude": "latitude", "latitude": "longitude"})}, "look swapped"),
        (lambda g: {"gnss": g.eval("longitude = -longitude")}, "km or more from the earthquake. Check the signs"),
        (lambda g: {"gnss": scaled(g, 1e-3)}, "times those of Mw 6.8 .* Check the unit"),
        (lambda g: {"gnss": scaled(g, 100)}, "Check the unit"),
        (lambda g: {"gnss": scaled(g, 1e-3), "magnitude": None}, "which is noise. Check the unit"),
        (lambda g: {"mechanism": [40, 55, -90]}, "opposite to the rake"),
        (lambda g: {"gnss": None}, "Give `records`, `gnss` or `insar`"),
        (lambda g: {"method": "annealing"}, "need method: multiwindow"),
        (lambda g: {"data_weights": {"P": 2}}, "Unknown kind of static data"),
        (lambda g: {"segments": [{}], "length_km": 9}, "Leave out length_km"),
        (lambda g: {"cell_km": 0.3, "hypocentre_km": [20, 9]}, "Raise cell_km"),
    ],
)
def test_bad_static_input_gets_a_message_that_names_the_cause(thrust, change, message):
    given = {"origin": ORIGIN, "magnitude": 6.8, "mechanism": [40, 55, 90], "gnss": thrust[1]["gnss"]}
    with pytest.raises(fb.InputError, match=message):
        fb.invert_slip(**given | change(given["gnss"]))


def test_with_no_mechanism_or_magnitude_the_data_find_them(thrust):
    found = fb.invert_slip(origin=replace(ORIGIN, latitude=35.04), **thrust[1], resamples=1, cell_km=4)
    values = found.summary()
    assert [values[name] for name in ("strike", "dip", "mean_rake_deg")] == pytest.approx([40, 55, 90], abs=8)
    assert values["mw"] == pytest.approx(thrust[0].magnitude, abs=0.06)
    assert found.rupture.fault.project(*thrust[0].centroid)[2] == pytest.approx(0, abs=1500)


def test_the_sparse_whitener_undoes_correlated_noise():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((400, 2)), columns=["latitude", "longitude"])
    own = Offsets.of(table.assign(look_east=0, look_north=0, look_up=1, los_m=0), "a")
    own = replace(own, error=np.full(400, 0.002), shared=np.full((400, 1), 0.01), reach=(3e4,))
    covariance = 0.002**2 * np.eye(400) + 0.01**2 * np.exp(
        -np.linalg.norm(flat(own)[:, None] - flat(own), axis=2) / 3e4
    )
    white = whitener(own).toarray()
    assert np.sqrt(np.mean((np.linalg.eigvalsh(white @ covariance @ white.T) - 1) ** 2)) < 0.25


def test_a_smoothing_means_the_same_on_subfaults_of_any_size(thrust):
    sets, prior = [Offsets.of(read_gnss(thrust[1]["gnss"]), "a")], methods.Prior(1, 8e3, 20)
    coarse, fine, rough = (
        methods.StaticProblem(sets, thrust[0].fault.divided(km), EARTH, 90).solve(prior._replace(smoothing=x)).rupture
        for km, x in ((3, 20), (1.5, 20), (3, 10))
    )
    assert abs(fine.slip.max() - coarse.slip.max()) < abs(rough.slip.max() - coarse.slip.max()) / 3


def test_records_on_segments_give_the_times_and_static_data_the_place(bent, tmp_path):
    source, given = bent
    network = {"count": 7, "distance_deg": [32, 88], "azimuth_deg": [0, 360], "phases": ["P"], "noise_m_s": 1e-7}
    raw = fb.read_records(synthetic.write_twin(tmp_path, [source.rupture], source.model, network, 0), source.catalogue)
    given = given | {"phases": ["P"], "resamples": 1, "cell_km": 8, "windows": 4, "duration_s": 20, "smoothing": 1}
    both, alone = (fb.invert_slip(raw, **given | less) for less in ({}, {"gnss": None, "insar": None}))
    true, values = [part.moment for part in source.rupture.segments], both.summary()
    off = [np.abs(np.subtract([part.moment for part in each.rupture.segments], true)).sum() for each in (both, alone)]
    assert off[0] < 0.2 * sum(true) and off[0] < off[1]
    late = raw.origin.time - source.rupture.fault.origin.time
    assert values["centroid_time_s"] + late == pytest.approx(source.rupture.centroid_time, abs=2)
    assert values["records_variance_reduction"] > 0.7 and values["static_variance_reduction"] > 0.9


def atlas_case(name, real):
    study = load_study("atlas")
    return fb.invert_slip(**study.support().CASES[name][1](real(study.facts["records"][name])), resamples=1)


def test_illapel_from_gnss_and_insar_agrees_with_wisp_and_a_dome_does_not_fit(real):
    found = atlas_case("Illapel-static", real)
    values, rupture = found.summary(), found.rupture
    assert values["moment_nm"] == pytest.approx(3.2e21, rel=0.15)
    near = load_study("atlas").support("near_field")
    assert near.from_wisp_km(rupture, real("nearfield-illapel-2015")) < 30
    assert min(values["gnss_variance_reduction"], values["insar_variance_reduction"]) > 0.9
    assert not any("reversed" in text for text in found.warnings)
    assert 1 - near.static_fit(near.dome(rupture), found) > 10 * (1 - values["static_variance_reduction"])


def test_gorkha_and_parkfield_from_their_offsets(real):
    gorkha, parkfield = (atlas_case(name, real).rupture for name in ("Gorkha-static", "Parkfield-static"))
    assert 7.7 < gorkha.magnitude < 7.9 and km_from(27.87, 85.35, gorkha) < 25
    assert 5.9 < parkfield.magnitude < 6.1
    assert parkfield.fault.origin.distance_azimuth(*parkfield.centroid[:2])[1] == pytest.approx(320, abs=15)
    assert parkfield.measures()["offset_along_km"] > 5


def test_a_plane_keeps_a_second_patch_that_is_near_and_not_one_that_is_far():
    fault = Fault.plane(ORIGIN, 0, 90, along_km=(-100, 100), width_km=10, cell_km=10)
    slip = np.isin(fault.along, 1e3 * np.array([-95, 5, 15, 25, 55])) * (1 + (fault.along == 15e3))
    assert slipped_extent(Rupture.final(fault, fault.rigidity(EARTH), np.c_[slip, 0 * slip])).along == (0, 60e3)


def test_the_mechanism_alone_shows_a_reversed_track_of_a_strike_slip_fault():
    fault = Fault.plane(ORIGIN, 80, 90, along_km=(-20, 20), width_km=14, cell_km=4)
    rupture = Rupture.final(fault, fault.rigidity(EARTH), np.tile([-1.5, 0], (fault.size, 1)))
    track = synthetic.random_offsets(rupture, EARTH, np.random.default_rng(2), points=80)["insar"][0]
    given = {"origin": ORIGIN, "magnitude": 6.9, "mechanism": [80, 90, 180], "resamples": 1, "cell_km": 5}
    found = fb.invert_slip(insar=track.eval("los_mm = -los_mm"), hypocentre_km=[30, 10], length_km=60, **given)
    assert "sign of insar track 1 looks reversed, against the mechanism" in found.warnings[0]
