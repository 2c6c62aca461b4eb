"""Faults of several plane segments, which may bend, step or branch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from faultbook.earth.geodesy import distance_azimuth, from_local, to_local, turn
from faultbook.errors import InputError, require_at_most, require_positive
from faultbook.source.fault import MAX_CELLS, Fault
from faultbook.source.origin import Origin
from faultbook.source.points import PointSources

SEGMENT_KEYS = ("latitude", "longitude", "top_km", "strike", "dip", "rake", "length_km", "width_km")


@dataclass(frozen=True, eq=False, repr=False)
class Segment(Fault):
    """A `Fault` that is placed by the middle of its top edge, and need not hold the hypocentre.

    `along` and `down` count from the point of its plane that is nearest to the hypocentre. Make one with `segmented`.

    Attributes
    ----------
    latitude, longitude, top : float
        The middle of the top edge, in degrees, and its depth in metres.
    rake : float
        The direction in which it is expected to slip, in degrees.
    """

    latitude: float
    longitude: float
    top: float
    rake: float

    def locate(self, along: ArrayLike, down: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        dip, below = np.radians(self.dip), np.subtract(down, self.down_edges[0])
        offsets = turn(np.subtract(along, self.along_edges[[0, -1]].mean()), below * np.cos(dip), self.strike)
        return *from_local(self.latitude, self.longitude, *offsets), self.top + below * np.sin(dip)

    def project(self, latitude: ArrayLike, longitude: ArrayLike, depth: ArrayLike) -> tuple[np.ndarray, ...]:
        along, across = turn(*to_local(self.latitude, self.longitude, latitude, longitude), -self.strike)
        below, dip = np.subtract(depth, self.top), np.radians(self.dip)
        down = across * np.cos(dip) + below * np.sin(dip) + self.down_edges[0]
        return along + self.along_edges[[0, -1]].mean(), down, across * np.sin(dip) - below * np.cos(dip)

    @property
    def anchor(self) -> tuple[float, float]:
        return self.latitude, self.longitude


@dataclass(frozen=True, eq=False, repr=False)
class SegmentedFault(Fault):
    """Several segments as one `Fault`. Make one with `segmented`.

    Arrays over subfaults run through the `segments` in turn, and have no one `shape`. What describes a single plane,
    such as `strike`, `along_edges` and `locate`, is that of the segment nearest to the hypocentre.

    Attributes
    ----------
    parts : tuple of Segment
    """

    parts: tuple[Segment, ...]

    @property
    def segments(self) -> tuple[Segment, ...]:
        return self.parts

    @cached_property
    def first(self) -> Segment:
        """The segment nearest to the hypocentre, on which the rupture begins."""
        return min(self.parts, key=lambda part: part.miss)

    @property
    def shape(self) -> tuple[int, int]:
        raise InputError("This takes one plane, and the fault has several segments. Give it one of `segments`.")

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    @property
    def along(self) -> np.ndarray:
        return self._joined("along")

    @property
    def down(self) -> np.ndarray:
        return self._joined("down")

    @property
    def strikes(self) -> np.ndarray:
        return self._joined("strikes")

    @property
    def dips(self) -> np.ndarray:
        return self._joined("dips")

    @property
    def areas(self) -> np.ndarray:
        return self._joined("areas")

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        latitude, longitude, depth = self._joined("centres")
        return latitude, longitude, depth

    @cached_property
    def distance(self) -> np.ndarray:
        """Metres from the hypocentre to each subfault, by the shortest way over the segments.

        The way passes between segments where they touch. One that touches no other is reached across the least gap.
        """
        points, blocks, size = flat_centres(self), self.blocks, self.size
        cell, gaps, near = np.sqrt(self.areas.max()), np.zeros((len(blocks), len(blocks))), {}
        for a, b in combinations(range(len(blocks)), 2):
            apart, nearest = KDTree(points[blocks[b]]).query(points[blocks[a]])
            close = np.flatnonzero(apart < apart.min() + cell / 2)
            gaps[a, b], near[a, b] = apart.min() + 1, np.c_[close + blocks[a].start, nearest[close] + blocks[b].start]
        crossed = (csgraph.minimum_spanning_tree(gaps).toarray() > 0) | ((gaps > 0) & (gaps < 2 * cell))
        steps = [pairs for (a, b), pairs in near.items() if crossed[a, b] or crossed[b, a]]
        for gate in np.unique(np.concatenate(steps)):
            own = next(np.arange(block.start, block.stop) for block in blocks if gate < block.stop)
            steps.append(np.c_[np.full(own.size, gate), own])
        here, there = np.unique(np.concatenate(steps), axis=0).T
        graph = sparse.lil_array((size + 1, size + 1))
        graph[here, there] = np.linalg.norm(points[here] - points[there], axis=1) + 1e-3
        graph[size, blocks[self.parts.index(self.first)]] = self.first.distance + 1e-3
        return csgraph.dijkstra(graph.tocsr(), directed=False, indices=size)[:size]

    def locate(self, along: ArrayLike, down: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.first.locate(along, down)

    def project(self, latitude: ArrayLike, longitude: ArrayLike, depth: ArrayLike) -> tuple[np.ndarray, ...]:
        return self.first.project(latitude, longitude, depth)

    def sources(self, rakes: ArrayLike, rigidity: np.ndarray) -> PointSources:
        rakes = np.broadcast_to(np.reshape(rakes, (len(rakes), -1)), (len(rakes), self.size))  # type: ignore[arg-type]
        each = [part.sources(rakes[:, own], rigidity[own]) for part, own in zip(self.parts, self.blocks, strict=True)]
        return PointSources(*map(np.concatenate, zip(*(vars(one).values() for one in each), strict=True)))

    def divided(self, cell_km: float) -> Fault:
        return joined([part.divided(cell_km) for part in self.parts])  # type: ignore[misc]

    def _joined(self, name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in self.parts], axis=-1)


def segmented(origin: Origin, segments: Sequence[dict[str, float]], cell_km: float) -> Fault:
    """Lay out a fault of one or more segments.

    Parameters
    ----------
    origin : Origin
        The hypocentre. The rupture begins on the segment that is nearest to it.
    segments : sequence of mapping
        As `read_segments` gives them.
    cell_km : float
        The side of a subfault. Each segment's are as near to this square as divide it.

    Returns
    -------
    Segment or SegmentedFault
    """
    require_positive(cell_km=cell_km)
    cells = sum(each["length_km"] * each["width_km"] for each in segments) / cell_km**2
    require_at_most(cells, MAX_CELLS, "subfaults", 2e4 * cells, "Raise cell_km, or check that the lengths are in km.")
    parts = []
    for each in segments:
        latitude, longitude, top_km, strike, dip, rake, length_km, width_km = (each[key] for key in SEGMENT_KEYS)
        edges = np.array([0, 1e3 * length_km]), np.array([0, 1e3 * width_km])
        part = Segment(origin, strike, dip, *edges, latitude, longitude, 1e3 * top_km, rake)
        along, down, _ = part.project(origin.latitude, origin.longitude, origin.depth)
        parts.append(replace(part, along_edges=edges[0] - along, down_edges=edges[1] - down))
    return joined(parts).divided(cell_km)


def described(plane: Fault, rake: float) -> dict[str, float]:
    """The entry of `segments` that lies where a plane does."""
    middle, top = plane.along_edges[[0, -1]].mean(), plane.down_edges[0]
    (latitude, longitude, depth), ahead = plane.locate(middle, top), plane.locate(middle + 100, top)
    sizes = (np.ptp(edges) / 1e3 for edges in (plane.along_edges, plane.down_edges))
    values = latitude, longitude, depth / 1e3, distance_azimuth(latitude, longitude, *ahead[:2])[1], plane.dip, rake
    return dict(zip(SEGMENT_KEYS, map(float, (*values, *sizes)), strict=True))


def joined(parts: Sequence[Segment]) -> Fault:
    first = min(parts, key=lambda part: part.miss)
    plane = first.origin, first.strike, first.dip, first.along_edges, first.down_edges
    return SegmentedFault(*plane, tuple(parts)) if len(parts) > 1 else first


def rakes_of(fault: Fault, rake: float) -> np.ndarray:
    """The expected rake of each subfault: its segment's own, or else this one."""
    return np.concatenate([np.full(part.size, getattr(part, "rake", rake), float) for part in fault.segments])


def flat_centres(fault: Fault) -> np.ndarray:
    """North and east of the epicentre, and depth, of each subfault in metres."""
    return _flat(fault, *fault.centres)


def _flat(fault: Fault, latitude: np.ndarray, longitude: np.ndarray, depth: np.ndarray) -> np.ndarray:
    return np.c_[*fault.origin.to_local(latitude, longitude), depth]


def joins(fault: Fault) -> list[tuple[int, int, float]]:
    """For each subfault at a join: its number, that of its neighbour on the other segment, and the step in metres.

    The neighbour is the subfault that lies where the segment's next would. Dipping segments that meet at an angle part
    or cross at depth, so two ends that touch anywhere are joined at every depth that they share.
    """
    points, found = flat_centres(fault), list[tuple[int, int, float]]()
    for part, block in zip(fault.segments, fault.blocks, strict=True) if len(fault.segments) > 1 else ():
        others = np.r_[0 : block.start, block.stop : fault.size]
        grid, length, width = np.arange(part.size).reshape(part.shape), part.cell_length, part.cell_width
        for cells, along, down in ((grid[:, 0], -1, 0), (grid[:, -1], 1, 0), (grid[0], 0, -1), (grid[-1], 0, 1)):
            beyond = _flat(part, *part.locate(part.along[cells] + along * length, part.down[cells] + down * width))
            apart, nearest = KDTree(points[others]).query(beyond)
            touching = apart < (1.0 if along else 0.75) * max(length, width)
            if along and touching.any():
                level = np.abs(points[others[nearest], 2] - beyond[:, 2]) < 0.75 * width * np.sin(np.radians(part.dip))
                touching |= level & (apart < np.ptp(part.down_edges))
            pairs = zip(cells[touching] + block.start, others[nearest[touching]], strict=True)
            found += [(int(own), int(other), length if along else width) for own, other in pairs]
    return found
