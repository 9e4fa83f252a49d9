"""The course as linked HTML pages that need no script, no kernel and no internet."""

import posixpath
import re
from base64 import b64encode
from html import escape, unescape
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup
from bs4.element import NavigableString
from math_core import LatexError, LatexToMathML
from nbconvert.filters.ansi import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter

from .lessons import heading

COURSE_TITLE = "Epidemic models"
PAGE = """<!doctype html>
<html lang="en-GB">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="{root}style.css">
{nav}
<main>{body}</main>
{nav}
</html>
"""
MATHS = re.compile(
    r"\\\$|\$\$(?P<block>.+?)\$\$|\$(?P<inline>.+?)(?<!\\)\$"
    r"|(?P<environment>\\begin\{(?P<name>[a-z]+\*?)\}.+?\\end\{(?P=name)\})",
    re.DOTALL,
)
NOT_MATHS = "pre, code, style, script, svg, .tex2jax_ignore, .mathjax_ignore"
TEX = LatexToMathML(annotation=True, allow_unreliable_rendering=True, fancy_error=False)


def reading_copy(lessons: dict[str, NotebookNode], docs: dict[str, bytes]) -> dict[str, bytes]:
    """Every file of the site, by its path."""
    bodies, titles = {}, {}
    for name, lesson in lessons.items():
        page = page_for(f"notebooks/{name}")
        bodies[page] = "\n".join(map(cell_html, lesson.cells))
        titles[page] = " · ".join(heading(lesson) or [name])
    route = list(bodies)
    for name in (name for name in docs if name.endswith(".md")):
        text = docs[name].decode("utf-8-sig", errors="replace")
        bodies[page_for(name)] = markdown(text)
        titles[page_for(name)] = [*re.findall(r"^# (.+)", text, re.MULTILINE), name][0].strip()
    bodies["index.html"] = contents(titles, route)
    titles["index.html"] = COURSE_TITLE

    style = Path(__file__).with_name("reading_copy.css").read_text(encoding="utf-8")
    files = {name: content for name, content in docs.items() if not name.endswith(".md")}
    files["style.css"] = (style + HtmlFormatter().get_style_defs(".highlight")).encode()
    for page, body in bodies.items():
        soup = BeautifulSoup(body, "html.parser")
        relink(soup, page, {*bodies, *files})
        typeset(soup, page)
        root = "../" * page.count("/")
        nav = navigation(page, route, titles, root) if root else ""
        files[page] = PAGE.format(
            title=escape(titles[page]), root=root, nav=nav, body=soup
        ).encode()
    return files


def page_for(path: str) -> str:
    return "index.html" if path == "README.md" else re.sub(r"\.(ipynb|md)$", ".html", path)


def contents(titles: dict[str, str], route: list[str]) -> str:
    html = f"<h1>{COURSE_TITLE}</h1><p>A copy for reading. To move the sliders and check your "
    html += "answers, open the lessons in JupyterLab.</p>"
    for title, pages in ("Lessons", route), ("Guides", [p for p in titles if p not in route]):
        items = "".join(f'<li><a href="{quote(p)}">{escape(titles[p])}</a></li>' for p in pages)
        html += f'<h2>{title}</h2><ul class="contents">{items}</ul>' if pages else ""
    return html


def navigation(page: str, route: list[str], titles: dict[str, str], root: str) -> str:
    links = [("contents", "index.html", "Contents")]
    for before, after in zip(route, route[1:], strict=False):
        if page == after:
            links.insert(0, ("prev", before, f"← {titles[before]}"))
        if page == before:
            links.append(("next", after, f"{titles[after]} →"))
    anchors = (f'<a rel="{r}" href="{root}{quote(to)}">{escape(text)}</a>' for r, to, text in links)
    return f"<nav>{''.join(anchors)}</nav>"


def markdown(text: str, attachments: dict | None = None) -> str:
    renderer = IPythonRenderer(escape=False, exclude_anchor_links=True, attachments=attachments)
    return MarkdownWithMath(renderer).render(text)


def cell_html(cell: NotebookNode) -> str:
    if cell.cell_type == "markdown":
        return markdown(cell.source, cell.get("attachments"))
    if cell.cell_type != "code" or not cell.source.strip():
        return ""
    # A reader cannot answer, so has no use for being told that there is no answer yet.
    outputs = [] if "answer" in cell.metadata.get("tags", []) else cell.outputs
    # Captions stand in for the alt text that JupyterLab drops; here the images have it.
    outputs = [out for out in outputs if "caption" not in out.get("metadata", {}).get("epilib", {})]
    code = IPythonRenderer().block_code(cell.source, "python")
    return code + "".join(f'<div class="output">{output_html(out)}</div>' for out in outputs)


def output_html(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return markdown(data["text/markdown"])
    if "text/latex" in data:
        return escape(data["text/latex"])
    for mime in ("image/svg+xml", "image/png", "image/jpeg"):
        if mime in data:
            image = b64encode(data[mime].encode()).decode() if "svg" in mime else data[mime]
            shown = output.metadata.get(mime, {})
            alt = escape(shown.get("alt") or data.get("text/plain", ""))
            width = f' width="{int(shown["width"])}"' if "width" in shown else ""
            return f'<img src="data:{mime};base64,{"".join(image.split())}" alt="{alt}"{width}>'
    text = data.get("text/plain") or output.get("text") or "\n".join(output.get("traceback", []))
    return f"<pre>{escape(strip_ansi(text))}</pre>"


def relink(soup: BeautifulSoup, page: str, site: set[str]) -> None:
    """Point links at pages of the site. One whose target is not in the site becomes plain text."""
    for title in soup.select("h1, h2, h3, h4"):
        title["id"] = slug(title.get_text())
    folder = posixpath.dirname(page) or "."
    for link in soup.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if url.scheme or url.netloc:
            continue
        path = posixpath.normpath(f"{folder}/{unquote(url.path)}") if url.path else page
        if page_for(path) in site:
            fragment = f"#{slug(unquote(url.fragment))}" if url.fragment else ""
            link["href"] = quote(posixpath.relpath(page_for(path), folder)) + fragment
        else:
            link.unwrap()


def slug(title: str) -> str:
    """JupyterLab and GitHub spell a heading's anchor differently; both reduce to this."""
    return re.sub(r"[^\w-]", "", title.strip().lower().replace(" ", "-"))


def typeset(soup: BeautifulSoup, page: str) -> None:
    """Turn TeX into MathML, which browsers draw by themselves."""

    def mathml(match: re.Match[str]) -> str:
        tex = match["block"] or match["inline"] or match["environment"]
        if tex is None:
            return "$"
        # MathJax takes \tag in any formula; the converter, only in numbered environments.
        tex = re.sub(r"\\tag\{(.*?)\}", r"\\qquad\\text{(\1)}", unescape(tex))
        try:
            return TEX.convert_with_local_state(tex, displaystyle=not match["inline"])
        except LatexError as error:
            print(f"{page}: a formula is left as TeX ({error}): {tex}")
            return f"<code>{escape(tex)}</code>"

    verbatim = {id(text) for tag in soup.select(NOT_MATHS) for text in tag.find_all(string=True)}
    for text in soup.find_all(string=MATHS):
        if id(text) not in verbatim and type(text) is NavigableString:
            html = MATHS.sub(mathml, escape(text, quote=False))
            text.replace_with(BeautifulSoup(html, "html.parser"))
