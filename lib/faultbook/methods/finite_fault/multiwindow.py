"""Linear multi-time-window slip inversion (Olson and Apsel 1982; Hartzell and Heaton 1983)."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
from scipy import fft, linalg, sparse

from faultbook.earth import LayeredModel
from faultbook.earth.traveltimes import PHASES
from faultbook.errors import InputError, require_at_most, require_positive, unknown
from faultbook.greens import Greens
from faultbook.methods.finite_fault.abic import AbicSurface, abic_surface
from faultbook.methods.finite_fault.problem import Seed, SlipProblem, laplacian
from faultbook.methods.finite_fault.solutions import SlipSolution, SmoothingScan
from faultbook.methods.finite_fault.static import StaticRows
from faultbook.methods.fits import MAX_SHIFT_S, Fit, channel_weights, retimed, without_misfits
from faultbook.methods.least_squares import LazyNormal, Matrix, factorised, nonnegative_solve
from faultbook.methods.synthetics import for_channels, unwrapped_samples
from faultbook.methods.uncertainty import folds_by_azimuth
from faultbook.records import Channel, Records
from faultbook.records.processing import Band
from faultbook.source import Fault, PointSources, Rupture
from faultbook.source.rupture import cosine_pulses
from faultbook.source.segments import rakes_of

_MAX_UNKNOWNS = 15_000
_FIRST_SMOOTHING = 3.0
_ERROR_SHARE, _FEWEST = 0.2, 30
_WEIGHTS = tuple(np.geomspace(0.003, 300, 31))


class MultiWindowProblem(SlipProblem):
    """A linear multi-time-window slip inversion, for one set of records, fault and rupture front.

    From its onset, each subfault slips in half-overlapping cosine pulses, in two directions and never backwards.
    Nothing constrains the moment. The slip m >= 0 minimises::

        |W (G m - d)|^2 + (smoothing |L m|)^2

    for weights W, Green's functions G and records d. L is the Laplacian over the fault, scaled to the Frobenius norm of
    W G so that `smoothing` has no unit. There may be 15,000 unknowns: two for each subfault and window.

    Parameters
    ----------
    records : Records
        Filtered displacement, of three channels or more.
    greens : Greens
        The Green's functions of their phases.
    fault : Fault
        The plane and its subfaults.
    model : LayeredModel
        The layers at the source, which give the rigidity.
    rake : float
        The middle of the two directions, in degrees. A segment has its own.
    onset : ndarray
        When each subfault may begin to slip, in seconds after the origin, as `front_times` gives them.
    windows : int
        The number of pulses.
    window_s : float
        The length of each.
    rake_range : float, default 45
        The directions are this many degrees to either side of `rake`. It must be under 90.
    end_s : float, optional
        Pulses that would end later are left out.
    weighting : {"equal", "balanced"}, default "equal"
        Phases are first brought to a common size, with SH counting half and surface waves double. "equal" then weighs
        all channels of a phase alike. "balanced" scales down large and clustered ones or, for regional records, makes
        up for distance and scales down only stations over three times the median size.
    data_weights : mapping of str to float, optional
        Factors on the weights of the phases that it names.
    cells : ndarray of bool, optional
        The subfaults that may slip. By default all may, but never those centred in soft sediment.
    static : StaticRows, optional
        Static data to fit as well, from `StaticProblem.as_rows`. Their errors count as much as a fifth of the records'
        power, or less if they are under 30 numbers.

    References
    ----------
    Olson and Apsel (1982), BSSA 72, 1969.

    Hartzell and Heaton (1983), BSSA 73, 1553.
    """

    _SMOOTHINGS = (10, 3, 1, 0.3, 0.1)

    def __init__(
        self,
        records: Records,
        greens: Greens,
        fault: Fault,
        model: LayeredModel,
        *,
        rake: float,
        onset: np.ndarray,
        windows: int,
        window_s: float,
        rake_range: float = 45.0,
        end_s: float | None = None,
        weighting: str = "equal",
        data_weights: Mapping[str, float] | None = None,
        cells: np.ndarray | None = None,
        static: StaticRows | None = None,
    ) -> None:
        self.data_weights = dict(data_weights or {})
        for phase, weight in self.data_weights.items():
            if phase not in PHASES:
                raise unknown("phase in data_weights", phase, PHASES)
            require_positive(**{f"The weight of {phase}": weight})
        require_positive(windows=windows, window_s=window_s, end_s=end_s)
        if not 0 < rake_range < 90:
            raise InputError(f"rake_range must be between 0 and 90 degrees, not {rake_range:g}.")
        unknowns, what = 2 * windows * fault.size, f"unknowns ({fault.size} subfaults in {windows} windows)"
        require_at_most(unknowns, _MAX_UNKNOWNS, what, 24 * unknowns**2, "Use larger subfaults or fewer windows.")
        self.records, self.fault, self.onset = records.require(3, "A slip inversion"), fault, onset
        self.window_s, self.weighting = window_s, weighting
        self._rigidity = fault.rigidity(model)
        self._rakes = rakes_of(fault, rake) + np.array([[-rake_range], [rake_range]])
        self._starts = onset[:, None] + window_s / 2 * np.arange(windows)
        self._allowed = np.stack([self._starts + window_s <= (end_s or np.inf)] * 2, axis=1)
        self._allowed[~(fault.seismogenic(model) & (True if cells is None else cells))] = False
        if not self._allowed.any():
            raise InputError(f"No time window of {window_s:g} s ends within the duration of {end_s:g} s.")
        self._kernels = for_channels(partial(self._kernel, greens, fault.sources(self._rakes, self._rigidity)), records)
        free_top = float(fault.locate(0, fault.down_edges[0])[2]) < model.basement_depth + fault.cell_width / 10
        self._pose(laplacian(fault, free_top=free_top))
        self._normal: np.ndarray | None = None
        self._static = static and static._replace(rows=self._by_pulse(static.rows))
        self._weigh()

    def _solve(
        self, smoothing: float, counts: np.ndarray | None, near: SlipSolution | None, seed: Seed
    ) -> SlipSolution:
        if counts is None or near is None:
            return next(self._solutions([smoothing], counts, near))[0]
        weights = self._weights * np.sqrt(counts.astype(float))
        rows = self._rows(weights)
        matrix = LazyNormal(rows, (np.vdot(rows, rows) - self._static_trace) * self._penalty(smoothing))
        return self._solved(matrix, self._right_side(weights), smoothing, weights, near)

    def _scan(self, order: Sequence[float], folds: int, seed: int) -> SmoothingScan:
        """ABIC is N log(misfit + roughness) - M log(smoothing^2) + log det(normal matrix), at the solution."""
        if self._static and not folds:
            raise InputError("ABIC cannot score an inversion of records and static data together.")
        if folds == 1 or folds < 0:
            raise InputError("A scan needs either no folds or two or more.")
        solutions, scores = [], []
        for solution, matrix in self._solutions(order, None, None):
            solutions.append(solution)
            scores.append(0.0 if folds else self._abic(solution, matrix))
        if not folds:
            return SmoothingScan(tuple(solutions), "abic", np.array(scores) - min(scores))

        fold = folds_by_azimuth(self.records, folds)
        held_out: list[list[Fit]] = [[] for _ in order]
        for left in np.unique(fold):
            for fits, (solution, _) in zip(held_out, self._solutions(order, fold != left, solutions[0]), strict=True):
                fits += [replace(solution.fits[i], weight=self._weights[i]) for i in np.flatnonzero(fold == left)]
        return SmoothingScan(tuple(solutions), "held_out_misfit", np.array([*map(self._misfit, held_out)]))

    def settled(self, max_shift_s: Mapping[str, float] = MAX_SHIFT_S, *, drop: bool = True, seed: int = 0) -> Self:
        problem, solution = self.with_records(self.records, "balanced"), None
        for _ in range(3):
            solution = problem._solve(_FIRST_SMOOTHING, None, solution, seed)
            records = without_misfits(problem.records, solution.fits) if drop else problem.records
            problem = problem.with_records(retimed(records, solution.fits, max_shift_s))
            if records.column("picked").all():
                break
        return problem.with_records(problem.records, self.weighting)

    def with_records(self, records: Records, weighting: str | None = None) -> Self:
        """The same problem for some of its channels, with other time shifts or weights.

        Parameters
        ----------
        records : Records
            At least three of the problem's channels, in the same windows and bands.
        weighting : {"equal", "balanced"}, optional
            By default the problem's own.

        Returns
        -------
        MultiWindowProblem
        """
        known = {(channel.id, channel.phase): i for i, channel in enumerate(self.records)}
        index = [known[channel.id, channel.phase] for channel in records.require(3, "A slip inversion")]
        other = copy.copy(self)
        other.records, other.weighting = records, weighting or self.weighting
        other._kernels = [self._kernels[i] for i in index]
        other._weigh()
        if np.array_equal(other._weights, self._weights) and index == list(range(len(self.records))):
            other._normal = self._normal
        return other

    def normal_equations(self, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
        """Form the A and b with which `solve` minimises m'Am/2 - b'm.

        Parameters
        ----------
        smoothing : float
            As for `solve`.

        Returns
        -------
        A, b : ndarray
            The unknowns are a solution's `amplitudes`, flattened, without the pulses that `end_s` leaves out.
        """
        plain, rhs, _ = self._unsmoothed(None)
        return np.asarray(plain + (np.trace(plain) - self._static_trace) * self._penalty(smoothing)), rhs

    @property
    def _power(self) -> float:
        """The misfit with no slip."""
        return float(sum(weight**2 * data @ data for weight, data in zip(self._weights, self._data, strict=True)))

    @property
    def _static_weight(self) -> float:
        count = max(_FEWEST, self._static.numbers if self._static else 0)
        return float(np.sqrt(_ERROR_SHARE * self._power / count))

    @property
    def _static_trace(self) -> float:
        """Their part of the normal matrix's trace. The smoothing is scaled to the records' part alone."""
        return self._static_weight**2 * float(np.vdot(self._static.rows, self._static.rows)) if self._static else 0.0

    def _directions(self) -> np.ndarray:
        """With axes subfault, component of slip, and rake."""
        return np.stack([np.cos(np.radians(self._rakes.T)), np.sin(np.radians(self._rakes.T))], axis=1)

    def _by_pulse(self, rows: np.ndarray) -> np.ndarray:
        """Rows that weigh final slip, as rows that weigh the unknowns."""
        cell, rake, _ = np.nonzero(self._allowed)
        return np.einsum("dnc,ncr->dnr", rows.reshape(len(rows), -1, 2), self._directions())[:, cell, rake]

    def _pose(self, in_space: sparse.csr_matrix) -> None:
        rough = sparse.kron(in_space, sparse.identity(self._allowed[0].size), "csc")[:, self._allowed.ravel()]
        self._roughness = sparse.coo_array(rough.T @ rough) / rough.power(2).sum()

    def _penalty(self, smoothing: float) -> sparse.coo_array:
        """What smoothing adds to a normal matrix of unit trace."""
        return smoothing**2 * self._roughness

    def _solutions(
        self, smoothings: Sequence[float], counts: np.ndarray | None, near: SlipSolution | None
    ) -> Iterator[tuple[SlipSolution, np.ndarray]]:
        """Each solution with its smoothed normal matrix, which holds only until the next is asked for."""
        plain, rhs, weights = self._unsmoothed(counts)
        matrix = plain.copy()
        for smoothing in smoothings:
            penalty = self._penalty(smoothing)
            where = penalty.row, penalty.col
            matrix[where] = plain[where] + (np.trace(plain) - self._static_trace) * penalty.data
            near = self._solved(matrix, rhs, smoothing, weights, near)
            yield near, matrix

    def _solved(
        self, matrix: Matrix, rhs: np.ndarray, smoothing: float, weights: np.ndarray, near: SlipSolution | None
    ) -> SlipSolution:
        require_positive(smoothing=smoothing)
        try:
            slip = nonnegative_solve(matrix, rhs, near.amplitudes[self._allowed] if near else None)
        except linalg.LinAlgError:
            raise InputError(f"A smoothing of {smoothing:g} is too small to give one solution.") from None
        return self._result(slip, smoothing, weights)

    def _unsmoothed(self, counts: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The normal matrix, its right side and the channels' weights."""
        weights = self._weights * (1 if counts is None else np.sqrt(counts.astype(float)))
        plain = self._normal if counts is None else None
        if plain is None:
            rows = self._rows(weights)
            plain = rows.T @ rows
            self._normal = plain if counts is None else self._normal
        return plain, self._right_side(weights), weights

    def _rows(self, weights: np.ndarray) -> np.ndarray:
        static = [self._static_weight * self._static.rows] if self._static else []
        return np.concatenate([*(weights[i] * self._kernels[i][1] for i in np.flatnonzero(weights)), *static])

    def _right_side(self, weights: np.ndarray) -> np.ndarray:
        parts = zip(weights, self._data, self._kernels, strict=True)
        pulls = [weight**2 * data @ shapes @ rows for weight, data, (shapes, rows) in parts if weight]
        static = [self._static_weight**2 * self._static.target @ self._static.rows] if self._static else []
        return np.sum(pulls + static, 0)

    def _abic(self, solution: SlipSolution, matrix: np.ndarray) -> float:
        slip, fits = solution.amplitudes[self._allowed], solution.fits
        total = slip @ matrix @ slip + sum(f.weight**2 * f.observed @ (f.observed - 2 * f.synthetic) for f in fits)
        volume = 2 * np.log(np.diag(factorised(matrix.copy()))).sum()
        return sum(fit.times.size for fit in fits) * np.log(total) - 2 * slip.size * np.log(solution.smoothing) + volume

    def _weigh(self) -> None:
        self._dts = [band.dt for band in self.records.bands()]
        self._data = [c.cut(c.window_times(dt)) for c, dt in zip(self.records, self._dts, strict=True)]
        self._weights = channel_weights(self.records, self._data, self.weighting)
        self._weights *= [self.data_weights.get(channel.phase, 1.0) for channel in self.records]
        self._normal = None

    def _kernel(
        self, greens: Greens, sources: PointSources, channel: Channel, band: Band
    ) -> tuple[np.ndarray, np.ndarray]:
        """A channel's rows of G, as orthonormal waveforms and the few rows that weigh them."""
        dt, times = band.dt, channel.window_times(band.dt)
        lasts = 1.5 * self._starts[self._allowed[:, 0]].max() + self.window_s
        samples = unwrapped_samples(channel, band, lasts, self.fault.depth.max())
        frequency = fft.rfftfreq(samples, dt)
        spectra = greens.spectra(sources, channel, frequency[1], frequency.size)
        cycles = frequency * self.window_s
        pulse = np.sinc(cycles) + 0.5 * (np.sinc(cycles - 1) + np.sinc(cycles + 1))
        lag = self.onset[:, None, None] + self.window_s / 2 - channel.arrival - times[0]
        spectra *= band(frequency) * pulse / dt * np.exp(-2j * np.pi * frequency * lag)
        later = np.exp(-1j * np.pi * np.outer(np.arange(self._starts.shape[1]), cycles))
        rows = np.stack([fft.irfft(spectra * shift, samples)[..., : times.size] for shift in later], axis=2)
        rows = rows[self._allowed].T
        strength, shapes = np.linalg.eigh(rows @ rows.T)
        shapes = shapes[:, strength > 1e-7 * strength[-1]]
        return shapes, shapes.T @ rows

    def _result(self, slip: np.ndarray, smoothing: float, weights: np.ndarray) -> SlipSolution:
        if not slip.any():
            raise InputError("No slip in the mechanism's direction fits the records. Check the rake and the polarity.")
        amplitudes = np.zeros(self._allowed.shape)
        amplitudes[self._allowed] = slip
        dt = self.window_s / 16
        steps = int((self._starts[self._allowed[:, 0]].max() + self.window_s) / dt) + 2
        rate = self._directions() @ amplitudes @ cosine_pulses(self._starts, self.window_s, dt, steps)
        fits = tuple(
            Fit(channel, channel.window_times(step), data, shapes @ (rows @ slip), weight)
            for channel, step, data, (shapes, rows), weight in zip(
                self.records, self._dts, self._data, self._kernels, weights, strict=True
            )
        )
        return SlipSolution(Rupture(self.fault, self._rigidity, rate, dt, self.onset), fits, smoothing, amplitudes)


class JointProblem(MultiWindowProblem):
    """A `MultiWindowProblem` that is smoothed in both time and space. It takes the same arguments.

    It minimises::

        |W (G m - d)|^2 + (time_smoothing |T m|)^2 + (smoothing |D m|)^2

    T is the second difference of each subfault's pulses, which are zero before the first and after the last. D is the
    Laplacian of the final slip. Each is scaled to the Frobenius norm of W G, so that the weights have no unit. The
    option `time_smoothing` is 10 unless it is changed with `using`.

    References
    ----------
    Fukahata, Yagi and Matsu'ura (2003), GRL 30.
    """

    time_smoothing = 10.0
    _OPTIONS = ("time_smoothing",)

    def abic(self, time: Sequence[float] = _WEIGHTS, space: Sequence[float] = _WEIGHTS) -> AbicSurface:
        """Compute ABIC for each pair of weights, taking errors as independent and ignoring that slip is never negative.

        Parameters
        ----------
        time, space : sequence of float, optional
            The values of `time_smoothing` and of `smoothing`. By default 31 of each, from 0.003 to 300.

        Returns
        -------
        AbicSurface
            Its noise is a share of the rms of the weighted records.
        """
        weighed = list(zip(self._weights, self._kernels, self._data, strict=True))
        kernel = np.vstack([weight * shapes @ rows for weight, (shapes, rows), _ in weighed])
        data = np.concatenate([weight * data for weight, _, data in weighed])
        found = abic_surface(kernel / np.linalg.norm(kernel), data, self._in_time, self._in_space, time, space)
        return replace(found, noise=found.noise / np.sqrt(np.mean(data**2)))

    def _pose(self, in_space: sparse.csr_matrix) -> None:
        windows, allowed = self._allowed.shape[-1], self._allowed.ravel()
        second = sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (windows, windows)) if windows > 1 else sparse.identity(1)
        in_time = sparse.kron(sparse.identity(2 * self.fault.size), second, "csr")[allowed][:, allowed]
        in_space = sparse.kron(sparse.kron(in_space, sparse.identity(2)), np.ones((1, windows)), "csc")[:, allowed]
        self._in_time, self._in_space = (each / np.sqrt(each.power(2).sum()) for each in (in_time, in_space))
        self._squares = [sparse.csr_array(each.T @ each) for each in (self._in_time, self._in_space)]

    def _penalty(self, smoothing: float) -> sparse.coo_array:
        require_positive(time_smoothing=self.time_smoothing)
        return sparse.coo_array(self.time_smoothing**2 * self._squares[0] + smoothing**2 * self._squares[1])

    def _abic(self, solution: SlipSolution, matrix: np.ndarray) -> float:
        return float(self.abic([self.time_smoothing], [solution.smoothing]).values[0, 0])
