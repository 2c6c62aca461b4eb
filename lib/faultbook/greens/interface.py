"""What an inversion asks of a Green's function."""

from typing import Protocol

import numpy as np

from faultbook.source.points import PointSources


class Receiver(Protocol):
    """A place and the phase recorded there. A windowed channel is one."""

    @property
    def latitude(self) -> float: ...

    @property
    def longitude(self) -> float: ...

    @property
    def phase(self) -> str: ...


class Greens(Protocol):
    def spectra(self, sources: PointSources, receiver: Receiver, df: float, count: int) -> np.ndarray:
        """Displacement at the receiver for a step in each tensor at the origin time.

        The axes are point, tensor and frequency, at `count` frequencies 0, df, 2 df ... in Hz. Values are Fourier
        transforms in m s with NumPy's sign, and time counts from the origin: multiply by the spectrum of a moment
        rate of unit area for any other history. Signals repeat every 1/df seconds.
        """
        ...
