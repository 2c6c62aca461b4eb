"""Complete seismograms in flat layers, by summing over wavenumber (Bouchon 1981)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import fft, signal, special

from faultbook.earth.geodesy import METRES_PER_DEGREE, distance_azimuth
from faultbook.earth.layers import LayeredModel
from faultbook.errors import InputError, require_positive
from faultbook.greens.interface import Receiver, fade
from faultbook.greens.subfaults import Subfaults
from faultbook.greens.teleseismic import ray_frame
from faultbook.kernels.complex_lanes import LANES
from faultbook.kernels.lanes import aligned
from faultbook.kernels.spectra import combine
from faultbook.kernels.wavenumber import DISTANCES, TAPER_WIDTH, integrate
from faultbook.source.points import PointSources
from faultbook.threads import in_threads

NEAREST, FARTHEST = 300.0, 1000e3
# As shares of the period that is computed: the part that is true, its fade, and the rest is before the origin.
_TRUE, _FADE = 0.76, 0.1
_DAMPING = 6.0  # Nepers in a period: what arrives after it wraps round at a quarter of a per cent.
_ROLL_OFF = 36  # Frequencies over the highest wanted, in which the spectrum is brought smoothly to zero.
_BLOCK = 1 << 22  # Bessel functions held at a time.
_MOST_POINTS = 2e8
# A grid of distances has so many nodes in the shortest wavelength, and in the path from the shallowest source. So many
# are used for each point.
_IN_WAVELENGTH, _IN_PATH, _STENCIL = 8.0, 11.0, 8


class _Pass(NamedTuple):
    """The ten functions as velocity, at complex frequencies, and how each place and point is found from their rows."""

    spectra: np.ndarray  # With axes row, function and frequency.
    frequencies: int  # Before they were filled out.
    row: np.ndarray  # With axes place, point and node.
    share: np.ndarray


@dataclass(frozen=True, eq=False)
class Regional:
    """Green's functions of the whole wavefield at the surface of flat layers, by summing over discrete wavenumbers.

    The Earth is flat. Sources nearer to a station than 0.3 km, or farther than 1000 km, are refused.

    Attributes
    ----------
    model : LayeredModel
        Its speeds hold at 1 Hz, and its Q is constant. A sea is left out, so that stations stand on the rock.
    duration_s : float
        How long after the origin they hold.
    highest_hz : float
        The highest frequency at which they hold.
    receivers : sequence of Receiver, optional
        The stations that will be asked for. The first call for some sources also serves all of these, and the last few
        passes are kept in memory.

    References
    ----------
    Bouchon (1981), BSSA 71, 959.
    Kjartansson (1979), JGR 84, 4737.
    """

    model: LayeredModel
    duration_s: float
    highest_hz: float
    receivers: Sequence[Receiver] = ()

    def __post_init__(self) -> None:
        require_positive(duration_s=self.duration_s, highest_hz=self.highest_hz)

    def spectra(self, sources: PointSources, receiver: Receiver, df: float, count: int) -> np.ndarray:
        """Displacement spectra along the receiver's direction.

        A step leaves a lasting offset, whose spectrum has no value at 0 Hz. Zero is given there, which any high-pass
        filter makes true; `velocity` has the offset.

        Parameters
        ----------
        sources, receiver, df, count
            As for `Greens.spectra`, up to `highest_hz`. The receiver also needs a `direction`, as a channel has: a unit
            vector in north, east and up.

        Returns
        -------
        ndarray of complex
            In m s, with axes point, tensor and frequency.
        """
        if df * (count - 1) > self.highest_hz * (1 + 1e-6):
            raise InputError(
                f"These regional Green's functions reach {self.highest_hz:.3g} Hz, not {df * (count - 1):.3g} Hz."
            )
        times, velocity = self.velocity(sources, receiver)
        omega, dt = 2 * np.pi * df * np.arange(count), times[1] - times[0]
        velocity *= fade(10 * df * times - 6)
        spectra = signal.zoom_fft(velocity, df * count, count, fs=1 / dt) * np.exp(-1j * omega * times[0])
        return spectra * np.append(0, dt / (1j * omega[1:]))

    def velocity(self, sources: PointSources, receiver: Receiver) -> tuple[np.ndarray, np.ndarray]:
        """Ground velocity after a step in each tensor at the origin time.

        It is flat in frequency up to `highest_hz`, and so rings a little before the origin. After `duration_s` it
        fades.

        Parameters
        ----------
        sources : PointSources
        receiver : Receiver
            With a `direction`, as for `spectra`.

        Returns
        -------
        times : ndarray
            Seconds after the origin, beginning before it.
        velocity : ndarray
            In m/s, with axes point, tensor and time.
        """
        spread, here = Subfaults.of(sources), (receiver.latitude, receiver.longitude)
        self.model.require_rock(spread.levels, "The shallowest source")
        places = list(dict.fromkeys((other.latitude, other.longitude) for other in self.receivers))
        places = places if here in places else [here]
        depths = spread.levels[spread.level, None] - self.model.water_depth
        points = np.array(np.broadcast_arrays(spread.latitudes, spread.longitudes, depths)).reshape(3, -1)
        layers = np.array([*vars(self.model).values()])[:, int(self.model.water_depth > 0) :]
        given = (np.asarray(each, float).tobytes() for each in (layers, points, places))
        found, at = _pass(*given, self.duration_s, self.highest_hz), places.index(here)

        period, samples = self.duration_s / _TRUE, fft.next_fast_len(2 * found.frequencies, real=True)
        elapsed = (np.arange(samples) - int((1 - _TRUE - _FADE) * samples)) / samples
        size, delay = len(spread.delay), spread.delay.reshape(-1, 1)
        share = found.share[at] * spread.share.reshape(-1, 1) * np.exp(-_DAMPING * delay / period)
        weights = _weights(np.repeat(spread.tensors, delay.size // size, axis=0), points[0], points[1], receiver)
        delay = np.broadcast_to(delay - elapsed[0] * period, share.shape)
        weights = weights.reshape(size, -1, *weights.shape[1:])
        spectra = combine(found.spectra, found.row[at], weights, delay, 2 * np.pi / period, share, found.frequencies)
        velocity = fft.irfft(spectra, samples)
        velocity *= np.exp(_DAMPING * elapsed) * fade((elapsed - _TRUE) / _FADE) * samples / period
        return elapsed * period, velocity


def forget_passes() -> None:
    """Free the memory of the passes that are kept."""
    _pass.cache_clear()


def _weights(tensors: np.ndarray, latitude: np.ndarray, longitude: np.ndarray, receiver: Receiver) -> np.ndarray:
    """What each of the ten functions counts for in the receiver's direction, with axes point, tensor and function."""
    (north, east, up), here = receiver.direction, (receiver.latitude, receiver.longitude)  # type: ignore[attr-defined]
    back = np.radians(distance_azimuth(*here, latitude, longitude)[1])[:, None]
    radial, across = -north * np.cos(back) - east * np.sin(back), north * np.sin(back) - east * np.cos(back)
    turned = ray_frame(tensors, distance_azimuth(latitude, longitude, *here)[1])
    (rr, rt, rz), (_, tt, tz), (_, _, zz) = turned.transpose(2, 3, 0, 1)
    mean, half = (rr + tt) / 2, (rr - tt) / 2
    weights = [-up * mean, -up * zz, -up * rz, -up * half, radial * mean, radial * zz]
    weights += [radial * first + sign * across * second for sign in (1, -1) for first, second in ((rz, tz), (half, rt))]
    return np.stack(weights, axis=-1)


@lru_cache(maxsize=6)
def _pass(layers: bytes, points: bytes, places: bytes, duration: float, highest: float) -> _Pass:
    """One pass. Its arguments are bytes so that it is cached by content."""
    model, period = LayeredModel(*np.frombuffer(layers).reshape(6, -1)), duration / _TRUE
    (latitude, longitude, depth), stations = np.frombuffer(points).reshape(3, -1), np.frombuffer(places).reshape(-1, 2)
    distances = distance_azimuth(latitude, longitude, stations[:, :1], stations[:, 1:])[0] * METRES_PER_DEGREE
    reach = np.hypot(distances, depth)
    if not NEAREST <= reach.min() <= distances.max(initial=reach.min()) <= FARTHEST:
        raise InputError(
            f"Regional Green's functions hold from {NEAREST / 1e3:g} to {FARTHEST / 1e3:g} km, and these sources "
            f"are {reach.min() / 1e3:.3g} to {reach.max() / 1e3:.4g} km from the stations."
        )
    depths, level = np.unique(depth, return_inverse=True)
    grid, column, share = _distances(distances, level, depths[0], model.vs.min() / highest)

    steps = np.arange(int(highest * period) + 2 + _ROLL_OFF)
    omega = (2 * np.pi * steps - 1j * _DAMPING) / period
    # The roll-off is taken at the complex frequency too, so that undoing the damping leaves a plain low-pass.
    gain = 0.5 * special.erfc((omega * period / (2 * np.pi) - (steps.size - _ROLL_OFF / 2)) * 5.6 / _ROLL_OFF)
    spectra = _integrals(model, depths, grid, omega, period)
    spectra[..., : steps.size] *= gain.astype(np.complex64)
    return _Pass(spectra.reshape(-1, *spectra.shape[2:]), steps.size, level[:, None] * spectra.shape[1] + column, share)


def _distances(
    distances: np.ndarray, level: np.ndarray, shallowest: float, wavelength: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A row of distances for each depth; and for each place and point, the columns that it takes, with their shares.

    They are the distances themselves, filled out with the farthest, unless a grid from which to interpolate is shorter.
    """
    wanted = [np.unique(distances[:, level == i]) for i in range(level.max() + 1)]
    width = max(map(len, wanted))
    if width > _STENCIL:
        nodes, column, share = _interpolation(distances, shallowest, wavelength)
        if nodes.size < width:
            return np.tile(nodes, (len(wanted), 1)), column, share
    column = np.empty((*distances.shape, 1), int)
    for i, own in enumerate(wanted):
        column[:, level == i, 0] = np.searchsorted(own, distances[:, level == i])
    return np.array([own.take(range(width), mode="clip") for own in wanted]), column, np.ones(column.shape)


def _interpolation(distances: np.ndarray, shallowest: float, wavelength: float) -> tuple[np.ndarray, ...]:
    """The nodes about some distances, with each one's stencil and Lagrange's weights. They run on through zero."""
    nodes, half, farthest = [0.0], _STENCIL // 2, distances.max()
    while len(nodes) <= half or nodes[-half] <= farthest:
        nodes.append(nodes[-1] + min(wavelength / _IN_WAVELENGTH, math.hypot(nodes[-1], shallowest) / _IN_PATH))
    grid = np.r_[-np.array(nodes[half:0:-1]), nodes]
    stencil = np.searchsorted(grid, distances, "right")[..., None] + np.arange(-half, half)
    own, share = grid[stencil], np.ones(stencil.shape)
    for step in range(1, _STENCIL):
        other = np.roll(own, step, axis=-1)
        share *= (distances[..., None] - other) / (own - other)
    used = np.bincount(stencil.ravel(), minlength=grid.size) > 0
    return grid[used], (np.cumsum(used) - 1)[stencil], share


def _integrals(
    model: LayeredModel, depths: np.ndarray, distances: np.ndarray, omega: np.ndarray, period: float
) -> np.ndarray:
    """The ten functions, with axes depth, distance, function and frequency. The second and last are filled out."""
    # Kjartansson's (1979) constant Q, which is causal and so holds at complex frequencies.
    vp, vs = (
        speed * (1j * omega[:, None] / (2 * np.pi)) ** (np.arctan(1 / q) / np.pi)
        for speed, q in ((model.vp, model.qp), (model.vs, model.qs))
    )
    mu, stiff = model.density * vs**2, model.density * vp**2
    rock = np.stack(
        [(omega[:, None] / vp) ** 2, (omega[:, None] / vs) ** 2, mu, 1 / mu, 1 / stiff, 1 - 2 * mu / stiff], -1
    )
    slowest = 1.25 * np.abs(omega[:, None] / vs).max(axis=1)

    # A sum stands for rings of sources 2 pi / step apart, whose waves must come too late to be seen.
    step = 2 * np.pi / max(distances.max() + model.vp.max() * (_TRUE + _FADE) * period, 6 * distances.max())
    nearest = np.maximum(np.abs(distances).min(axis=1), 1.0)
    counts = (slowest + np.minimum(TAPER_WIDTH / nearest, 20 / depths).max()) / step
    if counts.sum() > _MOST_POINTS:
        raise InputError(
            f"Regional Green's functions of {_TRUE * period:.0f} s up to {omega[-_ROLL_OFF].real / (2 * np.pi):.2g} Hz "
            f"in rock as slow as {model.vs.min() / 1e3:g} km/s would take hours. Lower the band or shorten the records."
        )
    wavenumbers = step * np.arange(counts.max() + 1)
    weights = np.where(wavenumbers > 0, wavenumbers, step / 12) * step / (2 * np.pi)  # Euler and Maclaurin's end term.

    # The kernel takes whole vectors of frequencies and whole groups of distances.
    tables, table = np.unique(_padded(distances, DISTANCES, 1), axis=0, return_inverse=True)
    rock = _padded(rock, LANES, 0).view(float).reshape(-1, LANES, *rock.shape[1:], 2)
    rock, slowest = np.moveaxis(rock, 1, -1).copy(), _padded(slowest, LANES, 0).reshape(-1, LANES).max(axis=1)
    layer = model.layer_at(depths)
    places = layer, np.maximum(depths - model.tops[layer], 0), nearest, table.ravel()
    spectra = np.zeros((depths.size, tables.shape[1], 10, len(rock), LANES), np.complex64)
    thickness, groups = model.thickness.copy(), tables.reshape(len(tables), -1, 1, DISTANCES)
    block = max(_BLOCK // tables.size // 4, 32)
    out = aligned(len(rock), *spectra.shape[:3], 2, LANES, dtype=float) if block < wavenumbers.size else None

    def some(k: slice, bessel: np.ndarray, f: int) -> None:
        sums = aligned(*spectra.shape[:3], 2, LANES, dtype=float) if out is None else out[f]
        integrate(wavenumbers[k], weights[k], slowest[f], thickness, rock[f], places, bessel, sums)
        if k.stop >= wavenumbers.size:
            spectra.real[..., f, :], spectra.imag[..., f, :] = sums[..., 0, :], sums[..., 1, :]

    for k in (slice(first, first + block) for first in range(0, wavenumbers.size, block)):
        in_threads(partial(some, k, _bessel(wavenumbers[k, None] * groups)), range(len(rock))[::-1])
    return spectra.reshape(*spectra.shape[:3], -1)


def _padded(values: np.ndarray, multiple: int, axis: int) -> np.ndarray:
    """With the last along this axis repeated, up to a whole multiple."""
    size = values.shape[axis]
    return values.take(np.arange(size + -size % multiple), axis, mode="clip")


def _bessel(x: np.ndarray) -> np.ndarray:
    """Orders 0 to 3, on a new last axis but two. The recurrence is quick, but loses digits at small arguments."""
    orders, small = [special.j0(x), special.j1(x)], np.abs(x) < 0.5
    for n in (2, 3):
        orders.append(2 * (n - 1) * orders[-1] / np.where(small, 1, x) - orders[-2])
        orders[-1][small] = special.jv(n, x[small])
    return np.stack(orders, axis=-3)
