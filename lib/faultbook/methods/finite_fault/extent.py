"""The part of a plane, and of the time allowed, that the records need.

Slip cannot be negative, so wherever it is allowed it turns noise and coda into moment. docs/methods.md gives the rule.
"""

from typing import NamedTuple

import numpy as np

from faultbook.earth.traveltimes import REGIONAL
from faultbook.methods.finite_fault.multiwindow import MultiWindowProblem
from faultbook.methods.least_squares import nonnegative_solve
from faultbook.source import Fault, Rupture, Segment, typical_size

_SMOOTHING = 0.2
# The prices of time, length, width, and depth under the seismogenic zone: what their logarithms add to the misfit's.
_PRICES = np.array([0.4, 0.25, 0.12, 0.2])
_FREE = 0.9  # So much of the usual length and width costs nothing.
_SEISMOGENIC, _CRUST = 20e3, 35e3
_CODA = 0.18  # The largest share of what a solution explains that may be put down to coda.
_MODELLED = (
    0.05  # Of the records' power. A gain in fit under this may be of the errors of teleseismic Green's functions.
)
_SPARE = 1.15  # A rupture ends more faintly than the rule can see.


class Extent(NamedTuple):
    """A rectangle, in metres from the hypocentre along strike and down dip, and the time by which slip ends."""

    along: tuple[float, float]
    down: tuple[float, float]
    end_s: float

    def __str__(self) -> str:
        (back, front), (top, bottom) = np.array(self[:2]) / 1e3
        return (
            f"from {back:.0f} to {front:.0f} km along strike, from {top:.0f} to {bottom:.0f} km down dip, and until "
            f"{self.end_s:.0f} s"
        )

    def cells(self, fault: Fault) -> np.ndarray:
        """Which subfaults have a quarter of their length and width in it, or are the nearest to the hypocentre."""
        axes = (fault.along, self.along, fault.cell_length), (fault.down, self.down, fault.cell_width)
        inside = np.all([np.abs(at - np.mean(span)) <= np.ptp(span) / 2 + cell / 4 for at, span, cell in axes], axis=0)
        inside[np.argmin(np.hypot(fault.along, fault.down))] = True
        return inside

    def joined(self, other: "Extent | None") -> "Extent":
        """The least that holds both."""
        along, down = ((min(a[0], b[0]), max(a[1], b[1])) for a, b in zip(self[:2], (other or self)[:2], strict=True))
        return Extent(along, down, max(self.end_s, (other or self).end_s))


def slipped_extent(rupture: Rupture) -> Extent:
    """The rectangle that holds the hypocentre, and each row and column with a tenth of the most slip.

    It stops at a gap that is longer than the rupture so far. Slip beyond one is usually where no station is near, and
    mimics errors of the model.
    """
    fault, spans = rupture.fault, []
    for axis, edges in enumerate((fault.along_edges, fault.down_edges)):
        slip = rupture.slip.reshape(fault.shape).sum(axis=axis)
        peak, held = int(slip.argmax()), np.flatnonzero(slip >= 0.1 * slip.max())
        low, high = min(edges[peak], 0.0), max(edges[peak + 1], 0.0)
        for _ in held:
            near = held[(edges[held + 1] >= 2 * low - high) & (edges[held] <= 2 * high - low)]
            low, high = min(edges[near[0]], low), max(edges[near[-1] + 1], high)
        spans.append((float(low), float(high)))
    return Extent(spans[0], spans[1], 0.0)


def needed_extent(problem: MultiWindowProblem, magnitude: float, rake: float) -> tuple[Extent, Rupture]:
    """Move the end of slip and each edge inwards in turn, for as long as the misfit rises by less than is saved."""
    fault, step = problem.fault, problem.window_s / 2
    cell, _, window = np.nonzero(problem._allowed)
    # Segments were drawn by the user, so only their time is trimmed.
    row, column = (0 * cell, 0 * cell) if isinstance(fault.segments[0], Segment) else np.divmod(cell, fault.shape[1])
    # A pulse is kept if each of its five marks is within the bound on that mark.
    marks = np.array([problem._starts[cell, window] / step + 1, column, -column, row, -row])
    innermost, outermost = marks[:, np.argmin(marks[0])], marks.max(axis=1)
    (matrix, rhs), power = problem.normal_equations(_SMOOTHING), problem._power
    modelled = _MODELLED if set(problem.records.column("phase")) - {REGIONAL} else 1e-9
    free = _FREE * np.array(typical_size(magnitude, rake))
    crustal = abs(np.sin(np.radians(rake))) < np.sqrt(0.5) and fault.origin.depth < _CRUST
    floor = max(_SEISMOGENIC, fault.origin.depth + 5e3) if crustal else np.inf

    def extent(bounds: np.ndarray) -> Extent:
        right, left, bottom, top = np.abs(bounds[1:]).astype(int)
        along, down = fault.along_edges[[left, right + 1]].tolist(), fault.down_edges[[top, bottom + 1]].tolist()
        return Extent((along[0], along[1]), (down[0], down[1]), float((bounds[0] + 1) * step))

    def price(bounds: np.ndarray) -> float:
        along, down, end_s = extent(bounds)
        deeper = max(float(fault.locate(0, down[1])[2]) / floor, 1)
        return float(_PRICES @ np.log([end_s, *np.maximum([np.ptp(along), np.ptp(down)], free), deeper]))

    def misfit(slip: np.ndarray) -> float:
        left = 1 - rhs @ slip / power
        return float(np.log(left) if left > modelled else np.log(modelled) + left / modelled - 1)

    def solved(bounds: np.ndarray, near: np.ndarray) -> np.ndarray:
        kept = np.all(marks <= bounds[:, None] + 1e-9, axis=0)
        return nonnegative_solve(matrix, np.where(kept, rhs, -1e3 * np.abs(rhs).max()), near * kept)

    best, slip = outermost.copy(), solved(outermost, rhs)
    least, enough = misfit(slip) + price(best), (1 - _CODA) * rhs @ slip
    for side in 2 * [*range(5)]:
        bounds, near = best.copy(), slip
        while bounds[side] > innermost[side]:
            before, span = price(bounds), bounds[side] + bounds[[0, 2, 1, 4, 3][side]]
            move = max(1, round(0.12 * span)) if side else max(0.5, 0.1 * bounds[0])
            bounds[side] = max(bounds[side] - move, innermost[side])
            if price(bounds) >= before or rhs @ (near := solved(bounds, near)) < enough:
                break
            if (cost := misfit(near) + price(bounds)) < least:
                best, slip, least = bounds.copy(), near, cost
            elif cost > least + (0.06 if side else 0.2):  # A burst of coda must not hide a better end before it.
                break
        # The edge that moved first may have gone too far, and left its slip to the other side. So slide the pair.
        for way in (1, -1) * (side in (2, 4)):
            while True:
                bounds = best.copy()
                bounds[side - 1 : side + 1] += way, -way
                if np.any(bounds > outermost) or np.any(bounds < innermost):
                    break
                if (cost := misfit(near := solved(bounds, slip)) + price(bounds)) >= least:
                    break
                best, slip, least = bounds, near, cost
    best[0] *= _SPARE
    return extent(best), problem._result(slip, _SMOOTHING, problem._weights).rupture
