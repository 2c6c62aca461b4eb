import base64
import io
import json
import re
from importlib import import_module

import nbformat
import pytest
from PIL import Image

from faultbook import InputError, store
from faultbook.compendium import explore
from faultbook.compendium.runner import parameters_of
from faultbook.compendium.studies import home
from faultbook.plots.style import page as blank_figure
from pages import broken_links, layout_faults
from surface import commands

WIDE_TABLE = f"<table><tr>{'<td>a wide table</td>' * 20}</tr></table>"
PAGE = r"""# New page

The seismogenic $\beta$, [a notebook](../notebooks/05-toy.ipynb), [figures](../figures/toy), [a file](../LICENSE),
[a folder](../notebooks) and [the start](../README.md#toy).

$$\arg\min_m \frac{\|G m - u\|^2}{2} + a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p + q + r + s$$
"""


@pytest.fixture
def book(monkeypatch):
    monkeypatch.syspath_prepend(home() / "docs" / "book")
    return import_module


def toy_project(root):
    for folder in ("docs", "notebooks/methods", "runs/toy/figures"):
        (root / folder).mkdir(parents=True)
    (root / "README.md").write_text("# Toy\n")
    (root / "LICENSE").write_text("MIT")
    (root / "docs/new.md").write_text(PAGE)
    (root / "figures/toy").mkdir(parents=True)
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [nbformat.v4.new_markdown_cell("# Toy $x^2$"), nbformat.v4.new_code_cell("explore()")]
    for name in ("05-toy", "methods/unrun"):
        nbformat.write(notebook, root / f"notebooks/{name}.ipynb")
    picture = Image.new("RGB", (2130, 900))
    for target in (png := io.BytesIO(), root / "runs/toy/figures/slip.png", root / "runs/toy/figures/slip.pdf"):
        picture.save(target, "png")
    slider = {"application/vnd.jupyter.widget-view+json": {"model_id": "gone"}, "text/plain": ""}
    outputs = (slider, {"image/png": base64.b64encode(png.getvalue()).decode()}, {"text/html": WIDE_TABLE})
    notebook.cells[1].outputs = [nbformat.v4.new_output("display_data", data) for data in outputs]
    notebook.metadata["widgets"] = {"application/vnd.jupyter.widget-state+json": {"state": {"gone": {}}}}
    nbformat.write(notebook, root / "runs/toy/05-toy-1998.ipynb")
    figures = [{"name": "slip", "caption": "Slip <b>*here*</b>.", "evidence": "synthetic"}]
    store.write_results(root / "runs/toy", {"name": "toy", "values": {}, "claims": [], "figures": figures})


def test_a_book_takes_in_new_pages_and_works_offline_on_a_phone(book, page, tmp_path, capfd):
    toy_project(tmp_path)
    first = book("build").build(tmp_path, tmp_path / "runs", tmp_path / "book", ["faultbook.earth"])
    assert "WARNING" not in capfd.readouterr().err
    pages = sorted(first.parent.rglob("*.html"))
    assert broken_links(pages) == layout_faults(page, pages) == []

    def open_page(name):
        page.goto(f"{first.parent.as_uri()}/{name}")
        return page.locator("article")

    assert open_page("docs/new.html").locator("math mfrac").bounding_box()["height"] > 25
    assert open_page("notebooks/05-toy-1998.html").locator(".cell_output img").is_visible()
    assert "not in the last run" in open_page("notebooks/methods/unrun.html").inner_text()
    assert "Synthetic. Slip <b>*here*</b>." in open_page("gallery/toy/index.html").inner_text()
    api = open_page("api/faultbook.earth.html").inner_text()
    assert "Read plate boundaries" in api and " -- " not in api
    assert open_page("search.html?q=seismogenic").locator("ul.search a").inner_text() == "New page"


def test_a_book_never_replaces_another_folder(book, tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match="not a faultbook book"):
        book("build").build(home(), tmp_path / "runs", tmp_path)


def test_the_projects_own_pages_are_all_in_the_book_with_every_command_and_parameter(book, tmp_path):
    book("contents").Contents(home(), tmp_path / "runs", tmp_path).write(book("reference").PACKAGES)
    index, reference = (tmp_path / "index.md").read_text(), (tmp_path / "docs/reference.md").read_text()
    notebooks = [*home().glob("notebooks/*.ipynb"), *home().glob("notebooks/methods/*.ipynb")]
    assert all(
        f"\n{path.relative_to(home()).as_posix()}\n" in index for path in [*home().glob("docs/*.md"), *notebooks]
    )
    sections = dict(re.findall(r"(?ms)^### (.*?)\n(.*?)(?=^#)", reference))
    for command, arguments in commands().items():
        assert all(flag in sections[f"`faultbook {command}`"] for flag in arguments if flag.startswith("--"))
    for path in notebooks:
        assert all(f"| `{name}` |" in sections[path.stem] for name in parameters_of(path)), path.name


def test_every_equation_has_mathml(book):
    texts = [path.read_text() for path in home().glob("docs/*.md")]
    for path in home().glob("notebooks/**/*.ipynb"):
        texts += ["".join(c["source"]) for c in json.loads(path.read_bytes())["cells"] if c["cell_type"] == "markdown"]
    equations = [latex for text in texts for _, latex in re.findall(r"(?s)(\$\$?)(.+?)\1", text)]
    assert len(equations) > 100
    assert [latex for latex in equations if "\\" in book("conf").mathml(latex, "block")] == []


def test_a_batch_run_shows_a_still_picture_in_place_of_a_slider(monkeypatch):
    shown = []
    monkeypatch.setattr("faultbook.compendium.interactive.display", lambda part, **_: shown.append(part))
    explore("Height", {"low": 1, "high": 2}, blank_figure, "synthetic", start=1)
    caption, still = shown
    assert "Height: high" in caption.data and Image.open(io.BytesIO(still.data)).height == 200
