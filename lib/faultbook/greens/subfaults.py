"""Sources that have a size: each is a sum of points, which a rupture front reaches in turn."""

from dataclasses import dataclass

import numpy as np

from faultbook.source.points import PointSources


@dataclass(frozen=True, eq=False, repr=False)
class Subfaults(PointSources):
    """The centres and tensors of some subfaults, with the points over which each is spread.

    The points' arrays have axes subfault, row and point in the row. `offsets` are in metres from the centre, with axes
    subfault, north or east, and point. A row is at one depth: the one of the `levels` that `level` names. `delay` is in
    seconds after the centre, and a subfault's `share`s of its tensors add up to 1.
    """

    latitudes: np.ndarray
    longitudes: np.ndarray
    offsets: np.ndarray
    levels: np.ndarray
    level: np.ndarray
    delay: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, sources: PointSources) -> "Subfaults":
        """Plain point sources are subfaults of one point."""
        if isinstance(sources, Subfaults):
            return sources
        centres = latitude, longitude, depth = sources.latitude, sources.longitude, np.asarray(sources.depth, float)
        (levels, level), zeros = np.unique(depth, return_inverse=True), np.zeros((depth.size, 2, 1))
        places = np.reshape(latitude, (-1, 1, 1)), np.reshape(longitude, (-1, 1, 1)), zeros, levels, level[:, None]
        return cls(*centres, sources.tensors, *places, zeros[:, :1], zeros[:, :1] + 1)

    def points(self, row: int) -> PointSources:
        """The points of this row of every subfault, each with its subfault's whole tensors."""
        count = self.delay.shape[2]
        depth, tensors = (np.repeat(each, count, axis=0) for each in (self.levels[self.level[:, row]], self.tensors))
        return PointSources(self.latitudes[:, row].ravel(), self.longitudes[:, row].ravel(), depth, tensors)
