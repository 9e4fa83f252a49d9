"""The shipped tables. us_states/README.md gives their sources, licence and oddities."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).with_name("us_states")


@dataclass(frozen=True, eq=False, repr=False)
class States:
    """The 50 US states and DC. Both tables have a row a day and a column a state."""

    deaths: pd.DataFrame
    """Cumulative reported deaths (JHU CSSE). A correction can make them fall."""
    policy: pd.DataFrame
    """Stringency of government measures, from 1 (none) to 10 (Oxford OxCGRT)."""
    population: pd.Series

    def __repr__(self) -> str:
        first, last = self.deaths.index[[0, -1]]
        return (
            f"<deaths, policy and population of {len(self.population)} US regions, "
            f"{first:%Y-%m-%d} to {last:%Y-%m-%d}>"
        )


def load_states() -> States:
    """COVID-19 deaths, policy and population of the US states, 2020-01-22 to 2021-05-31.

    Needs no internet. Each call returns fresh tables, which are yours to change.
    """
    population = pd.read_csv(FOLDER / "population.csv", index_col="state")["population"]
    return States(_daily_table("deaths"), _daily_table("policy"), population)


def _daily_table(name: str) -> pd.DataFrame:
    table = pd.read_csv(FOLDER / f"{name}.csv", index_col="date", parse_dates=True)
    return table.asfreq("D").rename_axis(columns="state")
