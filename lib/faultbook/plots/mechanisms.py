"""Focal mechanisms and stress axes on the hemisphere."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, ScaledTranslation

from faultbook.plots.drawing import drawing
from faultbook.plots.sheet import Panels, Sheet
from faultbook.plots.style import BLUE, DECORATION, RED, letter
from faultbook.source import MomentTensor
from faultbook.source.mechanism import plane_axes

_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
_PROJECTED = {"xlabel": "Right, in equal area", "ylabel": "Up, in equal area"}  # Not shown: they name the numbers.
P_AXIS: dict[str, Any] = {"marker": "s", "ls": "", "mfc": "black", "mec": "white", "mew": 0.3, "ms": 3}
T_AXIS: dict[str, Any] = {"marker": "^", "ls": "", "mfc": "white", "mec": "black", "mew": 0.3, "ms": 3.5}


def on_hemisphere(vectors: np.ndarray) -> np.ndarray:
    """x and y of axes given as right, up and into the page, in the equal-area projection of the far hemisphere."""
    vectors = vectors * np.where(vectors[:, 2:] < 0, -1, 1)
    return (vectors[:, :2] / np.sqrt(1 + vectors[:, 2:])).T


def _great_circle(normal: np.ndarray) -> np.ndarray:
    level = np.cross(normal, [1e-9, 0, 1])
    level /= np.linalg.norm(level)
    half = _CIRCLE[1:90, None]
    return on_hemisphere(half.real * level + half.imag * np.cross(normal, level))


def draw_planes(axes: Axes, mechanisms: Iterable[Sequence[float]], **style: Any) -> None:
    """Both nodal planes of each mechanism on the unit circle, seen from above."""
    planes = [plane for one in mechanisms for plane in MomentTensor.double_couple(one).planes]
    lines = [_great_circle(np.cross(*plane_axes(*plane[:2]))[[1, 0, 2]]).T for plane in planes]
    axes.add_collection(LineCollection(lines, label="_Nodal planes", **style))
    axes.add_patch(Circle((0, 0), 1, fc="none", ec="black", lw=0.6, gid=DECORATION))
    axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05), aspect=1, **_PROJECTED)
    axes.set_axis_off()


def draw_ball(
    axes: Any,
    spot: Sequence[float],
    mechanism: Sequence[float] | MomentTensor,
    colour: Any = "0.45",
    section_deg: float | None = None,
    inches: float = 0.4,
    in_data: bool = False,
) -> None:
    """A beach ball at a fraction of `axes`, or `in_data` units. A mechanism has its plane bold and its axes marked.

    It is seen from above or, in a section that runs to the right towards `section_deg`, from the side.
    """
    moved = ScaledTranslation(spot[0], spot[1], axes.transData if in_data else axes.transAxes)
    frame = Affine2D().scale(inches / 2) + axes.figure.dpi_scale_trans + moved
    right = np.radians(90 if section_deg is None else section_deg)
    view = np.array([[np.cos(right), np.sin(right), 0], [1, 0, 0] if section_deg is None else [0, 0, -1]])
    view = np.vstack([view, np.cross(view[1], view[0])])
    whole = mechanism if isinstance(mechanism, MomentTensor) else MomentTensor.double_couple(mechanism)
    tensor = view @ whole.matrix @ view.T / whole.moment
    disc = np.linspace(0, 1, 40)[:, None] * _CIRCLE if inches > 0.25 else np.linspace(0, 1, 14)[:, None] * _CIRCLE[::4]
    lift = np.sqrt(2 - np.abs(disc) ** 2)
    rays = np.stack([disc.real * lift, disc.imag * lift, 1 - np.abs(disc) ** 2], axis=-1)
    pressure = np.sum(rays @ tensor * rays, axis=-1)
    outlines = contour_generator(disc.real, disc.imag, pressure, fill_type="OuterCode").filled(0, 2)
    parts: list[Any] = [Circle((0, 0), 1, fc="white", lw=0)]
    parts += [PathPatch(Path(*outline), fc=colour, ec=colour, lw=0.2) for outline in zip(*outlines, strict=True)]
    parts.append(Circle((0, 0), 1, fc="none", ec="black", lw=0.5))
    if not isinstance(mechanism, MomentTensor):
        parts.append(Line2D(*_great_circle(view @ np.cross(*plane_axes(*mechanism[:2]))), color=BLUE, lw=1.5))
        for vector, style in zip(np.linalg.eigh(tensor)[1].T[[0, 2]], (P_AXIS, T_AXIS), strict=True):
            parts.append(Line2D(*on_hemisphere(vector[None]), **style))
    for part in parts:
        part.set(transform=frame, zorder=12, in_layout=False)
        axes.figure.add_artist(part)


@drawing()
def plot_stress_axes(
    frames: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]], rims: Sequence[Sequence[str]], *, ax: Panels = None
) -> Figure:
    """Draw P and T axes on the lower hemisphere, in a panel for each frame of reference.

    Parameters
    ----------
    frames : mapping of str to (DataFrame, DataFrame)
        By title, two tables from `stress_axes`: the background, drawn small, and events drawn large and named by index.
    rims : sequence of sequence of str
        For each frame, the names of its top, right and centre, such as ``("North", "East", "down")``.

    Returns
    -------
    Figure
    """
    sheet, panels = Sheet.grid(ax, len(frames), 2, 3.5, (1, 3.1), extra=0.2), list[tuple[Axes, str]]()
    for axes, (title, tables), names in zip(sheet.all_axes(), frames.items(), rims, strict=True):
        axes.plot(_CIRCLE.real, _CIRCLE.imag, color="black", lw=0.7, gid=DECORATION)
        axes.plot(0, 0, "k+", ms=9, gid=DECORATION)
        for table, size, alpha in zip(tables, (3, 7), (0.45, 1), strict=True):
            for axis, marker, colour in (("p", "s", RED), ("t", "^", BLUE)):
                azimuth, plunge = np.radians(table[[f"{axis}_azimuth", f"{axis}_plunge"]].to_numpy(float).T)
                x, y = np.sqrt(1 - np.sin(plunge)) * np.array([np.sin(azimuth), np.cos(azimuth)])
                label = f"{axis.upper()} axis" if alpha == 1 else f"_{axis.upper()} axis, background"
                axes.plot(
                    x, y, marker, color=colour, ms=size, alpha=alpha, mec="black", mew=alpha // 1 / 2, label=label
                )
                for name, *spot in zip(table.index, x, y, strict=True) if alpha == 1 else ():
                    axes.annotate(
                        str(name), (spot[0], spot[1]), (0, -11), textcoords="offset points", size="small", ha="center"
                    )
        axes.text(0, 1.05, names[0], ha="center", va="bottom")
        axes.text(1.09, 0, names[1], ha="left", va="center", rotation=-90)
        axes.set(xlim=(-1.15, 1.15), ylim=(-1.05, 1.15), aspect=1, **_PROJECTED)
        axes.set_axis_off()
        panels.append((axes, f"{title}; the centre is {names[2]}"))
    sheet.legend(panels[0][0].get_legend_handles_labels()[0], (2, 2))
    letter(panels)
    return sheet.figure
