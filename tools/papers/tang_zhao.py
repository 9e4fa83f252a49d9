from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import sympy as sp

import epilib as ep

from . import Rows

CITATION = "N. Tang and R. Zhao (2020), *Epidemic Modeling*"
SECTIONS: Rows = [
    ("2, 3", "SIR in the phase plane", "03"),
    ("4", "Births and deaths", "05"),
    ("5", "Spread before symptoms, and its parameters", "16"),
    ("6, 7", "The date of control in Hubei", "17"),
]
SLIPS: Rows = [
    ("3.1, 4.1", "Starting values are ≤ 0", "They are ≥ 0", "03"),
    ("3.2", "R₀ = 1 with S₀ = 0.8 is an outbreak", "R₀S₀ < 1 in both figures", "03"),
    ("4.2", "The disease dies out for any R₀", "For R₀ > 1 the endemic state is stable", "05"),
    (
        "5.4",
        "Fitting eight counts gives b = 0.0525",
        "That value is quoted; the fit gives 0.036",
        "16",
    ),
    ("5.4, 6.1", "Under control the sick have 3 contacts, and 1", "The results use 1", "16"),
    ("6.1", "γ = 0.173", "The results match γ = 1/7 (our inference)", "17"),
    ("6.2", "Hubei had over 6,700 cases on 10 March", "67,760", "17"),
]

S, E, I, R, N = sp.symbols("S E I R N", nonnegative=True)
b, k_E, k_I, gamma = sp.symbols("b k_E k_I gamma", nonnegative=True)
MODEL = ep.Model(
    [
        ep.Flow(S, E, b * (k_E * E + k_I * I) * S / N),
        ep.Flow(E, I, E / 5),
        ep.Flow(I, R, gamma * I),
        ep.Flow(E, R, E / 14),
    ],
    infected=[E, I],
)
COUNTS = (45, 62, 121, 198, 270, 375, 444, 549)
DAY_ZERO = date(2020, 1, 5)
_REPORTED = {
    None: "18M on 20 February; 59M; mid-June",
    20: "under 400; 3,600; two months earlier",
    23: "1,400; 14,000; November",
    26: "not given; 50,000; the end of the year",
}


class Outcome(NamedTuple):
    peak: int
    peak_date: date
    total: int
    end: date


def forecast(january: int | None, recovery: float, sick_contacts: int = 1) -> Outcome:
    """Control first acts in the step that produces that day of January."""
    day = 9999 if january is None else january - DAY_ZERO.day - 1
    values = {N: 60e6, b: 0.0525, gamma: recovery}
    values |= {k_E: ep.step(15, 3, day), k_I: ep.step(3, sick_contacts, day)}
    run = ep.solve(MODEL, {S: N - 1, E: 1}, values, 1500, method="euler")
    top, height = run.peak(I)
    end = int(np.argmax((run.t > top) & (run[I] < 1)))
    dates = [DAY_ZERO + timedelta(days) for days in (top, end)]
    return Outcome(round(height), dates[0], round(run.infections()[end]), dates[1])


def early_growth() -> float:
    return float(np.polyfit(range(len(COUNTS)), np.log(COUNTS), 1)[0])


def figures() -> Rows:
    rows: Rows = [("b, by the paper's recipe", "0.0525", f"{(early_growth() + 0.173) / 15:.4f}")]
    for label, recovery in (("1/7", 1 / 7), ("0.173", 0.173)):
        for january, says in _REPORTED.items():
            peak, on, total, end = forecast(january, recovery)
            ours = f"{peak:,} on {on.day} {on:%b}; {total:,}; {end.day} {end:%b %Y}"
            control = f"Control on {january} January" if january else "No control"
            rows.append((f"{control}, γ = {label}: peak; total; end", says, ours))
    return rows
