"""The weights of static data and the smoothing, all by greatest marginal likelihood. That is ABIC's rule.

The covariance of the data is a sum of terms: slip, as its prior has it, and each set's kinds of error.
docs/near-field.md lists them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu, spsolve
from scipy.spatial.distance import cdist

from faultbook.methods.finite_fault.problem import laplacian
from faultbook.methods.finite_fault.static import Prior, StaticProblem, StaticSlip
from faultbook.methods.finite_fault.static_noise import flat, ramps, size_of
from faultbook.records.offsets import Offsets
from faultbook.source import Fault, Rupture

_POINTS, _ROUNDS, _STEPS = 700, 3, 5
_REACHES_M = (3e3, 1e4, 4e4)
OUTLIER = 4.0  # Standard deviations.
_SHARE = 0.05  # Of the motion: the least error of a model with flat layers and a plane.
_WORTH = 30  # Independent numbers in a set, at most, before its errors are known.
_FAINT = 0.02  # The least slip expected, as a share of that where most is found.


class Learnt(NamedTuple):
    """The `problem` with its errors, the `prior`, their `solution`, and the logarithm of their marginal likelihood."""

    problem: StaticProblem
    prior: Prior
    solution: StaticSlip
    evidence: float


class _Error(NamedTuple):
    """A kind of error: its `size` at each datum but for a factor, the `limits` and `usual` value of that factor, and
    the `reach` of its correlation, which is 0 for none."""

    size: np.ndarray
    usual: float
    limits: tuple[float, float]
    reach: float = 0.0


class _Term(NamedTuple):
    """Part of the covariance of some `rows`, but for the square of a factor. A vector is a diagonal."""

    rows: slice
    shape: np.ndarray
    usual: float
    limits: tuple[float, float]


def sample_of(sets: Sequence[Offsets], count: int, rng: np.random.Generator) -> list[np.ndarray]:
    """For each set, the rows of a sample. The tracks share `count` points, and GNSS may have as many again."""
    each = max(count // max(sum(own.kind == "insar" for own in sets), 1), 100)
    sizes = [min(len(own), each if own.kind == "insar" else count) for own in sets]
    return [np.sort(rng.choice(len(own), size, replace=False)) for own, size in zip(sets, sizes, strict=True)]


def roughly_weighed(sets: Sequence[Offsets]) -> list[Offsets]:
    """With errors that give each set an equal say, whatever its unit."""
    scales = [0.1 * size_of(own) * np.sqrt(max(len(own) / _WORTH, 1)) for own in sets]
    return [replace(own, error=np.hypot(own.error, scale)) for own, scale in zip(sets, scales, strict=True)]


def thinned(sets: Sequence[Offsets], points: int, rng: np.random.Generator | None = None) -> list[Offsets]:
    picks = sample_of(sets, points, rng or np.random.default_rng(0))
    return [own.take(rows) for own, rows in zip(sets, picks, strict=True)]


def resampled_sets(sets: Sequence[Offsets], rng: np.random.Generator | None = None) -> list[Offsets]:
    """Few enough points for an ensemble. With `rng`, they and the GNSS sites' weights are drawn anew (Rubin 1981)."""
    found = []
    for own in thinned(sets, 2 * _POINTS, rng):
        if rng and own.kind == "gnss":
            names, site = np.unique(own.site, return_inverse=True)
            own = replace(own, error=own.error / np.sqrt(rng.exponential(size=names.size)[site]))
        found.append(own)
    return found


def learn_errors(problem: StaticProblem, prior: Prior, *, focus: bool = True, points: int = _POINTS) -> Learnt:
    """Find the errors of each set of static data, and the smoothing, under which the data are most probable.

    Parameters
    ----------
    problem : StaticProblem
        With the errors as they were read, on a fault of a few hundred subfaults.
    prior : Prior
        The slip that is expected.
    focus : bool, default True
        After each round, expect less slip where little was found. Slip that cannot be negative would otherwise turn
        noise into moment wherever the data see poorly.
    points : int, default 700
        The size of the random sample of InSAR points that is used.

    Returns
    -------
    Learnt
        A named tuple of the `problem` with its errors, the `prior` with its smoothing, their `solution`, and the
        `evidence`: the logarithm of the marginal likelihood, by which faults can be compared.

    References
    ----------
    Yabuki and Matsu'ura (1992), GJI 109, 363. Fukuda and Johnson (2008), BSSA 98, 1128.
    """
    picks, wild = sample_of(problem.sets, points, np.random.default_rng(0)), [0 * own.value for own in problem.sets]
    some, ends = (
        [own.take(rows) for own, rows in zip(problem.sets, picks, strict=True)],
        np.cumsum([0, *map(len, picks)]),
    )
    blocks, data = [*map(slice, ends[:-1], ends[1:])], np.concatenate([own.value for own in some])
    greens = np.vstack([rows[pick] for rows, pick in zip(problem._rows, picks, strict=True)])
    planes, distances = (
        linalg.block_diag(*(linalg.orth(ramps(own)) for own in some)),
        [cdist(*2 * [flat(own)]) for own in some],
    )
    solution, factors = problem._with(roughly_weighed(problem.sets)).solve(prior), None
    for turn in range(_ROUNDS):
        if focus and solution.rupture.moment:
            prior = prior._replace(envelope=_envelope(solution.rupture, prior.reach_m / 2))
        signal = greens @ splu(problem._precision(prior._replace(smoothing=1)).tocsc()).solve(greens.T)
        errors, terms = _errors(problem, solution, prior.reach_m), [_Term(slice(None), signal, 1.0, (0.03, 30))]
        for kinds, block, pick, apart in zip(errors, blocks, picks, distances, strict=True):
            for size, usual, limits, reach in kinds:
                shape = np.outer(size[pick], size[pick]) * np.exp(-apart / reach) if reach else size[pick] ** 2
                terms.append(_Term(block, shape, usual, limits))
        fixed = np.concatenate([extra[pick] for extra, pick in zip(wild, picks, strict=True)])
        factors, evidence = _likeliest(terms, factors, fixed, planes, data)
        prior, found = prior._replace(smoothing=float(1 / factors[0])), iter(factors[1:])
        sets = [
            _with_errors(own, [kind._replace(size=kind.size * next(found)) for kind in kinds])
            for own, kinds in zip(problem.sets, errors, strict=True)
        ]
        if turn:
            wild = [
                np.where(np.abs(fit.residual) > OUTLIER * own.total_error, fit.residual**2, 0)
                for fit, own in zip(solution.offsets, sets, strict=True)
            ]
        posed = problem._with(
            [
                replace(own, error=np.sqrt(own.error**2 + extra), outlier=extra > 0)
                for own, extra in zip(sets, wild, strict=True)
            ]
        )
        solution = posed.solve(prior)
    return Learnt(posed, prior, solution, evidence)


def _with_errors(offsets: Offsets, errors: Sequence[_Error]) -> Offsets:
    own, shared = (
        np.linalg.norm([each.size for each in errors if not each.reach], axis=0),
        [e for e in errors if e.reach],
    )
    sizes = np.reshape([each.size for each in shared], (len(shared), len(offsets))).T
    return replace(offsets, error=own, shared=sizes, reach=tuple(each.reach for each in shared))


def _errors(problem: StaticProblem, solution: StaticSlip, reach_m: float) -> list[list[_Error]]:
    """For each set, the error of measurement and two of the model.

    One is a share of the motion, for what is wrong with the Earth and the plane. It is smooth, so that slip could mimic
    it, and the data cannot show how small it is: hence its lower limit. The other is a share of each subfault's part in
    the motion, for the slip that a subfault is too large to show. That matters near a trace.
    """
    found = []
    for own, rows, fit in zip(problem.sets, problem._rows, solution.offsets, strict=True):
        parts = np.einsum("dnc,nc->dn", rows.reshape(len(own), -1, 2), solution.rupture.slip_vector)
        detail, even = _Error(np.linalg.norm(parts, axis=1), 0.1, (0.02, 0.2)), np.ones(len(own))
        if own.kind == "gnss":
            site = np.unique(own.site, return_inverse=True)[1]
            motion = np.sqrt(np.bincount(site, fit.predicted**2) / np.bincount(site))[site]
            found.append([_Error(own.error, 1.0, (1, np.inf)), _Error(motion, _SHARE, (_SHARE, 2 * _SHARE)), detail])
        else:
            noise = [_Error(even, 0.003, (0.0003, np.inf), reach) for reach in (0, *_REACHES_M)]
            motion = np.hypot(fit.predicted, np.sqrt(np.mean(fit.predicted**2)) / 2)
            found.append([*noise, _Error(motion, _SHARE, (_SHARE, 0.5), reach_m), detail])
    return found


def _likeliest(
    terms: Sequence[_Term], factors: np.ndarray | None, fixed: np.ndarray, planes: np.ndarray, data: np.ndarray
) -> tuple[np.ndarray, float]:
    """The terms' factors, by MacKay's steps, and the evidence.

    Each usual factor counts as one datum, which steadies those that few data bear on. Ramps may have any size.
    """
    usual, least, most = np.array([(term.usual, *term.limits) for term in terms]).T ** 2
    factors = usual if factors is None else factors**2
    for _ in range(_STEPS):
        covariance = np.diag(fixed)
        for (rows, shape, *_), factor in zip(terms, factors, strict=True):
            covariance[rows, rows] += factor * (shape if shape.ndim > 1 else np.diag(shape))
        lower = linalg.cholesky(covariance, lower=True)
        inverse = np.tril(linalg.lapack.dpotri(lower, lower=1)[0])
        inverse += np.tril(inverse, -1).T
        seen = inverse @ planes
        inverse -= seen @ np.linalg.solve(planes.T @ seen, seen.T)
        pull = inverse @ data
        found, expected = np.transpose([_shares(shape, pull[rows], inverse[rows, rows]) for rows, shape, *_ in terms])
        step = (factors * found + usual / factors) / (factors * expected + 1)
        factors = np.clip(factors * np.clip(step, 0.05, 20) ** 0.8, least, most)
    evidence = -np.log(np.diag(lower)).sum() - (data @ pull + np.linalg.slogdet(planes.T @ seen)[1]) / 2
    return np.sqrt(factors), float(evidence)


def _shares(shape: np.ndarray, pull: np.ndarray, inverse: np.ndarray) -> tuple[float, float]:
    if shape.ndim > 1:
        return pull @ shape @ pull, np.einsum("ij,ij->", inverse, shape)
    return shape @ pull**2, shape @ np.diag(inverse)


def _envelope(rupture: Rupture, blur_m: float) -> tuple[Fault, np.ndarray]:
    """The slip expected goes with the slip that was found, blurred, to the power 3/4."""
    fault = rupture.fault
    blurring = sparse.diags(fault.areas) - blur_m**2 * laplacian(fault, free=True)
    blurred = spsolve(blurring.tocsc(), fault.areas * rupture.slip)
    return fault, (np.maximum(blurred, 0) / blurred.max()) ** 0.75 + _FAINT
