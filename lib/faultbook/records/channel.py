"""One seismogram and what is known about it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import ndimage

from faultbook.earth.traveltimes import REGIONAL

Response = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Channel:
    """One seismogram, with its place and timing. Times are seconds after the origin, and angles are degrees.

    The attributes from `phase` on are set by the steps of `Records`, and until then are empty, NaN, 0 or False.

    Attributes
    ----------
    id : str
        ``NET.STA.LOC.CHA``.
    latitude, longitude : float
        Of the station.
    distance, azimuth, back_azimuth : float
        The arc from the epicentre, the station's azimuth at the epicentre, and the epicentre's at the station.
    direction : tuple of float
        The unit vector of positive motion in north, east, up.
    start, dt : float
        The time of the first sample, and the step.
    data : ndarray
        The samples: as they were read, or in m or m/s after `Records.displacement` or `Records.velocity`.
    response : callable
        Gives, at frequencies in Hz, the samples' units for each metre of ground displacement. It begins as the
        instrument's and, once that is removed, is the filter that a synthetic needs to be compared with `data`.
    calibration : {"response", "sensitivity", "units", "none"}
        Where the instrument's response came from.
    gaps : tuple of pairs of float, optional
        The start and end of each gap, across which `data` is interpolated.
    pick : float, optional
        A P time found in the file.
    phase : str
        The phase that it is windowed for.
    arrival, first_arrival : float
        The predicted time of that phase (0 for surface waves, and that of P for a regional record), and of P.
    window : tuple of float
        Its start and end, in seconds from `arrival`.
    shift : float
        How many seconds later than predicted the phase is taken to arrive.
    picked : bool
        Whether the shift is to a pick.
    snr, correlation : float
        The signal-to-noise ratio from `screen`, and the correlation with the other channels from `align`.
    notes : tuple of str
        What was done to it, or is doubtful about it.
    """

    id: str
    latitude: float
    longitude: float
    distance: float
    azimuth: float
    back_azimuth: float
    direction: tuple[float, float, float]
    start: float
    dt: float
    data: np.ndarray = field(repr=False)
    response: Response = field(repr=False)
    calibration: str
    gaps: tuple[tuple[float, float], ...] = ()
    pick: float | None = None
    phase: str = ""
    arrival: float = np.nan
    first_arrival: float = np.nan
    window: tuple[float, float] = (np.nan, np.nan)
    shift: float = 0.0
    picked: bool = False
    snr: float = np.nan
    correlation: float = np.nan
    notes: tuple[str, ...] = ()

    @property
    def station(self) -> str:
        """Network and station code."""
        return ".".join(code for code in self.id.split(".")[:2] if code)

    @property
    def label(self) -> str:
        """What is read on it: the phase or, for a whole regional record, the component."""
        return self.id[-1].upper() if self.phase == REGIONAL else self.phase

    @property
    def times(self) -> np.ndarray:
        """The time of each sample, in seconds after the origin."""
        return self.start + self.dt * np.arange(self.data.size)

    @property
    def end(self) -> float:
        """The time of the last sample, in seconds after the origin."""
        return self.start + self.dt * (self.data.size - 1)

    def at(self, times: np.ndarray) -> np.ndarray:
        """The record at any times, by a cubic spline.

        Parameters
        ----------
        times : ndarray
            Seconds after the origin.

        Returns
        -------
        ndarray
            In the units of `data`, and zero outside the record.
        """
        places = (np.ravel(times) - self.start) / self.dt
        return ndimage.map_coordinates(self._spline, [places], prefilter=False).reshape(np.shape(times))

    def window_times(self, dt: float) -> np.ndarray:
        """Even times that cover the window, for `cut`.

        Parameters
        ----------
        dt : float
            The step, in seconds.

        Returns
        -------
        ndarray
            Seconds from the arrival.
        """
        return self.window[0] + dt * np.arange(int((self.window[1] - self.window[0]) / dt + 1e-9) + 1)

    def cut(self, times: np.ndarray) -> np.ndarray:
        """The record at times counted from the shifted arrival.

        Parameters
        ----------
        times : ndarray
            Seconds after ``arrival + shift``.

        Returns
        -------
        ndarray
            In the units of `data`, and zero outside the record.
        """
        return self.at(self.arrival + self.shift + times)

    @cached_property
    def _spline(self) -> np.ndarray:
        """The coefficients of its B-splines."""
        return ndimage.spline_filter1d(self.data)
