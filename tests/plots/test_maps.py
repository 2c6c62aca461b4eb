import json
from itertools import combinations

import numpy as np
import pytest
from matplotlib.text import Text
from scipy.io import netcdf_file

from commands import publish
from faultbook import InputWarning
from faultbook.compendium import data_folder
from faultbook.compendium.cli import main
from faultbook.earth import distance_azimuth, read_boundaries, read_lines
from faultbook.plots import figure_style
from faultbook.plots.map_furniture import furniture
from faultbook.plots.map_ground import Teeth
from faultbook.plots.maps import ground_of, layers_of, local_map, name_points, stored_ground
from faultbook.plots.mechanisms import draw_ball
from faultbook.plots.style import as_png, page, styled
from faultbook.source import Origin


@styled()
def chart(latitude, longitude, reach=3.0, **layers):
    figure, sides = page(5), np.array([-reach, reach])
    origin = Origin(None, latitude, longitude, 10)
    return local_map(figure, figure.add_gridspec()[0], origin, latitude + sides, longitude + sides, **layers)


def save_lines(name, lines):
    features = [
        {"properties": {"Name": title}, "geometry": line and {"type": "LineString", "coordinates": line}}
        for title, line in lines.items()
    ]
    (path := data_folder() / "maps" / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"features": features}))
    return path


def teeth_point(axes):
    """The mean direction from base to tip, as east and north."""
    axes.figure.draw_without_rendering()
    (teeth,) = (drawn for drawn in axes.collections if isinstance(drawn, Teeth))
    tips = np.mean([tip - (a + b) / 2 for a, tip, b, _ in (path.vertices for path in teeth.get_paths())], axis=0)
    return tips / np.hypot(*tips)


def test_fetched_boundaries_have_teeth_towards_the_overriding_plate(centre, real):
    publish(centre, real("maps-global-2021").parent, "maps-global-2021")
    assert "boundaries" not in layers_of(chart(-31, -72).figure)
    assert main(["fetch", "maps", "--centre", centre.url]) == 0
    trenches = {"Chile": (-31, -72, 90), "Java": (-10, 110, 10), "Japan": (38, 144, 280), "Aleutians": (51, 180, 0)}
    for name, (latitude, longitude, dip_direction) in trenches.items():
        axes, angle = chart(latitude, longitude, 2), np.radians(dip_direction)
        assert teeth_point(axes) @ [np.sin(angle), np.cos(angle)] > 0.9, name
    assert layers_of(axes.figure)["boundaries"] == "Bird (2003)"


def test_a_line_across_180_degrees_is_whole_and_keeps_its_teeth_when_given_as_an_argument():
    path = save_lines("boundaries.geojson", {"AA\\BB": [[178, -30], [179.5, -30], [-178, -30]], "none": None})
    axes = chart(-31, -179.5, boundaries=read_lines(path))
    (trench,) = (drawn for drawn in axes.collections if drawn.get_label() == "_trenches")
    assert trench.get_segments()[0][:, 0] == pytest.approx([-2.5, -1, 1.5])
    assert teeth_point(axes) == pytest.approx([0, -1])


def test_a_map_is_drawn_again_from_its_stored_ground_with_no_data_folder():
    path = save_lines("faults.geojson", {"": [[119, -2], [120.5, 1]]})
    first = chart(0, 120).figure
    path.unlink()
    with stored_ground(ground_of(first)):
        again = chart(0, 120).figure
    bare = chart(0, 120).figure
    assert as_png(first, 40) == as_png(again, 40) != as_png(bare, 40)
    assert set(layers_of(again)) - set(layers_of(bare)) == {"faults"} and {"relief", "towns"} == set(layers_of(bare))


def test_a_fine_grid_of_ones_own_is_lit_from_the_north_west():
    x, y = np.linspace(9.5, 10.5, 101), np.linspace(25.5, 24.5, 101)
    (data_folder() / "maps").mkdir(parents=True)
    with netcdf_file(data_folder() / "maps/relief.nc", "w") as file:
        for name, values in (("x", x), ("y", y)):
            file.createDimension(name, values.size)
            file.createVariable(name, "d", (name,))[:] = values
        file.createVariable("z", "d", ("y", "x"))[:] = 2e3 * np.exp(-50 * ((x - 10) ** 2 + (y[:, None] - 25) ** 2))
    axes = chart(25, 10, 0.25)
    light = next(image for image in axes.images if image.get_label() == "land").get_array().mean(axis=2)
    more, less = round(0.62 * len(light)), round(0.38 * len(light))
    assert light[more, less] > light[5, 5] + 10 > light[less, more] + 30
    assert layers_of(axes.figure)["relief"] == "maps/relief.nc"


@pytest.mark.parametrize("width", [89, 180])
def test_names_scale_and_locator_keep_clear_of_one_another_and_inside_the_map(width):
    with figure_style(width), styled():
        axes, (x, y) = chart(37.5, -121, 2), np.random.default_rng(1).normal(0, 0.45, (2, 16))
        axes.plot(x, y + 37.5, "^", ms=5)
        name_points(axes, [f"S{number:02}" for number in range(16)], x, y + 37.5)
        draw_ball(axes, (0.12, 0.88), (0, 90, 0))
    axes.figure.draw_without_rendering()
    own, (*_, ball) = furniture(axes), (each for each in axes.figure.artists if hasattr(each, "radius"))
    towns = [label for label in own.towns if label.get_visible()]
    assert all(label.get_visible() for label in own.names) and towns and own.locator.get_visible()
    boxes = [Text.get_window_extent(label) for label in (*own.names, *towns)]
    boxes += [own.locator.get_window_extent(), own.scale.info.window_extent, ball.get_window_extent()]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(axes.bbox.count_contains(box.get_points()) == 2 for box in boxes)


def test_the_scale_bar_is_true_far_from_the_equator():
    axes = chart(61, -150)
    axes.figure.draw_without_rendering()
    bar = furniture(axes).scale.info
    degrees, _ = distance_azimuth(61, -150, 61, -150 + bar.length_px)
    assert bar.units == "km" and bar.value == pytest.approx(111.2 * degrees, rel=0.01)


@pytest.mark.parametrize(("point", "fault"), [([120], "is not a GeoJSON"), ([5e5, 9e6], "has points that are not")])
def test_a_damaged_layer_is_named_and_the_map_is_drawn_without_it(point, fault):
    save_lines("faults.geojson", {"": [[119, -2], point]})
    with pytest.warns(InputWarning, match=f"faults.geojson {fault}"):
        assert "faults" not in layers_of(chart(0, 120).figure)


def test_gems_faults_are_read_whole(real):
    assert len(read_boundaries(real("maps-global-2021/gem_active_faults.geojson"))) == 13_696
