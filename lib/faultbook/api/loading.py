"""Stored runs, as results again."""

import inspect
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.image import imread

from faultbook import store
from faultbook.api import hdf5
from faultbook.api.plot_calls import CALLS, on_ground, read_call, stored_calls
from faultbook.api.result import WHOLE, Findings, Result
from faultbook.errors import InputError, unknown
from faultbook.plots.drawing import drawing_in, plot_function
from faultbook.plots.sheet import Panels
from faultbook.plots.style import PAGE_WIDTH, page

_ONLY_PICTURES = (
    f"The run has no {CALLS}, which earlier releases did not write, so it holds its figures only as pictures. "
    "Run it again to be able to redraw them."
)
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
        The result of a method, as it was. A study's run gives its values, intervals, parameters and `claims`. Its
        `plot` draws any figure again, and ``drawn(figure)`` gives what that shows, such as slip models and fits. A run
        of an earlier release has its figures only as pictures. The `notes` say what a run lacks.
    """
    folder = run_folder(folder)
    return hdf5.read(folder / WHOLE) if (folder / WHOLE).is_file() else StoredRun.of(folder)


def run_folder(given: str | Path) -> Path:
    """The folder of a run, from itself or from one of its files."""
    folder = Path(given).expanduser()
    folder = folder.parent if folder.is_file() and folder.name in (WHOLE, CALLS, store.RESULTS) else folder
    if not (folder / WHOLE).is_file() and not (folder / store.RESULTS).is_file():
        near = [*folder.glob(f"[!.]*/{store.RESULTS}"), *(Path("runs") / folder.name).glob(store.RESULTS)]
        choices = ", ".join(sorted({str(path.parent) for path in near}))
        raise InputError(f"{folder} holds no result." + f" Choose one of: {choices}." * bool(choices))
    return folder.absolute()


@dataclass(frozen=True, eq=False, repr=False)
class StoredRun(Result):
    """A run that has no result.h5: its results.json, its files, and the calls that made its figures."""

    folder: Path
    entries: dict[str, dict[str, Any]]
    claims: list[dict[str, Any]]
    redrawable: list[str]
    lacks: dict[str, str]

    @classmethod
    def of(cls, folder: Path) -> "StoredRun":
        results = store.read_results(folder)
        notes, table = dict(results.get("notes", {})), folder / "channels.csv"
        warnings = tuple(notes.pop(topic) for topic in list(notes) if topic.startswith("Caution"))
        entries = {each["name"]: each for each in results.get("figures", ())}
        redrawable = [name for name in stored_calls(folder) if name in entries]
        entries = {
            name: each for name, each in entries.items() if name in redrawable or _picture(folder, name).is_file()
        }
        lacks = {name: each.get("lacks") or _ONLY_PICTURES * (name not in redrawable) for name, each in entries.items()}
        lacks = {name: text for name, text in lacks.items() if text}
        notes["Stored"] = " ".join(
            [
                f"This run has no {WHOLE}, so its settings are the parameters given, without those that were derived.",
                *([f"{name}: {text}" for name, text in lacks.items()] if redrawable else {*lacks.values()}),
            ]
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
        return cls(findings, folder, entries, results["claims"], redrawable, lacks)

    @property
    def figures(self) -> dict[str, str]:
        return {name: each["caption"] for name, each in self.entries.items()}

    def drawn(self, name: str) -> dict[str, Any]:
        """What a figure shows: the arguments of its plot function, by name."""
        if name not in self.entries:
            raise unknown("figure", name, self.entries)
        if name not in self.redrawable:
            raise InputError(f"{name}: {self.lacks[name]}")
        return read_call(self.folder, name)[1]

    def _evidence_of(self, name: str) -> str:
        return self.entries[name].get("evidence", self.evidence) if name in self.redrawable else ""

    def _draw(self, name: str, ax: Panels, restyled: bool) -> Figure:
        if name in self.redrawable:
            function, arguments, ground = read_call(self.folder, name)
            try:
                inspect.signature(draw := plot_function(function)).bind(**arguments)
            except TypeError as error:
                raise InputError(f"{name} does not suit this faultbook's {function}: {error}. Upgrade it.") from None
            with on_ground(ground), drawing_in(ax):
                return draw(**arguments)
        if restyled or ax is not None:
            raise InputError(f"{name}: {self.lacks[name]}")
        picture = imread(_picture(self.folder, name))
        figure = page(PAGE_WIDTH * picture.shape[0] / picture.shape[1])
        figure.set_layout_engine("none")
        figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[]).imshow(picture)
        return figure

    def _stage(self, stage: Path, figures: bool) -> None:
        results = store.read_results(self.folder)
        listed = {name for name in results.get("files", ()) if figures or not name.startswith(("figures/", CALLS))}
        for path in self.folder.rglob("*"):
            if (name := path.relative_to(self.folder).as_posix()) in listed and path.is_file():
                (stage / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, stage / name)
        store.write_results(stage, results | ({} if figures else {"figures": []}))


def _picture(folder: Path, name: str) -> Path:
    return folder / "figures" / f"{name}.png"
