"""Final slip on any set of rectangles: what slip-model files hold, and what static deformation needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from faultbook.display import Brief
from faultbook.earth.geodesy import from_local, to_local, turn
from faultbook.errors import InputError, require_positive
from faultbook.source.mechanism import Mechanism, magnitude_of, plane_axes
from faultbook.source.origin import Origin
from faultbook.source.rupture import Rupture

Source: TypeAlias = "SlipModel | Rupture | Sequence[Rupture]"

_SETTINGS = {"friction": (0, 1.5), "poisson": (0, 0.499), "rigidity": (1e7, 1e12), "depth_km": (0, 1000)}


@dataclass(frozen=True, eq=False, repr=False)
class SlipModel(Brief):
    """Final slip on rectangular subfaults with level tops, each slipping uniformly.

    Make one with `read_slip_model`, `SlipModel.of` or `SlipModel.uniform`. Each array has a row for each subfault.

    Attributes
    ----------
    zero : tuple of float, or None
        Latitude and longitude of the frame's zero, in degrees. It is None for a model that has no place on the Earth.
    centres : ndarray
        North, east and down from `zero`, in metres.
    strike, dip : ndarray
        Degrees. Strikes are from the north of that frame.
    length, width : ndarray
        Metres along strike, and down dip.
    slip_vector : ndarray
        Metres along strike, up dip and in opening.
    rigidity : ndarray
        Pa.
    onset, rise : ndarray
        When slip begins after the origin, and how long it lasts, in seconds. They are 0 where not known.
    receivers : DataFrame, optional
        A file's receiver faults, as a table of points like that of `read_points`.
    settings : dict, optional
        A file's friction, poisson and depth_km.
    notes : tuple of str, optional
        What was assumed or corrected in reading a file.
    """

    zero: tuple[float, float] | None
    centres: np.ndarray
    strike: np.ndarray
    dip: np.ndarray
    length: np.ndarray
    width: np.ndarray
    slip_vector: np.ndarray
    rigidity: np.ndarray
    onset: np.ndarray
    rise: np.ndarray
    receivers: pd.DataFrame = field(default_factory=pd.DataFrame)
    settings: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        numbers = np.c_[self.centres, self.strike, self.dip, self.length, self.width, self.slip_vector, self.rigidity]
        depth = self.centres[:, 2]
        rules = (
            (np.isfinite(numbers).all(axis=1), "has a value that is not a finite number", None),
            ((self.dip >= 0) & (self.dip <= 90), "dips at {:g} degrees, outside 0 to 90", self.dip),
            ((self.length > 0) & (self.width > 0), "has no area", None),
            ((depth > 0) & (depth < 1e6), "has its centre {:g} km deep, outside 0 to 1000 km", depth / 1e3),
            (self.rigidity > 0, "has a rigidity of {:g} Pa", self.rigidity),
        )
        for passed, fault, values in rules:
            if not passed.all():
                row = int(np.argmin(passed))
                raise InputError(f"Subfault {row + 1} {fault.format(None if values is None else values[row])}.")
        if not self.slip_vector.any():
            raise InputError("No subfault of the model slips.")

    @classmethod
    def of(cls, source: Source) -> "SlipModel":
        """The final slip of a rupture, or of several segments.

        Parameters
        ----------
        source : Rupture, list of Rupture, or SlipModel

        Returns
        -------
        SlipModel
            In the frame of the first rupture's epicentre, and timed from its origin.
        """
        if isinstance(source, SlipModel):
            return source
        parts = list(source) if isinstance(source, list | tuple) else [source]
        ruptures = [part for part in parts if isinstance(part, Rupture)]
        if not ruptures or len(ruptures) < len(parts):
            raise InputError("A source must be a SlipModel, a Rupture or a list of ruptures.")
        first, columns = ruptures[0].fault.origin, []
        zero = first.latitude, first.longitude
        for rupture in (part for whole in ruptures for part in whole.segments):
            fault, ones = rupture.fault, np.ones(rupture.fault.size)
            latitude, longitude, depth = fault.locate(fault.along, fault.down)
            strike = fault.strike + true_north(zero, *fault.anchor)
            start, rise = rupture.timing if rupture.timed else (0 * ones, 0 * ones)
            columns.append(
                (
                    np.c_[*to_local(*zero, latitude, longitude), depth],
                    *(ones * value for value in (strike, fault.dips, fault.cell_length, fault.cell_width)),
                    np.c_[rupture.slip_vector, 0 * ones],
                    rupture.rigidity * ones,
                    start + (fault.origin.time - first.time),
                    rise,
                )
            )
        return cls(zero, *map(np.concatenate, zip(*columns, strict=True)))  # type: ignore[arg-type]

    @classmethod
    def uniform(
        cls,
        origin: Origin,
        mechanism: Sequence[float],
        moment: float,
        rigidity: float,
        *,
        length_km: float,
        width_km: float,
        ahead_km: float = 0.0,
    ) -> "SlipModel":
        """One rectangle of uniform slip.

        Parameters
        ----------
        origin : Origin
            Its epicentre is the model's `zero`, and its depth is that of the rectangle's centre.
        mechanism : sequence of float
            Strike, dip and rake, in degrees.
        moment, rigidity : float
            In N m and Pa. With the area, they set the slip.
        length_km, width_km : float
            Along strike, and down dip.
        ahead_km : float, default 0
            How far the centre is along strike from the origin.

        Returns
        -------
        SlipModel
        """
        require_positive(moment=moment, rigidity=rigidity, length_km=length_km, width_km=width_km)
        origin, (strike, dip, rake), one = Origin.of(origin), Mechanism.of(mechanism), np.ones(1)
        centres = np.c_[*turn(1e3 * ahead_km, 0.0, strike), origin.depth]
        length, width = 1e3 * length_km * one, 1e3 * width_km * one
        slip, zero = slip_vector(moment / (rigidity * length * width), rake), (origin.latitude, origin.longitude)
        return cls(zero, centres, strike * one, dip * one, length, width, slip, rigidity * one, 0 * one, 0 * one)

    @property
    def size(self) -> int:
        """The number of subfaults."""
        return self.strike.size

    @property
    def slip(self) -> np.ndarray:
        """The length of each subfault's slip vector, with any opening, in metres."""
        return np.linalg.norm(self.slip_vector, axis=1)

    @property
    def rake(self) -> np.ndarray:
        """Rake of each subfault, in degrees."""
        return np.degrees(np.arctan2(self.slip_vector[:, 1], self.slip_vector[:, 0]))

    @property
    def potency(self) -> np.ndarray:
        """Area times slip of each subfault, in m3."""
        return self.length * self.width * self.slip

    @property
    def moment(self) -> float:
        """The sum of rigidity x area x slip, in N m. Opening counts as slip."""
        return float(self.rigidity @ self.potency)

    @property
    def mean_rigidity(self) -> float:
        """The one rigidity with which the slip has the same moment, in Pa."""
        return self.moment / float(self.potency.sum())

    @property
    def centroid(self) -> np.ndarray:
        """North, east and down of the centre of moment, in metres."""
        return np.average(self.centres, axis=0, weights=self.rigidity * self.potency)

    @property
    def corners(self) -> np.ndarray:
        """Metres, with axes subfault, corner and north-east-down. The top edge comes first, in the strike direction."""
        along, up = plane_axes(self.strike, self.dip)
        halves = np.stack([along * self.length[:, None], up * self.width[:, None]], axis=1) / 2
        return self.centres[:, None] + np.array([[-1, 1], [1, 1], [1, -1], [-1, -1]]) @ halves

    @property
    def reach(self) -> float:
        """Metres from the centroid that a map should cover: past the slip, and to where stress is some kilopascals."""
        corners = self.corners[self.slip > 0.05 * self.slip.max()]
        return max(1.5 * float(np.abs(corners - self.centroid)[..., :2].max()), (self.moment / 1e5) ** (1 / 3))

    def defaults(self, **given: float | None) -> dict[str, float]:
        """The checked settings of a stress calculation: as given, or else as in the model's file, or else the usual.

        Parameters
        ----------
        **given : float or None
            Any of `friction` (usually 0.4), `poisson` (Poisson's ratio; 0.25), `rigidity` (Pa; `mean_rigidity`) and
            `depth_km` (that of the centroid). None counts as not given.

        Returns
        -------
        dict
            All four, by those names.
        """
        found = {"friction": 0.4, "poisson": 0.25, "rigidity": self.mean_rigidity, "depth_km": self.centroid[2] / 1e3}
        found |= self.settings | {name: value for name, value in given.items() if value is not None}
        for name, (low, high) in _SETTINGS.items():
            if not low <= found[name] <= high:
                unit = " Pa" * (name == "rigidity")
                raise InputError(f"{name} must be from {low:g} to {high:g}{unit}, not {found[name]:g}{unit}.")
        return {name: float(value) for name, value in found.items()}

    def buried(self) -> "SlipModel":
        """The model without any part of a subfault that is above the surface."""
        up = plane_axes(self.strike, self.dip)[1]
        excess = np.maximum(-self.corners[:, 0, 2], 0) / np.maximum(-up[:, 2], 1e-30)
        return replace(self, centres=self.centres - up * excess[:, None] / 2, width=self.width - excess)

    def to_local(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Points in the model's frame. The model must have a `zero`.

        Parameters
        ----------
        latitude, longitude : array_like
            Degrees.

        Returns
        -------
        north, east : ndarray
            Metres.
        """
        return to_local(*self.place, latitude, longitude)

    def from_local(self, north: ArrayLike, east: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Positions of points given in the model's frame: the inverse of `to_local`.

        Parameters
        ----------
        north, east : array_like
            Metres.

        Returns
        -------
        latitude, longitude : ndarray
            Degrees.
        """
        return from_local(*self.place, north, east)

    @property
    def place(self) -> tuple[float, float]:
        """The latitude and longitude of `zero` in degrees, or an `InputError` if the model has none."""
        if self.zero is None:
            raise InputError(
                "The slip model has no latitude and longitude. Give its file a map section with `zero lon` and "
                "`zero lat`, or work in east_km and north_km."
            )
        return self.zero

    def summary(self) -> dict[str, float]:
        """The headline measures, named with their units."""
        return {
            "moment_nm": self.moment,
            "mw": magnitude_of(self.moment),
            "subfaults": self.size,
            "peak_slip_m": float(self.slip.max()),
            "centroid_depth_km": float(self.centroid[2]) / 1e3,
        }


def true_north(zero: tuple[float, float], latitude: ArrayLike, longitude: ArrayLike) -> np.ndarray:
    """The azimuth, in the flat frame about `zero`, of the meridian at each point."""
    ends = [np.array(to_local(*zero, np.add(latitude, step), longitude)) for step in (-1e-3, 1e-3)]
    north, east = ends[1] - ends[0]
    return np.degrees(np.arctan2(east, north))


def slip_vector(slip: ArrayLike, rake: ArrayLike) -> np.ndarray:
    """Rows of slip along strike, up dip and in opening (none)."""
    along, up = turn(slip, 0.0, rake)
    return np.c_[along, up, 0 * up]
