"""Sphinx's settings for the book. Nothing in it is loaded from the network."""

import re
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util import logging

from faultbook import __version__

project, release, html_title = "faultbook", __version__, f"faultbook {__version__}"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

nb_execution_mode, nb_merge_streams = "off", True
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]
myst_enable_extensions, myst_dmath_double_inline, myst_heading_anchors = ["dollarmath"], True, 4
myst_update_mathjax, highlight_language, smartquotes = False, "none", False
suppress_warnings = ["mystnb.unknown_mime_type"]

autodoc_typehints, autodoc_member_order, autodoc_preserve_defaults = "none", "bysource", True
default_role, add_module_names, toc_object_entries_show_parents = "code", False, "hide"
napoleon_use_param, napoleon_use_rtype, napoleon_custom_sections = False, False, [("Attributes", "params_style")]

html_theme, html_static_path, html_css_files = "furo", ["static"], ["book.css"]
html_math_renderer, html_copy_source, html_show_copyright, html_domain_indices = "mathml", False, False, False
html_show_search_summary = False  # It would fetch each page, which a browser refuses for local files.

# What latex2mathml lacks: \arg, bold for a letter with no braces, and the space round a function's name.
_MENDS: dict[str, Any] = {
    r"\\arg\b": r"\\operatorname{arg}",
    r"\\(mathbf|boldsymbol) *(\w|\\[a-zA-Z]+)": r"\\\1{\2}",
    r"\\(ln|log|sin|cos|tan|cot|exp)(?![a-zA-Z_^]) *(\(?)": lambda found: rf"\,\{found[1]}" + (found[2] or r"\,"),
}


def mathml(latex: str, display: str) -> str:
    """An equation as MathML, which browsers draw themselves."""
    mended = latex
    for pattern, replacement in _MENDS.items():
        mended = re.sub(pattern, replacement, mended)
    markup = convert(mended, display=display)
    if unknown := re.findall(r"\\[a-zA-Z]+", markup):
        logging.getLogger(__name__).warning(f"MathML has no {unknown[0]}, which is in {latex}")
    return markup


def _inline(page: Any, node: nodes.math) -> None:
    page.body.append(mathml(node.astext(), "inline"))
    raise nodes.SkipNode


def _block(page: Any, node: nodes.math_block) -> None:
    page.body.append(f'<div class="equation">{mathml(node.astext(), "block")}</div>')
    raise nodes.SkipNode


def _as_rst(_app: Any, kind: str, _name: str, _thing: Any, _options: Any, lines: list[str]) -> None:
    """In our docstrings, bars mark a norm and not a substitution, and a module's indented lines are code."""
    text = "\n".join(line if "`" in line else line.replace("|", r"\|") for line in lines)
    lines[:] = (re.sub(r"(?m)^(\S.*[^:])\n\n(?=    )", r"\1 ::\n\n", text) if kind == "module" else text).split("\n")


def _dashes(_app: Any, tree: nodes.document, _page: str) -> None:
    """Sphinx parts a parameter from its meaning by two hyphens, and leaves them to smartquotes, which spoil flags."""
    for text in [text for text in tree.findall(nodes.Text) if " -- " in text and text.parent.tagname == "paragraph"]:
        text.parent.replace(text, nodes.Text(text.replace(" -- ", " – ")))


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _as_rst)
    app.connect("doctree-resolved", _dashes)
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
