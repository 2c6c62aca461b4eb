"""What would make a printed figure hard to read."""

import io
from itertools import combinations

import shapely
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.transforms import Affine2D


def words(figure):
    """Each piece of text that is drawn, with its size in points and its outline in pixels."""
    found, plain = {}, RendererAgg.draw_text

    def note(renderer, gc, x, y, text, font, angle, ismath=False, mtext=None):
        width, height, descent = renderer.get_text_width_height_descent(text, font, ismath)
        corners = [(0, 0), (width, 0), (width, height - descent), (0, height - descent)]
        outline = Affine2D().rotate_deg(angle).translate(x, renderer.height - y).transform(corners)
        if text.strip():
            found[text, round(x), round(y)] = text, font.get_size_in_points(), shapely.Polygon(outline)

    RendererAgg.draw_text = note
    try:
        figure.savefig(io.BytesIO(), format="raw", dpi=144)
    finally:
        RendererAgg.draw_text = plain
    return list(found.values())


def faults(figure):
    """Text that overlaps other text, or runs off the page."""
    drawn, page = words(figure), shapely.box(0, 0, *144 * figure.get_size_inches()).buffer(0.5)
    found = [f"{text!r} is cut off" for text, _, outline in drawn if not page.contains(outline)]
    return found + [f"{a[0]!r} touches {b[0]!r}" for a, b in combinations(drawn, 2) if a[2].intersects(b[2])]
