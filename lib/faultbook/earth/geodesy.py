"""Distances and directions on the sphere that travel-time tables assume.

Latitudes come in and go out as geographic ones, and are geocentric in between. Angles are in degrees.
"""

import numpy as np
from numpy.typing import ArrayLike

RADIUS = 6371e3
METRES_PER_DEGREE = RADIUS * np.pi / 180
_SQUASH = (1 - 1 / 298.257223563) ** 2


def wrap(angle: ArrayLike, centre: float = 0.0) -> np.ndarray:
    """The same direction, written within 180 degrees of `centre`.

    Parameters
    ----------
    angle : array_like
        Degrees.
    centre : float, default 0
        Degrees.

    Returns
    -------
    ndarray
        Degrees, from ``centre - 180`` to below ``centre + 180``.
    """
    return (np.asarray(angle, float) - centre + 180) % 360 - 180 + centre


def _geocentric(latitude: ArrayLike) -> np.ndarray:
    angle = np.radians(latitude)
    return np.arctan2(_SQUASH * np.sin(angle), np.cos(angle))


def distance_azimuth(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Arc distance and azimuth from the first points to the second, on the sphere of geocentric latitudes.

    Parameters
    ----------
    latitude, longitude, to_latitude, to_longitude : array_like
        Geographic degrees. Arrays broadcast.

    Returns
    -------
    distance, azimuth : ndarray
        Degrees. The azimuth is at the first point, clockwise from north, from 0 to 360.
    """
    here, there = _geocentric(latitude), _geocentric(to_latitude)
    turn = np.radians(np.subtract(to_longitude, longitude))
    east = np.cos(there) * np.sin(turn)
    north = np.cos(here) * np.sin(there) - np.sin(here) * np.cos(there) * np.cos(turn)
    up = np.sin(here) * np.sin(there) + np.cos(here) * np.cos(there) * np.cos(turn)
    return np.degrees(np.arctan2(np.hypot(east, north), up)), np.degrees(np.arctan2(east, north)) % 360


def to_local(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """Offsets from a centre, in the azimuthal equidistant projection, which keeps distance and azimuth from it.

    Parameters
    ----------
    latitude, longitude : array_like
        The centre, in degrees.
    to_latitude, to_longitude : array_like
        The points, in degrees. Arrays broadcast.

    Returns
    -------
    north, east : ndarray
        Metres.
    """
    distance, azimuth = distance_azimuth(latitude, longitude, to_latitude, to_longitude)
    reach, angle = distance * METRES_PER_DEGREE, np.radians(azimuth)
    return reach * np.cos(angle), reach * np.sin(angle)


def from_local(latitude: float, longitude: float, north: ArrayLike, east: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Positions of points given by their offsets from a centre: the inverse of `to_local`.

    Parameters
    ----------
    latitude, longitude : float
        The centre, in degrees.
    north, east : array_like
        Metres.

    Returns
    -------
    latitude, longitude : ndarray
        Degrees, with longitude from -180 to 180.
    """
    here, arc, angle = _geocentric(latitude), np.hypot(north, east) / RADIUS, np.arctan2(east, north)
    z = np.sin(here) * np.cos(arc) + np.cos(here) * np.sin(arc) * np.cos(angle)
    x = np.cos(here) * np.cos(arc) - np.sin(here) * np.sin(arc) * np.cos(angle)
    y = np.sin(arc) * np.sin(angle)
    return np.degrees(np.arctan2(z, _SQUASH * np.hypot(x, y))), wrap(longitude + np.degrees(np.arctan2(y, x)))


def turn(along: ArrayLike, across: ArrayLike, azimuth: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """North and east parts of offsets along `azimuth` and to the right of it. A negated azimuth undoes it."""
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    along, across = np.asarray(along), np.asarray(across)
    return along * cos - across * sin, along * sin + across * cos
