"""The book's sources, laid out like the project so that the links between its pages hold."""

import json
import os
import re
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat
from reference import api_page, completed

from faultbook.compendium.digest import cover, what_held
from faultbook.compendium.report import read_runs
from faultbook.errors import InputError

EXAMPLES = ".examples"  # In the folder of runs.
_GALLERY, _AT_THE_BACK = "gallery/index.md", ("docs/reference.md", "docs/bibliography.md")
# Code is matched too, so that what looks like a link in it is passed over.
_CODE_OR_LINK = re.compile(r"^    .*|`[^`\n]*`|(!?)\[([^\]]*)\]\((?![a-z]+:|#)([^)#\s]+)(#[^)]*)?\)", re.MULTILINE)


class Contents:
    """Writes into `source` the pages of the project in `root`, with the results in `runs`."""

    def __init__(self, root: Path, runs: Path, source: Path) -> None:
        self.root, self.source, self.folder = root.resolve(), source, runs
        self.runs, troubles = read_runs(runs)
        for text in troubles + [f"{runs} holds no run, so the notebooks are shown without results."] * (not self.runs):
            print(f"faultbook: {text}", file=sys.stderr)
        self.albums = self._albums()

    def write(self, packages: Sequence[str]) -> None:
        first = (self.root / "README.md").read_text(encoding="utf-8")
        manual = sorted(path.relative_to(self.root).as_posix() for path in self.root.glob("docs/*.md"))
        manual.sort(key=lambda name: first.rfind(f"({name})") % (len(first) + 1))  # As in the README's table.
        for name in manual:
            text = self._linked((self.root / name).read_text(encoding="utf-8"), name)
            self._save(name, completed(text, self.root, packages) if name == _AT_THE_BACK[0] else text)
        api = [self._save(f"api/{name}.rst", api_page(name)) for name in packages]
        parts = {
            "Results": [self._gallery()],
            "Papers": self._notebooks("notebooks/*.ipynb"),
            "Methods": self._notebooks("notebooks/*/*.ipynb"),
            "Manual": [name for name in manual if name not in _AT_THE_BACK],
            "Reference": [*(name for name in manual if name in _AT_THE_BACK), *api],
        }
        trees = [_tree(pages, f":caption: {caption}") for caption, pages in parts.items() if pages]
        self._save("index.md", "\n\n".join([self._linked(first, "README.md"), *trees]))

    def _save(self, name: str, content: str | Path) -> str:
        (path := self.source / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, Path):
            shutil.copyfile(content, path)
        else:
            path.write_text(content, encoding="utf-8")
        return name

    def _linked(self, text: str, page: str) -> str:
        """Markdown whose links lead to the book's pages. Any other file is taken in, and a folder is only named."""

        def link(found: re.Match[str]) -> str:
            picture, words, address, anchor = found.groups("")
            path = ((self.root / page).parent / unquote(address)).resolve()
            if not address or not path.exists() or not path.is_relative_to(self.root):
                return found[0]
            name = path.relative_to(self.root).as_posix()
            moved = {"README.md": "index.md", "figures": _GALLERY, "figures/README.md": _GALLERY}
            moved |= {f"figures/{album}": f"gallery/{album}/index.md" for album in self.albums}
            if name in moved:
                name = moved[name]
            elif path.is_dir():
                return words
            elif not re.fullmatch(r"docs/[^/]*\.md|notebooks/.*\.ipynb", name):
                name = self._save(name + ".txt" * (path.suffix == ".md"), path)
            return f"{picture}[{words}]({Path(os.path.relpath(name, Path(page).parent)).as_posix()}{anchor})"

        return _CODE_OR_LINK.sub(link, text)

    def _notebooks(self, pattern: str) -> list[str]:
        """Each as it was last run. One that is run for several earthquakes has a page for each beneath it."""
        pages, stems = [], {path.stem for path in self.root.glob("notebooks/**/*.ipynb")}
        done = {path.stem: path for folder in (EXAMPLES, *self.runs) for path in (self.folder / folder).glob("*.ipynb")}
        for path in sorted(self.root.glob(pattern), key=lambda path: path.stem):
            if "/." in f"/{(name := path.relative_to(self.root).as_posix())}":
                continue
            events = sorted(stem for stem in done.keys() - stems if stem.startswith(f"{path.stem}-"))
            names = {stem: Path(name).with_stem(stem).as_posix() for stem in events}
            for stem, page in names.items():
                self._notebook(done[stem], page)
            entries = [f"{stem.removeprefix(f'{path.stem}-')} </{page}>" for stem, page in names.items()]
            if events:
                note = "It was run for each of these earthquakes.\n\n" + _tree(entries, ":maxdepth: 1", hidden=False)
            else:
                note = (
                    "" if path.stem in done else _note("This notebook was not in the last run, so it has no results.")
                )
            pages.append(self._notebook(done.get(path.stem, path), name, note))
        return pages

    def _notebook(self, path: Path, name: str, note: str = "") -> str:
        try:
            notebook = nbformat.read(path, 4)
        except (ValueError, AttributeError, nbformat.ValidationError):
            raise InputError(f"{path} is not a notebook.") from None
        notebook.metadata.pop("widgets", None)  # With it, a page would ask the network for the sliders' code.
        notebook.metadata.setdefault("language_info", {"name": "python", "pygments_lexer": "ipython3"})
        prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
        for cell in prose:
            cell.source = self._linked(cell.source, name)
        if self.runs.get(path.parent.name, {}).get("quick"):
            note += _note("This was a quick run, at reduced size.")
        for cell in prose[:1]:
            title, _, rest = cell.source.partition("\n")
            cell.source = f"{title}\n\n{note}\n\n{rest}"
        return self._save(name, nbformat.writes(notebook))

    def _albums(self) -> dict[str, dict[str, Any]]:
        """The runs that have figures, and the project's own figures of any other study."""
        albums = {name: run | {"folder": self.folder / name / "figures"} for name, run in self.runs.items()}
        index = self.root / "figures" / "index.json"
        for name, entry in json.loads(index.read_bytes())["studies"].items() if index.exists() else ():
            albums.setdefault(name, entry | {"name": name, "folder": index.parent / name, "kept": True})
        return {name: album for name, album in albums.items() if album["figures"]}

    def _gallery(self) -> str:
        parts = ["# Gallery", "A *synthetic* figure shows a planted source, and says nothing of a real earthquake."]
        for name, album in self.albums.items():
            title, about = _plain(album["title"]), _plain(what_held(album["claims"])) if album.get("claims") else ""
            about += " This was a quick run, at reduced size." * bool(album.get("quick"))
            about += "It was not in the last run. These figures are those in `figures/`." * ("kept" in album)
            shown = {figure["name"]: self._figure(name, album["folder"], figure) for figure in album["figures"]}
            sections = [f"## {_plain(figure)}\n\n{text}" for figure, text in shown.items()]
            self._save(f"gallery/{name}/index.md", "\n\n".join([f"# {title}", about, *sections]))
            more = f"[All its figures](</gallery/{name}/index.md>)"
            parts += [f"## {title}", f"{about} {more}.", shown[(cover(album) or {})["name"]]]
        return self._save(_GALLERY, "\n\n".join([*parts, _tree([f"{name}/index" for name in self.albums])]))

    def _figure(self, album: str, folder: Path, figure: Mapping[str, Any]) -> str:
        names = (f"{figure['name']}.{kind}" for kind in ("png", "pdf"))
        png, pdf = (self._save(f"gallery/{album}/{name}", folder / name) for name in names)
        caption = f"**{figure['evidence'].capitalize()}.** {_plain(figure['caption'])} {{download}}`PDF </{pdf}>`"
        return f"```{{figure}} /{png}\n:alt: {figure['name']}\n:width: 100%\n\n{caption}\n```"


def _tree(pages: Sequence[str], option: str = "", hidden: bool = True) -> str:
    return "\n".join(["```{toctree}", *[":hidden:"] * hidden, option, "", *pages, "```\n"])


def _note(text: str) -> str:
    return f"```{{note}}\n{text}\n```\n"


def _plain(text: str) -> str:
    """Text that Markdown will show as it is."""
    return re.sub(r"[\\`*_$<>\[\]{}&]", r"\\\g<0>", " ".join(text.split()))
