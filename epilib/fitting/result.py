"""What `fit` returns: estimates, warnings, profiles and predictions."""

import html
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from ..solvers import Run, solve
from ..symbols import Key, name_of, suggest
from . import cautions
from .progress import with_progress
from .reports import calendar
from .search import Found, Search
from .uncertainty import Uncertainty

_LEVEL = 0.95


class Fit:
    """A fitted model. Displayed, it shows its estimates, errors and warnings."""

    def __init__(
        self, search: Search, found: Found, data: pd.DataFrame, method: str, notes: list[str]
    ) -> None:
        self._search, self._found, self._box = search, found, search.curves.box
        self.model, self.data, self.method, self.notes = search.curves.model, data, method, notes
        self.objective, self.converged = found.value, found.converged
        self._curves = search.curves(found.point, search.days)
        totals = search.objective.aligned(self._curves)
        self.fitted = pd.DataFrame(totals.T, data.index, data.columns)
        errors = np.sqrt(((self.fitted - data) ** 2).sum() / (data**2).sum())
        self.errors: dict[str, float] = errors.to_dict()
        self.initial, self.params = map(_ByName, search.curves.settings(found.point))

    @cached_property
    def _doubt(self) -> Uncertainty:
        return Uncertainty(self._search, self._found.point)

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each free value: its estimate, standard error and 95% interval."""
        box, point, doubt = self._box, self._found.point, self._doubt
        values, reach = box.values(point), doubt.quantile(_LEVEL) * doubt.errors
        error = doubt.errors * box.width * np.where(box.logarithmic, values, 1)
        columns = {
            "estimate": values,
            "error": np.where(doubt.undetermined, np.inf, error),
            "low": np.where(doubt.undetermined, box.low, box.values(point - reach)),
            "high": np.where(doubt.undetermined, box.high, box.values(point + reach)),
        }
        return pd.DataFrame(columns, box.names)

    @cached_property
    def warnings(self) -> list[str]:
        objective, doubt = self._search.objective, self._doubt
        return [
            *cautions.about_estimates(self._box, self._found, doubt),
            *cautions.about_residuals(objective, self._curves, self.errors, doubt),
        ]

    def run(self, days: float | None = None) -> Run:
        """The fitted model, solved from the first row of the data: by default to the last."""
        reporting = self._search.curves.reporting
        params = {name: value for name, value in self.params.items() if name not in reporting}
        return solve(self.model, self.initial, params, self._search.days if days is None else days)

    def predict(self, days: int, *, every: int = 1, level: float = _LEVEL) -> pd.DataFrame:
        """New counts for so many days after the data, with a band that should hold the reports.

        Each row totals `every` days, up to its date. Each series has `expected`, `low` and `high`.
        """
        days, every = whole(days, "days"), whole(every, "every")
        if days % every or days > 100_000:
            raise ValueError(f"days must be a multiple of every ({every}), and at most 100,000.")
        edges = self._search.days + np.arange(0, days + 1, every)
        bands = self._doubt.bands([edges] * self.data.shape[1], level)
        columns = pd.MultiIndex.from_product([self.data.columns, ["expected", "low", "high"]])
        return pd.DataFrame(np.vstack(bands).T, calendar(self.data.index, edges[1:]), columns)

    def profile(self, parameter: Key, *, points: int = 8, progress: bool = True) -> "Profile":
        """Hold one free value at up to `points` places on each side, and refit all the others."""
        name, box, doubt = name_of(parameter, "The parameter"), self._box, self._doubt
        if name not in box.names:
            raise ValueError(f"{name} was not free in this fit. {suggest(name, box.names)}")
        i, best, points = box.names.index(name), self._found, whole(points, "points")
        limit = doubt.quantile(_LEVEL) ** 2
        # The sum of norms rises half as fast as the squares that stand in for it.
        scale = (doubt.scale[i] or 1) * (2 if self.method == "norms" else 1)
        rises = {best.point[i]: 0.0}
        for side in with_progress([-1, 1], f"Profile of {name}", progress):
            path, rise = [best.point, best.point], 0.0
            step = min(3 * doubt.errors[i], 0.5) / points
            for left in range(points, 0, -1):
                before, last = path[-2:]
                room = 1 - last[i] if side > 0 else last[i]
                if room < 1e-6 or rise > 2 * limit:
                    break
                # The final step reaches the bound, unless the limit has been passed.
                step = room if left == 1 and rise < limit else min(step, room)
                start = last.copy()
                start[i] += side * step
                onward = last + (last - before) * step / (abs(last[i] - before[i]) or 1)
                onward[i] = start[i]
                start = min(start, np.clip(onward, 0, 1), key=self._search.value)
                found = self._search.descend(start, tolerance=1e-5, rounds=3, hold=i)
                path.append(found.point)
                was, rise = rise, scale * (found.value - best.value)
                rises[start[i]] = rise
                gain = np.sqrt(max(rise, 0)) - np.sqrt(max(was, 0))
                step *= np.clip(np.sqrt(2 * limit) / points / max(gain, 1e-9), 0.5, 2)
        places = np.array(sorted(rises))
        heights = np.array([rises[place] for place in places])
        low, high = _crossings(places, heights, limit)

        def value(place: float) -> float:
            return float(box.values(np.full(len(box.names), place))[i])

        curve = pd.Series(heights, pd.Index(map(value, places), name=name), name="rise")
        return Profile(curve, limit, value(low), value(high), (box.low[i], box.high[i]))

    def _summary(self) -> tuple[pd.DataFrame, list[str]]:
        rows = {}
        for name, (value, error, low, high) in self.estimates.iterrows():
            if np.isinf(error):
                rows[name] = ["not determined", "", ""]
            else:
                spread = "wide" if error > high - low else rounded(error, error, 1)
                interval = f"{rounded(low, error)} to {rounded(high, error)}"
                rows[name] = [rounded(value, error), spread, interval]
        table = pd.DataFrame(rows, ["estimate", "standard error", "95% interval"]).T
        errors = ", ".join(f"{name} {error:.1%}" for name, error in self.errors.items())
        return table, [
            f"Method: {self.method}. Relative error of the totals: {errors}.",
            *(f"Warning: {warning}" for warning in self.warnings),
            *(f"Note: {note}" for note in self.notes),
        ]

    def __repr__(self) -> str:
        table, lines = self._summary()
        return "\n".join([table.to_string(), *lines])

    def _repr_html_(self) -> str:
        table, lines = self._summary()
        text = "<br>".join(map(html.escape, lines)).replace("<br>Warning:", "<br><b>Warning:</b>")
        return f'<div class="tex2jax_ignore">{table.to_html(border=0)}<p>{text}</p></div>'


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """How much worse the best fit gets, as a chi-squared, with one parameter held at each value."""

    curve: pd.Series
    limit: float
    """The 95% interval, `low` to `high`, holds the values whose rise is below this."""
    low: float
    high: float
    _bounds: tuple[float, float]

    def __repr__(self) -> str:
        ends = [
            rounded(end, (self.high - self.low) / 4)
            + (" (its bound)" if np.isclose(end, self._bounds, rtol=1e-3, atol=0).any() else "")
            for end in (self.low, self.high)
        ]
        text = f"{self.curve.index.name}: 95% profile interval {ends[0]} to {ends[1]}"
        if self.curve.min() < -0.5:
            text += "\nWarning: the profile found a better fit. Fit again with more starts."
        return text


class _ByName(dict):
    """A dict keyed by name that also takes the symbols."""

    def __missing__(self, key: Any) -> Any:
        if isinstance(key, sp.Symbol):
            return self[key.name]
        raise KeyError(key)


def whole(value: Any, name: str) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise ValueError(f"{name} must be a whole number, 1 or more, not {value!r}.")
    return int(value)


def rounded(value: float, error: float, digits: int = 3) -> str:
    """To the error's first digit, with two significant digits if that is coarser, three at most."""
    if abs(value) <= 1e-6 * min(error, 1):
        return "0"
    first = int(np.floor(np.log10(abs(value)) + 1e-9))
    wanted = first - int(np.floor(np.log10(error or abs(value)))) + 1
    places = min(max(wanted, 2), digits) - 1 - first
    return f"{round(value, places):,.{max(places, 0)}f}"


def _crossings(places: np.ndarray, rises: np.ndarray, limit: float) -> list[float]:
    """The outermost places at the limit. The root of a rise is nearly linear, so interpolate it."""
    roots, inside, ends = np.sqrt(rises.clip(0, 1e12)), np.flatnonzero(rises <= limit), []
    for last, beyond in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1)):
        pair = [last, np.clip(beyond, 0, len(places) - 1)]
        ends.append(float(np.interp(np.sqrt(limit), roots[pair], places[pair])))
    return ends
