"""Sources that have a size: each is a sum of points, which a rupture front reaches in turn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultbook.earth.geodesy import to_local
from faultbook.source.points import PointSources


@dataclass(frozen=True, eq=False, repr=False)
class Subfaults(PointSources):
    """The centres and tensors of some subfaults, with the points over which each is spread.

    The points' arrays have axes subfault, row and point in the row. The points of a row are at one depth, so `depths`
    lacks the last. `delay` is in seconds after the centre, and a subfault's `share`s of its tensors add up to 1.
    """

    latitudes: np.ndarray
    longitudes: np.ndarray
    depths: np.ndarray
    delay: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, sources: PointSources) -> "Subfaults":
        """Plain point sources are subfaults of one point."""
        if isinstance(sources, Subfaults):
            return sources
        latitude, longitude, depth = (
            np.asarray(x, float) for x in (sources.latitude, sources.longitude, sources.depth)
        )
        places, ones = (latitude[:, None, None], longitude[:, None, None], depth[:, None]), np.ones((depth.size, 1, 1))
        return cls(latitude, longitude, depth, sources.tensors, *places, 0 * ones, ones)

    @cached_property
    def offsets(self) -> np.ndarray:
        """Metres north and east of the centre, on a new second axis. The points of a subfault share one last axis."""
        size = self.depth.size
        centres = self.latitude[:, None], self.longitude[:, None]
        return np.stack(to_local(*centres, self.latitudes.reshape(size, -1), self.longitudes.reshape(size, -1)), 1)  # type: ignore[arg-type]

    @cached_property
    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct depths, and which of them each row is at."""
        levels, row = np.unique(self.depths, return_inverse=True)
        return levels, row.reshape(self.depths.shape)

    def points(self, row: int) -> PointSources:
        """The points of this row of every subfault, each with its subfault's whole tensors."""
        count = self.delay.shape[2]
        depth, tensors = (np.repeat(each, count, axis=0) for each in (self.depths[:, row], self.tensors))
        return PointSources(self.latitudes[:, row].ravel(), self.longitudes[:, row].ravel(), depth, tensors)
