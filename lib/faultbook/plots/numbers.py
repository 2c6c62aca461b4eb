"""The numbers that a figure shows, read from what it draws."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.quiver import Quiver
from matplotlib.ticker import FixedLocator, ScalarFormatter
from scipy.io import netcdf_file

from faultbook.earth.geodesy import wrap
from faultbook.plots.style import DECORATION

_COLUMNS = ["panel", "series", "kind", "part", "x", "y", "value", "u", "v", "x_name", "y_name", "value_name"]


class _Series(NamedTuple):
    panel: str
    name: str
    kind: str
    numbers: dict[str, np.ndarray]
    names: dict[str, str]


def figure_numbers(figure: Figure) -> pd.DataFrame:
    """The numbers that a figure shows, as one table: its source data.

    Parameters
    ----------
    figure : Figure

    Returns
    -------
    pandas.DataFrame
        A row for each point: its `panel`, `series` and `kind`, the `part` of a series of several lines, `x` and `y`,
        the `value` of its colour or contour, and `u` and `v` of an arrow. `x_name`, `y_name` and `value_name` give the
        quantities and their units. On a map, x and y are longitude and latitude. `evidence` is the figure's.
    """
    tables = [
        pd.DataFrame(
            {"panel": each.panel, "series": each.name, "kind": each.kind}
            | {name: np.ravel(values) for name, values in each.numbers.items()}
            | {f"{name}_name": text for name, text in each.names.items()}
        )
        for each in _series(figure)
    ]
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    return table.reindex(columns=_COLUMNS).assign(evidence=_evidence(figure))


def write_netcdf(figure: Figure, path: Path) -> None:
    """Classic NetCDF, with variables named ``<panel>_<series>_<column>``. A regular grid has coordinates, for GMT."""
    with netcdf_file(path, "w", version=2) as file:
        file.source, file.evidence = "faultbook", _evidence(figure)
        for each in _series(figure):
            stem = re.sub(r"[^a-z0-9]+", "_", f"{each.panel} {each.name}".lower()).strip("_")
            while any(name.startswith(f"{stem}_") and name[len(stem) + 1 :] in _COLUMNS for name in file.variables):
                stem += "_2"
            numbers, x, y = dict(each.numbers), each.numbers["x"], each.numbers["y"]
            if x.ndim == 2 and np.allclose(x, x[:1]) and np.allclose(y, y[:, :1]):
                columns, rows = np.argsort(x[0]), np.argsort(y[:, 0])
                numbers = {"y": y[rows, 0], "x": x[0, columns], "value": numbers["value"][rows][:, columns]}
                axes = {"x": [f"{stem}_x"], "y": [f"{stem}_y"], "value": [f"{stem}_y", f"{stem}_x"]}
            else:
                axes = dict.fromkeys(numbers, [f"{stem}_{name}" for name in ("row", "column")[: x.ndim]])
            for name, values in numbers.items():
                for dimension, size in zip(axes[name], values.shape, strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, size)
                variable = file.createVariable(f"{stem}_{name}", "d", axes[name])
                variable[:] = values
                variable.long_name, variable.series = each.names.get(name, name).encode(), each.name.encode()


def _evidence(figure: Figure) -> str:
    labels = [text.get_text() for text in figure.texts if text.get_gid() == "evidence"]
    return re.split("[ :]", labels[0])[0].lower() if labels else ""


def _series(figure: Figure) -> Iterator[_Series]:
    panels = [each for axes in figure.axes if not hasattr(axes, "_colorbar") for each in _with_insets(axes)]
    for number, axes in enumerate(panels):
        titled = re.match(r"\((\w)\)", axes.get_title("left") or axes.get_title())
        panel = titled[1] if titled else ascii_lowercase[number] if len(panels) <= 26 else f"p{number + 1}"
        counts: Counter[str] = Counter()
        for artist, kind, numbers in _drawn(axes):
            label = _plain(str(artist.get_label()).lstrip("_"))
            name = kind if re.fullmatch(r"(child\d+|nolegend_)?", label) else label
            counts[name] += 1
            names = _in_units(axes, numbers)
            if "value" in numbers:
                names["value"] = axes.get_zlabel() if axes.name == "3d" else _value_name(figure, artist) or name
            yield _Series(panel, name if counts[name] == 1 else f"{name} {counts[name]}", kind, numbers, names)


def _with_insets(axes: Any) -> list[Any]:
    """A map in the caller's axes is an inset of them. Other insets, such as locators, are not data."""
    return [axes] if axes.axison or not axes.child_axes or axes.has_data() else axes.child_axes[:1]


def _drawn(axes: Any) -> Iterator[tuple[Any, str, dict[str, np.ndarray]]]:
    bars = [
        each for each in axes.patches if isinstance(each, Rectangle) and each.get_data_transform() == axes.transData
    ]
    for artist in (*axes.lines, *axes.collections, *axes.images, *axes.patches):
        if artist.get_visible() and artist.get_gid() != DECORATION and (found := _read(artist, axes)):
            numbers: dict[str, Any] = {
                name: np.ma.filled(np.ma.asarray(values, float), np.nan) for name, values in found[1].items()
            }
            if numbers["x"].size:
                yield artist, found[0], numbers
    if bars := [each for each in bars if each.get_gid() != DECORATION]:
        corners = np.array([each.get_bbox().get_points() for each in bars])
        yield bars[0], "bars", _joined(list(corners))


def _read(artist: Any, axes: Any) -> tuple[str, dict[str, Any]] | None:
    if axes.name == "3d":  # Only points and lines keep their third coordinate, which is given as the value.
        places = artist.get_data_3d() if hasattr(artist, "get_data_3d") else getattr(artist, "_offsets3d", None)
        return None if places is None else ("points", dict(zip(("x", "y", "value"), places, strict=True)))
    if isinstance(artist, Quiver):
        return "arrows", {"x": artist.X, "y": artist.Y, "u": artist.U, "v": artist.V}
    if isinstance(artist, PathCollection):
        x, y = np.ma.asarray(artist.get_offsets()).T
        return "points", {"x": x, "y": y} | ({} if artist.get_array() is None else {"value": artist.get_array()})
    if isinstance(artist, Line2D):
        return _line(artist, axes)
    if isinstance(artist, QuadMesh | AxesImage):
        return _grid(artist)
    if isinstance(artist, ContourSet):
        levels = [(level, line) for level, lines in zip(artist.levels, artist.allsegs, strict=False) for line in lines]
        return "contours", _joined([line for _, line in levels], [level for level, _ in levels])
    if isinstance(artist, LineCollection | PolyCollection):
        kind = "lines" if isinstance(artist, LineCollection) else "areas"
        return kind, _joined([path.vertices for path in artist.get_paths()], artist.get_array())
    return ("areas", _joined([artist.get_xy()])) if isinstance(artist, Polygon) else None


def _line(line: Line2D, axes: Any) -> tuple[str, dict[str, Any]] | None:
    x, y = np.asarray(line.get_xydata()).T
    moved = line.get_transform()
    in_x, in_y = (
        (True, True)
        if moved.contains_branch(axes.transData)
        else (moved == axes.get_xaxis_transform(), moved == axes.get_yaxis_transform())
    )
    if not (in_x or in_y) or hasattr(line, "get_slope"):
        return None
    if not (in_x and in_y):  # One that crosses the panel marks one number.
        return "mark", {"x": x[:1] if in_x else [np.nan], "y": y[:1] if in_y else [np.nan]}
    return "points" if line.get_linestyle() == "None" else "line", {"x": x, "y": y}


def _grid(artist: Any) -> tuple[str, dict[str, Any]] | None:
    values = artist.get_array()
    if values is None or values.ndim != 2:  # Colours, as of shaded relief.
        return None
    if isinstance(artist, AxesImage):
        left, right, bottom, top = artist.get_extent()
        first, last = (bottom, top) if artist.origin == "lower" else (top, bottom)
        nodes = np.stack(
            np.meshgrid(np.linspace(left, right, values.shape[1] + 1), np.linspace(first, last, len(values) + 1)), -1
        )
    else:
        nodes = artist.get_coordinates()
    if nodes.shape[:2] != values.shape:
        nodes = (nodes[:-1, :-1] + nodes[1:, 1:]) / 2
    return "grid", {"x": nodes[..., 0], "y": nodes[..., 1], "value": values}


def _joined(parts: list[Any], values: Any = None) -> dict[str, Any]:
    sizes, (x, y) = [len(part) for part in parts], np.concatenate([np.empty((0, 2)), *parts]).T
    numbers = {"part": np.repeat(np.arange(len(parts)), sizes), "x": x, "y": y}
    return numbers | ({} if values is None else {"value": np.repeat(values, sizes)})


def _in_units(axes: Any, numbers: dict[str, np.ndarray]) -> dict[str, str]:
    """Put a map's points in degrees, and name the axes."""
    if projection := getattr(axes, "projection", None):
        x, y = numbers["x"], numbers["y"]
        if projection.proj4_params.get("proj") == "aeqd":
            x, y = projection.as_geodetic().transform_points(projection, x, y)[..., :2].T
        else:
            x = x + projection.proj4_params.get("pm", projection.proj4_params.get("lon_0", 0))
        numbers.update(x=wrap(x), y=y)
        return {"x": "Longitude (°)", "y": "Latitude (°)"}
    if axes.name == "polar":
        numbers["x"] = np.degrees(numbers["x"])
        return {"x": "Azimuth (°)", "y": _plain(axes.get_title("left"))}
    return {
        "x": _axis_name(axes.xaxis, axes.get_shared_x_axes()),
        "y": _axis_name(axes.yaxis, axes.get_shared_y_axes()),
    }


def _axis_name(axis: Any, shared: Any) -> str:
    """Its label, or that of one that shares it. If its ticks name rows, then what each stands for too."""
    twins = [getattr(axes, f"{axis.axis_name}axis") for axes in shared.get_siblings(axis.axes)]
    name = _plain(next(filter(None, (each.label.get_text() for each in (axis, *twins))), ""))
    ticks = axis.get_majorticklocs() if isinstance(axis.get_major_locator(), FixedLocator) else ()
    named = list(zip(ticks, axis.get_major_formatter().format_ticks(ticks), strict=True)) if len(ticks) else []
    if all(word in ("", f"{tick:g}") for tick, word in named) or isinstance(
        axis.get_major_formatter(), ScalarFormatter
    ):
        return name
    return f"Position ({'; '.join(f'{tick:g} is {word}' for tick, word in named)})" + f" of: {name}" * bool(name)


def _value_name(figure: Figure, artist: Any) -> str:
    """The label of the colour bar that an artist has, or shares with those that have its colour map."""
    strips = [each for axes in figure.axes for each in (axes, *axes.child_axes) if hasattr(each, "_colorbar")]
    bars = [each for each in strips if each._colorbar.mappable is artist]
    bars += [each for each in strips if each._colorbar.cmap == artist.cmap and getattr(artist, "filled", True)]
    return _plain(bars[0].get_ylabel() or bars[0].get_xlabel()) if bars else ""


def _plain(label: str) -> str:
    return re.sub(r"[${}]|^\(\w\) ", "", label).replace("\n", " ")
