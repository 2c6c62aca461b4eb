"""Green's functions of whole subfaults, across which the rupture front takes time to pass."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import leggauss

from faultbook.earth import LayeredModel
from faultbook.earth.geodesy import METRES_PER_DEGREE, distance_azimuth, to_local
from faultbook.earth.traveltimes import REGIONAL, SURFACE_WAVES
from faultbook.errors import InputError, require_positive
from faultbook.greens import ByPhase, Greens, Receiver, Regional, Teleseismic, Trench
from faultbook.greens.subfaults import Subfaults
from faultbook.records import Records
from faultbook.source import Fault, PointSources
from faultbook.threads import in_threads

_TOLERANCE = 0.03
_MOST_POINTS = 16  # Along each side of a subfault.
# The slowest that each phase sweeps over the ground, in m/s: at 28 degrees, or as a long surface wave.
_APPARENT = {"P": 12e3, "SH": 7e3} | SURFACE_WAVES


def over_subfaults(
    greens: Greens,
    records: Records,
    fault: Fault,
    model: LayeredModel,
    speed_km_s: float,
    *,
    tolerance: float = _TOLERANCE,
) -> Greens:
    """Integrate Green's functions over each subfault, with the delay of a front that crosses it from the hypocentre.

    The result takes the place of `greens` in any slip inversion on this fault. Each subfault keeps its moment, which is
    shared among Gauss-Legendre points as their rigidity is, and its time is that at which the front passes its centre.
    Each phase has as many points as its band and its nearest station need, up to 16 a side. A phase that needs only one
    keeps its own Green's functions. Those of a `Trench` are integrated along strike alone.

    Parameters
    ----------
    greens : Greens
        Those of point sources.
    records : Records
        The filtered channels that will be fitted.
    fault : Fault
    model : LayeredModel
        The layers at the source.
    speed_km_s : float
        That of the front.
    tolerance : float, default 0.03
        The error allowed along each side, as a share of a point source's amplitude, for the slowest wave at the band's
        upper corner.

    Returns
    -------
    Greens
        Its `spectra` takes only the sources that ``fault.sources`` gives.

    References
    ----------
    Hartzell and Heaton (1983), BSSA 73, 1553. Ji, Wald and Helmberger (2002), BSSA 92, 1192.
    """
    require_positive(speed_km_s=speed_km_s, tolerance=tolerance)

    def part(phase: str) -> Greens:
        own = _own(greens, phase)
        rows, columns = points_needed(records.of_phase(phase), fault, model, speed_km_s, tolerance)
        rows = 1 if isinstance(own, Trench) else rows  # Every other depth would need a new run of the solver.
        return integrated(own, fault, model, speed_km_s, (rows, columns)) if rows * columns > 1 else own

    phases = np.unique(records.column("phase")).tolist()
    return ByPhase(dict(zip(phases, in_threads(part, phases), strict=True)))


def points_needed(
    records: Records, fault: Fault, model: LayeredModel, speed_km_s: float, tolerance: float = _TOLERANCE
) -> tuple[int, int]:
    """How many rows of points, and points in a row, the subfaults need for the channels of one phase."""
    phase, omega = records.channels[0].phase, 2 * np.pi * max(band.high for band in records.bands())
    latitude, longitude, depth = fault.centres
    shear = float(model.vs[model.layer_at(depth[fault.seismogenic(model)])].min())
    level = 1.1 / shear if phase == REGIONAL else 1 / _APPARENT[phase]  # 1.1 is for the Rayleigh wave.
    dip = np.radians(fault.dips)
    steep = level if phase in (REGIONAL, *SURFACE_WAVES) else float(np.max(level * np.cos(dip) + np.sin(dip) / shear))
    stations = np.unique([[channel.latitude, channel.longitude] for channel in records], axis=0)
    arcs = distance_azimuth(latitude, longitude, stations[:, :1], stations[:, 1:])[0]
    nearest = float(np.hypot(arcs * METRES_PER_DEGREE, depth - model.water_depth).min())
    width, length = np.max([(part.cell_width, part.cell_length) for part in fault.segments], axis=0)
    rows, columns = (
        _order(omega * side * (1e-3 / speed_km_s + slowness), 2 * nearest / side, tolerance)
        for side, slowness in ((width, steep), (length, level))
    )
    return rows, columns


def _order(radians: float, away: float, tolerance: float) -> int:
    """The fewest points for waves whose phase turns so far along a side, and for 1 / r^2 so many half-sides away."""
    turns = np.linspace(0, radians / 2, 32)
    for count in range(1, _MOST_POINTS):
        nodes, weights = leggauss(count)
        waves = np.cos(np.outer(turns, nodes)) @ weights / 2 - np.sinc(turns / np.pi)
        near = weights @ (1 / (away**2 + nodes**2)) / (2 / away * np.arctan(1 / away)) - 1
        if max(np.abs(waves).max(), abs(near)) <= tolerance:
            return count
    return _MOST_POINTS


def integrated(greens: Greens, fault: Fault, model: LayeredModel, speed_km_s: float, shape: tuple[int, int]) -> Greens:
    """As `over_subfaults`, with so many rows of points and points in a row, whatever the phase."""
    (down, deep), (along, long) = leggauss(shape[0]), leggauss(shape[1])
    found = []
    for part in fault.segments:
        x = part.along[:, None, None] + part.cell_length / 2 * along
        y = part.down[:, None, None] + part.cell_width / 2 * down[:, None]
        x, y = np.broadcast_arrays(x, y)
        paths = (
            np.sqrt(x**2 + y**2 + part.miss**2) - np.hypot(np.hypot(part.along, part.down), part.miss)[:, None, None]
        )
        found.append((*part.locate(x, y), paths / (1e3 * speed_km_s)))
    latitude, longitude, depth, delay = map(np.concatenate, zip(*found, strict=True))
    if shape[0] > 1:
        model.require_rock(depth, "The top of the shallowest subfault")
    share = np.outer(deep, long) * np.maximum(model.rigidity(depth), 1.0)
    share /= share.sum(axis=(1, 2), keepdims=True)
    centres, (levels, level) = fault.centres, np.unique(depth[..., 0], return_inverse=True)
    north, east = to_local(*(each.reshape(fault.size, -1) for each in (*centres[:2], latitude, longitude)))
    places = latitude, longitude, np.stack([north, east], axis=1), levels, level.reshape(depth.shape[:2])
    return _Integrated(greens, Subfaults(*centres, np.zeros((fault.size, 0, 3, 3)), *places, delay, share))


@dataclass(frozen=True, eq=False)
class _Integrated:
    greens: Greens
    subfaults: Subfaults  # With no tensors yet.

    def spectra(self, sources: PointSources, receiver: Receiver, df: float, count: int) -> np.ndarray:
        spread, own = replace(self.subfaults, tensors=sources.tensors), _own(self.greens, receiver.phase)
        given, wanted = (np.array([each.latitude, each.longitude, each.depth]) for each in (sources, spread))
        if given.shape != wanted.shape or np.abs(given - wanted).max() > 1e-6:
            raise InputError(
                f"These Green's functions are integrated over a fault of {spread.depth.size} subfaults, and the "
                "sources are not their centres."
            )
        if isinstance(own, Teleseismic | Regional):
            return own.spectra(spread, receiver, df, count)
        total = np.zeros((*sources.tensors.shape[:2], count), complex)
        for row in range(spread.delay.shape[1]):
            each = own.spectra(spread.points(row), receiver, df, count).reshape(len(total), -1, *total.shape[1:])
            late = np.exp(-2j * np.pi * df * np.arange(count) * spread.delay[:, row, :, None])
            total += np.einsum("npmf,npf->nmf", each, spread.share[:, row, :, None] * late)
        return total


def _own(greens: Greens, phase: str) -> Greens:
    """The part that serves a phase."""
    return _own(greens.parts[phase], phase) if isinstance(greens, ByPhase) and phase in greens.parts else greens
