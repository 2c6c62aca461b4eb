"""What every call returns: a frozen result that can show, plot and store itself."""

import base64
import copy
import os
import tempfile
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from faultbook import store
from faultbook.api import hdf5
from faultbook.api.plot_calls import Ground, on_ground
from faultbook.display import shown
from faultbook.errors import InputError, unknown
from faultbook.plots import figure_style
from faultbook.plots.drawing import drawing_in
from faultbook.plots.maps import ground_of
from faultbook.plots.saving import save_for_run
from faultbook.plots.sheet import Panels
from faultbook.plots.style import as_png, label_evidence
from faultbook.tables import defuse_csv

WHOLE = "result.h5"


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The part of a result that is alike for all methods. `Result` gives out copies of it."""

    title: str
    evidence: str
    values: dict[str, Any]
    intervals: dict[str, tuple[float, float]]
    settings: dict[str, Any]
    channels: pd.DataFrame
    warnings: tuple[str, ...]
    notes: dict[str, str]
    inputs: dict[str, str]
    seconds: float
    versions: dict[str, str]
    spreads: dict[str, float] = field(default_factory=dict)
    unresolved: tuple[str, ...] = ()
    ground: dict[str, Ground] = field(default_factory=dict)  # Under each figure's maps, once it has been stored.


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a method found, with all that is needed to judge, draw and repeat it. It cannot be changed.

    In a notebook it shows itself as a short table and its main figure. Each method's result adds the objects that the
    method worked with, such as a `rupture` or a `tensor`.
    """

    _findings: Findings
    _NAME: ClassVar[str]
    _HEADLINES: ClassVar[tuple[str, ...]] = ()
    _CAPTIONS: ClassVar[dict[str, str]] = {}  # Of every figure that it can have, the main one first.

    def summary(self) -> dict[str, Any]:
        """The `values` of results.json, named with their units. One that the records cannot give is None."""
        return store.storable(self._findings.values, digits=17)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """90 % intervals, by the keys of `summary`. Where a method is biased, a value may lie outside its own."""
        return {name: tuple(store.storable(span, digits=17)) for name, span in self._findings.intervals.items()}

    @property
    def unresolved(self) -> list[str]:
        """The quantities whose interval is no narrower than the catalogue and the scaling laws alone would give."""
        return list(self._findings.unresolved)

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting used, the derived ones too. Passing them back as keywords repeats the run."""
        return copy.deepcopy(self._findings.settings)

    @property
    def channels(self) -> pd.DataFrame:
        """A row for each channel or reading: whether it was `used`, and the `reason`."""
        return self._findings.channels.copy()

    @property
    def warnings(self) -> list[str]:
        """Sentences on whatever suggests that the result should not be trusted."""
        return list(self._findings.warnings)

    @property
    def notes(self) -> dict[str, str]:
        """Sentences on what was done and found, by topic. The topic "Caution" joins the `warnings`."""
        return self._findings.notes | ({"Caution": " ".join(self.warnings)} if self.warnings else {})

    @property
    def evidence(self) -> str:
        """What it rests on: "recorded" data, "synthetic" data, or "arithmetic" on published numbers."""
        return self._findings.evidence

    @property
    def figures(self) -> dict[str, str]:
        """The name and caption of each figure that `plot` can draw."""
        drawn = self._drawings()
        return {name: caption for name, caption in self._CAPTIONS.items() if drawn.get(name)}

    def table(self) -> pd.DataFrame:
        """The headline values and their intervals, as text. `summary` has them all, as numbers."""
        values, spans = self.summary(), self.intervals
        names = [name for name in self._HEADLINES or list(values)[:12] if name in values]
        table = pd.DataFrame({"value": [_text(name, values[name]) or "not measurable" for name in names]}, names)
        if spans:
            table["90 % interval"] = [" to ".join(_text(name, x) for x in spans.get(name, ())) for name in names]
        if self.unresolved:
            table[""] = ["unresolved" * (name in self.unresolved) for name in names]
        return table

    def plot(
        self,
        name: str | None = None,
        *,
        ax: Panels = None,
        width: float | str | None = None,
        font: str | None = None,
        font_size: float | None = None,
        cmap: str | Colormap | None = None,
    ) -> Figure:
        """Draw a figure, with the kind of evidence in its corner.

        Parameters
        ----------
        name : str, optional
            One of `figures`. By default the first.
        ax : Axes, or a sequence or mapping of Axes, optional
            Draw in your own axes: the first panel in one, the panels in turn in a sequence, or by letter in a mapping.
            Your figure is labelled only if the evidence is synthetic.
        width, font, font_size, cmap : optional
            As for `plots.figure_style`.

        Returns
        -------
        matplotlib.figure.Figure
            It shows itself in a notebook. Elsewhere, use its `savefig`, or `plots.save_figure`.
        """
        if not self.figures:
            raise InputError("This result has no figures.")
        if (name := name or next(iter(self.figures))) not in self.figures:
            raise unknown("figure", name, self.figures)
        choices = (width, font, font_size, cmap)
        with figure_style(*choices):
            figure = self._draw(name, ax, any(choice is not None for choice in choices))
            if (evidence := self._evidence_of(name)) and (ax is None or evidence == "synthetic"):
                label_evidence(figure, evidence)
        return figure

    def _draw(self, name: str, ax: Panels, restyled: bool) -> Figure:
        with on_ground(self._findings.ground.get(name)), drawing_in(ax):
            return self._drawings()[name]()

    def _evidence_of(self, name: str) -> str:
        return self.evidence

    def write(self, folder: str | Path, *, figures: bool = True) -> Path:
        """Store the result, so that `load` gives it back.

        Parameters
        ----------
        folder : str or Path
            It is made if need be. An earlier result of the same method in it is replaced, and no other file is.
        figures : bool, default True
            Also write every figure, as PDF and PNG.

        Returns
        -------
        Path
            The folder. It holds the files that the command line writes, but for the notebook.
        """
        folder = Path(folder).expanduser()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            scratch = tempfile.TemporaryDirectory(prefix=".faultbook-", dir=folder)
        except OSError as error:
            raise InputError(f"Cannot write to the folder {folder}: {error.strerror}.") from None
        with scratch:
            self._stage(stage := Path(scratch.name), figures)
            _move_in(stage, folder)
        return folder

    def _stage(self, stage: Path, figures: bool) -> None:
        captions, found = self.figures if figures else {}, self._findings
        drawn = {name: self.plot(name) for name in captions}
        for name, figure in drawn.items():
            save_for_run(figure, stage / "figures" / name, self.evidence)
        self._write_all(stage, drawn)
        results = {
            "name": self._NAME,
            "title": found.title,
            "evidence": self.evidence,
            "quick": False,
            "parameters": store.storable(found.settings, digits=17),
            "versions": found.versions,
            "seconds": found.seconds,
            "inputs": [{"path": path, "sha256": digest} for path, digest in found.inputs.items()],
            "values": store.storable(found.values),
            "intervals": store.storable(found.intervals),
            "claims": [],
            "notes": self.notes,
            "figures": [{"name": n, "caption": text, "evidence": self.evidence} for n, text in captions.items()],
        }
        store.write_results(stage, results)

    def _write_all(self, folder: Path, drawn: Mapping[str, Figure]) -> None:
        self._write_files(folder)
        for table in folder.glob("*.csv"):
            defuse_csv(table)
        ground = self._findings.ground | {name: ground_of(figure) for name, figure in drawn.items()}
        hdf5.write(folder / WHOLE, replace(self, _findings=replace(self._findings, ground=ground)))

    def _write_files(self, folder: Path) -> None:
        """The files of the method, in the field's formats."""
        self._findings.channels.to_csv(folder / "channels.csv", index=False)

    def _drawings(self) -> Mapping[str, Callable[[], Figure] | Any]:
        """What draws each figure, or something false for one that this result does not have."""
        return {}

    def _heading(self) -> str:
        return f"{self._findings.title} ({self.evidence} data)"

    def __repr__(self) -> str:
        warnings = [textwrap.fill(f"Warning: {text}", 110) for text in self.warnings]
        return "\n".join([self._heading(), *warnings, self.table().to_string(), f"Figures: {', '.join(self.figures)}"])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{escape(self._heading())}</b></p>"]
        parts += [*(f"<p><b>Warning.</b> {escape(text)}</p>" for text in self.warnings), self.table().to_html()]
        if self.figures:
            picture, (name, caption) = base64.b64encode(as_png(self.plot())).decode(), next(iter(self.figures.items()))
            parts.append(f'<img src="data:image/png;base64,{picture}" width="760" alt="{escape(name)}">')
            parts.append(f"<p><i>{escape(caption)}</i> <code>plot</code> draws: {escape(', '.join(self.figures))}.</p>")
        return "\n".join(parts)


def _text(name: str, value: Any) -> str:
    return f"{value:.3f}" if name.endswith("itude") and isinstance(value, float) else shown(value)


def _move_in(stage: Path, folder: Path) -> None:
    """Put a finished result in a folder, which may be the user's own and hold anything."""
    new, old = store.read_results(stage), set[str]()
    if (folder / store.RESULTS).exists():
        earlier = store.read_results(folder)
        if earlier["name"] != new["name"]:
            raise InputError(f"{folder} holds a run of {earlier['name']}. Write this one to another folder.")
        old = set(earlier.get("files", ()))
    for name in new["files"]:
        if name not in old and os.path.lexists(folder / name):
            raise InputError(f"{folder / name} is not part of an earlier result, so it is not replaced. Move it.")
    for name in [*new["files"], store.RESULTS]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (stage / name).replace(folder / name)
    for path in folder.rglob("*") if old - {*new["files"]} else ():
        if path.relative_to(folder).as_posix() in old - {*new["files"]}:
            path.unlink()
