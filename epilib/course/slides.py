"""How a lesson looks as slides.

jupyterlab-slideshow keeps JupyterLab's 14 px text, too small for a lecture room. Its companion,
jupyterlab-fonts, reads CSS from a notebook's metadata, so the look travels with each lesson
however JupyterLab was started. The rules apply only while the deck is showing.
"""

# The deck can start on a `notes` cell, or reach one by Shift+Enter. Left alone, it then shows
# a blank screen on which the arrow keys do nothing.
_STRAY_NOTE = "& .jp-Cell.jp-mod-active:not(.jp-deck-mod-onscreen)"

_RULES = {
    "--jp-content-font-size1": "22px",
    "--jp-content-font-size2": "24px",
    "--jp-content-font-size3": "28px",
    "--jp-content-font-size4": "32px",
    "--jp-content-font-size5": "40px",
    "--jp-content-line-height": "1.4",
    "--jp-content-heading-margin-top": "0.3em",
    "--jp-content-heading-margin-bottom": "0.4em",
    "--jp-code-font-size": "18px",  # the largest at which 100 characters fit
    "& .jp-RenderedHTMLCommon table": {"font-size": "19px"},
    # MathJax's own size depends on whether a cell was in view when it was typeset.
    "& mjx-container": {"font-size": "112% !important"},
    "& .jp-Collapser": {"visibility": "hidden"},
    "& .jp-Cell:has(.ep-explorer) .jp-Cell-inputWrapper": {"display": "none"},
    "& [data-jpf-cell-tags*=slide-hide-code] .jp-Cell-inputWrapper": {"display": "none"},
    _STRAY_NOTE: {"height": "auto", "max-height": "none", "visibility": "visible"},
    f"{_STRAY_NOTE}::before": {
        "content": "'A note between slides: press J to go on or K to go back'"
    },
    # At full size the arrow buttons cover the corner of a full slide. They lie outside the
    # notebook, and a selector without an & would be confined to it.
    ".jp-Deck-Remote:not(&)": {"zoom": "0.45"},
}

STYLE = {"@deathbeds/jupyterlab-fonts": {"styles": {":root": {"&.jp-Deck": _RULES}}}}
