"""The parts that figures of slip share: values on a fault's subfaults, and moment rates."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from faultbook.errors import InputError
from faultbook.plots.fitting import legend_above
from faultbook.plots.style import BLUE, COLOURS, DECORATION, STAR, narrow, room, shades
from faultbook.source import Fault, Rupture

Curve = tuple[np.ndarray, np.ndarray]
HATCH: dict[str, Any] = {"facecolor": "none", "edgecolor": "0.5", "lw": 0, "hatch": "//////"}
_MOST_AS_VECTORS = 1500  # Subfaults. More are drawn as a picture.


class _Face(NamedTuple):
    """A segment as it is drawn: which subfaults it has, their edges in km, and where its own distances begin."""

    plane: Fault
    cells: slice
    x: np.ndarray
    y: np.ndarray
    shift: float
    number: int


def _faces(fault: Fault, down_dip: bool) -> Iterator[_Face]:
    """Several segments are laid end to end, in the order in which they lie along strike."""
    start, several = 0.0, len(fault.segments) > 1
    places = [np.mean(fault.project(*plane.centres)[0]) for plane in fault.segments] if several else [0]
    for number in np.argsort(places):
        plane, cells = fault.segments[number], fault.blocks[number]
        shift = start - plane.along_edges[0] / 1e3 if several else 0.0
        down = plane.down_edges - several * plane.down_edges[0]
        y = (down if down_dip else plane.locate(0 * plane.down_edges, plane.down_edges)[2]) / 1e3
        yield _Face(plane, cells, plane.along_edges / 1e3 + shift, y, shift, number + 1)
        start += np.ptp(plane.along_edges) / 1e3


def _middles(face: _Face) -> list[np.ndarray]:
    return list(np.meshgrid(*((edges[1:] + edges[:-1]) / 2 for edges in (face.x, face.y))))


def aspect(fault: Fault) -> float:
    """Width down dip over length, with all the segments end to end."""
    length = sum(np.ptp(plane.along_edges) for plane in fault.segments)
    return float(max(np.ptp(plane.down_edges) for plane in fault.segments) / length)


def along_label(fault: Fault) -> str:
    if len(fault.segments) > 1:
        return "Distance along the segments (km)"
    return f"Distance along strike, towards {round(fault.strike) % 360}° (km)"


def cell_look(count: int) -> dict[str, Any]:
    """How to draw so many cells. Edges of their own colour hide the seams that some viewers show."""
    return {"rasterized": True} if count > _MOST_AS_VECTORS else {"edgecolors": "face", "lw": 0.15}


def draw_plane(
    axes: Axes, fault: Fault, values: np.ndarray, most: float, down_dip: bool = False, name: str = "Slip", **look: Any
) -> Any:
    """Values on the subfaults, seen from the hanging wall, against depth or distance down dip."""
    faces = list(_faces(fault, down_dip))
    look = {"cmap": shades("magma_r"), "vmin": 0, "vmax": most, "label": f"_{name}", **cell_look(fault.size), **look}
    for face in faces:
        mesh = axes.pcolormesh(face.x, face.y, values[face.cells].reshape(face.plane.shape), **look)
    first = min(faces, key=lambda face: face.plane.miss)
    down = first.y[0] - first.plane.down_edges[0] / 1e3 if down_dip else fault.origin.depth_km
    axes.plot(first.shift, down, label="_Hypocentre", **STAR)
    for face in faces[1:]:
        axes.axvline(face.x[0], color="black", lw=0.6, gid=DECORATION)
    top, bottom = min(face.y[0] for face in faces), max(face.y[-1] for face in faces)
    axes.set(xlim=(faces[0].x[0], faces[-1].x[-1]), ylim=(bottom, top - 1e-6))
    axes.set_ylabel(("Down dip (km)" if narrow() else "Distance down dip (km)") if down_dip else "Depth (km)")
    return mesh


def name_segments(axes: Any, fault: Fault) -> None:
    """Number each of several segments, with its strike where there is room."""
    faces = list(_faces(fault, False))
    for face in faces if len(faces) > 1 else ():
        wide = np.ptp(face.x) / faces[-1].x[-1] * (room() - 1.2) > 0.5
        text = f"{face.number}: {round(face.plane.strike) % 360}°" if wide else str(face.number)
        words = {"size": "small", "ha": "center", "va": "bottom", "transform": axes.get_xaxis_transform()}
        axes.text(face.x[[0, -1]].mean(), 0.03, text, bbox={"fc": "white", "lw": 0, "pad": 1}, zorder=8, **words)


def _is_ensemble(samples: np.ndarray | None, columns: int, name: str) -> bool:
    """Whether there are enough members to have a spread."""
    if samples is not None and len(samples) and np.shape(samples)[1:] != (columns,):
        raise InputError(f"{name} needs {columns} values for each member, and has the shape {np.shape(samples)}.")
    return samples is not None and len(samples) > 1


def unresolved(rupture: Rupture, samples: np.ndarray | None) -> np.ndarray:
    """Subfaults whose standard deviation in an ensemble is over half their slip, and over a twentieth of the peak."""
    if not _is_ensemble(samples, rupture.fault.size, "slip_samples"):
        return np.zeros(rupture.fault.size, bool)
    return np.std(np.asarray(samples), axis=0, ddof=1) > np.maximum(rupture.slip / 2, rupture.slip.max() / 20)


def hatch(axes: Any, x: np.ndarray, y: np.ndarray, which: np.ndarray, zorder: float = 2) -> None:
    """Hatch some cells of a grid, whose corners are at x and y."""
    corners = np.stack([x, y], axis=-1)
    cells = np.stack([corners[:-1, :-1], corners[:-1, 1:], corners[1:, 1:], corners[1:, :-1]], axis=2)
    if which.any():
        chosen = list(cells.reshape(-1, 4, 2)[which])
        axes.add_collection(PolyCollection(chosen, label="_Unresolved", zorder=zorder, **HATCH), autolim=False)


def draw_slip(
    axes: Axes, rupture: Rupture, most: float, down_dip: bool = False, samples: np.ndarray | None = None
) -> Any:
    """Slip, with arrows for the motion of the hanging wall, contours of the front, and hatching where `unresolved`.

    Against distance `down_dip`, the ruptured area is outlined too.
    """
    mesh, faces = draw_plane(axes, rupture.fault, rupture.slip, most, down_dip), list(_faces(rupture.fault, down_dip))
    doubtful, ruptured = unresolved(rupture, samples), rupture.ruptured()
    for face in faces:
        hatch(axes, *np.meshgrid(face.x, face.y), which=doubtful[face.cells])  # type: ignore[misc]
        if down_dip:
            _outline(axes, face, ruptured[face.cells])
        if rupture.timed and min(face.plane.shape) > 1:
            levels = MaxNLocator(5 if narrow() else 8, steps=[1, 2, 5, 10]).tick_values(0, rupture.onset.max())[1:]
            onset = rupture.onset[face.cells].reshape(face.plane.shape)
            contours = axes.contour(*_middles(face), onset, levels, colors=BLUE, linewidths=0.5)
            contours.set_label("_Rupture front (s)")
            label_contours(axes, contours)
    _draw_arrows(axes, rupture, faces, mesh, down_dip)
    name_segments(axes, rupture.fault)
    return mesh


def label_contours(axes: Any, contours: Any, every: int = 1) -> None:
    """Give contours their seconds, where a label would touch neither another, nor the star, nor the panel's edge."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    inches = axes.bbox.size / axes.figure.dpi * (0.8, 0.7)
    if axes.get_aspect() == 1:
        inches = np.abs([right - left, high - low]) * min(inches / np.abs([right - left, high - low]))
    spots = [line.get_xydata()[0] for line in axes.lines if line.get_marker() == "*"] + [
        t.get_position() for t in axes.texts
    ]
    size, chosen = 0.034 * axes.xaxis.label.get_size(), list[np.ndarray]()

    def placed(points: Any) -> np.ndarray:
        return (np.reshape(points, (-1, 2)) - (left, low)) / (right - left, high - low) * inches

    for lines in contours.allsegs[every - 1 :: every]:
        for line in (line for line in lines if len(line) > 3):
            points = placed(line)
            edge = np.minimum(points, inches - points).min(axis=1)
            apart = np.linalg.norm(points[:, None] - placed([*spots, *chosen]), axis=2).min(axis=1, initial=np.inf)
            if (free := (edge > 0.55 * size) & (apart > size)).any() and np.ptp(points, axis=0).max() > 1.5 * size:
                chosen.append(line[np.argmax(np.where(free, np.minimum(edge, apart), 0))])
    if chosen:
        axes.clabel(contours, fmt="%g s", fontsize="small", manual=chosen, inline=False)
        for text in contours.labelTexts:
            text.set(bbox={"fc": "white", "lw": 0, "pad": 0.4, "alpha": 0.75}, zorder=6)


def _outline(axes: Axes, face: _Face, ruptured: np.ndarray) -> None:
    inside, look = np.pad(ruptured.reshape(face.plane.shape), 1), {"lw": 1.1, "label": "_Ruptured area"}
    row, column = np.nonzero(np.diff(inside[:, 1:-1], axis=0))
    axes.hlines(face.y[row], face.x[column], face.x[column + 1], "black", **look)  # type: ignore[arg-type]
    row, column = np.nonzero(np.diff(inside[1:-1], axis=1))
    axes.vlines(face.x[column], face.y[row], face.y[row + 1], "black", **look)  # type: ignore[arg-type]


def _draw_arrows(axes: Axes, rupture: Rupture, faces: list[_Face], mesh: Any, down_dip: bool) -> None:
    columns = sum(face.plane.shape[1] for face in faces)
    every, most = -(-columns // (20 if narrow() else 32)), mesh.norm.vmax
    for face in faces:
        row, column = np.divmod(np.arange(face.plane.size), face.plane.shape[1])
        slip, rows = rupture.slip[face.cells], -(-face.plane.shape[0] // (7 if narrow() else 10))
        shown = (column % every == 0) & (row % rows == 0) & (slip > 0.12 * most)
        dark = mesh.to_rgba(slip[shown])[:, :3] @ (0.3, 0.59, 0.11) < 0.42
        step = every * faces[0].plane.cell_length / 1e3
        look: dict[str, Any] = {"scale": 0.8 * most / step, "scale_units": "x", "pivot": "mid"}
        look |= {"units": "inches", "width": 0.008 if narrow() or down_dip else 0.01, "label": "_Slip vector (m)"}
        x, y = (np.ravel(each)[shown] for each in _middles(face))
        if shown.any():
            vectors = rupture.slip_vector[face.cells][shown].T
            axes.quiver(x, y, *vectors, color=np.where(dark, "white", "black"), zorder=3, **look)


def draw_rates(
    axes: Axes,
    rupture: Rupture,
    others: Mapping[str, Curve],
    name: str,
    samples: np.ndarray | None = None,
    until_s: float = 0,
) -> None:
    """A moment rate beside others, in a band from the 5th to the 95th percentile of an ensemble's `samples`."""
    power, times = 10.0 ** np.floor(np.log10(rupture.moment_rate.max())), rupture.times
    if banded := _is_ensemble(samples, times.size, "rate_samples"):
        low, high = np.percentile(np.asarray(samples), [5, 95], axis=0) / power
        axes.fill_between(times, low, high, color="0.78", lw=0, label="Ensemble, 5 to 95 %")
    else:
        axes.fill_between(times, rupture.moment_rate / power, color="0.85", lw=0, gid=DECORATION)
    axes.plot(times, rupture.moment_rate / power, color="black", lw=0.8, label=name if others else "_Moment rate")
    for (label, (own, rate)), colour in zip(others.items(), COLOURS, strict=False):
        axes.plot(own, rate / power, color=colour, label=label)
    axes.set(xlabel="Time after the origin (s)", ylabel=f"Moment rate ($10^{{{np.log10(power):.0f}}}$ N m/s)")
    axes.set(xlim=(0, until_s or 1.05 * times[-1]), ylim=(0, None))
    if others or banded:
        legend_above(axes)
