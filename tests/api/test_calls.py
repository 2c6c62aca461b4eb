"""The top-level calls: the release's numbers, the notebooks' defaults, and results that repeat, show and store."""

import dataclasses
import inspect
import json
import pickle

import h5py
import numpy as np
import obspy
import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

import faultbook as fb
from faultbook.arguments import plain
from faultbook.compendium.runner import parameters_of
from faultbook.compendium.studies import method_notebook
from faultbook.plots.style import as_png
from released import archived, assert_as_released, assert_values_as_released, unpack

CALLS = {
    "backprojection": fb.back_project,
    "coulomb": fb.coulomb_stress,
    "directivity": fb.measure_directivity,
    "finite-fault": fb.invert_slip,
    "moment-tensor": fb.invert_moment_tensor,
    "relocation": fb.relocate,
}
CASES = archived("cases.json")
DATA = ("records", "bulletin", "stations", "slip_model", "receiver")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return unpack(tmp_path_factory.mktemp("inputs"), "inputs/")


@pytest.fixture(autouse=True)
def beside_the_inputs(inputs, monkeypatch):
    monkeypatch.chdir(inputs)


def call(case, **changes):
    method, given = CASES[case]
    return CALLS[method](**given | changes)


def again(case, result):
    method, given = CASES[case]
    return CALLS[method](**{name: given[name] for name in DATA if name in given}, **result.settings)


@pytest.mark.parametrize("method", CALLS)
def test_keywords_have_the_names_and_defaults_of_the_notebooks_parameters(method):
    keywords = inspect.signature(CALLS[method]).parameters.values()
    defaults = {each.name: None if each.default is each.empty else plain(each.default) for each in keywords}
    declared = {name: each.default for name, each in parameters_of(method_notebook(method)).items()}
    assert defaults | {"out": "runs"} == declared


@pytest.mark.parametrize("case", CASES)
def test_a_call_gives_the_releases_values_and_its_result_repeats_stores_and_shows_itself(case, tmp_path):
    result = call(case)
    stored = json.loads((result.write(tmp_path / "run") / "results.json").read_text())
    stored["files"].append(f"{CASES[case][0]}.ipynb")
    assert_as_released(case, stored)
    assert_values_as_released(case, result.summary())
    assert set(result.intervals) <= set(result.summary()) == set(stored["values"])

    assert yaml.safe_load(yaml.safe_dump(result.settings)) == result.settings == stored["parameters"]
    repeated = again(case, result)
    assert repeated.summary() == pytest.approx(result.summary(), rel=1e-9)
    assert repeated.settings == result.settings
    np.testing.assert_allclose([*repeated.intervals.values()], [*result.intervals.values()], rtol=1e-9)

    loaded = fb.load(tmp_path / "run")
    assert type(loaded) is type(result) and repr(loaded) == repr(result) and len(repr(result)) < 2000
    for name in ("intervals", "settings", "warnings", "notes", "figures"):
        assert getattr(loaded, name) == getattr(result, name)
    assert loaded.summary() == result.summary() == pickle.loads(pickle.dumps(result)).summary()
    pd.testing.assert_frame_equal(loaded.channels, result.channels)
    loaded.write(tmp_path / "twice")
    for name in stored["files"][:-1]:
        if name != "result.h5":
            assert (tmp_path / "twice" / name).read_bytes() == (tmp_path / "run" / name).read_bytes(), name
    for field in dataclasses.fields(result)[1:]:
        part = getattr(result, field.name)
        assert isinstance(part, pd.DataFrame | np.ndarray | list | tuple) or len(repr(part)) < 600, field.name


def test_the_settings_of_a_plane_that_the_records_sized_repeat_the_annealing():
    result = call("annealing", search_deg=0, magnitude=5.9, cell_km=3, moment_weight=0, resamples=1, sweeps=10)
    assert result.settings["hypocentre_km"] and "The records need slip" in result.notes["Extent"]
    assert again("annealing", result).summary() == result.summary()


@pytest.fixture(scope="module")
def slip(inputs):
    given = CASES["multiwindow"][1] | {"records": inputs / "inputs/normal/far", "smoothing": 1, "exclude": "T002"}
    return fb.invert_slip(**given)


def test_a_result_cannot_be_changed_through_what_it_gives_out(slip):
    before = slip.summary(), slip.settings, slip.intervals, slip.warnings, slip.channels.shape
    slip.summary().clear(), slip.settings["band_hz"].clear(), slip.intervals.clear(), slip.warnings.append("x")
    slip.channels.pop("used")
    for name in ("solution", "settings", "other"):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(slip, name, None)
    assert before == (slip.summary(), slip.settings, slip.intervals, slip.warnings, slip.channels.shape)


def test_a_result_and_a_figure_show_themselves_with_no_backend(slip):
    html, figure = slip._repr_html_(), slip.plot("fits")
    assert html.count("<tr") < 15 and html.count("data:image/png") == 1 and "synthetic data" in html
    assert isinstance(figure, Figure) and figure._repr_png_()[0][:4] == b"\x89PNG"
    assert any("SYNTHETIC" in text.get_text() for text in figure.texts)
    assert as_png(slip.plot()) != as_png(figure)
    with pytest.raises(fb.InputError, match="Did you mean 'snapshots'"):
        slip.plot("snapshot")


def test_exclude_takes_a_station_out_of_the_inversion_and_says_so(slip):
    row = slip.channels.set_index("channel").loc["XX.T002..BHZ"]
    assert not row["used"] and row["reason"] == "excluded: it matches 'T002'"
    assert "XX.T002" not in {fit.channel.station for fit in slip.solution.fits}


@pytest.mark.parametrize(
    ("case", "name"),
    [("backprojection", "T003"), ("directivity", "T003"), ("moment-tensor", "R1"), ("relocation", "T003")],
)
def test_every_method_excludes_and_warns_of_a_name_that_matches_nothing(case, name):
    result = call(case, exclude=[name, "T0O4"])
    own = result.channels[result.channels["channel"].str.contains(name)]
    assert len(own) and not own["used"].any() and own["reason"].str.startswith("excluded").any()
    assert sum("'T0O4', which matches no station" in text for text in result.warnings) == 1


def test_a_plane_that_was_assumed_is_a_warning_and_the_other_can_be_picked(tmp_path):
    given = CASES["multiwindow"][1] | {"smoothing": 1, "resamples": 1}
    event = fb.Event.of({name: given.pop(name) for name in ("origin", "magnitude")} | {"mechanism": [335, 55, -90]})
    given.pop("mechanism")
    assumed = fb.invert_slip(event=dataclasses.replace(event, plane=None), **given)
    picked = fb.invert_slip(event=event, plane=1, **given)
    assert assumed.summary()["dip"] == pytest.approx(35) and "Set `plane` to 1" in assumed.warnings[0]
    assert picked.summary()["dip"] == 55 and not any("plane`" in text for text in picked.warnings)


def test_the_hypocentre_can_be_put_anywhere_on_the_plane():
    fault = call("multiwindow", length_km=30, width_km=15, hypocentre_km=[5, 10], smoothing=1).rupture.fault
    assert [*fault.along_edges[[0, -1]], *fault.down_edges[[0, -1]]] == [-5e3, 25e3, -10e3, 5e3]


def test_a_band_with_no_period_as_long_as_the_source_leaves_the_moment_unresolved(slip):
    result = call("multiwindow", band_hz=[0.2, 0.5], resamples=2)
    assert any("do not fix the moment" in each for each in result.warnings) and "mw" in result.unresolved
    assert not any("do not fix the moment" in each for each in slip.warnings)


def test_a_keyword_that_has_no_effect_is_named(slip):
    result = call("onset", windows=3, surface_band_hz=[0.002, 0.004], resamples=1)
    assert {text.split("`")[1] for text in result.warnings if "no effect" in text} == {"windows", "surface_band_hz"}
    assert not any("no effect" in text or "times the size" in text for text in slip.warnings)


def test_coulomb_stress_takes_a_slip_result_as_it_takes_its_file(slip, tmp_path):
    options = {"receiver": [155, 45, -90], "points": [[43.1, 13.0, 10]], "nodes": 4}
    direct, from_file = (
        fb.coulomb_stress(each, **options) for each in (slip, slip.write(tmp_path, figures=False) / "slip.fsp")
    )
    assert direct.evidence == "synthetic" and not (tmp_path / "figures").exists()
    assert direct.points["coulomb_kpa"][0] == pytest.approx(from_file.points["coulomb_kpa"][0], rel=0.01)


def test_relocate_takes_obspys_catalogue_and_inventory():
    from obspy.core import event, inventory

    listed = fb.records.read_bulletin(*(CASES["relocation"][1][name] for name in ("bulletin", "stations")))
    catalogue, sites = obspy.Catalog(), listed.readings.drop_duplicates("station").itertuples()
    stations = [inventory.Station(row.station, row.latitude, row.longitude, row.elevation_m) for row in sites]
    for name, row in listed.events.iterrows():
        origin = event.Origin(
            time=row.time.isoformat(), latitude=row.latitude, longitude=row.longitude, depth=1e3 * row.depth_km
        )
        picks = [
            event.Pick(
                time=each.time.isoformat(), phase_hint=each.name, waveform_id=event.WaveformStreamID("XX", each.station)
            )
            for each in listed.readings[listed.readings["event"] == name].itertuples()
        ]
        catalogue.append(event.Event(origins=[origin], picks=picks))
    found = fb.relocate(catalogue, obspy.Inventory([inventory.Network("XX", stations)]))
    assert found.summary() == pytest.approx(fb.relocate(listed).summary(), rel=1e-4)


@pytest.mark.parametrize(
    ("case", "changes", "message"),
    [
        ("multiwindow", {"smothing": 1}, "Did you mean 'smoothing'"),
        ("multiwindow", {"method": "aneal"}, "Did you mean 'annealing'"),
        ("multiwindow", {"sweeps": 5}, "sweeps needs method: annealing"),
        ("onset", {"abic": True}, "abic needs method: multiwindow"),
        ("multiwindow", {"band_hz": 0.5}, "band_hz must be a list of numbers"),
        ("multiwindow", {"mechanism": None}, "has no mechanism"),
        ("multiwindow", {"origin": None}, "has no origin"),
        ("multiwindow", {"records": 3}, "records must be a folder"),
        ("multiwindow", {"resamples": 0}, "resamples must be greater than zero"),
        ("multiwindow", {"hypocentre_km": [500, 5]}, "within the plane"),
        ("multiwindow", {"width_km": 40, "hypocentre_km": [5, 30]}, "above the ground"),
        ("multiwindow", {"section": "trench.yaml"}, "cannot go with model"),
        ("multiwindow", {"exclude": ["*"]}, "excluded: it matches"),
        ("moment-tensor", {"model": None}, "needs `model`"),
        ("directivity", {"method": "envelope", "rise_s": 2}, "belong to the deconvolution"),
        ("relocation", {"stations": None}, "needs `stations`"),
        ("coulomb", {"slip_model": 3}, "must be a SlipModel"),
    ],
)
def test_bad_input_gets_one_error_that_names_the_cause(case, changes, message):
    with pytest.raises(fb.InputError, match=message):
        call(case, **changes)


def test_writing_replaces_an_earlier_result_and_nothing_else(slip, tmp_path):
    (tmp_path / "slip.fsp").write_text("mine")
    with pytest.raises(fb.InputError, match="slip.fsp is not part of an earlier result"):
        slip.write(tmp_path, figures=False)
    assert [path.name for path in tmp_path.iterdir()] == ["slip.fsp"] and (tmp_path / "slip.fsp").read_text() == "mine"
    (tmp_path / "slip.fsp").rename(tmp_path / "notes.txt")
    slip.write(tmp_path), slip.write(tmp_path, figures=False)
    assert (tmp_path / "notes.txt").exists() and not list(tmp_path.glob("figures/*"))
    with pytest.raises(fb.InputError, match="holds a run of finite-fault"):
        call("coulomb").write(tmp_path, figures=False)


def test_a_damaged_newer_or_absent_result_is_refused_by_name(slip, tmp_path):
    path = slip.write(tmp_path / "run", figures=False) / "result.h5"
    with h5py.File(path, "r+") as file:
        assert file["result/solution/rupture/slip_rate"].shape == slip.rupture.slip_rate.shape
        file["result/event"].attrs["@type"] = "Popen"
    with pytest.raises(fb.InputError, match="damaged.*Popen"):
        fb.load(path.parent)
    with h5py.File(path, "r+") as file:
        file.attrs["format"] = 2
    with pytest.raises(fb.InputError, match="has format 2"):
        fb.load(path.parent)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(fb.InputError, match="damaged"):
        fb.load(path.parent)
    with pytest.raises(fb.InputError, match="holds no result. Choose one of: .*run"):
        fb.load(tmp_path)
