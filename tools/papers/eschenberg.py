from typing import Any

import sympy as sp

import epilib as ep
from epilib.solvers import Run

from . import Rows

CITATION = (
    "I. Eschenberg, J. Guerrero, E. A. Baekkelund and B. Zytowski (2020), "
    "*Covid-19: Analysis with SIR-Model*"
)
SECTIONS: Rows = [
    ("1", "Quarantine, silent cases and the reduced model", "08"),
    ("2", "Equilibrium and stability", "09"),
    ("3", "The simulation", "10"),
    ("4", "Conclusions: a rate for each group; waning", "08, 10"),
]
SLIPS: Rows = [
    (
        "1",
        "β is the free rate plus the quarantined rate",
        "Their average, weighted by shares",
        "08",
    ),
    ("2", "At equilibrium I = ωR", "γI = ωR", "09"),
    ("2", "Jacobian entries such as (dS/dt) I/N", "Partial derivatives, such as −βI/N", "09"),
    ("2", "Stability follows from γ > 1", "γ is 0.96; without deaths, any rates will do", "09"),
    ("2", "There is a stable endemic state", "Only if nobody dies", "09"),
    ("3", "γ and ω are probabilities", "They are rates: ω = 1 is one day of immunity", "10"),
    ("3", "For simplicity, S is 0 at about day 2", "It is never below 782", "10"),
]

S, I, P, R, D, N = sp.symbols("S I P R D N", nonnegative=True)
beta, gamma, theta, f, omega = sp.symbols("beta gamma theta f omega", positive=True)
MODEL = ep.Model(
    [
        ep.Flow(S, I, beta * S * I / N),
        ep.Flow(I, P, gamma * I),
        ep.Flow(P, R, (1 - f) * theta * P),
        ep.Flow(P, D, f * theta * P),
        ep.Flow(R, S, omega * R),
    ],
    infected=[I],
)
VALUES = {N: 10_000, beta: 3.6, gamma: 0.96, theta: 0.1, f: 0.04, omega: 1}


def run(days: int = 12, share_who_die: float = 0.04, **options: Any) -> Run:
    return ep.solve(MODEL, {S: 9500, I: 500}, VALUES | {f: share_who_die}, days, **options)


def figures() -> Rows:
    rows: Rows = []
    for name, result in (("Euler, step 0.01", run(method="euler", step=0.01)), ("Exact", run())):
        day, height = result.peak(I)
        rows.append((f"{name}: peak", "a graph", f"{height:,.1f} on day {day:.2f}"))
    day, depth = run().peak(-S)
    ending, endemic = run(5000), run(1000, share_who_die=0)
    return [
        *rows,
        ("Lowest S", "near 0, at about day 2", f"{-depth:.0f} on day {day:.2f}"),
        ("The long run", "a stable endemic state", f"I = 0, with {ending[D][-1]:,.1f} dead"),
        (
            "Endemic state without deaths",
            "S = γN/β",
            f"S = {endemic[S][-1]:,.1f}, I = {endemic[I][-1]:.1f}",
        ),
    ]
