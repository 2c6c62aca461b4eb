"""The search for a moment tensor and its stations' time shifts together."""

import numpy as np
from numba import njit

from faultbook.kernels.lanes import least, load, store

WIDTH = 8  # Shifts that are scored at a time.


@njit(nogil=True, cache=True, error_model="numpy")
def best_shifts(
    matches: np.ndarray,
    cross: np.ndarray,
    counts: np.ndarray,
    inverse: np.ndarray,
    rounds: int,
    chosen: np.ndarray,
    amounts: np.ndarray,
    explained: np.ndarray,
) -> None:
    """For each trial source and start, improve the tensor and the shifts in turn, until no shift moves.

    `cross[trial, group, shift, basis]` is the product of a synthetic with a shifted record. `matches[trial, group,
    basis, shift]` is that for a record of unit power, with the last shift repeated up to a multiple of `WIDTH`.
    `chosen[trial, start, group]` holds the shifts, first and last. The results are the `amounts` of each basis tensor,
    and the power that they have `explained`.
    """
    trials, groups, size, width = matches.shape
    rhs, scores = np.empty(size), np.empty(width)
    for trial in range(trials):
        for start in range(chosen.shape[1]):
            for turn in range(rounds + 1):
                for i in range(size):
                    rhs[i] = 0.0
                for group in range(groups):
                    for i in range(size):
                        rhs[i] += counts[group] * cross[trial, group, chosen[trial, start, group], i]
                explained[trial, start] = 0.0
                for i in range(size):
                    amount = 0.0
                    for j in range(size):
                        amount += rhs[j] * inverse[trial, j, i]
                    amounts[trial, start, i] = amount
                    explained[trial, start] += amount * rhs[i]
                moved = False
                for group in range(groups if turn < rounds else 0):
                    at, lowest, block = (trial * groups + group) * size * width, np.inf, 0
                    for first in range(0, width, WIDTH):
                        score = -amounts[trial, start, 0] * load(matches, at + first, WIDTH)
                        for i in range(1, size):
                            score -= amounts[trial, start, i] * load(matches, at + i * width + first, WIDTH)
                        store(scores, first, score)
                        if least(score) < lowest:
                            lowest, block = least(score), first
                    best = block
                    for shift in range(block + WIDTH - 1, block - 1, -1):
                        best = shift if scores[shift] == lowest else best
                    moved |= best != chosen[trial, start, group]
                    chosen[trial, start, group] = best
                if not moved:
                    break
