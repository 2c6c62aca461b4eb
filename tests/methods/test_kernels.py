"""The fast paths against plain arithmetic."""

import numpy as np
import pytest
from numba import njit
from scipy import fft, linalg, optimize, sparse

from faultbook.kernels.complex_lanes import as_pairs, exp, from_pairs, over
from faultbook.kernels.lanes import load, store
from faultbook.kernels.okada import _angle, _log
from faultbook.kernels.spectra import combine
from faultbook.kernels.stack import energy_without, stacks
from faultbook.methods.finite_fault.filters import TOLERANCE, pulse_spectra, timing_filters
from faultbook.methods.finite_fault.wavelets import FINE, analysis_of
from faultbook.methods.least_squares import Faces, LazyNormal, factorised, nonnegative_solve
from faultbook.records.processing import Band

BANDS = [Band(0.005, 1.0, 0, True), Band(0.004, 0.006, 0, True), Band(0.05, 0.3, 1, False)]


def test_the_vector_logarithm_and_arctangent_are_true_to_rounding():
    @njit
    def both(y, x, out):
        for i in range(0, x.size, 4):
            store(out[0], i, _log(abs(load(x, i, 4))))
            store(out[1], i, _angle(load(y, i, 4), load(x, i, 4)))

    rng, out = np.random.default_rng(0), np.zeros((2, 20000))
    y, x = rng.normal(size=out.shape) * np.tile([1, 1, 1e-12, 1e9], 5000) ** rng.random(out.shape)
    both(y, x, out)
    np.testing.assert_allclose(out, [np.log(np.abs(x)), np.arctan2(y, x)], rtol=2e-15)


def test_complex_vectors_have_numpys_arithmetic():
    @njit
    def mixed(x, out):
        for i in range(0, x.size, 16):
            z = from_pairs(load(x, i, 16))
            store(out, i, as_pairs(exp(z) * over(2 - z) * z.imag + -z * 1e-40))

    z = np.random.default_rng(0).uniform([-70, -500], [20, 500], (4000, 2)).view(complex).ravel()
    out = np.empty_like(z)
    mixed(z.view(float), out.view(float))
    np.testing.assert_allclose(out, np.exp(z) / (2 - z) * z.imag - z * 1e-40, rtol=1e-14)


@pytest.mark.parametrize("count", [1, 8, 301])
def test_combined_spectra_are_the_plain_sum_over_rows_and_points(count):
    rng = np.random.default_rng(count)
    shared, row = rng.normal(size=(5, 3, 2 * count)).view(complex), rng.integers(0, 5, (7, 4))
    weights, (delay, share) = rng.normal(size=(7, 2, 2, 3)), rng.normal(size=(2, 7, 4, 6))
    late = np.exp(-0.3j * np.arange(count) * delay[..., None])
    wanted = np.einsum("nrmk,nrkf,nrp,nrpf->nmf", weights.repeat(2, axis=1), shared[row], share, late)
    np.testing.assert_allclose(combine(shared, row, weights, delay, 0.3, share), wanted, atol=1e-10)


@pytest.mark.parametrize("length", [5, 64, 65, 128, 200])
def test_stacks_of_any_length_are_plain_sums_with_and_without_each_station(length):
    rng = np.random.default_rng(length)
    fine, first = rng.normal(size=(43, 1000)).astype("f4"), rng.integers(0, 200, (150, 43))
    traces = fine.reshape(43, 250, 4).transpose(0, 2, 1).copy()
    each = fine[np.arange(43)[:, None], first[..., None] + 4 * np.arange(length)].astype(float)
    whole = stacks(traces, first, length)
    np.testing.assert_allclose(whole, each.sum(axis=1), atol=1e-5)
    others = np.sum((each.sum(axis=1, keepdims=True) - each) ** 6, axis=2).T
    np.testing.assert_allclose(energy_without(traces, first, whole, 3), others, rtol=1e-4)


def white_in(band, samples):
    """Spectra of waves with an rms of 1 a sample before they are filtered."""
    frequency = fft.rfftfreq(samples, band.dt)
    gain = np.abs(Band(band.low, band.high, 0, band.causal)(frequency))
    return frequency, fft.rfft(np.random.default_rng(0).normal(size=(200, samples))) * gain


@pytest.mark.parametrize("band", BANDS)
def test_the_short_filters_delay_and_spread_a_wave_as_its_spectrum_would(band):
    (frequency, spectra), halves = white_in(band, 300), (0.25, 1.1, 4.0)
    table, taps = timing_filters(band, 0.1, 50, halves)
    waves, pulses = fft.irfft(spectra), pulse_spectra(np.array(halves), frequency)
    for onset, rise, fall in ((0, 0, 0), (2, 0, 0), (7, 0, 2), (22, 2, 1), (49, 1, 1)):
        at, count, first = table[onset, rise, fall]
        found = sum(taps[at + j] * np.roll(waves, -first - j, axis=1) for j in range(count))
        wanted = fft.irfft(spectra * pulses[rise, fall] * np.exp(-2j * np.pi * frequency * 0.1 * onset))
        assert np.std(found - wanted) < 1.1 * TOLERANCE


@pytest.mark.parametrize("band", BANDS)
def test_the_tiles_give_the_coefficients_of_the_whole_wavelets(band):
    analysis, spectra = analysis_of(band, 150 * FINE, False, 40, 200), white_in(band, 200)[1]
    waves, wanted = fft.irfft(spectra), (spectra @ analysis.synthesis.T).real @ analysis.rows.T
    found = np.hstack([waves[:, start : start + weights.shape[1]] @ weights.T for start, weights in analysis.tiles])
    assert np.std(found[:, : wanted.shape[1]] - wanted) < TOLERANCE * wanted.std(axis=0).max()
    assert min(weights.shape[1] for _, weights in analysis.tiles) < 75


def test_a_lazy_normal_matrix_gives_the_answer_of_the_whole_one():
    rng = np.random.default_rng(0)
    rows, penalty = rng.normal(size=(60, 90)), sparse.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(90, 90))
    rhs = rows.T @ rng.normal(size=60)
    upper = linalg.cholesky(rows.T @ rows + penalty)
    wanted = optimize.nnls(upper, linalg.solve_triangular(upper, rhs, trans="T"))[0]
    found = nonnegative_solve(LazyNormal(rows, penalty), rhs, rng.random(90) - 0.8)
    np.testing.assert_allclose(found, wanted, atol=1e-10)


def test_a_face_near_the_last_is_solved_by_bordering_its_factor():
    rng = np.random.default_rng(0)
    rows, rhs, free = rng.normal(size=(150, 120)), rng.normal(size=120), rng.random(120) < 0.8
    faces = Faces(rows.T @ rows, rhs)
    faces.minimum(free)
    factorising = faces.operations
    for swapped in ([], [3], [3, 7, 50, *np.flatnonzero(~free)[:2]], [7]):
        free, before = free ^ np.isin(np.arange(120), swapped), faces.operations
        x, gradient = faces.minimum(free)
        np.testing.assert_allclose(x[free], np.linalg.solve(faces.matrix[np.ix_(free, free)], rhs[free]), atol=1e-12)
        np.testing.assert_allclose(gradient, faces.matrix @ x - rhs, atol=1e-12)
        assert not x[~free].any() and faces.operations - before < factorising / 4


def test_a_matrix_that_is_not_positive_definite_has_no_factor():
    with pytest.raises(linalg.LinAlgError):
        factorised(np.array([[1.0, 2.0], [2.0, 1.0]]))
