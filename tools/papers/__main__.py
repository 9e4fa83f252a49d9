"""Write docs/papers.md: python -m tools.papers"""

from .page import PAGE, text

PAGE.write_text(text(), encoding="utf-8", newline="\n")
