"""Complete seismograms in flat layers, by summing over wavenumber (Bouchon 1981)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft, signal, special

from faultbook.earth.geodesy import METRES_PER_DEGREE, distance_azimuth
from faultbook.earth.layers import LayeredModel
from faultbook.errors import InputError, require_positive
from faultbook.greens.interface import Receiver, fade
from faultbook.greens.teleseismic import ray_frame
from faultbook.kernels.lanes import aligned
from faultbook.kernels.wavenumber import DISTANCES, LANES, TAPER_WIDTH, integrate
from faultbook.source.points import PointSources
from faultbook.threads import in_threads

NEAREST, FARTHEST = 300.0, 1000e3
# As shares of the period that is computed: the part that is true, its fade, and the rest is before the origin.
_TRUE, _FADE = 0.76, 0.1
_DAMPING = 6.0  # Nepers in a period: what arrives after it wraps round at a quarter of a per cent.
_ROLL_OFF = 36  # Frequencies over the highest wanted, in which the spectrum is brought smoothly to zero.
_BLOCK = 1 << 20  # Bessel functions held at a time.
_MOST_POINTS = 2e8


class _Series(NamedTuple):
    """The ten functions as velocity, with axes depth, distance, function and time."""

    start: float
    dt: float
    values: np.ndarray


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
        self.model.require_rock(sources.depth, "The shallowest source")
        here = (receiver.latitude, receiver.longitude)
        places = list(dict.fromkeys((other.latitude, other.longitude) for other in self.receivers))
        places = places if here in places else [here]
        arcs, azimuths = distance_azimuth(sources.latitude[:, None], sources.longitude[:, None], *np.array(places).T)
        distances, depths = arcs * METRES_PER_DEGREE, sources.depth - self.model.water_depth
        reach = np.hypot(distances, depths[:, None])
        if not NEAREST <= reach.min() <= distances.max(initial=reach.min()) <= FARTHEST:
            raise InputError(
                f"Regional Green's functions hold from {NEAREST / 1e3:g} to {FARTHEST / 1e3:g} km, and these sources "
                f"are {reach.min() / 1e3:.3g} to {reach.max() / 1e3:.4g} km from the stations."
            )

        # Each depth has a row of the distances that it needs, filled out with its farthest.
        levels, row = np.unique(depths, return_inverse=True)
        wanted = [np.unique(distances[row == i]) for i in range(levels.size)]
        width = max(map(len, wanted))
        grid = np.array([np.pad(own, (0, width - own.size), "edge") for own in wanted])
        at = places.index(here)
        column = [np.searchsorted(wanted[i], distance) for i, distance in zip(row, distances[:, at], strict=True)]
        layers = np.array([*vars(self.model).values()])[:, int(self.model.water_depth > 0) :]
        series = _series(layers.tobytes(), levels.tobytes(), grid.tobytes(), self.duration_s, self.highest_hz)

        north, east, up = receiver.direction  # type: ignore[attr-defined]
        back = np.radians(distance_azimuth(*here, sources.latitude, sources.longitude)[1])[:, None]
        radial, across = -north * np.cos(back) - east * np.sin(back), north * np.sin(back) - east * np.cos(back)
        (rr, rt, rz), (_, tt, tz), (_, _, zz) = np.moveaxis(ray_frame(sources.tensors, azimuths[:, at]), (2, 3), (0, 1))
        mean, half = (rr + tt) / 2, (rr - tt) / 2
        weights = [-up * mean, -up * zz, -up * rz, -up * half, radial * mean, radial * zz]
        weights += [
            radial * first + sign * across * second for sign in (1, -1) for first, second in ((rz, tz), (half, rt))
        ]
        times = series.start + series.dt * np.arange(series.values.shape[-1])
        return times, np.stack(weights, axis=-1) @ series.values[row, column]


def forget_passes() -> None:
    """Free the memory of the passes that are kept."""
    _series.cache_clear()


@lru_cache(maxsize=6)
def _series(layers: bytes, levels: bytes, grid: bytes, duration: float, highest: float) -> _Series:
    """One pass. Its arguments are bytes so that it is cached by content."""
    model, depths = LayeredModel(*np.frombuffer(layers).reshape(6, -1)), np.frombuffer(levels)
    distances, period = np.frombuffer(grid).reshape(depths.size, -1), duration / _TRUE
    steps = np.arange(int(highest * period) + 2 + _ROLL_OFF)
    omega = (2 * np.pi * steps - 1j * _DAMPING) / period
    spectra = _integrals(model, depths, distances, omega, period)

    # The roll-off is taken at the complex frequency too, so that undoing the damping leaves a plain low-pass.
    spectra *= 0.5 * special.erfc((omega * period / (2 * np.pi) - (steps.size - _ROLL_OFF / 2)) * 5.6 / _ROLL_OFF)
    samples = fft.next_fast_len(2 * steps.size, real=True)
    early = int((1 - _TRUE - _FADE) * samples)
    share = (np.arange(samples) - early) / samples
    gain = np.exp(_DAMPING * share) * fade((share - _TRUE) / _FADE) * samples / period
    values = np.array([(np.roll(fft.irfft(one, samples), early, axis=-1) * gain).astype("f4") for one in spectra])
    return _Series(share[0] * period, period / samples, values)


def _integrals(
    model: LayeredModel, depths: np.ndarray, distances: np.ndarray, omega: np.ndarray, period: float
) -> np.ndarray:
    """The ten functions, with axes depth, distance, function and frequency."""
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
    nearest = np.maximum(distances.min(axis=1), 1.0)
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
    out = aligned(len(rock), depths.size, tables.shape[1], 10, 2, LANES, dtype=float)
    block, thickness = 32 * max(_BLOCK // tables.size // 128, 1), model.thickness.copy()
    for first in range(0, wavenumbers.size, block):
        these = wavenumbers[first : first + block], weights[first : first + block]
        bessel = _bessel(these[0][:, None] * tables.reshape(len(tables), -1, 1, DISTANCES))

        def some(f: int, these: tuple = these, bessel: np.ndarray = bessel) -> None:
            integrate(*these, slowest[f], thickness, rock[f], places, bessel, out[f])

        in_threads(some, range(len(rock))[::-1])
    spectra = np.ascontiguousarray(out.transpose(1, 2, 3, 0, 5, 4)).view(complex)
    return spectra.reshape(*spectra.shape[:3], -1)[:, : distances.shape[1], :, : omega.size]


def _padded(values: np.ndarray, multiple: int, axis: int) -> np.ndarray:
    """With the last along this axis repeated, up to a whole multiple."""
    size = values.shape[axis]
    return values.take(np.arange(size + -size % multiple), axis, mode="clip")


def _bessel(x: np.ndarray) -> np.ndarray:
    """Orders 0 to 3, on a new last axis but two. The recurrence is quick, but loses digits at small arguments."""
    orders, small = [special.j0(x), special.j1(x)], x < 0.5
    for n in (2, 3):
        orders.append(2 * (n - 1) * orders[-1] / np.maximum(x, 0.5) - orders[-2])
        orders[-1][small] = special.jv(n, x[small])
    return np.stack(orders, axis=-3)
