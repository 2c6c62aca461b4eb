"""Wavenumber integration in flat layers.

By reciprocity, a tensor's motion at the surface is its product with the strain that a force at the receiver makes at
the source. So the layers are solved once for each frequency and wavenumber, whatever the number of depths.

Plane waves are (iV, H, W) exp(ikx): along x, across it and down. A 2 x 2 matrix is a tuple, row by row. Every wave is
referred to the face at which it enters its layer, so no exponential grows. P and SV become alike where k is much
more than omega / vs, and so the two waves used are P and P + SV, whose small entries are written without subtraction.

Neighbouring frequencies are taken at once, one in each lane of a vector. An array's last two axes are then the real and
imaginary part, and the lane.
"""

import math

import numpy as np
from numba import njit

from faultbook.kernels.complex_lanes import LANES, exp, get, over, put
from faultbook.kernels.lanes import Vector, aligned, callee, inlined, least, sqrt, where

Matrix = tuple[Vector, Vector, Vector, Vector]

DISTANCES = 4  # That are summed at a time.
TAPER_WIDTH = 45.0  # Over the nearest distance: the span of wavenumbers in which the integrand is faded out.
_REACH = 18.0  # Nepers of decay, from the surface, beyond which neither a source nor an interface is reached.
_RUN = 32  # Wavenumbers whose integrands wait in the cache to be summed.
_ORDERS = (0, 0, 1, 2, 1, 1, 0, 1, 2, 3)  # Of the Bessel function in each integral.

# Where a layer's values are kept: five matrices; p, s and their gap; and the amplitudes of SH.
_MOTION, _TRACTION, _TRAVEL, _DOWN, _UP, _P, _S, _GAP, _SH_DOWN, _SH_UP, _KEPT = 0, 4, 8, 12, 16, 20, 21, 22, 23, 24, 25


def integrate(
    wavenumbers: np.ndarray,
    weights: np.ndarray,
    slowest: float,
    thickness: np.ndarray,
    rock: np.ndarray,
    places: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    bessel: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add some wavenumbers to the ten integrals in `out`, whose first axes are depth, distance and term.

    `slowest` is a wavenumber beyond every pole. `rock` has a row for each layer: (omega / vp)^2, (omega / vs)^2, mu,
    1 / mu, 1 / (lambda + 2 mu) and lambda / (lambda + 2 mu). `places` has, for each depth from the top down, its layer,
    how far below the top of that it lies, its nearest distance, and which table of Bessel functions it takes. The axes
    of `bessel` are table, group of `DISTANCES`, order (0 to 3), wavenumber and distance in the group.
    """
    kept, terms = (
        aligned(thickness.size, _KEPT, 2, LANES, dtype=float),
        aligned(len(out), 10, _RUN, 2, LANES, dtype=float),
    )
    above, counts = np.empty(thickness.size), np.empty(len(out), int)
    _integrate(wavenumbers, weights, slowest, thickness, rock, *places, bessel, out, kept, above, terms, counts)


@inlined
def _matrix(array: np.ndarray, at: int) -> Matrix:
    return get(array, at), get(array, at + 1), get(array, at + 2), get(array, at + 3)


@inlined
def _keep(array: np.ndarray, at: int, a: Matrix) -> None:
    for i in range(4):
        put(array, at + i, a[i])


@inlined
def _root(z: Vector) -> Vector:
    big = sqrt(0.5 * (sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    small, left = 0.5 * z.imag / big, z.real < 0
    return complex(where(left, abs(small), big), where(left, where(z.imag < 0, -big, big), small))


@inlined
def _times(a: Matrix, b: Matrix) -> Matrix:
    return a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], a[2] * b[1] + a[3] * b[3]


@inlined
def _plus(a: Matrix, b: Matrix) -> Matrix:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


@inlined
def _minus(a: Matrix, b: Matrix) -> Matrix:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]


@inlined
def _inverse(a: Matrix) -> Matrix:
    scale = over(a[0] * a[3] - a[1] * a[2])
    return a[3] * scale, -a[1] * scale, -a[2] * scale, a[0] * scale


@inlined
def _mirrored(a: Matrix) -> Matrix:
    """The displacement of up-going waves from that of down-going ones, or minus their traction."""
    return a[0], a[1], -a[2], -a[3]


@inlined
def _travel(p: Vector, s: Vector, gap: Vector, path: float) -> Matrix:
    """What a path does to the amplitudes of P and P + SV. `gap` is s - p. The third entry is unused."""
    slow, x = exp(s * -path), gap * path
    near, far = slow * x * (1 + x * (0.5 + x * (1 / 6))), exp(p * -path) - slow
    alike = abs(x.real) + abs(x.imag) < 1e-4
    lead = complex(where(alike, near.real, far.real), where(alike, near.imag, far.imag))
    return slow + lead, lead, slow, slow


@inlined
def _carried(e: Matrix, a: Matrix) -> Matrix:
    return e[0] * a[0] + e[1] * a[2], e[0] * a[1] + e[1] * a[3], e[3] * a[2], e[3] * a[3]


@callee
def _waves(k: float, thickness: np.ndarray, rock: np.ndarray, kept: np.ndarray, above: np.ndarray) -> int:
    """Keep each layer's own waves, and the decay `above` it. The result is the last layer that is reached."""
    decay, last = 0.0, 0
    for last in range(thickness.size):
        kp2, ks2, mu, at = get(rock, 6 * last), get(rock, 6 * last + 1), get(rock, 6 * last + 2), _KEPT * last
        p, s = _root(k * k - kp2), _root(k * k - ks2)
        short_p, short_s = kp2 * over(k + p), ks2 * over(k + s)
        _keep(kept, at + _P, (p, s, short_p - short_s, s))
        _keep(kept, at + _MOTION, (0 * p + k, short_s, -p, short_p))
        shear = (-2 * k * mu * p, mu * (2 * k * short_p - ks2))
        _keep(kept, at + _TRACTION, (shear[0], shear[1], mu * (2 * k * k - ks2), mu * short_s * short_s))
        above[last] = decay
        decay += least(s.real) * thickness[last]
        if decay > _REACH:
            break
    return last


@callee
def _solve(last: int, deepest: int, thickness: np.ndarray, rock: np.ndarray, kept: np.ndarray) -> None:
    """Keep each layer's amplitudes to the `deepest`: down-going at its top and up-going at its foot, for each force."""
    # Upwards, the traction that each unit of displacement meets.
    at = _KEPT * last
    entry, sh_impedance = _inverse(_matrix(kept, at + _MOTION)), -get(rock, 6 * last + 2) * get(kept, at + _S)
    impedance = _times(_matrix(kept, at + _TRACTION), entry)
    _keep(kept, at + _DOWN, entry)
    for j in range(last - 1, -1, -1):
        at = _KEPT * j
        motion, traction, s = _matrix(kept, at + _MOTION), _matrix(kept, at + _TRACTION), get(kept, at + _S)
        travel = _travel(get(kept, at + _P), s, get(kept, at + _GAP), thickness[j])
        mismatch = _inverse(_plus(_mirrored(traction), _times(impedance, _mirrored(motion))))
        a = _times(mismatch, _minus(traction, _times(impedance, motion)))
        bounce = (
            a[0] * travel[0],
            a[0] * travel[1] + a[1] * travel[3],
            a[2] * travel[0],
            a[2] * travel[1] + a[3] * travel[3],
        )
        back = _carried(travel, bounce)
        entry = _inverse(_plus(motion, _times(_mirrored(motion), back)))
        impedance = _times(_minus(traction, _times(_mirrored(traction), back)), entry)
        own = get(rock, 6 * j + 2) * s
        sh_bounce = (own + sh_impedance) * over(own - sh_impedance) * travel[3]
        sh_entry = over(1 + sh_bounce * travel[3])
        sh_impedance = own * (sh_bounce * travel[3] - 1) * sh_entry
        _keep(kept, at + _TRAVEL, travel)
        _keep(kept, at + _DOWN, entry)
        _keep(kept, at + _UP, bounce)
        put(kept, at + _SH_DOWN, sh_entry)
        put(kept, at + _SH_UP, sh_bounce)

    # Downwards, the displacement under a unit force along x (first column) and down (second).
    a, sh = _inverse(impedance), -over(sh_impedance)
    displacement = -a[0], -a[1], -a[2], -a[3]
    for j in range(min(last, deepest) + 1):
        at = _KEPT * j
        down = _times(_matrix(kept, at + _DOWN), displacement)
        _keep(kept, at + _DOWN, down)
        if j == last:
            put(kept, at + _SH_DOWN, sh)
            break
        up, motion = _times(_matrix(kept, at + _UP), down), _matrix(kept, at + _MOTION)
        travel, sh_down = _matrix(kept, at + _TRAVEL), get(kept, at + _SH_DOWN) * sh
        sh_up = get(kept, at + _SH_UP) * sh_down
        displacement = _plus(_times(motion, _carried(travel, down)), _times(_mirrored(motion), up))
        sh = sh_down * travel[3] + sh_up
        _keep(kept, at + _UP, up)
        put(kept, at + _SH_DOWN, sh_down)
        put(kept, at + _SH_UP, sh_up)


@callee
def _integrands(
    k: float,
    weight: float,
    j: int,
    below: float,
    left: float,
    rock: np.ndarray,
    kept: np.ndarray,
    terms: np.ndarray,
    to: int,
) -> None:
    """The ten of a source in layer j, with so much of it `left` beneath; or less than none, in a half-space."""
    at = _KEPT * j
    p, s, gap = get(kept, at + _P), get(kept, at + _S), get(kept, at + _GAP)
    travel = _travel(p, s, gap, below)
    even = odd = _carried(travel, _matrix(kept, at + _DOWN))
    sh_even = sh_odd = travel[3] * get(kept, at + _SH_DOWN)
    if left >= 0:
        travel = _travel(p, s, gap, left)
        up, sh_up = _carried(travel, _matrix(kept, at + _UP)), travel[3] * get(kept, at + _SH_UP)
        even, odd, sh_even, sh_odd = _plus(even, up), _minus(odd, up), sh_even + sh_up, sh_odd - sh_up
    traction = _matrix(kept, at + _TRACTION)
    motion, stress, shear = _times(_matrix(kept, at + _MOTION), even), _times(traction, even), _times(traction, odd)

    # Strains under the force along x (h) and down (z): along x, down, shear in the plane, and the two of SH.
    per_shear, per_normal, lame = weight * get(rock, 6 * j + 3), weight * get(rock, 6 * j + 4), get(rock, 6 * j + 5)
    along_h, along_z = -k * weight * motion[0], -k * weight * motion[1]
    down_h, down_z = per_normal * stress[2] - lame * along_h, per_normal * stress[3] - lame * along_z
    shear_h, shear_z = per_shear * shear[0], per_shear * shear[1]
    flat, upright = k * weight * sh_even, -weight * s * sh_odd
    # fmt: off
    found = (along_z, down_z, shear_z, -along_z, -along_h, -down_h,
             0.5 * (shear_h + upright), 0.5 * (flat - along_h), 0.5 * (upright - shear_h), 0.5 * (flat + along_h))
    # fmt: on
    for term in range(10):
        put(terms, to + _RUN * term, found[term])


@callee
def _sum(
    terms: np.ndarray, depth: int, count: int, bessel: np.ndarray, table: int, first: int, out: np.ndarray
) -> None:
    """Add a depth's integrands, times the Bessel functions from wavenumber `first`, to its integrals."""
    for group in range(bessel.shape[1]):
        for term in range(10):
            at, order = 10 * (depth * out.shape[1] + DISTANCES * group) + term, _ORDERS[term]
            a, b, c, d = get(out, at), get(out, at + 10), get(out, at + 20), get(out, at + 30)
            for n in range(count):
                value, row = get(terms, _RUN * (10 * depth + term) + n), np.uint64(first + n)
                a += value * bessel[table, group, order, row, 0]
                b += value * bessel[table, group, order, row, 1]
                c += value * bessel[table, group, order, row, 2]
                d += value * bessel[table, group, order, row, 3]
            put(out, at, a)
            put(out, at + 10, b)
            put(out, at + 20, c)
            put(out, at + 30, d)


@njit(cache=True, nogil=True, error_model="numpy")
def _integrate(
    wavenumbers: np.ndarray,
    weights: np.ndarray,
    slowest: float,
    thickness: np.ndarray,
    rock: np.ndarray,
    layer: np.ndarray,
    below: np.ndarray,
    nearest: np.ndarray,
    table: np.ndarray,
    bessel: np.ndarray,
    out: np.ndarray,
    kept: np.ndarray,
    above: np.ndarray,
    terms: np.ndarray,
    counts: np.ndarray,
) -> None:
    """A depth's sum ends where its waves have died away or been faded out, and the work where every depth's has."""
    for first in range(0, wavenumbers.size, _RUN):
        counts[:] = 0
        for n in range(min(_RUN, wavenumbers.size - first)):
            k = wavenumbers[first + n]
            last = _waves(k, thickness, rock, kept, above)
            _solve(last, layer[-1], thickness, rock, kept)
            for d in range(layer.size):
                j, faded = layer[d], (k - slowest) * nearest[d] / TAPER_WIDTH
                if j > last or above[j] + least(get(kept, _KEPT * j + _S).real) * below[d] > _REACH:
                    break
                if faded <= 1 and counts[d] == n:
                    weight = weights[first + n] * (0.5 * math.erfc(6.4 * (faded - 0.5)) if faded > 0 else 1.0)
                    left = max(thickness[j] - below[d], 0.0) if j < last else -1.0
                    _integrands(k, weight, j, below[d], left, rock, kept, terms, 10 * _RUN * d + n)
                    counts[d] += 1
        going = False
        for d in range(layer.size):
            if counts[d]:
                _sum(terms, d, counts[d], bessel, table[d], first, out)
                going = True
        if not going:
            return
