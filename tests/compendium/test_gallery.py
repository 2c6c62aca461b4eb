"""`faultbook figures` never trades a figure for a poorer one unasked."""

import json
from pathlib import Path

import pytest
from PIL import Image

from faultbook import store
from faultbook.compendium.cli import main

FULL, BARE = {"relief": 1, "faults": 1, "shocks": 2}, {"relief": 1}


@pytest.fixture
def publish(tmp_path, monkeypatch, capsys):
    """Runs the command on a run of one figure. Gives what it said, and whether that figure took the earlier's place."""
    monkeypatch.chdir(tmp_path)
    (folder := Path("runs/palu/figures")).mkdir(parents=True)

    def publish(evidence, layers, *flags, name="map"):
        entry = {"name": name, "caption": "A map.", "evidence": evidence} | ({"layers": layers} if layers else {})
        (folder / f"{name}.pdf").write_text(content := str(entry))
        Image.new("RGB", (8, 1)).save(folder / f"{name}.png")
        results = {"name": "palu", "title": "Palu", "evidence": evidence, "quick": False, "values": {}, "claims": []}
        store.write_results(folder.parent, results | {"figures": [entry]})
        assert main(["figures", *flags]) == 0
        listed = json.loads(Path("figures/index.json").read_text())["studies"]["palu"]["figures"]
        assert (entry in listed) == (taken := Path(f"figures/palu/{name}.pdf").read_text() == content)
        return capsys.readouterr().out, taken

    return publish


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (("recorded", BARE), ("synthetic", FULL), "it is recorded, and the run's is synthetic"),
        (("arithmetic", FULL), ("arithmetic", BARE), "the run's has fewer layers (faults, shocks)"),
        (("arithmetic", FULL), ("arithmetic", FULL | {"shocks": 1}), "the run's has fewer layers (shocks)"),
        (("arithmetic", None), ("arithmetic", BARE), "its layers are not known"),
        (("synthetic", FULL), ("recorded", FULL | {"shocks": 1}), ""),
        (("recorded", BARE), ("recorded", FULL), ""),
        (("arithmetic", None), ("arithmetic", FULL), ""),
    ],
)
def test_a_poorer_figure_is_taken_only_by_force(publish, old, new, why):
    publish(*old)
    said, taken = publish(*new)
    assert (f"kept map: {why}" in said and "--force" in said and not taken) if why else (taken and "kept" not in said)
    assert publish(*new, "--force")[1]


def test_a_recorded_figure_that_the_run_lacks_stays_until_forced(publish):
    publish("recorded", BARE, name="comparison")
    assert "kept comparison" in publish("recorded", BARE)[0] and "comparison" in Path("figures/README.md").read_text()
    publish("recorded", BARE, "--force")
    assert sorted(path.name for path in Path("figures/palu").iterdir()) == ["map.pdf", "map.png"]
