"""Finding the lowest point of an objective within the box of bounds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize

from .curves import Curves
from .objectives import Objective

_RTOL, _STEP = 1e-8, 1e-5  # the solver's error must be far below what one step changes
_ROUNDS = 8


class Found(NamedTuple):
    value: float
    point: np.ndarray
    converged: bool


@dataclass(frozen=True)
class Search:
    curves: Curves
    objective: Objective
    days: int

    def solved(self, point: np.ndarray, rtol: float = _RTOL) -> np.ndarray | None:
        """The curves, or None where the bounds allow values that the model does not."""
        try:
            return self.curves(point, self.days, rtol)
        except (ValueError, RuntimeError):
            return None

    def value(self, point: np.ndarray, rtol: float = _RTOL) -> float:
        curves = self.solved(point, rtol)
        return np.inf if curves is None else self.objective.value(curves)

    def starts(self, count: int, seed: int) -> list[np.ndarray]:
        """The first guess, then the most promising of many random points."""
        guess = self.curves.guess()
        points = np.random.default_rng(seed).random((10 * (count - 1), len(guess)))
        return [guess, *sorted(points, key=lambda point: self.value(point, 1e-5))[: count - 1]]

    def best_of(self, starts: Iterable[np.ndarray]) -> Found:
        """Descend roughly from every start, then finish the best descent."""
        rough = (self.descend(start, tolerance=1e-3, rounds=2, fresh=True) for start in starts)
        return self.descend(min(rough, key=lambda found: found.value).point)

    def descend(
        self,
        point: np.ndarray,
        *,
        tolerance: float = 1e-7,
        rounds: int = _ROUNDS,
        fresh: bool = False,
        hold: int | None = None,
    ) -> Found:
        """Least squares, then new weights, and so on until neither helps. `hold` stays put."""
        moving = np.arange(len(point)) != hold
        point, curves = point.copy(), self.solved(point)
        if curves is None or not moving.any():
            return Found(self.value(point), point, curves is not None)
        weights = self.objective.weights(None if fresh else curves)
        size = len(self.objective.residuals(curves, weights))

        def residuals(part: np.ndarray) -> np.ndarray:
            point[moving] = part
            curves = self.solved(point)
            if curves is None:
                return np.full(size, np.inf)
            return self.objective.residuals(curves, weights)

        for _ in range(rounds):
            part, converged = _least_squares(residuals, point[moving], tolerance)
            point[moving] = part
            if (curves := self.solved(point)) is None:
                return Found(np.inf, point, False)
            before, weights = weights, self.objective.weights(curves)
            if converged and np.allclose(before, weights, rtol=10 * tolerance**0.5, atol=0):
                break
        else:
            converged = False
        return Found(self.objective.value(curves), point, converged)

    def nelder_mead(self, found: Found) -> Found:
        point = found.point
        simplex = np.vstack([point, point + np.diag(np.where(point < 0.5, 1e-3, -1e-3))])
        options = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-5 * found.value + 1e-3}
        bounds = [(0, 1)] * len(point)
        result = minimize(self.value, point, method="Nelder-Mead", bounds=bounds, options=options)
        # A gain within the solver's error would only make the digits differ between machines.
        if result.fun < found.value * (1 - 1e-5):
            return Found(float(result.fun), result.x, bool(result.success))
        return found._replace(converged=found.converged or bool(result.success))


def _least_squares(
    residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray, tolerance: float
) -> tuple[np.ndarray, bool]:
    latest: dict[bytes, np.ndarray] = {}

    def remembered(point: np.ndarray) -> np.ndarray:
        if point.tobytes() not in latest:
            latest.clear()
            latest[point.tobytes()] = residuals(point)
        return latest[point.tobytes()]

    def slopes(point: np.ndarray) -> np.ndarray:
        # SciPy's own differences cannot cope with a step onto impossible values.
        steps, here = np.where(point < 0.5, _STEP, -_STEP), remembered(point)
        columns = np.array([residuals(point + step) - here for step in np.diag(steps)])
        return np.nan_to_num(columns.T / steps, posinf=0, neginf=0)

    inside = np.clip(start, 1e-9, 1 - 1e-9)
    if not np.isfinite(remembered(inside)).all():
        return start, False
    with np.errstate(all="ignore"):
        result = least_squares(
            remembered, inside, slopes, (0, 1), ftol=tolerance, gtol=1e-14, max_nfev=40
        )
    return result.x, bool(result.success)
