"""Spectra of many point sources from the few that their depths share."""

import numpy as np
from numba import njit

from faultbook.kernels.complex_lanes import LANES, as_pairs, from_pairs, get, put, turn
from faultbook.kernels.lanes import aligned, as_double, load, store

_PAIRS = 2 * LANES
_STEPS = np.arange(float(LANES))


def combine(
    shared: np.ndarray,
    row: np.ndarray,
    weights: np.ndarray,
    delay: np.ndarray,
    step: float,
    share: np.ndarray | None = None,
    count: int | None = None,
) -> np.ndarray:
    """out[n, m, f] = sum_k weights[n, m, k] shared[row[n], k, f] exp(-i f step delay[n]), with `step` in rad/s.

    A source may be a sum of points. Then `row` has a second axis, of the rows that it takes, and `delay` and `share`
    have that and a third, of the points on each row. `weights` may have a second axis too, with an entry for each
    equal run of the rows. `count` frequencies are kept, by default all. `shared` is best in whole vectors.
    """
    (size, *_, tensors, terms), count = weights.shape, count or shared.shape[2]
    if short := -shared.shape[2] % LANES:
        shared = np.concatenate([shared, np.zeros((*shared.shape[:2], short), shared.dtype)], axis=2)
    row = np.ascontiguousarray(row).reshape(size, -1)
    angle = np.ascontiguousarray(-step * delay).reshape(*row.shape, -1)
    share = np.ones(angle.shape) if share is None else np.ascontiguousarray(share).reshape(angle.shape)
    weights = np.ascontiguousarray(weights, float).reshape(size, -1, tensors, terms)
    out = np.empty(size * tensors * count + LANES, complex)  # The last vector may run over.
    sums, ramps = (aligned(n, _PAIRS, dtype=float) for n in (tensors * -(-count // LANES), 2 * angle.shape[2]))
    parts = np.ascontiguousarray(shared).view(shared.real.dtype)
    _combine(parts, row, weights, angle, share, _STEPS, count, sums, ramps, out.view(float))
    return out[:-LANES].reshape(size, tensors, count)


@njit(nogil=True, cache=True, error_model="numpy")
def _combine(
    shared: np.ndarray,
    row: np.ndarray,
    weights: np.ndarray,
    angle: np.ndarray,
    share: np.ndarray,
    steps: np.ndarray,
    count: int,
    sums: np.ndarray,
    ramps: np.ndarray,
    out: np.ndarray,
) -> None:
    """`ramps` holds each point's phase at one vector of frequencies, and the turn that takes it to the next."""
    (size, rows, points), (_, runs, tensors, terms) = angle.shape, weights.shape
    lanes, vectors, length = load(steps, 0, LANES), len(sums) // tensors, shared.shape[2]
    zero = complex(0 * lanes, 0 * lanes)
    for n in range(size):
        for i in range(len(sums)):
            put(sums, i, zero)
        for r in range(rows):
            first, run = row[n, r] * terms * length, np.uint64(r * runs // rows)
            for i in range(points):
                put(ramps, 2 * i, share[n, r, i] * turn(angle[n, r, i] * lanes))
                put(ramps, 2 * i + 1, turn(zero.real + LANES * angle[n, r, i]))
            for f in range(vectors):
                ramp = zero
                for i in range(points):
                    own = get(ramps, 2 * i)
                    put(ramps, 2 * i, own * get(ramps, 2 * i + 1))
                    ramp += own
                for m in range(tensors):
                    total = as_pairs(zero)
                    for k in range(terms):
                        total += weights[n, run, m, k] * as_double(
                            load(shared, first + k * length + _PAIRS * f, _PAIRS)
                        )
                    put(sums, m * vectors + f, get(sums, m * vectors + f) + from_pairs(total) * ramp)
        for m in range(tensors):
            for f in range(vectors):
                store(out, 2 * (n * tensors + m) * count + _PAIRS * f, as_pairs(get(sums, m * vectors + f)))


def turned(tensors: np.ndarray, angle: np.ndarray) -> np.ndarray:
    """Each point's tensors, which have axes point, tensor, 3 and 3, in axes turned about the third by its angle."""
    out, angle = np.array(tensors, float, order="C"), np.broadcast_to(angle, len(tensors))
    _turn(out, np.cos(angle), np.sin(angle))
    return out


@njit(nogil=True, cache=True)
def _turn(tensors: np.ndarray, cos: np.ndarray, sin: np.ndarray) -> None:
    for n in range(len(tensors)):
        for m in range(tensors.shape[1]):
            for i in range(3):
                a, b = tensors[n, m, 0, i], tensors[n, m, 1, i]
                tensors[n, m, 0, i], tensors[n, m, 1, i] = cos[n] * a + sin[n] * b, cos[n] * b - sin[n] * a
            for i in range(3):
                a, b = tensors[n, m, i, 0], tensors[n, m, i, 1]
                tensors[n, m, i, 0], tensors[n, m, i, 1] = cos[n] * a + sin[n] * b, cos[n] * b - sin[n] * a
