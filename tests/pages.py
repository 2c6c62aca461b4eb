"""Checks of HTML pages. To check a whole report or book, run: python tests/pages.py runs/index.html book"""

import shutil
import sys
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from lxml import html

WIDTHS = (1300, 360)
# What reaches beyond the window, unless it is in a box that scrolls or in a drawer that is shut; and lost pictures.
_FAULTS = """() => {
    const scrolls = e => e && e !== document.body
        && (/auto|scroll/.test(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
    const main = [...document.querySelectorAll(document.querySelector('.main') ? '.main article *' : 'body *')];
    const cut = main.filter(e => e.checkVisibility()
        && e.getBoundingClientRect().right > innerWidth + 1 && !scrolls(e.parentElement));
    const lost = [...document.images].filter(e => e.complete && !e.naturalWidth);
    const wide = document.documentElement.scrollWidth > innerWidth ? ['the page scrolls sideways'] : [];
    return [...wide, ...[...cut, ...lost].slice(0, 3).map(e => e.outerHTML.slice(0, 120))];
}"""


def broken_links(pages):
    """Links to a file or anchor that is not there, and anything that a page would load from the network."""

    @cache
    def parsed(path):
        return html.parse(path).getroot()

    broken = []
    for page in map(Path.resolve, pages):
        for element, _, link, _ in parsed(page).iterlinks():
            url = urlsplit(link)
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            if url.scheme or url.netloc:
                works = element.tag == "a" or url.scheme == "data"
            else:
                works = target.is_file() and (
                    not url.fragment or parsed(target).get_element_by_id(unquote(url.fragment), None) is not None
                )
            broken += [] if works else [f"{page.name}: {link}"]
    return broken


def layout_faults(page, paths):
    """What goes wrong when these files are opened at each width, with every request to the network refused."""
    faults = []
    page.route(lambda url: not url.startswith("file:"), lambda route: (faults.append(route.request.url), route.abort()))
    page.on("pageerror", lambda error: faults.append(str(error)))
    for path in paths:
        page.goto(path.resolve().as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 900})
            faults += [f"{path.name} at {width} px: {fault}" for fault in page.evaluate(_FAULTS)]
    return faults


if __name__ == "__main__":
    from playwright.sync_api import sync_playwright

    files = [file for path in map(Path, sys.argv[1:]) for file in sorted(path.rglob("*.html")) or [path]]
    with sync_playwright() as driver, driver.chromium.launch(executable_path=shutil.which("chromium")) as browser:
        found = broken_links(files) + layout_faults(browser.new_page(), files)
    print(*found, f"{len(found)} faults in {len(files)} pages.", sep="\n")
    sys.exit(bool(found))
