"""Random earthquakes, and what a catalogue would say of them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from faultbook.earth import LayeredModel, layered_model, travel_times, wrap
from faultbook.errors import unknown
from faultbook.source import Fault, Mechanism, Origin, Rupture, moment_of, typical_size
from faultbook.source.mechanism import nudged
from faultbook.synthetic.sources import assembled, perturbed

STYLES = ("compact", "one-way", "two-way", "rough")
_HYPOCENTRE = {"compact": (0.2, 0.5), "one-way": (0.04, 0.14), "two-way": (0.35, 0.5), "rough": (0.1, 0.5)}
_FAULTING = ("thrust", "normal", "strike-slip")
_SUBFAULTS = 400
_SHARP_S, _SHARP_SHARE = 0.8, 0.06  # The part of the slip that comes as the front passes, and sends high frequencies.


class RandomSource(NamedTuple):
    """A `rupture` in its true `model`, and the origin, magnitude and mechanism of a `catalogue` a little off it."""

    rupture: Rupture
    model: LayeredModel
    catalogue: dict[str, Any]


def random_source(
    magnitude: float, depth_km: float, style: str, rng: np.random.Generator, faulting: str | None = None
) -> RandomSource:
    """Draw an earthquake's place, mechanism, size, slip and timing at random, in a crust that is not iasp91's.

    Length and width scatter by 30 % about the usual ones, and the front runs at 0.5 to 0.95 of the shear speed. The
    catalogue is off by 8 km each way, 4 km or 6 % in depth, 0.1 in magnitude and 7 degrees about each axis.

    Parameters
    ----------
    magnitude : float
        Mw.
    depth_km : float
        Of the hypocentre. Above 60 km the fault is a thrust, a normal fault or strike-slip; below, it is any.
    style : {"compact", "one-way", "two-way", "rough"}
        Half the usual size; begun near an end; begun near the middle; or with slip that varies twice as much.
    rng : numpy.random.Generator
        The source of random numbers.
    faulting : {"thrust", "normal", "strike-slip"}, optional
        In place of a random one.

    Returns
    -------
    RandomSource
        Its `rupture`, its true `model`, and a `catalogue` entry that `Event.of` takes.
    """
    if style not in STYLES:
        raise unknown("style", style, STYLES)
    if faulting not in (None, *_FAULTING):
        raise unknown("faulting", faulting, _FAULTING)
    origin, plane = random_origin(depth_km, rng), random_mechanism(depth_km, rng, faulting)
    model = random_crust(depth_km, rng)
    fault = _fault(origin, plane, magnitude, style, rng)
    along, down = (
        2 * (axis - edges[0]) / np.ptp(edges) - 1
        for axis, edges in ((fault.along, fault.along_edges), (fault.down, fault.down_edges))
    )
    slip = (1 - along**4) * np.sqrt(1 - down**2) * np.exp((0.7 if style == "rough" else 0.3) * _field(fault, rng))
    sharp = _SHARP_SHARE * slip * rng.lognormal(-0.5, 1, fault.size)
    metres = moment_of(magnitude) / (fault.cell_area * fault.rigidity(model) @ (slip + sharp))
    direction = metres * np.exp(1j * np.radians(plane.rake + 8 * _field(fault, rng)))
    speed = rng.uniform(0.5, 0.95) * model.vs[model.layer_at(max(origin.depth, 10e3))]
    onset = np.hypot(fault.along, fault.down) / speed * np.exp(0.07 * _field(fault, rng))
    rise_s = max(1.0, rng.uniform(0.15, 0.45) * fault.cell_area**0.5 * fault.size**0.5 / 2.5e3)
    rupture = assembled(fault, model, {(0.0, rise_s): slip * direction, (0.0, _SHARP_S): sharp * direction}, onset)
    return RandomSource(rupture, model, catalogued(origin, magnitude, plane, rng))


def random_origin(depth_km: float, rng: np.random.Generator) -> Origin:
    place = {"latitude": rng.uniform(-45, 55), "longitude": rng.uniform(-180, 180)}
    return Origin.of({"time": "2020-01-01T00:00:00", "depth_km": depth_km} | place)


def random_mechanism(depth_km: float, rng: np.random.Generator, faulting: str | None = None) -> Mechanism:
    kinds = [((12, 45), 90), ((40, 65), -90), ((68, 88), rng.choice([0, 180]))]
    dips, rake = kinds[rng.integers(3)] if depth_km < 60 else ((15, 88), rng.uniform(-180, 180))
    dips, rake = kinds[_FAULTING.index(faulting)] if faulting else (dips, rake)
    return Mechanism.of([rng.uniform(0, 360), rng.uniform(*dips), rake + rng.normal(0, 15)])


def catalogued(
    origin: Origin, magnitude: float, plane: Mechanism, rng: np.random.Generator, place_km: float = 8
) -> dict[str, Any]:
    """An earthquake as it is listed. An origin that is too deep is also late, so that its waves arrive on time."""
    latitude, longitude = map(float, origin.from_local(*rng.normal(0, 1e3 * place_km, 2)))
    depth_km = round(max(origin.depth_km + rng.normal(0, max(4, 0.06 * origin.depth_km)), 3), 1)
    late = -np.diff([travel_times("P", depth).time(60) for depth in (origin.depth, 1e3 * depth_km)])[0]
    listed = replace(origin, time=origin.time + round(late + rng.normal(0, 0.5), 2), depth_km=depth_km)
    strike, dip, rake = map(float, nudged(plane, rng.normal(0, 7, 3)))
    mechanism = Mechanism(strike % 360, dip, float(wrap(rake)))
    return {
        "origin": replace(listed, latitude=latitude, longitude=longitude),
        "magnitude": round(magnitude + rng.normal(0, 0.1), 2),
        "mechanism": Mechanism.of(mechanism.overturned() if mechanism.dip > 90 else mechanism),
    }


def random_crust(depth_km: float, rng: np.random.Generator) -> LayeredModel:
    """ak135 with other speeds and thicknesses, under up to 2 km of sediment."""
    rock, cover = perturbed(layered_model("ak135", depth_km + 80), 0.04, rng), rng.uniform(200, 2000)
    sediment = {"thickness": cover, "vp": 4e3, "vs": 2.2e3, "density": 2.3e3, "qp": 400, "qs": 200}
    columns = {name: np.r_[value, getattr(rock, name)] for name, value in sediment.items()}
    columns["thickness"][1] -= cover
    return LayeredModel(**columns)


def _fault(origin: Origin, plane: Mechanism, magnitude: float, style: str, rng: np.random.Generator) -> Fault:
    length, width = np.array(typical_size(magnitude, plane.rake)) / 1e3 * rng.lognormal(0, 0.3, 2)
    length, width = (length / 2, width / 2) if style == "compact" else (length, width)
    sine, behind = np.sin(np.radians(plane.dip)), rng.uniform(*_HYPOCENTRE[style])
    behind = rng.choice([behind, 1 - behind])
    top_km = max(origin.depth_km - rng.uniform(0.2, 0.8) * width * sine, 0.5)
    extent = {"along_km": (-behind * length, (1 - behind) * length), "width_km": width, "top_km": top_km}
    return Fault.plane(origin, plane.strike, plane.dip, **extent, cell_km=np.sqrt(length * width / _SUBFAULTS))


def _field(fault: Fault, rng: np.random.Generator) -> np.ndarray:
    """Gaussian, of unit variance, with a spectrum that falls as the square of the wavenumber."""
    shape = 2 * np.array(fault.shape)
    waves = np.hypot(*np.meshgrid(*(fft.fftfreq(n, 2 / n) for n in shape), indexing="ij"))
    field = fft.ifft2(fft.fft2(rng.normal(size=shape)) / (1 + (waves / 1.5) ** 2)).real
    field = field[: fault.shape[0], : fault.shape[1]].ravel()
    return (field - field.mean()) / field.std()
