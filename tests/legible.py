"""What would make a printed figure hard to read. Run it on the folders of some runs to check all their figures."""

import io
import sys
from itertools import combinations, product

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


def main(runs):
    """Redraw every figure of some runs at one and two columns, and list what is hard to read. Exits 1 if any is."""
    import faultbook

    count = 0
    for run in map(faultbook.load, runs):
        for name, (width, size) in product(run.figures, [(84, 7), (95, 8), (140, 8), (183, 7)]):
            for fault in faults(run.plot(name, width=width, font_size=size)):
                print(f"{name} at {width} mm and {size} pt: {fault}")
                count += 1
    return bool(count)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
