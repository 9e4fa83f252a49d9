import sympy as sp

import epilib as ep
from epilib.solvers import Run

from . import Rows

CITATION = "V. Iyer (2021), *SER Model of the Covid-19 Outbreak*"
SECTIONS: Rows = [
    ("1", "The SIR equations", "01"),
    ("2", "R₀, the infectious period and deaths", "02"),
    ("3", "A vaccination ramp", "13"),
    ("4", "Individuals, under four rules", "19"),
]
SLIPS: Rows = [
    ("2", "1/γ is the incubation period", "It is the infectious period", "02"),
    ("2.1", "R₀ > 1 defines a pandemic", "It is the threshold for an epidemic", "02"),
    ("2.1", "A 0.7% fatality rate kills 5% of the population", "It kills 0.56%", "02"),
    ("3", "Vaccination is νS/N", "νS. The two agree only for N = 1", "13"),
]

S, I, R, V, beta, gamma, nu = sp.symbols("S I R V beta gamma nu", nonnegative=True)
MODEL = ep.Model(
    [ep.Flow(S, I, beta * S * I), ep.Flow(I, R, gamma * I), ep.Flow(S, V, nu * S)], [I]
)


def run(start_day: int | None = None, seed: float = 0.001, days: int = 400) -> Run:
    rate = 0 if start_day is None else ep.ramp(start_day, 0.01 / 400)
    return ep.solve(MODEL, {S: 1 - seed, I: seed}, {beta: 2 / 14, gamma: 1 / 14, nu: rate}, days)


def share_dead() -> float:
    return float(0.007 * run(seed=1e-9, days=1500)[R][-1])


def figures() -> Rows:
    rows: Rows = [
        ("β, for R₀ = 2 and 14 days", "0.1428", f"{run()[beta][0]:.4f}"),
        ("Deaths, as a share", "5%", f"{share_dead():.2%}"),
        ("Deaths among 331 million", "2 million", f"{331 * share_dead():.2f} million"),
    ]
    for start_day in (None, 30, 60, 100):
        result = run(start_day)
        day, height = result.peak(I)
        ours = f"{height:.2%} on day {day:.1f}; {result.infections()[-1]:.1%} infected"
        if start_day is None:
            rows.append(("Peak, from a seed of 0.1%", "no number", ours))
        else:
            rows.append((f"Vaccination from day {start_day}", "lower, in the same place", ours))
    twice = sum(_valley(seed) >= 200 for seed in range(20))
    return [*rows, ("Simulation of individuals", "a second wave", f"in {twice} of 20 towns")]


def _valley(seed: int) -> int:
    ill = ep.simulate_town(seed=seed)["I"].tolist()
    return int(max(min(max(ill[: day + 1]), max(ill[day:])) - now for day, now in enumerate(ill)))
