"""Every lesson presents at 1280 × 720, with its sliders working."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from epilib.course.refresh import KERNEL
from epilib.course.slides import STYLE
from tests.browser import deck, lab

pytestmark = pytest.mark.browser

LESSONS = sorted(lab.NOTEBOOKS.glob("*.ipynb"))


@pytest.fixture(scope="module")
def page(browser, server):
    """Shared, because loading JupyterLab takes as long as running a lesson."""
    with lab.open_lab(browser, server) as page:
        yield page


@pytest.fixture
def run(page, server, request):
    """Open a copy of a notebook and choose Run All."""

    def run(notebook):
        name = f"{request.node.name}.ipynb"
        nbformat.write(notebook, server.folder / name)
        lab.open_notebook(page, name)
        request.addfinalizer(lambda: lab.close_notebook(page))
        lab.run_all(page)

    yield run
    lab.shut_down_kernel(page)


def text(source, kind="slide"):
    return new_markdown_cell(source, metadata={"slideshow": {"slide_type": kind}})


def code(source, kind="slide", tags=()):
    return new_code_cell(source, metadata={"slideshow": {"slide_type": kind}, "tags": list(tags)})


def invented(*cells):
    return new_notebook(cells=list(cells), metadata={"kernelspec": KERNEL} | STYLE)


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_every_slide_fits(page, run, path):
    lesson = nbformat.read(path, as_version=4)
    assert STYLE.items() <= lesson.metadata.items(), "The lesson lacks the slide style."
    run(lesson)
    with deck.presenting(page):
        slides = list(deck.walk(page))
        explorers = page.locator(".ep-explorer").count()
    assert [slide.cells for slide in slides] == deck.planned_slides(lesson)
    assert [fault for slide in slides for fault in slide.faults()] == []
    assert sum(slide.explorers for slide in slides) == explorers, "An explorer is on no slide."


def test_a_slider_works_on_a_slide(page, run):
    [path] = lab.NOTEBOOKS.glob("14-*.ipynb")
    run(nbformat.read(path, as_version=4))
    with deck.presenting(page):
        next(slide for slide in deck.walk(page) if slide.explorers)
        explorer = page.locator(".jp-deck-mod-visible .ep-explorer").first
        readouts = explorer.locator(".ep-readouts")
        label = explorer.locator(".widget-slider .widget-label").first.inner_text()
        before = readouts.inner_text()
        dragged_to = lab.drag_slider(explorer, label, 0.85)
        assert readouts.inner_text() != before

        position = page.evaluate(deck.POSITION)
        assert lab.press_slider(explorer, label, "ArrowLeft") != dragged_to
        assert page.evaluate(deck.POSITION) == position, "The key also turned the slide."


def test_each_kind_of_overflow_is_found(page, run):
    box = "ipywidgets.Box(layout={{'height': '{}px'}}).add_class('ep-explorer')".format
    notebook = invented(
        text("# Fits, with $x^2$"),
        code("import ipywidgets", "skip"),
        text("Long notes are not shown.\n\n" * 40, "notes"),
        code(box(430), "fragment"),
        text("Fits until its last fragment"),
        text("Line\n\n" * 20, "fragment"),
        text("$$" + "x^2 + " * 60 + "1$$"),
        text("|" + "heading|" * 30 + "\n|" + "-|" * 30),
        code("# " + "long " * 40),
        code(box(800), "subslide"),
    )
    run(notebook)
    with deck.presenting(page):
        slides = list(deck.walk(page))
    assert [slide.cells for slide in slides] == deck.planned_slides(notebook)
    found = [[fault.split(" px ")[1] for fault in slide.faults()] for slide in slides]
    assert found == [
        [],
        ["too tall"],
        ["too wide"],
        ["too wide"],
        ["too wide"],
        ["too tall", "of its explorer cut off"],
    ]


def test_the_style_applies_to_slides_alone(page, run):
    run(invented(code("6 * 7", tags=["slide-hide-code"]), text("Prose", "fragment")))
    source, prose = page.locator(".jp-CodeCell .cm-editor"), page.locator(".jp-RenderedMarkdown p")
    size = "element => getComputedStyle(element).fontSize"
    with deck.presenting(page):
        assert prose.evaluate(size) == "22px"
        assert not source.is_visible()
        slide = page.locator(".jp-Deck .jp-Notebook").bounding_box()
        assert page.locator(".jp-Deck-Remote").bounding_box()["x"] >= slide["x"] + slide["width"]
        assert page.locator(".jp-OutputArea-output").is_visible()
    assert prose.evaluate(size) == "14px"
    assert source.is_visible()


def test_starting_on_a_note_is_no_dead_end(page, run):
    run(invented(text("First"), text("Aside", "notes"), text("Second")))
    paragraphs = page.locator(".jp-RenderedMarkdown p:visible")
    with deck.presenting(page, start=1):
        assert paragraphs.all_inner_texts() == ["Aside"]
        page.keyboard.press("j")
        assert paragraphs.all_inner_texts() == ["Second"]
