"""Lasting motion of the surface from point sources, by looking up tables over the logarithm of distance."""

import math

import numpy as np
from numba import njit

SIDE = 4  # Points along each side of a subfault that is close.
CLOSE, NEAR = 3.0, 10.0  # In lengths of a subfault's longer side.


@njit(forceinline=True, error_model="numpy", fastmath={"contract"})
def _seen(north: float, east: float, look: np.ndarray, table: np.ndarray, axis: tuple, tensors: np.ndarray) -> tuple:
    """For both tensors of a source that lies so far north and east of the point."""
    reach = max(math.sqrt(north * north + east * east), 1e-3)
    c, s = (north / reach, east / reach) if reach > 1e-3 else (1.0, 0.0)
    at = min(max((math.log(reach) - axis[0]) / axis[1], 0.0), len(table) - 1.001)
    row = int(at)
    far, near = at - row, 1 - (at - row)
    towards, across, down = look[0] * c + look[1] * s, look[1] * c - look[0] * s, look[2]
    low, high = table[row], table[row + 1]
    upright = near * (down * low[0] + towards * low[3]) + far * (down * high[0] + towards * high[3])
    tilt = near * (down * low[1] + towards * low[4]) + far * (down * high[1] + towards * high[4])
    flat = near * (down * low[2] + towards * low[5]) + far * (down * high[2] + towards * high[5])
    roll, twist = across * (near * low[6] + far * high[6]), across * (near * low[7] + far * high[7])
    c2, s2 = c * c - s * s, 2 * c * s
    north_down, east_down = tilt * c - roll * s, tilt * s + roll * c
    half, north_east = flat * c2 - twist * s2, flat * s2 + twist * c2
    a, b = tensors[0], tensors[1]
    return (
        upright * a[0] + north_down * a[1] + east_down * a[2] + half * a[3] + north_east * a[4],
        upright * b[0] + north_down * b[1] + east_down * b[2] + half * b[3] + north_east * b[4],
    )


@njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})
def look_up(
    points: np.ndarray,
    looks: np.ndarray,
    cells: np.ndarray,
    tensors: np.ndarray,
    level: np.ndarray,
    tables: np.ndarray,
    axis: tuple,
    out: np.ndarray,
    near: np.ndarray,
) -> None:
    """Fill `out` (point, cell, tensor), and mark in `near` (point, cell) what still lacks the half-space's motion.

    Vectors are north, east, down. A row of `cells` is a centre, its longer side, and the north and east parts of its
    length and of its width. A traceless tensor is dd, nd, ed, (nn - ee) / 2 and ne. `tables` has axes `level` of the
    cell, kind, distance and function. The kinds are the whole motion, its excess over that in a half-space, and that
    excess at each of SIDE depths. `axis` is the first logarithm of distance, and the step.
    """
    for i in range(len(points)):
        for j in range(len(cells)):
            cell, own = cells[j], tables[level[j]]
            north, east = cell[0] - points[i, 0], cell[1] - points[i, 1]
            sizes = (north * north + east * east + cell[2] * cell[2]) / (cell[3] * cell[3])
            near[i, j] = sizes < NEAR * NEAR
            if sizes >= CLOSE * CLOSE:
                out[i, j, 0], out[i, j, 1] = _seen(north, east, looks[i], own[int(near[i, j])], axis, tensors[j])
                continue
            first, second = 0.0, 0.0
            for down in range(SIDE):
                for along in range(SIDE):
                    x, y = (along + 0.5) / SIDE - 0.5, (down + 0.5) / SIDE - 0.5
                    place = north + x * cell[4] + y * cell[6], east + x * cell[5] + y * cell[7]
                    a, b = _seen(place[0], place[1], looks[i], own[2 + down], axis, tensors[j])
                    first, second = first + a, second + b
            out[i, j, 0], out[i, j, 1] = first / SIDE**2, second / SIDE**2
