"""Double couples and magnitudes. Tensors are 3 x 3 in north, east, down."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from faultbook.earth.geodesy import wrap
from faultbook.errors import InputError


class Mechanism(NamedTuple):
    """Strike, dip and rake in degrees, as in Aki and Richards."""

    strike: float
    dip: float
    rake: float

    @classmethod
    def of(cls, given: Sequence[float]) -> "Mechanism":
        """A checked mechanism from `[strike, dip, rake]`."""
        try:
            strike, dip, rake = (float(angle) for angle in given)
        except (TypeError, ValueError):
            raise InputError(f"mechanism must be [strike, dip, rake] in degrees, not {given!r}.") from None
        if not (abs(strike) <= 360 and 0 < dip <= 90 and abs(rake) <= 360):
            raise InputError(
                f"mechanism is [strike, dip, rake], with dip above 0 and up to 90 and the others within 360 degrees; "
                f"got [{strike:g}, {dip:g}, {rake:g}]."
            )
        return cls(strike % 360, dip, rake if abs(rake) <= 180 else float(wrap(rake)))


def moment_tensor(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> np.ndarray:
    """The double couple of unit moment. Arrays of angles broadcast to leading axes."""
    strike, dip, rake = np.broadcast_arrays(np.radians(strike), np.radians(dip), np.radians(rake))
    along = np.stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)], axis=-1)
    up_dip = np.stack([np.cos(dip) * np.sin(strike), -np.cos(dip) * np.cos(strike), -np.sin(dip)], axis=-1)
    slip = np.cos(rake)[..., None] * along + np.sin(rake)[..., None] * up_dip
    couple = np.cross(along, up_dip)[..., :, None] * slip[..., None, :]
    return couple + couple.swapaxes(-1, -2)


def magnitude_of(moment: float) -> float:
    """Moment magnitude of a moment in N m."""
    return float((np.log10(moment) - 9.1) / 1.5)


def moment_of(magnitude: float) -> float:
    """Moment in N m of a moment magnitude."""
    return float(10 ** (1.5 * magnitude + 9.1))
