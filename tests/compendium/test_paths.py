"""Relative paths in a parameter file."""

from pathlib import Path

from faultbook.compendium import cli


def test_a_path_is_found_beside_the_parameter_file_even_in_a_list_or_a_mapping(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case").mkdir()
    for name in ("case/gnss.csv", "case/up.csv", "case/down.csv", "case/fault.geojson", "case/here.csv", "here.csv"):
        Path(name).touch()
    tracks = "[up.csv, {path: down.csv, name: up.csv}, here.csv, absent.csv]"
    Path("case/p.yaml").write_text(f"gnss: gnss.csv\nsegments: fault.geojson\ninsar: {tracks}")
    given = {}
    monkeypatch.setattr(cli, "_job", lambda notebook, name, values, out: given.update(values))
    monkeypatch.setattr(cli, "_execute", lambda *_: 0)
    assert cli.main(["run", "finite-fault", "--params", "case/p.yaml"]) == 0
    assert given == {
        "gnss": "case/gnss.csv",
        "segments": "case/fault.geojson",
        "insar": ["case/up.csv", {"path": "case/down.csv", "name": "up.csv"}, "here.csv", "absent.csv"],
    }
