"""What lies under a map's data: shaded land and sea, shores, plate boundaries and faults."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgb
from matplotlib.image import AxesImage
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform
from PIL import Image
from scipy.ndimage import distance_transform_edt, map_coordinates

from faultbook.earth.geodesy import METRES_PER_DEGREE
from faultbook.earth.geography import PICTURES, Frame, shading, shores
from faultbook.earth.map_layers import Grid
from faultbook.plots.style import DECORATION

BOUNDARY: dict[str, Any] = {"color": "0.15", "lw": 0.8}
FAULT: dict[str, Any] = {"color": "#6b4f3f", "lw": 0.45}
_LAND, _SHORE, _SHALLOWS, _DEEPS = "#e9e5dc", "#77736b", "#f6fafd", "#c3d5e6"
_HIGHEST_KM, _LEAST_PIXELS = 7, 20
_PIXELS, _PIXELS_AN_INCH = 560, 110  # The most that the shading has.
_TOOTH_PT, _TEETH_APART_PT = 3.6, 13


def draw_land(axes: Any, frame: Frame, meridian: float) -> None:
    """Flat land and sea, and the shores."""
    outlines = [outline - [meridian, 0] for outline in shores(frame)]
    axes.set_facecolor(_SHALLOWS)
    axes.add_collection(PolyCollection(outlines, facecolor=_LAND, lw=0, zorder=0, gid=DECORATION), autolim=False)
    strokes = []
    for outline in shores(frame):  # GSHHG cuts land at 180 degrees, which is no shore.
        seam = np.abs(np.abs(outline[:, 0]) - 180) < 1e-6
        strokes += np.split(outline - [meridian, 0], 1 + np.flatnonzero(seam[:-1] & seam[1:]))
    axes.add_collection(LineCollection(strokes, color=_SHORE, lw=0.4, zorder=2, gid=DECORATION), autolim=False)


def elevations() -> ScalarMappable:
    """The colours of elevation in km: Crameri's oleron, paled so that data show on it."""
    from cmcrameri import cm

    return ScalarMappable(Normalize(-_HIGHEST_KM, _HIGHEST_KM), ListedColormap(0.42 + 0.58 * cm.oleron(range(256))))


def shade(axes: Any, frame: Frame, meridian: float, grid: Grid | None, coloured: bool) -> bool:
    """Shade land and sea, each by the finer of a grid and the built-in picture. False if both are too coarse."""
    for old in [image for image in axes.images if image.get_label() in PICTURES]:
        old.remove()
    drawn = False
    inches = max(axes.bbox.size) / axes.figure.dpi
    pixels = min(_PIXELS, _PIXELS_AN_INCH * inches, np.inf if grid else 100 + 60 * frame.span)
    sides = np.array([(frame.east - frame.west) * np.cos(np.radians(frame.middle[1])), frame.north - frame.south])
    shape = np.ceil(pixels * sides / sides.max()).astype(int)
    x, y = (np.linspace(*ends, 2 * n + 1)[1::2] for ends, n in zip((frame[:2], frame[2:]), shape, strict=True))
    for side, (_, density) in PICTURES.items():
        finer = grid is not None and np.diff(grid[1]).max() * density < 1.01
        sharp = finer or min(max(frame.span * density - _LEAST_PIXELS, 0) / 40, 1)  # A blurred picture fades out.
        if not (sharp or (grid and coloured)) or (side == "land" and not shores(frame)):
            continue
        tone, light = (_sample(part, x, y) for part in shading(frame, side))
        height = _sample(grid, x, y) / 1e3 if grid else np.full_like(light, np.nan)
        if grid and finer:
            light = np.where(np.isnan(height), light, _sample(_hillshade(grid), x, y))
        light = 1 + 0.16 * sharp * np.round(12 * light.clip(-1.3, 0.7)) / 12
        _add_image(axes, frame, meridian, side, _colours(side, tone, height, coloured) * light[..., None])
        drawn = True
    return drawn


def _colours(side: str, tone: np.ndarray, height_km: np.ndarray, coloured: bool) -> np.ndarray:
    """Quiet colours, or those of elevation where it is known."""
    depth = np.where(np.isnan(height_km), (0.8 - tone) / 0.6, -height_km / _HIGHEST_KM).clip(0, 1)[..., None]
    depth = np.round(24 * depth) / 24 * (side == "sea")
    quiet = (1 - depth) * to_rgb(_SHALLOWS if side == "sea" else _LAND) + depth * to_rgb(_DEEPS)
    if not coloured:
        return quiet
    level = np.minimum(height_km, -0.03) if side == "sea" else np.maximum(height_km, 0.03)
    return np.where(np.isnan(level)[..., None], quiet, elevations().to_rgba(level)[..., :3])


def _add_image(axes: Any, frame: Frame, meridian: float, side: str, colours: np.ndarray) -> None:
    extent = (frame.west - meridian, frame.east - meridian, frame.south, frame.north)
    look: dict[str, Any] = {"origin": "lower", "interpolation": "none", "zorder": 0.5 if side == "land" else -1}
    image = AxesImage(axes, extent=extent, gid=DECORATION, label=side, **look)
    picture = Image.fromarray(np.round(255 * colours.clip(0, 1)).astype(np.uint8))
    # With so few colours, a PDF stores a third as much.
    image.set_data(np.asarray(picture.quantize(200, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).convert("RGB")))
    axes.add_image(image).set_clip_box(axes.bbox)
    if side == "land":
        outlines = [Path(outline - [meridian, 0], closed=True) for outline in shores(frame)]
        image.set_clip_path(Path.make_compound_path(*outlines), axes.transData)


def _sample(grid: Grid, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A grid's values between its nodes, and NaN where it has none."""
    columns, rows = (np.interp(at, nodes, range(nodes.size), -9, -9) for at, nodes in zip((x, y), grid, strict=False))
    where, gaps = np.meshgrid(rows, columns, indexing="ij"), np.isnan(grid[2])
    filled = grid[2][tuple(distance_transform_edt(gaps, return_distances=False, return_indices=True))]
    values = map_coordinates(np.nan_to_num(filled), where, order=2, mode="nearest")
    return np.where(map_coordinates(gaps, where, order=0, cval=1), np.nan, values)


def _hillshade(grid: Grid) -> Grid:
    """Light from the north-west, as in the built-in pictures, on slopes scaled to the steepest that are common."""
    x, y, height = grid
    north, east = np.gradient(height, METRES_PER_DEGREE * y, METRES_PER_DEGREE * np.cos(np.radians(y.mean())) * x)
    light = np.nan_to_num(east - north)
    return x, y, light / max(np.percentile(np.abs(light), 97), 1e-3)


class Teeth(PolyCollection):
    """Triangles on the overriding side of trenches, of one size and spacing on the page."""

    def __init__(self, trenches: Sequence[np.ndarray]) -> None:
        super().__init__([], facecolor=BOUNDARY["color"], lw=0, zorder=3, transform=IdentityTransform(), gid=DECORATION)
        self.trenches = trenches

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        point, teeth = axes.figure.dpi / 72, list[np.ndarray]()
        for line in self.trenches:
            path = axes.transData.transform(line[:, :2]) @ [1, 1j]
            along = np.r_[0, np.abs(np.diff(path)).cumsum()] / point
            middles = np.arange(min(_TEETH_APART_PT, along[-1]) / 2, along[-1] - _TOOTH_PT / 2, _TEETH_APART_PT)
            first, last = (np.interp(middles + end * _TOOTH_PT / 2, along, path) for end in (-1, 1))
            corners = np.c_[first, (first + last) / 2 + 0.8j * line[0, 2] * (last - first), last]
            seen = np.abs(first - complex(*axes.bbox.get_points().mean(axis=0))) < np.hypot(*axes.bbox.size)
            teeth += list(np.stack([corners.real, corners.imag], axis=-1)[seen])
        self.set_verts(teeth)
        super().draw(renderer)
