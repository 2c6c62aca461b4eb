"""Whole jobs as a user runs them: a new Python, from raw files to a result with intervals."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from faultbook.folders import data_folder

JOBS: dict[str, dict[str, Any]] = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"))
# The peak of memory is read from Linux's own record, because getrusage would give the parent's if that is larger.
_SCRIPT = """
import json, pathlib, re, sys
import faultbook
result = getattr(faultbook, sys.argv[1])(**json.loads(sys.argv[2]))
status = pathlib.Path("/proc/self/status")
peak = re.search(r"VmHWM:\\s*(\\d+)", status.read_text()) if status.exists() else None
print(json.dumps([result.summary()["mw"], peak and int(peak[1]) * 1024e-6]))
"""


class JobRun(NamedTuple):
    seconds: float
    mw: float
    peak_mb: float | None


class JobError(RuntimeError):
    """A job did not end with a result."""


def missing(name: str) -> list[str]:
    """The job's files that are not in the data folder."""
    return [path for path in JOBS[name]["paths"].values() if not (data_folder() / path).exists()]


def run_job(name: str, threads: int) -> JobRun:
    """One run, timed from before Python starts."""
    job = JOBS[name]
    keywords = job["keywords"] | {key: str(data_folder() / path) for key, path in job["paths"].items()}
    counts = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    command, began = [sys.executable, "-c", _SCRIPT, job["call"], json.dumps(keywords)], time.perf_counter()
    done = subprocess.run(command, env=os.environ | counts, capture_output=True, text=True, check=False)
    if done.returncode:
        raise JobError((done.stderr.strip().splitlines() or [f"exit status {done.returncode}"])[-1])
    return JobRun(time.perf_counter() - began, *json.loads(done.stdout.splitlines()[-1]))
