"""Levenberg and Marquardt's least squares, within the unit cube.

Epidemic fits lie in long, curved valleys. SciPy's `least_squares` creeps along them in short
straight steps. Bending a disappointing step back towards the valley floor needs far fewer solves.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import lsq_linear

_STEP = 1e-5  # for derivatives; the solver's error must be far below what this changes
_ITERATIONS = 40


def least_squares(
    function: Callable[[np.ndarray], np.ndarray | None], point: np.ndarray, tolerance: float
) -> tuple[np.ndarray, bool]:
    """A minimum, and whether it was reached. `function` gives residuals, or None if it cannot."""
    if (first := function(point)) is None:
        return point, False
    here = first

    def residuals(point: np.ndarray) -> np.ndarray:
        result = function(point)
        return np.full(len(here), np.inf) if result is None else result

    damping = tolerance
    for iteration in range(_ITERATIONS):
        steps = np.where(point < 0.5, _STEP, -_STEP)
        changes = np.array([residuals(point + step) - here for step in np.diag(steps)])
        slopes = np.nan_to_num(changes.T / steps, posinf=0, neginf=0)
        if not slopes.any():
            return point, True
        for _ in range(16):
            trial = _towards_zero(here, slopes, point, damping)
            hoped, there = here + slopes @ (trial - point), residuals(trial)
            promised = here @ here - hoped @ hoped
            if np.isfinite(there).all() and here @ here - there @ there < promised / 2:
                bent = _towards_zero(there - hoped, slopes, trial, damping)
                if (better := residuals(bent)) @ better < there @ there:
                    trial, there = bent, better
            if (gain := here @ here - there @ there) > 0:
                break
            damping *= 5
        else:
            return point, True  # no step, however short, does better
        point, here = trial, there
        damping *= 0.1 if gain > promised / 2 else 0.5 if gain > promised / 5 else 2
        damping = max(damping, 1e-13)
        if iteration and gain < tolerance * (here @ here):
            return point, True
    return point, False


def _towards_zero(
    residuals: np.ndarray, slopes: np.ndarray, point: np.ndarray, damping: float
) -> np.ndarray:
    """The point of the cube where a linear model cancels the residuals, held back by `damping`."""
    size = np.linalg.norm(slopes)
    matrix = np.vstack([slopes / size, damping**0.5 * np.eye(len(point))])
    target = np.r_[-residuals / size, np.zeros(len(point))]
    step = lsq_linear(matrix, target, (-point, 1 - point), method="bvls", tol=1e-18).x
    return np.clip(point + step, 0, 1)
