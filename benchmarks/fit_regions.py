"""The first wave in 51 US regions and ten countries, with one recipe for each group."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

import epilib as ep
from benchmarks.fit_models import fit_deaths, fit_lockdown, is_quick
from epilib.fitting.result import Fit

END = "2020-06-08"
# Populations in 2020, to the nearest million.
MILLIONS = {
    "Belgium": 12,
    "Brazil": 213,
    "France": 67,
    "Germany": 83,
    "India": 1390,
    "Italy": 60,
    "Korea, South": 52,
    "Spain": 47,
    "Sweden": 10,
    "United Kingdom": 67,
}


def state_fits(names: Iterable[str], **options: Any) -> Iterator[tuple[str, Fit]]:
    states = ep.load_states()
    for name in names:
        deaths = states.deaths[name].truncate("2020-03-01", END)
        yield name, fit_deaths(deaths, states.population[name], **options)


def country_fits(names: Iterable[str], **options: Any) -> Iterator[tuple[str, Fit]]:
    for name in names:
        data = ep.load_jhu(name).truncate(after=END)
        yield name, fit_lockdown(data[data["cases"] >= 30], MILLIONS[name] * 1e6, **options)


def report(title: str, fits: Iterable[tuple[str, Fit]]) -> None:
    print(f"\n{title}")
    errors, converged, clean = [], 0, 0
    for name, fit in fits:
        shown = ", ".join(f"{series} {error:.1%}" for series, error in fit.errors.items())
        print(f"  {name}: {shown}", *fit.warnings, sep="\n      ")
        errors.append(fit.errors)
        converged += fit.converged
        clean += not fit.warnings
    print(f"{converged} of {len(errors)} converged, and {clean} have no warning. Relative errors:")
    spread = pd.DataFrame(errors).quantile([0, 0.25, 0.5, 0.75, 0.9, 1])
    spread.index = ["least", "25%", "median", "75%", "90%", "most"]
    print(spread.T.to_string(float_format="{:.1%}".format))


def main() -> None:
    most = 2 if is_quick(__doc__) else None
    states, countries = ep.load_states().population.index[:most], list(MILLIONS)[:most]
    methods: dict[str, dict[str, Any]] = {
        "likelihood of weekly counts": {"every": 7},
        "least squares": {"method": "least-squares"},
    }
    for label, options in methods.items():
        report(f"US regions, deaths from 2020-03-01, {label}", state_fits(states, **options))
        report(f"Countries, from the 30th case, {label}", country_fits(countries, **options))


if __name__ == "__main__":
    main()
