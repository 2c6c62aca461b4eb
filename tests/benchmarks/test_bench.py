"""What the benchmark reports, and when it refuses to. No test here judges a time."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from faultbook import InputError, benchmarks
from faultbook.benchmarks import jobs, measures, problems
from released import archived


@pytest.fixture(autouse=True)
def small(monkeypatch):
    """Each problem at a tenth of its size and run once, with no peers but SciPy."""
    monkeypatch.delenv(measures.PEERS_VARIABLE, raising=False)
    monkeypatch.setattr(measures, "_RUNS", 1)
    for name, row in benchmarks.ROWS.items():
        monkeypatch.setitem(benchmarks.ROWS, name, row._replace(pose=lambda scale, pose=row.pose: pose(0.1 * scale)))


def rows(names, tmp_path):
    status = benchmarks.main(names, tmp_path / "bench.json", None)
    return status, {row["name"]: row for row in json.loads((tmp_path / "bench.json").read_text())}


def test_a_peer_that_runs_gives_a_ratio_and_a_missing_one_is_named(tmp_path, capsys):
    status, found = rows(["nnls", "backprojection", "regional", "okada", "static"], tmp_path)
    nnls = found.pop("nnls")
    assert status == 0 and nnls["agrees"] and nnls["ratio"] == nnls["peer_seconds"] / nnls["seconds"]
    assert {*archived("bench.json")[0]} <= {*nnls}  # What a program that reads the release's JSON looks for.
    assert len(found) == 4 and "pygrt-kit is not installed" in capsys.readouterr().out
    for row in found.values():
        assert row["ratio"] is None and row["peer_seconds"] is None and row["peer"] in row["note"]
        assert row["agrees"] and row["error"] < 2e-3 and min(row["seconds"], row["peak_mb"], row["share"]) > 0


def test_rows_with_no_peer_are_judged_against_a_converged_answer(tmp_path):
    status, found = rows(["teleseismic", "teleseismic-points", "patch"], tmp_path)
    assert status == 0 and found["teleseismic"]["error"] < 0.003 and found["patch"]["error"] < 0.01
    assert found["teleseismic-points"]["error"] > 0.5 and found["teleseismic-points"]["agrees"] is None


def test_the_finite_differences_come_near_the_plane_waves_in_nine_coupled_fields():
    problem = problems.trench(0.5)
    assert problem.given["q"] > 0.3 and 0.005 < problem.error(problem.solve()) < 0.03


def test_a_job_is_judged_by_its_magnitude_and_one_that_lacks_its_records_is_named(tmp_path, monkeypatch, capsys):
    assert rows(["tensor-job"], tmp_path) == (0, {}) and "lacks regional-byron-2019" in capsys.readouterr().out
    monkeypatch.setitem(jobs.JOBS, "tensor-job", jobs.JOBS["tensor-job"] | {"paths": {}})
    for script, wanted in (("print('[4.4, 9]')", 0), ("print('[4.6, 9]')", 1), ("exit('No records.')", 1)):
        monkeypatch.setattr(jobs, "_SCRIPT", script)
        status, found = rows(["tensor-job"], tmp_path)
        assert status == wanted and found["tensor-job"]["agrees"] is not bool(wanted)
    assert "No records." in found["tensor-job"]["note"]


def test_a_job_runs_in_a_python_of_its_own(real, monkeypatch):
    monkeypatch.setenv("FAULTBOOK_DATA", str(real("regional-byron-2019").parent))
    run = jobs.run_job("tensor-job", 1)
    assert run.mw == pytest.approx(jobs.JOBS["tensor-job"]["mw"], abs=0.1) and run.peak_mb > 50


def test_an_answer_unlike_the_peers_gets_no_ratio_and_fails(tmp_path, monkeypatch):
    solve = problems.nonnegative_solve
    monkeypatch.setattr(problems, "nonnegative_solve", lambda *given: 1.001 * solve(*given))
    status, found = rows(["nnls"], tmp_path)
    assert status == 1 and found["nnls"]["ratio"] is None
    assert [found["nnls"][key] for key in ("difference", "error")] == pytest.approx([0.001] * 2, rel=1e-3)
    assert found["nnls"]["peer_error"] < 1e-8


def test_a_peer_that_breaks_is_reported_with_its_error(tmp_path, monkeypatch):
    row = benchmarks.ROWS["nnls"]
    broken = replace(row.pose(1), given={"matrix": -np.eye(2), "rhs": np.ones(2)})
    monkeypatch.setitem(benchmarks.ROWS, "nnls", row._replace(pose=lambda _: broken))
    monkeypatch.setenv(measures.PEERS_VARIABLE, sys.executable)
    status, found = rows(["nnls"], tmp_path)
    assert status == 1 and found["nnls"]["ratio"] is None and "LinAlgError" in found["nnls"]["note"]


def test_the_annealing_problem_has_the_stated_size_and_is_solved():
    problem = problems.annealing(0.1)
    found = problem.brief()
    assert found.rupture.fault.size == 322 and problem.error(found) < 0.2


@pytest.mark.parametrize(
    ("names", "file", "threads", "message"),
    [(["okda"], "a.json", 1, "Did you mean 'okada'"), ([], "a.json", 0, "threads"), ([], "no/a.json", 1, "folder")],
)
def test_bad_input_is_refused(names, file, threads, message, tmp_path):
    with pytest.raises(InputError, match=message):
        benchmarks.main(names, tmp_path / file, threads)


def test_a_peers_python_that_is_not_there_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv(measures.PEERS_VARIABLE, str(tmp_path / "python"))
    with pytest.raises(InputError, match="FAULTBOOK_PEERS"):
        benchmarks.main(["okada"])


def test_scaling_weighs_ten_times_the_work(tmp_path):
    status, found = rows(["scaling", "trench"], tmp_path)
    assert status == 0 and list(found) == ["trench"] and 9 < found["trench"]["memory_at_10x"] < 11
