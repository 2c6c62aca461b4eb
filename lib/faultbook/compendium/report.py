"""The report: one HTML page for all the runs in a folder. It loads nothing from the network."""

import json
import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from faultbook.compendium.claims import certainty, standing, tally
from faultbook.compendium.digest import cover, what_held
from faultbook.display import shown
from faultbook.errors import InputError
from faultbook.store import RESULTS, read_results

_MARK = '<meta name="generator" content="faultbook">'
# Findings are sorted under these headings by their topics. The first that matches is taken.
_HEADINGS = {
    "Warnings": "^Caution",
    "Conclusions": "^Conclusion: ",
    "Why claims differ": "^Why ",
    "Errata": "(?i)errata|slips in the paper",
    "Findings": "",
}
_OPTIONAL: dict[str, Any] = {"evidence": "", "quick": False, "seconds": None, "figures": (), "files": (), "inputs": ()}
_OPTIONAL |= dict.fromkeys(("notes", "intervals", "versions", "parameters"), dict[str, Any]())


def require_own_report(out: Path) -> Path:
    """The report's path, unless some other page is there."""
    path = out / "index.html"
    if path.exists() and _MARK not in path.read_text(encoding="utf-8", errors="replace"):
        raise InputError(f"{path} is not a faultbook report and would be overwritten. Choose another output folder.")
    return path


def read_runs(out: Path) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """The results of each run under `out` by its folder, and what is wrong with any others.

    Papers on recorded data come first, then the other papers, then runs that have no claims.
    """
    runs, troubles = {}, []
    for folder in sorted(file.parent for file in out.glob(f"[!.]*/{RESULTS}")):
        try:
            runs[folder.name] = _OPTIONAL | {"title": folder.name} | read_results(folder)
        except InputError as error:
            troubles.append(str(error))
    order = sorted(runs, key=lambda name: (not runs[name]["claims"], runs[name]["evidence"] != "recorded"))
    return {name: runs[name] for name in order}, troubles


def write_report(out: Path) -> Path:
    """Write index.html for every run under `out`, and return its path."""
    path, (runs, troubles) = require_own_report(out), read_runs(out)
    failed = [file.name for file in sorted(out.glob("*.failed.ipynb"))]
    views = [_view(folder, results) for folder, results in runs.items()]
    draft = out / f".index.{os.getpid()}.html"
    draft.write_text(_template().render(mark=_MARK, runs=views, troubles=troubles, failed=failed), encoding="utf-8")
    return draft.replace(path)


def _view(folder: str, results: Mapping[str, Any]) -> dict[str, Any]:
    """A run as the templates show it."""
    notes: dict[str, dict[str, str]] = {heading: {} for heading in _HEADINGS}
    for topic, text in results["notes"].items():
        heading = next(heading for heading, pattern in _HEADINGS.items() if re.search(pattern, topic))
        notes[heading][topic.removeprefix("Conclusion: ")] = text
    judged = {claim["id"] for claim in results["claims"]}
    others = [
        (name, f"{value:.5g}" if isinstance(value, float) else shown(value), shown(results["intervals"].get(name)))
        for name, value in results["values"].items()
        if name not in judged
    ]
    settings = [(name, json.dumps(value)) for name, value in results["parameters"].items()]
    files = [name for name in (*results["files"], RESULTS) if "/" not in name]
    own = {"folder": folder, "cover": cover(results), "notes": notes, "others": others}
    return {**results, **own, "settings": settings, "files": files}


@cache
def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    pages = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    pages.filters |= {each.__name__: each for each in (certainty, shown, standing, tally, what_held)}
    return pages.get_template("report.html")
