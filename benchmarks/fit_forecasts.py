"""Deaths in the next two weeks, in every US region, beside "next week is like last week"."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

import epilib as ep
from benchmarks.fit_models import fit_deaths, is_quick

CUT_OFFS = [
    "2020-04-19",
    "2020-05-17",
    "2020-07-19",
    "2020-09-20",
    "2020-11-15",
    "2021-01-17",
    "2021-03-21",
]
WEEK = pd.Timedelta(days=7)


def forecast(deaths: pd.Series, population: float, cut_off: Any) -> list[tuple[Any, ...]]:
    """Both forecasts, each from the ten weeks up to the cut-off alone, and what happened."""
    cut_off = pd.Timestamp(cut_off)
    known = deaths[max(cut_off - 10 * WEEK, pd.Timestamp("2020-03-01")) : cut_off]
    fit = fit_deaths(known, population, every=7, starts=3)
    expected, low, high = fit.predict(14, every=14)["deaths"].iloc[0]

    # The rule's band is as wide, on a log scale, as its own errors within the window suggest.
    weeks = known[::-7][::-1].diff().dropna().clip(lower=0).to_numpy()
    misses = np.log((weeks[1:-1] + weeks[2:] + 1) / (2 * weeks[:-2] + 1))
    factor = np.exp(1.96 * np.sqrt(np.mean(misses**2)))
    naive = 2 * weeks[-1]
    actual = deaths[cut_off + 2 * WEEK] - deaths[cut_off]
    return [
        ("model", actual, expected, low, high),
        ("last week", actual, naive, (naive + 1) / factor - 1, (naive + 1) * factor - 1),
    ]


def study(regions: Iterable[str], cut_offs: list[str]) -> pd.DataFrame:
    states, rows = ep.load_states(), []
    for cut_off in cut_offs:
        for name in regions:
            try:
                pair = forecast(states.deaths[name], states.population[name], cut_off)
            except ValueError as error:
                print(f"No forecast for {name} on {cut_off}: {error}")
            else:
                rows += [(cut_off, name, *row) for row in pair]
    columns = ["cut-off", "region", "method", "actual", "expected", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


def scores(rows: pd.DataFrame) -> pd.Series:
    error = (rows["expected"] - rows["actual"]).abs()
    actual = rows["actual"].clip(lower=1)
    return pd.Series(
        {
            "forecasts": len(rows),
            "mean error": error.mean(),
            "median error %": 100 * (error / actual).median(),
            "in 95% band %": 100 * rows["actual"].between(rows["low"], rows["high"]).mean(),
            "median width %": 100 * ((rows["high"] - rows["low"]) / actual).median(),
        }
    )


def main() -> None:
    most = 2 if is_quick(__doc__) else None
    rows = study(ep.load_states().population.index[:most], CUT_OFFS[:most])
    for keys in (["cut-off", "method"], "method"):
        print(rows.groupby(keys).apply(scores).to_string(float_format="{:.0f}".format), end="\n\n")
    rows["error"] = (rows["expected"] - rows["actual"]).abs()
    errors = rows.pivot(index=["cut-off", "region"], columns="method", values="error")
    print(
        f"The model is closer in {(errors['model'] < errors['last week']).sum()} of {len(errors)}."
    )


if __name__ == "__main__":
    main()
