"""The static data of `invert_slip`: reading and checking them, and the plane and weights that they call for."""

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from faultbook import methods
from faultbook.api import slip_checks as checks
from faultbook.api.inputs import Call
from faultbook.api.slip_plane import SIZES, START, SUBFAULTS, PlaneChoice, Trial
from faultbook.earth import LayeredModel
from faultbook.earth.geodesy import METRES_PER_DEGREE, distance_azimuth
from faultbook.errors import InputError, require_positive
from faultbook.methods import OffsetFit, Prior, StaticProblem
from faultbook.methods.finite_fault.extent import Extent
from faultbook.methods.finite_fault.planes import coarser
from faultbook.methods.finite_fault.static import fit_by_kind
from faultbook.methods.finite_fault.static_plane import Plane, best_rectangle
from faultbook.methods.finite_fault.static_weights import Learnt, roughly_weighed, thinned
from faultbook.records.exclusion import patterns_in
from faultbook.records.io.offsets import read_gnss, read_insar, tracks_in
from faultbook.records.offsets import Offsets
from faultbook.remarks import listed
from faultbook.source import Event, Fault, Mechanism, read_segments, segmented, typical_size

KINDS = {"gnss": "GNSS", "insar": "InSAR"}
_LEARNING = 300  # Subfaults.


def has_static(call: Call) -> bool:
    return call.gnss is not None or bool(tracks_in(call.insar))


def given_segments(call: Call, event: Event | None) -> list[dict[str, float]] | None:
    """The `segments`, read and held against the hypocentre. A trace takes what it lacks from the earthquake."""
    if call.segments is None:
        return None
    if sized := [name for name in SIZES if call.settings[name] is not None]:
        raise InputError(f"`segments` give the fault's place and size. Leave out {' and '.join(sized)}.")
    usual: dict[str, float] = event.mechanism._asdict() if event and event.mechanism else {}
    if usual and event and event.magnitude:
        usual["width_km"] = 1.3e-3 * typical_size(event.magnitude, usual["rake"])[1]
    call.used(call.segments)
    found = call.settings["segments"] = read_segments(call.segments, **usual)
    reach_km = 200 + sum(each["length_km"] + each["width_km"] for each in found)
    for number, each in enumerate(found if event else (), 1):
        checks.require_near(f"Segment {number}", each["latitude"], each["longitude"], event.origin, reach_km)  # type: ignore[union-attr]
    return found


def laid_out(call: Call, event: Event, segments: list[dict[str, float]], layers: LayeredModel, cells: int) -> Fault:
    """In subfaults of `cell_km`, or else in about so many."""
    if (top_km := min(each["top_km"] for each in segments)) < layers.water_depth / 1e3:
        raise InputError(f"A segment's top_km is {top_km:g}, in the model's {layers.water_depth / 1e3:g} km of water.")
    area = sum(each["length_km"] * each["width_km"] for each in segments)
    require_positive(cell_km=call.cell_km)
    call.settings["cell_km"] = cell_km = call.cell_km or float(np.sqrt(area / cells))
    return segmented(event.origin, segments, cell_km)


class Geodesy:
    """Reads the static data, and reports to the `call`. `measured` is offsets that were found in the records.

    It settles the `mechanism` and the `magnitude`, and either `segments`, or the `extent` of a plane through the
    hypocentre with the `sizes` that hold it.
    """

    mechanism: Mechanism
    magnitude: float

    def __init__(
        self, call: Call, event: Event, layers: LayeredModel, segments: Any, measured: pd.DataFrame | None = None
    ) -> None:
        self.call, self.event, self.layers, self.segments = call, event, layers, segments
        self.weights = {kind: weight for kind, weight in (call.data_weights or {}).items() if kind in KINDS}
        require_positive(**{f"The weight of {kind}": weight for kind, weight in self.weights.items()})
        self._ground_km, self._excluded = layers.water_depth / 1e3, list[tuple]()
        self.extent: Extent | None = None
        self.sizes: dict[str, Any] = {}
        self.sets = self._read(measured)
        self._vet(*self._first_fault())
        found = segments or PlaneChoice(call, event, layers, self.sets, self.magnitude).chosen()
        if isinstance(found, Trial):
            self.extent, self.sizes = found.extent, found.sizes
            self.mechanism = call.settings["mechanism"] = found.plane.mechanism
        else:
            self.segments, self.mechanism = found, mechanism_of(segmented(event.origin, found, 1e3))

    @property
    def prior(self) -> Prior:
        return Prior.usual(self.magnitude, self.mechanism.rake)

    def problem(self, sets: list[Offsets], fault: Fault, rake: float | None = None) -> StaticProblem:
        return StaticProblem(sets, fault, self.layers, self.mechanism.rake if rake is None else rake, self.weights)

    def learnt(self, fault: Fault, focus: bool) -> Learnt:
        """On the fault, or on a coarser one like it."""
        return methods.learn_errors(self.problem(self.sets, coarser(fault, _LEARNING)), self.prior, focus=focus)

    def _read(self, measured: pd.DataFrame | None) -> list[Offsets]:
        call, origin, tracks, sets = self.call, self.event.origin, tracks_in(self.call.insar), []
        sites = [] if call.gnss is None else [read_gnss(call.gnss)]
        if measured is not None and sites:  # The table's own offset stands for a site that it has.
            places = (
                *measured[["latitude", "longitude"]].to_numpy().T[..., None],
                *sites[0][["latitude", "longitude"]].to_numpy().T,
            )
            measured = measured[distance_azimuth(*places)[0].min(axis=1) * METRES_PER_DEGREE > 500]
        if measured is not None and len(measured):
            call.notes["Offsets"] = (
                f"The records of {listed(measured['station'])} end in a lasting offset, which is fitted as GNSS."
            )
            sites.append(measured)
        if sites and len(table := self._less_excluded(pd.concat(sites, ignore_index=True))):
            sets.append(Offsets.of(table, _label(call.gnss, "gnss")))
        names = [_label(track, f"insar track {number}") for number, track in enumerate(tracks, 1)]
        for number, (track, name) in enumerate(zip(tracks, names, strict=True), 1):
            sets.append(Offsets.of(read_insar(track, name), name + f" ({number})" * (names.count(name) > 1)))
            call.used(*(track.values() if isinstance(track, dict) else [track]))
        call.used(call.gnss)
        if not sets:
            raise InputError("`exclude` leaves no GNSS site.")
        reach_km = max(1000, 5e-3 * typical_size(self.event.magnitude or 7.5)[0])
        for own in sets:
            checks.require_near(own.name, own.latitude, own.longitude, origin, reach_km)
        return sets

    def _less_excluded(self, table: pd.DataFrame) -> pd.DataFrame:
        call, gone = self.call, np.zeros(len(table), bool)
        for pattern in patterns_in(call.exclude):
            gone |= (hit := np.array([fnmatchcase(name.upper(), pattern.upper()) for name in table["station"]]))
            if hit.any():
                call.warnings[:] = [text for text in call.warnings if f"'{pattern}'" not in text]
            elif call.records is None:
                call.warnings.append(f"`exclude` has '{pattern}', which matches no GNSS site.")
        self._excluded = [(name, "gnss", False, "excluded") for name in table["station"][gone]]
        return table[~gone]

    @property
    def _lead(self) -> Offsets:
        """The one set that places a first plane, since the others may have the wrong sign. A few sites cannot."""
        return max(self.sets, key=lambda own: (own.kind == "gnss" and len(own) >= 15, len(own)))

    def _misfits_where_it_lies(self, problem: StaticProblem) -> dict[tuple[bool, ...], float]:
        """A misplaced plane fits neither sign. The best rectangle does not depend on the sign, and keeps the rake."""
        found = best_rectangle([self._lead], self.event.origin, self.magnitude, self.mechanism)
        rake = self.mechanism.rake * np.copysign(1, np.cos(np.radians(found.mechanism.strike - self.mechanism.strike)))
        fault = found.fault(1.8, 1.5, SUBFAULTS, self._ground_km)
        return checks.misfits_by_sign(self.problem(list(problem.sets), fault, rake), self.prior)

    def _first_fault(self) -> tuple[Fault, str]:
        """A coarse one on which to check the data, and what it rests on."""
        event, magnitude, basis = self.event, self.event.magnitude, "the mechanism"
        for own in self.sets:
            checks.require_measurable(own, magnitude)
        if self.segments:
            fault: Any = segmented(event.origin, self.segments, 1e3)
            fault = fault.divided(np.sqrt(fault.areas.sum() / SUBFAULTS) / 1e3)
            self.mechanism = mechanism_of(fault)
            self.magnitude = magnitude or float(np.clip(np.log10(fault.areas.sum()) - 2, 4, 9.5))
            return fault, "the segments' rakes"
        self.layers.require_rock(event.origin.depth + 1e-3, "The hypocentre")
        if event.mechanism and magnitude:
            plane = Plane(event.origin, event.mechanism, magnitude)
        else:
            plane = best_rectangle([self._lead], event.origin, magnitude, event.mechanism)
            plane = Plane(event.origin, event.mechanism, plane.magnitude) if event.mechanism else plane
            basis = basis if event.mechanism else self._lead.name
        self.mechanism, self.magnitude = plane.mechanism, plane.magnitude
        return plane.fault(*START, SUBFAULTS, self._ground_km), basis

    def _vet(self, fault: Fault, basis: str) -> None:
        call, problem = self.call, self.problem(roughly_weighed(thinned(self.sets, 400)), fault)
        if self.event.magnitude:
            checks.require_unit(problem, self.prior, self.magnitude)
        misfits = checks.misfits_by_sign(problem, self.prior)
        if self.event.mechanism and not self.segments and min(misfits.values()) > 0.15 * len(self.sets):
            misfits = min(misfits, self._misfits_where_it_lies(problem), key=lambda each: min(each.values()))
        flips = checks.reversed_tracks(self.sets, misfits)
        basis = "GNSS" if self.sets[0].kind == "gnss" else basis
        for own in (own for own, flip in zip(self.sets, flips, strict=True) if flip):
            call.alarm(
                f"The sign of {own.name} looks reversed, against {basis}, so it was inverted with the opposite sign. "
                "`los` must be the motion along the look vector: positive towards the satellite if that points up."
            )
        if basis in (own.name for own in self.sets if own.kind == "insar"):
            call.warnings.append(
                "With no mechanism, nothing checks the InSAR's sign. If it is reversed, so is the rake."
            )
        self.sets = checks.flipped(self.sets, flips)
        if not self.event.magnitude and self.segments:
            found = problem._with(checks.flipped(problem.sets, flips)).solve(self.prior).rupture
            self.magnitude = round(float(np.clip(found.magnitude, 4, 9.6)), 2) if found.moment else self.magnitude
        call.settings["magnitude"] = self.magnitude

    def report(self, fits: tuple[OffsetFit, ...], records: float | None = None) -> tuple[dict[str, Any], pd.DataFrame]:
        """Each kind's fit, with that of any `records`, and the rows of `channels`. The notes go to the call."""
        call, kinds, rows = self.call, fit_by_kind(fits), []
        shares = kinds | ({} if records is None else {"records": records})
        values: dict[str, Any] = {f"{kind}_variance_reduction": share for kind, share in shares.items()}
        values["static_variance_reduction"] = float(np.mean([*kinds.values()]))
        values["variance_reduction"] = float(np.mean([*shares.values()]))
        for own in (fit.offsets for fit in fits):
            name = "gnss_sites" if own.kind == "gnss" else "insar_points"
            values[name] = values.get(name, 0) + _count(own)
            for site in dict.fromkeys(own.site.tolist()):
                off = int(own.outlier[own.site == site].sum())
                rows.append((site or own.name, own.kind, True, f"outliers, which count for less: {off}" * bool(off)))
            if sites := listed(filter(None, own.site[own.outlier])):
                call.warnings.append(f"GNSS sites that fit far worse than the rest count for less: {sites}.")
        call.notes["Static data"] = " ".join(map(_sentence, fits))
        call.alarm(*checks.scale_doubts(fits))
        call.warnings += [
            f"The model explains only {100 * share:.0f} % of the {KINDS[kind]} data. Unless they are that noisy, check "
            "the fault's place, dip and rake."
            for kind, share in kinds.items()
            if share < 0.7
        ]
        return values, pd.DataFrame(rows + self._excluded, columns=["channel", "phase", "used", "reason"])


def _count(own: Offsets) -> int:
    return len({*zip(own.site, own.latitude, strict=True)}) if own.kind == "gnss" else len(own)


def _sentence(fit: OffsetFit) -> str:
    own = fit.offsets
    count, error = f"{_count(own)} {'sites' if own.kind == 'gnss' else 'points'}", np.median(own.total_error)
    ramp = f", and a ramp of {1e3 * np.ptp(fit.ramp):.0f} mm" * (own.kind == "insar")
    return (
        f"{own.name} has {count}, with errors of about {1e3 * error:.0f} mm, the model's included{ramp}; "
        f"{100 * fit.variance_reduction:.1f} % is explained."
    )


def mechanism_of(fault: Any) -> Mechanism:
    """That of the segment on which the rupture begins."""
    first = min(fault.segments, key=lambda part: part.miss)
    return Mechanism(first.strike, first.dip, first.rake)


def _label(given: Any, otherwise: str) -> str:
    return Path(given).name if isinstance(given, str | Path) else otherwise
