"""A run keeps what its figures show, and draws them again with no records."""

import re
import shlex
import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pypdf
import pytest
from matplotlib.figure import Figure
from obspy import UTCDateTime

import faultbook as fb
from faultbook import plots
from faultbook.api import hdf5
from faultbook.compendium import Run
from faultbook.compendium.cli import main
from faultbook.plots import maps
from faultbook.records import read_records
from faultbook.source import Origin
from legible import faults
from released import archived, unpack
from slips import rough_rupture

RUPTURE = rough_rupture()
FAULT = np.add([[-0.1, -0.1], [0.1, 0.1]], [RUPTURE.fault.origin.longitude, RUPTURE.fault.origin.latitude])


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A study's run, whose records and map layers are gone."""
    folder, given = unpack(tmp_path_factory.mktemp("redraw"), "inputs/"), archived("cases.json")["multiwindow"][1]
    records = read_records(folder / given["records"], given["origin"])
    run = Run("study", {}, folder / "runs")
    run.evidence = "recorded"
    run.figure(plots.plot_slip({"Inverted": RUPTURE}, records), "slip", "Figure 3. Slip.")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            maps, "from_data_folder", lambda name, _: ([FAULT], "Us", "") if name == "faults" else ([], "", "")
        )
        run.figure(plots.plot_slip_map(RUPTURE), "map", "A map.", "synthetic")
    run.figure(Figure(figsize=(1, 1)), "own", "Made by hand.")
    noted = plots.plot_curves({"A": {"b": {"c": (np.arange(3), np.arange(3))}}})
    noted.axes[0].text(0, 0, "Look")
    run.figure(noted, "noted", "Added to.")
    run.figure(plots.plot_curves({"A": {"b": {"c": iter([np.arange(3)] * 2)}}}), "odd", "Of something unstorable.")
    run.finish("A study")
    shutil.rmtree(folder / "inputs")
    return folder / "runs/study"


def test_one_command_gives_a_column_wide_pdf_and_eps_with_embedded_7_pt_fonts(stored, tmp_path):
    for kind in ("pdf", "eps"):
        options = f"--width 89 --font-size 7 --format {kind}".split()
        assert main(["redraw", str(stored), "slip", *options, "--font", "DejaVu Serif", "--out", str(tmp_path)]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["slip.eps", "slip.pdf"]

    (page,), sizes = pypdf.PdfReader(tmp_path / "slip.pdf").pages, Counter()
    assert float(page.mediabox.width) * 25.4 / 72 == pytest.approx(89, abs=0.01)
    text = page.extract_text(visitor_text=lambda text, _, __, ___, size: sizes.update({size: len(text.strip())}))
    assert "Depth (km)" in text and "RECORDED DATA" in text
    assert sizes[7] > 0.8 * sizes.total() and max(+sizes) == 7 and min(+sizes) >= 4.9  # The least are superscripts.
    (font,) = page["/Resources"]["/Font"].values()
    assert "DejaVuSerif" in font["/BaseFont"] and "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]

    eps = (tmp_path / "slip.eps").read_text("latin-1")
    assert eps.startswith("%!PS-Adobe-3.0 EPSF") and "/FontType 42" in eps and "/sfnts" in eps
    assert float(re.search(r"%%HiResBoundingBox: \S+ \S+ (\S+)", eps)[1]) * 25.4 / 72 == pytest.approx(89, abs=0.01)
    chosen = Counter(map(float, re.findall(r"/DejaVuSerif\S* ([\d.]+) selectfont", eps)))
    assert chosen.most_common(1)[0][0] == max(chosen) == 7


def test_a_figure_comes_back_as_it_was_with_its_evidence_and_its_map_layers(stored, tmp_path):
    run = fb.load(stored)
    for name in ("slip", "map"):
        assert (
            plots.save_figure(run.plot(name), tmp_path / "a.png")[0].read_bytes()
            == (stored / f"figures/{name}.png").read_bytes()
        )
    assert maps.layers_of(run.plot("map"))["faults"] == "Us"


def test_a_run_holds_what_is_drawn_and_no_samples(stored):
    drawn = fb.load(stored).drawn("slip")
    np.testing.assert_array_equal(drawn["ruptures"]["Inverted"].slip_rate, RUPTURE.slip_rate)
    assert len(drawn["records"]) > 5 and not any(channel.data.size for channel in drawn["records"])
    with h5py.File(stored / "figures.h5") as file:
        assert file["figures/slip"].attrs["function"] == "plot_slip" and "m/s" in file["classes"].attrs["Rupture"]


def test_a_figure_that_could_not_be_stored_whole_says_so(stored, tmp_path, capsys):
    note = fb.load(stored).notes["Stored"]
    assert all(text in note for text in ("own: It cannot", "noted: It is redrawn without", "list_iterator cannot be"))
    assert main(["redraw", str(stored), "--format", "csv", "--out", str(tmp_path)]) == 0
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["map", "noted", "slip"]
    assert [line.split(": ")[1] for line in capsys.readouterr().err.splitlines()] == ["own", "noted", "odd"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["own"], "not made by one of faultbook's plot functions"),
        (["slip", "slop"], "Did you mean 'slip'"),
        (["--format", "jpeg"], "Unknown format"),
        (["--width", "-5"], "width must be"),
        (["--dpi", "0"], "dpi must be"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(stored, tmp_path, capsys, words, message):
    assert main(["redraw", str(stored), *words, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_run_of_the_release_says_that_it_has_only_pictures(tmp_path, capsys):
    assert main(["redraw", str(unpack(tmp_path, "runs/") / "runs/finite-fault"), "slip", "--out", str(tmp_path)]) == 2
    assert "only as pictures. Run it again" in capsys.readouterr().err


def test_a_summary_can_redraw_the_figures_of_its_parts(stored, tmp_path):
    shutil.copytree(stored, tmp_path / "all-1999")
    summary = Run("all", {}, tmp_path)
    summary.include(1999), summary.finish("All")
    assert fb.load(tmp_path / "all").drawn("1999-slip")["ruptures"]["Inverted"].moment == RUPTURE.moment


@pytest.mark.filterwarnings("ignore:noted")
def test_a_file_can_name_only_faultbooks_plot_functions_and_classes(stored, tmp_path):
    path = shutil.copytree(stored, tmp_path / "run") / "figures.h5"
    with h5py.File(path, "r+") as file:
        file["figures/slip"].attrs["function"] = "print"
        file["figures/map/arguments/rupture"].attrs["@type"] = "Study"
        file["figures/noted"].attrs["function"] = "plot_fit"
    for name, message in (("slip", "no plot function print"), ("map", "damaged.*no Study"), ("noted", "does not suit")):
        with pytest.raises(fb.InputError, match=message):
            fb.redraw(path.parent, name, out=tmp_path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(fb.InputError, match="damaged"):
        fb.redraw(path.parent, out=tmp_path)


def test_values_come_back_with_their_types(tmp_path):
    origins = [Origin(UTCDateTime(n), n, 2.0, 3.0) for n in range(5)]
    plain = [[1.5] * 4, (1, 2, 3, 4), [1, 2.0, None, "x"], [(1.0, "a")] * 2 + [(2.0, "b")] * 2, {1.5: "a", "b/c": ()}]
    plain += [{"a", "b"}, ["", "é", "x", "y"], [True, False] * 2, pd.Timestamp("2018-09-28T10:02Z"), Path("a"), origins]
    table = pd.DataFrame({"a": [1, 2], "t": pd.to_datetime(["2018", "2019"]), "s": ["x", None]}).set_index(["a", "s"])
    arrays = [np.arange(n, dtype="f4") for n in range(5)]
    hdf5.write(tmp_path / "a.h5", {"plain": plain, "table": table, "arrays": arrays})
    found = hdf5.read(tmp_path / "a.h5")
    assert found["plain"] == plain and [*map(type, found["plain"])] == [*map(type, plain)]
    assert repr(found["arrays"]) == repr(arrays)
    pd.testing.assert_frame_equal(found["table"], table)
    with pytest.raises(TypeError, match="Origin cannot be stored"):
        hdf5.write(tmp_path / "a.h5", dataclass(type("Origin", (), {}))())


def test_no_two_storable_classes_share_a_name():
    names = Counter(kind.__name__ for kind in hdf5.storable_classes())
    assert len(names) > 40 and max(names.values()) == 1


def test_the_manuals_examples_work(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(stored, "runs/palu")
    manual, names = (Path(__file__).parents[2] / "docs/figures.md").read_text().replace("figure3-slip", "slip"), {}
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", manual):
        if language == "python":
            exec(block, names)
        else:
            assert not any(main(shlex.split(line)[1:]) for line in block.splitlines())
    assert {path.suffix for path in Path("redrawn").iterdir()} == {".pdf", ".eps", ".svg", ".csv", ".nc"}
    assert float(pypdf.PdfReader("mine.pdf").pages[0].mediabox.width) * 25.4 / 72 == pytest.approx(175)
    assert not faults(names["mine"])
