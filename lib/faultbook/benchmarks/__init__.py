"""`faultbook bench`: our kernels beside the field's compiled codes, on the same work and threads."""

import json
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import pandas as pd

from faultbook.benchmarks import problems
from faultbook.benchmarks.jobs import JOBS, JobError, missing, run_job
from faultbook.benchmarks.measures import PEERS_VARIABLE, PeerError, limit, on_threads, peak_mb, run_peer, timed
from faultbook.errors import InputError, unknown
from faultbook.threads import in_threads

SCALING = "scaling"
_SHOWN = "name threads seconds peer peer_seconds ratio target error peer_error difference peak_mb share limit".split()  # noqa: SIM905
_MW_TOLERANCE = 0.15


class Row(NamedTuple):
    """The `limit` is one of the machine's, and `target` a ratio of times.

    Both sides must come within the `tolerance` of a converged answer and of each other, as a relative rms difference.
    A row with none is there to show its error, and is not judged.
    """

    pose: Callable[[float], problems.Problem]
    limit: str
    tolerance: float | None
    peer: str = ""
    target: float | None = None


ROWS = {
    "backprojection": Row(problems.backprojection, "cache", 1e-5, "Pyrocko parstack", 4),
    "nnls": Row(problems.nnls, "float64", 1e-6, "SciPy nnls", 30),
    "regional": Row(problems.regional, "float64", 5e-3, "pygrt-kit", 10),
    "okada": Row(problems.okada, "float64", 1e-6, "Pyrocko okada", 8),
    "static": Row(problems.static, "float64", 5e-3, "Pyrocko okada"),
    "trench": Row(problems.trench, "cache", 0.05, "Devito", 1.3),
    "annealing": Row(problems.annealing, "float32", 0.05),
    "teleseismic": Row(problems.teleseismic, "float64", 0.01),
    "teleseismic-points": Row(partial(problems.teleseismic, integrate=False), "float64", None),
    "patch": Row(problems.patch, "float32", 0.03),
}


def main(rows: list[str], json_path: Path | None = None, threads: int | None = None) -> int:
    """Measure these rows, or all, on one thread unless told. The status is 1 if an answer is wrong or a peer fails.

    The name "scaling" instead measures each row on two threads and at ten times the size, with no peers.
    """
    for name in rows:
        if name not in (*ROWS, *JOBS, SCALING):
            raise unknown("benchmark", name, (*ROWS, *JOBS, SCALING))
    cores, threads = numba.config.NUMBA_NUM_THREADS, 1 if threads is None else threads  # type: ignore[attr-defined]
    if not 1 <= threads <= cores:
        raise InputError(f"threads must be from 1 to the {cores} that NUMBA_NUM_THREADS allows, not {threads}.")
    if json_path and (json_path.is_dir() or not json_path.parent.is_dir()):
        raise InputError(f"Cannot write the benchmark to {json_path}: it must be a file in a folder that exists.")
    limits, found = lru_cache(limit), []
    for name in dict.fromkeys(name for name in rows if name != SCALING) or (*ROWS, *JOBS):
        print(f"[bench] {name}", file=sys.stderr, flush=True)
        if name in JOBS and (absent := missing(name)):
            print(f"{name} was not run: the data folder lacks {absent[0]}. `faultbook fetch atlas` gets it.")
        elif SCALING in rows:
            found.append(scaling(name, min(cores, 2)))
        else:
            found.append(measure_job(name, threads) if name in JOBS else measure(name, threads, limits))
    if found:
        table = pd.DataFrame(found).drop(columns="format").replace("", np.nan).fillna(np.nan)
        table = table if SCALING in rows else table[_SHOWN]
        print(table.to_string(index=False, na_rep="-", float_format="{:.3g}".format))
    for row in found:
        if row.get("note"):
            print(f"{row['name']}: {row['note']}.")
    if json_path:
        json_path.write_text(json.dumps(found, indent=1) + "\n", encoding="utf-8")
    return int(any(row.get("agrees") is False for row in found))


def measure(name: str, threads: int, limits: Callable[[str], float] = limit, scale: float = 1.0) -> dict[str, Any]:
    """One row of the table. There is a ratio only if the peer ran, and both sides gave the right answer."""
    row, peer, note, failed = ROWS[name], None, "", False
    with on_threads(threads):
        problem = row.pose(scale)
        (problem.brief or problem.solve)()
        memory = peak_mb(problem.brief or problem.solve)
        seconds, result = _per_job(problem.solve, threads if problem.serial else 1)
    try:
        if row.peer and not (peer := run_peer(name, problem.given, threads)):
            note = f"{row.peer} is not installed. {PEERS_VARIABLE} names a Python that has it"
    except PeerError as failure:
        failed, note = True, f"{row.peer} failed: {failure}"
    answer = problem.finish(result)
    errors = {"error": problem.error(answer)}
    if peer:
        errors |= {"peer_error": problem.error(peer.answer), "difference": problems.difference(answer, peer.answer)}
    if wrong := [
        f"{key} is {error:.2g}" for key, error in errors.items() if row.tolerance and not error <= row.tolerance
    ]:
        note = f"the {' and the '.join(wrong)}, and {row.tolerance:g} is allowed"
    agrees = not (wrong or failed) if row.tolerance else None
    return _row(
        name,
        threads,
        seconds=seconds,
        peer=f"{row.peer} {peer.version}" if peer else row.peer,
        peer_seconds=peer.seconds if peer else None,
        ratio=peer.seconds / seconds if peer and agrees else None,
        target=row.target,
        **{key: error for key, error in errors.items() if np.isfinite(error)},
        agrees=agrees,
        peak_mb=memory,
        limit=row.limit,
        limit_per_s=limits(row.limit),
        share=problem.least(result) / seconds / threads / limits(row.limit),
        note=note,
    )


def measure_job(name: str, threads: int) -> dict[str, Any]:
    """The better of two runs, since the first may compile. The `error` is that of its magnitude."""
    try:
        run = min(run_job(name, threads) for _ in range(2))
    except JobError as failure:
        return _row(name, threads, agrees=False, note=f"the job failed: {failure}")
    agrees = (error := abs(run.mw - JOBS[name]["mw"])) <= _MW_TOLERANCE
    note = "" if agrees else f"Mw is off by {error:.2f}, and {_MW_TOLERANCE:g} is allowed"
    return _row(name, threads, seconds=run.seconds, error=error, agrees=agrees, peak_mb=run.peak_mb, note=note)


def _row(name: str, threads: int, **found: Any) -> dict[str, Any]:
    """Every row has every key."""
    blank = dict.fromkeys((*_SHOWN, "limit_per_s", "agrees")) | {"peer": "", "limit": ""}
    return blank | {"name": name, "threads": threads} | found | {"format": 1}


def scaling(name: str, threads: int) -> dict[str, Any]:
    """The gain from more threads, and the growth of time and memory with ten times the work."""

    def cost(problem: problems.Problem) -> np.ndarray:
        (work := problem.brief or problem.solve)()
        with on_threads(1):
            return np.array([timed(work)[0], peak_mb(work)])

    def seconds(count: int) -> float:
        with on_threads(count):
            return _per_job(usual.solve, count if usual.serial else 1)[0]

    growth = [None, None]
    if name in JOBS:
        _, one, more = (run_job(name, count).seconds for count in (threads, 1, threads))  # The first may compile.
    else:
        usual = ROWS[name].pose(1)
        usual = replace(usual, solve=usual.brief or usual.solve)
        small = cost(usual)
        one, more = small[0], seconds(threads)
        if name != "nnls":  # The size of the normal equations does not depend on the number of stations.
            growth = (cost(ROWS[name].pose(10)) / small).tolist()
    found = {"name": name, "threads": threads, "seconds": one, "speed_up": one / more}
    return found | {"time_at_10x": growth[0], "memory_at_10x": growth[1], "format": 1}


def _per_job(work: Callable[[], Any], jobs: int) -> tuple[float, Any]:
    """The time that each takes, of so many jobs side by side, and the answer."""
    if jobs == 1:
        return timed(work)
    seconds, answers = timed(partial(in_threads, lambda _: work(), range(jobs)))
    return seconds / jobs, answers[0]
