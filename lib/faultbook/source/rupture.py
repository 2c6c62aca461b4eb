"""Slip in space and time on a fault, and what is measured from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from faultbook.display import Brief
from faultbook.errors import InputError
from faultbook.source.fault import Fault
from faultbook.source.mechanism import magnitude_of
from faultbook.source.segments import flat_centres
from faultbook.source.tensor import MomentTensor


def front_times(fault: Fault, speed_km_s: float | Sequence[float], changes_km: Sequence[float] = ()) -> np.ndarray:
    """When a rupture front that leaves the hypocentre in straight lines reaches the centre of each subfault.

    Parameters
    ----------
    fault : Fault
        On several segments the front takes the shortest way over them, at one speed.
    speed_km_s : float or sequence of float
        The rupture speed, or one for each stretch of the fault, in the order of `changes_km`.
    changes_km : sequence of float, optional
        The rising distances along strike from the hypocentre at which one speed gives way to the next. There is one
        fewer of them than of speeds.

    Returns
    -------
    ndarray
        Seconds after the origin.
    """
    speeds, changes = 1e3 * np.atleast_1d(np.asarray(speed_km_s, float)), 1e3 * np.asarray(changes_km, float)
    if speeds.size != changes.size + 1 or np.any(np.diff(changes) <= 0) or not np.all(speeds > 0):
        raise InputError(
            f"Rupture speeds must be above zero, with one rising distance between each two; got speeds "
            f"{(speeds / 1e3).tolist()} km/s and changes at {list(changes_km)} km."
        )
    if len(fault.segments) > 1:
        if changes.size:
            raise InputError("A front on several segments has one speed.")
        return fault.distance / speeds[0]
    along = np.where(fault.along == 0, 1e-3, fault.along)
    bounds = np.concatenate([[-np.inf], changes, [np.inf]])
    crossed = np.diff(np.clip(bounds, np.minimum(along, 0)[:, None], np.maximum(along, 0)[:, None]))
    return np.hypot(along, fault.down) * (crossed / np.abs(along)[:, None] / speeds).sum(axis=1)


def cosine_pulses(start: np.ndarray, width: float | np.ndarray, dt: float, samples: int) -> np.ndarray:
    """The pulses (1 - cos(2 pi t / width)) / width, averaged over steps of `dt` so that each has unit area."""
    phase = np.clip((dt * np.arange(samples + 1) - start[..., None]) / np.asarray(width)[..., None], 0, 1)
    return np.diff(phase - np.sin(2 * np.pi * phase) / (2 * np.pi)) / dt


def asymmetric_pulses(start: np.ndarray, rise: np.ndarray, fall: np.ndarray, dt: float, samples: int) -> np.ndarray:
    """As `cosine_pulses`, for half a cosine that rises and another that falls (Ji et al. 2003)."""
    time, rise, fall = dt * np.arange(samples + 1) - start[..., None], rise[..., None], fall[..., None]
    up, down = np.clip(time / rise, 0, 1), np.clip((time - rise) / fall, 0, 1)
    slip = rise * (up - np.sin(np.pi * up) / np.pi) + fall * (down + np.sin(np.pi * down) / np.pi)
    return np.diff(slip / (rise + fall)) / dt


def stress_drop(moment: float, length: float, width: float) -> float:
    """Static stress drop: 7 pi / 16 times the moment over the area and the lesser side.

    That constant belongs to the radius of a circular crack, which would give about 1.8 times more.

    Parameters
    ----------
    moment : float
        N m.
    length, width : float
        Metres.

    Returns
    -------
    float
        Pa.

    References
    ----------
    Kanamori and Anderson (1975), BSSA 65, 1073.
    """
    return 7 * np.pi / 16 * moment / (length * width * min(length, width))


@dataclass(frozen=True, eq=False, repr=False)
class Rupture(Brief):
    """A slip history: the slip rate of each subfault of a fault.

    Attributes
    ----------
    fault : Fault
    rigidity : ndarray
        Of each subfault, in Pa.
    slip_rate : ndarray
        In m/s, with axes subfault, component and time. The components are along strike (rake 0) and up dip (rake 90),
        and sample k is the mean from k dt to (k + 1) dt after the origin.
    dt : float
        The time step, in seconds.
    onset : ndarray
        When each subfault may begin to slip, in seconds after the origin.
    """

    fault: Fault
    rigidity: np.ndarray
    slip_rate: np.ndarray
    dt: float
    onset: np.ndarray

    @classmethod
    def final(cls, fault: Fault, rigidity: np.ndarray, slip_vector: np.ndarray) -> "Rupture":
        """Slip whose history is not known, as static data give it.

        Parameters
        ----------
        fault : Fault
        rigidity : ndarray
            Of each subfault, in Pa.
        slip_vector : ndarray
            Metres, with axes subfault and component: along strike, and up dip.

        Returns
        -------
        Rupture
            It has one time step, and is not `timed`.
        """
        return cls(fault, rigidity, slip_vector[..., None], 1.0, np.zeros(fault.size))

    @property
    def timed(self) -> bool:
        """Whether it has a history. If not, its rates and onsets mean nothing, and its measures of time are NaN."""
        return self.slip_rate.shape[-1] > 1

    @property
    def segments(self) -> tuple["Rupture", ...]:
        """The part on each segment of its fault. There is one for a single plane."""
        return tuple(map(self._part, self.fault.segments, self.fault.blocks))

    def _part(self, fault: Fault, cells: slice) -> "Rupture":
        rigidity = np.broadcast_to(self.rigidity, self.fault.size)
        return Rupture(fault, rigidity[cells], self.slip_rate[cells], self.dt, self.onset[cells])

    @property
    def times(self) -> np.ndarray:
        """The middle of each time step, in seconds after the origin."""
        return self.dt * (np.arange(self.slip_rate.shape[-1]) + 0.5)

    @cached_property
    def slip_vector(self) -> np.ndarray:
        """Final slip in metres, with axes subfault and component: along strike, and up dip."""
        return self.slip_rate.sum(axis=-1) * self.dt

    @property
    def slip(self) -> np.ndarray:
        """Final slip of each subfault, in metres."""
        return np.linalg.norm(self.slip_vector, axis=1)

    @property
    def rake(self) -> np.ndarray:
        """Rake of each subfault's final slip, in degrees."""
        return np.degrees(np.arctan2(self.slip_vector[:, 1], self.slip_vector[:, 0]))

    @property
    def cell_moment(self) -> np.ndarray:
        """Scalar moment of each subfault, in N m."""
        return self.rigidity * self.fault.areas * self.slip

    @property
    def moment(self) -> float:
        """The sum of the subfaults' scalar moments, in N m."""
        return float(self.cell_moment.sum())

    @property
    def magnitude(self) -> float:
        """Moment magnitude."""
        return magnitude_of(self.moment)

    @property
    def mean_rake(self) -> float:
        """Rake of the sum of the slip vectors, weighted by rigidity, in degrees."""
        along, up = self.rigidity * (self.fault.areas / self.fault.cell_area) @ self.slip_vector
        return float(np.degrees(np.arctan2(up, along)))

    @property
    def tensor(self) -> MomentTensor:
        """The sum of the subfaults' moment tensors."""
        tensors = self.fault.sources((0, 90), self.rigidity).tensors
        return MomentTensor(np.einsum("nmij,nm->ij", tensors, self.slip_vector))

    @cached_property
    def speed_of_slip(self) -> np.ndarray:
        """Slip rate in m/s, by subfault and time, in the direction of the final slip, so that it sums to that slip."""
        direction = self.slip_vector / np.maximum(self.slip, 1e-30)[:, None]
        return np.einsum("nct,nc->nt", self.slip_rate, direction)

    @property
    def timing(self) -> tuple[np.ndarray, np.ndarray]:
        """When each subfault begins to move after the origin, and for how long it does, in seconds."""
        moving = np.abs(self.speed_of_slip) > 1e-6 * self.speed_of_slip.max()
        slipped = moving.any(axis=1)
        start = np.where(slipped, np.maximum(self.dt * moving.argmax(axis=1), self.onset), self.onset)
        return start, np.where(slipped, self.dt * (moving.shape[1] - moving[:, ::-1].argmax(axis=1)) - start, 0.0)

    @property
    def moment_rate(self) -> np.ndarray:
        """The moment-rate function at `times`, in N m/s."""
        return self.fault.areas * self.rigidity @ self.speed_of_slip

    @property
    def centroid_time(self) -> float:
        """The mean time of moment release, in seconds after the origin."""
        return float(np.average(self.times, weights=self.moment_rate)) if self.timed else np.nan

    @property
    def centroid(self) -> tuple[float, float, float]:
        """Latitude and longitude in degrees, and depth in metres, of the centre of moment."""
        fault = self.fault
        if len(fault.segments) > 1:
            north, east, depth = np.average(flat_centres(fault), axis=0, weights=self.cell_moment)
            latitude, longitude = fault.origin.from_local(north, east)
        else:
            along, down = (np.average(axis, weights=self.cell_moment) for axis in (fault.along, fault.down))
            latitude, longitude, depth = fault.locate(along, down)
        return float(latitude), float(longitude), float(depth)

    def duration(self, share: float = 0.95) -> float:
        """The time until most of the moment is released.

        Parameters
        ----------
        share : float, default 0.95
            Of the moment, from 0 to 1.

        Returns
        -------
        float
            Seconds from the origin.
        """
        if not self.timed:
            return np.nan
        released = np.concatenate([[0.0], np.cumsum(self.moment_rate)])
        return float(np.interp(share * released[-1], released, self.dt * np.arange(released.size)))

    def slip_between(self, start: float, end: float) -> np.ndarray:
        """Slip of each subfault between two times, in the direction of its final slip.

        Parameters
        ----------
        start, end : float
            Seconds after the origin.

        Returns
        -------
        ndarray
            Metres.
        """
        return self.speed_of_slip @ np.diff(np.clip(self.dt * np.arange(self.times.size + 1), start, end))

    def asperities(self, level: float = 0.3, separation_km: float = 20.0) -> pd.DataFrame:
        """The subfaults at which slip has a local peak.

        Parameters
        ----------
        level : float, default 0.3
            The share of the peak slip that one must reach.
        separation_km : float, default 20
            No subfault of its segment within this distance along strike and down dip may slip more.

        Returns
        -------
        DataFrame
            along_km, depth_km, slip_m and rake_deg of each, in order along strike.
        """
        fault, slip, highest = self.fault, self.slip, []
        for part, cells in zip(fault.segments, fault.blocks, strict=True):
            reach = [2 * int(1e3 * separation_km / step + 1e-9) + 1 for step in (part.cell_width, part.cell_length)]
            highest.append(ndimage.maximum_filter(slip[cells].reshape(part.shape), reach).ravel())
        peaks = np.flatnonzero((slip == np.concatenate(highest)) & (slip >= level * slip.max()))
        columns = {
            "along_km": fault.along / 1e3,
            "depth_km": fault.depth / 1e3,
            "slip_m": self.slip,
            "rake_deg": self.rake,
        }
        return pd.DataFrame(columns).iloc[peaks].sort_values("along_km").reset_index(drop=True)

    def rate_peaks(self, prominence: float = 0.15) -> np.ndarray:
        """When the moment rate peaks, after smoothing by a Gaussian whose standard deviation is 3 % of the duration.

        Parameters
        ----------
        prominence : float, default 0.15
            The share of the highest peak by which one must stand above the troughs beside it.

        Returns
        -------
        ndarray
            Seconds after the origin.
        """
        rate = ndimage.gaussian_filter1d(self.moment_rate, 0.03 * self.duration() / self.dt, mode="constant")
        return self.times[signal.find_peaks(np.pad(rate, 1), prominence=prominence * rate.max())[0] - 1]

    def ruptured(self, level: float = 0.1) -> np.ndarray:
        """Which subfaults count as having ruptured.

        Parameters
        ----------
        level : float, default 0.1
            The share of the peak slip that they must exceed.

        Returns
        -------
        ndarray of bool
        """
        return self.slip > level * self.slip.max()

    def measures(self, level: float = 0.1) -> dict[str, float]:
        """Size, speed and stress drop of the part of the fault that ruptured.

        Length times width is its area, and length over width is the ratio of its spreads along strike and down dip, so
        that a stray subfault changes neither much. Weighted by moment are those spreads, the offsets from the
        hypocentre, the rise time (from 1 to 99 % of a subfault's slip), and the speed: mean distance over mean onset.

        Parameters
        ----------
        level : float, default 0.1
            The share of the peak slip that a subfault must exceed to count.

        Returns
        -------
        dict
            area_km2, length_km, width_km, mean_slip_m, rupture_speed_km_s (NaN if the mean onset is 0), rise_time_s,
            stress_drop_mpa (of the whole moment), offset_along_km and offset_down_km.
        """
        fault, ruptured = self.fault, self.ruptured(level)
        area, weight = fault.areas @ ruptured, self.cell_moment * ruptured / (self.cell_moment @ ruptured)
        along, down = (
            weight @ (axis - weight @ axis) ** 2 + cell**2 / 12
            for axis, cell in ((fault.along, fault.cell_length), (fault.down, fault.cell_width))
        )
        length = np.sqrt(area * np.sqrt(along / down))
        done = np.cumsum(self.speed_of_slip, axis=1) * self.dt / np.maximum(self.slip, 1e-30)[:, None]
        onset = weight @ self.onset
        found = {
            "area_km2": area / 1e6,
            "length_km": length / 1e3,
            "width_km": area / length / 1e3,
            "mean_slip_m": self.slip[ruptured].mean(),
            "rupture_speed_km_s": weight @ fault.distance / onset / 1e3 if onset else np.nan,
            "rise_time_s": weight @ ((done > 0.01) & (done < 0.99)).sum(axis=1) * self.dt if self.timed else np.nan,
            "stress_drop_mpa": stress_drop(self.moment, length, area / length) / 1e6,
            "offset_along_km": weight @ fault.along / 1e3,
            "offset_down_km": weight @ fault.down / 1e3,
        }
        return {name: float(value) for name, value in found.items()}

    def summary(self) -> dict[str, float]:
        """The headline measures, named with their units."""
        latitude, longitude, depth = self.centroid
        return {
            "moment_nm": self.moment,
            "mw": self.magnitude,
            "peak_slip_m": float(self.slip.max()),
            "mean_rake_deg": self.mean_rake,
            "duration_s": self.duration(),
            "centroid_time_s": self.centroid_time,
            "centroid_latitude": latitude,
            "centroid_longitude": longitude,
            "centroid_depth_km": depth / 1e3,
        }
