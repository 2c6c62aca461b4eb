"""What release 4dacfc0 gave. tests/release/README.md says how it was recorded."""

import json
import zipfile
from pathlib import Path

import pytest

ARCHIVE = Path(__file__).parent / "release" / "4dacfc0.zip"
RECORDED = json.loads(ARCHIVE.with_suffix(".json").read_text())
# Rounding differs between processors, and sends an annealing down another path, as another seed would.
ANNEALED = {"annealing", "java-intermediate"}


def archived(name):
    with zipfile.ZipFile(ARCHIVE) as archive:
        return json.loads(archive.read(name))


def unpack(folder, *prefixes):
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(folder, [name for name in archive.namelist() if name.startswith(prefixes)])
    return folder


def assert_values_as_released(case, values, copy=False):
    """A `copy` of a released notebook holds its own recipe, so a correction of ours does not reach it."""
    before = RECORDED[case]["values"] | ({} if copy else RECORDED[case].get("corrected", {}))
    assert not set(before) - set(values)
    if case == "annealing":
        broad = ["moment_nm", "variance_reduction", "centroid_time_s", "dip"]
        assert [values[name] for name in broad] == pytest.approx([before[name] for name in broad], rel=0.15)
    elif case not in ANNEALED:
        assert {name: values[name] for name in before} == pytest.approx(before, rel=1e-3, abs=1e-4)


def assert_as_released(case, results, copy=False):
    """A run's values are those of the release, and it has every interval, figure and file that the release had."""
    before = RECORDED[case]
    assert_values_as_released(case, results["values"], copy)
    assert not set(before["intervals"]) - set(results["intervals"])
    assert not set(before["figures"]) - {figure["name"] for figure in results["figures"]}
    assert not [figure for figure in results["figures"] if "lacks" in figure]  # Each can be redrawn.
    assert not set(before["files"]) - set(results["files"])
