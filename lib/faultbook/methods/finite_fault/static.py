"""Final slip from static data: a linear inversion with a Gaussian prior, and slip that is never backward."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from faultbook.display import Brief
from faultbook.earth import LayeredModel
from faultbook.errors import InputError, require_at_most, require_positive
from faultbook.greens import static_greens
from faultbook.methods.finite_fault.planes import resampled
from faultbook.methods.finite_fault.problem import laplacian
from faultbook.methods.finite_fault.solutions import SlipSolution
from faultbook.methods.finite_fault.static_noise import ramps, whitener
from faultbook.methods.least_squares import nonnegative_solve
from faultbook.records.offsets import LOOK, Offsets
from faultbook.source import Fault, Rupture, moment_of, typical_size
from faultbook.source.segments import rakes_of

_ASIDE = 0.35  # The slip expected across the rake, as a share of that along it.
_MOST_CELLS, _BLOCK = 4000, 2500


@dataclass(frozen=True, eq=False, repr=False)
class OffsetFit(Brief):
    """One set of static data, and what a slip model predicts.

    Attributes
    ----------
    offsets : Offsets
        With the errors by which they were weighted.
    predicted : ndarray
        Metres, from the slip alone.
    ramp : ndarray
        The plane that was fitted to what an InSAR track has beside that, in metres. It is zero for GNSS.
    """

    offsets: Offsets
    predicted: np.ndarray
    ramp: np.ndarray

    @property
    def observed(self) -> np.ndarray:
        """The data less the ramp, in metres."""
        return self.offsets.value - self.ramp

    @property
    def residual(self) -> np.ndarray:
        """Observed less predicted, in metres."""
        return self.observed - self.predicted

    @property
    def variance_reduction(self) -> float:
        """1 - sum residual^2 / sum observed^2, with no weights."""
        return float(1 - self.residual @ self.residual / (self.observed @ self.observed))

    def table(self) -> pd.DataFrame:
        """A row for each number: its place and direction, and the data, ramp, prediction and error in metres."""
        own = self.offsets
        place = {"data": own.name, "station": own.site, "longitude": own.longitude, "latitude": own.latitude}
        sizes = {"observed_m": own.value, "ramp_m": self.ramp, "predicted_m": self.predicted}
        sizes |= {"residual_m": self.residual, "error_m": own.total_error}
        return pd.DataFrame(place | dict(zip(LOOK, own.look.T, strict=True)) | sizes)


def fit_by_kind(fits: Sequence[OffsetFit]) -> dict[str, float]:
    """The variance reduction of each kind of data, with its sets taken together.

    Parameters
    ----------
    fits : sequence of OffsetFit

    Returns
    -------
    dict
        For "gnss" and "insar", where there are any.
    """
    found = {}
    for kind in dict.fromkeys(fit.offsets.kind for fit in fits):
        left, whole = np.sum(
            [(f.residual @ f.residual, f.observed @ f.observed) for f in fits if f.offsets.kind == kind], 0
        )
        found[kind] = float(1 - left / whole)
    return found


@dataclass(frozen=True, eq=False, repr=False)
class StaticSlip(SlipSolution):
    """The `SlipSolution` of static data. It has no `fits` of channels, and its rupture is not `timed`.

    Attributes
    ----------
    offsets : tuple of OffsetFit
    """

    offsets: tuple[OffsetFit, ...]

    @property
    def variance_reduction(self) -> float:
        """The mean of those of GNSS and of InSAR."""
        return float(np.mean([*fit_by_kind(self.offsets).values()]))


class StaticRows(NamedTuple):
    """The misfit of static data that hold so many `numbers`, as a least-squares problem for final slip."""

    rows: np.ndarray
    target: np.ndarray
    numbers: int


class Prior(NamedTuple):
    """Slip is expected to vary by `slip_m / smoothing` times its `envelope`, and to be alike over `reach_m`.

    Attributes
    ----------
    slip_m, reach_m : float
    smoothing : float, default 1
    envelope : (Fault, ndarray), optional
        A factor of up to about 1 on each subfault of the same fault, which may be divided otherwise.
    """

    slip_m: float
    reach_m: float
    smoothing: float = 1.0
    envelope: tuple[Fault, np.ndarray] | None = None

    @classmethod
    def usual(cls, magnitude: float, rake: float) -> "Prior":
        """The mean slip of the magnitude, and a third of its rupture's size (Mai and Beroza 2002).

        Parameters
        ----------
        magnitude, rake : float
            Mw, and degrees.

        Returns
        -------
        Prior
        """
        area = float(np.prod(typical_size(magnitude, rake)))
        return cls(moment_of(magnitude) / (3e10 * area), area**0.5 / 3)


@dataclass(frozen=True, eq=False, repr=False)
class StaticProblem(Brief):
    """Static data and a fault, ready to be solved for final slip.

    Each subfault slips within `rake_range` of its rake. The slip m and each track's ramp r minimise::

        |W (G m + r - d)|^2 + m' Q m

    W whitens the errors of the data d. Q is the inverse covariance of a von Kármán field, which is a damped Laplacian
    squared. It is scaled by area, so that a smoothing means the same on subfaults of any size.

    Attributes
    ----------
    sets : sequence of Offsets
        With errors above zero. `learn_errors` finds them.
    fault : Fault
        Of up to 4,000 subfaults.
    model : LayeredModel
    rake : float
        In degrees. A segment has its own.
    data_weights : mapping of str to float, optional
        Factors on the weights of "gnss" and "insar".
    known : ndarray, optional
        The `greens` of these points on this fault, if they are at hand.
    rake_range : float, default 45
        In degrees, and under 90.

    References
    ----------
    Mai and Beroza (2002), JGR 107, 2308. Lindgren, Rue and Lindström (2011), J. R. Stat. Soc. B 73, 423.
    """

    sets: Sequence[Offsets]
    fault: Fault
    model: LayeredModel
    rake: float
    data_weights: Mapping[str, float] | None = None
    known: np.ndarray | None = None
    rake_range: float = 45.0

    def __post_init__(self) -> None:
        size = self.fault.size
        require_at_most(size, _MOST_CELLS, "subfaults for static data", 160 * size**2, "Raise cell_km.")

    @cached_property
    def greens(self) -> np.ndarray:
        """Metres, with a row for each datum, and two columns for each subfault: slip along strike, and up dip."""
        if self.known is not None:
            return self.known
        places = (
            np.concatenate([getattr(own, name) for own in self.sets]) for name in ("latitude", "longitude", "look")
        )
        return static_greens(self.fault, self.model, *places).reshape(-1, 2 * self.fault.size)

    def solve(self, prior: Prior, rng: np.random.Generator | None = None) -> StaticSlip:
        """Find the most probable slip.

        Parameters
        ----------
        prior : Prior
        rng : numpy.random.Generator, optional
            Add to the data a draw of their errors, as for a member of an ensemble.

        Returns
        -------
        StaticSlip
        """
        matrix, rhs = self._normal
        rhs = rhs if rng is None else rhs + self._pull([rng.normal(size=len(own)) for own in self.sets])
        directions = slip_directions(rakes_of(self.fault, self.rake), (-self.rake_range, self.rake_range))
        matrix = directions.T @ (directions.T @ matrix).T
        matrix += directions.T @ self._precision(prior) @ directions
        amplitudes = nonnegative_solve(np.asarray(matrix), directions.T @ rhs)
        rupture = Rupture.final(self.fault, self.fault.rigidity(self.model), (directions @ amplitudes).reshape(-1, 2))
        return StaticSlip(rupture, (), prior.smoothing, amplitudes.reshape(-1, 2, 1), self.fits(rupture))

    def fits(self, rupture: Rupture) -> tuple[OffsetFit, ...]:
        """How a rupture fits each set, with the best ramp for each track.

        Parameters
        ----------
        rupture : Rupture
            On this problem's fault.

        Returns
        -------
        tuple of OffsetFit
        """
        found = []
        for own, rows, (white, _) in zip(self.sets, self._rows, self._whiteners, strict=True):
            predicted, plane = rows @ rupture.slip_vector.ravel(), ramps(own)
            ramp = plane @ np.linalg.lstsq(white @ plane, white @ (own.value - predicted))[0]
            found.append(OffsetFit(own, predicted, ramp))
        return tuple(found)

    def resolution(self, prior: Prior) -> np.ndarray:
        """How well the data resolve slip along the rake.

        Parameters
        ----------
        prior : Prior

        Returns
        -------
        ndarray
            For each subfault, the share of the prior's variance that the data remove: 0 for none, and 1 for all.
        """
        along, precision = (
            slip_directions(rakes_of(self.fault, self.rake), [0]).toarray(),
            self._precision(prior).toarray(),
        )
        before, after = (
            np.sum(along * linalg.solve(each, along, assume_a="pos"), 0)
            for each in (precision, precision + self._normal[0])
        )
        return np.clip(1 - after / before, 0, 1)

    def as_rows(self, prior: Prior) -> StaticRows:
        """The whole misfit in few rows, for an inversion that has records too.

        Parameters
        ----------
        prior : Prior

        Returns
        -------
        StaticRows
            What `solve` minimises is ``|rows m - target|^2`` and a constant, for slip m as `greens` takes it.
        """
        upper = linalg.cholesky(self._normal[0] + self._precision(prior))
        return StaticRows(upper, linalg.solve_triangular(upper, self._normal[1], trans="T"), len(self.greens))

    def _with(self, sets: Sequence[Offsets]) -> "StaticProblem":
        """The same points, with other values or errors."""
        return replace(self, sets=sets, known=self.greens)

    @property
    def _rows(self) -> list[np.ndarray]:
        return np.split(self.greens, np.cumsum([len(own) for own in self.sets])[:-1])

    @cached_property
    def _whiteners(self) -> list[tuple[sparse.csr_array, np.ndarray]]:
        """For each set, W, and an orthonormal basis of its whitened ramps."""
        whites = [whitener(own) * (self.data_weights or {}).get(own.kind, 1.0) for own in self.sets]
        return [(white, linalg.orth(white @ ramps(own))) for white, own in zip(whites, self.sets, strict=True)]

    @cached_property
    def _normal(self) -> tuple[np.ndarray, np.ndarray]:
        """The normal equations of the data alone, with the ramps eliminated."""
        matrix = np.zeros((2 * self.fault.size,) * 2)
        for rows, (white, basis) in zip(self._rows, self._whiteners, strict=True):
            ramp = (white.T @ basis).T @ rows
            for first in range(0, len(rows), _BLOCK):
                block = white[first : first + _BLOCK] @ rows - basis[first : first + _BLOCK] @ ramp
                matrix += block.T @ block
        return matrix, self._pull(
            [white @ own.value for own, (white, _) in zip(self.sets, self._whiteners, strict=True)]
        )

    def _pull(self, whitened: Sequence[np.ndarray]) -> np.ndarray:
        parts = zip(whitened, self._rows, self._whiteners, strict=True)
        return np.sum([white.T @ (data - basis @ (data @ basis)) @ rows for data, rows, (white, basis) in parts], 0)

    def _precision(self, prior: Prior) -> sparse.csr_array:
        """Q. Slip falls to zero beyond the edges. Above a top near the ground it only fades, over half the reach."""
        require_positive(smoothing=prior.smoothing)
        fault, areas = self.fault, self.fault.areas
        top = min(float(part.locate(0, part.down_edges[0])[2]) for part in fault.segments) - self.model.water_depth
        kept = np.exp(-2 * fault.cell_width / prior.reach_m) * (top < prior.reach_m / 5)
        curvature = kept * laplacian(fault, free_top=True) + (1 - kept) * laplacian(fault)
        rough = sparse.diags(areas**-0.5) @ (sparse.diags(areas / prior.reach_m**2) - curvature)
        if prior.envelope:
            rough = rough @ sparse.diags(1 / resampled(*prior.envelope, fault))
        parts = sparse.kron(rough, np.diag([1, 1 / _ASIDE])) @ slip_directions(rakes_of(fault, self.rake), (0, 90)).T
        return sparse.csr_array(parts.T @ parts) * (prior.reach_m * prior.smoothing / prior.slip_m) ** 2 / (4 * np.pi)


def slip_directions(rakes: np.ndarray, turns: Sequence[float]) -> sparse.csr_array:
    """Takes each subfault's slip at these angles from its rake to its slip along strike and up dip."""
    angles = np.radians(np.add.outer(rakes, turns))
    blocks = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return sparse.csr_array(sparse.bsr_array((blocks, np.arange(rakes.size), np.arange(rakes.size + 1))))


def require_slip(solution: StaticSlip) -> StaticSlip:
    if not solution.rupture.moment:
        raise InputError("No slip in the direction of the rake fits the static data. Check the rake, and their signs.")
    return solution
