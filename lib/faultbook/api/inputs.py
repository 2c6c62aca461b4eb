"""What the calls share on the way in: checked keywords, the earthquake, and its records."""

import functools
import inspect
import time
import types
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from faultbook import records as reading
from faultbook import store
from faultbook.api import allowances
from faultbook.api.plausible import amplitude_doubts, impossibilities
from faultbook.api.result import Findings
from faultbook.arguments import plain, typed
from faultbook.errors import InputError, require_positive, unknown
from faultbook.methods import intervals
from faultbook.records import Records
from faultbook.records.io.waveforms import InventorySpec, RecordsSpec
from faultbook.remarks import gathered
from faultbook.source import Event, Origin
from faultbook.source.event import EventSpec

OriginSpec: TypeAlias = Origin | Mapping[str, Any]
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_KINDS = {bool: "bool", int: "int", float: "float", str: "str", Sequence[float]: "list[float]"}
_KINDS |= {Sequence[str]: "list[str]", Mapping[str, float]: "dict"}
_UNDER_WAY: ContextVar[tuple[dict[str, Any], list[str]]] = ContextVar("call")  # Its defaults, and its remarks.
_FACTS = {"mechanism"}  # They describe the earthquake, whether or not the method needs them.
_DATA = {"records", "event", "plane", "inventory", "bulletin", "stations", "slip_model", "receiver", "aftershocks"}
_USUAL = (
    " Each headline interval adds an allowance for the bias and scatter that this misses, learnt on random sources. So "
    "a value that the method gets too low or too high may lie outside its own interval."
)
_UNUSUAL = (
    " The allowance for what this misses was learnt on random sources with other records or Green's functions. "
    "It widens the intervals here, but how often they hold the truth has not been measured."
)


def checked(call: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Treat a call's keywords as a notebook's parameters are: None is the default, and each takes its declared type."""
    parameters = inspect.signature(call).parameters

    def kind(annotation: Any) -> str | None:
        union = typing.get_args(annotation) if isinstance(annotation, types.UnionType) else [annotation]
        only, *others = (each for each in union if each is not type(None))
        return None if others else _KINDS.get(only)

    @functools.wraps(call)
    def wrapper(*data: Any, **given: Any) -> _Result:
        for name, value in given.items():
            if name not in parameters:
                raise unknown(f"keyword of {call.__name__}:", name, parameters)
            declared = parameters[name]
            value = declared.default if value is None and declared.default is not declared.empty else value
            given[name] = typed(name, own, value) if (own := kind(declared.annotation)) else value
        with gathered() as remarks:
            token = _UNDER_WAY.set(({name: each.default for name, each in parameters.items()}, remarks))
            try:
                return call(*data, **given)
            finally:
                _UNDER_WAY.reset(token)

    return wrapper


def read_records(
    records: RecordsSpec | Records,
    event: "EventSpec | None" = None,
    *,
    origin: OriginSpec | None = None,
    inventory: InventorySpec | None = None,
    units: str | None = None,
    exclude: str | Iterable[str] | None = None,
) -> Records:
    """Read the seismograms of an earthquake, with their responses, coordinates and orientations.

    Parameters
    ----------
    records : str, Path or obspy.Stream
        A folder (searched whole), glob or archive of files in any format that ObsPy reads, with any StationXML, RESP,
        SEED or SAC pole-zero files. Or a Stream, which is not changed. If ObsPy has removed its response, that is not
        removed again.
    event : Event, or anything that `Event.of` takes
        Only its origin is used. Event headers in the files are not.
    origin : mapping, optional
        ``{time, latitude, longitude, depth_km}``, in place of the event's.
    inventory : obspy.Inventory, str or Path, or a list of them, optional
        Station metadata that are not among the files.
    units : str, optional
        What records with no response are in: m, cm, mm, um or nm, alone or with /s or /s2.
    exclude : str or list of str, optional
        Stations or channels to leave out, by name or pattern: ``["KOWA", "II.SUR.10", "G.*", "*.BHT"]``.

    Returns
    -------
    Records
        Raw channels. Their `table` gives the reason for each that cannot be used.
    """
    if not isinstance(records, Records):
        return reading.read_records(
            records, Event.of(event, origin=origin), units, inventory=inventory, exclude=exclude
        )
    if units not in (None, records.units) or inventory is not None:
        raise InputError("These records have been read. Give `units` and `inventory` to read_records.")
    return records.at_origin(_event(records, event, origin=origin).origin).without(exclude)


def _event(records: Any, event: Any, **facts: Any) -> Event:
    return Event.of(records.origin if event is None and isinstance(records, Records) else event, **facts)


class Call:
    """One call on its way to a result. Its keywords are attributes, and it gathers what is to be reported."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self._given, self._began = dict(keywords), time.monotonic()
        self.settings = {name: value for name, value in keywords.items() if name not in _DATA}
        self.notes, self.warnings, self.files = dict[str, str](), list[str](), list[Path]()
        self._defaults, self._remarks = _UNDER_WAY.get()
        self._alarms: list[str] = []  # Warnings of what cannot be, which go first.
        self.doubtful: list[str] = []  # Quantities that are unresolved, however narrow their ensemble.
        self.evidence = "synthetic" if keywords["synthetic"] else "recorded"
        require_positive(resamples=keywords.get("resamples"))

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["_given"][name]
        except KeyError:
            raise AttributeError(name) from None

    def earthquake(self, origin: Origin | None = None) -> Event:
        """The earthquake as it was given, or with this `origin` if it has none. Its facts go to the settings."""
        names = ("origin", "magnitude", "mechanism", "plane")
        facts = {name: self._given[name] for name in names if name in self._given}
        event = _event(self.records, self.event, **facts | ({"origin": origin} if origin else {}))
        place = {"time": str(event.origin.time)} | {k: v for k, v in vars(event.origin).items() if k != "time"}
        found = {"origin": place, "magnitude": event.magnitude, "mechanism": event.mechanism and [*event.mechanism]}
        self.settings |= {name: value for name, value in found.items() if name in self.settings}
        self.notes["Event"] = repr(replace(event, notes=(), planes=event.planes * ("plane" in facts)))
        self.warnings += event.notes
        self.used(*event.files)
        return event

    def read(self, *needed: str) -> tuple[Event, Records]:
        """The earthquake, which must have the `needed` facts, and its raw records."""
        event = self.earthquake()
        if missing := [name for name in needed if getattr(event, name) is None]:
            raise InputError(f"The earthquake has no {' or '.join(missing)}. Give it in `event`, or as `{missing[0]}`.")
        raw = read_records(self.records, event, inventory=self.inventory, units=self.units, exclude=self.exclude)
        patterns = dict.fromkeys([*(self.exclude or ()), *(pattern for _, pattern in raw.excluded)])
        self.settings |= {"units": raw.units, "exclude": list(patterns) or None}
        self.warnings += raw.notes
        self.evidence = "synthetic" if raw.evidence == "synthetic" else self.evidence
        self.used(*raw.files)
        return event, raw

    def alarm(self, *texts: str) -> None:
        """Warn, ahead of the lesser warnings, that the input looks wrong."""
        self._alarms += texts

    def used(self, *given: Any) -> None:
        """Note as inputs those that name a file."""
        paths = (Path(each).expanduser() for each in given if isinstance(each, str | Path))
        self.files += [path for path in paths if path.is_file()]

    def idle(self, *names: str) -> None:
        """Warn of any of these keywords that was given, since it has no effect here."""
        for name in (name for name in names if name not in _FACTS):
            if plain(self._given[name]) not in (plain(self._defaults[name]), [], {}):
                self.warnings.append(f"`{name}` has no effect with this method and these records.")

    def weigh(self, waves: Records, magnitude: float | None) -> None:
        """Hold the size of corrected displacements against the magnitude."""
        self._alarms += amplitude_doubts(waves, magnitude)

    def unused(self, *names: str) -> None:
        """Leave out of the settings those that belong to another method."""
        self.idle(*names)
        self.settings = {name: value for name, value in self.settings.items() if name not in names}

    def findings(
        self,
        title: str,
        values: Mapping[str, Any],
        channels: pd.DataFrame,
        samples: pd.DataFrame | None = None,
        method: str = "",
        *,
        usual: bool = True,
    ) -> Findings:
        """`samples` is the ensemble of a calibrated `method`, which is `usual` if it ran on the kind of data tried."""
        known = {name: value for name, value in values.items() if np.isfinite(value)}
        samples = pd.DataFrame() if samples is None else samples.filter(known)
        spans, own = intervals(samples), allowances.allowances().get(method, {})
        spreads = {str(name): allowances.spread(str(name), known[name], each, known) for name, each in samples.items()}
        unresolved = []
        for name in [name for name in own if name in spreads]:
            spans[name] = allowances.interval(name, known[name], spreads[name], own[name], known, centred=not usual)
            wide = allowances.half_width(own[name], spreads[name]) >= own[name].baseline
            unresolved += [name] * (wide or name in self.doubtful)
        if own and spreads:
            self.notes["Intervals"] = self.notes.pop("Ensemble", "") + (_USUAL if usual else _UNUSUAL)
        if unresolved:
            self.notes["Unresolved"] = f"The records add nothing to the starting values for {', '.join(unresolved)}."
        depth_km = (self.settings.get("origin") or {}).get("depth_km", 0)
        distance = channels.loc[channels["used"], "distance_deg"].median() if "distance_deg" in channels else np.nan
        impossible = impossibilities(known, depth_km, distance)
        return Findings(
            title=title,
            evidence=self.evidence,
            values=dict(values),
            intervals=spans,
            settings={name: _setting(value) for name, value in self.settings.items()},
            channels=channels,
            warnings=tuple(dict.fromkeys((*impossible, *self._alarms, *self._remarks, *self.warnings))),
            notes=self.notes,
            inputs={str(file.absolute()): store.checksum(file) for file in self.files},
            seconds=round(time.monotonic() - self._began, 1),
            versions=store.versions(),
            spreads=spreads,
            unresolved=tuple(unresolved),
        )


def _setting(value: Any) -> Any:
    """In the types that a parameter file holds, where those lose nothing. It is a copy of the caller's."""
    if isinstance(value, Mapping):
        return {key: _setting(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | range):
        return [_setting(item) for item in value]
    if isinstance(value, pd.DataFrame):
        return value.copy()
    return str(value) if isinstance(value, Path) else value.tolist() if hasattr(value, "tolist") else value
