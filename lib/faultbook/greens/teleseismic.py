"""Teleseismic P and SH by ray theory between two layered crusts, after Kikuchi and Kanamori (1991)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from faultbook.earth.geodesy import RADIUS, distance_azimuth, turn
from faultbook.earth.layers import LayeredModel, layered_model
from faultbook.earth.traveltimes import RAYS, TravelTimes, profile, travel_times
from faultbook.errors import InputError, unknown
from faultbook.greens.interface import Receiver
from faultbook.greens.planewave import PlaneWave
from faultbook.greens.subfaults import Subfaults
from faultbook.kernels.spectra import combine, turned
from faultbook.source.origin import Origin
from faultbook.source.points import PointSources

_VALID_DEGREES = (28.0, 96.0)
_CORE = {"P": "PcP", "SH": "ScS"}
_MERGED_S = 5.0  # A reflection that follows so closely is no ray of its own, and the full wavefield shows none.
_CORE_KM = 2885.0  # Just above the core, in every radial model.


@dataclass(frozen=True, eq=False)
class Teleseismic:
    """Green's functions of vertical P and transverse SH at 30 to 95 degrees, by ray theory between layered crusts.

    They hold every depth phase and reverberation of both crusts. All attenuation is in t*.

    Attributes
    ----------
    origin : Origin
        Sources must be near it. They share its ray parameter, and have their own azimuth and travel time.
    model : LayeredModel
        The structure at the source.
    receiver_model : LayeredModel, optional
        That under every station, by default the crust of iasp91.
    earth : {"iasp91", "ak135", "prem"}, default "iasp91"
        The model that gives travel times and geometrical spreading.
    t_star_s : mapping of str to float, optional
        t* of "P" or "SH". For a phase that is not given, it is summed along each ray.
    core_s : float, default 0
        PcP and ScS, with their own depth phases, are added where they follow the direct wave within this time. The
        synthetics must be that much longer, or these wrap round.

    References
    ----------
    Kikuchi and Kanamori (1991), BSSA 81, 2335.
    """

    origin: Origin
    model: LayeredModel
    receiver_model: LayeredModel = field(default_factory=lambda: layered_model("iasp91"))
    earth: str = "iasp91"
    t_star_s: Mapping[str, float] = field(default_factory=dict)
    core_s: float = 0.0

    def __post_init__(self) -> None:
        self.model.require_rock(self.origin.depth + 1e-3, "The hypocentre")
        for phase, t_star in self.t_star_s.items():
            if phase not in RAYS:
                raise unknown("phase in t_star_s", phase, RAYS)
            if not t_star >= 0:
                raise InputError(f"t* of {phase} must be zero or more, not {t_star:g}.")

    def spectra(self, sources: PointSources, receiver: Receiver, df: float, count: int) -> np.ndarray:
        """Displacement spectra of P or SH.

        Parameters
        ----------
        sources, receiver, df, count
            As for `Greens.spectra`. The receiver's phase is "P" or "SH".

        Returns
        -------
        ndarray of complex
            In m s, with axes point, tensor and frequency.
        """
        phase, place = receiver.phase, (float(receiver.latitude), float(receiver.longitude))
        rays, spread = _rays(self, _Site(*place, phase), df, count), Subfaults.of(sources)
        depths, row = spread.levels, spread.level
        self.model.require_rock(depths[0], "The shallowest source")
        distances, azimuths = distance_azimuth(sources.latitude, sources.longitude, *place)
        weights, nearer = ray_elements(sources.tensors, azimuths, phase), 0.0
        if spread is sources:  # Over one subfault the azimuth is the same, and the travel time is linear.
            towards = np.stack(turn(1 / RADIUS, 0.0, azimuths), axis=-1)
            nearer = (towards[:, None] @ spread.offsets).reshape(spread.delay.shape)

        def along(table: TravelTimes, path: np.ndarray, near: PlaneWave) -> np.ndarray:
            delay = spread.delay + table.time(distances)[:, None, None]
            if spread is sources:
                delay -= table.ray_parameter(distances)[:, None, None] * nearer
            return combine(near.radiated(depths, path), row, weights, delay, 2 * np.pi * df, spread.share, count)

        direct, *later = (along(*ray) for ray in rays)
        return sum(later, direct)

    def path(self, receiver: Receiver, omega: np.ndarray) -> tuple[TravelTimes, float, np.ndarray]:
        """What a ray undergoes once it has left the source's crust.

        Parameters
        ----------
        receiver : Receiver
            Its phase is "P" or "SH".
        omega : ndarray
            Angular frequencies, in rad/s.

        Returns
        -------
        times : TravelTimes
            The ray's table.
        slowness : float
            Its horizontal slowness at the source, in s/m.
        path : ndarray of complex
            Its spreading, t* and receiver crust together, in 1/m at each frequency.
        """
        phase = receiver.phase
        if phase not in RAYS:
            raise unknown("teleseismic phase", phase, RAYS)
        distance = float(self.origin.distance_azimuth(receiver.latitude, receiver.longitude)[0])
        if not _VALID_DEGREES[0] <= distance <= _VALID_DEGREES[1]:
            raise InputError(f"Teleseismic Green's functions hold at 30 to 95 degrees, not at {distance:.1f}.")
        table = travel_times(RAYS[phase], self.origin.depth, self.earth)
        t_star = self.t_star_s[phase] if phase in self.t_star_s else table.t_star(distance)
        return self._along(table, phase, distance, t_star, omega)

    def _off_core(self, site: "_Site", omega: np.ndarray) -> list[tuple[TravelTimes, float, np.ndarray]]:
        """As `path`, for the wave that the core reflects, if it comes soon enough."""
        phase, distance = site.phase, float(self.origin.distance_azimuth(site.latitude, site.longitude)[0])
        direct, table = (travel_times(ray[phase], self.origin.depth, self.earth) for ray in (RAYS, _CORE))
        delay = float(table.time(distance) - direct.time(distance)) if table.holds(distance) else 0.0
        if not _MERGED_S < delay < self.core_s:
            return []
        t_star = table.t_star(distance)
        t_star *= self.t_star_s[phase] / direct.t_star(distance) if phase in self.t_star_s else 1
        _, slowness, path = self._along(table, phase, distance, t_star, omega)
        gain = core_reflection(float(table.ray_parameter(distance)), self.earth) if phase == "P" else 1
        return [(table, slowness, gain * min((delay - _MERGED_S) / 10, 1) * path)]

    def _along(
        self, table: TravelTimes, phase: str, distance: float, t_star: float, omega: np.ndarray
    ) -> tuple[TravelTimes, float, np.ndarray]:
        ray = float(table.ray_parameter(distance))
        far = PlaneWave(self.receiver_model, phase, ray / RADIUS, omega)
        path = self._spreading(table, distance) * attenuation(omega, t_star) * far.ground_motion()
        return table, ray / (RADIUS - self.origin.depth), path

    def _spreading(self, table: TravelTimes, distance: float) -> float:
        """g/a of Kanamori and Stewart (1976), from the source's half-space to the receiver's, in 1/m."""
        near, far = ((m.vp if table.phase[0] == "P" else m.vs)[-1] for m in (self.model, self.receiver_model))
        ray, radius = float(table.ray_parameter(distance)), RADIUS - self.origin.depth
        sin_near, sin_far = ray * near / radius, ray * far / RADIUS
        opening = abs(table.curvature(distance)) * near / (radius * np.sqrt(1 - sin_near**2))
        impedance = self.model.density[-1] * near / (self.receiver_model.density[-1] * far)
        tube = sin_near * opening / (np.sin(np.radians(distance)) * np.sqrt(1 - sin_far**2))
        return float(np.sqrt(impedance * tube) / RADIUS)


class _Site(NamedTuple):
    latitude: float
    longitude: float
    phase: str


@lru_cache(maxsize=128)
def _rays(greens: Teleseismic, site: _Site, df: float, count: int) -> list[tuple[TravelTimes, np.ndarray, PlaneWave]]:
    """All that does not depend on the sources, which a search over planes would otherwise find for each."""
    omega = 2 * np.pi * df * np.arange(count)
    paths = [greens.path(site, omega), *(greens._off_core(site, omega) if greens.core_s else ())]
    return [(t, path, PlaneWave(greens.model, site.phase, p, omega, greens.origin.depth)) for t, p, path in paths]


def core_reflection(ray_parameter: float, earth: str) -> float:
    """The coefficient of P to P at the fluid core, for a ray parameter in s/rad."""
    (vp, fluid), (vs, _), (density, heavy) = profile(earth, 1e3 * np.array([_CORE_KM, _CORE_KM + 10]))[:3]
    sines = ray_parameter / (RADIUS - 1e3 * _CORE_KM) * np.array([vp, vs, fluid])
    p, s, core = np.array([density * vp, density * vs, heavy * fluid]) / np.sqrt(np.maximum(1 - sines**2, 1e-9))
    converted = np.sin(2 * np.arcsin(sines[1])) ** 2
    return float((core + s * converted - p * (1 - converted)) / (core + s * converted + p * (1 - converted)))


def attenuation(omega: np.ndarray, t_star: float) -> np.ndarray:
    """The causal operator of a constant Q, with no delay at 1 Hz, where travel-time tables hold."""
    cycles = np.where(omega > 0, omega / (2 * np.pi), 1.0)
    return np.exp(omega * t_star * (1j * np.log(cycles) / np.pi - 0.5))


def ray_frame(tensors: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
    """Each point's tensors in the axes r (towards its `azimuth`), t (to the right of that) and z (down)."""
    return turned(tensors, np.radians(azimuth, dtype=float))


def ray_elements(tensors: np.ndarray, azimuth: np.ndarray, phase: str) -> np.ndarray:
    """The elements of each point's tensors that `PlaneWave.radiation` weighs, for a ray leaving at `azimuth`."""
    rows, columns = ([0, 2, 0], [0, 2, 2]) if phase == "P" else ([0, 2], [1, 1])
    return np.ascontiguousarray(ray_frame(tensors, azimuth)[:, :, rows, columns])
