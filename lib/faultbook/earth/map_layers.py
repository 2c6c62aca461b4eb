"""Files of map layers: grids of relief or slab depth, and lines."""

import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.io import netcdf_file

from faultbook.errors import InputError
from faultbook.tables import read_text

Grid = tuple[np.ndarray, np.ndarray, np.ndarray]
# Bird (2003) names a boundary for the plates on its left and right, and leans the mark between them as the slab dips.
_OVERRIDING = {"/": 1, "\\": -1}


def read_grid(path: Path) -> Grid:
    """Read a grid of relief or slab depth.

    Parameters
    ----------
    path : Path
        A NetCDF 3 or 4 file of x, y and z, as GMT names them, or of lon, lat and elevation, as GEBCO does.

    Returns
    -------
    longitude, latitude, values : ndarray
        In the file's own units and order. Both sources give `values` the axes latitude and longitude.
    """
    try:
        if h5py.is_hdf5(path):
            with h5py.File(path) as file:
                found = {name: values[()] for name, values in file.items()}
        else:
            with netcdf_file(path, mmap=False) as file:
                found = {name: values.data for name, values in file.variables.items()}
        x, y, z = (found[name] for name in (("x", "y", "z") if "z" in found else ("lon", "lat", "elevation")))
    except (OSError, TypeError, ValueError, KeyError, IndexError):
        raise InputError(f"{path} is not a NetCDF grid of x, y and z, or of lon, lat and elevation.") from None
    return x, y, z


def read_lines(path: Path) -> list[np.ndarray]:
    """Read lines for a map, such as faults or trenches.

    Parameters
    ----------
    path : Path
        GeoJSON: a LineString, a MultiLineString, or a collection of such features.

    Returns
    -------
    list of ndarray
        Each line as rows of longitude and latitude, in degrees.
    """
    return [line[:, :2] for line in read_boundaries(path)]


def read_boundaries(path: Path) -> list[np.ndarray]:
    """Read plate boundaries, with the side of each on which a plate overrides the other.

    Parameters
    ----------
    path : Path
        As for `read_lines`. A feature whose ``Name`` is like Bird's (2003) "SU/AU" has the overriding plate on its
        left, and one like "NZ\\SA" on its right.

    Returns
    -------
    list of ndarray
        Each line as rows of longitude, latitude, and 1 for left, -1 for right or 0 for neither.
    """
    text = read_text(path)
    try:
        whole = json.loads(text)
        features = whole.get("features", [whole if "geometry" in whole else {"geometry": whole}])
        lines = [line for feature in features if feature["geometry"] for line in _lines(feature)]
    except (AttributeError, TypeError, ValueError, KeyError, IndexError):
        raise InputError(f"{path} is not a GeoJSON collection of lines.") from None
    if lines and not (np.abs(np.concatenate(lines)[:, :2]) <= (360, 90)).all():
        raise InputError(f"{path} has points that are not a longitude and a latitude in degrees.")
    return lines


def _lines(feature: dict[str, Any]) -> list[np.ndarray]:
    shape, name = feature["geometry"], str((feature.get("properties") or {}).get("Name"))
    side = _OVERRIDING.get(name[2], 0) if len(name) == 5 else 0
    parts = {"LineString": [shape["coordinates"]], "MultiLineString": shape["coordinates"]}[shape["type"]]
    return [np.array([(x, y, side) for x, y, *_ in part], float) for part in parts if part]
