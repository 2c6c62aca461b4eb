import ast
import fnmatch
from importlib import import_module
from importlib.util import find_spec
from itertools import product

import nbformat
import papermill
import pytest

import faultbook
from faultbook import InputError, aliases
from faultbook.compendium.claims import Doubts, conclusion, judge, standing, tally
from faultbook.compendium.parameters import checked, declared, edited_since
from faultbook.compendium.runner import parameters_of
from faultbook.compendium.studies import home, load_study, study_names
from faultbook.tables import read_yaml

NOTEBOOKS = sorted(home().glob("notebooks/**/[!.]*.ipynb"))
CELL = declared(
    "records: str = None  # Required: a folder\nquick: bool = False\nseed: int = 0\n"
    "band_hz: list[float] = None\nphases: list[str] = ['P']\nlength_km: float = None\norigin: dict = None"
)


def test_text_from_a_command_line_takes_the_declared_type():
    given = {
        "records": "00",
        "quick": "false",
        "seed": "3",
        "band_hz": "[1e-2, 1]",
        "phases": "P,SH",
        "origin": "{a: 1}",
    }
    expected = {"records": "00", "quick": False, "seed": 3, "band_hz": [0.01, 1], "phases": ["P", "SH"]}
    assert checked(given, CELL) == expected | {"length_km": None, "origin": {"a": 1}}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lenght_km": 5}, "Unknown parameter 'lenght_km'. Did you mean 'length_km'"),
        ({"quick": "maybe"}, "quick must be true or false"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"seed": -1}, "seed must be zero or more"),
        ({"length_km": True}, "length_km must be a number"),
        ({"length_km": "nan"}, "length_km must be a number"),
        ({"band_hz": 0.5}, "band_hz must be a list of numbers"),
        ({"origin": [1, 2]}, "origin must be a mapping"),
        ({"records": None}, "Required parameter not given: records"),
    ],
)
def test_a_wrong_name_or_type_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        checked({"records": "here"} | given, CELL)


def test_yaml_is_read_without_its_surprises(tmp_path):
    path = tmp_path / "p.yaml"
    path.write_bytes("mechanism: [045, 30, 90]\r\ntime: 2018-09-28 10:02:45.25\r\n".encode("utf-8-sig"))
    assert read_yaml(path) == {"mechanism": [45, 30, 90], "time": "2018-09-28 10:02:45.25"}
    for text, message in (("a: 1\na: 2", "line 2.*given twice"), ("a: [1\nb: 2", "not valid YAML"), ("", "is empty")):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            read_yaml(path)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_papermill_sees_every_parameter(notebook):
    assert list(papermill.inspect_notebook(notebook)) == list(parameters_of(notebook))


def test_verdicts_use_the_paper_for_recorded_evidence_and_the_planted_value_for_synthetic():
    number, flag = (
        {"published": 10, "tolerance": 1, "text": "", "where": ""},
        {"published": True, "text": "", "where": ""},
    )
    published = {"a": number, "b": number, "nan": number, "flag": flag, "sum": number | {"evidence": "arithmetic"}}
    values = {"a": 11.0, "b": 20.0, "nan": float("nan"), "flag": False, "sum": 10}
    planted = {"a": 20, "b": 20, "nan": 1, "sum": 99}
    recorded, synthetic = (judge(published, values, {}, kind, planted) for kind in ("recorded", "synthetic"))
    assert [claim["verdict"] for claim in recorded] == ["agrees", "differs", "untested", "differs", "agrees"]
    assert [claim["verdict"] for claim in synthetic] == ["differs", "agrees", "untested", "untested", "agrees"]
    assert {claim["planted"] for claim in recorded} == {None}
    assert [claim["evidence"] for claim in synthetic] == ["synthetic"] * 4 + ["arithmetic"]


@pytest.mark.parametrize(
    ("rule", "value", "tolerance", "verdict"),
    [
        ({"share": 0.35}, 2.7, 0.7, "agrees"),
        ({"share": 0.35}, 1.2, 0.7, "differs"),
        ({"factor": 2}, 3.9, 2, "agrees"),
        ({"factor": 2}, 0.9, 1, "differs"),
    ],
)
def test_a_share_or_a_factor_is_taken_of_what_was_planted(rule, value, tolerance, verdict):
    published = {"x": {"published": 50, "text": "", "where": ""} | rule}
    (claim,) = judge(published, {"x": value}, {}, "synthetic", {"x": 2})
    assert (claim["tolerance"], claim["verdict"]) == (tolerance, verdict)


LENGTH = {"published": 10, "tolerance": 1, "text": "", "where": ""}
YES = {"published": True, "text": "", "where": ""}


@pytest.mark.parametrize(
    ("claim", "value", "span", "doubts", "because"),
    [
        (LENGTH, 10.5, (9.5, 11.5), {}, None),
        (LENGTH, 10.5, (9.4, 11.5), {}, "wider than twice"),
        (LENGTH, 10.5, None, {}, "no interval"),
        (LENGTH, None, None, {}, "could not be measured"),
        (LENGTH, 0.2, (0, 1.4), {"widths": {"x": 2.4}}, "wider than twice"),
        (LENGTH, 10.5, (10, 11), {"limits": {"x": "at the end"}}, "at the end"),
        (LENGTH, 10.5, (10, 11), {"probes": {"more time": ({"x": 10.9}, {})}}, None),
        (LENGTH, 10.5, (10, 11), {"probes": {"more time": ({"x": 11.2}, {})}}, "becomes 11.2 with more time"),
        (LENGTH, 10.5, (10, 11), {"probes": {"a new start": ({"x": 10.9}, {"x": 0.5})}}, "with a new start"),
        (LENGTH | {"share": 0.1}, 20.0, (18, 22), {}, None),
        (LENGTH | {"share": 0.1}, 5.0, (4, 5.5), {}, "wider than twice"),
        (LENGTH | {"factor": 2}, 4.0, (2, 8), {}, None),
        (LENGTH | {"factor": 2}, 4.0, (1.5, 9), {}, "wider than twice"),
        (YES, True, None, {"probabilities": {"x": 0.95}}, None),
        (YES, False, None, {"probabilities": {"x": 0.05}}, None),
        (YES, True, None, {"probabilities": {"x": 0.85}}, "probability is 0.85"),
        (YES, True, None, {"probabilities": {"x": 0.05}}, "probability is 0.05"),
        (YES, True, None, {"probabilities": {"x": 0.95}, "probes": {"more": ({"x": False}, {})}}, "becomes no"),
        (YES, True, None, {}, "no probability"),
    ],
)
def test_a_claim_is_resolved_by_its_own_evidence_whatever_it_is_judged_against(claim, value, span, doubts, because):
    for evidence, target in product(("recorded", "synthetic"), (0, 1, 10, 400)):
        given = {"x": claim | {"published": target}}, {"x": value}, {"x": span}, evidence, {"x": target}
        (found,) = judge(*given, Doubts(**doubts))
        assert found["resolved"] == (because is None) and (because or "") in (found["unresolved_because"] or "")
        assert found["verdict"] in ("agrees", "differs", "untested")
        assert standing(found) == ("unresolved" if because and value is not None else found["verdict"])


def test_claims_are_counted_and_concluded_on_by_their_standing():
    published, values = dict.fromkeys("abc", LENGTH) | {"d": YES}, {"a": 10.2, "b": 15.0, "c": 10.2, "d": True}
    claims = judge(published, values, {"a": (10, 11), "b": (14, 15.5), "c": (5, 15)}, "recorded", {})
    assert tally(claims) == "Recorded: 1 agree, 1 differ, 2 unresolved."
    said = {ids: conclusion({"claims": [f"[{ids}]"], "to_settle": "More."}, claims) for ids in ("a", "b", "c", "ac")}
    assert said["a"] == "Supported. Recorded: 1 agree." and said["b"].startswith("The evidence here is against it.")
    assert "cannot settle it" in said["c"] and "settle part" in said["ac"] and said["ac"].endswith("More.")
    exact = judge(published, values, {}, "arithmetic", {})
    assert all(claim["resolved"] for claim in exact) and (exact[0]["interval"], exact[3]["probability"]) == (
        [10.2] * 2,
        1,
    )


@pytest.mark.parametrize("name", study_names())
def test_every_claim_of_a_study_bears_on_one_of_its_conclusions_or_is_an_erratum(name):
    study = load_study(name)
    found = [fnmatch.filter(study.claims, pattern) for each in study.facts["conclusions"] for pattern in each["claims"]]
    assert all(found) and all(id.startswith("paper.") for id in set(study.claims) - set(sum(found, [])))


def code_of(path):
    if path.suffix == ".py":
        return ast.parse(path.read_text())
    return ast.parse("\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"))


@pytest.mark.parametrize("path", [*NOTEBOOKS, *sorted(home().glob("notebooks/support/*.py"))], ids=lambda p: p.name)
def test_a_notebook_uses_only_current_public_names_so_that_a_users_copy_keeps_working(path):
    tree, used, packages = code_of(path), [], {"fb": "faultbook"}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("faultbook"):
            names = {alias.name for alias in node.names}
            own = {name for name in names if node.module == "faultbook" and find_spec(f"faultbook.{name}")}
            packages |= {name: f"faultbook.{name}" for name in own}
            used += [(node.module, name) for name in names - own]
    packages |= {f"fb.{name}": f"faultbook.{name}" for name in faultbook._SUBPACKAGES}
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Attribute)
            and ast.unparse(node.value) in packages
            and ast.unparse(node) not in packages
        ):
            used.append((packages[ast.unparse(node.value)], node.attr))
    assert used and not [pair for pair in used if pair[1] not in getattr(import_module(pair[0]), "__all__", ())]
    assert not [pair for pair in used if pair[1] in aliases.BY_PACKAGE.get(pair[0], ())]


@pytest.mark.parametrize("path", sorted(home().glob("notebooks/methods/*.ipynb")), ids=lambda path: path.stem)
def test_a_method_notebook_neither_chooses_nor_checks(path):
    choosing = (ast.If, ast.IfExp, ast.BoolOp, ast.Match, ast.Try, ast.Raise, ast.Assert)
    assert not [ast.unparse(node) for node in ast.walk(code_of(path)) if isinstance(node, choosing)]


def test_an_edit_of_the_parameters_cell_after_the_start_is_noticed():
    cells = ["a: float = 1.0\nseed: int = 0", "run = start_run()", "a: float = 2.0\nseed: int = 0", "solve(a)"]
    assert edited_since(cells, 2) == {"a": 2.0} and not edited_since(cells[:2], 2) and not edited_since(cells, 4)


def test_a_claim_whose_records_cannot_bear_it_is_untested_with_the_reason_whatever_was_measured():
    published, doubts = {"a.x": LENGTH, "b.x": LENGTH, "c.x": LENGTH}, Doubts(untested={"a.*": "it has 1 station"})
    spans = dict.fromkeys(published, (9.5, 10.5))
    unfit, fit, empty = claims = judge(published, {"a.x": 10.0, "b.x": 10.0}, spans, "recorded", {}, doubts)
    assert (unfit["verdict"], unfit["value"], unfit["interval"], unfit["resolved"]) == ("untested", None, None, False)
    assert (fit["verdict"], fit["untested_because"]) == ("agrees", None)
    assert empty["untested_because"] == "it could not be measured"
    assert conclusion({"claims": ["a.*"]}, claims) == "Not tested: it has 1 station."
