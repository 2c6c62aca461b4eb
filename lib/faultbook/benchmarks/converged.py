"""Answers that the benchmark's problems converge to, found by other means than those that are timed."""

import numpy as np
from scipy import fft, linalg


def plain_stacks(traces: np.ndarray, first: np.ndarray, length: int) -> np.ndarray:
    """In double precision."""
    stations = np.arange(len(traces))[:, None]
    return np.array([traces[stations, row[:, None] + np.arange(length)].sum(axis=0, dtype=float) for row in first])


def refined_minimum(matrix: np.ndarray, rhs: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The minimum over these unknowns, refined in extended precision. It is NaN unless it is the non-negative one."""
    x, block = np.zeros(rhs.size), matrix[np.ix_(free, free)]
    factor, wide = linalg.cho_factor(block), block.astype(np.longdouble)
    for _ in range(3):
        x[free] += linalg.cho_solve(factor, (rhs[free] - wide @ x[free]).astype(float))
    optimal = x.min() >= 0 and (matrix @ x - rhs).min() > -1e-9 * np.abs(rhs).max()
    return x if optimal else x * np.nan


def pulse_in_uniform_rock(pressure: np.ndarray, medium: np.ndarray, q: float, steps: int) -> np.ndarray:
    """szz after a smooth `pressure` in sxx and szz, by plane waves, with no error in space or time.

    The other arguments are those of `kernels.elastic.advance`, whose first group is at rest half a step earlier.
    """
    spectrum = fft.rfft2(pressure.astype(float))
    kz, kx = np.meshgrid(fft.fftfreq(len(pressure)), fft.rfftfreq(pressure.shape[1]), indexing="ij")
    held = np.abs(spectrum) > 1e-7 * np.abs(spectrum).max()
    dx, dz = 2j * np.pi * kx[held, None], 2j * np.pi * kz[held, None]
    light, mu, _, _, mid, c11, c12, *_ = medium.astype(float)

    # The second derivative in time of each of the second group's fields, for a unit of each.
    vy, sxx, _, szz, sxz = np.eye(5)
    vx, vz = light * (dx * sxx + dz * sxz - q * mu * dx * vy), light * (dz * szz + dx * sxz - q * mu * dz * vy)
    sxy, syz, xx, zz = mu * (dx * vy - q * vx), mu * (dz * vy - q * vz), dx * vx, dz * vz
    gain = mid * (dx * sxy + dz * syz - q * c12 * (xx + zz))
    normal = [c12 * (xx - q * gain + zz) + (c11 - c12) * own for own in (xx, -q * gain, zz)]
    squares, shapes = np.linalg.eig(np.stack([gain, *normal, mu * (dz * vx + dx * vz)], axis=1))

    omega, amounts = np.sqrt(-squares), np.linalg.solve(shapes, sxx + szz)
    spectrum[held] *= np.sum(shapes[:, 3] * amounts * np.cos(omega * (steps + 0.5)) / np.cos(omega / 2), axis=1)
    return fft.irfft2(spectrum * held, pressure.shape)
