"""What stands under a page's title: the course's name, and links to the page's other forms."""

import html
import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from publishing import contents, handouts, settings


def register(app: Sphinx) -> None:
    app.add_config_value("book_course", {}, "env")
    app.add_config_value("book_addresses", "", "html")
    app.connect("config-inited", _locate)
    app.connect("doctree-resolved", _add_rows)
    app.connect("html-page-context", _keep_the_title_text)
    app.connect("html-page-context", _name_the_home_link, priority=600)  # after the theme has


def _locate(app: Sphinx, config: Config) -> None:
    """Sphinx writes the pages again when a value of its configuration changes."""
    try:
        config.book_addresses = repr(settings.read(os.environ))
    except ValueError as error:
        raise ConfigError(str(error)) from None


def _keep_the_title_text(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """The theme would take a title for HTML, and a heading in the source would be Markdown."""
    book = settings.read(os.environ)
    title = _as_html(book.title)
    context["theme_logo"] = {"text": title}
    if page == "search":
        context["docstitle"] = html.escape(book.title)
    if page == app.config.root_doc and book.is_course:
        context["body"] = re.sub("(?<=<h1>)[^<]*", lambda _: title, context["body"], count=1)


def _name_the_home_link(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    context["root_title"] = _as_html(settings.read(os.environ).title)


def _as_html(title: str) -> str:
    return f'<span class="mathjax_ignore">{html.escape(title)}</span>'


def _add_rows(app: Sphinx, doctree: nodes.document, page: str) -> None:
    name, book, rows = Path(page).name, settings.read(os.environ), ""
    if book.is_course:
        rows += f'<p class="byline">{html.escape(book.byline)}</p>'
    if links := _other_forms(name, book, app.config.book_handouts):
        row = "".join(
            f'<a href="{html.escape(address)}"{" download" * (label == "Notebook")}>{label}</a>'
            for label, address in links.items()
            if address
        )
        rows += f'<nav class="other-forms" aria-label="This page in other forms">{row}</nav>'
    if rows:
        title = next(iter(doctree.findall(nodes.title)))
        title.parent.insert(title.parent.index(title) + 1, nodes.raw("", rows, format="html"))


def _other_forms(name: str, book: settings.Settings, with_pdfs: bool) -> dict[str, str]:
    pdfs = {label: f"../{path}" for label, path in handouts.forms(name).items() if with_pdfs}
    if not contents.number(name):
        return pdfs
    links = {"Notebook": f"../notebooks/{name}.ipynb", "Slides": f"../slides/{name}.html"} | pdfs
    if home := book.repository:
        links |= {"Run on Binder": home.binder(name), "Run on Colab": home.colab(name)}
        links["Source"] = home.source(name)
    return links
