"""How far the estimates, and the counts they predict, can be trusted.

Whatever the objective, chance is taken to act on each period's count. A running total carries
every earlier error along, so treating totals as independent would make intervals far too narrow.
"""

import numpy as np
from scipy.special import betainc, stdtrit

from .objectives import FLOOR
from .search import Search

LEVEL = 0.95
_STEP, _RTOL = 1e-5, 1e-11
_FLAT = 1e-4  # a direction with less than this share of the steepest slope changes nothing
_UNKNOWN = 1e4  # the variance along such a direction: far wider than the box


class Uncertainty:
    """A linear view of the fit around its best point, in the units of the box."""

    def __init__(self, search: Search, point: np.ndarray) -> None:
        objective = search.objective
        self._search, self._point = search, point
        curves, slopes = self.curves_and_slopes(search.days)
        expected, variances = objective.expected(curves), objective.variances(curves)
        counted = sum(len(s.counts) for s in objective.series)
        self.freedom = counted - len(point)
        self.sizes = objective.sizes(curves)
        self.scores = [
            (s.counts - mean) / np.sqrt(v) for (s, mean), v in zip(expected, variances, strict=True)
        ]
        # Errors that come in runs hold less information than their number suggests.
        self.runs = [float(np.clip(correlation(each, 1), 0, 0.9)) for each in self.scores]
        self.inflation = [(1 + r) / (1 - r) * counted / self.freedom for r in self.runs]
        noise = np.concatenate([v * i for v, i in zip(variances, self.inflation, strict=True)])

        by_count = [np.diff(slopes[:, i, s.days]) for i, s in enumerate(objective.series)]
        linear = objective.linear(curves)
        jacobian = linear @ np.hstack(by_count).T
        norms = np.linalg.norm(jacobian, axis=0)
        signal = np.linalg.norm(linear @ np.concatenate([mean for _, mean in expected]))
        self.idle = norms < _FLAT * signal
        norms[self.idle] = np.inf
        left, strengths, directions = np.linalg.svd(jacobian / norms, full_matrices=False)
        norms[self.idle] = 1
        seen = strengths > _FLAT
        inverse = (directions[seen].T / strengths[seen] / norms[:, None]) @ left[:, seen].T
        influence = inverse @ linear  # of each count on each estimate
        covariance = (influence * noise) @ influence.T
        # What turns a rise in the sum of squares into a chi-squared, for each profile.
        self.scale = np.sum(inverse**2, axis=1) / np.maximum(np.diag(covariance), 1e-300)

        self.undetermined = np.linalg.norm(directions[~seen], axis=0) > 0.01
        flat = np.linalg.qr((directions[~seen] * self.undetermined / norms).T).Q
        self.covariance = covariance + _UNKNOWN * flat @ flat.T
        self.errors = np.sqrt(np.diag(self.covariance))
        # For predictions the bounds count too, as a spread of 1/12: that of a uniform.
        self._bounded = np.linalg.solve(np.eye(len(point)) + 12 * covariance, covariance)

    def quantile(self, level: float) -> float:
        if not 0 < level < 1:
            raise ValueError(f"level is a share between 0 and 1, such as 0.95, not {level!r}.")
        return float(stdtrit(self.freedom, (1 + level) / 2))

    def curves_and_slopes(self, days: int) -> tuple[np.ndarray, np.ndarray]:
        """The fitted curves, and their derivatives by each free value (first axis)."""
        model, point = self._search.curves, self._point
        curves, slopes = model(point, days), []
        for step in _STEP * np.eye(len(point)):
            ends = []
            for end in np.clip([point - step, point + step], 0, 1):
                try:
                    ends.append((end, model(end, days, _RTOL)))
                except (ValueError, RuntimeError):
                    ends.append((point, curves))
            (a, below), (b, above) = ends
            slopes.append((above - below) / (np.sum(b - a) or 1))
        return curves, np.array(slopes)

    def bands(self, edges: list[np.ndarray], level: float) -> list[np.ndarray]:
        """For each series, the expected, low and high count (rows) between its edges."""
        reach, bands = self.quantile(level), []
        curves, slopes = self.curves_and_slopes(max(int(days[-1]) for days in edges))
        for i, days in enumerate(edges):
            daily = np.maximum(np.diff(curves[i]), 0)
            mean, squares = (np.diff(np.r_[0, np.cumsum(x)][days]) for x in (daily, daily**2))
            safe = mean + FLOOR
            gradient = np.diff(slopes[:, i, days]) / safe
            drift = reach * np.sqrt(np.sum(gradient * (self._bounded @ gradient), axis=0).clip(0))
            # The size of a total over several days, which is smaller if errors come in runs.
            periods = np.diff(days) / np.median(self._search.objective.series[i].lengths)
            size = self.sizes[i] * np.clip(safe**2 / (squares + FLOOR**2), 1, np.diff(days))
            size /= np.clip(periods, 1, self.inflation[i])
            ends, centre = [], np.log(safe + 0.5)
            for sign in (-1, 1):
                # Chance and doubt about the parameters add as squares, on a log scale.
                chance = np.log(count_quantile(0.5 + sign * level / 2, safe, size) + 0.5) - centre
                doubt = np.log(safe * np.exp(sign * np.minimum(drift, 20)) + 0.5) - centre
                ends.append(np.round(np.exp(centre + sign * np.hypot(chance, doubt)) - 0.5))
            bands.append(np.array([mean, *np.maximum(ends, 0) + 0.0]))
        return bands


def count_quantile(share: float, mean: np.ndarray, size: np.ndarray) -> np.ndarray:
    """A negative binomial's quantile, by bisection: importing scipy.stats takes a second."""
    low, high = np.full(len(mean), -1.0), np.ceil(mean / (1 - share))
    for _ in range(int(np.log2(high.max() + 1)) + 1):
        middle = np.ceil((low + high) / 2)
        enough = betainc(size, middle + 1, size / (size + mean)) >= share
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def correlation(scores: np.ndarray, lag: int) -> float:
    return float(scores[lag:] @ scores[:-lag] / max(scores @ scores, len(scores) / 100))


def rounded(value: float, error: float, digits: int = 3) -> str:
    """To the error's first digit, with two significant digits if that is coarser, three at most."""
    if abs(value) <= 1e-6 * min(error, 1):
        return "0"
    first = int(np.floor(np.log10(abs(value)) + 1e-9))
    wanted = first - int(np.floor(np.log10(error or abs(value)))) + 1
    places = min(max(wanted, 2), digits) - 1 - first
    return f"{round(value, places):,.{max(places, 0)}f}"
