"""From a key press on a slider to the new picture, in Chromium: the explorer beside `interact`.

Both solve lesson 14's model with epilib, and draw the same five curves on two panels.
"""

import tempfile
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbformat.v4 import new_code_cell, new_notebook

from epilib.course.refresh import KERNEL
from tests.browser import lab

MOVES = 60
MODEL = """
import ipywidgets, matplotlib.pyplot as plt, sympy as sp, epilib as ep
S, E, I, R, D, R0 = sp.symbols("S E I R D R0", nonnegative=True)
beta = ep.logistic(R0, 0.6, 50, 0.5) / 4.5
flows = [(S, E, beta * S * I / 1e6), (E, I, E / 5), (I, R, 0.9 * I / 4.5), (I, D, 0.1 * I / 4.5)]
model, start = ep.Model([ep.Flow(*flow) for flow in flows], [E, I]), {S: 999_999, E: 1}
"""
CONTENDERS = {
    "interact": """
@ipywidgets.interact(number=(2.0, 8.0, 0.1))
def draw(number=2.0):
    run = ep.solve(model, start, {R0: number}, 150)
    for ax, shown in zip(plt.subplots(1, 2, figsize=(7.6, 3.2))[1], ("EID", "SR")):
        for name in shown:
            ax.plot(run.t, run[name], label=name)
        ax.set(xlabel="Day", ylabel="People")
        ax.legend()
    plt.show()
""",
    "explorer": "ep.explore(model, start, {R0: 2.0}, 150, {R0: (2.0, 8.0, 0.1)})",
}
# Resolves on the first frame after a new picture is in the page and decoded.
STOPWATCH = """() => {
    const output = document.querySelector('.jp-OutputArea');
    const picture = () => output.querySelector('img, .ep-plot');
    const before = picture().outerHTML;
    window.lag = new Promise(resolve => addEventListener('keydown', ({timeStamp}) => {
        new MutationObserver(async (_, observer) => {
            if (!picture() || picture().outerHTML === before) return;
            observer.disconnect();
            await picture().decode?.();
            requestAnimationFrame(() => resolve(performance.now() - timeStamp));
        }).observe(output, {childList: true, subtree: true, attributes: true});
    }, {once: true, capture: true}));
}"""


def lags(page: Any) -> list[float]:
    page.locator(".jp-OutputArea").locator("img, .ep-plot").first.wait_for()
    page.locator(".noUi-handle").focus()
    found = []
    for _ in range(MOVES):
        page.evaluate(STOPWATCH)
        page.keyboard.press("ArrowRight")
        found.append(page.evaluate("window.lag"))
        lab.wait_until_idle(page)
    return found


def main(folder: Path) -> None:
    medians = {}
    with lab.serve(folder) as server, lab.chromium() as browser:
        for name, code in CONTENDERS.items():
            notebook = new_notebook(cells=[new_code_cell(MODEL + code)])
            notebook.metadata["kernelspec"] = KERNEL
            nbformat.write(notebook, folder / f"{name}.ipynb")
            with lab.open_lesson(browser, server, f"{name}.ipynb") as page:
                lab.run_all(page)
                medians[name], slow = np.percentile(lags(page), [50, 90])
            print(f"{name:9} median {medians[name]:4.0f} ms, 90th percentile {slow:4.0f} ms")
    print(f"{medians['interact'] / medians['explorer']:.1f} times faster (target 4, aim 10)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
