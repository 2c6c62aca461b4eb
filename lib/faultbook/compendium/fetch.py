"""`faultbook fetch`: the requests of a study's fetch.yaml, or those that suit an earthquake of the user's own."""

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import yaml

from faultbook.compendium.studies import Study, _shipped, home, load_study
from faultbook.errors import InputError, unknown
from faultbook.records.download.arrivals import fetch_bulletin
from faultbook.records.download.catalogues import Search, global_cmt, listed_events
from faultbook.records.download.centres import Absent, Centres, Missing, homes_of
from faultbook.records.download.check import check
from faultbook.records.download.outcome import PARTIAL, Outcome, megabytes, save
from faultbook.records.download.pinned import fetch_pinned
from faultbook.records.download.selection import Request, Stream
from faultbook.records.download.waveforms import fetch_arrays, fetch_waveforms
from faultbook.remarks import heard, quoted
from faultbook.source import Origin
from faultbook.tables import read_yaml

Task = Callable[[Centres, bool], Outcome]
_KINDS = ("waveforms", "arrays", "pinned", "bulletins", "catalogues", "gcmt")
_GLOBAL = ("II", "IU", "IC", "G", "GE", "AU", "GT", "CU")
_TELESEISMIC_FROM, _ARRAY_FROM = 5.5, 6.5


class _Layers(NamedTuple):
    """Requests that belong to no study."""

    folder: Path
    facts: dict[str, Any]


def fetchable(name: str) -> Study | _Layers:
    """A study, the atlas, or "maps". A copy of the notebooks that is older than the maps takes the installed files."""
    if name != "maps":
        return load_study(name)
    folders = (base / "data" / name for base in (home(), _shipped()))
    return _Layers(next(folder for folder in folders if (folder / "fetch.yaml").exists()), {})


def study_tasks(study: Study | _Layers, root: Path, given: Mapping[str, Any]) -> list[Task]:
    """An `origin` is a dotted path into study.yaml, whose entries `given` can add to."""
    path, facts = study.folder / "fetch.yaml", study.facts | dict(given)

    def origin_at(name: str) -> Origin | None:
        found: Any = facts
        for key in name.split("."):
            found = {str(k): value for k, value in found.items()}.get(key) if isinstance(found, dict) else None
        return None if found is None else Origin.of(found)

    try:
        return list(_tasks(read_yaml(path), root, origin_at, study.folder.parent / "registry.csv"))
    except (TypeError, KeyError, AttributeError) as error:
        raise InputError(f"{path} has an entry that is missing or not known: {error}.") from None


def event_tasks(
    origin: Origin, magnitude: float, root: Path, networks: Sequence[str] | None, stations: int | None
) -> list[Task]:
    """What the method notebooks need at this magnitude, and a parameter file for each set of records."""
    if not 2 <= magnitude <= 10:
        raise InputError(f"magnitude must be from 2 to 10, not {magnitude:g}.")
    lasts = 300 + 10 ** (0.5 * magnitude - 1.8)  # Several times the rupture's duration, and the depth phases.
    body = {"channels": ["BH?", "HH?"], "start": ["P", -620], "end": ["S", lasts]}
    surface = {"channels": ["LH?", "VH?"], "start": ["origin", -620], "end": ["origin", 4300]}
    near = {"channels": ["BH?", "HH?"], "start": ["origin", -300], "end": ["S", lasts]}
    first = {"channels": ["BHZ"], "start": ["P", -300], "end": ["P", lasts]}
    sets = {"regional": (["*"], [0, 7], 25, [near])}
    if magnitude >= _TELESEISMIC_FROM:
        sets["teleseismic"] = (list(_GLOBAL), [30, 90], 40, [body, surface])
    if magnitude >= _ARRAY_FROM:
        sets["array"] = (["*"], [30, 95], 300, [first])
    waveforms = {
        name: {"origin": "", "networks": networks or codes, "distance_deg": reach, "stations": stations or count}
        | {"streams": streams}
        for name, (codes, reach, count, streams) in sets.items()
    }
    reach = max(0.5, 10 ** (0.5 * magnitude - 3.6))
    spec: dict[str, Any] = {"catalogues": {"usgs.csv": {"origin": "", "radius_deg": reach, "days": [-30, 30]}}}
    spec["gcmt"] = {"gcmt.csv": {"origin": "", "radius_deg": 2, "days": [-0.0005, 0.0005]}}
    spec["arrays"] = {"array": waveforms.pop("array")} if "array" in waveforms else {}
    tasks = _tasks({"waveforms": waveforms, **spec}, root, lambda _: origin)
    return [*tasks, partial(_parameter_files, origin, magnitude, root)]


def fetch(tasks: Sequence[Task], root: Path, addresses: Mapping[str, str], dry_run: bool) -> int:
    """Run the tasks, say what came of each, and return 1 if asking again could bring more."""
    centres = Centres(addresses)
    if not dry_run:
        for leftover in list(root.rglob(PARTIAL)):
            shutil.rmtree(leftover, ignore_errors=True)
    with heard() as said:
        outcomes = [task(centres, dry_run) for task in tasks]
    size = megabytes(sum(outcome.size for outcome in outcomes))
    print(f"A fetch would bring about {size} to {root}:" if dry_run else f"{root} holds {size} of this fetch:")
    print(*outcomes, *quoted(said, "what the centres sent"), sep="\n")
    if all(outcome.complete for outcome in outcomes):
        return 0
    print("Some requests failed. Run the same command again for what is still missing. `--check` tries each centre.")
    return 1


def check_centres(chosen: Sequence[Study | _Layers], networks: Sequence[str], addresses: Mapping[str, str]) -> int:
    """Ask each centre that these studies, or else any earthquake, would need. Return 1 if one will not work."""
    names = dict.fromkeys(() if chosen else ("EARTHSCOPE", "GEOFON", "USGS", "GCMT", "ISC", "GITHUB"))
    needs = {"pinned": ["GITHUB"], "bulletins": ["ISC", "EARTHSCOPE"], "catalogues": ["USGS"], "gcmt": ["GCMT"]}
    for spec in (read_yaml(study.folder / "fetch.yaml") for study in chosen):
        networks = [*networks, *(code for entry in spec.get("waveforms", {}).values() for code in entry["networks"])]
        names |= dict.fromkeys(name for kind in spec for name in needs.get(kind, ()))
    names |= dict.fromkeys(name for network in networks for _, name in homes_of(network))
    registry, centres = pd.read_csv(home() / "data" / "registry.csv"), Centres(addresses)
    faults = check(names, centres, registry["url"][registry["bytes"].idxmin()])
    for name, fault in faults.items():
        print(f"{name:12}{'fails: ' + fault if fault else 'works' + ', signed in' * centres[name].signed_in}")
    return int(any(faults.values()))


def _tasks(
    spec: Mapping[str, Any], root: Path, origin_at: Callable[[str], Origin | None], registry: Path | None = None
) -> Iterator[Task]:
    def search(entry: Mapping[str, Any]) -> Search:
        return Search(**{**entry, "origin": Origin.of(origin_at(entry["origin"]))})  # type: ignore[arg-type]

    for kind in spec:
        if kind not in _KINDS:
            raise unknown("kind of request", kind, _KINDS)
    for kind, (name, entry) in [(own, each) for own in _KINDS[:2] for each in spec.get(own, {}).items()]:
        if (origin := origin_at(entry["origin"])) is None:
            why = Absent(f"the paper gives no origin; give it with -p {entry['origin'].partition('.')[0]}")
            yield partial(lambda name, why, *_: Outcome(name, missing={"all": why}), name, why)
            continue
        request = Request(**{**entry, "origin": origin, "streams": [Stream(**each) for each in entry["streams"]]})
        for network in request.networks:
            homes_of(network)
        yield partial(fetch_arrays if kind == "arrays" else fetch_waveforms, request, root / name, name)
    for name in spec.get("pinned", ()):
        yield partial(_pinned, registry, root, name)
    for name, entries in spec.get("bulletins", {}).items():
        yield partial(fetch_bulletin, [search(entry) for entry in entries], root / name, name)
    for kind, read, centre in (("catalogues", listed_events, "USGS"), ("gcmt", global_cmt, "GCMT")):
        for name, entry in spec.get(kind, {}).items():
            yield partial(_catalogue, partial(read, search(entry)), centre, root / name, name)


def _pinned(table: Any, root: Path, name: str, centres: Centres, dry_run: bool) -> Outcome:
    registry = pd.read_csv(table)
    return fetch_pinned(registry[registry["path"].str.startswith(f"{name}/")], root, name, centres["GITHUB"], dry_run)


def _catalogue(
    read: Callable[..., pd.DataFrame], centre: str, path: Path, name: str, centres: Centres, dry_run: bool
) -> Outcome:
    """A catalogue that is there is kept, since centres revise theirs and a run's inputs should stay as they were."""
    if path.exists():
        return Outcome(name, "already there", path.stat().st_size)
    if dry_run:
        return Outcome(name, f"a catalogue from {centre}")
    try:
        table = read(centres[centre])
    except Missing as why:
        return Outcome(name, missing={"the catalogue": why})
    save(path, table.to_csv(index=False, lineterminator="\n").encode())
    return Outcome(name, f"{len(table):,} earthquake{'s' * (len(table) > 1)} from {centre}", path.stat().st_size)


def _parameter_files(origin: Origin, magnitude: float, root: Path, _: Centres, dry_run: bool) -> Outcome:
    """A file for each method whose records came. One that exists is the user's, and is left alone."""
    outcome, written = Outcome("parameter files"), []
    given: dict[str, Any] = {"origin": vars(origin) | {"time": str(origin.time)}}
    sized, other = given | {"magnitude": magnitude}, ""
    methods = {"moment-tensor": ("regional", given | {"model": "ak135"}), "backprojection": ("array", sized)}
    methods |= {f"backprojection{each.name[5:]}": (each.name, sized) for each in sorted(root.glob("array-[0-9]"))}
    if (root / "gcmt.csv").exists():
        row = pd.read_csv(root / "gcmt.csv").sort_values("magnitude").iloc[-1]
        planes = [[float(row[side + angle]) for angle in ("strike", "dip", "rake")] for side in ("", "other_")]
        planes.sort(key=lambda plane: plane[1])
        other = f"# The mechanism is Global CMT's plane of lesser dip. The fault may be the other: {planes[1]}\n"
        methods |= dict.fromkeys(("finite-fault", "directivity"), ("teleseismic", sized | {"mechanism": planes[0]}))
    elif any(root.glob("teleseismic/*.mseed")):
        outcome.notes.append("none for finite-fault or directivity, which need a mechanism")
    for method, (records, values) in methods.items():
        if any(root.glob(f"{records}/*.mseed")):
            text = yaml.safe_dump({"records": records, **values}, sort_keys=False, default_flow_style=None)
            if not dry_run and not (root / f"{method}.yaml").exists():
                save(root / f"{method}.yaml", (text + other * ("mechanism" in values)).encode())
            name, number = method.rsplit("-", 1) if method[-1].isdigit() else (method, "")
            apart = f" --out runs/array-{number}" * bool(number)  # One run of a method replaces another.
            written.append(f"faultbook run {name} --params {root / f'{method}.yaml'}{apart}")
    outcome.got, outcome.notes = "one for each method that the records suit", written + outcome.notes
    return outcome
