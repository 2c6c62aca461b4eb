"""Static data in an inversion that has records too."""

from dataclasses import replace

import numpy as np

from faultbook.api.slip_geodesy import Geodesy
from faultbook.api.slip_plane import ENOUGH
from faultbook.earth import LayeredModel
from faultbook.methods import OffsetFit
from faultbook.methods.finite_fault.defaults import SlipPlan
from faultbook.methods.finite_fault.extent import Extent, slipped_extent
from faultbook.methods.finite_fault.planes import resampled
from faultbook.methods.finite_fault.static import StaticRows
from faultbook.methods.finite_fault.static_weights import resampled_sets
from faultbook.source import Fault, Rupture, Segment, front_times


class Joint:
    """Their errors and prior are learnt from them alone, on the fault of the records.

    The records may see slip that they miss, so the prior follows their slip only half as closely. If they are few, it
    only damps the slip.
    """

    def __init__(self, data: Geodesy, fault: Fault) -> None:
        self.data, self._learnt = data, data.learnt(fault, focus=True)
        self._sets, prior = list(self._learnt.problem.sets), self._learnt.prior
        if prior.envelope and sum(map(len, self._sets)) >= ENOUGH:
            self._prior = prior._replace(envelope=(prior.envelope[0], np.sqrt(prior.envelope[1])))
        else:
            self._prior = prior._replace(envelope=None, smoothing=min(prior.smoothing, 1))
        self._problem = data.problem(self._sets, fault)

    def reaching(self, extent: Extent, plan: SlipPlan) -> Extent:
        """What the records need, with the slip that static data show, and time for the front to bring most of it."""
        rupture = self._learnt.solution.rupture
        if not rupture.moment:
            return extent
        arrivals = front_times(rupture.fault, plan.speed_km_s)
        last_s = float(np.quantile(arrivals, 0.95, weights=rupture.cell_moment, method="inverted_cdf"))
        shown = extent if isinstance(rupture.fault.segments[0], Segment) else slipped_extent(rupture)
        return extent.joined(shown._replace(end_s=last_s + plan.window_s))

    def rows(self, fault: Fault, layers: LayeredModel, rake: float, rng: np.random.Generator | None) -> StaticRows:
        """With `rng`, those of a member of the ensemble."""
        if rng is None:
            return self._problem.as_rows(self._prior)
        problem = self.data.problem(resampled_sets(self._sets, rng), fault, rake)
        return replace(problem, model=layers).as_rows(self._prior)

    def fits(self, rupture: Rupture) -> tuple[OffsetFit, ...]:
        return self._problem.fits(rupture)

    def resolution(self) -> np.ndarray:
        """That of the static data alone."""
        coarse, prior = self._learnt.problem, self._learnt.prior._replace(envelope=None)
        return resampled(coarse.fault, coarse.resolution(prior), self._problem.fault)
