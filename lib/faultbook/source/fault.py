"""A rectangular fault plane divided into subfaults."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from faultbook.display import Brief
from faultbook.earth.geodesy import turn
from faultbook.earth.layers import LayeredModel
from faultbook.errors import InputError, require_at_most, require_positive
from faultbook.source.mechanism import moment_tensor
from faultbook.source.origin import Origin
from faultbook.source.points import PointSources

MAX_CELLS = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Fault(Brief):
    """A rectangular plane through the hypocentre, divided into equal subfaults. Make one with `Fault.plane`.

    Arrays over subfaults run along strike first, then down dip from the top row, so they reshape to `shape`.

    Attributes
    ----------
    origin : Origin
        The hypocentre.
    strike, dip : float
        Degrees. The plane dips to the right of its strike.
    along_edges, down_edges : ndarray
        The subfaults' edges, evenly spaced, in metres from the hypocentre in the strike direction and down dip.
    """

    origin: Origin
    strike: float
    dip: float
    along_edges: np.ndarray
    down_edges: np.ndarray

    @classmethod
    def plane(
        cls,
        origin: Origin,
        strike: float,
        dip: float,
        *,
        along_km: Sequence[float],
        width_km: float,
        cell_km: float,
        top_km: float | None = None,
        ceiling_km: float = 0.0,
    ) -> "Fault":
        """Lay out a fault around a hypocentre.

        Parameters
        ----------
        origin : Origin
            The hypocentre, which must lie on the fault.
        strike, dip : float
            Degrees, with dip above 0 and up to 90.
        along_km : sequence of float
            The two ends, along strike from the hypocentre, such as ``(-30, 90)``.
        width_km : float
            Down dip.
        cell_km : float
            The side of a subfault. They are as near to this square as divide the plane.
        top_km : float, optional
            Depth of the upper edge. By default the width is centred on the hypocentre, and then slid down dip as far as
            keeps it below `ceiling_km`.
        ceiling_km : float, default 0
            Depth of the ground or the sea floor.

        Returns
        -------
        Fault
        """
        require_positive(width_km=width_km, cell_km=cell_km)
        if len(along_km) != 2 or not along_km[0] <= 0 <= along_km[1] or along_km[0] == along_km[1]:
            raise InputError(f"along_km must run from behind the hypocentre (0) to ahead of it, not {list(along_km)}.")
        if not 0 < dip <= 90:
            raise InputError(f"dip must be above 0 and up to 90 degrees, not {dip:g}.")
        if top_km is not None and top_km < ceiling_km:
            raise InputError(f"The fault's top, {top_km:g} km deep, is above the ground at {ceiling_km:g} km.")
        sine = np.sin(np.radians(dip))
        above = (origin.depth_km - (ceiling_km if top_km is None else top_km)) / sine
        if top_km is None:
            above = min(above, width_km / 2)
        if not 0 <= above <= width_km * (1 + 1e-9):
            top = ceiling_km if top_km is None else top_km
            raise InputError(
                f"The hypocentre, {origin.depth_km:g} km deep, is off a fault that reaches from {top:g} to "
                f"{top + width_km * sine:.1f} km."
            )
        cells = (along_km[1] - along_km[0]) * width_km / cell_km**2
        require_at_most(
            cells, MAX_CELLS, "subfaults", 2e4 * cells, "Raise cell_km, or check that the lengths are in km."
        )

        def edges(start: float, stop: float) -> np.ndarray:
            return 1e3 * np.linspace(start, stop, max(1, round((stop - start) / cell_km)) + 1)

        return cls(origin, strike, dip, edges(*along_km), edges(-above, width_km - above))

    def turned(self, strike: float, dip: float, ceiling_km: float = 0.0) -> "Fault":
        """The same subfaults at another strike and dip.

        Parameters
        ----------
        strike, dip : float
            Degrees.
        ceiling_km : float, default 0
            The subfaults are slid down dip if they would rise above this depth.

        Returns
        -------
        Fault
        """
        room = (self.origin.depth - 1e3 * ceiling_km) / np.sin(np.radians(dip))
        return replace(self, strike=strike, dip=dip, down_edges=self.down_edges + max(-self.down_edges[0] - room, 0))

    def divided(self, cell_km: float) -> "Fault":
        """The same fault in subfaults of another size.

        Parameters
        ----------
        cell_km : float
            The side of a subfault. They are as near to this square as divide each plane.

        Returns
        -------
        Fault
        """
        along, down = (
            np.linspace(edges[0], edges[-1], 1 + max(1, round(np.ptp(edges) / cell_km / 1e3)))
            for edges in (self.along_edges, self.down_edges)
        )
        return replace(self, along_edges=along, down_edges=down)

    @property
    def segments(self) -> tuple["Fault", ...]:
        """Its parts, each with a grid of subfaults of its own. Only a `SegmentedFault` has more than itself."""
        return (self,)

    @property
    def blocks(self) -> list[slice]:
        """Where each of the `segments` lies in an array over subfaults."""
        ends = np.cumsum([0, *(part.size for part in self.segments)]).tolist()
        return [*map(slice, ends[:-1], ends[1:])]

    @property
    def anchor(self) -> tuple[float, float]:
        """Latitude and longitude of the point from whose north `strike` is measured."""
        return self.origin.latitude, self.origin.longitude

    @property
    def miss(self) -> float:
        """Metres from the hypocentre to the nearest point of the fault. It is 0 for a plane laid out around it."""
        *place, out = self.project(self.origin.latitude, self.origin.longitude, self.origin.depth)
        spans = zip(place, (self.along_edges, self.down_edges), strict=True)
        return float(np.linalg.norm([out, *(at - np.clip(at, edges[0], edges[-1]) for at, edges in spans)]))

    @property
    def shape(self) -> tuple[int, int]:
        """The number of subfaults down dip, and along strike."""
        return self.down_edges.size - 1, self.along_edges.size - 1

    @property
    def size(self) -> int:
        """The number of subfaults."""
        return self.shape[0] * self.shape[1]

    @property
    def cell_length(self) -> float:
        """Length of a subfault along strike, in metres."""
        return float(self.along_edges[1] - self.along_edges[0])

    @property
    def cell_width(self) -> float:
        """Width of a subfault down dip, in metres."""
        return float(self.down_edges[1] - self.down_edges[0])

    @property
    def cell_area(self) -> float:
        """Area of a subfault, in m2."""
        return self.cell_length * self.cell_width

    @property
    def along(self) -> np.ndarray:
        """Metres from the hypocentre to each subfault's centre, along strike."""
        return np.tile(self.along_edges[:-1] + self.cell_length / 2, self.shape[0])

    @property
    def down(self) -> np.ndarray:
        """Metres from the hypocentre to each subfault's centre, down dip."""
        return np.repeat(self.down_edges[:-1] + self.cell_width / 2, self.shape[1])

    @property
    def depth(self) -> np.ndarray:
        """Depth of each subfault's centre, in metres."""
        return self.centres[2]

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Latitude and longitude in degrees, and depth in metres, of each subfault's centre."""
        return self.locate(self.along, self.down)

    @property
    def distance(self) -> np.ndarray:
        """Metres over the fault from the hypocentre to each subfault's centre."""
        return np.hypot(self.along, self.down)

    @property
    def areas(self) -> np.ndarray:
        """Area of each subfault, in m2."""
        return np.full(self.size, self.cell_area)

    @property
    def strikes(self) -> np.ndarray:
        """Strike of each subfault, in degrees."""
        return np.full(self.size, float(self.strike))

    @property
    def dips(self) -> np.ndarray:
        """Dip of each subfault, in degrees."""
        return np.full(self.size, float(self.dip))

    def locate(self, along: ArrayLike, down: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The positions of points on the fault.

        Parameters
        ----------
        along, down : array_like
            Metres from the hypocentre, along strike and down dip.

        Returns
        -------
        latitude, longitude, depth : ndarray
            Degrees, and depth in metres.
        """
        dip, down = np.radians(self.dip), np.asarray(down)
        latitude, longitude = self.origin.from_local(*turn(along, down * np.cos(dip), self.strike))
        return latitude, longitude, self.origin.depth + down * np.sin(dip)

    def project(self, latitude: ArrayLike, longitude: ArrayLike, depth: ArrayLike) -> tuple[np.ndarray, ...]:
        """Points in the fault's own axes.

        Parameters
        ----------
        latitude, longitude, depth : array_like
            Degrees, and depth in metres.

        Returns
        -------
        along, down, out : ndarray
            Metres from the hypocentre along strike, down dip, and out of the plane into the hanging wall.
        """
        along, across = turn(*self.origin.to_local(latitude, longitude), -self.strike)
        below, dip = np.asarray(depth) - self.origin.depth, np.radians(self.dip)
        return along, across * np.cos(dip) + below * np.sin(dip), across * np.sin(dip) - below * np.cos(dip)

    def rigidity(self, model: LayeredModel) -> np.ndarray:
        """The shear modulus at the centre of each subfault.

        Parameters
        ----------
        model : LayeredModel
            Every centre must be in its rock.

        Returns
        -------
        ndarray
            Pa.
        """
        model.require_rock(self.depth, "The shallowest subfault")
        return model.rigidity(self.depth)

    def seismogenic(self, model: LayeredModel) -> np.ndarray:
        """Which subfaults are centred under the soft sediment. All count if the hypocentre is in it, or none is.

        A metre of slip in sediment has almost no moment, and rings like coda. An inversion would ask for tens of them.

        Parameters
        ----------
        model : LayeredModel
            The layers at the source.

        Returns
        -------
        ndarray of bool
        """
        firm = self.depth >= model.basement_depth
        return firm if firm.any() and self.origin.depth > model.basement_depth else np.ones_like(firm)

    def sources(self, rakes: ArrayLike, rigidity: np.ndarray) -> PointSources:
        """A point source at the centre of each subfault, with the tensor of one metre of slip at each rake.

        Parameters
        ----------
        rakes : array_like
            Degrees. With a second axis, over subfaults, each segment takes those of its first subfault.
        rigidity : ndarray
            Of each subfault, in Pa.

        Returns
        -------
        PointSources
            Its tensors have axes subfault, rake, 3, 3.
        """
        rakes = np.asarray(rakes)[:, 0] if np.ndim(rakes) > 1 else rakes
        tensors = np.array([moment_tensor(self.strike, dip, rakes) for dip in self.dips[:: self.shape[1]]])
        tensors = np.repeat(tensors, self.shape[1], axis=0) * np.reshape(rigidity * self.cell_area, (-1, 1, 1, 1))
        return PointSources(*self.locate(self.along, self.down), tensors)


@dataclass(frozen=True, eq=False, repr=False)
class BentFault(Fault):
    """A `Fault` whose dip changes at the hypocentre. `project` is onto the lower plane.

    Attributes
    ----------
    upper_dip : float
        The dip above the hypocentre, in degrees. `dip` is that below it.
    """

    upper_dip: float

    @property
    def dips(self) -> np.ndarray:
        return np.where(self.down < -1e-3, self.upper_dip, self.dip)

    def locate(self, along: ArrayLike, down: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        down = np.asarray(down, float)
        dip = np.radians(np.where(down < 0, self.upper_dip, self.dip))
        latitude, longitude = self.origin.from_local(*turn(along, down * np.cos(dip), self.strike))
        return latitude, longitude, self.origin.depth + down * np.sin(dip)
