"""The examples of the README and the manual, taken from the pages themselves."""

import json
import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import yaml

from commands import fetch
from events import ILLAPEL
from faultbook import records
from faultbook.compendium import cli, data_folder, load_study
from faultbook.compendium.studies import home, study_names
from faultbook.earth import cross_section, layered_model
from fdsn_server import hold_illapel

PAGES = [home() / "README.md", *sorted(home().glob("docs/*.md"))]
TUTORIAL, PYTHON = home() / "docs" / "your-earthquake.md", home() / "docs" / "python.md"


def blocks(page):
    return [textwrap.dedent(block) for block in re.findall(r"(?m)(?<=\n\n)(?:    .*\n)+", page.read_text())]


def words(line):
    return [word for word in shlex.split(line, comments=True) if not word.startswith("FAULTBOOK_")]


def test_the_tutorial_runs_as_written(centre, real, tmp_path, monkeypatch, capsys):
    hold_illapel(centre, real)
    monkeypatch.chdir(tmp_path)
    for block in blocks(TUTORIAL):
        if block.startswith("records:"):
            assert Path("illapel/finite-fault.yaml").exists() and block.count("\n") == 4
            Path("illapel/finite-fault.yaml").write_text(block)
            continue
        for _, command, *rest in map(words, block.splitlines()):
            assert (fetch(centre, *rest) if command == "fetch" else cli.main([command, *rest])) == 0
    assert json.loads(Path("first/finite-fault/results.json").read_text())["values"]["mw"] == pytest.approx(
        8.3, abs=0.1
    )
    assert re.search(r"peak_slip_m .* %", said := capsys.readouterr().out) and "The results differ" in said


def test_the_python_tutorial_runs_as_written(real, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("raw").symlink_to(real("tele-illapel-2015/raw"))
    Path("CMTSOLUTION").symlink_to(real("tele-illapel-2015/Illapel_CMTSOLUTION"))
    exec("".join(blocks(PYTHON)), names := {})
    assert names["same"].summary() == names["model"].summary() and Path("fits.pdf").exists()
    assert names["stress"].summary()["moment_nm"] == pytest.approx(names["moment_nm"], rel=0.01)


@pytest.mark.parametrize("page", [p for p in PAGES if p not in (TUTORIAL, PYTHON) and blocks(p)], ids=lambda p: p.stem)
def test_every_other_example_works(page, centre, real, tmp_path, monkeypatch):
    """A command that starts notebooks is run as far as that, with its checks. They have their own tests."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "_execute", lambda jobs, *_: 0 if jobs else 1)
    for folder in (folder for name in study_names() for folder in load_study(name).folders().values()):
        folder.mkdir(parents=True)
        (folder / "records").touch()
    shown = {}
    for block in sorted(blocks(page), key=lambda block: not re.match(r"\w+: ", block)):
        if re.match(r"\w+: ", block):
            shown |= yaml.safe_load(block)
        elif block.startswith("- {"):
            assert cross_section(yaml.safe_load(block)).x.size > 1
        elif block.startswith("thickness_km"):
            Path("model.txt").write_text(block)
            assert layered_model("model.txt").water_depth == 3e3
        elif block.startswith("import faultbook"):  # test_package.py runs it.
            compile(block, page.name, "exec")
        elif block.startswith("raw = "):
            exec(block, names := vars(records) | {"folder": real("tele-illapel-2015/raw"), "origin": ILLAPEL})
            assert len(names["p"]) == 10
        else:
            for line in block.splitlines():
                run_command(words(line), shown, centre)
    if shown and "--params" not in page.read_text():
        run_command(["faultbook", "run", "finite-fault", "--params", "event.yaml"], shown, centre)
    assert data_folder().is_relative_to(tmp_path)


def run_command(command, shown, centre):
    program, *rest = command
    if program == "make":
        assert re.search(rf"(?m)^{rest[0]}:", (home() / "Makefile").read_text())
    elif program == "dask":
        assert subprocess.run([sys.executable, "-m", "dask", *rest[:-1], "--help"], capture_output=True).returncode == 0
    elif program == "pytest":
        assert f'"{rest[1]}: ' in (home() / "pyproject.toml").read_text()
    elif program == "papermill":
        given = dict(zip(rest[3::3], rest[4::3], strict=True))
        assert cli.checked(given, cli.parameters_of(home() / rest[0]))
    elif not program.endswith("faultbook"):
        assert (home() / program).exists()
    elif "--scheduler" in rest:  # Its cluster is in test_sweeps.py.
        assert cli.parser().parse_args(rest)
    elif rest[0] == "fetch":
        fetch(centre, *rest[1:])
        assert centre.log
    elif rest[0] == "run":
        accepted = cli.parameters_of(home() / "notebooks" / "methods" / f"{rest[1]}.ipynb")
        usual = {"records": "raw", "origin": ILLAPEL, "magnitude": 8.3, "mechanism": [7, 19, 109], "model": "ak135"}
        given = {name: value for name, value in usual.items() if name in accepted and accepted[name].required} | shown
        if "mechanism" not in accepted:
            given.pop("mechanism", None)
        Path(rest[3]).write_text(yaml.safe_dump(given))
        assert cli.main(rest) == 0
    elif rest[0] == "bench":
        assert cli.parser().parse_args(rest)
    else:
        assert cli.main(rest) == 0


@pytest.mark.parametrize("page", [*PAGES, home() / "figures" / "README.md"], ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        assert (target := page.parent / name if name else page).exists()
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], anchor


def test_the_committed_figures_are_indexed_and_small():
    index = json.loads((home() / "figures" / "index.json").read_text())["studies"]
    listed = {
        f"{study}/{f['name']}.{kind}" for study in index for f in index[study]["figures"] for kind in ("png", "pdf")
    }
    files = list(home().glob("figures/*/*"))
    assert listed == {path.relative_to(home() / "figures").as_posix() for path in files} and list(index) == [
        "atlas",
        *study_names(),
    ]
    assert sum(path.stat().st_size for path in files) < 15e6
