"""The notebook's side of a run: it gathers figures, files, values and claims, and stores them when it finishes."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from IPython import get_ipython
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure

from faultbook import store
from faultbook.api.plot_calls import copy_calls, forget_call, layers_of, store_call
from faultbook.api.result import WHOLE, Result
from faultbook.compendium.claims import Doubts, claims_table, conclusion, judge
from faultbook.compendium.parameters import edited_since, from_history
from faultbook.compendium.report import write_report
from faultbook.compendium.studies import Study, data_folder, holds_files
from faultbook.errors import unknown
from faultbook.methods import Relocation
from faultbook.plots.maps import ground_of, map_credits
from faultbook.plots.saving import save_for_run
from faultbook.records import Bulletin, Records, read_records
from faultbook.records.exclusion import patterns_in
from faultbook.records.io.ledger import read_ledger
from faultbook.source import Origin
from faultbook.store import STAGE_VARIABLE, storable
from faultbook.tables import defuse_csv

_NOT_OPTIONS = {"records", "event", "origin", "magnitude", "mechanism", "plane", "inventory", "units", "out"}
_NOT_OPTIONS |= {"bulletin", "stations", "slip_model", "receiver"}
_Data = TypeVar("_Data", Records, Bulletin)


class Run:
    """One execution of a notebook. Nothing reaches `out` until `finish`, so an earlier run stays whole till then.

    Parameters
    ----------
    name : str
        The run is stored in ``out/name``.
    parameters : mapping
        The notebook's, as results.json is to record them.
    out : str or Path, default "runs"
        The folder of runs, which also gets the report.

    Attributes
    ----------
    evidence : str
        "recorded", "synthetic" or "arithmetic". `take` and `show` set it; otherwise do so before the first figure.
    """

    def __init__(self, name: str, parameters: Mapping[str, Any], out: str | Path = "runs") -> None:
        self.name, self.parameters, self.evidence = name, dict(parameters), ""
        self._target = Path(out).expanduser().absolute() / name
        self._managed = STAGE_VARIABLE in os.environ
        if self._managed:
            self._stage = Path(os.environ[STAGE_VARIABLE])
        else:
            store.prepare(self._target)
            self._scratch = tempfile.TemporaryDirectory(prefix="faultbook-")
            self._stage = Path(self._scratch.name)
        self._began = time.monotonic()
        self._inputs: dict[str, str] = {}
        self._values: dict[str, Any] = {}
        self._intervals: dict[str, Sequence[float]] = {}
        self._doubts, self._probes = Doubts(), dict[str, Any]()
        self._figures: dict[str, dict[str, Any]] = {}
        self._unstored: dict[str, Figure] = {}  # A result's, which need no storing if the result is stored.
        self._notes: dict[str, str] = {}
        self._claims: list[dict[str, Any]] = []
        self._included: dict[str, dict[str, Any]] = {}
        self._lacking: dict[Any, str] = {}
        self._unmatched: dict[str, tuple[str, ...]] = {}
        self._cells: Sequence[str] = ()
        self._first_cell = 0
        self._namespace: Mapping[str, Any] | None = None
        self._example: dict[str, Any] = {}
        self._drawn: dict[str, Result] = {}
        self._from_results: set[str] = set()

    @property
    def options(self) -> dict[str, Any]:
        """The parameters as they stand in the notebook, for its method's call, less those that name the data."""
        given = self.parameters if self._namespace is None else from_history(self._namespace, bool(self._example))[0]
        given = given | {name: value for name, value in self._example.items() if not given[name]}
        return {name: value for name, value in given.items() if name not in _NOT_OPTIONS}

    def take(self, study: Study, data: str, event: Any = None) -> dict[Any, Path]:
        """Settle the evidence of a study's run.

        Parameters
        ----------
        study : Study
        data : {"auto", "recorded", "synthetic"}
            "auto" takes recorded data if the data folder has any.
        event : optional
            One of a study's several earthquakes.

        Returns
        -------
        dict
            The folder of each set of records. A recorded run `lacks` the empty ones.
        """
        self.evidence, self._lacking = study.evidence(data, event), {}
        folders = {name: folder for name, folder in study.folders().items() if event in (None, name)}
        for name, folder in folders.items():
            if self.evidence == "recorded" and not holds_files(folder):
                self.lacks(name, folder)
        return {name: folder for name, folder in folders.items() if name not in self._lacking}

    def lacks(self, name: str, folder: Path, why: str = "") -> None:
        """Skip each later cell that begins ``# needs: <name>``, which leaves its claims untested.

        Parameters
        ----------
        name : str
            Of the set of records.
        folder : Path
            Where they would be.
        why : str, optional
            A clause for the report. By default, that the folder is empty.
        """
        self._lacking[name] = why = why or f"there is nothing in `{folder.name}`"
        self.say(f"Missing data ({name})", f"{why[0].upper()}{why[1:]}. What needs it is left untested.")

    def bears(self, study: Study, step: Any, records: Records | Relocation) -> bool:
        """Whether records can bear a step's claims. If not, those are untested, and the run `lacks` the step.

        Parameters
        ----------
        study : Study
        step : str or int
            Its key in the study's ``minimum``.
        records : Records or Relocation
            Those that passed the step's screening, or the readings that a relocation used.

        Returns
        -------
        bool
        """
        if why := study.shortfall(step, records):
            self._lacking[step] = why
            self.say(
                f"Too few records ({step})", f"Its claims are untested: {why}. There are {str(records).rstrip('.')}."
            )
        else:
            self._lacking.pop(step, None)
            self._notes.pop(f"Too few records ({step})", None)
        return not why

    def read(self, folder: Path, origin: Origin) -> Records:
        """Read records as inputs of the run, less those in its parameter `exclude`.

        Parameters
        ----------
        folder : Path
            Of seismograms and metadata. A twin's make the run synthetic, wherever they were put.
        origin : Origin

        Returns
        -------
        Records
        """
        records = self.without_excluded(read_records(folder, origin))
        self.used(*records.files)
        if records.evidence == "synthetic":
            self.evidence = "synthetic"
        if doubts := [note for note in records.notes if "`exclude`" not in note]:
            self.say(f"Caution ({folder.name})", " ".join(doubts))
        if not read_ledger(folder).get("complete", True):
            self.say(f"Unfinished fetch ({folder.name})", "Stations may be missing. Run `faultbook fetch` again.")
        return records

    def without_excluded(self, data: _Data) -> _Data:
        """Leave out the stations and channels in the run's parameter `exclude`.

        Parameters
        ----------
        data : Records or Bulletin

        Returns
        -------
        Records or Bulletin
            A name that matches nothing in any of the run's data is reported when the run finishes.
        """
        for pattern in patterns_in(self.parameters.get("exclude")):
            fewer = data.without(pattern)
            note = fewer.notes[len(data.notes) :]
            self._unmatched[pattern] = self._unmatched.get(pattern, note) and note
            data = replace(fewer, notes=data.notes)
        return data

    def _unless_lacking(self, cell: list[str]) -> list[str]:
        needs = re.match(r"# needs: (.*)", cell[0]) if cell else None
        lacking = sorted({*map(str, self._lacking)} & {*needs[1].replace(",", " ").split()}) if needs else []
        return [f"print('Skipped, for want of data: {', '.join(lacking)}.')\n"] if lacking else cell

    def path(self, name: str) -> Path:
        """Where to write a result file so that it is stored with the run.

        Parameters
        ----------
        name : str
            Relative to the run's folder.

        Returns
        -------
        Path
        """
        (self._stage / name).parent.mkdir(parents=True, exist_ok=True)
        return self._stage / name

    @staticmethod
    @contextmanager
    def scratch() -> Iterator[Path]:
        """A folder for files that are not to be kept."""
        with tempfile.TemporaryDirectory(prefix="faultbook-") as folder:
            yield Path(folder)

    def used(self, *files: Path) -> None:
        """Record input files with their checksums.

        Parameters
        ----------
        *files : Path
        """
        for file in files:
            self._input(file, store.checksum(file))

    def _input(self, file: Path, checksum: str) -> None:
        name = file.relative_to(self._stage) if file.is_relative_to(self._stage) else file.absolute()
        self._inputs[name.as_posix()] = checksum

    def optional(self, pattern: str) -> Path | None:
        """Look for a file that the run can do without, and record it as an input.

        Parameters
        ----------
        pattern : str
            A glob, relative to the data folder.

        Returns
        -------
        Path or None
            The first that matches.
        """
        found = sorted(data_folder().glob(pattern))[:1]
        self.used(*found)
        return found[0] if found else None

    def include(self, part: object) -> dict[str, Any] | None:
        """Take in a finished run, whose values, claims, findings and figures join this one's.

        Parameters
        ----------
        part : object
            The run is ``<name>-<part>``. Its files go in a folder named for the part.

        Returns
        -------
        dict or None
            Its results.json, or None if there is no such run.
        """
        folder, beside = self._stage / str(part), self._target.with_name(f"{self.name}-{part}")
        if not self._managed and (beside / store.RESULTS).exists():
            shutil.copytree(beside, folder, dirs_exist_ok=True)
        if not (folder / store.RESULTS).exists():
            return None
        results = store.read_results(folder)
        for entry in results["inputs"]:
            self._inputs[(Path(str(part)) / entry["path"]).as_posix()] = entry["sha256"]
        for figure in results["figures"]:
            name = f"{part}-{figure['name']}"
            self._figures[name] = figure | {"name": name}
            for kind in ("png", "pdf"):
                shutil.copyfile(folder / f"figures/{figure['name']}.{kind}", self.path(f"figures/{name}.{kind}"))
        copy_calls(folder, self._stage, {each["name"]: f"{part}-{each['name']}" for each in results["figures"]})
        self._values |= results["values"]
        self._intervals |= results["intervals"]
        self._probes |= {f"{part}: {change}": found for change, found in results.get("probes", {}).items()}
        self._included |= {claim["id"]: claim for claim in results["claims"]}
        self._notes |= {f"{part}: {topic}": text for topic, text in results["notes"].items() if topic[:4] != "Why "}
        self.parameters = {
            key: value for key, value in results["parameters"].items() if value != part
        } | self.parameters
        self.parameters["quick"] = bool(self.parameters.get("quick") or results["quick"])
        self.evidence = "synthetic" if "synthetic" in (self.evidence, results["evidence"]) else "recorded"
        return results

    def keep(
        self,
        values: Mapping[str, Any],
        intervals: Mapping[str, Sequence[float]] | None = None,
        probabilities: Mapping[str, float] | None = None,
        *,
        errors: Mapping[str, float] | None = None,
    ) -> pd.DataFrame:
        """Record values for results.json.

        Parameters
        ----------
        values : mapping
            Numbers, or true and false, by name.
        intervals : mapping, optional
            Low and high ends, by the same names.
        probabilities : mapping, optional
            For a value that is true or false, the probability that it is true.
        errors : mapping, optional
            For a distance or angle from some target: how far our own answer may be off, at 90 %. That gives its
            interval, and decides whether it is resolved, whatever the target.

        Returns
        -------
        pandas.DataFrame
            The same, as text.
        """
        spans = {name: span for name, span in (intervals or {}).items() if name in values}
        spans |= {name: (max(values[name] - error, 0), values[name] + error) for name, error in (errors or {}).items()}
        for known in (self._doubts.probabilities, self._doubts.widths, self._doubts.limits):
            for name in values:
                known.pop(name, None)
        self._doubts.probabilities |= probabilities or {}
        self._doubts.widths |= {name: 2 * error for name, error in (errors or {}).items()}
        self._values |= values
        self._intervals = {name: span for name, span in self._intervals.items() if name not in values} | spans
        rows = {name: (value, *spans.get(name, (None, None))) for name, value in values.items()}
        text = {name: ["" if x is None else f"{x:.5g}" for x in storable(row)] for name, row in rows.items()}
        return pd.DataFrame.from_dict(text, "index", columns=["value", "from", "to"])

    def probe(self, change: str, values: Mapping[str, Any], moved: Mapping[str, float] | None = None) -> None:
        """Record a repeat in which a limit or a starting value was changed. A claim that follows it is unresolved.

        Parameters
        ----------
        change : str
            What was changed, in words that can follow "with", such as "twice the time".
        values : mapping
            What the repeat gave. A value follows the change if it leaves its interval.
        moved : mapping, optional
            How far a value's own start was moved. It also follows if it goes over half as far.
        """
        self._doubts.probes[change] = dict(values), dict(moved or {})

    def limited(self, name: str, searched: Sequence[float]) -> None:
        """Leave a value that has been kept unresolved if it is at an end of those that were searched.

        Such a fit has no minimum, so its interval becomes the whole range.

        Parameters
        ----------
        name : str
        searched : sequence of float
        """
        if not min(searched) < self._values[name] < max(searched):
            self._doubts.limits[name] = "it is at the end of the range searched"
            span = [*self._intervals.get(name, ()), *searched]
            self._intervals[name] = min(span), max(span)

    def say(self, topic: str, text: str) -> None:
        """Show a sentence made from the results, and put it in the report.

        Parameters
        ----------
        topic : str
            Its heading. A topic's latest sentence stands.
        text : str
        """
        self._notes[topic] = text
        display(Markdown(escape(f"**{topic}.** {text}", quote=False)))

    def figure(self, figure: Figure, name: str, caption: str, evidence: str | None = None) -> None:
        """Save a figure with its evidence label, and show it. One from `faultbook.plots` can later be redrawn.

        Parameters
        ----------
        figure : matplotlib.figure.Figure
        name : str
            Of its files, with no suffix.
        caption : str
        evidence : str, optional
            By default the run's.
        """
        self._save(figure, name, caption, evidence or self.evidence)
        self._store(name)
        self._drawn.pop(name, None)
        self._display(name)

    def _save(self, figure: Figure, name: str, caption: str, evidence: str) -> None:
        save_for_run(figure, self.path(f"figures/{name}"), evidence)
        caption = f"{caption} {map_credits(figure)}".strip()
        self._figures[name] = {"name": name, "caption": caption, "evidence": evidence, "layers": layers_of(figure)}
        self.used(*(data_folder() / layer["file"] for layer in ground_of(figure) if layer.get("file")))
        self._unstored[name] = figure
        forget_call(self._stage, name)

    def _store(self, name: str) -> None:
        if lacks := store_call(self._stage, name, self._unstored.pop(name)):
            self._figures[name]["lacks"] = lacks

    def _display(self, name: str) -> None:
        picture, caption = self.path(f"figures/{name}.png").read_bytes(), self._figures[name]["caption"]
        display(Image(picture, width=760, alt=name), Markdown(escape(f"*{caption}*", quote=False)))

    def show(self, result: Result, *names: str) -> None:
        """Show some of a result's notes and figures, and keep them for the report.

        Parameters
        ----------
        result : Result
        *names : str
            Topics of its `notes`, and names of its `figures`. Those that only other settings give are passed over.
        """
        self.evidence = result.evidence
        for name in names:
            if name in result.notes:
                self.say(name, result.notes[name])
                self._from_results.add(name)
            elif name in result.figures:
                self._save(result.plot(name), name, result.figures[name], result.evidence)
                self._display(name)
                self._drawn[name] = result
            elif name.islower() and name not in result._CAPTIONS:
                raise unknown("figure", name, result._CAPTIONS)

    def finish_with(self, result: Result) -> None:
        """Store a method's result whole, with the figures that have not been shown, and `finish`.

        Parameters
        ----------
        result : Result
            What an earlier result left in this run is removed.
        """
        self.evidence, found = result.evidence, result._findings
        for name in [name for name, source in self._drawn.items() if source is not result]:
            del self._figures[name], self._drawn[name]
            self._unstored.pop(name, None)
            for kind in ("png", "pdf"):
                self.path(f"figures/{name}.{kind}").unlink()
        for name, caption in result.figures.items():
            if name not in self._drawn:
                self._save(result.plot(name), name, caption, result.evidence)
                self._drawn[name] = result
        for kept in (self._values, self._intervals, self._notes):
            for name in self._from_results & {*kept}:
                del kept[name]
        self._from_results = {*found.values, *result.notes}
        self._notes |= result.notes
        self.keep(found.values, found.intervals)
        for path, checksum in found.inputs.items():
            self._input(Path(path), checksum)
        result._write_all(self._stage, self._unstored)
        self.finish(found.title)

    def judge(self, study: Study, planted: Mapping[str, Any] | None = None, prefix: str = "") -> pd.DataFrame:
        """Compare the values kept so far with a study's claims. Those of an included run keep its verdicts.

        Parameters
        ----------
        study : Study
        planted : mapping, optional
            The twin's true values by claim, against which synthetic evidence is judged.
        prefix : str, optional
            Only the claims whose ids begin with it.

        Returns
        -------
        pandas.DataFrame
            The claims, as text.
        """
        published = {id: claim for id, claim in study.claims.items() if id.startswith(prefix)}
        minima = study.facts.get("minimum", {})
        self._doubts.untested = {
            pattern: why for step, why in self._lacking.items() for pattern in minima.get(step, {}).get("claims", ())
        }
        own = judge(published, self._values, self._intervals, self.evidence, planted or {}, self._doubts)
        self._claims = [self._included.get(claim["id"], claim) for claim in own]
        return claims_table(self._claims)

    def causes(self) -> dict[str, list[str]]:
        """The ids of the claims that differ, under the likely cause that the study gives for them."""
        found: dict[str, list[str]] = {}
        for claim in self._claims:
            if claim["cause"]:
                found.setdefault(claim["cause"], []).append(claim["id"])
        return found

    def explain(self) -> None:
        """Say the likely cause of each claim that differs."""
        for cause, differing in self.causes().items():
            self.say(f"Why {', '.join(differing)} differ{'s' * (len(differing) == 1)}", cause)

    def conclude(self, study: Study) -> None:
        """Say which of a paper's conclusions the records can support, and what would settle the rest.

        Parameters
        ----------
        study : Study
            Its `conclusions` each name the claims on which they rest. Those must have been judged.
        """
        for spec in study.facts.get("conclusions", ()):
            self.say(f"Conclusion: {spec['text']}", conclusion(spec, self._claims))

    def finish(self, title: str) -> None:
        """Write results.json and, unless the command line will, publish the run and the report.

        Parameters
        ----------
        title : str
            The run's heading in the report.
        """
        if edited := edited_since(self._cells, self._first_cell):
            changes = ", ".join(f"`{name}` to {value}" for name, value in edited.items())
            self.say("Edited on the way", f"Cells that were not run again predate the change of {changes}.")
            self.parameters |= edited
        if unmatched := [note for notes in self._unmatched.values() for note in notes]:
            self.say("Not excluded", " ".join(unmatched))
        for name in [] if (self._stage / WHOLE).exists() else list(self._unstored):
            self._store(name)
        results = {
            "name": self.name,
            "title": title,
            "evidence": self.evidence,
            "quick": bool(self.parameters.get("quick")),
            "parameters": self.parameters,
            "versions": store.versions(),
            "seconds": round(time.monotonic() - self._began, 1),
            "inputs": [{"path": path, "sha256": digest} for path, digest in self._inputs.items()],
            "values": storable(self._values),
            "intervals": storable(self._intervals),
            "claims": self._claims,
            "probes": {change: storable(values) for change, (values, _) in self._doubts.probes.items()} | self._probes,
            "notes": self._notes,
            "figures": list(self._figures.values()),
        }
        for table in self._stage.glob("*.csv"):
            defuse_csv(table)
        store.write_results(self._stage, results)
        if not self._managed:
            store.publish(self._stage, self._target)
            print(f"Report: {write_report(self._target.parent)}")


def start_run(name: str, namespace: dict[str, Any], *, example: bool = False) -> Run:
    """Check a notebook's parameters, give them their declared types, and begin its run.

    Parameters
    ----------
    name : str
        Of the study or method.
    namespace : dict
        The notebook's ``globals()``, after its parameters cell has run.
    example : bool, default False
        If every required parameter is None, write the method's example and set them to that.

    Returns
    -------
    Run
    """
    parameters, unset = from_history(namespace, example)
    namespace.update(parameters)
    run = Run(name, parameters, parameters.get("out") or "runs")
    run._cells, run._first_cell = namespace["In"], len(namespace["In"])
    run._namespace = namespace
    if example and unset:
        from faultbook.synthetic import write_example

        run._example, description = write_example(name, run.path("example"), parameters["seed"])
        namespace.update({key: value for key, value in run._example.items() if not parameters[key]})
        run.say("Example (synthetic)", f"No data were given, so this run is on an invented earthquake. {description}")
    pd.set_option("display.max_rows", 150, "display.max_colwidth", 200)
    if shell := get_ipython():
        others = [step for step in shell.input_transformers_post if not isinstance(getattr(step, "__self__", 0), Run)]
        shell.input_transformers_post[:] = [*others, run._unless_lacking]
    return run
