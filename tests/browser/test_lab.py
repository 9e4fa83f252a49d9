"""The helpers do what they say, so that the tests built on them mean something."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from epilib.course.refresh import KERNEL
from tests.browser import lab

pytestmark = pytest.mark.browser

SLOW_SLIDER = """
import time, ipywidgets
slider, echo = ipywidgets.IntSlider(0, 0, 10, description="Days"), ipywidgets.Label()
slider.observe(lambda to: time.sleep(0.2) or setattr(echo, "value", f"Got {to.new}"), "value")
ipywidgets.VBox([slider, echo.add_class("echo")])
"""


def test_helpers_wait_for_a_slow_kernel(browser, server):
    cells = [new_code_cell(SLOW_SLIDER), new_code_cell("time.sleep(1); print(6 * 7)")]
    notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
    nbformat.write(notebook, server.folder / "slow.ipynb")
    with lab.open_lesson(browser, server, "slow.ipynb") as page:
        lab.run_all(page)
        assert page.get_by_text("42", exact=True).count() == 1
        assert lab.drag_slider(page, "Days", 0.8) == "8"
        assert page.locator(".echo").inner_text() == "Got 8"
        assert lab.press_slider(page, "Days", "ArrowLeft", times=3) == "5"
        assert page.locator(".echo").inner_text() == "Got 5"

        lab.save(page)
        lab.shut_down_kernel(page)
        lab.reopen(page)
        lab.use_dark_theme(page)
        assert page.locator(".jp-RenderedText").last.inner_text().strip() == "42"

        page.evaluate(f"{lab.PANEL}.model.cells.get(1).sharedModel.setSource('1 / 0')")
        with pytest.raises(AssertionError, match="Cell 1: ZeroDivisionError"):
            lab.run_all(page)
