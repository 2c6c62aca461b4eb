"""Finding a fault plane from static data: a rectangle of uniform slip first, and then the plane of a slip map."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from faultbook.earth import LayeredModel
from faultbook.earth.geodesy import wrap
from faultbook.greens.offsets import rectangle_offsets
from faultbook.methods.finite_fault.static import Prior, StaticProblem
from faultbook.methods.finite_fault.static_noise import ramps
from faultbook.methods.finite_fault.static_weights import roughly_weighed, thinned
from faultbook.records.offsets import Offsets
from faultbook.source import Fault, Mechanism, Origin, magnitude_of, moment_of, typical_size
from faultbook.source.mechanism import plane_axes

_TURN_DEG, _MISS_M = 10.0, 1e4  # How far a catalogue's plane and hypocentre may be off.
_WORTH = 30  # Independent numbers in a set, at most. A slip map takes up two in three.


class Plane(NamedTuple):
    """A `mechanism` through the point `anchor`, with slip of about this `magnitude`."""

    anchor: Origin
    mechanism: Mechanism
    magnitude: float

    def fault(self, lengths: float, widths: float, cells: int, ground_km: float) -> Fault:
        """So many usual lengths and widths about the anchor."""
        length, width = np.array(typical_size(self.magnitude, self.mechanism.rake)) / 1e3 * [lengths, widths]
        extent = {"along_km": (-length / 2, length / 2), "width_km": width, "ceiling_km": ground_km}
        anchor = replace(self.anchor, depth_km=max(self.anchor.depth_km, ground_km))
        return Fault.plane(anchor, *self.mechanism[:2], **extent, cell_km=np.sqrt(length * width / cells))


def best_rectangle(sets: Sequence[Offsets], origin: Origin, magnitude: float | None, near: Mechanism | None) -> Plane:
    """The best of many descents, for uniform slip in a half-space. It is drawn to the hypocentre and to `near`."""
    sets = roughly_weighed(thinned(sets, 250))
    latitude, longitude, look, data, error = (
        np.concatenate([getattr(own, name) for own in sets])
        for name in ("latitude", "longitude", "look", "value", "error")
    )
    points, looks = np.c_[*origin.to_local(latitude, longitude), 0 * data], look[:, [1, 0, 2]] * [1, 1, -1]
    planes = linalg.orth(linalg.block_diag(*map(ramps, sets)) / error[:, None])
    data = data / error - planes @ (data / error @ planes)
    middle = np.average(points[:, :2], axis=0, weights=data**4)
    usual = (
        np.sqrt(np.prod(typical_size(magnitude, 90)))
        if magnitude
        else max(np.median(np.hypot(*(points[:, :2] - middle).T)) / 3, 3e3)
    )

    def shaped(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """x is north, east and top in `usual` sizes; strike and dip in radians; and log length and width."""
        length, width = usual * np.exp(np.clip(x[5:], -3, 3))
        depth = usual * abs(x[2]) + abs(np.sin(x[4])) * width / 2
        shape = np.array([*usual * x[:2], depth, *_upright(*np.degrees(x[3:5])), length, width])
        columns = rectangle_offsets(shape, points, looks) / error[:, None]
        columns -= planes @ (planes.T @ columns)
        slip = np.linalg.lstsq(columns, data)[0]
        return shape, slip, data - columns @ slip

    def residual(x: np.ndarray) -> np.ndarray:
        shape, slip, left = shaped(x)
        along, up = plane_axes(*shape[3:5])
        apart = [0, 0, origin.depth] - shape[:3]
        past = np.maximum(np.abs([apart @ along, apart @ up]) - shape[5:] / 2, 0)
        size = (
            np.log(3e10 * shape[5] * shape[6] * np.hypot(*slip) / moment_of(magnitude) + 1e-9) / 0.5 if magnitude else 0
        )
        turn = np.degrees(x[3:5]) - near[:2] if near else np.zeros(2)
        return np.r_[left, np.r_[past, apart @ np.cross(along, up)] / _MISS_M, size, x[5:], turn / _TURN_DEG]

    angles = [(near.strike + step, near.dip) for step in (-15, 0, 15)] if near else product(range(0, 360, 45), (20, 70))
    starts = [
        [*place / usual, 0.1, *np.radians(plane), 0.3, -0.3] for plane in angles for place in (np.zeros(2), middle)
    ]
    found = sorted(
        (optimize.least_squares(residual, x, max_nfev=12, ftol=1e-3) for x in starts), key=lambda each: each.cost
    )
    best = min(
        (optimize.least_squares(residual, each.x, max_nfev=60, ftol=1e-4) for each in found[:3]),
        key=lambda each: each.cost,
    )
    (north, east, depth, strike, dip, length, width), slip, _ = shaped(best.x)
    mechanism = Mechanism(float(strike), max(float(dip), 3.0), float(np.degrees(np.arctan2(slip[1], slip[0]))))
    magnitude = magnitude or round(float(np.clip(magnitude_of(3e10 * length * width * np.hypot(*slip)), 4, 9.6)), 2)
    return Plane(_moved(origin, north, east, depth - origin.depth), mechanism, magnitude)


def refined(sets: Sequence[Offsets], plane: Plane, model: LayeredModel, turn: bool) -> Plane:
    """Slid across itself to where a coarse slip map fits best. With `turn`, its strike, dip and rake change too."""
    sets, (strike, dip, rake) = roughly_weighed(thinned(sets, 300)), plane.mechanism
    prior, ground_km = Prior.usual(plane.magnitude, rake), model.water_depth / 1e3
    normal, worth = np.cross(*plane_axes(strike, dip)), sum(min(len(own), _WORTH) for own in sets) / 3

    def solved(x: np.ndarray) -> tuple[Plane, float]:
        anchor = _moved(plane.anchor, *normal * x[2] * _MISS_M)
        anchor = replace(anchor, depth_km=max(anchor.depth_km, ground_km + 0.5))
        turned = Mechanism(strike + _TURN_DEG * x[0], max(dip + _TURN_DEG * x[1], 3.0), rake)
        trial = Plane(anchor, turned.overturned() if turned.dip > 90 else turned, plane.magnitude)
        found = StaticProblem(sets, trial.fault(1.8, 1.5, 90, ground_km), model, trial.mechanism.rake).solve(prior)
        left = sum(np.sum((fit.residual / fit.offsets.error) ** 2) for fit in found.offsets)
        mechanism = trial.mechanism._replace(
            strike=trial.mechanism.strike % 360, rake=found.rupture.mean_rake if turn else rake
        )
        return trial._replace(mechanism=mechanism), worth * np.log(left + 1e-9) + x @ x

    if not turn:
        start = min(np.linspace(-2, 2, 9), key=lambda step: solved(np.array([0, 0, step]))[1])
        best = optimize.minimize_scalar(
            lambda step: solved(np.array([0, 0, step]))[1], bounds=(start - 0.5, start + 0.5), options={"xatol": 0.05}
        )
        return solved(np.array([0, 0, best.x]))[0]
    options = {
        "initial_simplex": np.r_[np.zeros((1, 3)), np.diag([0.4, 0.5, 0.3])],
        "maxfev": 45,
        "xatol": 0.02,
        "fatol": 0.5,
    }
    return solved(optimize.minimize(lambda x: solved(x)[1], np.zeros(3), method="Nelder-Mead", options=options).x)[0]


def _upright(strike: float, dip: float) -> tuple[float, float]:
    """The same plane, with its dip from 0 to 90."""
    dip = float(wrap(2 * dip)) / 2
    return (strike + 180 * (dip < 0)) % 360, abs(dip)


def _moved(origin: Origin, north: float, east: float, down: float) -> Origin:
    latitude, longitude = map(float, origin.from_local(north, east))
    return replace(origin, latitude=latitude, longitude=longitude, depth_km=float(origin.depth_km + down / 1e3))
