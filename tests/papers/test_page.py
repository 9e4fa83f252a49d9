import epilib as ep
from tools.papers import page


def test_the_papers_page_is_current():
    try:
        with_jhu = len(ep.load_jhu("US")) > 0
    except OSError:
        with_jhu = False
    saved, fresh = page.PAGE.read_text("utf-8"), page.text(with_jhu=with_jhu)
    assert (saved if with_jhu else saved[: len(fresh)]) == fresh, "Run: python -m tools.papers"
