"""The command line, as the notebooks' tests call it."""

import json
import re
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import pytest
import yaml

from faultbook.compendium import data_folder, load_study
from faultbook.compendium.cli import main
from faultbook.compendium.studies import home
from released import assert_as_released


def run(tmp_path, method, /, **parameters):
    (tmp_path / "p.yaml").write_text(yaml.safe_dump(parameters))
    assert main(["run", method, "--params", str(tmp_path / "p.yaml"), "--out", str(tmp_path / "runs")]) == 0
    return json.loads((tmp_path / "runs" / method / "results.json").read_text())


def reproduce(tmp_path, *arguments, study="palu"):
    assert main(["reproduce", study, "--out", str(tmp_path), *arguments]) == 0
    results = json.loads((tmp_path / study / "results.json").read_text())
    assert [claim["id"] for claim in results["claims"]] == list(load_study(study).claims)
    for claim in results["claims"]:
        assert claim["probability" if isinstance(claim["value"], bool) else "interval"] is not None, claim["id"]
    assert sum(topic.startswith("Conclusion") for topic in results["notes"]) == len(
        load_study(study).facts["conclusions"]
    )
    if "--quick" in arguments:
        assert_as_released(study, results)
    assert "untested" not in {claim["verdict"] for claim in results["claims"]}
    return results, {claim["id"]: claim for claim in results["claims"]}


def fetch(centre, *arguments):
    return main(["fetch", *map(str, arguments), "--centre", centre.url])


def publish(centre, data, *folders):
    """Serve the registry's files of some folders at their addresses."""
    registry = pd.read_csv(home() / "data" / "registry.csv")
    for path, url in registry[registry["path"].str.startswith(folders)][["path", "url"]].to_numpy():
        centre.files[urlsplit(url).path] = (data / path).read_bytes()


def assert_catalogues_used(results):
    """Every list of earthquakes that a fetch left in the data folder is an input of the run."""
    fetched = {path.name for kind in ("seismicity", "gcmt") for path in data_folder().glob(f"{kind}/*.csv")}
    assert fetched <= {Path(entry["path"]).name for entry in results["inputs"]}


def assert_same_when_fetched(tmp_path, centre, direct, *arguments, fetched=()):
    """Fetch what the centre holds of a twin, run on it as recorded data, and compare with the run on its own files."""
    study = direct["name"]
    fetch(centre, study, *fetched)
    assert (
        main(["reproduce", study, "--quick", "--data", "recorded", "--out", str(tmp_path / "again"), *arguments]) == 0
    )
    again = json.loads((tmp_path / "again" / study / "results.json").read_text())
    assert again["evidence"] == "synthetic" and any("no-data" in entry["path"] for entry in again["inputs"])
    assert_catalogues_used(again)
    # These are measured from what was planted in one run and from the paper in the other, or from a catalogue.
    judged = re.compile("kagan|right_plane|catalogue")
    values = {name: value for name, value in again["values"].items() if not judged.search(name)}
    assert len(values) > 15 and values == pytest.approx({name: direct["values"][name] for name in values}, rel=1e-4)
    return again
