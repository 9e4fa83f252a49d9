"""The text of docs/papers.md."""

import re
from pathlib import Path

from . import Rows, eschenberg, iyer, saenz, talukder, tang_zhao

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "papers.md"

OPENING = """# The five papers

For each paper: which lesson covers each section, what the paper reports beside what the course
computes, and where the course departs from it. The papers are student term papers. Their equations,
values and results are used here with credit; their text and code are not. Most of their figures are
read from graphs, so they are round.

`python -m tools.papers` writes this page, and a test fails when it is stale. Symbols are the
course's; [lesson 00](../notebooks/00-start-here.ipynb) translates them.
"""


def text(*, with_jhu: bool = True) -> str:
    """Without the JHU files, the last table, which needs them, is left off."""
    parts = [OPENING]
    for paper in (iyer, tang_zhao, talukder, eschenberg, saenz):
        parts += [
            f"## {paper.CITATION}\n",
            _table(("Section", "Subject", "Lesson"), paper.SECTIONS),
            "### Slips\n",
            _table(("Section", "As printed", "The right form", "Lesson"), paper.SLIPS),
            "### Results\n",
            _table(("Result", "The paper", "The course"), paper.figures()),
        ]
    if with_jhu:
        parts += [
            "### The fit to the United States\n\nJHU CSSE COVID-19 Data, to 8 June 2020. The paper "
            "gives neither its first day nor its starting values.\n",
            _table(("Fit", "Error in cases", "Error in deaths", "Found"), saenz.fits()),
        ]
    return "\n".join(parts)


def _table(header: tuple[str, ...], rows: Rows) -> str:
    if header[-1] == "Lesson":
        rows = [(*row[:-1], re.sub(r"\d\d", _link, row[-1])) for row in rows]
    lines = [header, ("---",) * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _link(number: re.Match[str]) -> str:
    [lesson] = (ROOT / "notebooks").glob(f"{number[0]}-*.ipynb")
    return f"[{number[0]}](../notebooks/{lesson.name})"
