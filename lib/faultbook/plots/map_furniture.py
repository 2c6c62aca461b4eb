"""A map's scale bar, locator and names. They are arranged each time that it is drawn, so they suit any size."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnchoredOffsetbox, DrawingArea
from matplotlib.patches import Circle, Polygon
from matplotlib.patheffects import Stroke
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox
from matplotlib_scalebar.scalebar import ScaleBar

from faultbook.earth.coasts import land
from faultbook.earth.geodesy import METRES_PER_DEGREE, to_local
from faultbook.earth.geography import Frame, towns
from faultbook.plots.style import DECORATION, RED

_CORNERS: dict[str, Any] = {"lower right": "SE", "lower left": "SW", "upper right": "NE", "upper left": "NW"}
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_LOCATOR_PT, _LEAST_FOR_LOCATOR_PT = 38, 125
_TOWNS, _TOWN_PT2, _TOWNS_APART_PT = 30, 5500, 42  # How many are tried, and the room that each needs.


class Label(Annotation):
    """Words with a white halo. A path effect alone would turn them into outlines, which no editor can change."""

    def draw(self, renderer: Any) -> None:
        for effects in ([Stroke(linewidth=1.5, foreground="white")], []):
            self.set_path_effects(effects)  # type: ignore[arg-type]
            super().draw(renderer)


def write(axes: Any, text: str, spot: Any, offset_pt: tuple[float, float] = (0, 0), **style: Any) -> Any:
    """A `Label` at or beside a point of a map."""
    usual: dict[str, Any] = {
        "size": "small",
        "ha": "center",
        "va": "center",
        "zorder": 13,
        "textcoords": "offset points",
    }
    label = Label(text, (float(spot[0]), float(spot[1])), offset_pt, gid=DECORATION, parse_math=False, **usual | style)
    label.set_in_layout(False)
    return axes.add_artist(label)


class Furniture(Artist):
    """Drawn before all else on a map, when it places the scale bar, locator and names clear of what else is there.

    It also keeps the map's `frame`, the credits of its `layers`, and the `ground` that came from the data folder.
    """

    zorder = -10

    def __init__(self, axes: Any, frame: Frame, meridian: float) -> None:
        super().__init__()
        first = not self.in_figure(axes.figure)
        axes.add_artist(self)
        self.map, self.names, self.towns = axes, list[Any](), list[Any]()
        km = METRES_PER_DEGREE / 1e3 * np.cos(np.radians(frame.middle[1]))
        look = {"frameon": False, "scale_loc": "top", "sep": 1.5, "border_pad": 0.4, "length_fraction": 0.25}
        self.scale = ScaleBar(km, "km", rotation="horizontal-only", font_properties={"size": "small"}, **look)
        self.scale.scale_formatter = lambda value, unit: "1000 km" if (value, unit) == (1, "Mm") else f"{value} {unit}"
        self.locator = _locator(frame)
        self.wants_locator = first
        for artist in (self.scale, self.locator):
            axes.add_artist(artist).set(zorder=11, in_layout=False)
        for name, latitude, longitude in towns(frame).head(_TOWNS).itertuples(index=False):
            spot = (longitude - meridian + 180) % 360 - 180, latitude
            self.towns.append(write(self.map, name, spot, style="italic", color="0.15"))
        square: dict[str, Any] = {"marker": "s", "ms": 2.4, "mfc": "0.15", "mec": "white", "mew": 0.4, "ls": ""}
        self.dots = axes.add_line(Line2D([], [], zorder=7, gid=DECORATION, **square))
        self.frame, self.layers, self.ground = (
            frame,
            {"towns": "GeoNames"} if self.towns else {},
            list[dict[str, Any]](),
        )
        self.set_in_layout(False)

    @classmethod
    def in_figure(cls, figure: Figure) -> list["Furniture"]:
        """That of each of its maps, which may be inset in the caller's axes."""
        panels = [part for axes in figure.axes for part in (axes, *axes.child_axes)]
        return [each for axes in panels for each in axes.artists if isinstance(each, cls)]

    def name(self, names: Iterable[str], x: Iterable[float], y: Iterable[float], **style: Any) -> None:
        """Name points, such as stations. Unlike a town's name, each is moved as far as it takes to find room."""
        for name, *spot in zip(names, x, y, strict=True):
            leader = {"arrowstyle": "-", "lw": 0.3, "color": "0.2", "shrinkA": 0, "shrinkB": 2}
            self.names.append(write(self.map, name, spot, arrowprops=leader, **style))

    def draw(self, renderer: Any) -> None:
        room = _Room(self.map, renderer, {*self.names, *self.towns})
        width, height = room.frame.size
        self.scale.width_fraction = 1.6 / height
        corner = room.corner((max(0.25 * width, 30) + 6, 17), list(_CORNERS), hides=1)
        self.scale.set(visible=bool(corner) and width > 60, location=corner or "lower right")
        wanted = self.wants_locator and min(width, height) > _LEAST_FOR_LOCATOR_PT
        corner = room.corner((_LOCATOR_PT + 6,) * 2, list(_CORNERS)[::-1], hides=0.01) if wanted else None
        self.locator.set(visible=bool(corner))
        self.locator.loc = AnchoredOffsetbox.codes[corner or "upper right"]
        room.spread([label for label in self.names if not room.beside(label)])
        shown: list[np.ndarray] = []
        for label in self.towns:
            spot = room.anchor(label)
            wanted = len(shown) < min(width * height // _TOWN_PT2, 8) and room.is_free(_box(spot, (3, 3)))
            wanted = wanted and all(np.hypot(*(spot - other)) > _TOWNS_APART_PT for other in shown)
            label.set_visible(wanted and room.beside(label, gap=2.5, hides=2 + len(room.dots) / 400))
            shown += [spot] if label.get_visible() else []
        self.dots.set_data(np.reshape([label.xy for label in self.towns if label.get_visible()], (-1, 2)).T)


def furniture(axes: Any) -> Furniture:
    """That of a `local_map`."""
    return next(each for each in axes.artists if isinstance(each, Furniture))


def _box(middle: Any, size: Any) -> Bbox:
    return Bbox(middle + np.outer([-0.5, 0.5], size))


class _Room:
    """What is taken on a map, in points: boxes that nothing may touch, and dots of data that are better not hidden."""

    def __init__(self, axes: Any, renderer: Any, movable: set[Text]) -> None:
        self.axes, self.renderer, self.point = axes, renderer, 72 / axes.figure.dpi
        self.frame = self._in_points(axes.bbox)
        words = [text for text in axes.texts if text not in movable and text.get_text() and text.get_visible()]
        balls = [each for each in axes.figure.artists if isinstance(each, Circle)]
        others = [*balls, *axes.patches, *axes.child_axes, *filter(None, [axes.get_legend()])]
        boxes = [self._words(text) for text in words] + [self._in_points(x.get_window_extent(renderer)) for x in others]
        self.boxes = [box for box in boxes if np.prod(box.size) < 0.5 * np.prod(self.frame.size)]
        dots = [np.empty((0, 2))]
        for line in (line for line in axes.lines if line is not furniture(axes).dots):
            spots = line.get_transform().transform(line.get_xydata()) * self.point
            if line.get_linestyle() == "None" or len(spots) == 1:
                self.boxes += [_box(spot, (0.8 * line.get_markersize(),) * 2) for spot in spots]
            elif len(spots):
                dots.append(np.linspace(spots[:-1], spots[1:], 1 + 150 // len(spots)).reshape(-1, 2))
        for drawn in axes.collections:
            if isinstance(drawn, PathCollection | QuadMesh):
                spots = drawn.get_coordinates() if isinstance(drawn, QuadMesh) else drawn.get_offsets()
                dots.append(axes.transData.transform(np.reshape(spots, (-1, 2))) * self.point)
        self.dots = np.concatenate(dots)

    def _in_points(self, box: Bbox) -> Bbox:
        return Bbox(box.get_points() * self.point)

    def _words(self, text: Any) -> Bbox:
        """Without the leader that an annotation may have."""
        text.set_visible(True)
        if hasattr(text, "update_positions"):
            text.update_positions(self.renderer)
        return self._in_points(Text.get_window_extent(text, self.renderer))

    def anchor(self, label: Any) -> np.ndarray:
        return self.axes.transData.transform(label.xy) * self.point

    def is_free(self, box: Bbox) -> bool:
        return self.frame.count_contains(box.get_points()) == 2 and not box.count_overlaps(self.boxes)

    def corner(self, size: tuple[float, float], corners: list[str], hides: float) -> str | None:
        """Take the free corner with the fewest dots, unless it would hide more than this share of them."""
        boxes = {name: _box(0, size).anchored(_CORNERS[name], self.frame.padded(-0.1)) for name in corners}
        free = {name: box.count_contains(self.dots) for name, box in boxes.items() if self.is_free(box)}
        best = min(free, key=free.__getitem__, default=None)
        if best is None or free[best] > hides * len(self.dots):
            return None
        self.boxes.append(boxes[best])
        return best

    def beside(self, label: Any, gap: float = 4, hides: float = np.inf) -> bool:
        """Put a name on the free side of its point that has the fewest dots, if any has no more than `hides`."""
        size, spot = np.add(self._words(label).size, 1), self.anchor(label)
        steps = _SIDES * (size / 2 + gap / np.hypot(*_SIDES.T)[:, None])
        free = [
            (box.count_contains(self.dots), n)
            for n, step in enumerate(steps)
            if self.is_free(box := _box(spot + step, size))
        ]
        if not free or min(free)[0] > hides:
            return False
        self._move(label, spot + steps[min(free)[1]], size, leader=False)
        return True

    def _move(self, label: Any, middle: np.ndarray, size: np.ndarray, leader: bool) -> None:
        label.xyann = tuple(middle - self.anchor(label))
        self.boxes.append(_box(middle, size))
        if label.arrow_patch:
            label.arrow_patch.set_visible(leader)

    def spread(self, labels: list[Any]) -> None:
        """Push crowded names apart, and tie each to its point. One that still finds no room is left out."""
        if not labels:
            return
        from adjustText import adjust_text

        # adjustText draws the figure that it works on, so it is given an empty one whose pixels are our points.
        (left, foot), (right, top) = self.frame.get_points()
        blank: Any = Figure(figsize=(right / 72, top / 72), dpi=72).add_axes(
            (0, 0, 1, 1), xlim=(0, right), ylim=(0, top)
        )
        blank.set_axis_off()
        doubles = [blank.text(*self.anchor(x), x.get_text(), font=x.get_fontproperties()) for x in labels]
        adjust_text(doubles, objects=list(self.boxes), ax=blank, iter_lim=40, force_static=0.5)
        around = np.array(sorted(product(range(-36, 37, 4), repeat=2), key=lambda step: abs(complex(*step))))
        for label, double in zip(labels, doubles, strict=True):
            size = np.add(self._words(label).size, 1)
            middle = next((spot for spot in double.get_position() + around if self.is_free(_box(spot, size))), None)
            label.set_visible(middle is not None)
            if middle is not None:
                self._move(label, middle, size, leader=True)


def _locator(frame: Frame) -> AnchoredOffsetbox:
    """A disc of the Earth round the frame, at true distances from its middle."""
    (longitude, latitude), radius = frame.middle, _LOCATOR_PT / 2
    reach = METRES_PER_DEGREE * np.clip(3 * frame.span, 25, 45)

    def placed(outline: np.ndarray) -> np.ndarray:
        return radius * (1 + np.c_[to_local(latitude, longitude, outline[:, 1], outline[:, 0])[::-1]] / reach)

    area, disc = DrawingArea(2 * radius, 2 * radius), shapely.Point(radius, radius).buffer(radius)
    area.add_artist(Circle((radius, radius), radius, fc="white", lw=0))
    for outline in (placed(np.array(part.exterior.coords)) for part in shapely.get_parts(land("c")) if part.area > 0.3):
        if np.hypot(*(outline - radius).T).min() < 2 * radius:
            for part in shapely.get_parts(shapely.Polygon(outline).simplify(0.1).buffer(0) & disc):
                if part.area > 0:
                    area.add_artist(Polygon(np.array(part.exterior.coords), fc="0.68", lw=0))
    corners = placed(np.array(frame)[[[0, 2], [1, 2], [1, 3], [0, 3]]])
    area.add_artist(Polygon(corners, fc="none", ec=RED, lw=0.8 if np.ptp(corners) > 3 else 2))
    area.add_artist(Circle((radius, radius), radius, fc="none", ec="0.2", lw=0.5))
    return AnchoredOffsetbox(
        "upper right", child=area, pad=0, borderpad=0.4, frameon=False, prop=FontProperties(size=7)
    )
