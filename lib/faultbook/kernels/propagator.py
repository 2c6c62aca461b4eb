"""A plane wave that rises into flat layers, by propagator matrices, for several frequencies at once.

A state is (ux, uz, txz, tzz), as in `greens.planewave`. Within a layer it is carried as the sums and differences of the
rising and sinking waves. SH is carried as ux and txz of an SV wave that rises straight up, with SH's own vertical
slowness and impedance.
"""

import math

import numpy as np
from numba import njit

from faultbook.kernels.complex_lanes import LANES, as_pairs, exp, from_pairs, get, over, put
from faultbook.kernels.lanes import Vector, callee, inlined, load, store

_PAIRS = 2 * LANES
State = tuple[Vector, Vector, Vector, Vector]
Layer = tuple[float, float, float, float, float]  # Slowness along x, and down for P and S; density; and 2 mu p.


def rising_wave(
    layers: np.ndarray,
    shear_wave: bool,
    slowness: float,
    omega: np.ndarray,
    gain: np.ndarray | float,
    reference: float,
    depths: np.ndarray,
    strains: bool,
) -> np.ndarray:
    """The state at each depth in the rock, times `gain`, with axes depth, element and frequency.

    The rows of `layers` are thickness, vp, vs and density. The wave has unit amplitude in the half-space, and passes
    the `reference` depth at time zero. With `strains` the elements are exx, ezz and -2 exz over -i omega, or for SH
    2 exy and -2 eyz. The frequencies are filled out to whole vectors.
    """
    given = np.zeros((2, omega.size + -omega.size % LANES), complex)
    given[0, : omega.size], given[1, : omega.size] = omega, gain
    out = np.empty((depths.size, 3 - shear_wave if strains else 4, given.shape[1]), complex)
    kept = np.empty((layers.shape[1], 8, 2, LANES))
    _rising_wave(layers, shear_wave, slowness, given.view(float), reference, depths, kept, out.view(float))
    return out


@callee
def _layer(layers: np.ndarray, j: int, shear_wave: bool, p: float) -> Layer:
    mu, qs = layers[3, j] * layers[2, j] ** 2, math.sqrt(1 / layers[2, j] ** 2 - p * p)
    if shear_wave:
        return 0.0, qs, qs, mu * qs * qs, 0.0
    return p, math.sqrt(1 / layers[1, j] ** 2 - p * p), qs, layers[3, j], 2 * mu * p


@inlined
def _waves(state: State, layer: Layer) -> State:
    """Sinking plus rising P, and sinking minus rising; and the same of S. Each is times its speed."""
    (ux, uz, txz, tzz), (p, qp, qs, density, twice) = state, layer
    rest, light = density - twice * p, 1 / density
    p_odd, s_odd = (rest * uz + p * txz) * (light / qp), (rest * ux - p * tzz) * (light / qs)
    return (twice * ux + tzz) * light, p_odd, (txz - twice * uz) * light, s_odd


@inlined
def _swung(even: Vector, odd: Vector, phase: Vector) -> tuple[Vector, Vector]:
    ahead = exp(phase)
    rising, sinking = 0.5 * (even - odd) * ahead, 0.5 * (even + odd) * over(ahead)
    return sinking + rising, sinking - rising


@callee
def _descended(waves: State, layer: Layer, i_omega: Vector, distance: float) -> State:
    p, qp, qs, density, twice = layer
    p_even, p_odd = _swung(waves[0], waves[1], i_omega * (qp * distance))
    s_even, s_odd = _swung(waves[2], waves[3], i_omega * (qs * distance))
    rest = density - twice * p
    ux, uz = p * p_even + qs * s_odd, qp * p_odd - p * s_even
    return ux, uz, twice * qp * p_odd + rest * s_even, rest * p_even - twice * qs * s_odd


@callee
def _solve(
    layers: np.ndarray, shear_wave: bool, p: float, i_omega: Vector, reference: float, kept: np.ndarray
) -> tuple[Vector, Vector]:
    """Keep the waves of the two solutions that are free at the top, under air or water, at the top of each layer.

    The result is the mix of them in which the incident wave is the only one that rises in the half-space.
    """
    first, last, none = int(layers[2, 0] == 0), layers.shape[1] - 1, 0 * i_omega
    uz, tzz, top = none + 1, none, first * layers[0, 0]
    if first and not shear_wave:
        q = math.sqrt(1 / layers[1, 0] ** 2 - p * p)
        uz, tzz = _swung(uz, none, i_omega * (q * top))
        tzz *= layers[3, 0] / q
    one, two, lead = (none + 1, none, none, none), (none, uz, none, tzz), 0.0
    for j in range(first, last + 1):
        layer = _layer(layers, j, shear_wave, p)
        one, two = _waves(one, layer), _waves(two, layer)
        for i in range(4):
            put(kept, 8 * j + i, one[i])
            put(kept, 8 * j + 4 + i, two[i])
        height, crossed = (layers[0, j], min(reference - top, layers[0, j])) if j < last else (0.0, reference - top)
        lead, top = lead + layer[1] * (height - max(crossed, 0.0)), top + height
        if j < last:
            one, two = _descended(one, layer, i_omega, height), _descended(two, layer, i_omega, height)
    p_one, s_one, p_two, s_two = one[0] - one[1], one[2] - one[3], two[0] - two[1], two[2] - two[3]
    scale = 2 * exp(i_omega * lead) * over(p_one * s_two - p_two * s_one)
    if shear_wave:
        return p_two * scale * (1 / layer[2]), none
    return layers[1, last] * s_two * scale, -layers[1, last] * s_one * scale


@njit(nogil=True, cache=True, error_model="numpy")
def _rising_wave(
    layers: np.ndarray,
    shear_wave: bool,
    p: float,
    given: np.ndarray,
    reference: float,
    depths: np.ndarray,
    kept: np.ndarray,
    out: np.ndarray,
) -> None:
    length, elements, first = given.shape[1], out.shape[1], int(layers[2, 0] == 0)
    for f in range(0, length, _PAIRS):
        omega, gain = from_pairs(load(given, f, _PAIRS)), from_pairs(load(given, length + f, _PAIRS))
        i_omega = complex(-omega.imag, omega.real)
        a, b = _solve(layers, shear_wave, p, i_omega, reference, kept)
        for i in range(8 * first, 8 * len(kept)):
            if i % 8 < 4:
                put(kept, i, (get(kept, i) * a + get(kept, i + 4) * b) * gain)
        for d in range(depths.size):
            j, top = first, first * layers[0, 0]
            while j < len(kept) - 1 and depths[d] + 1e-6 > top + layers[0, j]:
                j, top = j + 1, top + layers[0, j]
            waves = get(kept, 8 * j), get(kept, 8 * j + 1), get(kept, 8 * j + 2), get(kept, 8 * j + 3)
            found = ux, _, txz, tzz = _descended(waves, _layer(layers, j, shear_wave, p), i_omega, depths[d] - top)
            if elements < 4:
                mu, modulus = layers[3, j] * layers[2, j] ** 2, layers[3, j] * layers[1, j] ** 2
                down, shear = (tzz - (modulus - 2 * mu) * p * ux) * (1 / modulus), txz * (-1 / mu)
                found = p * ux, shear if shear_wave else down, shear, shear
            for i in range(elements):
                store(out, (d * elements + i) * length + f, as_pairs(found[i]))
