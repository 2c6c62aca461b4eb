"""Random ruptures on several segments, and GNSS and InSAR of any rupture."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, ndimage
from scipy.spatial import KDTree

from faultbook.earth import LayeredModel, wrap
from faultbook.earth.geodesy import turn
from faultbook.greens import static_greens
from faultbook.records.offsets import COMPONENTS, LOOK
from faultbook.source import Mechanism, Rupture, front_times, moment_of, segmented, typical_size
from faultbook.source.segments import SEGMENT_KEYS, flat_centres, rakes_of
from faultbook.synthetic.random_sources import RandomSource, catalogued, random_crust, random_mechanism, random_origin
from faultbook.synthetic.sources import assembled

_SUBFAULTS = 900


def random_segments(magnitude: float, style: str, rng: np.random.Generator) -> tuple[RandomSource, list[dict]]:
    """Draw a rupture on three to five segments that bend and step, and those segments as a geologist would give them.

    One in two breaks the surface. The segments as given are off by 4 degrees in dip and 10 in rake, are half as wide
    again as the rupture, and run on past its ends.

    Parameters
    ----------
    magnitude : float
        Mw.
    style : {"compact", "one-way", "two-way", "rough"}
        As for `random_source`.
    rng : numpy.random.Generator
        The source of random numbers.

    Returns
    -------
    RandomSource, list of dict
        The source, and the `segments` for `invert_slip`.
    """
    origin, (strike, dip, rake), count = random_origin(10, rng), random_mechanism(10, rng), int(rng.integers(3, 6))
    sizes = (
        np.array(typical_size(magnitude, rake)) / 1e3 * rng.lognormal(0, 0.2, 2) * (0.7 if style == "compact" else 1)
    )
    lengths, top_km = 1.3 * sizes[0] * rng.dirichlet(np.full(count, 8)), rng.choice([0, rng.uniform(1, 5)])
    start, true = np.zeros(2), []
    for length_km, own in zip(lengths, strike + np.cumsum(rng.normal(0, 16, count)), strict=True):
        step = np.array(turn(1e3 * length_km, 0, own))
        angles = own % 360, np.clip(dip + rng.normal(0, 5), 10, 90), wrap(rake + rng.normal(0, 10))
        values = *origin.from_local(*start + step / 2), top_km, *angles, length_km, 1.5 * sizes[1]
        true.append(dict(zip(SEGMENT_KEYS, map(float, values), strict=True)))
        start = start + step + turn(0, rng.choice([0, rng.normal(0, 1500)]), own)

    cell_km, ends = np.sqrt(lengths.sum() * 1.5 * sizes[1] / _SUBFAULTS), 1e3 * np.cumsum([0, *lengths])
    fault = segmented(origin, true, cell_km)
    along = np.concatenate(
        [end + part.along - part.along_edges[0] for part, end in zip(fault.segments, ends, strict=False)]
    )
    down = np.concatenate([part.down - part.down_edges[0] for part in fault.segments]) / (1e3 * sizes[1])
    x, y = 1.3 * (2 * along / ends[-1] - 1), down if top_km == 0 else 2 * down - 1
    first = np.argmin(np.hypot(x - rng.uniform(-1, 1) * (0.3 if style == "two-way" else 0.9), down - 0.6))
    latitude, longitude, depth = map(float, np.array(fault.centres)[:, first])
    origin = replace(origin, latitude=latitude, longitude=longitude, depth_km=depth / 1e3)
    fault, model = segmented(origin, true, cell_km), random_crust(origin.depth_km + 40, rng)
    field = partial(_field, np.array([x / 2.6, down / 1.5]) + [[0.5], [0]], rng)
    slip = (
        np.maximum(1 - x**4, 0)
        * np.sqrt(np.maximum(1 - y**2, 0))
        * np.exp((0.7 if style == "rough" else 0.3) * field())
    )
    slip = slip * moment_of(magnitude) / (fault.areas * fault.rigidity(model) @ slip)
    slip = slip * np.exp(1j * np.radians(rakes_of(fault, rake) + 8 * field()))
    rise_s = max(1.0, rng.uniform(0.15, 0.45) * np.sqrt(sizes.prod()) / 2.5)
    rupture = assembled(fault, model, {(0.0, rise_s): slip}, front_times(fault, rng.uniform(1.9, 3.2)))
    given = [
        own | {"dip": float(np.clip(own["dip"] + rng.normal(0, 4), 5, 90)), "rake": own["rake"] + rng.normal(0, 10)}
        for own in true
    ]
    listed = catalogued(origin, magnitude, Mechanism.of([fault.strike, fault.dip, rake]), rng, place_km=3)
    return RandomSource(rupture, model, listed), given


def random_offsets(
    rupture: Rupture,
    model: LayeredModel,
    rng: np.random.Generator,
    *,
    points: int = 600,
    motion: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
) -> dict[str, Any]:
    """Draw GNSS offsets at 8 to 50 sites about a rupture, and an ascending and a descending InSAR track.

    The sites have errors of 2 to 5 mm, and three times that for up. Each track has a ramp, 2 mm of independent noise,
    and 5 to 20 mm of turbulence. In one case in three there are data on only one side of a shore.

    Parameters
    ----------
    rupture : Rupture
    model : LayeredModel
        The true layers.
    rng : numpy.random.Generator
        The source of random numbers.
    points : int, default 600
        In each track. They are denser near the fault, and none is within a kilometre of a subfault's centre.
    motion : callable, optional
        Takes latitudes and longitudes, and gives rows of east, north and up in metres. By default `static_greens` does.

    Returns
    -------
    dict
        `gnss` and `insar`, as `invert_slip` takes them.
    """
    origin, centres = rupture.fault.origin, flat_centres(rupture.fault)
    middle = np.average(centres[:, :2], axis=0, weights=rupture.cell_moment)
    size = np.sqrt(rupture.fault.areas @ rupture.ruptured()) + np.average(centres[:, 2], weights=rupture.cell_moment)
    inland, shore = np.array(turn(1, 0, rng.uniform(0, 360))), rng.choice([-np.inf, -np.inf, 0])

    def places(count: int) -> tuple[np.ndarray, pd.DataFrame]:
        drawn = rng.choice(centres[:, :2], 8 * count) + size * rng.choice([0.3, 1], (8 * count, 1)) * rng.normal(
            size=(8 * count, 2)
        )
        clear = KDTree(centres).query(np.c_[drawn, np.zeros(len(drawn))])[0] > 1e3
        drawn = drawn[clear & ((drawn - middle) @ inland > shore)][:count]
        return drawn, pd.DataFrame(dict(zip(("latitude", "longitude"), origin.from_local(*drawn.T), strict=True)))

    def moved(table: pd.DataFrame, look: np.ndarray) -> np.ndarray:
        place = table["latitude"].to_numpy(), table["longitude"].to_numpy()
        if motion:
            return np.sum(motion(*place) * look, axis=1)
        return np.einsum("pnc,nc->p", static_greens(rupture.fault, model, *place, look), rupture.slip_vector)

    gnss, error, insar = places(int(rng.integers(8, 51)))[1], rng.uniform(2, 5) * np.array([1, 1, 3]), []
    for name, look, own in zip(COMPONENTS, np.eye(3), error, strict=True):
        gnss[f"{name}_mm"], gnss[f"{name}_error_mm"] = 1e3 * moved(gnss, look) + rng.normal(0, own, len(gnss)), own
    for heading in np.radians([-12, -168]):
        flat, track = places(points)
        share = (flat - flat.min(axis=0)) / np.ptp(flat, axis=0).max()
        incidence = np.radians(rng.uniform(28, 36) + 10 * share[:, 1])
        look = np.c_[-np.sin(incidence) * np.cos(heading), np.sin(incidence) * np.sin(heading), np.cos(incidence)]
        noise = rng.uniform(5, 20) * _field(share.T, rng, 4 / 3, 128) + rng.normal(0, 2, len(flat))
        track[list(LOOK)] = look
        insar.append(
            track.assign(los_mm=1e3 * moved(track, look) + noise + np.c_[share, flat[:, 0] ** 0] @ rng.normal(0, 40, 3))
        )
    return {"gnss": gnss, "insar": insar}


def _field(places: np.ndarray, rng: np.random.Generator, power: float = 2.0, nodes: int = 32) -> np.ndarray:
    """Gaussian and of unit variance at places in a unit square. Its amplitude falls as a `power` of the wavenumber."""
    waves = np.hypot(*np.meshgrid(*2 * [fft.fftfreq(2 * nodes, 1 / nodes)]))
    grid = fft.ifft2(fft.fft2(rng.normal(size=waves.shape)) / (1 + (waves / 2) ** power)).real
    field = ndimage.map_coordinates(grid, nodes * places, order=1, mode="grid-wrap")
    return (field - field.mean()) / field.std()
