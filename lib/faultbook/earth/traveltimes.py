"""Travel-time tables built on TauP, with the ray quantities that amplitudes need."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from obspy.taup import TauPyModel
from obspy.taup.seismic_phase import SeismicPhase
from obspy.taup.tau_model import TauModel

from faultbook.display import Brief
from faultbook.earth.geodesy import RADIUS
from faultbook.errors import InputError, unknown

RADIAL_MODELS = ("iasp91", "ak135", "prem")
MAX_DEPTH = 800e3
RAYS = {"P": "P", "SH": "S"}  # The ray on which each body-wave phase arrives.
SURFACE_WAVES = {"Rayleigh": 3.6e3, "Love": 4.3e3}  # Group speeds near 200 s, in m/s.
REGIONAL = "regional"  # The whole seismogram near the source, on every component.
PHASES = (*RAYS, *SURFACE_WAVES, REGIONAL)
DEPTH_PHASE = "pP"  # It can be windowed and back-projected, but no inversion models it apart from P.
VERTICAL = ("P", DEPTH_PHASE, "Rayleigh")  # SH and Love are read on the transverse component.

# "P" and "S" mean the first arrival: upgoing, turning or diffracted.
_BRANCHES = {"P": ("p", "P", "Pdiff"), "S": ("s", "S", "Sdiff")}
_DISTANCES = np.linspace(0, 180, 3601)

# Mantle attenuation of PREM (Dziewonski and Anderson 1981): shear Q down to each depth, and bulk Q.
_Q_DEPTHS, _Q_SHEAR, _Q_BULK = (80e3, 220e3, 670e3), np.array([600.0, 80.0, 143.0, 312.0]), 57823.0


@lru_cache
def radial_model(name: str) -> TauModel:
    """One of TauP's models, by name."""
    if name not in RADIAL_MODELS:
        raise unknown("Earth model", name, RADIAL_MODELS)
    return TauPyModel(name).model


def profile(name: str, depth: np.ndarray) -> tuple[np.ndarray, ...]:
    """Vp, Vs, density, Qp and Qs at depths in the crust and mantle of a radial model. Q is always PREM's."""
    layers = radial_model(name).s_mod.v_mod
    vp, vs, density = (1e3 * layers.evaluate_below(depth / 1e3, key) for key in "psr")
    qs = _Q_SHEAR[np.searchsorted(_Q_DEPTHS, depth)]
    shear_share = 4 / 3 * (vs / vp) ** 2
    return vp, vs, density, 1 / (shear_share / qs + (1 - shear_share) / _Q_BULK), qs


@dataclass(frozen=True, eq=False, repr=False)
class TravelTimes(Brief):
    """The earliest arrival of one phase from one depth, against distance. Make one with `travel_times`.

    Looking up a distance at which the phase does not arrive raises `InputError`; see `holds`.

    Attributes
    ----------
    phase : str
        A TauP phase name.
    depth : float
        Of the source, in metres.
    model : str
        The name of the radial Earth model.
    """

    phase: str
    depth: float
    model: str
    _time: np.ndarray
    _ray_parameter: np.ndarray

    def time(self, distance: ArrayLike) -> np.ndarray:
        """The travel time.

        Parameters
        ----------
        distance : array_like
            Degrees.

        Returns
        -------
        ndarray
            Seconds after the origin.
        """
        return self._look_up(self._time, distance)

    def ray_parameter(self, distance: ArrayLike) -> np.ndarray:
        """The ray parameter, dT/d(distance).

        Parameters
        ----------
        distance : array_like
            Degrees.

        Returns
        -------
        ndarray
            Seconds per radian.
        """
        return self._look_up(self._ray_parameter, distance)

    def holds(self, distance: float) -> bool:
        """Whether the phase arrives at a distance.

        Parameters
        ----------
        distance : float
            Degrees.

        Returns
        -------
        bool
        """
        return bool(np.isfinite(np.interp(distance, _DISTANCES, self._time)))

    def slowness(self, distance: ArrayLike, azimuth: ArrayLike) -> np.ndarray:
        """The slowness vector of the ray as it leaves the source.

        Parameters
        ----------
        distance, azimuth : array_like
            Of the station from the source, in degrees. Arrays broadcast.

        Returns
        -------
        ndarray
            In s/m, with north, east and down on a new last axis.
        """
        speed = profile(self.model, np.array([self.depth]))[self.phase[0] in "sS"][0]
        level, azimuth = self.ray_parameter(distance) / (RADIUS - self.depth), np.radians(azimuth)
        # A first arrival leaves upward until the distance of the level ray, whose parameter is the largest.
        near = self.phase in _BRANCHES and np.asarray(distance) < _DISTANCES[np.nanargmax(self._ray_parameter)]
        down = np.sqrt(np.maximum(speed**-2 - level**2, 0)) * np.where(near | self.phase[0].islower(), -1, 1)
        return np.stack(np.broadcast_arrays(level * np.cos(azimuth), level * np.sin(azimuth), down), axis=-1)

    def curvature(self, distance: float) -> float:
        """d(ray parameter)/d(distance), smoothed over a few degrees.

        A tabulated model has kinks that waves of finite length do not feel, so this is the slope of a locally weighted
        line. It leaves out the upper-mantle triplications, nearer than 28 degrees.

        Parameters
        ----------
        distance : float
            Degrees.

        Returns
        -------
        float
            Seconds per radian squared.
        """
        near = slice(*np.searchsorted(_DISTANCES, (max(min(28.0, distance), distance - 20), distance + 20)))
        usable = np.isfinite(self._time[near])
        offset, slope = _DISTANCES[near][usable] - distance, self._ray_parameter[near][usable]
        weight = np.exp(offset * offset * (-0.5 / 2.5**2))
        offset -= weight @ offset / weight.sum()
        return float(np.degrees(weight * offset @ slope / (weight * offset @ offset)))

    def t_star(self, distance: float) -> float:
        """Travel time over PREM's Q, summed along a ray of P or S that turns in the mantle or at the core.

        Parameters
        ----------
        distance : float
            Degrees.

        Returns
        -------
        float
            t* in seconds.

        References
        ----------
        Dziewonski and Anderson (1981), PEPI 25, 297.
        """
        if self.phase not in (*_BRANCHES, "PcP", "ScS"):
            raise InputError(f"t* is known for P and S, direct or off the core, not for {self.phase}.")
        edges, speed, quality = _shells(self.model, self.phase[0])
        closest = float(self.ray_parameter(distance)) * speed
        upper, lower = (np.sqrt(np.maximum(radius**2 - closest**2, 0)) for radius in (edges[:-1], edges[1:]))
        reached = np.cumsum(upper == 0) == 0
        crossings = 1 + (RADIUS - edges[1:] > self.depth)
        return float(np.sum(reached * crossings * (upper - lower) / (speed * quality)))

    def _look_up(self, table: np.ndarray, distance: ArrayLike) -> np.ndarray:
        distance = np.asarray(distance, float)
        values = np.interp(distance, _DISTANCES, table)
        if np.isnan(values).any():
            covered = _DISTANCES[np.isfinite(table)]
            raise InputError(
                f"{self.model} has no {self.phase} at {distance[np.isnan(values)].flat[0]:.1f} degrees from a source "
                f"{self.depth / 1e3:g} km deep; it runs from {covered[0]:.1f} to {covered[-1]:.1f} degrees."
            )
        return values


@lru_cache
def _shells(model: str, phase: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    edges = np.arange(0, 2880e3, 1e3)
    vp, vs, _, qp, qs = profile(model, edges[:-1] + 500)
    return (RADIUS - edges, vp, qp) if phase == "P" else (RADIUS - edges, vs, qs)


def between_rays(
    grid: np.ndarray, distance: np.ndarray, time: np.ndarray, slope: np.ndarray, shadows: bool = True
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each node of a grid in radians that lies between two neighbouring rays, with its time and ray parameter there.

    The time is a Hermite cubic. Without `shadows`, two rays of one slope in a longer branch have nothing between them.
    """
    first, last = np.sort(np.searchsorted(grid, [distance[:-1], distance[1:]]), axis=0)
    count = (last - first) * (shadows | (np.diff(slope) != 0) | (slope.size <= 2))
    ray = np.repeat(np.arange(count.size), count)
    node = first[ray] + np.arange(ray.size) - (np.cumsum(count) - count)[ray]
    span, rise = np.diff(distance)[ray], np.diff(time)[ray]
    u = (grid[node] - distance[ray]) / span
    bend = (1 - u) * (span * slope[ray] - rise) - u * (span * slope[ray + 1] - rise)
    return node, time[ray] + u * rise + u * (1 - u) * bend, slope[ray] + u * np.diff(slope)[ray]


@lru_cache(maxsize=256)
def travel_times(phase: str, depth: float, model: str = "iasp91") -> TravelTimes:
    """Tabulate the travel times of a phase with TauP. Recent tables are kept in memory.

    Parameters
    ----------
    phase : str
        A TauP phase name. "P" and "S" mean the first arrival: upgoing, turning or diffracted.
    depth : float
        Of the source, in metres, down to 800 km.
    model : {"iasp91", "ak135", "prem"}, default "iasp91"

    Returns
    -------
    TravelTimes

    References
    ----------
    Crotwell et al. (1999), SRL 70, 154.
    """
    if not 0 <= depth <= MAX_DEPTH:
        raise InputError(f"A source {depth / 1e3:g} km deep is outside the tables, which cover 0 to 800 km.")
    corrected = radial_model(model).depth_correct(depth / 1e3)
    grid = np.radians(_DISTANCES)
    time, slope = np.full(grid.size, np.inf), np.full(grid.size, np.nan)
    for name in _BRANCHES.get(phase, (phase,)):
        try:
            rays = SeismicPhase(name, corrected)
        except ValueError:
            raise InputError(f"TauP knows no phase '{phase}'.") from None
        node, own, ray_parameter = between_rays(grid, rays.dist, rays.time, rays.ray_param)
        np.minimum.at(time, node, own)
        earliest = own == time[node]
        slope[node[earliest]] = ray_parameter[earliest]
    if np.isinf(time).all():
        raise InputError(f"{model} has no {phase} from a source {depth / 1e3:g} km deep.")
    return TravelTimes(phase, depth, model, np.where(np.isinf(time), np.nan, time), slope)
