"""Linear moment-tensor inversion of whole waveforms, with a search over depth, duration and station time shifts."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from faultbook.display import Brief
from faultbook.earth import LayeredModel
from faultbook.errors import InputError, require_positive
from faultbook.greens import Greens
from faultbook.kernels.shifts import WIDTH, best_shifts
from faultbook.methods.fits import (
    MAX_SHIFT_S,
    Fit,
    channel_weights,
    shift_limit,
    timed_together,
    variance_reduction,
    without_misfits,
)
from faultbook.methods.synthetics import regional_greens, unwrapped_samples
from faultbook.records import Channel, Records
from faultbook.records.processing import Band
from faultbook.source import MomentTensor, PointSources
from faultbook.sweeps import sweep

_SHIFTS = np.linspace(-1, 1, 41)  # As shares of each station's limit.
_STARTS = (20, 14, 26, 8, 32)  # All stations begin on time, and then early or late alike.
_ROUNDS = 12


def _basis() -> np.ndarray:
    """Six orthogonal tensors of unit moment: five with no trace, and an explosion."""
    basis = np.zeros((6, 3, 3))
    for n, (i, j) in enumerate(((0, 1), (0, 2), (1, 2))):
        basis[n, i, j] = basis[n, j, i] = 1
    basis[3:] = [np.diag(d) * np.sqrt(2 / np.dot(d, d)) for d in ([1, -1, 0], [-1, -1, 2], [1, 1, 1])]
    return basis


@dataclass(frozen=True, eq=False, repr=False)
class TensorSolution(Brief):
    """The best point source, and how it fits.

    Attributes
    ----------
    tensor : MomentTensor
        In N m.
    depth_km, duration_s : float
        Its depth, and the length of its moment-rate triangle.
    condition : float
        The ratio of the largest to the least singular value of the weighted kernel.
    records : Records
        The channels used, with their time shifts and correlations.
    fits : tuple of Fit
        Each channel and its synthetic.
    by_depth : DataFrame
        The best tensor, duration_s and variance_reduction at each depth that was tried, indexed by depth_km.
    """

    tensor: MomentTensor
    depth_km: float
    duration_s: float
    condition: float
    records: Records
    fits: tuple[Fit, ...]
    by_depth: pd.DataFrame

    @property
    def variance_reduction(self) -> float:
        """The share of the weighted records that it explains, which is 1 for a perfect fit."""
        return variance_reduction(self.fits)

    @property
    def variance(self) -> float:
        """The sum of squared residuals over that of the records, with no weights."""
        return 1 - variance_reduction([replace(fit, weight=1.0) for fit in self.fits])

    def quality(self) -> dict[str, Any]:
        """What `write_quakeml` asks: depth_km, duration_s, stations, variance_reduction and gap_deg."""
        sizes = {
            "depth_km": self.depth_km,
            "duration_s": self.duration_s,
            "stations": len({c.station for c in self.records}),
        }
        return sizes | {"variance_reduction": self.variance_reduction, "gap_deg": self.records.azimuthal_gap()}

    def table(self) -> pd.DataFrame:
        """`by_depth`, with each tensor as numbers."""
        tensors = pd.DataFrame([tensor.summary() for tensor in self.by_depth["tensor"]], self.by_depth.index)
        return self.by_depth.drop(columns="tensor").join(tensors)

    def summary(self) -> dict[str, float]:
        """The tensor's own `summary`, with the depth, duration, fit and station coverage, named with their units."""
        return self.tensor.summary() | {
            "depth_km": self.depth_km,
            "best_fitting_depth_km": float(self.by_depth["variance_reduction"].idxmax()),
            "duration_s": self.duration_s,
            "variance_reduction": self.variance_reduction,
            "variance": self.variance,
            "condition_number": self.condition,
            "azimuthal_gap_deg": self.records.azimuthal_gap(),
            "stations_used": len(set(self.records.column("station"))),
            "channels_used": len(self.records),
        }


class _Sums(NamedTuple):
    """For each group of channels: G'G at each trial source, and G'd and d'd at each shift too."""

    normal: np.ndarray
    cross: np.ndarray
    power: np.ndarray


class TensorInversion:
    """A linear inversion of waveforms for the moment tensor of a point under their epicentre.

    It searches depth, duration and the stations' time shifts.

    Parameters
    ----------
    records : Records
        Filtered displacement, of two channels or more.
    greens : Greens
        The Green's functions of their phases, such as those of `regional_greens`.
    depths_km : sequence of float
        The depths to try, above 0 and up to 800.
    durations_s : sequence of float
        The lengths to try for the moment rate, which is a triangle that begins at the origin time.
    full : bool, default False
        Allow an isotropic part. By default the tensor has no trace.
    max_shift_s : mapping, optional
        For each phase, the seconds by which a channel with no pick may move. By default 3 for P, 8 for SH, 20 for
        surface waves and 10 for regional records. Those also stay within 2 s plus 1 s for each 100 km, and short of
        half a period.
    weighting : {"balanced", "equal"}, default "balanced"
        As for `MultiWindowProblem`.
    sampling_s : float, optional
        The interval at which records are compared. By default just fine enough for their band.
    depth_error_km : float, optional
        The scale of a prior about the origin's depth. It is Student's t with three degrees of freedom, since catalogues
        often give a default depth. Errors of the model rule the misfit, so the likelihood allows each channel one
        independent datum. By default the depth is the one that fits best.
    """

    def __init__(
        self,
        records: Records,
        greens: Greens,
        depths_km: Sequence[float],
        durations_s: Sequence[float],
        *,
        full: bool = False,
        max_shift_s: Mapping[str, float] = MAX_SHIFT_S,
        weighting: str = "balanced",
        sampling_s: float | None = None,
        depth_error_km: float | None = None,
    ) -> None:
        require_positive(depth_error_km=depth_error_km)
        self.depths_km, self.durations_s = np.unique(np.asarray(depths_km, float)), np.unique(durations_s)
        if not self.depths_km.size or not 0 < self.depths_km[0] <= self.depths_km[-1] <= 800:
            raise InputError(f"depths_km must list depths above 0 and up to 800, not {list(depths_km)}.")
        if not self.durations_s.size or not 0 <= self.durations_s[0] <= self.durations_s[-1] < np.inf:
            raise InputError(f"durations_s must list times of 0 or more, not {list(durations_s)}.")
        if not all(0 <= limit < np.inf for limit in max_shift_s.values()):
            raise InputError("max_shift_s must be 0 or more.")
        self.records, self.weighting = records.require(2, "A moment tensor"), weighting
        self._basis, self._max_shift_s = _basis()[: 5 + full], max_shift_s
        count, origin = self.depths_km.size, records.origin
        away = (self.depths_km - origin.depth_km) / (depth_error_km or np.inf)
        self._prior = np.repeat(4 * np.log1p(away**2 / 3), self.durations_s.size)
        tensors = np.broadcast_to(self._basis, (count, *self._basis.shape))
        points = PointSources(
            np.full(count, origin.latitude), np.full(count, origin.longitude), 1e3 * self.depths_km, tensors
        )
        self._spectra = {
            c: self._spectrum(c, band, greens, points) for c, band in zip(records, records.bands(), strict=True)
        }
        self._sample(sampling_s)

    def sampled(self, sampling_s: float | None) -> "TensorInversion":
        """The same problem at another sampling interval.

        Parameters
        ----------
        sampling_s : float or None
            One too long for the band aliases record and synthetic alike. None is just fine enough.

        Returns
        -------
        TensorInversion
        """
        other = copy.copy(self)
        other._sample(sampling_s)
        return other

    def settled(self) -> "TensorInversion":
        """The problem without channels that are upside down or of the wrong gain, found a station at a time.

        They are judged by a solution in which no station counts for more than the usual one. Among 5 to 20 stations
        one can still bend the tensor to itself, so the one that the rest fit best without is left out of it. A
        solution that fits little, or would condemn a third of the channels, is the likelier fault and is not followed.
        """
        problem = self
        while True:
            station, power = problem.records.column("station"), problem._sums.power[:, _STARTS[0]]
            of_group = station[[group[0] for group in problem._groups]]
            loud = np.array([power[of_group == name].sum() for name in station])
            level, names = np.minimum(1, np.median(loud) / loud), np.unique(station)
            choices = [level * (station != name) for name in names] if 5 <= names.size <= 20 else [level]
            first = problem.solve(max(choices, key=lambda counts, on=problem: on._search(counts)[1].max()))  # type: ignore[misc]
            # A shift can half hide a reversal, so a record that fits at none is judged as it stands.
            fits = [
                replace(fit, channel=c, observed=fit.observed if fit.correlation > 0.3 else c.cut(fit.times))
                for fit, c in zip(first.fits, problem.records, strict=True)
            ]
            condemned = without_misfits(replace(problem.records, dropped=()), fits).dropped
            reasons = {row.id: row.reason for row in condemned}
            doubted = [fit for fit in fits if fit.channel.id in reasons]
            if not doubted or first.variance_reduction < 0.2:
                return problem
            worst = max(doubted, key=lambda f: np.linalg.norm(f.observed - f.synthetic)).channel.station
            own = {c.id: reasons.get(c.id) for c in problem.records if c.station == worst}
            found = [reason for reason in own.values() if reason]
            if len(found) > 1:  # The fault is then the station's, though its small components do not show it.
                own = {id: why or found[0].partition(":")[0] + ": as the station's others" for id, why in own.items()}
            records = problem.records.drop(lambda channel, own=own: own.get(channel.id))  # type: ignore[misc]
            if len(records) < 2 / 3 * len(self.records):
                return problem
            problem = copy.copy(problem)
            problem.records = records
            problem._sample(self._sampling_s)

    def solve(self, counts: np.ndarray | None = None) -> TensorSolution:
        """Find the tensor, depth, duration and shifts of least weighted variance, allowing for any prior on depth.

        Parameters
        ----------
        counts : ndarray, optional
            How many times each channel is used, as `bootstrap` gives them. By default once.

        Returns
        -------
        TensorSolution
        """
        counts = np.ones(len(self.records)) if counts is None else counts
        amounts, score, chosen = self._search(counts)
        best, shape = self._likeliest(score), (self.depths_km.size, self.durations_s.size)
        depth, duration = np.unravel_index(best, shape)
        fits = list[Fit]([None] * len(self.records))  # type: ignore[list-item]
        for group, at in zip(self._groups, chosen[:, best], strict=True):
            for i in group:
                channel, times = self.records.channels[i], self._times[i]
                synthetic = amounts[best] @ self._waves(channel, times, depth, duration)
                channel = replace(channel, shift=float(self._shifts(channel)[at]))
                fits[i] = Fit(channel, times, channel.cut(times), synthetic, self._weights[i] * np.sqrt(counts[i]))
        rows = np.arange(shape[0]) * shape[1] + score.reshape(shape).argmax(axis=1)
        by_depth = pd.DataFrame(
            {
                "tensor": [self._tensor(amounts[row]) for row in rows],
                "duration_s": self.durations_s[rows % shape[1]],
                "variance_reduction": score[rows],
            },
            pd.Index(self.depths_km, name="depth_km"),
        )
        strengths = np.linalg.eigvalsh(self._sums.normal[:, best].sum(axis=0))
        return TensorSolution(
            self._tensor(amounts[best]),
            float(self.depths_km[depth]),
            float(self.durations_s[duration]),
            float(np.sqrt(strengths[-1] / max(strengths[0], 1e-12 * strengths[-1]))),
            replace(self.records, channels=tuple(replace(fit.channel, correlation=fit.correlation) for fit in fits)),
            tuple(fits),
            by_depth,
        )

    def redrawn(self, counts: np.ndarray, best: TensorSolution) -> dict[str, float]:
        """Repeat the whole search on a bootstrap sample, as a measure for `bootstrap`.

        Parameters
        ----------
        counts : ndarray
            How many times each channel is used.
        best : TensorSolution
            The solution from all channels.

        Returns
        -------
        dict
            strike, dip, rake, mw, moment_nm, depth_km, double_couple_share, and kagan_deg from `best`. The plane is the
            one nearer to the first of `best`, with angles that run on past their usual ranges.
        """
        amounts, score, _ = self._search(counts)
        row, first = self._likeliest(score), best.tensor.planes[0]
        tensor = self._tensor(amounts[row])
        plane = tensor.plane_near(first.strike, first.dip)
        plane = plane.overturned() if np.cos(np.radians(plane.strike - first.strike)) < 0 else plane
        angles = {
            name: old + (new - old + 180) % 360 - 180
            for name, new, old in zip(first._fields, plane, first, strict=True)
        }
        return angles | {
            "mw": tensor.magnitude,
            "moment_nm": tensor.moment,
            "depth_km": self.depths_km[row // self.durations_s.size],
            "double_couple_share": tensor.shares["double_couple"],
            "kagan_deg": tensor.kagan(best.tensor),
        }

    def _likeliest(self, variance_reduction: np.ndarray) -> int:
        return int(np.argmin(len(self.records) * np.log(np.maximum(1 - variance_reduction, 1e-12)) + self._prior))

    def _search(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each trial source: the amount of each basis tensor, the variance reduction, and each group's shift.

        Tensor and shifts are improved in turn, from several starts, until no shift moves.
        """
        normal, cross, power = self._sums
        counts = np.array([counts[group[0]] for group in self._groups], float)
        groups, trials, size = cross.shape[:3]
        inverse = np.linalg.pinv(np.tensordot(counts, normal, 1), 1e-12, hermitian=True)
        chosen = np.tile(np.array(_STARTS)[:, None], (trials, 1, groups))
        amounts, explained = np.empty((trials, len(_STARTS), size)), np.empty((trials, len(_STARTS)))
        best_shifts(*self._by_trial, counts, inverse, _ROUNDS, chosen, amounts, explained)
        score = explained / (power[np.arange(groups), chosen] @ counts)
        rows, start = np.arange(trials), score.round(12).argmax(axis=1)
        return amounts[rows, start], score[rows, start], chosen[rows, start].T

    def _sample(self, sampling_s: float | None) -> None:
        require_positive(sampling_s=sampling_s)
        channels, self._sampling_s = self.records.channels, sampling_s
        self._times = [
            c.window_times(sampling_s or band.dt) for c, band in zip(channels, self.records.bands(), strict=True)
        ]
        data = [
            c.at(c.arrival + self._shifts(c) + times[:, None]) for c, times in zip(channels, self._times, strict=True)
        ]
        self._weights = channel_weights(self.records, [d[:, _STARTS[0]] for d in data], self.weighting)
        self._groups, sums = timed_together(self.records), []
        for group in self._groups:
            waves = np.concatenate(
                [self._weights[i] * self._waves(channels[i], self._times[i]) for i in group], axis=-1
            )
            waves = waves.reshape(-1, *waves.shape[2:])
            moved = np.vstack([self._weights[i] * data[i] for i in group])
            cross = (waves.reshape(-1, waves.shape[-1]) @ moved).reshape(*waves.shape[:2], -1)
            sums.append((waves @ waves.swapaxes(1, 2), cross, np.sum(moved**2, axis=0)))
        self._sums = _Sums(*map(np.array, zip(*sums, strict=True)))
        cross = self._sums.cross.swapaxes(0, 1)
        matches = cross / np.sqrt(np.maximum(self._sums.power, 1e-300))[:, None]
        matches = matches.take(np.arange(_SHIFTS.size + -_SHIFTS.size % WIDTH), axis=-1, mode="clip")
        self._by_trial = matches, cross.swapaxes(2, 3).copy()

    def _shifts(self, channel: Channel) -> np.ndarray:
        return channel.shift + _SHIFTS * (0 if channel.picked else shift_limit(channel, self._max_shift_s))

    def _spectrum(self, channel: Channel, band: Band, greens: Greens, points: PointSources) -> tuple[float, np.ndarray]:
        samples = unwrapped_samples(channel, band, self.durations_s[-1], points.depth.max())
        df = 1 / (samples * band.dt)
        frequency = df * np.arange(samples // 2 + 1)
        return df, 2 * df * greens.spectra(points, channel, df, frequency.size) * band(frequency)

    def _waves(
        self,
        channel: Channel,
        times: np.ndarray,
        depth: np.intp | slice = slice(None),
        duration: np.intp | slice = slice(None),
    ) -> np.ndarray:
        """Seismograms with axes depth, duration, basis tensor and time. A plain Fourier sum serves any times."""
        df, spectra = self._spectra[channel]
        frequency = df * np.arange(spectra.shape[-1])
        half = np.multiply.outer(self.durations_s[duration], frequency)[..., None, :] / 2
        spectra = (spectra[depth][:, None] if spectra[depth].ndim == 3 else spectra[depth]) * (
            np.sinc(half) ** 2 * np.exp(-2j * np.pi * half)
        )
        turns = np.vander(np.exp(-2j * np.pi * df * (channel.arrival + times)), frequency.size, increasing=True)
        waves = spectra.reshape(-1, frequency.size).view(float) @ turns.view(float).T
        return waves.reshape(*spectra.shape[:-1], -1)

    def _tensor(self, amounts: np.ndarray) -> MomentTensor:
        return MomentTensor(np.tensordot(amounts, self._basis, 1))


def search_tensors(
    bands: Mapping[str, Records],
    models: Mapping[str, LayeredModel],
    samplings_s: Sequence[float],
    depths_km: Sequence[float],
    durations_s: Sequence[float],
    **options: Any,
) -> pd.DataFrame:
    """Invert regional records for a moment tensor with each combination of model, band and sampling.

    Parameters
    ----------
    bands : mapping of str to Records
        The records filtered in each band, by name.
    models : mapping of str to LayeredModel
        The layered models, by name.
    samplings_s : sequence of float
        The sampling intervals.
    depths_km, durations_s, **options
        As for `TensorInversion`.

    Returns
    -------
    DataFrame
        A row for each combination, with model, band, sampling_s, tensor and the keys of `TensorSolution.summary`.
    """
    # Work grows with the square of duration times frequency, so long, low bands do not share a pass with short ones.
    high = {name: records.require(2, f"The band {name}").bands()[0].high for name, records in bands.items()}
    sharp = {name: corner > max(high.values()) / 6 for name, corner in high.items()}
    rows = []
    for model, layers in models.items():
        for name, records in bands.items():
            greens = regional_greens(layers, *(bands[other] for other in bands if sharp[other] == sharp[name]))
            problem = TensorInversion(records, greens, depths_km, durations_s, **options)
            solutions = sweep(lambda step, problem=problem: problem.sampled(step).solve(), samplings_s)  # type: ignore[misc]
            rows += [
                {"model": model, "band": name, "sampling_s": step, "tensor": found.tensor, **found.summary()}
                for step, found in zip(samplings_s, solutions, strict=True)
            ]
    return pd.DataFrame(rows)
