"""Settings for an earthquake of which only the origin, magnitude and mechanism are known.

Every keyword of a plan overrides the default that it names; docs/methods.md gives the rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faultbook.earth import LayeredModel
from faultbook.errors import InputError, require_positive
from faultbook.methods.backprojection import Grid, Image
from faultbook.methods.solutions import SlipInversion
from faultbook.methods.track import Track
from faultbook.records import Records
from faultbook.source import Fault, Mechanism, typical_duration, typical_size

_CELLS = 220


@dataclass(frozen=True)
class ImagingPlan:
    grid: Grid
    band_hz: tuple[float, ...]
    window_s: tuple[float, float]
    align_s: tuple[float, float]

    def __str__(self) -> str:
        return (
            f"{self.grid.along.size} x {self.grid.across.size} nodes every {self.grid.spacing / 1e3:.1f} km; "
            f"{self.band_hz[0]:g} to {self.band_hz[-1]:g} Hz; records from {self.window_s[0]:.0f} to "
            f"{self.window_s[1]:.0f} s about P, aligned on {self.align_s[0]:.0f} to {self.align_s[1]:.0f} s."
        )

    def cautions(self, image: Image, track: Track, records: Records) -> list[str]:
        """Signs in an image that these settings, or the records, were unfit."""
        azimuth, found = records.column("azimuth"), []
        if len(records) < 15:
            found.append(f"{len(records)} stations are too few to trust the radiators' positions.")
        if ((azimuth - azimuth[:, None]) % 360).max(axis=1).min() > 150:
            found.append("The stations surround the source, so their waveforms differ. One array at a time is safer.")
        if np.any(~image.inside & (image.power > 0.3)):
            found.append("Strong radiation peaks on the grid's edge. Try a larger `radius_km`.")
        if track.duration > 0.9 * self.window_s[1] - image.window:
            found.append("Radiators last until the records end. Try a longer `duration_s`.")
        return found


@dataclass(frozen=True)
class InversionPlan:
    fault: Fault
    speed_km_s: float
    duration_s: float
    windows: int
    window_s: float
    band_hz: tuple[float, ...]
    record_s: dict[str, tuple[float, float]]

    def __str__(self) -> str:
        fault = self.fault
        return (
            f"{fault.shape[1]} x {fault.shape[0]} cells of {fault.cell_length / 1e3:.1f} x "
            f"{fault.cell_width / 1e3:.1f} km; a front of {self.speed_km_s:.1f} km/s; {self.windows} time windows of "
            f"{self.window_s:.1f} s; all slip within {self.duration_s:.0f} s; "
            f"{self.band_hz[0]:.3g} to {self.band_hz[-1]:.3g} Hz."
        )

    def cautions(self, solution: SlipInversion, magnitude: float) -> list[str]:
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
        slip = rupture.slip.reshape(self.fault.shape)
        for edge, name in ((slip[:, [0, -1]], "length_km"), (slip[-1], "width_km")):
            if edge.max() > 0.5 * slip.max():
                found.append(f"Slip at the fault's edge is over half of the peak. Try a larger `{name}`.")
        if rupture.duration(0.85) > 0.85 * self.duration_s:
            found.append("Moment is still being released as the time allowed ends. Try a longer `duration_s`.")
        return found


def _window(records: Records, phase: str, start: float, end: float, farthest: float) -> tuple[float, float]:
    """The window wanted, shortened by up to half if that is all that most records hold."""
    first, last = records.usual_span(phase, (30, farthest))
    return (float(np.ceil(first)) if start < first <= -1 else start), (
        float(int(last)) if end / 2 < last < end else end
    )


def _highest_hz(records: Records, wanted: float) -> float:
    return min(wanted, 0.4 / float(np.median(records.require(1, "This method").column("dt"))))


def plan_imaging(
    records: Records,
    magnitude: float,
    *,
    band_hz: Sequence[float] | None = None,
    duration_s: float | None = None,
    radius_km: float | None = None,
    spacing_km: float | None = None,
) -> ImagingPlan:
    """Settings for the back-projection of raw records."""
    require_positive(duration_s=duration_s, radius_km=radius_km, spacing_km=spacing_km)
    length_km = typical_size(magnitude)[0] / 1e3
    duration_s = duration_s or max(2 * typical_duration(magnitude), min(length_km, 1200) / 2, 20)
    radius_km = radius_km or min(max(1.8 * length_km, 60), 1400)
    span = (-radius_km, radius_km)
    grid = Grid.around(records.origin, span, span, spacing_km or min(radius_km / 40, 15))
    high = _highest_hz(records, 2.0 if magnitude < 8.5 else 1.0)
    window = _window(records, "P", -10, duration_s + 10, 95)
    align = (max(-3.0, window[0]), min(8.0, window[1]))
    return ImagingPlan(grid, tuple((high / 4, high) if band_hz is None else band_hz), window, align)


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
) -> InversionPlan:
    """Settings for the multi-window inversion of raw records."""
    require_positive(length_km=length_km, width_km=width_km, cell_km=cell_km, duration_s=duration_s)
    require_positive(rupture_speed_km_s=speed_km_s, windows=windows)
    if not phases or len(set(phases)) < len(phases):
        raise InputError(f"phases must name P, SH or both, once each, not {list(phases)}.")
    origin = records.origin
    model.require_rock(origin.depth + 1e-3, "The hypocentre")
    length, width = typical_size(magnitude, mechanism.rake)
    length_km = length_km or 2.2e-3 * length
    width_km = width_km or 1.8e-3 * width
    fault = Fault.plane(
        origin,
        mechanism.strike,
        mechanism.dip,
        along_km=(-length_km / 2, length_km / 2),
        width_km=width_km,
        cell_km=cell_km or float(np.sqrt(length_km * width_km / _CELLS)),
        ceiling_km=model.water_depth / 1e3,
    )
    speed_km_s = speed_km_s or 0.9e-3 * float(model.vs[model.layer_at(max(origin.depth, 15e3))])
    wanted = duration_s or max(2 * typical_duration(magnitude), 1e-3 * length / 2.5)
    # Depth phases fix the depth of shallow slip. Those of a deep source come too late to share its ray parameter.
    tail = 10 + (0.4 * origin.depth_km if origin.depth_km < 150 else 0)
    record_s = {phase: _window(records, phase, -10, wanted + tail, 90) for phase in phases}
    duration_s = min(wanted, max(end for _, end in record_s.values()))
    window_s = 0.8 * duration_s / (windows + 1)
    band = (float(np.clip(0.5 / duration_s, 0.003, 0.02)), _highest_hz(records, min(3 / window_s, 1.0)))
    return InversionPlan(
        fault, speed_km_s, duration_s, windows, window_s, tuple(band if band_hz is None else band_hz), record_s
    )
