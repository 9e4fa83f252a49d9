"""The five papers' scenarios, one module each, behind docs/papers.md and tests/papers.

Each module has a CITATION, its SECTIONS, its SLIPS and `figures()`, all as rows of a table.
"""

Rows = list[tuple[str, ...]]
