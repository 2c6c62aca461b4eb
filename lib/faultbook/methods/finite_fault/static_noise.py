"""The errors of static data: ramps, and noise that is correlated in space."""

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import KDTree

from faultbook.earth.geodesy import to_local
from faultbook.records.offsets import Offsets

_NEIGHBOURS = 20


def flat(offsets: Offsets) -> np.ndarray:
    """Metres north and east of the first point."""
    return np.transpose(to_local(offsets.latitude[0], offsets.longitude[0], offsets.latitude, offsets.longitude))


def ramps(offsets: Offsets) -> np.ndarray:
    """Columns that span what a track may hold beside the earthquake: an offset, and two slopes. GNSS has none."""
    if offsets.kind != "insar":
        return np.zeros((len(offsets), 0))
    places = flat(offsets)
    return np.c_[np.ones(len(offsets)), (places - places.mean(axis=0)) / 1e5]


def size_of(offsets: Offsets) -> float:
    """The rms of what a ramp cannot explain, in metres."""
    plane = linalg.orth(ramps(offsets))
    return max(float(np.sqrt(np.mean((offsets.value - plane @ (offsets.value @ plane)) ** 2))), 1e-9)


def whitener(offsets: Offsets) -> sparse.csr_array:
    """A sparse W that makes the errors independent and of unit size (Vecchia 1988).

    In a shuffled order, each point's error is predicted from its nearest forerunners, and what is left is scaled. The
    covariance of all the points is never formed, so the cost grows only with their number.
    """
    if not offsets.reach:
        return sparse.diags_array(1 / offsets.error, format="csr")
    places, order = flat(offsets), np.random.default_rng(0).permutation(len(offsets))
    rows, columns, entries, done = [], [], [], 0
    while done < order.size:
        these, count = order[done : done + 1 + done // 20], min(done, _NEIGHBOURS)
        nearest = (
            KDTree(places[order[:done]]).query(places[these], range(1, count + 1))[1] if done else np.zeros((1, 0), int)
        )
        group = np.c_[order[nearest], these]
        apart = np.linalg.norm(places[group][:, None] - places[group][:, :, None], axis=-1)
        covariance = offsets.error[group][:, None] ** 2 * np.eye(count + 1)
        for reach, size in zip(offsets.reach, offsets.shared.T, strict=True):
            covariance += size[group][:, None] * size[group][:, :, None] * np.exp(-apart / reach)
        last = np.linalg.solve(covariance, np.eye(count + 1)[-1])
        rows.append(np.repeat(these, count + 1))
        columns.append(group.ravel())
        entries.append((last / np.sqrt(last[:, -1:])).ravel())
        done += these.size
    return sparse.csr_array((np.concatenate(entries), (np.concatenate(rows), np.concatenate(columns))))
