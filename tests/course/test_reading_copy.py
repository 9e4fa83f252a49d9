import posixpath
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from nbformat import v4

from epilib.course.export import export
from epilib.course.lessons import COURSE
from epilib.course.reading_copy import reading_copy
from tests.course.notebooks import code, explorer, notebook, printed, text


def pages(*cells):
    lessons = {
        "01-a.ipynb": notebook(text("# 01 · First <b>"), *cells),
        "02-b.ipynb": notebook(text("# 02 · Second\n## Key points")),
    }
    files = reading_copy(lessons, {"docs/help.md": b"# Help\n[Lesson](../notebooks/01-a.ipynb)"})
    return {name: BeautifulSoup(content, "html.parser") for name, content in files.items()}


def first_page(*cells):
    return pages(*cells)["notebooks/01-a.html"].main


def links(tag):
    return [link["href"] for link in tag.select("a")]


def test_pages_are_linked():
    site = pages(
        text(
            "[a](02-b.ipynb#Key-points) [b](../docs/help.md) [c](../README.md) "
            "[d](https://example.org/x.md) [source](../epilib/model.py)"
        )
    )
    first, second = site["notebooks/01-a.html"], site["notebooks/02-b.html"]
    assert links(first.main) == [
        "02-b.html#key-points",
        "../docs/help.html",
        "../index.html",
        "https://example.org/x.md",
    ]
    assert "source" in first.main.text and second.find(id="key-points")
    assert links(first.nav) == ["../index.html", "../notebooks/02-b.html"]
    assert links(second.nav) == ["../notebooks/01-a.html", "../index.html"]
    assert links(site["docs/help.html"].main) == ["../notebooks/01-a.html"]
    titles = [link.text for link in site["index.html"].select("a")]
    assert titles == ["01 · First <b>", "02 · Second", "Help"]


def test_mathematics_is_typeset_everywhere_but_in_code():
    latex = v4.new_output("display_data", {"text/latex": r"$\displaystyle \sqrt{x}$"})
    page = first_page(
        text(r"If $R_0 < 1$ and $a_1*b_2*c$, not `$HOME/$USER`:" "\n\n" r"$$\frac{a}{b}$$"),
        text(r"\begin{aligned} a &= b \\ c &= d \tag{7} \end{aligned}"),
        text("<details><summary>Why $s$?</summary>\n\n```python\nx = '$1 or $2'\n```\n</details>"),
        code("", outputs=[]),
        code("y", outputs=[latex, printed("$3 or $4 <b>")]),
    )
    formulas = [tag.text for tag in page.select("math annotation")]
    assert formulas[:3] == ["R_0 < 1", "a_1*b_2*c", r"\frac{a}{b}"] and len(formulas) == 6
    assert page.select("math[display=block] mfrac") and len(page.select("mtr")) == 2
    assert page.select("details summary math") and page.select(".output msqrt")
    assert "$1 or $2" in page.select_one("details pre").text
    assert "$HOME/$USER" in page.text and "$3 or $4 <b>" in page.text


def test_a_formula_that_cannot_be_typeset_is_shown_and_reported(capsys):
    assert first_page(text(r"$\nonsense{x}$")).code.text == r"\nonsense{x}"
    assert "01-a.html" in capsys.readouterr().out


def test_an_explorer_is_a_picture_with_its_alt_text():
    image = first_page(code("e", outputs=[explorer('A "peak" <soon>')])).img
    assert (image["alt"], image["width"]) == ('A "peak" <soon>', "640")
    assert image["src"].startswith("data:image/png;base64,iVBOR")


def test_a_caption_for_screen_readers_is_not_repeated():
    data, metadata = {"text/html": "Twice"}, {"epilib": {"caption": True}}
    caption = v4.new_output("display_data", data, metadata=metadata)
    assert "Twice" not in first_page(code("e", outputs=[explorer("Twice"), caption])).text


def test_the_whole_course_reads_offline(tmp_path, capsys):
    export(COURSE / "notebooks", tmp_path)
    assert capsys.readouterr().out == "", "a formula was left as TeX, or an answer filled in"
    site = {
        path.relative_to(tmp_path / "html").as_posix(): BeautifulSoup(
            path.read_bytes(), "html.parser"
        )
        for path in tmp_path.glob("html/**/*.html")
    }
    for name, page in site.items():
        assert not page.select("script, [src^=http]"), name
        for image in page.select("img:not([src^='data:'])"):
            assert (tmp_path / "html" / name).parent.joinpath(image["src"]).exists(), name
        for url in map(urlsplit, links(page)):
            if url.fragment and not url.scheme:
                target = posixpath.normpath(posixpath.join(posixpath.dirname(name), url.path))
                assert site[target].find(id=unquote(url.fragment)), f"{name}: {url.geturl()}"
