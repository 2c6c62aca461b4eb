"""The `faultbook` command."""

import argparse
import glob
import os
import signal
import sys
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from faultbook import __version__, store
from faultbook.compendium import studies
from faultbook.compendium.claims import claims_table, tally
from faultbook.compendium.compare import compare
from faultbook.compendium.gallery import refresh
from faultbook.compendium.parameters import Parameter, checked
from faultbook.compendium.report import require_own_report, write_report
from faultbook.compendium.runner import Job, execute_all, parameters_of
from faultbook.errors import InputError, lowered, require_positive, unknown
from faultbook.sweeps import SCHEDULER_VARIABLE, connect
from faultbook.tables import read_yaml

_PATH_PARAMETERS = {"records", "event", "inventory", "model", "section", "bulletin", "stations", "slip_model", "points"}
_PATH_PARAMETERS |= {"gnss", "insar", "segments", "aftershocks"}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0 if everything was computed, whatever the verdicts; 2 for bad input; 1 for any other failure."""
    arguments = parser().parse_args(argv)
    outer = os.environ.get(SCHEDULER_VARIABLE)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if address := vars(arguments).get("scheduler"):  # The notebooks' kernels inherit it.
            connect(address)
            os.environ[SCHEDULER_VARIABLE] = address
        return arguments.command(arguments)
    except (InputError, OSError) as error:
        print(f"faultbook: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("faultbook: stopped. Earlier runs are as they were.", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
        os.environ.pop(SCHEDULER_VARIABLE, None)
        os.environ.update({SCHEDULER_VARIABLE: outer} if outer else {})


def parser() -> argparse.ArgumentParser:
    """Every command and its arguments."""
    parser = argparse.ArgumentParser(
        prog="faultbook", description="Re-run earthquake-source studies and their methods."
    )
    parser.add_argument("--version", action="version", version=f"faultbook {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    reproduce = commands.add_parser("reproduce", help="run the papers' notebooks and judge their claims")
    reproduce.add_argument("studies", nargs="*", metavar="STUDY", help="default: all; or `atlas`")
    reproduce.add_argument("--data", choices=("auto", "recorded", "synthetic"), help="auto takes recorded if present")
    reproduce.add_argument("--quick", action="store_true", help="reduced sizes")
    reproduce.add_argument("--jobs", type=int, metavar="N", help="studies to run at once; by default, one a core")
    run = commands.add_parser("run", help="apply a method to your own earthquake")
    run.add_argument(
        "method",
        metavar="METHOD",
        help="backprojection, coulomb, directivity, finite-fault, moment-tensor or relocation",
    )
    run.add_argument("--params", type=Path, required=True, metavar="FILE.yaml", help="the method's parameters")
    fetch = commands.add_parser("fetch", help="download a study's records, your own earthquake's, or map layers")
    fetch.add_argument(
        "studies", nargs="*", metavar="STUDY", help="or `atlas`, or `maps`; or none, with --origin and --magnitude"
    )
    fetch.add_argument(
        "--origin", nargs=4, metavar=("TIME", "LATITUDE", "LONGITUDE", "DEPTH_KM"), help="of your own earthquake"
    )
    fetch.add_argument("--magnitude", type=float, help="of your own earthquake")
    fetch.add_argument("--networks", metavar="IU,XN@GEOFON", help="for your own earthquake")
    fetch.add_argument("--stations", type=int, metavar="N", help="the most in each set, for your own earthquake")
    fetch.add_argument("--out", type=Path, metavar="DIR", help="default: in the data folder")
    fetch.add_argument("--check", action="store_true", help="only ask each centre one small question, and report")
    fetch.add_argument("--dry-run", action="store_true", help="list stations and estimate the size; write nothing")
    fetch.add_argument(
        "--centre", action="append", default=[], metavar="[NAME=]URL", help="another address for one centre, or for all"
    )
    init = commands.add_parser("init", help="copy the notebooks and study files to a folder, to edit")
    init.add_argument("folder", type=Path, metavar="DIR", help="nothing in it is overwritten")
    figures = commands.add_parser("figures", help="copy the figures of full-size study runs to figures/")
    figures.add_argument("--force", action="store_true", help="even in place of better evidence or more layers")
    _add_redraw(commands)
    compare = commands.add_parser("compare", help="show which values and inputs differ between two runs")
    compare.add_argument("first", type=Path, metavar="RUN_A", help="a run's folder, or a folder of runs")
    compare.add_argument("second", type=Path, metavar="RUN_B", help="likewise")
    compare.add_argument("--tolerance", type=float, default=0.0, metavar="SHARE", help="a relative change to ignore")
    compare.set_defaults(command=_compare)
    bench = commands.add_parser("bench", help="time the kernels against the compiled programs that do the same work")
    bench.add_argument(
        "rows", nargs="*", metavar="ROW", help="default: all; with `scaling`, on two threads and at ten times the size"
    )
    bench.add_argument("--json", type=Path, metavar="FILE", help="also write the results here")
    bench.add_argument("--threads", type=int, metavar="N", help="for us and for the peers (default: 1)")
    bench.set_defaults(command=_bench)
    calibrate = commands.add_parser("calibrate", help="try the methods on random sources, and score their intervals")
    calibrate.add_argument(
        "methods",
        nargs="*",
        metavar="METHOD",
        help="default: all; also annealing, onset, patch, envelope, and the families of sources",
    )
    calibrate.add_argument("--trials", type=int, metavar="N", help="sources (default: 40; 20 for the slow ones)")
    calibrate.add_argument("--seed", type=int, default=0, metavar="N", help="the allowances were learnt on 1000")
    calibrate.add_argument("--json", type=Path, metavar="FILE", help="also write the scores here")
    calibrate.add_argument("--learn", type=Path, metavar="FILE", help="write the allowances that these trials call for")
    calibrate.set_defaults(command=_calibrate)
    for command in (reproduce, run, calibrate):
        command.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, to run the sweeps on")
    for command in (reproduce, run, fetch):
        command.add_argument("-p", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="a parameter")
    for command in (reproduce, run, figures):
        command.add_argument("--out", type=Path, default=Path("runs"), metavar="DIR", help="the runs (default: runs)")
    for command, action in ((reproduce, _reproduce), (run, _run), (fetch, _fetch), (init, _init), (figures, _figures)):
        command.set_defaults(command=action)
    return parser


def _add_redraw(commands: Any) -> None:
    redraw = commands.add_parser("redraw", help="draw a stored run's figures again, for a journal")
    redraw.add_argument("run", type=Path, metavar="RUN", help="a run's folder, such as runs/palu")
    redraw.add_argument("figures", nargs="*", metavar="FIGURE", help="default: all")
    redraw.add_argument(
        "--width", metavar="MM|COLUMN", help="millimetres; or agu, gji, ssa or nature, with -2 for two columns"
    )
    redraw.add_argument("--font", metavar="NAME", help="an installed family, such as Arial")
    redraw.add_argument("--font-size", type=float, metavar="PT", help="default: 7.5")
    redraw.add_argument("--cmap", metavar="NAME", help="a colour map of Matplotlib's or Crameri's")
    redraw.add_argument("--format", default="pdf", help="pdf (default), eps, svg, png, tiff; csv or nc for the numbers")
    redraw.add_argument("--dpi", type=float, metavar="N", help="default: 300")
    redraw.add_argument("--out", type=Path, default=Path("redrawn"), metavar="DIR", help="default: redrawn")
    redraw.add_argument("--list", action="store_true", help="only name the run's figures")
    redraw.set_defaults(command=_redraw)


def _job(notebook: Path, name: str, given: dict[str, Any], out: Path) -> Job:
    if "out" in given:
        raise InputError("Give the output folder as --out, not as a parameter.")
    given = lowered(given, parameters_of(notebook))
    values = checked(given, parameters_of(notebook))
    store.prepare(out / name)
    require_own_report(out)
    return Job(notebook, name, {key: values[key] for key in given} | {"out": str(out)})


def _study_job(study: studies.Study, given: dict[str, Any], out: Path) -> tuple[Job, str]:
    """A study's job, and the evidence that it will run on. One with a summary runs every event, or the one given."""

    def job(notebook: Path) -> Job:
        accepted = parameters_of(notebook)
        return _job(notebook, study.name, {name: value for name, value in given.items() if name in accepted}, out)

    each = job(study.notebook)
    if study.summary is None:
        return each, study.evidence(given.get("data", "auto"))
    only = each.parameters.get("event")
    if only is not None:
        study.event(only)
    evidence = study.evidence(given.get("data", "auto"), only)
    events = [event for event in study.facts["events"] if only in (None, event)]
    events = [event for event in events if evidence == "synthetic" or study.evidence("auto", event) == "recorded"]
    parts = (Job(study.notebook, str(event), each.parameters | {"event": event, "data": evidence}) for event in events)
    return job(study.summary)._replace(parts=tuple(parts)), evidence


def _reproduce(arguments: argparse.Namespace) -> int:
    require_positive(jobs=arguments.jobs)
    chosen = [studies.load_study(name) for name in dict.fromkeys(arguments.studies or studies.study_names())]
    notebooks = [notebook for study in chosen for notebook in (study.notebook, study.summary) if notebook]
    known = list(dict.fromkeys(name for notebook in notebooks for name in parameters_of(notebook)))
    flags = {"data": arguments.data, "quick": arguments.quick}
    given = lowered(dict(arguments.p), known) | {name: value for name, value in flags.items() if value}
    for name in given:
        if name not in (*known, "data"):
            raise unknown("parameter", name, known)
    jobs, notices, absent = [], [], []
    for study in chosen:
        if given.get("data") == "recorded" and len(chosen) > 1 and study.evidence("auto") != "recorded":
            absent.append(study)
            continue
        job, evidence = _study_job(study, given, arguments.out)
        jobs.append(job)
        why = "" if given.get("data") == "synthetic" else f", as its records are not in {studies.data_folder()}"
        taken = f"recorded data from {studies.data_folder()}" if evidence == "recorded" else f"a synthetic twin{why}"
        notices.append(f"{study.name}: using {taken}")
    print(*notices, sep="\n", flush=True)
    status = _execute(jobs, arguments.out, arguments.jobs)
    if absent:
        names = " ".join(study.name for study in absent)
        raise InputError(f"Some recorded data are not in {studies.data_folder()}. Run `faultbook fetch {names}`.")
    return status


def _run(arguments: argparse.Namespace) -> int:
    notebook, given = studies.method_notebook(arguments.method), read_yaml(arguments.params)
    given = lowered(given, parameters_of(notebook))
    given |= {name: _found(given[name], arguments.params.parent) for name in _PATH_PARAMETERS & {*given}}
    return _execute([_job(notebook, arguments.method, given | dict(arguments.p), arguments.out)], arguments.out, 1)


def _found(value: Any, folder: Path) -> Any:
    """A relative path is looked for in the working folder, and then in `folder`. It may be in a list or a mapping."""
    if isinstance(value, list):
        return [_found(item, folder) for item in value]
    if isinstance(value, dict):
        return {key: item if key == "name" else _found(item, folder) for key, item in value.items()}
    if isinstance(value, str) and value and not _matches(value) and _matches(str(folder / value)):
        return str(folder / value)
    return value


def _matches(pattern: str) -> bool:
    return Path(pattern).exists() or bool(glob.glob(pattern, recursive=True))  # noqa: PTH207


def _execute(jobs: list[Job], out: Path, workers: int | None) -> int:
    outcomes = execute_all(jobs, out, workers)
    errors = [outcome for outcome in outcomes if isinstance(outcome, Exception)]
    for outcome in outcomes:
        if isinstance(outcome, dict):
            _print(outcome)
    if len(errors) < len(jobs) or (errors and (out / "index.html").exists()):
        print(f"\nReport: {write_report(out).absolute()}")
    for error in errors:
        print(f"faultbook: {error}", file=sys.stderr)
    return 0 if not errors else 2 if all(isinstance(error, InputError) for error in errors) else 1


def _print(results: dict[str, Any]) -> None:
    size = ", quick run" if results["quick"] else ""
    print(f"\n{results['title']} ({results['evidence']} data{size}, {results['seconds']:.0f} s)\n")
    notes = dict(results["notes"])
    for topic in [topic for topic in notes if topic.startswith("Caution")]:
        print(textwrap.fill(f"{topic}. {notes.pop(topic)}", 110) + "\n")
    if results["claims"]:
        print(claims_table(results["claims"]).to_string(index=False), tally(results["claims"]), sep="\n\n")
        for topic, text in results["notes"].items():
            if topic.startswith("Conclusion: "):
                print("\n" + textwrap.fill(f"{topic}. {text}", 110))
        return
    for name, value in results["values"].items():
        span = " to ".join(f"{end:.5g}" for end in results["intervals"].get(name, ()))
        print(f"  {name:24} {'not measurable' if value is None else f'{value:.5g}':12} {span}".rstrip())
    for topic, text in notes.items():
        print("\n" + textwrap.fill(f"{topic}. {text}", 110))


def _fetch(arguments: argparse.Namespace) -> int:
    from faultbook.compendium import fetch
    from faultbook.source import Origin

    addresses = dict(text.split("=", 1) if "=" in text else ("", text) for text in arguments.centre)
    if arguments.check:
        named = arguments.networks.split(",") if arguments.networks else []
        return fetch.check_centres([fetch.fetchable(name) for name in arguments.studies], named, addresses)
    own = [f"--{name}" for name in ("origin", "magnitude", "networks", "stations") if vars(arguments)[name] is not None]
    if arguments.studies and own:
        raise InputError(f"{own[0]} is for an earthquake of your own. A study's requests are in data/STUDY/fetch.yaml.")
    if not arguments.studies and (arguments.origin is None or arguments.magnitude is None):
        raise InputError(f"Name a study ({', '.join(studies.study_names())}), or give both --origin and --magnitude.")
    require_positive(stations=arguments.stations)
    given = checked(dict(arguments.p), {"aftershocks": Parameter("dict", None, False)})
    if arguments.studies:
        root, chosen = arguments.out or studies.data_folder(), map(fetch.fetchable, dict.fromkeys(arguments.studies))
        tasks = [task for study in chosen for task in fetch.study_tasks(study, root, given)]
    else:
        origin = Origin.of(dict(zip(("time", "latitude", "longitude", "depth_km"), arguments.origin, strict=True)))
        root = arguments.out or studies.data_folder() / origin.time.strftime("event-%Y%m%dT%H%M%S")
        networks = arguments.networks and arguments.networks.split(",")
        tasks = fetch.event_tasks(origin, arguments.magnitude, root, networks, arguments.stations)
    return fetch.fetch(tasks, root, addresses, arguments.dry_run)


def _bench(arguments: argparse.Namespace) -> int:
    from faultbook import benchmarks

    return benchmarks.main(arguments.rows, arguments.json, arguments.threads)


def _calibrate(arguments: argparse.Namespace) -> int:
    from faultbook.compendium import calibration

    return calibration.main(arguments.methods, arguments.trials, arguments.seed, arguments.json, arguments.learn)


def _init(arguments: argparse.Namespace) -> int:
    count = studies.copy_out(arguments.folder)
    print(f"{count} files are in {arguments.folder}. faultbook uses them when it is run there.")
    return 0


def _figures(arguments: argparse.Namespace) -> int:
    names = [*studies.study_names(), studies.ATLAS]
    runs = [arguments.out / name for name in names if (arguments.out / name / store.RESULTS).exists()]
    full = [run for run in runs if not store.read_results(run)["quick"]]
    if not full:
        raise InputError(f"{arguments.out} holds no full-size run of a study. Run `faultbook reproduce` first.")
    print(*refresh(full, Path("figures"), arguments.force), "Index: figures/README.md", sep="\n")
    return 0


def _redraw(arguments: argparse.Namespace) -> int:
    from faultbook.api.redrawing import redraw, sources_of

    if arguments.list:
        for name, source in sources_of(arguments.run).items():
            print(f"{name:28} {textwrap.shorten(source.figures[name], 90, placeholder=' ...')}")
        return 0
    options = {name: vars(arguments)[name] for name in ("width", "font", "font_size", "cmap", "format", "dpi", "out")}
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(f"faultbook: {message}", file=sys.stderr)
        print(*redraw(arguments.run, *arguments.figures, **options), sep="\n")
    return 0


def _compare(arguments: argparse.Namespace) -> int:
    text, agree = compare(arguments.first, arguments.second, arguments.tolerance)
    print(text, f"The results {'agree' if agree else 'differ'}.", sep="\n\n")
    return 0
