"""The plane that static data call for, where no segments are given."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from faultbook import methods
from faultbook.api.inputs import Call
from faultbook.api.slip_survey import sizes_for, widened
from faultbook.earth import LayeredModel
from faultbook.errors import require_positive
from faultbook.methods.finite_fault.extent import Extent, slipped_extent
from faultbook.methods.finite_fault.planes import coarser, with_extent
from faultbook.methods.finite_fault.static_plane import Plane, best_rectangle, refined
from faultbook.methods.finite_fault.static_weights import Learnt, thinned
from faultbook.records.offsets import Offsets
from faultbook.source import Event, Fault, read_segments, segmented, typical_size
from faultbook.source.segments import described

SIZES = ("length_km", "width_km", "hypocentre_km")
START, SUBFAULTS = (2.9, 1.8), 200  # Usual lengths and widths, as for records.
_POOR, ENOUGH = 0.01, 24  # A plane is moved only if it leaves more than this unexplained, of so many data or more.
_DECISIVE = 5.0  # A difference in the logarithm of the evidence.


class Trial(NamedTuple):
    """A plane, the inversion on it, the part that slipped, and the settings of a plane that holds that part."""

    plane: Plane
    learnt: Learnt
    extent: Extent
    sizes: dict[str, Any]

    @property
    def misfit(self) -> float:
        return 1 - self.learnt.solution.variance_reduction

    def unless(self, other: "Trial") -> "Trial":
        """Itself, unless the other is much more probable and has clearly less misfit."""
        better = other.misfit < 0.7 * self.misfit and other.learnt.evidence > self.learnt.evidence + 2 * _DECISIVE
        return other if better else self


@dataclass(frozen=True)
class PlaneChoice:
    """Coarse inversions on trial planes. It reports to the `call`."""

    call: Call
    event: Event
    layers: LayeredModel
    sets: list[Offsets]
    magnitude: float

    def chosen(self) -> Trial | list[dict[str, float]]:
        """The least change that fits: a nodal plane through the hypocentre, or a segment slid or turned from it."""
        event = self.event
        nodal = [event.mechanism] if event.plane and event.mechanism else list(event.planes)
        tried = [self._surveyed(Plane(event.origin, each, self.magnitude)) for each in nodal]
        if not tried:
            return self._as_segment(self._turned([best_rectangle(self.sets, event.origin, self.magnitude, None)]), None)
        given = best = self._preferred(tried)
        free = sum(map(len, self.sets)) >= ENOUGH and self.call.hypocentre_km is None
        if free and best.misfit > _POOR:
            best = best.unless(self._surveyed(refined(self.sets, best.plane, self.layers, turn=False)))
        if free and best.misfit > _POOR:
            found = [best_rectangle(self.sets, event.origin, self.magnitude, each) for each in nodal]
            best = best.unless(self._turned([*found, best.plane]))
        return given if best is given else self._as_segment(best, given)

    @property
    def _ground_km(self) -> float:
        return self.layers.water_depth / 1e3

    def _preferred(self, tried: list[Trial]) -> Trial:
        """Of the nodal planes, the event's own unless the data tell them apart."""
        event, evidence = self.event, [each.learnt.evidence for each in tried]
        if np.ptp(evidence) < _DECISIVE:
            self.call.warnings += [] if event.plane else [event.choice()]
            return next(each for each in tried if each.plane.mechanism == event.mechanism)
        best = tried[int(np.argmax(evidence))]
        self.call.warnings.append(
            "The static data prefer the nodal plane {:.0f}/{:.0f}/{:.0f} to the other. ".format(*best.plane.mechanism)
            + "Set `plane` to choose."
        )
        return best

    def _turned(self, starts: list[Plane]) -> Trial:
        start = max(starts, key=lambda each: self._learnt(each.fault(1.8, 1.5, 90, self._ground_km), each).evidence)
        return self._surveyed(refined(self.sets, start, self.layers, turn=True))

    def _as_segment(self, moved: Trial, given: Trial | None) -> list[dict[str, float]]:
        fault = with_extent(moved.learnt.problem.fault, self._ground_km, cell_km=1e3, **moved.sizes)
        segment = described(fault, moved.plane.mechanism.rake)
        segments = read_segments(segment | {"top_km": max(segment["top_km"], self._ground_km)})
        miss_km = segmented(self.event.origin, segments, 1e3).miss / 1e3
        found = "{strike:.0f}/{dip:.0f}/{rake:.0f}".format(**segment) + f", {miss_km:.1f} km from the hypocentre"
        self.call.warnings.append(
            f"The plane through the hypocentre leaves {100 * given.misfit:.2g} % of the static data unexplained. It "
            f"was moved to {found}, which leaves {100 * moved.misfit:.2g} %. `segments` or `hypocentre_km` fix it."
            if given
            else f"With no mechanism, the plane was found from the static data: {found}. Try the other nodal plane too."
        )
        self.call.settings |= dict.fromkeys(SIZES) | {"segments": segments}
        return segments

    def _learnt(self, fault: Fault, plane: Plane) -> Learnt:
        problem = methods.StaticProblem(thinned(self.sets, 400), fault, self.layers, plane.mechanism.rake)
        return methods.learn_errors(problem, methods.Prior.usual(self.magnitude, plane.mechanism.rake))

    def _surveyed(self, plane: Plane) -> Trial:
        """A generous plane grows where slip reaches its edges. It is then cut to the slip and a margin."""
        call, usual = self.call, np.array(typical_size(self.magnitude, plane.mechanism.rake)) / 1e3
        require_positive(length_km=call.length_km, width_km=call.width_km, cell_km=call.cell_km)
        given, placed = {name: call.settings[name] for name in SIZES[:2]}, call.hypocentre_km
        length, width = (size or start * own for size, start, own in zip(given.values(), START, usual, strict=True))
        fault = plane.fault(length / usual[0], width / usual[1], SUBFAULTS, self._ground_km)
        if placed is not None:
            fault = with_extent(fault, self._ground_km, length, width, np.sqrt(fault.cell_area) / 1e3, placed)
        opened = [size is None and placed is None for size in given.values()]
        for _ in range(3):
            rupture = (learnt := self._learnt(fault, plane)).solution.rupture
            larger = widened(fault, methods.grown(rupture, self._ground_km) or fault, opened)
            if larger.areas.sum() < 1.01 * fault.areas.sum():
                break
            fault = coarser(larger, SUBFAULTS)
        extent, fault = slipped_extent(rupture), rupture.fault
        sizes = {"length_km": np.ptp(fault.along_edges) / 1e3, "width_km": np.ptp(fault.down_edges) / 1e3}
        sizes |= sizes_for(fault, extent, [free and call.trim for free in opened], call.cell_km, self._ground_km)
        return Trial(plane, learnt, extent, sizes | {name: own for name in SIZES if (own := call.settings[name])})
