"""Static data: lasting displacements of the surface, from GNSS or from one InSAR track."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from faultbook.display import Brief

COMPONENTS = ("east", "north", "up")
LOOK = tuple(f"look_{name}" for name in COMPONENTS)


@dataclass(frozen=True, eq=False, repr=False)
class Offsets(Brief):
    """One set of static data. Each array has a row for each number measured, so a GNSS site has up to three.

    Attributes
    ----------
    name : str
    kind : {"gnss", "insar"}
    site : ndarray of str
        The name of each row's GNSS site. It is empty for InSAR.
    latitude, longitude : ndarray
        Degrees.
    look : ndarray
        The unit vector along which it was measured, in east, north and up.
    value : ndarray
        Metres.
    error : ndarray
        The standard deviation of the part of its error that no other row shares, in metres.
    outlier : ndarray of bool
        Whether `error` was raised because the row fits far worse than the rest.
    shared : ndarray
        With a column for each of `reach`, the standard deviation of an error that is correlated in space, in metres.
    reach : tuple of float
        The metres over which each such correlation falls by a factor of e.
    """

    name: str
    kind: str
    site: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray
    look: np.ndarray
    value: np.ndarray
    error: np.ndarray
    outlier: np.ndarray
    shared: np.ndarray
    reach: tuple[float, ...] = ()

    @classmethod
    def of(cls, table: pd.DataFrame, name: str) -> "Offsets":
        """The rows of a table.

        Parameters
        ----------
        table : DataFrame
            From `read_gnss` or `read_insar`.
        name : str
            What messages and figures call it.

        Returns
        -------
        Offsets
        """
        place, kind = table[["latitude", "longitude"]].to_numpy(), "insar" if "los_m" in table else "gnss"
        if kind == "insar":
            site, look, value = np.full(len(table), ""), table[list(LOOK)].to_numpy(), table["los_m"].to_numpy()
            error = np.zeros(value.size)
        else:
            value, error = (table[[f"{c}{end}" for c in COMPONENTS]].to_numpy().ravel() for end in ("_m", "_error_m"))
            site, look = np.repeat(table["station"].to_numpy(str), 3), np.tile(np.eye(3), (len(table), 1))
            place = np.repeat(place, 3, axis=0)
        unknown = np.zeros(value.size, bool), np.zeros((value.size, 0))
        return cls(name, kind, site, place[:, 0], place[:, 1], look, value, error, *unknown).take(np.isfinite(value))

    def __len__(self) -> int:
        return self.value.size

    @property
    def total_error(self) -> np.ndarray:
        """The standard deviation of each row's whole error, in metres."""
        return np.hypot(self.error, np.linalg.norm(self.shared, axis=1))

    def take(self, rows: np.ndarray) -> "Offsets":
        """Some of its rows.

        Parameters
        ----------
        rows : ndarray
            Their numbers, or a mask.

        Returns
        -------
        Offsets
        """
        return replace(self, **{name: own[rows] for name, own in vars(self).items() if isinstance(own, np.ndarray)})
