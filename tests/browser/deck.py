"""Present the open notebook with jupyterlab-slideshow, and measure its slides."""

from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.browser.lab import PANEL, command

MEASURE = Path(__file__).with_name("measure_slide.js").read_text()
ROUNDING = 1  # pixel
POSITION = f"""() => {{
    const notebook = {PANEL}.content;
    const onScreen = notebook.widgets.map(cell => cell.hasClass('jp-deck-mod-onscreen'));
    return [notebook.activeCellIndex, onScreen.lastIndexOf(true)];
}}"""


@dataclass(frozen=True)
class Slide:
    cells: list[int]
    words: str
    drawn: bool
    height: int
    too_tall: int
    too_wide: int
    explorers: int
    explorer_cut: int

    def faults(self):
        excess = {
            "too tall": self.too_tall,
            "too wide": self.too_wide,
            "of its explorer cut off": self.explorer_cut,
        }
        faults = [f"{pixels} px {fault}" for fault, pixels in excess.items() if pixels > ROUNDING]
        if not self.drawn:
            faults.append("text, mathematics or a picture was never drawn")
        return [f"cell {self.cells[0]} ({self.words}): {fault}" for fault in faults]


@contextmanager
def presenting(page, *, start=0):
    """Show the deck, from the cell at index `start`."""
    page.evaluate(f"{PANEL}.content.activeCellIndex = {start}")
    command(page, "deck:start")
    try:
        # The side bars fold away a moment after the deck appears.
        page.wait_for_function(
            f"{PANEL}.hasClass('jp-Deck') && {PANEL}.content.node.offsetWidth > 0.85 * innerWidth"
        )
        page.evaluate(f"{PANEL}.content.activeCell.node.focus()")
        yield
    finally:
        command(page, "deck:stop")


def walk(page):
    """Press Space to the end of the deck, yielding each slide once all its fragments show."""
    previous = None
    while (position := page.evaluate(POSITION)) != previous:
        active, last_on_slide = previous = position
        if active == last_on_slide:
            yield Slide(**page.evaluate(MEASURE))
        page.keyboard.press("Space")


def planned_slides(notebook):
    """The cell indices of each slide, going by the notebook's metadata alone."""
    slides = []
    for index, cell in enumerate(notebook.cells):
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        if kind in ("notes", "skip"):
            continue
        if kind in ("slide", "subslide") or not slides:
            slides.append([])
        slides[-1].append(index)
    return slides
