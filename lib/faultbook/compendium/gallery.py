"""figures/: the figures of the last full run of each study, and their index."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

from PIL import Image

from faultbook.errors import InputError
from faultbook.store import read_results

FORMAT, INDEX = 1, "index.json"
_MARK = "<!-- Written by `faultbook figures`. -->"
_PREVIEW_PX = 900
_STRENGTH = ("synthetic", "arithmetic", "recorded")


def refresh(runs: list[Path], folder: Path, force: bool = False) -> list[str]:
    """Replace the figures of these runs' studies, and return a line on each study and on each figure that was kept.

    Without `force`, none gives way to weaker evidence or fewer layers. Other studies' figures, and the user's own
    files, always stay.
    """
    index, page, lines = _read_index(folder), folder / "README.md", []
    if page.exists() and _MARK not in page.read_text(encoding="utf-8", errors="replace"):
        raise InputError(f"{page} is not faultbook's index and would be overwritten. Move it first.")
    for run in runs:
        results, target = read_results(run), folder / run.name
        # Of the events that a summary gathers, only the figures that the paper has.
        parts = {name.partition("/")[0] for name in results["files"] if name.endswith("/results.json")}
        new = {f["name"]: f for f in results["figures"] if f["name"].partition("-")[0] not in parts or _in_paper(f)}
        old = {f["name"]: f for f in index.get(run.name, {}).get("figures", ())}
        there = {name: f for name, f in old.items() if (target / f"{Path(name).name}.pdf").exists()}
        kept = {name: why for name in there if not force and (why := _loss(old[name], new.get(name)))}
        target.mkdir(parents=True, exist_ok=True)
        for name in new.keys() - kept.keys():
            shutil.copyfile(run / "figures" / f"{name}.pdf", target / f"{name}.pdf")
            _preview(run / "figures" / f"{name}.png", target / f"{name}.png")
        for name in old.keys() - new.keys() - kept.keys():
            for kind in ("pdf", "png"):
                (target / f"{Path(name).name}.{kind}").unlink(missing_ok=True)
        index[run.name] = {"title": results["title"], "figures": [*(new | {name: old[name] for name in kept}).values()]}
        lines.append(f"{target}: {len(new.keys() - kept.keys())} from the run on {results['evidence']} data")
        lines += [f"  kept {name}: {why}" for name, why in kept.items()]
    index = dict(sorted(index.items()))
    (folder / INDEX).write_text(json.dumps({"format": FORMAT, "studies": index}, indent=1) + "\n", encoding="utf-8")
    page.write_text(_page(index), encoding="utf-8")
    return lines + ["With --force, the run's figures replace those that were kept."] * (len(lines) > len(runs))


def _loss(old: dict[str, Any], new: dict[str, Any] | None) -> str:
    """What would be lost if a run's figure, or the lack of one, took the place of an earlier one."""
    if new is None:
        return "" if old["evidence"] == "synthetic" else f"it is {old['evidence']}, and the run has no such figure"
    gain = _STRENGTH.index(new["evidence"]) - _STRENGTH.index(old["evidence"])
    if gain < 0:
        return f"it is {old['evidence']}, and the run's is {new['evidence']}"
    layers = new.get("layers", {})
    if "layers" not in old:
        bare = "relief" in layers and not layers.keys() & {"boundaries", "faults", "finer relief"}
        return "its layers are not known, and the run's map has none from the data folder" * bare
    # Records have fewer sets than a twin, which has its planted source too.
    lost = [name for name, sets in old["layers"].items() if layers.get(name, 0) < (1 if gain else sets)]
    return f"the run's has fewer layers ({', '.join(lost)})" if lost else ""


def _read_index(folder: Path) -> dict[str, Any]:
    try:
        index = json.loads((folder / INDEX).read_text(encoding="utf-8"))
        if index["format"] == FORMAT:
            return index["studies"]
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{folder / INDEX} is not an index of format {FORMAT}. Move it away, or upgrade faultbook.")


def _in_paper(figure: dict[str, str]) -> str:
    """The paper's number for a figure, from how its caption begins."""
    found = re.match(r"Figures? (\d+[a-z]?(?:(?:, | and | to )(?:\d+[a-z]?|[a-z]\b))*)", figure["caption"])
    return found[1] if found else ""


def _preview(source: Path, target: Path) -> None:
    with Image.open(source) as image:
        small = image.convert("RGB").resize(
            (_PREVIEW_PX, _PREVIEW_PX * image.height // image.width), Image.Resampling.LANCZOS
        )
    small.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(target, optimize=True)


def _page(index: dict[str, Any]) -> str:
    lines = [
        f"{_MARK}\n# Figures\n",
        "Each PDF is ready to print at two columns' width. The PNG beside it is a preview, which the run's own",
        "folder has at 300 dpi. A *synthetic* figure shows a twin, and says nothing of the real earthquake.",
    ]
    for study, entry in index.items():
        lines += [f"\n## {entry['title']}\n", "| File | Paper's figure | Evidence | Shows |", "|---|---|---|---|"]
        for figure in entry["figures"]:
            stem = f"{study}/{figure['name']}"
            text = re.sub(r"^Figures? \d[^.]*?(\. |, (?=Mw))", "", figure["caption"]).replace("|", "/")
            links = f"[{figure['name']}]({stem}.png) ([PDF]({stem}.pdf))"
            lines.append(f"| {links} | {_in_paper(figure) or 'none'} | {figure['evidence']} | {text} |")
    return "\n".join(lines) + "\n"
