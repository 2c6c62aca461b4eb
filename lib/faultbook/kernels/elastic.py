"""Elastic waves in a 2-D section that vary along it as t - q y (Takenaka and Kennett 1996), by finite differences.

x runs across strike, y along it and z down. With d/dy = -q d/dt, the nine fields fall into two groups, each changed
only by the other's derivatives in x and z, so that a leapfrog is explicit. On the staggered grid:

    first group    vx, sxy on a cell's right face;  vz, syz on its top face
    second group   vy, sxx, syy, szz at its centre; sxz on its top right corner

Arrays have axes row, field and column, with two ghost cells on every side, and columns padded to a multiple of PADDING.
The top face of row 2 is a free surface.

Water slips past rock, so a shear difference must not reach across the sea floor. The fourth-order term is switched off
there by masks, in a form that keeps strain and force adjoint: energy is conserved and long runs stay stable.
"""

import numpy as np
from numba import njit

from faultbook.kernels.lanes import VECTOR_BYTES, Vector, callee, inlined, load, store, transposed

VX, SXY, VZ, SYZ, VY, SXX, SYY, SZZ, SXZ = range(9)
LANES = 8  # Cells of an edge that are drawn towards the waves outside at a time.
_COLUMNS = VECTOR_BYTES // 4  # And those of a row that take a step at a time.
PADDING = 16  # A multiple of both on any processor.
_SQUARE = LANES * LANES
_STEPS = 4  # Between two pulls of the sponge, and in one pass over the memory.
_MASK = 10  # The first of the four masks, after the medium.
_WIDE = 1 / 24


@inlined
def _at(a: np.ndarray, n: int) -> Vector:
    return load(a, n, _COLUMNS)


@inlined
def _normal(f: np.ndarray, n: int, s: int) -> Vector:
    """The difference of `f` between nodes n and n + s."""
    near = _at(f, n + s) - _at(f, n)
    return near - _WIDE * (_at(f, n + 2 * s) - _at(f, n - s) - 3 * near)


@inlined
def _strain(v: np.ndarray, n: int, s: int, mask: np.ndarray | None, m: int, t: int) -> Vector:
    """As `_normal`, for a shear strain. The mask is on the velocity's nodes, which there are m and m + t."""
    if mask is None:
        return _normal(v, n, s)
    b, c = _at(v, n), _at(v, n + s)
    near = c - b
    bent = _at(mask, m + t) * (_at(v, n + 2 * s) - c - near) - _at(mask, m) * (near - b + _at(v, n - s))
    return near - _WIDE * bent


@inlined
def _force(stress: np.ndarray, n: int, s: int, mask: np.ndarray | None, m: int, t: int) -> Vector:
    """The adjoint of `_strain`, on the velocity node m that lies between the stress's n and n + s."""
    if mask is None:
        return _normal(stress, n, s)
    b, c = _at(stress, n), _at(stress, n + s)
    near = c - b
    outer = _at(mask, m + t) * (_at(stress, n + 2 * s) - c) + _at(mask, m - t) * (b - _at(stress, n - s))
    return near - _WIDE * (outer - _at(mask, m) * (near + near))


@inlined
def _gain(f: np.ndarray, n: int, change: Vector) -> None:
    store(f, n, _at(f, n) + change)


@callee
def _faces(f: np.ndarray, g: np.ndarray, masks: np.ndarray | None, row: int, q: float) -> None:
    """In each face's plane, solve rho dv + q dstress = force with dstress = mu (strain - q dv)."""
    w = f.shape[2]
    s, t = 9 * w, g.shape[1] * w
    for x in range(0, w, _COLUMNS):
        n, m = row * s + x, row * t + x
        force = _normal(f, n + SXX * w, 1) + _force(f, n + SXZ * w, s, masks, m + _MASK * w, t)
        strain, mu = _strain(f, n + VY * w, 1, masks, m + (_MASK + 2) * w, 1), _at(g, m + w)
        gain = _at(g, m) * (force - q * mu * strain)
        _gain(f, n + VX * w, gain)
        _gain(f, n + SXY * w, mu * (strain - q * gain))
    for x in range(0, w, _COLUMNS):
        n, m = row * s + x, row * t + x
        force = _normal(f, n + SZZ * w - s, s) + _force(f, n + SXZ * w - 1, 1, masks, m + (_MASK + 1) * w, 1)
        strain, mu = _strain(f, n + VY * w - s, s, masks, m + (_MASK + 3) * w - t, t), _at(g, m + 3 * w)
        gain = _at(g, m + 2 * w) * (force - q * mu * strain)
        _gain(f, n + VZ * w, gain)
        _gain(f, n + SYZ * w, mu * (strain - q * gain))


@callee
def _centres(f: np.ndarray, g: np.ndarray, masks: np.ndarray | None, row: int, q: float) -> None:
    w = f.shape[2]
    s, t = 9 * w, g.shape[1] * w
    for x in range(0, w, _COLUMNS):
        n, m = row * s + x, row * t + x
        xx, zz = _normal(f, n + VX * w - 1, 1), _normal(f, n + VZ * w, s)
        force = _force(f, n + SXY * w - 1, 1, masks, m + (_MASK + 2) * w, 1)
        force += _force(f, n + SYZ * w, s, masks, m + (_MASK + 3) * w, t)
        c11, c12, c13 = _at(g, m + 5 * w), _at(g, m + 6 * w), _at(g, m + 7 * w)
        gain = _at(g, m + 4 * w) * (force - q * (c12 * xx + c13 * zz))
        yy = -q * gain
        _gain(f, n + VY * w, gain)
        _gain(f, n + SXX * w, c11 * xx + c12 * yy + c13 * zz)
        _gain(f, n + SYY * w, c12 * xx + c11 * yy + c13 * zz)
        _gain(f, n + SZZ * w, c13 * (xx + yy) + _at(g, m + 8 * w) * zz)
    for x in range(0, w, _COLUMNS):
        n, m = row * s + x, row * t + x
        xz = _strain(f, n + VX * w - s, s, masks, m + _MASK * w - t, t)
        xz += _strain(f, n + VZ * w, 1, masks, m + (_MASK + 1) * w, 1)
        _gain(f, n + SXZ * w, _at(g, m + 9 * w) * xz)


@callee
def _relax(f: np.ndarray, row: int, cells: tuple, outside: np.ndarray, now: float, wanted: np.ndarray) -> None:
    """Draw a row's cells towards the waves outside, a vector at a time. `wanted` is room for nine vectors."""
    starts, columns, rules = cells
    first, side, w = row * outside.shape[2] * 9, outside.size // 2, f.shape[2]
    for m in range(starts[row], starts[row + 1]):
        for lane in range(LANES):
            if not rules[m, 0, lane]:
                continue
            right, when = rules[m, 1, lane], now - rules[m, 2, lane]
            t = int(when)
            late, n = np.float32(when - t), first + 9 * t
            a, b = load(outside, n, LANES), load(outside, n + 9, LANES)
            c, d = load(outside, n + side, LANES), load(outside, n + side + 9, LANES)
            left = a + late * (b - a)
            store(wanted, LANES * lane, left + right * (c + late * (d - c) - left))
            n += SXZ  # Eight fields fill a vector, and the ninth goes alone.
            a1, b1 = load(outside, n, 1), load(outside, n + 9, 1)
            c1, d1 = load(outside, n + side, 1), load(outside, n + side + 9, 1)
            left1 = a1 + late * (b1 - a1)
            store(wanted, _SQUARE + lane, left1 + right * (c1 + late * (d1 - c1) - left1))
        store(wanted, 0, transposed(load(wanted, 0, _SQUARE)))
        pull = load(rules, 3 * LANES * m, LANES)
        for field in range(9):
            n = (9 * row + field) * w + columns[m]
            own = load(f, n, LANES)
            store(f, n, own + pull * (load(wanted, LANES * field, LANES) - own))


@njit(cache=True, nogil=True, error_model="numpy")
def advance(
    f: np.ndarray,
    medium: np.ndarray,
    masked: np.ndarray,
    q: float,
    ghosts: tuple,
    sponge: tuple,
    outside: np.ndarray,
    now: float,
    step: float,
    fours: int,
) -> None:
    """Take four times `fours` steps from the time `now`. Times count the samples of `outside`.

    The unit of length is a cell, and that of `q` and `medium` a step. `medium` is 1 / (rho - c q^2) and mu on the right
    face, the same on the top face, then 1 / (rho - c11 q^2), c11, c12, c13 and c33 at the centre, mu on the corner, and
    the masks of vx and vz for sxz and of vy for sxy and syz. It is zero in the ghost columns. Only the rows that are
    `masked` are next to a mask that is not 1. `outside` has axes side, row, time and field.
    `ghosts` and `sponge` hold where each row's vectors start, their first columns, and for each lane the pull,
    the weight of the right side, and a delay.

    A difference reaches two rows, so each half step follows two rows behind the one before, while those are in cache.
    """
    rows, wanted = len(f), np.zeros(9 * LANES, np.float32)
    for done in range(0, _STEPS * fours, _STEPS):
        for front in range(2, rows + 4 * _STEPS):
            for count in range(_STEPS):
                row = front - 4 * count
                if row == 2:
                    for i in range(f.shape[2]):
                        f[0, SZZ, i], f[1, SZZ, i] = -f[3, SZZ, i], -f[2, SZZ, i]
                if 2 <= row < rows - 2:
                    _faces(f, medium, medium, row, q) if masked[row] else _faces(f, medium, None, row, q)
                row -= 2
                if row == 2:
                    for i in range(f.shape[2]):
                        f[1, VZ, i] = f[3, VZ, i]
                if 2 <= row < rows - 2:
                    _centres(f, medium, medium, row, q) if masked[row] else _centres(f, medium, None, row, q)
                if 2 <= row < rows:
                    _relax(f, row, ghosts, outside, now + (done + count + 1) * step, wanted)
            row = front - 4 * _STEPS
            if row >= 2:
                _relax(f, row, sponge, outside, now + (done + _STEPS) * step, wanted)
