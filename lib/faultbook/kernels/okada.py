"""Rectangular dislocations in an elastic half-space: Tables 6 to 9 of Okada (1992), BSSA 82, 1018.

Names follow the paper: x is along strike, y to the left of it and z up; s and c are the sine and cosine of the dip;
y and d in a corner's terms are its y-tilde and d-tilde. A table has twelve entries: three components, and then their
derivatives in x, in y and in z. Two things are rearranged, so that no digits are lost near a special case:

- The terms that the paper divides by cos(dip) have that factor cancelled, and so hold up to a vertical dip.
- Beyond the end of a rectangle, the functions of R + xi and R + eta are replaced by their mirror images. These differ
  by terms that cancel between corners, and are regular on the lines that continue the edges.

Several points are taken at once, one in each lane of a vector.
"""

import numpy as np
from numba import njit

from faultbook.kernels.lanes import (
    VECTOR_BYTES,
    Vector,
    callee,
    exponent,
    inlined,
    load,
    sqrt,
    store,
    two_to_the,
    where,
)

_EDGE = 1e-7  # A point this near to an edge, as a share of the rectangle's size, is on it.
_LANES = VECTOR_BYTES // 8


@inlined
def _add(total: np.ndarray, weight: float, table: tuple) -> None:
    for i in range(12):
        store(total, _LANES * i, load(total, _LANES * i, _LANES) + weight * table[i])


@inlined
def _series(x: Vector) -> Vector:
    """1/3 + x/5 + x^2/7 ..., to rounding for |x| under 0.04. It serves both the logarithm and the arctangent."""
    x2 = x * x
    late = (1 / 11 + x * (1 / 13)) + x2 * ((1 / 15 + x * (1 / 17)) + x2 * (1 / 19 + x * (1 / 21)))
    return (1 / 3 + x * (1 / 5)) + x2 * ((1 / 7 + x * (1 / 9)) + x2 * late)


@inlined
def _log(x: Vector) -> Vector:
    power = exponent(x * np.sqrt(2))
    unit = two_to_the(power)
    s = (x - unit) / (x + unit)
    return np.log(2) * power + 2 * (s + s * s * s * _series(s * s))


@inlined
def _angle(y: Vector, x: Vector) -> Vector:
    """arctan2, from the nearest multiple of pi / 8."""
    steep = abs(y) > abs(x)
    small, big = where(steep, abs(x), abs(y)), where(steep, abs(y), abs(x))
    second, third = small > np.tan(np.pi / 16) * big, small > np.tan(3 * np.pi / 16) * big
    slope = where(third, 1.0, where(second, np.tan(np.pi / 8), 0.0))
    z = (small - slope * big) / (big + slope * small)
    angle = where(third, np.pi / 4, where(second, np.pi / 8, 0.0)) + (z - z * z * z * _series(-z * z))
    angle = where(steep, np.pi / 2 - angle, angle)
    angle = where(x < 0, np.pi - angle, angle)
    return where(y < 0, -angle, angle)


@inlined
def _plus(r: Vector, x: Vector, rest: Vector) -> Vector:
    """r + x, where r^2 = x^2 + rest."""
    return where(x < 0, rest / (r - x), r + x)


@inlined
def _integrals(r: Vector, x: Vector, rest: Vector, side: Vector) -> tuple:
    """ln(R + x), X11, X32 and X53, or their mirror images if `side` is -1."""
    x, r1 = x * side, 1 / r
    total = _plus(r, x, rest)
    x11 = r1 / total
    square = x11 * x11 * r1
    x32, x53 = (r + total) * square, (8 * r * r + 9 * r * x + 3 * x * x) * square * x11 * r1
    return side * _log(total), side * x11, side * x32, side * x53


@callee
def _whole_space(total: np.ndarray, corner: tuple, slip: tuple, a: float, b: float) -> None:
    """Part A, for a = (1 - alpha) / 2 and b = alpha / 2. Taking 1 from b adds the like terms of part B."""
    xi, eta, q, r, y, d, s, c, (log_x, x11, x32, _), (log_y, y11, y32, _) = corner
    half, r1, qx, qy, xy = a + b, 1 / r, q * x11, q * y11, xi * y11
    r3, theta = r1 * r1 * r1, where(abs(q) > 0, half * _angle(where(q < 0, -xi, xi) * eta, abs(q) * r), 0.0)
    ey, ez = s * r1 - y * q * r3, c * r1 + d * q * r3
    fy, fz = d * r3 + xi * xi * y32 * s, y * r3 + xi * xi * y32 * c
    gy, gz = 2 * x11 * s - y * q * x32, 2 * x11 * c + d * q * x32
    hy, hz = q * (d * x32 + xi * y32 * s), q * (y * x32 + xi * y32 * c)
    ly, lz = c * r1 + qy * s, qy * c - s * r1
    # fmt: off
    _add(total, slip[0], (
        theta + b * xi * qy, b * q * r1, a * log_y - b * q * qy,
        -a * qy - b * xi * xi * q * y32, -b * xi * q * r3, a * xy + b * xi * q * q * y32,
        a * xy * s + b * xi * fy + half * d * x11, b * ey, a * ly - b * q * fy,
        a * xy * c + b * xi * fz + half * y * x11, b * ez, a * lz - b * q * fz))
    _add(total, slip[1], (
        b * q * r1, theta + b * eta * qx, a * log_x - b * q * qx,
        -b * xi * q * r3, -half * qy - b * eta * q * r3, a * r1 + b * q * q * r3,
        b * ey, a * d * x11 + half * xy * s + b * eta * gy, a * y * x11 - b * q * gy,
        b * ez, a * y * x11 + half * xy * c + b * eta * gz, -a * d * x11 - b * q * gz))
    if slip[2]:
        _add(total, slip[2], (
            -a * log_y - b * q * qy, -a * log_x - b * q * qx, theta - b * (eta * qx + xi * qy),
            -a * xy + b * xi * q * q * y32, -a * r1 + b * q * q * r3, -a * qy - b * q * q * q * y32,
            -a * ly - b * q * fy, -a * y * x11 - b * q * gy, a * (d * x11 + xy * s) + b * q * hy,
            -a * lz - b * q * fz, a * d * x11 - b * q * gz, a * (y * x11 + xy * c) + b * q * hz))
    # fmt: on


@callee
def _surface(total: np.ndarray, corner: tuple, slip: tuple, alpha: float) -> None:
    """The terms of part B in (1 - alpha) / alpha."""
    xi, eta, q, r, y, d, s, c, _, _ = corner
    per_d, per_e, r1, k = 1 / (r + d), 1 / _plus(r, eta, xi * xi + q * q), 1 / r, 1 / (1 + s)
    h, d11, xy, qy, log_d = c * k, r1 * per_d, xi * r1 * per_e, q * r1 * per_e, _log(r + d)
    w = (eta * h + q) * per_d
    t = c * w
    u = 1 / (2 + t)  # The remainder is (t - ln(1 + t)) / t^2.
    remainder = where(abs(t) > 0.25, (t - _log(1 + t)) / (t * t), u - 2 * t * u * u * u * _series(t * u * t * u))
    i3, i4 = (d * per_d - log_d) * k + w * w * remainder, 0.5 * xi * y * per_d * per_d
    if c:
        x = sqrt(xi * xi + q * q)
        angle = _angle(xi * (r + x) * c, eta * (x + q * c) + x * (r + x) * s)
        i4 = where(abs(xi) > 0, (xi * s * per_d - 2 / c * angle) * (1 / c), i4)
    k1, k3 = xi * (r * h + y) * d11 * per_e, (r * (q * h - eta) - q * q - eta * eta) * d11 * per_e
    j2, j5 = xi * y * d11 * per_d, -(d + y * y * per_d) * d11
    j3 = xi * d11 * per_e * (r * k + y * (r * h - q) * per_d)
    j6 = d11 * (q * (r * k + q * (q - r * h) * per_d) * per_e - y + s * (eta - q * h) * (y + q) * per_d)
    j1, j4, scale = j5 * c - j6 * s, j3 * s - j2 * c - xy, (1 - alpha) / alpha * s
    # fmt: off
    _add(total, scale * slip[0], (
        xi * c * per_d + i4 * s, y * per_d, -log_d - i3 * s,
        -j1, -j2, -j3,
        xy + j4, r1 + j5, j6 - qy,
        k1, y * d11, r1 + k3 * s))
    _add(total, scale * (slip[1] * c - slip[2] * s), (
        i3, -xi * per_d, i4,
        j4, j5, j6,
        j1, j2, j3,
        -k3, -xi * d11, k1 * s - xy * c))
    # fmt: on


@callee
def _depth(total: np.ndarray, corner: tuple, slip: tuple, b: float, z: Vector) -> None:
    """Part C, for b = alpha. `e` is the paper's c-tilde."""
    xi, eta, q, r, y, d, s, c, (_, x11, x32, x53), (_, y11, y32, y53) = corner
    a, e, h, r1, qy, xy = 1 - b, d + z, q * c - z, 1 / r, q * y11, xi * y11
    r3, r5 = r1 * r1 * r1, 3 * r1 * r1 * r1 * r1 * r1
    z32 = s * r3 - h * y32
    y0, z0 = y11 - xi * xi * y32, z32 - xi * xi * (s * r5 - h * y53)
    py, pz, zs = xi * (c * r3 + q * y32 * s), xi * (s * r3 - q * y32 * c), z * y32 + z32 + z0
    wy, wz = xi * (e * d * r5 - zs * s), xi * (e * y * r5 - zs * c + q * y32)
    eq, yy, xq, rq = e * q * r5, y * r3 - y0 * c, e * (x11 - q * q * x32), e * (r3 - q * q * r5)
    my, mz = (e + d) * r3 * s - y * eq, (e + d) * r3 * c + d * eq
    ny, nz = e * ((d + 2 * q * c) * x32 - y * eta * q * x53), e * ((y - 2 * q * s) * x32 + d * eta * q * x53)
    oy, oz = e * ((y + 2 * q * s) * x32 - y * q * q * x53), e * ((d - 2 * q * c) * x32 - d * q * q * x53)
    # fmt: off
    _add(total, slip[0], (
        a * xy * c - b * xi * q * z32,
        a * (c * r1 + 2 * qy * s) - b * e * q * r3,
        a * qy * c - b * (e * eta * r3 - z * y11 + xi * xi * z32),
        a * y0 * c - b * q * z0,
        -a * xi * (c * r3 + 2 * q * y32 * s) + b * xi * eq,
        -a * xi * q * y32 * c + b * xi * (e * eta * r5 - zs),
        -a * py * c - b * wy,
        2 * a * (d * r3 - y0 * s) * s - y * r3 * c - b * (my - eta * r3),
        -a * q * r3 + yy * s + b * (mz - (y0 * c + q * z0) * s),
        a * pz * c - b * wz,
        2 * a * yy * s + d * r3 * c - b * mz,
        yy * c - b * (my - y0 * s * s + q * z0 * c)))
    _add(total, slip[1], (
        a * c * r1 - qy * s - b * e * q * r3, a * y * x11 - b * e * eta * q * x32, -d * x11 - xy * s - b * xq,
        xi * (q * y32 * s - a * r3 * c + b * eq), -a * y * r3 + b * eta * eq, d * r3 - y0 * s + b * rq,
        -a * eta * r3 + y0 * s * s - b * my, a * (x11 - y * y * x32) - b * ny, py * s + y * d * x32 + b * oy,
        -q * r3 + y0 * s * c - b * mz, a * y * d * x32 - b * nz, -pz * s + x11 - d * d * x32 - b * oz))
    if slip[2]:
        _add(total, slip[2], (
            -a * (s * r1 + qy * c) - b * (z * y11 - q * q * z32),
            2 * a * xy * s + d * x11 - b * xq,
            a * (y * x11 + xy * c) + b * q * (e * eta * x32 + xi * z32),
            xi * (a * r3 * s + q * y32 * c + b * (e * eta * r5 - 2 * z32 - z0)),
            2 * a * y0 * s - d * r3 + b * rq,
            -a * yy - b * (eta * eq - q * z0),
            a * (q * r3 + y0 * s * c) + b * (z * r3 * c + d * eq - q * z0 * s),
            -2 * a * py * s - y * d * x32 + b * oy,
            -a * (py * c - x11 + y * y * x32) + b * (ny + wy),
            -eta * r3 + y0 * c * c - b * (z * r3 * s - y * eq - y0 * s * s + q * z0 * c),
            2 * a * pz * s - x11 + d * d * x32 - b * oz,
            a * (pz * c + y * d * x32) + b * (nz + wz)))
    # fmt: on


@callee
def _rectangle(parts: np.ndarray, x: Vector, y: Vector, z: Vector, cell: np.ndarray, alpha: float) -> Vector:
    """Sum over corners: A of the source, A + B of its image, and C. The result is NaN on an edge, and otherwise 0."""
    depth, s, c, length, width = cell[2], cell[5], cell[6], cell[7], cell[8]
    near, flag = _EDGE * min(length, width), 0 * x
    for image in range(2):
        below = depth - z if image else depth + z
        p, q = y * c + below * s, y * s - below * c
        past_end, past_edge = abs(x) - length / 2, abs(p) - width / 2
        on_rim = abs(where(past_end > past_edge, past_end, past_edge)) < near
        flag, q = where(abs(q) < near, where(on_rim, np.nan, flag), flag), where(abs(q) < near, 0.0, q)
        side_x, side_y = where(x < -length / 2, -1.0, 1.0), where(p < -width / 2, -1.0, 1.0)
        for k in range(4):
            end, edge = 1 - 2 * (k // 2), 1 - 2 * (k % 2)
            xi, eta, sign = x + end * length / 2, p + edge * width / 2, end * edge / (2 * np.pi)
            r = sqrt(xi * xi + eta * eta + q * q)
            along, up = _integrals(r, xi, eta * eta + q * q, side_x), _integrals(r, eta, xi * xi + q * q, side_y)
            corner = (xi, eta, q, r, eta * c + q * s, eta * s - q * c, s, c, along, up)
            slip = (sign * cell[9], sign * cell[10], sign * cell[11])
            _whole_space(parts[image], corner, slip, (1 - alpha) / 2, alpha / 2 - image)
            if image:
                _surface(parts[1], corner, slip, alpha)
                _depth(parts[2], corner, slip, alpha, z)
    return flag


@inlined
def _joined(parts: np.ndarray, i: int, z: Vector) -> tuple:
    """Entry i of A + B, and of z C. The source's own part is a function of -z."""
    own, image = load(parts, _LANES * i, _LANES), load(parts, _LANES * (12 + i), _LANES)
    deep = z * load(parts, _LANES * (24 + i), _LANES)
    return (image + own, deep + load(parts, _LANES * (15 + i), _LANES)) if i >= 9 else (image - own, deep)


@inlined
def _turned(parts: np.ndarray, row: int, z: Vector, cell: np.ndarray) -> tuple:
    """A row of the tables, in north, east and down."""
    (a0, b0), (a1, b1), (a2, b2) = _joined(parts, row, z), _joined(parts, row + 1, z), _joined(parts, row + 2, z)
    sine, cosine, s, c = cell[3], cell[4], cell[5], cell[6]
    x, y = a0 + b0, (a1 + b1) * c - (a2 + b2) * s
    return x * cosine + y * sine, x * sine - y * cosine, (b1 - a1) * s + (b2 - a2) * c


@callee
def _points(field: np.ndarray, points: np.ndarray, cells: np.ndarray, alpha: float) -> None:
    """The last axis of `field` and `points` is the lane."""
    parts, z = np.empty((3, 12 * _LANES)), -load(points, 2 * _LANES, _LANES)
    for cell in cells:
        north, east = load(points, 0, _LANES) - cell[0], load(points, _LANES, _LANES) - cell[1]
        sine, cosine = cell[3], cell[4]
        parts.fill(0.0)
        flag = _rectangle(parts, north * cosine + east * sine, north * sine - east * cosine, z, cell, alpha)
        u, by_x = _turned(parts, 0, z, cell), _turned(parts, 3, z, cell)
        by_y, by_z = _turned(parts, 6, z, cell), _turned(parts, 9, z, cell)
        for i in range(3):
            rows = u[i], by_x[i] * cosine + by_y[i] * sine, by_x[i] * sine - by_y[i] * cosine, -by_z[i]
            for row in range(4):
                at = _LANES * (3 * row + i)
                store(field, at, load(field, at, _LANES) + rows[row] + flag)


@njit(nogil=True, cache=True)
def dislocations(points: np.ndarray, cells: np.ndarray, alpha: float, field: np.ndarray) -> None:
    """Add to `field[point]` the displacement, and then its derivatives towards north, east and down.

    Points and vectors are north, east, down. A row of `cells` is a rectangle's centre; the sine and cosine of its
    strike and of its dip; its length and width; and its slip along strike, up dip and in opening.
    `alpha` is (lambda + mu) / (lambda + 2 mu). A point on an edge gets NaN, and one on a face the mean of both sides.
    """
    count, some = len(points), np.empty((3, _LANES))
    for first in range(0, count, _LANES):
        for lane, axis in np.ndindex(_LANES, 3):
            some[axis, lane] = points[min(first + lane, count - 1), axis]
        found = np.zeros((4, 3, _LANES))
        _points(found, some, cells, alpha)
        for lane, row, axis in np.ndindex(min(_LANES, count - first), 4, 3):
            field[first + lane, row, axis] += found[row, axis, lane]
