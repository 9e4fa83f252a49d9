"""`setup`: what the first cell of a lesson does."""

from typing import Any

import matplotlib as mpl
from IPython import get_ipython

from ..plots.style import SETTINGS

# What Python calls sp.gamma or sp.beta, sp.S and sp.N when one of them lands in a formula.
_NOT_SYMBOLS = (
    "'FunctionClass'",
    "'SingletonRegistry'",
    "'function' and 'Symbol'",
    "and 'function'",
)


def setup() -> None:
    """Use the course's figure style, and explain SymPy's most puzzling error when it arises."""
    shell = get_ipython()
    if shell is not None:
        import matplotlib.pyplot as plt

        plt.get_backend()  # Starting the notebook's backend later would undo the style.
        if _explain not in shell.events.callbacks["post_run_cell"]:
            shell.events.register("post_run_cell", _explain)
    mpl.rcParams.update(SETTINGS)


def _explain(result: Any) -> None:
    """`sp.gamma * I` fails inside SymPy, before any model could refuse it."""
    error = result.error_in_exec
    if isinstance(error, TypeError) and any(kind in str(error) for kind in _NOT_SYMBOLS):
        print(
            "A function was used as if it were a symbol. sp.gamma, sp.beta, sp.S and sp.N are "
            'SymPy\'s own, so declare yours: gamma = sp.Symbol("gamma", nonnegative=True)'
        )
