"""Least squares on the normal equations: non-negative, by block principal pivoting (Portugal et al. 1994), or plain."""

import ctypes
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numba.extending import get_cython_function_address
from scipy import linalg, sparse

from faultbook.kernels.gather import upper_block
from faultbook.threads import one_thread

_PATIENCE = 3
_BORDER = 0.25  # A factor serves until this share of its unknowns has changed, when a new one costs as little.
_RESIDUAL = 1e-13  # As a share of the right side: what a bordered solution may leave.


def _routine(library: str, name: str, arguments: int) -> Callable[..., None]:
    """SciPy's own, to be called so that other threads go on meanwhile: its wrappers hold Python's lock."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


_POTRF, _TRSM = _routine("lapack", "dpotrf", 5), _routine("blas", "dtrsm", 11)


class LazyNormal:
    """G'G + penalty, of which only the part that is asked for is ever formed.

    A search that starts near its answer frees well under half of the unknowns, and so needs a fifth of the products.
    """

    def __init__(self, rows: np.ndarray, penalty: sparse.sparray) -> None:
        self._rows, self._penalty = rows, sparse.csr_array(penalty)
        self._known, self._formed = np.zeros(0, int), np.zeros((0, 0))
        self._columns = np.zeros((len(rows), 0))

    def __matmul__(self, x: np.ndarray) -> np.ndarray:
        return self._rows @ x @ self._rows + self._penalty @ x

    def holding(self, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A part of the matrix that has these rows and columns, and where they are in it."""
        if (new := np.setdiff1d(index, self._known)).size:
            columns, penalty = self._rows.take(new, axis=1), self._penalty[new]
            across = columns.T @ self._columns + penalty[:, self._known]
            self._formed = np.block([[self._formed, across.T], [across, columns.T @ columns + penalty[:, new]]])
            self._known, self._columns = np.r_[self._known, new], np.hstack([self._columns, columns])
        order = np.argsort(self._known)
        return self._formed, order[np.searchsorted(self._known, index, sorter=order)]


Matrix: TypeAlias = np.ndarray | LazyNormal


class Faces:
    """The minima of x'Ax/2 - b'x with some unknowns held at zero, for a positive definite A.

    One Cholesky factor serves the faces near its own. The unknowns that have been freed or held since then border it,
    and are found from their Schur complement. `operations` counts those of the factors and the borders.
    """

    def __init__(self, matrix: Matrix, rhs: np.ndarray) -> None:
        self.matrix, self.rhs, self.operations = matrix, rhs, 0.0
        self._base, self._known = np.zeros(rhs.size, bool), np.zeros(0, int)

    def minimum(self, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The x, and the gradient there."""
        changed = np.flatnonzero(free != self._base)
        if np.union1d(changed, self._known).size < _BORDER * self._base.sum():
            x = np.where(free, self._bordered(changed), 0)
            gradient = _times(self.matrix, x) - self.rhs
            if np.abs(gradient[free]).max() <= _RESIDUAL * np.abs(self.rhs).max():
                return x, gradient
        x = self._afresh(free)
        return x, _times(self.matrix, x) - self.rhs

    def _holding(self, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.matrix.holding(index) if isinstance(self.matrix, LazyNormal) else (self.matrix, index)

    def _afresh(self, free: np.ndarray) -> np.ndarray:
        x, index, self._base = np.zeros(free.size), np.flatnonzero(free), free
        if index.size:
            block = np.empty((index.size, index.size))
            upper_block(*self._holding(index), block)
            self._lower, self._known, self._border = factorised(block), index[:0], np.zeros((0, index.size))
            self._half = linalg.blas.dtrsv(self._lower, self.rhs[index], lower=1)
            x[index] = linalg.blas.dtrsv(self._lower, self._half, lower=1, trans=1)
            self.operations += index.size**3 / 3
        return x

    def _bordered(self, changed: np.ndarray) -> np.ndarray:
        """A freed unknown borders the matrix with its column, and a held one with a unit vector and a multiplier."""
        base, new, freed = np.flatnonzero(self._base), np.setdiff1d(changed, self._known), ~self._base[changed]
        part, within = self._holding(np.r_[base, changed[freed]])
        columns, held = np.zeros((new.size, base.size)), self._base[new]
        columns[held, np.searchsorted(base, new[held])] = 1
        columns[~held] = part[within[base.size :][np.isin(changed[freed], new)]].take(within[: base.size], axis=1)
        self._known, self._border = np.r_[self._known, new], np.vstack([self._border, _forward(self._lower, columns)])
        self.operations += base.size * (new.size * base.size + changed.size**2)

        order, x = np.argsort(self._known), np.zeros(self.rhs.size)
        border = self._border[order[np.searchsorted(self._known, changed, sorter=order)]]
        with one_thread():
            complement = -(border @ border.T)
            complement[np.ix_(freed, freed)] += part[np.ix_(within[base.size :], within[base.size :])]
            x[changed] = extra = np.linalg.solve(complement, self.rhs[changed] * freed - border @ self._half)
            rest = self._half - extra @ border
        x[base] = linalg.blas.dtrsv(self._lower, rest, lower=1, trans=1)
        return x


def nonnegative_solve(matrix: Matrix, rhs: np.ndarray, guess: np.ndarray | None = None) -> np.ndarray:
    """The x >= 0 that minimises x'Ax/2 - b'x for a positive definite A. A nearby solution as `guess` saves steps."""
    return pivoted(Faces(matrix, rhs), rhs > 0 if guess is None else guess > 0)


def pivoted(faces: Faces, free: np.ndarray) -> np.ndarray:
    """The work of `nonnegative_solve`, from a first guess of the unknowns that are free.

    Each step solves for the free unknowns, and then swaps all those that break the optimality conditions. That can
    cycle when A is ill-conditioned; if it stops gaining, steps that always lower the objective finish the job.
    """
    tolerance = 1e-10 * np.abs(faces.rhs).max()
    fewest, patience = free.size + 1, _PATIENCE
    while patience:
        x, gradient = faces.minimum(free)
        wrong = np.where(free, x < 0, gradient < -tolerance)
        if not wrong.any():
            return x
        fewest, patience = (wrong.sum(), _PATIENCE) if wrong.sum() < fewest else (fewest, patience - 1)
        free = free ^ wrong
    return _descend(faces.matrix, faces.rhs, np.maximum(x, 0), tolerance)


@one_thread()
def _times(matrix: Matrix, x: np.ndarray) -> np.ndarray:
    """NumPy's BLAS is not SciPy's, and its threads would spin on through the next factorisation."""
    return matrix @ x


def _descend(matrix: Matrix, rhs: np.ndarray, x: np.ndarray, tolerance: float) -> np.ndarray:
    """An active-set method with projected searches: reach the minimum of a face, then free all that want to move."""

    def objective(point: np.ndarray) -> float:
        return float(point @ (0.5 * _times(matrix, point) - rhs))

    faces, free = Faces(matrix, rhs), x > 0
    for _ in range(10 * rhs.size + 100):
        target, gradient = faces.minimum(free)
        falling = target < 0
        if not falling.any():
            x = target
            rising = ~free & (gradient < -tolerance)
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


def factorised(matrix: np.ndarray) -> np.ndarray:
    """L of L L' = matrix, of which only the upper triangle is read. The matrix may be overwritten.

    Above its diagonal the result holds leftovers.
    """
    matrix, status = np.require(matrix, np.float64, ["C", "W", "A"]), ctypes.c_int()
    if matrix.shape != (len(matrix),) * 2 or not matrix.size:
        raise ValueError(f"A matrix of shape {matrix.shape} has no Cholesky factor.")
    size = ctypes.byref(ctypes.c_int(len(matrix)))
    _POTRF(b"L", size, matrix.ctypes.data, size, ctypes.byref(status))
    if status.value:
        raise linalg.LinAlgError("The matrix is not positive definite.")
    return matrix.T


def _forward(lower: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Overwrite each contiguous row r with the solution of L x = r, for a factor from `factorised`."""
    (count, size), one = (ctypes.byref(ctypes.c_int(n)) for n in rows.shape), ctypes.byref(ctypes.c_double(1))
    _TRSM(b"L", b"L", b"N", b"N", size, count, one, lower.ctypes.data, size, rows.ctypes.data, size)
    return rows


def solved(matrix: np.ndarray, rhs: np.ndarray) -> np.ndarray:
    """x of matrix x = rhs, by way of `factorised`."""
    lower = factorised(matrix)
    return linalg.blas.dtrsv(lower, linalg.blas.dtrsv(lower, rhs, lower=1), lower=1, trans=1)
