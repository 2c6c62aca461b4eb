"""Stored runs, as results again."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.image import imread

from faultbook import store
from faultbook.api import hdf5
from faultbook.api.result import WHOLE, Findings, Result
from faultbook.errors import InputError, unknown
from faultbook.plots.style import PAGE_WIDTH, page

_NOT_SETTINGS = {"records", "bulletin", "stations", "slip_model", "receiver", "out"}
_NUMBERS = ("distance_deg", "azimuth_deg", "snr", "shift_s", "correlation")


def load(folder: str | Path) -> Result:
    """Open a stored result. The records need not be at hand.

    Parameters
    ----------
    folder : str or Path
        One that `Result.write` made, or a run of the command line such as ``runs/finite-fault``.

    Returns
    -------
    Result
        The result of a method, as it was. A study's run, or one that has no ``result.h5``, gives its values, intervals,
        parameters and the figures as they were drawn. Its `notes` say what it lacks.
    """
    folder = Path(folder).expanduser()
    folder = folder.parent if folder.is_file() and folder.name in (WHOLE, store.RESULTS) else folder
    if (folder / WHOLE).is_file():
        return hdf5.read(folder / WHOLE)
    if not (folder / store.RESULTS).is_file():
        inside = sorted(str(path.parent) for path in folder.glob(f"[!.]*/{store.RESULTS}"))
        raise InputError(f"{folder} holds no result." + f" Choose one of: {', '.join(inside)}." * bool(inside))
    return _Run.of(folder.absolute())


@dataclass(frozen=True, eq=False, repr=False)
class _Run(Result):
    """A run of which there are only results.json and the files that it lists."""

    folder: Path
    captions: dict[str, str]
    claims: list[dict[str, Any]]

    @classmethod
    def of(cls, folder: Path) -> "_Run":
        results = store.read_results(folder)
        notes, table = dict(results.get("notes", {})), folder / "channels.csv"
        warnings = tuple(notes.pop(topic) for topic in list(notes) if topic.startswith("Caution"))
        notes["Stored"] = (
            f"This run has no {WHOLE}. Its figures are the pictures that it stored, and its settings are the "
            "parameters that were given, without those that were derived."
        )
        findings = Findings(
            title=results.get("title", results["name"]),
            evidence=results.get("evidence", ""),
            values=results["values"],
            intervals=results.get("intervals", {}),
            settings={
                name: value for name, value in results.get("parameters", {}).items() if name not in _NOT_SETTINGS
            },
            channels=pd.DataFrame(columns=["channel", "phase", "used", "reason"]),
            warnings=warnings,
            notes=notes,
            inputs={entry["path"]: entry["sha256"] for entry in results.get("inputs", ())},
            seconds=results.get("seconds", 0),
            versions=results.get("versions", {}),
        )
        if table.is_file():
            findings = replace(
                findings, channels=pd.read_csv(table, keep_default_na=False, na_values=dict.fromkeys(_NUMBERS, [""]))
            )
        captions = {each["name"]: each["caption"] for each in results.get("figures", ())}
        stored = {name: text for name, text in captions.items() if (folder / "figures" / f"{name}.png").is_file()}
        return cls(findings, folder, stored, results["claims"])

    @property
    def figures(self) -> dict[str, str]:
        return dict(self.captions)

    def plot(self, name: str | None = None) -> Figure:
        if (name := name or next(iter(self.captions), "")) not in self.captions:
            raise unknown("figure", name, self.captions or ["none"])
        picture = imread(self.folder / "figures" / f"{name}.png")
        figure = page(PAGE_WIDTH * picture.shape[0] / picture.shape[1])
        figure.set_layout_engine("none")
        figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[]).imshow(picture)
        return figure

    def _stage(self, stage: Path, figures: bool) -> None:
        results = store.read_results(self.folder)
        listed = {name for name in results.get("files", ()) if figures or not name.startswith("figures/")}
        for path in self.folder.rglob("*"):
            if (name := path.relative_to(self.folder).as_posix()) in listed and path.is_file():
                (stage / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, stage / name)
        store.write_results(stage, results | ({} if figures else {"figures": []}))
