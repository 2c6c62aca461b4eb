"""What every slip inversion has in common: one interface, cross-validation, and the roughness of slip."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from scipy import sparse

from faultbook.errors import InputError, unknown
from faultbook.methods.finite_fault.solutions import SlipSolution, SmoothingScan
from faultbook.methods.fits import MAX_SHIFT_S, Fit, variance_reduction
from faultbook.methods.uncertainty import folds_by_azimuth
from faultbook.records import Records
from faultbook.source import Fault
from faultbook.source.segments import joins
from faultbook.sweeps import sweep

Seed: TypeAlias = int | Sequence[int]


class SlipProblem(ABC):
    """Records, Green's functions and a fault, ready to be solved for slip at any smoothing.

    `MultiWindowProblem`, `JointProblem`, `AnnealingProblem` and `OnsetProblem` differ in how they are posed, and are
    then used alike. No method changes a problem: each returns a new one, which shares its Green's functions.

    Attributes
    ----------
    records : Records
        The channels in use, with their time shifts.
    fault : Fault
        The plane and its subfaults.

    Examples
    --------
    ::

        problem = problem.settled()
        solution = problem.solve(problem.scan().chosen)
    """

    records: Records
    fault: Fault
    _SMOOTHINGS: ClassVar[tuple[float, ...]]
    _OPTIONS: ClassVar[tuple[str, ...]] = ()
    _TOLERANCE: ClassVar[float] = 0.0

    def solve(
        self, smoothing: float, *, counts: np.ndarray | None = None, near: SlipSolution | None = None, seed: Seed = 0
    ) -> SlipSolution:
        """Find the slip at one smoothing.

        Parameters
        ----------
        smoothing : float
            Weight on the roughness of slip. It has no unit, and each kind of problem states its scale.
        counts : ndarray, optional
            How many times each channel is used, as `bootstrap` gives them. By default once.
        near : SlipSolution, optional
            A solution on the same fault. It speeds a linear inversion, and gives free onsets their starting speed.
        seed : int or sequence of int, default 0
            For an annealing. The other methods draw no random numbers.

        Returns
        -------
        SlipSolution
        """
        return self._solve(smoothing, counts, near, seed)

    def solve_each(
        self, smoothing: float, *, near: SlipSolution | None = None, seed: int = 0
    ) -> dict[float, SlipSolution]:
        """Solve from each of the method's starting points, side by side.

        Parameters
        ----------
        smoothing, near, seed
            As for `solve`.

        Returns
        -------
        dict
            One solution of a linear problem, four annealings by number, or free onsets by starting speed in km/s.
            The best is the one of least `cost`.
        """
        return {0: self._solve(smoothing, None, near, seed)}

    def scan(self, smoothings: Sequence[float] | None = None, *, folds: int = 4, seed: int = 0) -> SmoothingScan:
        """Solve at several smoothings, and score each by how it predicts stations that were left out.

        Parameters
        ----------
        smoothings : sequence of float, optional
            By default four or five that span the useful range of the method. If the first or last of those predicts
            over 1 % better than its neighbour, the scan goes on in that direction, by up to three steps.
        folds : int, default 4
            Stations are dealt into this many groups by azimuth, and each group is left out in turn. With 0, a linear
            problem is scored by ABIC instead.
        seed : int, default 0
            For an annealing.

        Returns
        -------
        SmoothingScan

        References
        ----------
        Yabuki and Matsu'ura (1992), GJI 109, 363.
        """
        order = sorted(set(self._SMOOTHINGS if smoothings is None else smoothings), reverse=True)
        if not order:
            raise InputError("A scan needs at least one smoothing.")
        scan = self._scan(order, folds, seed)
        for _ in range(3 if smoothings is None and folds else 0):
            if (best := int(np.argmin(scan.scores))) not in (0, scan.scores.size - 1):
                break
            if scan.scores[best] > 0.99 * scan.scores[best - 1 if best else 1]:
                break
            further = float(f"{scan.best.smoothing * 10 ** (-0.5 if best else 0.5):.1g}")
            first, second = (scan, self._scan([further], folds, seed))[:: 1 if best else -1]
            scan = replace(
                scan, solutions=first.solutions + second.solutions, scores=np.r_[first.scores, second.scores]
            )
        return scan

    @abstractmethod
    def settled(self, max_shift_s: Mapping[str, float] = MAX_SHIFT_S, *, drop: bool = True, seed: int = 0) -> Self:
        """Let rough first solutions vet and time the channels.

        Parameters
        ----------
        max_shift_s : mapping, optional
            For each phase, the seconds by which a channel with no pick may move to match its synthetic. By default 3
            for P, 8 for SH, 20 for surface waves and 10 for regional records.
        drop : bool, default True
            Leave out channels of the wrong gain or polarity.
        seed : int, default 0
            For an annealing.

        Returns
        -------
        SlipProblem
            The problem for the channels that remain.
        """

    @abstractmethod
    def with_records(self, records: Records) -> Self:
        """The same problem for some of its channels, or with other time shifts.

        Parameters
        ----------
        records : Records
            At least three of the channels with which the problem was posed, in the same windows and bands.

        Returns
        -------
        SlipProblem
        """

    def using(self, **options: Any) -> Self:
        """The same problem with other options of its solver.

        Parameters
        ----------
        **options
            Those that the problem's own description lists, such as ``sweeps=20``.

        Returns
        -------
        SlipProblem
        """
        for name in options:
            if name not in self._OPTIONS:
                raise unknown(f"option of {type(self).__name__}:", name, self._OPTIONS or ["none"])
        other = copy.copy(self)
        vars(other).update(options)
        return other

    @abstractmethod
    def _solve(self, smoothing: float, counts: np.ndarray | None, near: Any, seed: Seed) -> SlipSolution: ...

    def _scan(self, order: Sequence[float], folds: int, seed: int) -> SmoothingScan:
        if folds < 2:
            raise InputError("A scan needs two folds or more. Only a linear problem can be scored by ABIC, with 0.")
        fold = folds_by_azimuth(self.records, folds)
        choices, solutions, scores = [None, *(fold != left for left in np.unique(fold))], [], []
        found = iter(sweep(lambda job: self._solve(job[0], job[1], None, seed), product(order, choices)))
        for _ in order:
            whole, *parts = islice(found, len(choices))
            held_out = [replace(parts[left].fits[i], weight=whole.fits[i].weight) for i, left in enumerate(fold)]
            solutions.append(whole)
            scores.append(self._misfit(held_out))
        return SmoothingScan(tuple(solutions), "held_out_misfit", np.array(scores), self._TOLERANCE)

    @staticmethod
    def _misfit(held_out: Sequence[Fit]) -> float:
        return 1 - variance_reduction(held_out)


def laplacian(fault: Fault, *, free_top: bool = False, free: bool = False) -> sparse.csr_matrix:
    """The Laplacian times a subfault's area. The field is zero beyond the edges, unless the top or all are free.

    Where segments join, it reaches across to the other's subfaults.
    """
    if len(fault.segments) > 1:
        tops = [float(part.locate(0, part.down_edges[0])[2]) for part in fault.segments]
        free_tops = [free_top and top < min(tops) + fault.cell_width / 2 for top in tops]
        each = [laplacian(part, free_top=top, free=free) for part, top in zip(fault.segments, free_tops, strict=True)]
        whole, areas = sparse.block_diag(each, "lil"), fault.areas
        for own, other, step in joins(fault):
            whole[own, other] += areas[own] / step**2
            whole[own, own] -= free * areas[own] / step**2
        return whole.tocsr()
    down, along = (sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (n, n), "lil") for n in fault.shape)
    down[0, 0] += free_top and not free
    for matrix in (down, along):
        matrix[0, 0] += free
        matrix[-1, -1] += free
    return sparse.kronsum(along / fault.cell_length**2, down / fault.cell_width**2, "csr") * fault.cell_area
