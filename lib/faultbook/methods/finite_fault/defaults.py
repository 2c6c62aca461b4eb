"""Default settings for a slip inversion, from the magnitude, the mechanism and the records.

Every keyword overrides the default that it names; docs/methods.md gives the rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from faultbook.earth import LayeredModel
from faultbook.earth.traveltimes import PHASES, RAYS, REGIONAL, SURFACE_WAVES
from faultbook.errors import InputError, require_positive, unknown
from faultbook.methods.finite_fault.annealing import Limits
from faultbook.methods.finite_fault.solutions import SlipSolution
from faultbook.methods.windows import (
    before_surface_reflections,
    held_window,
    highest_hz,
    regional_highest_hz,
    regional_waves,
)
from faultbook.records import Records, on_onsets, screen
from faultbook.records.collection import LONG_PERIOD_HZ
from faultbook.source import Fault, Mechanism, Origin, Rupture, subduction_size, typical_duration, typical_size
from faultbook.source.segments import joins

SURFACE_BAND_HZ = (0.004, 0.006)
_SURFACE_END_S, _SURFACE_MARGIN_S = 3600.0, 150.0


@dataclass(frozen=True)
class SlipPlan:
    """The plane, the time allowed, and each phase's band and window. It has `limits` if it is for an annealing.

    `size_km` is the length, width and subfault size from which the plane was made, and `speed_km_s` the fastest front.
    """

    fault: Fault
    size_km: tuple[float, float, float]
    speed_km_s: float
    duration_s: float
    band_hz: tuple[float, ...]
    record_s: dict[str, tuple[float, float]]
    surface_band_hz: tuple[float, ...]
    regional_band_hz: tuple[float, ...]  # Empty unless the regional phase is wanted; its windows vary with distance.
    windows: int = 0
    window_s: float = 0.0
    limits: Limits | None = None

    def __str__(self) -> str:
        if self.limits is None:
            return self._sentence(
                f"a front of {self.speed_km_s:.1f} km/s; {self.windows} time windows of {self.window_s:.1f} s"
            )
        (slowest, _, fastest), (shortest, longest) = self.limits.speed_km_s, self.limits.rise_s
        return self._sentence(
            f"fronts of {slowest:.3g} to {fastest:.3g} km/s; rise times of {shortest:.2g} to {longest:.2g} s"
        )

    def waves(self, raw: Records, min_snr: float = 3.0, *, pick: bool = False) -> Records:
        """Screened displacement of each phase in its window and band. With `pick`, P is timed by its onset."""
        parts = []
        for phase, span in self.record_s.items():
            part = raw.window(phase, *span)
            part = on_onsets(part) if pick else part
            part = before_surface_reflections(part) if phase in RAYS else part
            parts.append(screen(part.displacement(self.band_hz if phase in RAYS else self.surface_band_hz), min_snr))
        if self.regional_band_hz:
            alike = self.limits is not None  # The annealing kernel takes the channels of one window together.
            parts.append(regional_waves(raw, self.regional_band_hz, self.duration_s, min_snr, alike=alike))
        return sum(parts[1:], parts[0])

    @property
    def core_s(self) -> float:
        """How late PcP and ScS may be and still matter, short of wrapping round the synthetics."""
        ends = [end for phase, (_, end) in self.record_s.items() if phase in RAYS]
        return min(max(ends, default=0.0), max(100, 2 / self.band_hz[0]) - 20)

    def doubled(self, raw: Records) -> "SlipPlan":
        """With twice the time for slip, as far as the raw records hold its body waves."""
        body = {
            phase: (start, max(end, held_window(raw, phase, start, end + self.duration_s, 90)[1]))
            for phase, (start, end) in self.record_s.items()
            if phase in RAYS
        }
        time = min(2 * self.duration_s, max((end for _, end in body.values()), default=np.inf))
        return replace(
            self, record_s=self.record_s | body, duration_s=time, window_s=self.window_s * time / self.duration_s
        )

    def cautions(self, solution: SlipSolution, magnitude: float) -> list[str]:
        """Signs in a solution that these settings, or the input, were wrong."""
        rupture, found = solution.rupture, []
        if solution.variance_reduction < 0.4:
            found.append(
                f"The model explains only {100 * solution.variance_reduction:.0f} % of the records: do not use it. "
                "Check the origin time and the mechanism."
            )
        if abs(rupture.magnitude - magnitude) > 0.4:
            found.append(
                f"Mw {rupture.magnitude:.2f} is far from the magnitude given, {magnitude:g}. Check the responses and "
                "`units`."
            )
        if all(fit.channel.phase in SURFACE_WAVES for fit in solution.fits):
            found.append("Surface waves alone give the moment and centroid, but not the pattern of slip.")
        records = Records(rupture.fault.origin, tuple(fit.channel for fit in solution.fits))
        if (gap := records.azimuthal_gap()) > 180:
            found.append(f"The coverage is one-sided: the stations leave a gap of {gap:.0f} degrees.")
        found += edge_cautions(rupture)
        if rupture.duration(0.85) > 0.85 * self.duration_s:
            found.append("Moment is still being released as the time allowed ends. Try a longer `duration_s`.")
        return found

    def without_timing(self) -> str:
        """The settings that also hold for a method whose onsets are free."""
        return self._sentence("free onsets").replace("all slip within", "a start that ends within")

    def _sentence(self, timing: str) -> str:
        fault, (low, *_, high) = self.fault, self.surface_band_hz
        surface = f", and {1e3 * low:g} to {1e3 * high:g} mHz for surface waves" * bool({*self.record_s} - {*RAYS})
        bands = [f"{self.band_hz[0]:.3g} to {self.band_hz[-1]:.3g} Hz{surface}"] * bool(self.record_s)
        if near := self.regional_band_hz:
            bands.append(f"{near[0]:.3g} to {near[-1]:.3g} Hz for regional records")
        parts = fault.segments
        count = f"{len(parts)} segments, in {fault.size}" if len(parts) > 1 else f"{fault.shape[1]} x {fault.shape[0]}"
        return (
            f"{count} subfaults of {fault.cell_length / 1e3:.1f} x "
            f"{fault.cell_width / 1e3:.1f} km; {timing}; all slip within {self.duration_s:.0f} s; "
            f"{', and '.join(bands)}."
        )


def edge_cautions(rupture: Rupture) -> list[str]:
    """Sentences on high slip at an end or a foot of the fault where no other segment goes on."""
    fault, found = rupture.fault, []
    high = rupture.slip > 0.5 * rupture.slip.max()
    high[[own for own, *_ in joins(fault)]] = False
    for number, (part, cells) in enumerate(zip(fault.segments, fault.blocks, strict=True), 1):
        own, whose = high[cells].reshape(part.shape), f"segment {number}" if len(fault.segments) > 1 else "the fault"
        for edge, name in ((own[:, [0, -1]], "length_km"), (own[-1], "width_km")):
            if edge.any():
                found.append(f"Slip at {whose}'s edge is over half of the peak. Try a larger `{name}`.")
    return found


def ceiling_km(model: LayeredModel, origin: Origin) -> float:
    """A plane stays under the soft sediment, unless the hypocentre is in it."""
    return (model.basement_depth if origin.depth > model.basement_depth else model.water_depth) / 1e3


def _plane(
    records: Records,
    mechanism: Mechanism,
    model: LayeredModel,
    usual: tuple[float, float, int],
    length_km: float | None,
    width_km: float | None,
    cell_km: float | None,
) -> tuple[Fault, tuple[float, float, float]]:
    """A plane of the size given or else of the `usual` length and width in metres, and number of subfaults."""
    require_positive(length_km=length_km, width_km=width_km, cell_km=cell_km)
    model.require_rock(records.origin.depth + 1e-3, "The hypocentre")
    length_km, width_km = length_km or usual[0] / 1e3, width_km or usual[1] / 1e3
    cell_km = cell_km or float(np.sqrt(length_km * width_km / usual[2]))
    fault = Fault.plane(
        records.origin,
        mechanism.strike,
        mechanism.dip,
        along_km=(-length_km / 2, length_km / 2),
        width_km=width_km,
        cell_km=cell_km,
        ceiling_km=ceiling_km(model, records.origin),
    )
    return fault, (length_km, width_km, cell_km)


def _windows(
    records: Records, phases: Sequence[str], magnitude: float, rake: float, duration_s: float | None
) -> tuple[dict[str, tuple[float, float]], float]:
    """The window of each phase, and the time allowed for slip."""
    require_positive(duration_s=duration_s)
    for phase in phases:
        if phase not in PHASES:
            raise unknown("phase", phase, PHASES)
    if not phases or len(set(phases)) < len(phases):
        raise InputError(f"phases must name some of {', '.join(PHASES)}, once each, not {list(phases)}.")
    wanted = duration_s or max(2 * typical_duration(magnitude), 1e-3 * typical_size(magnitude, rake)[0] / 2.5)
    # Depth phases fix the depth of shallow slip. Those of a deep source come too late to share its ray parameter.
    tail = 10 + (0.4 * records.origin.depth_km if records.origin.depth_km < 150 else 0)
    spans = {}
    for phase in phases:
        if phase in RAYS:
            spans[phase] = held_window(records, phase, -10, wanted + tail, 90)
        elif phase in SURFACE_WAVES:
            first, last = records.usual_span(phase)  # The end of a record rings in so narrow a band.
            spans[phase] = float(max(0, np.ceil(first))), float(min(_SURFACE_END_S, np.floor(last - _SURFACE_MARGIN_S)))
    return spans, min(wanted, max((spans[phase][1] for phase in phases if phase in RAYS), default=wanted))


def _band(records: Records, duration_s: float, high: float, given: Sequence[float] | None) -> tuple[float, ...]:
    default = float(np.clip(0.5 / duration_s, 0.003, 0.02)), highest_hz(records, min(high, 1.0))
    return tuple(default if given is None else given)


def _regional(
    records: Records, phases: Sequence[str], band: tuple[float, ...], given: Sequence[float] | None, own: bool
) -> tuple[float, ...]:
    """With no other phase, a `band` that is the user's `own` serves. Else it is lowered to what a flat model fits."""
    if REGIONAL not in phases:
        if given is not None:
            raise InputError("regional_band_hz needs regional among the phases.")
        return ()
    if given is not None or (own and not set(phases) & set(RAYS)):
        return band if given is None else tuple(given)
    high = regional_highest_hz(records, min(band[-1], 0.3))
    return min(max(band[0], 0.008), high / 3), high


def _surface(band_hz: Sequence[float]) -> tuple[float, ...]:
    if len(band_hz) != 2 or not 0 < band_hz[0] < band_hz[1] <= LONG_PERIOD_HZ:
        raise InputError(f"surface_band_hz must be [low, high], up to {LONG_PERIOD_HZ:g} Hz, not {list(band_hz)}.")
    return tuple(band_hz)


def plan_inversion(
    records: Records,
    mechanism: Mechanism,
    magnitude: float,
    model: LayeredModel,
    phases: Sequence[str],
    *,
    length_km: float | None = None,
    width_km: float | None = None,
    cell_km: float | None = None,
    duration_s: float | None = None,
    speed_km_s: float | None = None,
    windows: int = 8,
    band_hz: Sequence[float] | None = None,
    surface_band_hz: Sequence[float] = SURFACE_BAND_HZ,
    regional_band_hz: Sequence[float] | None = None,
) -> SlipPlan:
    """Choose the plane, timing, bands and windows for a multi-window inversion of raw records.

    Parameters
    ----------
    records : Records
        Raw records.
    mechanism : Mechanism
        The fault plane and its rake.
    magnitude : float
        Mw, which gives the typical length L, width W and duration T.
    model : LayeredModel
        The layers at the source.
    phases : sequence of str
        Some of "P", "SH", "Rayleigh", "Love" and "regional".
    length_km, width_km, cell_km : float, optional
        The sizes of the plane and of a subfault. By default 2.2 L by 1.8 W, in about 220 subfaults. The plane is
        centred on the hypocentre, and slid down dip to stay under water and soft sediment.
    duration_s : float, optional
        The time allowed for slip. By default the longer of 2 T and L at 2.5 km/s. It is cut to the body waves' windows.
    speed_km_s : float, optional
        That of the fastest front. By default 0.9 of the shear speed at the hypocentre, or at 15 km if that is deeper.
    windows : int, default 8
        The number of time windows. Together they span 0.4 of the duration.
    band_hz : sequence of float, optional
        The corners for P and SH. By default from half a cycle in the duration (0.003 to 0.02 Hz) to three cycles in a
        time window, or at most 1 Hz and what the records can carry.
    surface_band_hz : sequence of float, default (0.004, 0.006)
        The corners for Rayleigh and Love waves, up to 0.008 Hz.
    regional_band_hz : sequence of float, optional
        The corners for regional records. By default `band_hz` if that is given and neither P nor SH is used. Otherwise
        that band is lowered to what a flat model fits, which is 0.3 Hz at most.

    Returns
    -------
    SlipPlan
        It prints as a sentence, and has:

        - `fault`, and `size_km`: the length, width and subfault size from which that was made.
        - `speed_km_s`, `duration_s`, `windows`, and `window_s`, the length of one.
        - `band_hz`, `surface_band_hz` and `regional_band_hz`, which is empty without that phase.
        - `record_s`: the start and end of the window of each phase but the regional.
        - `waves(raw, min_snr=3, pick=False)`: screened displacement of each phase in its window and band. With
          `pick`, P is timed by its onset.
        - `cautions(solution, magnitude)`: sentences on signs that the settings or the input were wrong.
        - `without_timing()`: the sentence for a method whose onsets are free.
    """
    require_positive(rupture_speed_km_s=speed_km_s, windows=windows)
    length, width = typical_size(magnitude, mechanism.rake)
    fault, size = _plane(records, mechanism, model, (2.2 * length, 1.8 * width, 220), length_km, width_km, cell_km)
    speed_km_s = speed_km_s or 0.9e-3 * float(model.vs[model.layer_at(max(records.origin.depth, 15e3))])
    record_s, duration_s = _windows(records, phases, magnitude, mechanism.rake, duration_s)
    window_s = 0.8 * duration_s / (windows + 1)
    band = _band(records, duration_s, 3 / window_s, band_hz)
    others = _surface(surface_band_hz), _regional(records, phases, band, regional_band_hz, band_hz is not None)
    return SlipPlan(fault, size, speed_km_s, duration_s, band, record_s, *others, windows, window_s)


def plan_annealing(
    records: Records,
    mechanism: Mechanism,
    magnitude: float,
    model: LayeredModel,
    phases: Sequence[str],
    *,
    length_km: float | None = None,
    width_km: float | None = None,
    cell_km: float | None = None,
    duration_s: float | None = None,
    speed_km_s: float | None = None,
    rise_s: Sequence[float] | None = None,
    band_hz: Sequence[float] | None = None,
    surface_band_hz: Sequence[float] = SURFACE_BAND_HZ,
    regional_band_hz: Sequence[float] | None = None,
    **weights: float,
) -> SlipPlan:
    """Choose the plane, limits, bands and windows for annealing raw records.

    Parameters
    ----------
    records, mechanism, magnitude, model, phases, duration_s, surface_band_hz, regional_band_hz
        As for `plan_inversion`.
    length_km, width_km, cell_km : float, optional
        The sizes of the plane and of a subfault. By default 1.5 times the typical length and width, in about 170
        subfaults. Those are an intraslab earthquake's from 60 km down, and an interface's for a gentle thrust.
    speed_km_s : float, optional
        That of the fastest front, by default 3.75. The slowest has a third of it, and the reference two thirds.
    rise_s : sequence of float, optional
        The shortest and longest rise times. By default the longest is half the typical duration, or at most a third of
        `duration_s`, and the shortest a tenth of that.
    band_hz : sequence of float, optional
        As for `plan_inversion`, but the default upper corner is the reference speed over the size of a subfault.
    **weights : float
        Other `Limits`: `rake_range`, `moment_weight`, `smoothing` and `time_weight`.

    Returns
    -------
    SlipPlan
        As from `plan_inversion`, with `limits` for `AnnealingProblem` and with no time windows.

    References
    ----------
    Strasser, Arango and Bommer (2010), SRL 81, 941.
    """
    require_positive(rupture_speed_km_s=speed_km_s)
    thrust = 45 <= mechanism.rake <= 135 and mechanism.dip < 45
    if records.origin.depth_km >= 60 or thrust:
        length, width = subduction_size(magnitude, "intraslab" if records.origin.depth_km >= 60 else "interface")
    else:
        length, width = typical_size(magnitude, mechanism.rake)
    fault, size = _plane(records, mechanism, model, (1.5 * length, 1.5 * width, 170), length_km, width_km, cell_km)
    record_s, duration_s = _windows(records, phases, magnitude, mechanism.rake, duration_s)
    fastest, longest = speed_km_s or 3.75, min(typical_duration(magnitude) / 2, duration_s / 3)
    speeds, rises = (fastest / 3, fastest / 1.5, fastest), (longest / 10, longest) if rise_s is None else rise_s
    band = _band(records, duration_s, 1e3 * speeds[1] / np.sqrt(fault.cell_area), band_hz)
    limits = Limits(speed_km_s=speeds, rise_s=rises, end_s=duration_s, **weights)
    others = _surface(surface_band_hz), _regional(records, phases, band, regional_band_hz, band_hz is not None)
    return SlipPlan(fault, size, fastest, duration_s, band, record_s, *others, limits=limits)


def plan_patch(
    records: Records, magnitude: float, phases: Sequence[str], duration_s: float | None, band_hz: Sequence[float] | None
) -> tuple[float, tuple[float, ...], tuple[float, float]]:
    """The time allowed, the band, and the window about each arrival. It ends before the depth phases, or after."""
    require_positive(duration_s=duration_s)
    if not phases or len(set(phases)) < len(phases) or set(phases) - set(RAYS):
        raise InputError(f"For a patch, phases must name P, SH or both, once each, not {list(phases)}.")
    typical, depth_km = typical_duration(magnitude), records.origin.depth_km
    duration_s = duration_s or max(3 * typical, 15.0)
    clear = 0.2 * depth_km
    end = min(clear, duration_s + 5) if clear > 0.45 * duration_s else 0.8 * duration_s + 0.42 * depth_km
    end = min(held_window(records, phase, -5, end, 90)[1] for phase in phases)
    band = float(np.clip(0.4 / duration_s, 0.005, 0.02)), highest_hz(records, min(4 / typical, 0.6))
    return duration_s, tuple(band if band_hz is None else band_hz), (-5.0, end)
