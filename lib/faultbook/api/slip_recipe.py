"""The steps of `invert_slip`, and all that differs between its methods."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from faultbook import methods
from faultbook.api.inputs import Call
from faultbook.api.slip_geodesy import KINDS, Geodesy, given_segments, has_static, laid_out, mechanism_of
from faultbook.api.slip_joint import Joint
from faultbook.api.slip_survey import Survey
from faultbook.earth import cross_section, layered_model
from faultbook.earth.traveltimes import SURFACE_WAVES
from faultbook.errors import InputError, unknown
from faultbook.greens import ByPhase, Greens, Teleseismic, Trench, with_surface_waves
from faultbook.methods import AbicSurface, PlaneSearch, SlipProblem, SlipSolution, SmoothingScan
from faultbook.methods.finite_fault.defaults import SlipPlan, ceiling_km
from faultbook.methods.finite_fault.extent import Extent
from faultbook.methods.finite_fault.planes import extent_of, with_extent
from faultbook.records import Records
from faultbook.records.collection import REGIONAL_DEG
from faultbook.records.near_field import lasting_offsets, prepared
from faultbook.source import Fault, Mechanism, front_times, moment_of, typical_duration

_METHODS = ("multiwindow", "annealing", "onset", "patch")
_SUBFAULTS, _SEGMENTS_SUBFAULTS = 150, 220  # On a plane that the records have sized, and on segments.
_FAR_M = 15e3
# The keywords that belong to one method, with their defaults.
_OWN: dict[str, dict[str, Any]] = {
    "multiwindow": {"abic": False, "data_weights": None},
    "annealing": {"rise_s": None, "rake_range": 30, "moment_weight": 0.1, "time_weight": 0.1, "search_deg": 0}
    | {"sweeps": 100, "first_smoothing": None},
}


class Recipe:
    """Reads the records, and works out the plane, windows and Green's functions. It reports to the `call`."""

    def __init__(self, call: Call) -> None:
        self.call, self.anneal, self.onsets = call, call.method == "annealing", call.method == "onset"
        static, placed = has_static(call), call.segments is not None
        self.event, raw = call.read(*["mechanism"] * (not static and not placed), *["magnitude"] * (not static))
        self.phases = _usual_phases(raw, self.anneal) if call.phases is None else call.phases
        self.section = cross_section(call.section) if call.section else None
        deepest_km = raw.origin.depth_km + (120 if "regional" in self.phases else 40)
        self.layers = self.section.column() if self.section else layered_model(call.model, deepest_km)
        self.static: Geodesy | None = None
        self.segments: Fault | None = None
        self.raw = raw = self._near_field(raw)
        self.plane = mechanism_of(self.segments) if self.segments else Mechanism(*call.settings["mechanism"])
        self.magnitude = call.settings["magnitude"]
        self._ground_km, self.ceiling_km = self.layers.water_depth / 1e3, ceiling_km(self.layers, raw.origin)
        if self.section:  # Its wedge is soft, and may slip.
            floor_km = self.section.ceiling_km(raw.origin.depth_km, self.plane.dip)
            self._ground_km = self.ceiling_km = max(self._ground_km, floor_km)
        call.used(call.model, call.section)

        quick = [phase for phase in self.phases if phase not in SURFACE_WAVES]
        known = self.segments, self.static.extent if self.static else None
        survey = Survey(raw, self.plane, self.magnitude, self.layers, quick, self.ceiling_km, call.min_snr, *known)
        self._choose_limits(survey)
        self.plan = self._planned(raw)
        self.waves = self.plan.waves(raw, call.min_snr, pick=self.anneal)
        for phase in call.phases or []:
            self.waves.of_phase(phase).require(1, f"Phase {phase}")
        self._keep_phases()
        call.weigh(self.waves, self.magnitude)
        call.idle(*["windows"] * self.onsets, *["surface_band_hz"] * (not {*self.phases} & {*SURFACE_WAVES}))
        kinds: list[str] = [own.kind for own in self.static.sets] if self.static else []
        if idle := [name for name in call.data_weights or () if name not in (*self.phases, *kinds)]:
            why = "which was not given" if {*idle} & {*KINDS} else "which `phases` leaves out"
            call.warnings.append(f"`data_weights` has no effect on {' and '.join(idle)}, {why}.")
        self.joint = Joint(self.static, self.plan.fault) if self.static else None
        self.body: Any = self._body_waves()
        self.greens: Greens = with_surface_waves(self.body)
        if self.plan.regional_band_hz:
            near = methods.regional_greens(self.layers, self.waves)
            self.greens = ByPhase(dict.fromkeys(self.plan.record_s, self.greens) | {"regional": near})
        self.extent: Extent | None = None
        with suppress(InputError):  # The inversion itself says what is wrong with the records.
            if call.trim:
                self._trim(survey.needed(self.plan, self.waves, self.greens)[0])
        call.notes["Settings"] = self.plan.without_timing() if self.onsets else str(self.plan)

    def _near_field(self, raw: Records) -> Records:
        """Settle any static data and segments, and ready the records that are close to the fault."""
        call, event, measured = self.call, self.event, None
        if "regional" in self.phases:
            lasts = typical_duration(event.magnitude or 7.5)
            raw = prepared(raw, lasts)
            linear = call.method == "multiwindow" and not call.abic
            measured = lasting_offsets(raw, lasts) if linear else None
        segments = given_segments(call, event)
        if has_static(call) or (measured is not None and len(measured)):
            self.static = Geodesy(call, event, self.layers, segments, measured)
            segments = self.static.segments
        elif event.plane is None and not segments:
            call.warnings.append(event.choice())
        self.segments = laid_out(call, event, segments, self.layers, _SEGMENTS_SUBFAULTS) if segments else None
        if call.segments is not None and self.segments and self.segments.miss > _FAR_M:
            call.warnings.append(
                f"The hypocentre is {self.segments.miss / 1e3:.0f} km from the nearest segment. The front is taken "
                "to leave the nearest point of that one's plane at the origin time."
            )
        return raw

    def _choose_limits(self, survey: Survey) -> None:
        call, names = self.call, ("length_km", "width_km", "cell_km", "duration_s", "band_hz", "regional_band_hz")
        given = {name: call.settings[name] for name in names} | {"speed_km_s": call.rupture_speed_km_s}
        placed = call.hypocentre_km is not None or call.abic or self.segments is not None
        call.settings |= (found := survey.limits(given, placed))
        if {"length_km", "width_km"} <= found.keys() and call.cell_km is None and "regional" not in self.phases:
            call.settings["cell_km"] = float(np.sqrt(found["length_km"] * found["width_km"] / _SUBFAULTS))

    def _trim(self, extent: Extent) -> None:
        plan, extent = self.plan, self.joint.reaching(extent, self.plan) if self.joint else extent
        self.extent = extent = extent._replace(end_s=min(extent.end_s, plan.duration_s))
        self.plan = replace(plan, window_s=plan.window_s * min(2 * extent.end_s / plan.duration_s, 1))
        where = f"until {extent.end_s:.0f} s" if self.anneal or self.call.abic or self.segments else extent
        self.call.notes["Extent"] = f"The records need slip {where}, and no more is allowed. `trim: false` allows all."

    def _planned(self, raw: Records) -> SlipPlan:
        call, event = self.call, (raw, self.plane, self.magnitude, self.layers, self.phases)
        sizes = ("length_km", "width_km", "cell_km")
        shared = ("duration_s", "band_hz", "surface_band_hz", "regional_band_hz")
        given = {name: call.settings[name] for name in (*sizes, *shared)} | {"speed_km_s": call.rupture_speed_km_s}
        if self.anneal:
            first = next(weight for weight in (call.first_smoothing, call.smoothing, 0.3) if weight is not None)
            given |= {name: call.settings[name] for name in ("rise_s", "rake_range", "moment_weight", "time_weight")}
            plan: Any = methods.plan_annealing(*event, **given, smoothing=first)
            call.settings |= {"rise_s": plan.limits.rise_s, "first_smoothing": first}
            call.unused("windows")
        else:
            plan = methods.plan_inversion(*event, **given, windows=call.windows)
        if self.section:  # The plane must stay under the sea floor, and the grid must stay small.
            band = plan.band_hz if call.band_hz else (plan.band_hz[0], min(plan.band_hz[1], 0.2))
            plan = replace(plan, fault=plan.fault.turned(*self.plane[:2], self.ceiling_km), band_hz=band)
        if (hypocentre_km := call.settings["hypocentre_km"]) is not None:
            extent = dict(zip(sizes, plan.size_km, strict=True))
            placed = with_extent(plan.fault, self._ground_km, **extent, hypocentre_km=hypocentre_km)
            plan = replace(plan, fault=placed)
            if (top_km := float(placed.locate(0, placed.down_edges[0])[2]) / 1e3) < self.ceiling_km - 1e-6:
                self.ceiling_km = max(top_km, self._ground_km)
        plan = replace(plan, fault=self.segments) if self.segments else plan
        call.settings |= {} if self.segments else dict(zip(sizes, plan.size_km, strict=True))
        call.settings["rupture_speed_km_s"] = plan.speed_km_s
        call.settings |= {name: getattr(plan, name) or None for name in shared}
        return plan

    def _keep_phases(self) -> None:
        """Naming a phase demands it, so the settings name those held. Unless an absent one let slip last longer."""
        held = [phase for phase in self.phases if len(self.waves.of_phase(phase))]
        ends = [self.plan.record_s[phase][1] for phase in held if phase in ("P", "SH")]
        if max(ends, default=np.inf) >= self.plan.duration_s:
            self.call.settings["phases"] = held

    def _body_waves(self) -> Teleseismic | Trench:
        if not self.section:
            return Teleseismic(self.event.origin, self.layers, core_s=self.plan.core_s)
        trench, fault = (
            Trench(self.event.origin, self.section, self.plane.strike, self.plan.band_hz[1]),
            self.plan.fault,
        )
        sources = fault.sources([self.plane.rake], fault.rigidity(self.layers))
        trench.prepare(sources, [channel for channel in self.waves if channel.phase in ("P", "SH")])
        return trench

    def pose(self, waves: Records, fault: Fault, rng: np.random.Generator | None = None) -> SlipProblem:
        """The problem of the method that was asked for. With `rng`, any static data are resampled."""
        call, plan, extent = self.call, self.plan, self.extent
        end_s = extent.end_s if extent else plan.duration_s
        tight = not call.abic and not self.segments  # Tight edges make ABIC give up smoothing.
        cells = extent.cells(fault) if extent and tight else None
        data, rake, moment = (waves, self._integrated(waves, fault), fault), self.plane.rake, moment_of(self.magnitude)
        if plan.limits:
            shortest, longest = plan.limits.rise_s
            if (
                end_s < plan.duration_s
            ):  # No onset is later than the end less the longest rise, which few subfaults use.
                longest = max(min(longest, end_s / 2), shortest)
                end_s = min(max(end_s + longest / 2, 2 * longest), plan.duration_s)
            limits = replace(plan.limits, end_s=end_s, rise_s=(shortest, longest))
            return methods.AnnealingProblem(
                *data, self.layers, rake=rake, moment=moment, limits=limits, sweeps=call.sweeps
            )
        if self.onsets:
            timing = {"speeds_km_s": (plan.speed_km_s * np.linspace(0.3, 1, 6)).round(2).tolist()}
            timing |= {"base_s": self._base_s, "end_s": max(end_s - 3 * self._base_s, end_s / 2), "cells": cells}
            model = self.body.rigidity(fault) if self.section else self.layers
            return methods.OnsetProblem(*data, model, rake=rake, moment=moment, **timing)
        timing = {"onset": front_times(fault, plan.speed_km_s), "windows": plan.windows, "window_s": plan.window_s}
        timing |= {"end_s": end_s, "cells": cells}
        kind = methods.JointProblem if call.abic else methods.MultiWindowProblem
        timing["data_weights"] = {name: x for name, x in (call.data_weights or {}).items() if name not in KINDS}
        timing["static"] = self.joint and self.joint.rows(fault, self.layers, rake, rng)
        return kind(*data, self.layers, rake=rake, weighting="balanced", **timing)

    def _integrated(self, waves: Records, fault: Fault) -> Greens:
        """Each subfault is as many points as the band and the nearest station need."""
        if self.onsets:  # The front's speed is not known, and the triangles' width stands for its crossing.
            return self.greens
        speed_km_s = self.plan.limits.speed_km_s[1] if self.plan.limits else self.plan.speed_km_s
        return methods.over_subfaults(self.greens, waves, fault, self.layers, speed_km_s)

    @property
    def _base_s(self) -> float:
        """A triangle lasts as long as the front takes to cross a subfault, or as the band needs."""
        return max(0.8 / self.plan.band_hz[1], self.plan.fault.cell_length / (700 * self.plan.speed_km_s))

    @property
    def pulse(self) -> dict[str, Any]:
        """The band and slip rate, as `write_fsp` takes them."""
        plan, shapes = self.plan, {"annealing": "asymmetric cosine", "onset": "five triangles"}
        shape = (
            {"pulse": shapes[self.call.method]}
            if self.call.method in shapes
            else {"windows": (plan.windows, plan.window_s)}
        )
        return {"band_hz": plan.band_hz if plan.record_s else plan.regional_band_hz, **shape}

    def settled_problem(self) -> tuple[SlipProblem, PlaneSearch | None]:
        """The problem on its final plane, with its channels vetted and timed."""
        call, fault, search = self.call, self.plan.fault, None
        if call.search_deg:
            timed = self.pose(self.waves, fault).settled(drop=False, seed=call.seed).records

            def trial(strike: float, dip: float) -> Any:
                return self.pose(timed, self.plan.fault.turned(strike, dip, self.ceiling_km))

            search = methods.search_plane(trial, *self.plane[:2], call.search_deg, call.seed)
            plane = Mechanism(search.strike % 360, search.dip, self.plane.rake)
            self.plane = plane.overturned() if plane.dip > 90 else plane
            call.settings |= {"mechanism": self.plane, "search_deg": 0.0}
            fault = self._noted(fault.turned(*self.plane[:2], self.ceiling_km))
        problem: Any = self.pose(self.waves, fault).settled(seed=call.seed)
        used = ", ".join(f"{len(problem.records.of_phase(phase))} {phase}" for phase in self.phases)
        call.notes["Channels"] = f"{problem.records}. Those in use are {used}. `channels.csv` gives each reason."
        return problem, search

    def _noted(self, fault: Fault) -> Fault:
        """The fault as its settings make it, to the last bit: rounding sends an annealing down another path."""
        self.call.settings |= (extent := extent_of(fault))
        return with_extent(fault, self.ceiling_km, **extent)

    def smoothed(self, problem: Any) -> tuple[SlipProblem, SmoothingScan | AbicSurface | None, float]:
        """The problem, how its smoothing was chosen if it was not given, and that smoothing."""
        call, weight = self.call, self.call.smoothing
        scan: Any = None
        if call.abic:
            scan = problem.abic() if weight is None else problem.abic(space=[weight])
            in_time, weight = scan.best
            problem, edge = problem.using(time_smoothing=in_time), " That is at the edge of those tried." * scan.on_edge
            call.notes["Smoothing"] = (
                f"ABIC is least at weights of {in_time:.2g} in time and {weight:.2g} in space.{edge}"
            )
        elif weight is None:
            scan = problem.scan(seed=call.seed)
            weight = scan.smoothest() if call.method == "multiwindow" else scan.chosen
            alike = scan.table()["peak_slip_m"][scan.scores <= 1.1 * scan.scores.min()]
            call.notes["Smoothing"] = (
                f"The weight is {weight:g}. Those that predict within a tenth of the best give peak slips of "
                f"{alike.min():.2g} to {alike.max():.2g} m."
            )
        call.settings["smoothing"] = weight
        return problem, scan if call.smoothing is None else None, weight

    def report(self, problem: Any, solution: Any, starts: dict[float, SlipSolution]) -> dict[str, float]:
        """The values of a solution. Its notes and warnings go to the call."""
        call, rupture, fault = self.call, solution.rupture, problem.fault
        if not rupture.moment:
            raise InputError("No slip fits the records. Check the rake and the polarity, or lower the smoothing.")
        values = solution.summary() | {"smoothing": solution.smoothing, "channels_used": len(problem.records)}
        values |= {"strike": fault.strike, "dip": fault.dip}
        if call.abic:
            values["time_smoothing"] = problem.time_smoothing
        if len(phases := dict.fromkeys(problem.records.column("phase").tolist())) > 1 and self.joint:
            for phase in phases:
                own = [fit for fit in solution.fits if fit.channel.phase == phase]
                values[f"{phase.lower()}_variance_reduction"] = methods.variance_reduction(own)
        if self.anneal:
            peaks = [each.rupture.slip.max() for each in starts.values()]
            call.notes["Annealing"] = (
                f"The best of four seeds is kept. They peak at {min(peaks):.2g} to {max(peaks):.2g} m."
            )
        if self.onsets:
            speed = values["starting_speed_km_s"] = solution.starting_speed_km_s
            call.notes["Onsets"] = f"The best start is {speed:g} km/s. The triangles are {self._base_s:.1f} s wide."
        call.notes["Slip"] = (
            f"The moment is {rupture.moment:.2e} N m (Mw {rupture.magnitude:.2f}), and the records' variance reduction "
            f"{100 * solution.variance_reduction:.0f} %. Slip peaks at {rupture.slip.max():.2g} m, "
            f"{fault.along[rupture.slip.argmax()] / 1e3:.0f} km along strike from the hypocentre."
        )
        call.warnings += self.plan.cautions(solution, self.magnitude)
        if (period_s := 1 / min(band.low for band in problem.records.bands())) < rupture.duration():
            call.warnings.append(
                f"The records hold no periods over {period_s:.2g} s, and the source lasts longer. They cannot see "
                "slow, smooth slip, so they do not fix the moment or the duration."
            )
            call.doubtful += ["mw", "moment_nm", "duration_s"]
        if self.section and (capped := self.body.caution(problem.records)):
            call.warnings.append(capped)
        if soft := not self.section and np.sum(~fault.seismogenic(self.layers)):
            effect = "Their slip has almost no moment, and is not resolved" if self.anneal else "They do not slip"
            call.warnings.append(f"{soft} subfaults of your plane are centred in soft sediment. {effect}.")
        if self.anneal and call.moment_weight and abs(rupture.moment / moment_of(self.magnitude) - 1) < 0.01:
            call.warnings.append("The moment is held at that of `magnitude`. Set `moment_weight` to 0 to measure it.")
        self._try_a_corner(problem, solution)
        return values

    def _try_a_corner(self, problem: SlipProblem, solution: SlipSolution) -> None:
        """A record with a sensitivity only is true ground motion at periods well short of its sensor's corner."""
        if uncertain := sum(problem.records.column("calibration") == "sensitivity"):
            other = problem.with_records(problem.records.assuming_corner(120))
            mw = other.solve(solution.smoothing, near=solution, seed=self.call.seed).rupture.magnitude
            self.call.warnings.append(
                f"{uncertain} channels have a sensitivity only. With a corner at 120 s, Mw would be {mw:.2f}."
            )


def _usual_phases(raw: Records, anneal: bool) -> list[str]:
    if len(raw) and raw.column("distance").max() <= REGIONAL_DEG[1]:
        return ["regional"]
    return ["P", "SH", *["Rayleigh", "Love"] * anneal]


def check(call: Call) -> None:
    if call.records is None and not has_static(call):
        raise InputError("There is nothing to invert. Give `records`, `gnss` or `insar`.")
    if call.method not in _METHODS:
        raise unknown("method", call.method, _METHODS)
    for method, defaults in _OWN.items():
        if method != call.method:
            if given := [name for name, usual in defaults.items() if call.settings[name] not in (usual, [], {})]:
                raise InputError(f"{' and '.join(given)} need{'s' * (len(given) == 1)} method: {method}.")
            call.unused(*defaults)
    if near := "Static data" if has_static(call) else "Segments" if call.segments is not None else "":
        if call.method != "multiwindow" or call.section:
            raise InputError(f"{near} need method: multiwindow, in flat layers with no section.")
        if call.abic and has_static(call) and call.records is not None:
            raise InputError("abic cannot weigh records and static data together. Leave it out.")
    own_model = not (isinstance(call.model, str) and call.model == "iasp91")
    if call.section and (own_model or call.search_deg or "regional" in (call.phases or [])):
        raise InputError("A section fixes the layers and the strike. It cannot go with model, search_deg or regional.")
