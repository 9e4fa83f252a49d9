"""The models and bounds that the fitting studies share. Nothing here is tuned to a region."""

import argparse
from typing import Any

import pandas as pd
import sympy as sp

import epilib as ep
from epilib.fitting.result import Fit

S, E, I, R, D, N, E0 = sp.symbols("S E I R D N E0", nonnegative=True)
beta, gamma, sigma, alpha, rho = sp.symbols("beta gamma sigma alpha rho", nonnegative=True)
R0, R1, day, k = sp.symbols("R0 R1 day k", nonnegative=True)

SEIRD = ep.Model(
    [
        ep.Flow(S, E, beta * S * I / N),
        ep.Flow(E, I, sigma * E),
        ep.Flow(I, R, (1 - alpha) * gamma * I),
        ep.Flow(I, D, alpha * rho * I),
    ],
    infected=[E, I],
)
BOTH = {"cases": I + R + D, "deaths": D}
START = {S: N - E0, E: E0}
LOCKDOWN = {beta: gamma * ep.logistic(R0, R1, day, k), gamma: 1 / 4, sigma: 1 / 5, rho: 1 / 9}
GUESS = {R0: 3, R1: 1, day: 25, k: 0.2, E0: 100, alpha: 0.1}
FREE = {R0: (1, 10), R1: (0.1, 3), day: (1, 90), k: (0.05, 1), E0: (0.1, 1e6), alpha: (0.001, 0.5)}


def fit_equation_9(data: pd.DataFrame, **options: Any) -> Fit:
    """Saenz's six parameters, from one exposed person, within wide bounds."""
    free = {
        beta: (0.01, 100),
        gamma: (0.01, 10),
        sigma: (0.001, 10),
        alpha: (0.001, 0.9),
        rho: (0.01, 10),
        N: (1e6, 3.3e8),
    }
    return ep.fit(SEIRD, {S: N, E: 1}, {}, data, free=free, observe=BOTH, method="norms", **options)


def fit_lockdown(data: pd.DataFrame, population: float, **options: Any) -> Fit:
    """Cases and deaths, with a reproduction number that falls along a logistic curve."""
    params = LOCKDOWN | GUESS | {N: population}
    return ep.fit(SEIRD, START, params, data, free=FREE, observe=BOTH, **options)


def fit_deaths(deaths: pd.Series, population: float, **options: Any) -> Fit:
    """Deaths alone say nothing of how many were infected, so about 1% are taken to die."""
    params = LOCKDOWN | {N: population, R0: 2, R1: 1, day: 20, k: 0.2, E0: 100, alpha: 0.022}
    initial = {S: N - 2 * E0, E: E0, I: E0}
    # A change in the last two weeks would not show in deaths yet.
    free = {R0: (0.3, 10), R1: (0.1, 3), day: (1, len(deaths) - 14), E0: (0.1, population / 20)}
    return ep.fit(SEIRD, initial, params, deaths, free=free, observe={"deaths": D}, **options)


def is_quick(description: str) -> bool:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="run a small part of the study")
    return parser.parse_args().quick
