"""A small, seeded `faultbook calibrate`. docs/validation.md has the full one."""

import json

import numpy as np
import pandas as pd
import pytest

import faultbook as fb
from faultbook.api.allowances import allowances, interval
from faultbook.compendium.calibration import Outcome, learnt, scores
from faultbook.compendium.cli import main
from faultbook.compendium.trials import METHODS

SEED = 3  # Neither that of the allowances nor that of the manual.


def calibrate(tmp_path, trials, *methods):
    path = tmp_path / "scores.json"
    assert main(["calibrate", *methods, "--trials", str(trials), "--seed", str(SEED), "--json", str(path)]) == 0
    return pd.DataFrame(json.loads(path.read_text())).set_index(["method", "quantity"])


def held(table):
    return np.average(table["coverage"], weights=table["trials"])


def test_the_quick_methods_hold_the_truth_and_beat_their_starting_values(tmp_path, capsys):
    table = calibrate(tmp_path, 8, "relocation", "moment-tensor", "directivity")
    assert {"trials", "bias", "rms", "coverage", "width", "baseline_rms", "baseline_width"} <= set(table)
    assert 0.8 <= held(table) < 1 and table["trials"].min() >= 7
    sure = table.loc[[("moment-tensor", "kagan_deg"), ("moment-tensor", "mw"), ("relocation", "event_offset_km")]]
    assert (sure["rms"] < 0.7 * sure["baseline_rms"]).all() and sure["resolved"].all()
    assert "moment-tensor (synthetic data, seed 3)" in capsys.readouterr().out


def test_the_slip_inversions_hold_the_truth(tmp_path):
    """A trial's quantities miss together, so three trials can show no more than that most intervals hold."""
    table = calibrate(tmp_path, 3, "finite-fault", "patch")
    assert held(table.loc["finite-fault"]) >= 0.7 and held(table.loc["patch"]) >= 0.7
    assert table.loc[("patch", "mw"), "width"] < 0.35
    assert table.loc[("finite-fault", "mw"), "width"] < 0.35


def test_the_defaults_are_right_on_a_short_noisy_source_and_on_a_long_one(tmp_path):
    table = pd.concat([calibrate(tmp_path, 3, "short-noisy"), calibrate(tmp_path, 1, "long-strike-slip")])
    assert (table.xs("mw", level=1)["right"] == 1).all() and (table.xs("centroid_time_s", level=1)["right"] == 1).all()
    place = table.loc["long-strike-slip"].loc[["centroid_latitude", "centroid_longitude"]]
    assert np.hypot(*place["rms"]) < 0.6 * np.hypot(*place["baseline_rms"])


def test_a_value_is_right_within_a_share_of_the_truth_or_a_floor():
    pairs = (11.9, 10), (12.1, 10), (45.9, 40), (33.9, 40)
    found = [Outcome({"centroid_time_s": a}, {}, {}, {"centroid_time_s": b}, {"centroid_time_s": 1}) for a, b in pairs]
    assert [scores("short-noisy", [each])[0]["right"] for each in found] == [1, 0, 1, 0]


def outcomes(rng, count, allowance=None):
    """Peak slips that are found 40 % too low, with twice the scatter that their ensembles show."""
    for spread in rng.uniform(0.05, 0.4, count):
        truth = rng.lognormal()
        values = {"peak_slip_m": 0.6 * truth * rng.lognormal(0, np.hypot(2 * spread, 0.1))}
        spans = {name: interval(name, value, spread, allowance, values) for name, value in values.items() if allowance}
        yield Outcome(values, {"peak_slip_m": spread}, spans, {"peak_slip_m": truth}, {"peak_slip_m": 1.0})


def test_an_allowance_learnt_on_some_trials_holds_nine_in_ten_of_others_and_the_ensemble_alone_does_not():
    rng = np.random.default_rng(0)
    allowance = learnt("onset", list(outcomes(rng, 400)))["peak_slip_m"]
    assert allowance.bias == pytest.approx(-np.log(0.6), abs=0.06)
    bare = allowance._replace(bias=0, factor=1.645, floor=0)
    (with_it,), (without,) = (scores("onset", list(outcomes(rng, 2000, each))) for each in (allowance, bare))
    assert 0.86 < with_it["coverage"] < 0.94 and without["coverage"] < 0.45
    assert with_it["bias"] == pytest.approx(np.log(0.6), abs=0.05) and with_it["resolved"]
    assert with_it["baseline_width"] == pytest.approx(2 * 1.645, rel=0.1)


def test_every_headline_quantity_has_an_allowance_or_an_error_of_its_own():
    own = {"event_offset_km", "event_depth_offset_km", "slip_correlation"}  # The last is a score, with no interval.
    assert {name: set(each) for name, each in allowances().items()} == {
        n: set(q) - own for n, (_, q) in METHODS.items()
    }


def test_a_recipe_of_ones_own_gets_intervals_that_grow_with_each_ensemble_and_cross_180_degrees():
    values = {"centroid_latitude": -20.0, "centroid_longitude": 179.99, "size": 7.0, "other": 3.0, "none": np.nan}
    first = pd.DataFrame({"centroid_longitude": [179.9, -179.9], "size": [6.9, 7.1], "other": [2.0, 4], "none": 1.0})
    one, two = (fb.calibrated_intervals("finite-fault", values, *[first] * n, like={"size": "mw"}) for n in (1, 2))
    assert set(one) == {"centroid_longitude", "size", "other"} and one["other"] == pytest.approx((0.08, 5.92), abs=0.01)
    assert 179.5 < one["centroid_longitude"][0] < 179.9 and 180.1 < one["centroid_longitude"][1] < 180.5
    assert all(two[name][0] < one[name][0] < values[name] < one[name][1] < two[name][1] for name in one)
    with pytest.raises(fb.InputError, match="Did you mean 'peak_slip_m'"):
        fb.calibrated_intervals("finite-fault", values, first, like={"size": "peak_slip"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["anealing"], "Did you mean 'annealing'"),
        (["coulomb"], "has no intervals"),
        (["near-source", "--learn", "allowances.csv"], "It learns none"),
        (["--trials", "0"], "trials must be greater than zero"),
        (["--seed", "-1"], "seed must be zero or more"),
        (["--json", "nowhere/scores.json"], "not in one that exists"),
        (["relocation", "--trials", "1", "--learn", "allowances.csv"], "needs 15 trials"),
    ],
)
def test_bad_input_exits_2_with_its_cause(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["calibrate", *arguments]) == 2 and message in capsys.readouterr().err
