"""Lasting displacement of the surface from slip in flat layers.

By reciprocity, it is the source's tensor times the strain that a force at the surface makes at the source. That strain
is found for each wavenumber, and brought to distance by fast Hankel transforms. Such point sources serve far from a
subfault. Near it, Okada's rectangle gives the motion in a half-space, and they give only what the layers add.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from faultbook.earth.geodesy import turn
from faultbook.earth.layers import LayeredModel
from faultbook.errors import require_at_most
from faultbook.kernels.offsets import SIDE, look_up
from faultbook.kernels.okada import dislocations
from faultbook.source import Fault, moment_tensor
from faultbook.source.mechanism import plane_axes
from faultbook.source.segments import flat_centres
from faultbook.source.slip_model import true_north
from faultbook.threads import in_blocks

_WAVENUMBERS = np.geomspace(1e-11, 1e1, 512)  # Per metre. Distances are their inverses.
_STEP = float(np.log(_WAVENUMBERS[1] / _WAVENUMBERS[0]))
_KEPT = slice(30, 340)  # From half a metre to 9,000 km, clear of the transforms' ends.
_UNSEEN = 30.0  # Nepers of decay across which a layer is as good as a half-space.
_PA = 3e10  # The unit of the moduli.
_MOST_PAIRS = 1.5e8


def static_greens(
    fault: Fault, model: LayeredModel, latitude: ArrayLike, longitude: ArrayLike, look: ArrayLike
) -> np.ndarray:
    """Lasting displacement of the surface from a metre of slip on each subfault, in flat layers.

    Parameters
    ----------
    fault : Fault
    model : LayeredModel
        One layer is a uniform half-space. A sea is left out, so that the points stand on the rock.
    latitude, longitude : array_like
        Of each point, in degrees.
    look : array_like
        The direction in which it is measured: one unit vector in east, north and up, or one for each point.

    Returns
    -------
    ndarray
        Metres, with axes point, subfault and direction of slip: along strike, and up dip. A point on a subfault's edge
        is moved a decimetre off it.

    References
    ----------
    Okada (1992), BSSA 82, 1018. Wang, Lorenzo-Martín and Roth (2003), Computers & Geosciences 29, 195.
    """
    latitude, longitude = np.atleast_1d(latitude, longitude)
    pairs = latitude.size * fault.size
    require_at_most(
        pairs, _MOST_PAIRS, "pairs of a point and a subfault", 24 * pairs, "Raise cell_km, or thin the data."
    )
    model.require_rock(fault.depth, "The shallowest subfault")
    zero, parts = (fault.origin.latitude, fault.origin.longitude), fault.segments
    points = np.c_[*fault.origin.to_local(latitude, longitude), np.zeros(latitude.size)]
    east, north, up = np.broadcast_to(look, points.shape).T
    looks = np.c_[*turn(north, east, true_north(zero, latitude, longitude)), -up]

    own = [(part.strike + true_north(zero, *part.anchor), part.cell_length, part.cell_width) for part in parts]
    (strike, length, width), dip = np.repeat(own, [part.size for part in parts], axis=0).T, fault.dips
    (along, up_dip), centres = plane_axes(strike, dip), flat_centres(fault)
    half_height = -up_dip[:, 2] * width / 2
    centres[:, 2] = np.maximum(centres[:, 2] - model.water_depth, half_height)
    sides = along[:, :2] * length[:, None], -up_dip[:, :2] * width[:, None]
    cells = np.ascontiguousarray(np.c_[centres, np.maximum(length, width), *sides])
    m = np.stack([moment_tensor(strike, dip, rake) for rake in (0, 90)], axis=1)
    tensors = np.stack([m[..., 2, 2], m[..., 0, 2], m[..., 1, 2], (m[..., 0, 0] - m[..., 1, 1]) / 2, m[..., 0, 1]], -1)
    tensors = np.ascontiguousarray(tensors * fault.areas[:, None, None])
    levels, level = np.unique(np.c_[centres[:, 2], half_height].round(3), axis=0, return_inverse=True)
    tables, axis = _tables(model, *levels.T), (float(-np.log(_WAVENUMBERS[::-1][_KEPT][0])), _STEP)

    out, near = np.empty((len(points), fault.size, 2)), np.empty((len(points), fault.size), bool)
    found = cells, tensors, level.ravel(), tables, axis
    in_blocks(lambda some: look_up(points[some], looks[some], *found, out[some], near[some]), len(points), 256)
    ratio = (model.vs**2 / model.vp**2)[model.layer_at(fault.depth)]
    shapes = np.c_[centres, strike, dip, length, width]

    def add_rectangles(some: slice) -> None:
        for cell in range(some.start, some.stop):
            these = np.flatnonzero(near[:, cell])
            out[these, cell] += rectangle_offsets(shapes[cell], points[these], looks[these], 1 - ratio[cell])

    in_blocks(add_rectangles, fault.size, 64)
    return out


def rectangle_offsets(shape: ArrayLike, points: np.ndarray, looks: np.ndarray, alpha: float = 2 / 3) -> np.ndarray:
    """Motion along `looks` in a half-space, with axes point and direction of slip. Vectors are north, east, down.

    `shape` is the centre, strike, dip, length and width, and `alpha` is (lambda + mu) / (lambda + 2 mu).
    """
    *centre, strike, dip, length, width = np.asarray(shape)
    strike, dip, field = np.radians(strike), np.radians(dip), np.zeros((2, len(points), 4, 3))
    angles = np.sin(strike), np.cos(strike), np.sin(dip), np.cos(dip) * (abs(np.cos(dip)) > 1e-8)
    for slip, own in zip(np.eye(3), field, strict=False):
        dislocations(points, np.array([[*centre, *angles, length, width, *slip]]), alpha, own)
    found = np.einsum("mnc,nc->nm", field[:, :, 0], looks)
    if (on_edge := np.isnan(found[:, 0])).any() and np.isfinite(shape).all():
        aside = points[on_edge] + [*turn(0.0, 0.1, np.degrees(strike)), 0]
        found[on_edge] = rectangle_offsets(shape, aside, looks[on_edge], alpha)
    return found


def _tables(model: LayeredModel, middles: np.ndarray, half_heights: np.ndarray) -> np.ndarray:
    """As `look_up` takes them. Each level's half-space has the Poisson's ratio of the layer at its middle."""
    rock = int(model.water_depth > 0)
    tops = model.tops[rock:] - model.water_depth
    shear, stiff = (model.density[rock:] * speed[rock:] ** 2 / _PA for speed in (model.vs, model.vp))
    depths = middles[:, None] + half_heights[:, None] * (2 * (np.arange(SIDE) + 0.5) / SIDE - 1)
    whole, layer = _functions(tops, shear, stiff, depths), model.layer_at(middles + model.water_depth) - rock
    excess = np.zeros_like(whole)
    for own in np.unique(layer) if tops.size > 1 else ():
        uniform = _functions(tops[:1], shear[[own]], stiff[[own]], depths[layer == own])
        excess[layer == own] = whole[layer == own] - uniform
    means = [each.mean(axis=1, keepdims=True) for each in (whole, excess)]
    return np.ascontiguousarray(np.concatenate([*means, excess], axis=1))


def _functions(tops: np.ndarray, shear: np.ndarray, stiff: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """Motion for unit potency, with the axes of `depths`, distance, and function.

    With r from the point towards the source and t across, the functions are the motion down from dd, rd and
    (rr - tt) / 2; that along r from the same; and that along t from td and rt.
    """
    kept, at = np.unique(depths, return_inverse=True)
    flat, upright, tilt, sh_flat, sh_tilt = _strains(tops, shear, stiff, kept)
    squash, k = upright - flat / 2, _WAVENUMBERS

    def hankel(order: int, values: np.ndarray) -> np.ndarray:
        return (fft.fht(values * k, _STEP, order) * k[::-1])[:, _KEPT] / (2 * np.pi)

    pushed, pressed = 0, 1  # By a force along the wave, and by one downwards.
    tilt_0, tilt_2 = hankel(0, tilt[pushed] + sh_tilt) / 2, hankel(2, tilt[pushed] - sh_tilt) / 2
    flat_1, flat_3 = hankel(1, sh_flat - flat[pushed]) / 2, hankel(3, sh_flat + flat[pushed]) / 2
    down = -hankel(0, squash[pressed]), hankel(1, tilt[pressed]), hankel(2, flat[pressed])
    towards = -hankel(1, squash[pushed]), tilt_2 - tilt_0, flat_1 + flat_3
    return np.stack([*down, *towards, -tilt_0 - tilt_2, flat_1 - flat_3], axis=-1)[at.reshape(depths.shape)]


def _strains(tops: np.ndarray, shear: np.ndarray, stiff: np.ndarray, depths: np.ndarray) -> list[np.ndarray]:
    """Rigidity times strain under unit tractions on the surface, with axes (force,) depth and wavenumber.

    A plane wave has motion (iU, W) exp(ikx) and traction k (iT, N). The strains are along x, down, and in shear; and
    SH's on upright and on level planes. The traction that motion meets is carried upwards, and then motion downwards,
    so that no exponential grows.
    """
    nodes = np.union1d(tops, depths)
    layer, count = np.searchsorted(tops, nodes, "right") - 1, _WAVENUMBERS.size
    met, sh_met, steps = np.tile(-shear[-1] * np.eye(2), (count, 1, 1)), np.full(count, -shear[-1]), []
    for thickness, mu, modulus in zip(
        np.diff(nodes, append=np.inf)[::-1], shear[layer][::-1], stiff[layer][::-1], strict=True
    ):
        decay = np.minimum(_WAVENUMBERS * thickness, _UNSEEN)
        cosh, sinh = (1 + np.exp(-2 * decay)) / 2, -np.expm1(-2 * decay) / 2
        rising = _propagator(mu, modulus, decay, cosh, sinh)
        above = rising[..., :2] + rising[..., 2:] @ met
        (a, b), (c, d) = np.moveaxis(above[:, :2], 0, -1)
        entry, sh_entry = np.moveaxis([[d, -b], [-c, a]] / (a * d - b * c), -1, 0), 1 / (cosh - sinh * sh_met / mu)
        met, sh_met = above[:, 2:] @ entry, (cosh * sh_met - sinh * mu) * sh_entry
        steps.append((met, sh_met, np.exp(-decay)[:, None, None] * entry, np.exp(-decay) * sh_entry))

    motion, sh, found = np.linalg.inv(met), 1 / sh_met, []
    for wanted, own, (met, sh_met, onward, sh_onward) in zip(np.isin(nodes, depths), layer, steps[::-1], strict=True):
        if wanted:
            mu, modulus, along, (tilt, normal) = (
                shear[own],
                stiff[own],
                motion[:, 0].T,
                (met @ motion).transpose(1, 2, 0),
            )
            found.append(
                (-mu * along, mu * (normal + (modulus - 2 * mu) * along) / modulus, tilt, mu * sh, sh_met * sh)
            )
        motion, sh = onward @ motion, sh_onward * sh
    return [np.stack(each, axis=-2) for each in zip(*found, strict=True)]


def _propagator(mu: float, modulus: float, decay: np.ndarray, cosh: np.ndarray, sinh: np.ndarray) -> np.ndarray:
    """Carries (U, W, T, N) up through a layer. The system's eigenvalues are 1 and -1, so its exponential is a cubic."""
    lame = 1 - 2 * mu / modulus
    slope = -np.array(
        [[0, -1, 1 / mu, 0], [lame, 0, 0, 1 / modulus], [modulus * (1 - lame**2), 0, 0, -lame], [0, 0, 1, 0]]
    )
    even, odd = decay * sinh / 2, (decay * cosh - sinh) / 2
    powers = np.array([np.eye(4), slope, slope @ slope, slope @ slope @ slope])
    return np.tensordot(np.c_[cosh - even, sinh - odd, even, odd], powers, 1)
