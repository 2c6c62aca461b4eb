"""Non-negative least squares on the normal equations, by block principal pivoting (Portugal et al. 1994)."""

import numpy as np
from scipy import linalg

_PATIENCE = 3


def nonnegative_solve(matrix: np.ndarray, rhs: np.ndarray, guess: np.ndarray | None = None) -> np.ndarray:
    """The x >= 0 that minimises x'Ax/2 - b'x for a positive definite A. A nearby solution as `guess` saves steps.

    Each step solves for the free unknowns, and then swaps all those that break the optimality conditions. That can
    cycle when A is ill-conditioned; if it stops gaining, steps that always lower the objective finish the job.
    """
    free = rhs > 0 if guess is None else guess > 0
    tolerance = 1e-10 * np.abs(rhs).max()
    fewest, patience = rhs.size + 1, _PATIENCE
    while patience:
        x = _solve_free(matrix, rhs, free)
        wrong = np.where(free, x < 0, matrix @ x - rhs < -tolerance)
        if not wrong.any():
            return x
        fewest, patience = (wrong.sum(), _PATIENCE) if wrong.sum() < fewest else (fewest, patience - 1)
        free = free ^ wrong
    return _descend(matrix, rhs, np.maximum(x, 0), tolerance)


def _solve_free(matrix: np.ndarray, rhs: np.ndarray, free: np.ndarray) -> np.ndarray:
    x, index = np.zeros(rhs.size), np.flatnonzero(free)
    if index.size:
        block = matrix.take(index, axis=0).take(index, axis=1)
        factor = linalg.cho_factor(block.T, lower=True, overwrite_a=True, check_finite=False)
        x[index] = linalg.cho_solve(factor, rhs[index], check_finite=False)
    return x


def _descend(matrix: np.ndarray, rhs: np.ndarray, x: np.ndarray, tolerance: float) -> np.ndarray:
    """An active-set method with projected searches: reach the minimum of a face, then free all that want to move."""

    def objective(point: np.ndarray) -> float:
        return float(point @ (0.5 * (matrix @ point) - rhs))

    free = x > 0
    for _ in range(10 * rhs.size + 100):
        target = _solve_free(matrix, rhs, free)
        falling = target < 0
        if not falling.any():
            x = target
            rising = ~free & (matrix @ x - rhs < -tolerance)
            if not rising.any():
                return x
            free = free | rising
        elif np.any(falling & (x == 0)):
            free = free & ~(falling & (x == 0))
        else:
            ratios = np.where(falling, x / np.where(falling, x - target, 1), np.inf)
            safe = np.where(ratios == ratios.min(), 0, np.maximum(x + ratios.min() * (target - x), 0))
            longer = [np.maximum(x + step * (target - x), 0) for step in 0.5 ** np.arange(6) if step > ratios.min()]
            x = min([safe, *longer], key=objective)
            free = x > 0
    raise RuntimeError("Non-negative least squares did not converge.")
