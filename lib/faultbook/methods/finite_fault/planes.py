"""Choosing a fault plane's strike, dip and size by trial inversions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import RegularGridInterpolator

from faultbook.display import Brief
from faultbook.errors import InputError, require_positive
from faultbook.methods.finite_fault.annealing import AnnealingProblem
from faultbook.source import Fault, Rupture
from faultbook.source.mechanism import Mechanism, nudged
from faultbook.source.segments import Segment, joined
from faultbook.sweeps import sweep

_LEAST_DIP = 3.0


@dataclass(frozen=True, eq=False, repr=False)
class PlaneSearch(Brief):
    """The plane that fits best, and the trials that found it.

    Attributes
    ----------
    strike, dip : float
        In degrees. A dip over 90 is a plane that has tilted past upright.
    trials : DataFrame
        The strike, dip and wavelet misfit of each trial.
    """

    strike: float
    dip: float
    trials: pd.DataFrame


def search_plane(
    pose: Callable[[float, float], AnnealingProblem], strike: float, dip: float, span_deg: float = 20.0, seed: int = 0
) -> PlaneSearch:
    """Search for the strike and dip at which an annealing fits best.

    Short annealings try five dips, five strikes at the best of those, and then the eight nearest neighbours at half
    that spacing. The answer is the lowest point of a quadratic through the last nine.

    Parameters
    ----------
    pose : callable
        Takes a strike and a dip, which may be over 90, and returns the `AnnealingProblem` on that plane.
    strike, dip : float
        Where the search begins, in degrees.
    span_deg : float, default 20
        How far either may move. The dip is not lowered below 3 degrees.
    seed : int, default 0
        For every annealing.

    Returns
    -------
    PlaneSearch
    """
    require_positive(search_deg=span_deg)
    step, misfits = span_deg / 4, dict[tuple[int, int], float]()

    def best(nodes: Sequence[tuple[int, int]]) -> tuple[int, int]:
        nodes = [(i, j) for i, j in nodes if max(abs(i), abs(j)) <= 4 and (j >= 0 or dip + j * step >= _LEAST_DIP)]
        new = [node for node in nodes if node not in misfits]
        angles = [(strike + i * step, dip + j * step) for i, j in new]
        misfits.update(zip(new, sweep(lambda pair: pose(*pair).rough(seed, sweeps=25).misfit, angles), strict=True))
        return min(nodes, key=misfits.__getitem__)

    _, j = best([(0, j) for j in range(-4, 5, 2)])
    i, j = best([(i, j) for i in range(-4, 5, 2)])
    around = [(i + a, j + b) for a, b in product((-1, 0, 1), repeat=2)]
    best(around)
    near = np.array([(*node, misfits[node]) for node in around if node in misfits])
    x, y = np.meshgrid(*(np.linspace(axis.min(), axis.max(), 21) for axis in near.T[:2]))
    terms = [np.stack([a**0, a, b, a * a, a * b, b * b], axis=-1) for a, b in (near.T[:2] - [[i], [j]], (x - i, y - j))]
    lowest = np.argmin(terms[1] @ np.linalg.lstsq(terms[0], near[:, 2])[0])
    rows = [(strike + i * step, dip + j * step, misfit) for (i, j), misfit in misfits.items()]
    trials = pd.DataFrame(rows, columns=["strike", "dip", "misfit"])
    return PlaneSearch(strike + step * float(x.flat[lowest]), dip + step * float(y.flat[lowest]), trials)


def grown(rupture: Rupture, ceiling_km: float = 0.0, *, level: float = 0.35, keep_count: bool = False) -> Fault | None:
    """Extend a rupture's fault by a quarter on each side where slip is high.

    Parameters
    ----------
    rupture : Rupture
        A solution on the fault.
    ceiling_km : float, default 0
        The top rises no further than this depth.
    level : float, default 0.35
        Slip is high where three subfaults side by side on the edge average over this share of the peak.
    keep_count : bool, default False
        Keep about the number of subfaults, in place of their size.

    Returns
    -------
    Fault or None
        None if there is no such side.
    """
    fault, slip = rupture.fault, rupture.slip.reshape(rupture.fault.shape)
    back, front, top, bottom = (
        np.convolve(edge, np.ones(3) / 3, "same").max() > level * slip.max()
        for edge in (slip[:, 0], slip[:, -1], slip[0], slip[-1])
    )
    sine, cell = np.sin(np.radians(fault.dip)), np.sqrt(fault.cell_area) / 1e3
    along, down = fault.along_edges[[0, -1]] / 1e3, fault.down_edges[[0, -1]] / 1e3
    room = (fault.origin.depth_km - ceiling_km) / sine + down[0]
    top &= room > cell / 2
    if not (back or front or top or bottom):
        return None
    along = along + np.ptp(along) / 4 * np.array([-int(back), int(front)])
    down = down + np.array([-min(np.ptp(down) / 4, room) * top, np.ptp(down) / 4 * bottom])
    cell = np.sqrt(np.ptp(along) * np.ptp(down) / fault.size) if keep_count else cell
    edges = (1e3 * np.linspace(span[0], span[1], max(1, round(np.ptp(span) / cell)) + 1) for span in (along, down))
    return Fault(fault.origin, fault.strike, fault.dip, *edges)


def jittered(
    fault: Fault, rake: float, rng: np.random.Generator, *, spread_deg: float = 7.0, ceiling_km: float = 0.0
) -> tuple[Fault, float]:
    """Draw another plane that could as well have been assumed, for a member of an ensemble.

    Parameters
    ----------
    fault : Fault
    rake : float
        In degrees.
    rng : numpy.random.Generator
        The source of random numbers.
    spread_deg : float, default 7
        The standard deviation of its turn about each axis.
    ceiling_km : float, default 0
        The depth of the ground, below which it is slid.

    Returns
    -------
    Fault, float
        The plane and its rake. It is 0.85 to 1.4 times as long and as wide, with a quarter fewer subfaults each way.
        Segments keep their top edges, and only their dips change.
    """
    if parts := [part for part in fault.segments if isinstance(part, Segment)]:
        return joined([replace(part, dip=max(part.dip + rng.normal(0, spread_deg), 1.0)) for part in parts]), rake
    strike, dip, turned = map(float, nudged(Mechanism(fault.strike, fault.dip, rake), rng.normal(0, spread_deg, 3)))
    along, down = (
        np.linspace(edges[0], edges[-1], 1 + max(round(0.75 * count), min(3, count))) * rng.uniform(0.85, 1.4)
        for edges, count in zip((fault.along_edges, fault.down_edges), fault.shape[::-1], strict=True)
    )
    return replace(fault, along_edges=along, down_edges=down).turned(strike, dip, ceiling_km), turned


def coarser(fault: Fault, cells: int) -> Fault:
    """In about so many subfaults, if it has more."""
    return fault.divided(np.sqrt(fault.areas.sum() / cells) / 1e3) if fault.size > 1.2 * cells else fault


def resampled(fault: Fault, values: np.ndarray, onto: Fault, beyond: float | None = None) -> np.ndarray:
    """Values of one fault's subfaults on those of a like one, matched by distance along strike and down dip.

    Past its edges they are `beyond`, or else those of the edge.
    """
    found = []
    for plane, cells, wanted in zip(fault.segments, fault.blocks, onto.segments, strict=True):
        axes = [np.r_[e[0], (e[1:] + e[:-1]) / 2, e[-1]] for e in (plane.down_edges, plane.along_edges)]
        places = np.c_[wanted.down, wanted.along]
        within = np.clip(places, *np.array([axis[[0, -1]] for axis in axes]).T)
        own = RegularGridInterpolator(axes, np.pad(values[cells].reshape(plane.shape), 1, "edge"))(within)
        found.append(own if beyond is None else np.where((within == places).all(axis=1), own, beyond))
    return np.concatenate(found)


def slip_and_rate(member: Rupture, best: Rupture) -> dict[str, np.ndarray]:
    """Put one member of an ensemble on the subfaults and the times of the best model, so that all can be drawn on it.

    Parameters
    ----------
    member, best : Rupture
        On like faults. Subfaults are matched by their distances along strike and down dip.

    Returns
    -------
    dict
        `slips` in metres and `rates` in N m/s: a row each of the `slip_samples` and `rate_samples` of `plot_slip`.
    """
    rates = np.interp(best.times, member.times, member.moment_rate, right=0)
    return {"slips": resampled(member.fault, member.slip, best.fault, 0), "rates": rates}


def extent_of(fault: Fault) -> dict[str, Any]:
    """The sizes from which `with_extent` makes this fault again."""
    sizes = [float(np.ptp(edges)) / 1e3 for edges in (fault.along_edges, fault.down_edges)]
    pairs = list(zip(sizes, fault.shape[::-1], strict=True))
    least = max(size / (count + 0.5) for size, count in pairs)
    most = min((size / (count - 0.5) for size, count in pairs if count > 1), default=2 * least)
    hypocentre = [-float(edges[0]) / 1e3 + 0.0 for edges in (fault.along_edges, fault.down_edges)]
    return {"length_km": sizes[0], "width_km": sizes[1], "cell_km": (least + most) / 2, "hypocentre_km": hypocentre}


def with_extent(
    fault: Fault, ceiling_km: float, length_km: float, width_km: float, cell_km: float, hypocentre_km: Sequence[float]
) -> Fault:
    """The fault at another size, with the hypocentre so far along strike and down dip from its first top corner."""
    sizes = length_km, width_km
    if len(hypocentre_km) != 2 or not all(0 <= at <= size for at, size in zip(hypocentre_km, sizes, strict=True)):
        raise InputError(
            f"hypocentre_km must be [along strike, down dip] within the plane's {length_km:.4g} by {width_km:.4g} km, "
            f"not {list(hypocentre_km)}."
        )
    if (top_km := fault.origin.depth_km - hypocentre_km[1] * np.sin(np.radians(fault.dip))) < ceiling_km - 1e-6:
        raise InputError(f"hypocentre_km puts the plane's top {ceiling_km - top_km:.3g} km above the ground.")
    along, down = (
        1e3 * np.linspace(-at, size - at, max(1, round(size / cell_km)) + 1)
        for at, size in zip(hypocentre_km, sizes, strict=True)
    )
    return replace(fault, along_edges=along, down_edges=down)
