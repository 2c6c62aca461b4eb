"""The executor: in this process's threads, and on a real Dask cluster of two worker processes on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from distributed import LocalCluster
from threadpoolctl import threadpool_info, threadpool_limits

from faultbook import InputError, sweeps
from faultbook.benchmarks.problems import GREENS, MODEL, ORIGIN, records_of, rupture_on, sites_of
from faultbook.compendium import cli
from faultbook.compendium.studies import home
from faultbook.earth import CrossSection
from faultbook.greens import Trench
from faultbook.greens.staggered import Incidence
from faultbook.methods import AnnealingProblem, Limits, bootstrap, search_plane, sweep
from faultbook.records.processing import Band
from faultbook.source import Fault
from faultbook.threads import in_blocks, in_threads, one_thread

FAULT = Fault.plane(ORIGIN, 0, 40, along_km=(-10, 10), width_km=15, cell_km=5)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its workers have a cache of their own, as on other machines."""
    own = {"env": {"FAULTBOOK_CACHE": str(tmp_path_factory.mktemp("far"))}, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", memory_limit=0, **own) as started:
        yield started
        sweeps.connect(started.scheduler_address).close()


@pytest.fixture
def remotely(cluster, monkeypatch):
    def call(work):
        cluster.wait_for_workers(2, 60)
        with monkeypatch.context() as patch:
            patch.setenv(sweeps.SCHEDULER_VARIABLE, cluster.scheduler_address)
            return work()

    return call


@pytest.fixture(scope="module")
def pose():
    truth = rupture_on(FAULT)
    records = records_of(truth, ["P"] * 6 + ["SH"] * 3, Band(0.01, 0.5, 0, True), 25, noise=0.05)
    given = {"rake": 90, "moment": truth.moment, "limits": Limits(end_s=12)}
    return lambda strike=0, dip=40: AnnealingProblem(records, GREENS, FAULT.turned(strike, dip), MODEL, **given)


def test_results_keep_their_order_and_a_sweep_within_a_sweep_stays_on_its_thread():
    def job(number):
        time.sleep(0.01 * (5 - number))
        return number, set(sweep(lambda _: threading.get_ident(), range(4))) == {threading.get_ident()}

    assert sweep(job, range(5)) == [(number, True) for number in range(5)]
    assert sweep(job, []) == []


def test_blocks_cover_every_row_once():
    seen = np.zeros(23, int)
    in_blocks(lambda rows: np.add(seen[rows], 1, out=seen[rows]), 23, 5)
    assert np.all(seen == 1)


def test_blas_keeps_one_thread_until_the_last_asker_has_finished():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2):
        first, second = one_thread(), one_thread()
        first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
        between = threads()
        second.__exit__(None, None, None)
        assert (between, threads()) == ({1}, {2})
        assert (in_threads(lambda _: threads(), range(2)), threads()) == ([{1}, {1}], {2})


def test_planes_seeds_and_resamples_give_the_same_numbers_on_one_thread_on_all_and_on_a_cluster(pose, remotely):
    problem = pose()

    def study():
        def measure(counts, number):
            return problem.using(sweeps=5).solve(0.1, counts=counts, seed=[1, number]).summary()

        planes = search_plane(pose, 0, 40).trials
        seeds = sweep(lambda seed: problem.rough(seed, sweeps=5).rupture.slip, range(3))
        return planes.to_numpy(), np.array(seeds), bootstrap(measure, problem.records, 4, 0, numbered=True).to_numpy()

    numba.set_num_threads(1)
    alone = study()
    numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)
    assert all(np.ptp(each, axis=0).any() for each in alone)
    np.testing.assert_equal(study(), alone)
    np.testing.assert_equal(remotely(study), alone)


def test_both_workers_take_jobs_and_an_input_error_comes_back_as_one(remotely):
    assert len(set(remotely(lambda: sweep(lambda _: time.sleep(0.1) or os.getpid(), range(8)))) - {os.getpid()}) == 2
    with pytest.raises(InputError, match="cell_km must be greater than zero"):
        remotely(lambda: sweep(lambda km: Fault.plane(ORIGIN, 0, 40, along_km=(-5, 5), width_km=5, cell_km=km), [1, 0]))


def test_a_worker_killed_half_way_changes_no_number(pose, remotely, tmp_path):
    problem, here, mark = pose(), os.getpid(), tmp_path / "killed"

    def job(seed):
        slip = problem.rough(seed, sweeps=5).rupture.slip
        if seed == 4 and os.getpid() != here and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return slip

    np.testing.assert_equal(remotely(lambda: sweep(job, range(8))), sweep(job, range(8)))
    assert mark.exists()


def test_stations_solved_on_a_cluster_fill_the_cache_here_with_the_same_numbers(remotely, monkeypatch, tmp_path):
    section = CrossSection(np.zeros(1), np.zeros((1, 1)), np.array([6e3, 3.4e3, 2.7e3])[:, None, None])
    trench, sites = Trench(ORIGIN, section, 0, 0.1, duration_s=30), sites_of(["P", "SH"])
    sources = FAULT.sources([90], FAULT.rigidity(MODEL))
    local = [trench.spectra(sources, site, 0.01, 12) for site in sites]
    monkeypatch.setenv("FAULTBOOK_CACHE", str(tmp_path))
    monkeypatch.setattr(Incidence, "stresses", None)
    remotely(lambda: replace(trench).prepare(sources, sites))
    np.testing.assert_equal([trench.spectra(sources, site, 0.01, 12) for site in sites], local)


def test_a_worker_of_another_version_is_refused(remotely, monkeypatch):
    monkeypatch.setattr(sweeps, "__version__", "0.0.0")
    with pytest.raises(InputError, match="Install the same on both"):
        remotely(lambda: sweep(abs, [1]))


def test_a_scheduler_that_is_not_there_and_a_missing_dask_are_plain_errors(monkeypatch):
    monkeypatch.setattr(sweeps, "_CONNECT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        monkeypatch.setenv(sweeps.SCHEDULER_VARIABLE, f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            sweep(abs, [1])
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match="cluster extra"):
            sweep(abs, [1])


def test_the_manuals_examples_run_on_a_cluster(cluster, pose, remotely, monkeypatch):
    """The local cluster stands in for SLURM's, and a sweep for the notebooks."""
    slurm, own = re.findall(r"(?s)```python\n(.*?)```", (home() / "docs" / "performance.md").read_text())
    queue = SimpleNamespace(scheduler_address=cluster.scheduler_address, scale=lambda jobs: None)
    monkeypatch.setitem(sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=lambda **_: nullcontext(queue)))
    processes = []
    monkeypatch.setattr(cli, "_execute", lambda *_: processes.extend(sweep(lambda _: os.getpid(), range(4))))
    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "run", lambda command, check: cli.main(command[1:]))
        exec(slurm, {})
    assert len(processes) == 4 and os.getpid() not in processes
    names = {"problem": pose()}
    remotely(lambda: exec(own, names))
    assert len(names["models"]) == len(names["samples"]) == 8


def test_a_calibration_gives_the_same_scores_in_processes_and_on_a_cluster(cluster, tmp_path):
    for name, where in (("here", []), ("there", ["--scheduler", cluster.scheduler_address])):
        assert cli.main(["calibrate", "relocation", "--trials", "2", "--json", str(tmp_path / name), *where]) == 0
    assert (tmp_path / "here").read_text() == (tmp_path / "there").read_text()
