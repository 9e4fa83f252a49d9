"""A small outbreak with known parameters, and its fit."""

import numpy as np
import pandas as pd

import epilib as ep
from tests.flow_models import SIR, I, N, R, S, beta, gamma

START, TRUTH = {S: N - I, I: 20}, {beta: 0.4, gamma: 0.2, N: 1e5}
FREE, CASES = {beta: (0.1, 2), gamma: (0.02, 1)}, {"cases": I + R}


def reports(days=60, seed=1, share=1.0):
    """Daily totals by date: exact if `seed` is None, and otherwise with Poisson noise."""
    new = share * np.diff(ep.solve(SIR, START, TRUTH, days)[I + R], prepend=0)
    counts = new if seed is None else np.random.RandomState(seed).poisson(new)
    return pd.DataFrame({"cases": counts.cumsum()}, pd.date_range("2021-03-01", periods=days + 1))


def fit(data=None, params=TRUTH | {beta: 1, gamma: 0.5}, **options):
    options = {"free": FREE, "observe": CASES, "starts": 2} | options
    return ep.fit(SIR, START, params, reports() if data is None else data, **options)
