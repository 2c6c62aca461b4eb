"""Time, memory, the machine's limits, and a peer's run."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from faultbook.errors import InputError
from faultbook.kernels.lanes import aligned, load, store

PEERS_VARIABLE = "FAULTBOOK_PEERS"
_SCRIPT = Path(__file__).with_name("peers.py")
_RUNS, _NOT_INSTALLED = 7, 3


class PeerRun(NamedTuple):
    answer: np.ndarray
    seconds: float
    version: str


class PeerError(RuntimeError):
    """A peer is installed, and did not give an answer."""


@contextmanager
def on_threads(count: int) -> Iterator[None]:
    before = numba.get_num_threads()
    numba.set_num_threads(count)
    try:
        with threadpool_limits(count):
            yield
    finally:
        numba.set_num_threads(before)


def timed(work: Callable[[], Any], budget_s: float = 4.0) -> tuple[float, Any]:
    """The best time of up to seven runs, as a peer's is taken, and the result."""
    seconds: list[float] = []
    while len(seconds) < _RUNS and sum(seconds) < budget_s:
        result, began = None, time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def peak_mb(work: Callable[[], Any]) -> float:
    """The most memory that NumPy, numba and Python hold for the work at once, with its result and not its inputs."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def limit(kind: str) -> float:
    """What one core does in a second: operations of a matrix product, or bytes read from cache."""
    with on_threads(1):
        if kind == "cache":
            values = aligned(4096)
            return 100_000 * values.nbytes / timed(lambda: _read(values, 100_000))[0]
        matrix = np.ones((1500, 1500), kind)
        return 2 * 1500**3 / timed(lambda: matrix @ matrix)[0]


@numba.njit
def _read(values: np.ndarray, times: int) -> None:
    total = load(values, 0, 64)
    for _ in range(times):
        for i in range(0, values.size, 64):
            total += load(values, i, 64)
    store(values, 0, total)


def run_peer(row: str, given: Mapping[str, Any], threads: int) -> PeerRun | None:
    """From the Python that FAULTBOOK_PEERS names, or else from this one. None if neither has the peer."""
    named = os.environ.get(PEERS_VARIABLE)
    if named and not Path(named).expanduser().is_file():
        raise InputError(f"{PEERS_VARIABLE} must name the Python of the peers' environment, and {named} is no file.")
    environment = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    with tempfile.TemporaryDirectory(prefix="faultbook-") as folder:
        np.savez(Path(folder, "problem.npz"), **given)
        for python in [*([Path(named).expanduser()] if named else []), Path(sys.executable)]:
            command = [str(python), "-P", str(_SCRIPT), row, folder, str(threads)]
            done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
            if done.returncode == 0:
                with np.load(Path(folder, "answer.npz")) as found:
                    return PeerRun(found["answer"], float(found["seconds"]), str(found["version"]))
            if done.returncode != _NOT_INSTALLED:
                raise PeerError((done.stderr.strip().splitlines() or [f"exit status {done.returncode}"])[-1])
    return None
