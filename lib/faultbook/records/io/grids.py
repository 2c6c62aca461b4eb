"""Interferograms as GeoTIFF or NetCDF grids, thinned by quadtree (Jónsson et al. 2002)."""

import heapq
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from faultbook.errors import InputError, require_at_most, unknown
from faultbook.remarks import remark
from faultbook.tables import column_names

POINTS = 1500  # To which a grid is thinned.
_DRIVERS = {b"II*\0": "GTiff", b"MM\0*": "GTiff", b"II+\0": "GTiff", b"MM\0+": "GTiff"}
_DRIVERS |= {b"CDF\x01": "netCDF", b"CDF\x02": "netCDF", b"\x89HDF": "netCDF"}
_MOST_PIXELS = 3e8
_EXAMPLE = "{los_m: los.tif, look_east: east.tif, look_north: north.tif, look_up: up.tif}"


class _Grid(NamedTuple):
    """Pixels, with NaN where there is no value; their affine `transform`; and its coordinate system, if stated."""

    values: np.ndarray
    transform: Any
    crs: Any


def is_grid(track: Any) -> bool:
    """Whether a track is a file of grids, or a mapping that names some."""
    if isinstance(track, Mapping):
        return any(isinstance(value, str | Path) and not _is_number(value) for value in track.values())
    return isinstance(track, str | Path) and _driver(Path(track).expanduser()) is not None


def read_grids(track: Any, label: str, aliases: Mapping[str, str]) -> dict[str, np.ndarray]:
    """The columns of a table of points. Each is the mean of a square of the quadtree."""
    grids: dict[str, _Grid] = {}
    numbers: dict[str, float] = {}
    for key, value in track.items() if isinstance(track, Mapping) else [("", track)]:
        name = column_names(f"{key};", aliases)[0]
        if key and name not in aliases.values():
            raise unknown(f"key of {label}:", key, ("los_m", "los_cm", "los_mm", "look_east", "look_north", "look_up"))
        if _is_number(value):
            numbers[name] = float(value)
            continue
        layers = _layers(Path(str(value)).expanduser(), aliases)
        if key and name not in layers and len(layers) != 1:
            raise InputError(f"{value} has {len(layers)} bands or variables, and none is named {name}.")
        grids |= {name: layers.get(name) or next(iter(layers.values()))} if key else layers
    if (los := next((name for name in grids if name in ("los_m", "los_cm", "los_mm")), None)) is None:
        raise InputError(
            f"{label} has no grid named los_m, los_cm or los_mm, so its unit and look vector are not known. Give the "
            f"track as a mapping of files or numbers, such as {_EXAMPLE}."
        )
    grids, first = {name: grid for name, grid in grids.items() if name in aliases.values()}, grids[los]
    for name, grid in grids.items():
        if grid.values.shape != first.values.shape or not np.allclose(grid.transform[:6], first.transform[:6]):
            raise InputError(f"{label}: {name} is not on the same grid as {los}. Resample it.")
    held = np.all([np.isfinite(grid.values) for grid in grids.values()], axis=0)
    if np.mean(zero := held & (first.values == 0)) > 0.02:
        remark(f"{label}: {zero.sum()} pixels are exactly zero, and are taken as masked.")
        held &= ~zero
    if not held.any():
        raise InputError(f"{label} has no pixel with a value.")
    squares = quadtree(np.where(held, first.values, np.nan), POINTS)
    table = {
        name: np.array([grid.values[at][held[at]].mean(dtype=float) for at in squares]) for name, grid in grids.items()
    }
    middles = [np.mean(np.nonzero(held[at]), axis=1) + [at[0].start + 0.5, at[1].start + 0.5] for at in squares]
    return table | {name: np.full(len(squares), x) for name, x in numbers.items()} | _degrees(first, np.array(middles))


def quadtree(values: np.ndarray, count: int) -> list[tuple[slice, ...]]:
    """About `count` squares that hold every value. The next to be quartered has the largest variance times side."""
    heap: list[tuple[float, tuple[int, ...]]] = []

    def add(top: int, bottom: int, left: int, right: int) -> None:
        block = values[top:bottom, left:right]
        if (own := block[np.isfinite(block)]).size:
            heapq.heappush(heap, (-float(own.var(dtype=float)) * own.size**0.5, (top, bottom, left, right)))

    add(0, len(values), 0, values.shape[1])
    while len(heap) < count and heap[0][0] < 0:
        top, bottom, left, right = heapq.heappop(heap)[1]
        for rows in ((top, (top + bottom) // 2), ((top + bottom) // 2, bottom)):
            for columns in ((left, (left + right) // 2), ((left + right) // 2, right)):
                add(*rows, *columns)
    return [(slice(*edges[:2]), slice(*edges[2:])) for edges in sorted(edges for _, edges in heap)]


def _is_number(value: Any) -> bool:
    try:
        return bool(np.isfinite(float(value)))
    except (TypeError, ValueError):
        return False


def _driver(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return _DRIVERS.get(file.read(4))


def _layers(path: Path, aliases: Mapping[str, str]) -> dict[str, _Grid]:
    """Each band or variable by its name. Only these two drivers are allowed, since others can fetch from a network."""
    if (driver := _driver(path)) is None:
        raise InputError(f"{path} is not a GeoTIFF or NetCDF file." if path.exists() else f"There is no file {path}.")
    try:
        import rasterio
    except ImportError:
        raise InputError(f"Reading the grid {path.name} needs rasterio: pip install rasterio.") from None
    found: dict[str, _Grid] = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)  # A file of variables never is.
            with rasterio.open(path.absolute(), driver=driver) as whole:
                parts = [path.absolute()] if whole.count else whole.subdatasets
            for part in parts:
                with rasterio.open(part, driver=driver) as file:
                    found |= _bands(file, path, aliases)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"Cannot read the grid {path}: {error}.") from None
    return found


def _bands(file: Any, path: Path, aliases: Mapping[str, str]) -> dict[str, _Grid]:
    if file.transform.is_identity:
        raise InputError(f"{path} is not georeferenced. Geocode it first.")
    pixels, found = file.width * file.height, {}
    require_at_most(pixels, _MOST_PIXELS, f"pixels in {path.name}", 20 * pixels, "Crop it, or take more looks.")
    for band, title, scale, offset in zip(file.indexes, file.descriptions, file.scales, file.offsets, strict=True):
        name = title or file.tags(band).get("NETCDF_VARNAME") or f"band {band}"
        unit = f" {file.units[band - 1]}" if name.lower() in ("los", "displacement") else ""
        values = file.read(band, masked=True, out_dtype="float32").filled(np.nan) * scale + offset
        found[column_names(f"{name}{unit};", aliases)[0]] = _Grid(values, file.transform, file.crs)
    return found


def _degrees(grid: _Grid, pixels: np.ndarray) -> dict[str, np.ndarray]:
    """Of rows and columns. A grid that states no coordinate system is in degrees, as GMT's are."""
    from rasterio import warp

    x, y = np.reshape(grid.transform[:6], (2, 3)) @ np.c_[pixels[:, ::-1], np.ones(len(pixels))].T
    if grid.crs and not grid.crs.is_geographic:
        x, y = np.array(warp.transform(grid.crs, "EPSG:4326", x, y))
    return {"longitude": x, "latitude": y}
