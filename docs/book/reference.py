"""The book's tables of commands and notebook parameters, and its API pages, from the code itself."""

import argparse
import re
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path

import nbformat

from faultbook.aliases import BY_PACKAGE
from faultbook.compendium.cli import parser

_PARTS = ("earth", "source", "records", "greens", "methods", "synthetic", "plots", "compendium")
PACKAGES = ("faultbook", *(f"faultbook.{name}" for name in _PARTS))


def completed(page: str, root: Path, packages: Sequence[str]) -> str:
    """docs/reference.md, with a listing at the end of each of its sections."""
    links = "\n".join(f"- [`{name}`](../api/{name}.rst)" for name in packages)
    listings = {"Commands": _commands(), "Notebook parameters": _parameters(root), "Public names": [links]}
    sections = re.split(r"(?m)^(?=## )", page)
    return "".join("\n\n".join([text, *listings.get(text.partition("\n")[0][3:], ()), ""]) for text in sections)


def api_page(name: str) -> str:
    """Every public name of a package, but those that have only moved."""
    package = import_module(name)
    parts = [f"{name}\n{'=' * len(name)}", f".. automodule:: {name}"]
    for each in sorted(set(package.__all__) - set(BY_PACKAGE.get(name, ())), key=str.lower):
        thing = getattr(package, each)
        if name != PACKAGES[0] and each in import_module(PACKAGES[0]).__all__:
            parts.append(f"See also :py:obj:`faultbook.{each}`, which can be imported from here too.")
        elif isinstance(thing, type):
            inherited = "" if issubclass(thing, Exception) else "\n   :inherited-members: tuple, object"
            parts.append(f".. autoclass:: {each}\n   :members:{inherited}")
        else:
            parts.append(f".. auto{'function' if callable(thing) else 'data'}:: {each}")
    return "\n\n".join(parts) + "\n"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _commands() -> list[str]:
    (group,) = (action for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    parts = []
    for choice in group._choices_actions:
        rows = []
        for action in group.choices[choice.dest]._actions[1:]:
            value = action.metavar or ", ".join(action.choices or ())
            words = [*action.option_strings, *([value] if isinstance(value, str) else value)]
            rows.append((f"`{' '.join(filter(None, words))}`", (action.help or "").replace("%%", "%")))
        parts += [f"### `faultbook {choice.dest}`", f"{choice.help[0].upper()}{choice.help[1:]}."]
        parts.append(_table(("Argument", "Meaning"), rows))
    return parts


def _parameters(root: Path) -> list[str]:
    parts = []
    for path in [*sorted(root.glob("notebooks/methods/*.ipynb")), *sorted(root.glob("notebooks/*.ipynb"))]:
        cells = [cell.source for cell in nbformat.read(path, 4).cells if "parameters" in cell.metadata.get("tags", ())]
        joined = re.sub(r"= \(\n *(.*)\n\)", r"= \1", "\n".join(cells))  # The formatter breaks a long line so.
        found = re.findall(r"(?m)^(\w+): (\S+) = (.*?)  # (.*)", joined)
        rows = [(f"`{name}`", f"`{kind}`", f"`{default}`", text) for name, kind, default, text in found]
        parts += [f"### {path.stem}", _table(("Parameter", "Type", "Default", "Meaning"), rows)] * bool(rows)
    return parts
