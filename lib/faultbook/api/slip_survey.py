"""Coarse linear inversions, which tell `invert_slip` how large a plane and how much time its records need."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from faultbook import methods
from faultbook.earth import LayeredModel
from faultbook.earth.traveltimes import REGIONAL, SURFACE_WAVES
from faultbook.errors import InputError
from faultbook.greens import ByPhase, Greens, Teleseismic
from faultbook.methods.finite_fault.defaults import SlipPlan
from faultbook.methods.finite_fault.extent import Extent, needed_extent
from faultbook.records import Records
from faultbook.source import Fault, Mechanism, Rupture, Segment, front_times

_SUBFAULTS, _WINDOWS, _ROUNDS = 120, 7, 3
_MARGIN, _LONGER, _WIDER = 0.12, 1.7, 1.3


@dataclass(frozen=True)
class Survey:
    """It uses the body waves and regional records among the `phases`, in flat layers.

    `segments` is the fault, if that was given, and `wanted` a part of the plane that static data need.
    """

    raw: Records
    plane: Mechanism
    magnitude: float
    layers: LayeredModel
    phases: list[str]
    ceiling_km: float
    min_snr: float
    segments: Fault | None = None
    wanted: Extent | None = None

    def needed(self, plan: SlipPlan, waves: Records, near: Greens | None = None) -> tuple[Extent, Rupture]:
        """Within the plan's plane and time. `near` is regional Green's functions, if they are at hand."""
        waves, fault = waves.drop(lambda c: "long period" if c.phase in SURFACE_WAVES else None), _coarse(plan.fault)
        greens: dict[str, Greens] = dict.fromkeys(
            ("P", "SH"), Teleseismic(fault.origin, self.layers, core_s=plan.core_s)
        )
        if len(waves.of_phase(REGIONAL)):
            greens[REGIONAL] = near or methods.regional_greens(self.layers, waves)
        timing: dict[str, Any] = {"onset": front_times(fault, plan.speed_km_s), "end_s": plan.duration_s}
        timing |= {"windows": _WINDOWS, "window_s": 0.8 * plan.duration_s / (_WINDOWS + 1)}
        problem = methods.MultiWindowProblem(
            waves, ByPhase(greens), fault, self.layers, rake=self.plane.rake, weighting="balanced", **timing
        )
        return needed_extent(problem.settled(), self.magnitude, self.plane.rake)

    def limits(self, given: dict[str, Any], placed: bool) -> dict[str, Any]:
        """The plane and duration, where the keywords `given` to `plan_inversion` leave them open.

        Both start generously, since a rupture that does not fit looks like a short one, and grow until slip stays clear
        of their ends. They are then cut to what is needed and a margin. A plane on which the hypocentre was `placed`
        is kept. A failure ends the survey, and is left for the inversion to report.
        """
        found: dict[str, Any] = {}
        opened, timed = [not placed and given[name] is None for name in ("length_km", "width_km")], given["duration_s"]
        if timed is not None and not any(opened):
            return found
        with suppress(InputError):
            usual = self._planned(given)
            fault = usual.fault.turned(*self.plane[:2], self.ceiling_km)
            fault = self.segments or replace(fault, along_edges=fault.along_edges * (_WIDER if opened[0] else 1))
            plan, waves = usual, usual.waves(self.raw, self.min_snr)
            plan, waves = (plan, waves) if timed else self._longer(plan, waves, given)
            for _ in range(_ROUNDS):
                extent, rupture = self.needed(replace(plan, fault=fault), waves)
                found = {"duration_s": timed or min(max(usual.duration_s, 1.2 * extent.end_s), plan.duration_s)}
                before = plan.duration_s * fault.size * fault.cell_area
                if any(opened):
                    needed = extent.joined(self.wanted)
                    found |= sizes_for(rupture.fault, needed, opened, given["cell_km"], self.ceiling_km)
                    fault = widened(fault, methods.grown(rupture, self.ceiling_km) or fault, opened)
                if not timed and extent.end_s > plan.duration_s:
                    plan, waves = self._longer(plan, waves, given)
                if plan.duration_s * fault.size * fault.cell_area < 1.01 * before:
                    break
        return found

    def _longer(self, plan: SlipPlan, waves: Records, given: dict[str, Any]) -> tuple[SlipPlan, Records]:
        """With more time, if most of the records hold it."""
        with suppress(InputError):
            more = self._planned(given | {"duration_s": _LONGER * plan.duration_s})
            if more.duration_s > plan.duration_s and len(held := more.waves(self.raw, self.min_snr)) >= 0.8 * len(
                waves
            ):
                return more, held
        return plan, waves

    def _planned(self, given: dict[str, Any]) -> SlipPlan:
        return methods.plan_inversion(self.raw, self.plane, self.magnitude, self.layers, self.phases, **given)


def sizes_for(
    fault: Fault, extent: Extent, opened: list[bool], cell_km: float | None, ceiling_km: float
) -> dict[str, Any]:
    """The settings of a plane that holds an extent and a margin. A size that is not `opened` is the fault's."""
    room = (fault.origin.depth - 1e3 * ceiling_km) / np.sin(np.radians(fault.dip))
    axes = (extent.along, fault.along_edges, np.inf), (extent.down, fault.down_edges, room)
    sizes, places = [], []
    for (span, edges, most), free in zip(axes, opened, strict=True):
        margin = max(_MARGIN * np.ptp(span), (edges[1] - edges[0]) / 2)
        behind = min(margin - span[0], most) if free else -edges[0]
        sizes.append(float(max(behind + span[1] + margin, 3e3 * (cell_km or 0)) if free else np.ptp(edges)) / 1e3)
        places.append(min(float(behind) / 1e3 + 0.0, sizes[-1]))
    named = zip(("length_km", "width_km"), sizes, opened, strict=True)
    return {name: size for name, size, free in named if free} | {"hypocentre_km": places}


def _coarse(fault: Fault) -> Fault:
    cell = np.sqrt(fault.size * fault.cell_area / _SUBFAULTS)
    if isinstance(fault.segments[0], Segment):
        return fault.divided(cell / 1e3)
    along, down = (
        np.linspace(edges[0], edges[-1], 1 + max(2, round(np.ptp(edges) / cell)))
        for edges in (fault.along_edges, fault.down_edges)
    )
    return replace(fault, along_edges=along, down_edges=down)


def widened(fault: Fault, larger: Fault, opened: list[bool]) -> Fault:
    """With the `larger` one's length and width, where those are `opened`."""
    along, down = (larger if free else fault for free in opened)
    return replace(fault, along_edges=along.along_edges, down_edges=down.down_edges)
