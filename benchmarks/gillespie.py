"""1,000 exact SIR runs of 1,000 people, beside epipack's two well-mixed Gillespie simulators.

The course does not depend on epipack. Install it first: `pip install --no-deps epipack==0.1.5`.
"""

import sys
from collections.abc import Callable
from importlib.util import find_spec
from timeit import default_timer
from typing import Any

import numpy as np
import sympy as sp

import epilib as ep

PEOPLE, FIRST, RUNS, DAYS, BETA, GAMMA = 1000, 10, 1000, 200, 0.5, 0.25
START = {"S": PEOPLE - FIRST, "I": FIRST}

S, I, R, beta = sp.symbols("S I R beta", nonnegative=True)
SIR = ep.Model([ep.Flow(S, I, beta * S * I / PEOPLE), ep.Flow(I, R, GAMMA * I)])


def epilib_runs(rate: Any = BETA) -> np.ndarray:
    return ep.simulate(SIR, START, {beta: rate}, DAYS, runs=RUNS, seed=1)[R][:, -1]


def epipack_events() -> list[float]:
    from epipack import EpiModel

    model = EpiModel(list("SIR"), PEOPLE)
    model.set_processes([("S", "I", BETA, "I", "I"), ("I", GAMMA, "R")])
    model.set_initial_conditions(START)
    return [model.simulate(DAYS)[1]["R"][-1] for _ in range(RUNS)]


def epipack_individuals() -> list[float]:
    from epipack import StochasticEpiModel

    model = StochasticEpiModel(list("SIR"), PEOPLE, well_mixed_mean_contact_number=1)
    model.set_link_transmission_processes([("I", "S", BETA, "I", "I")])
    model.set_node_transition_processes([("I", GAMMA, "R")])
    sizes = []
    for _ in range(RUNS):
        model.set_random_initial_conditions(START)
        sizes.append(model.simulate(DAYS)[1]["R"][-1])
    return sizes


def report(name: str, work: Callable[[], Any], repeats: int = 1) -> float:
    """Print the median time, and the mean final size as a check that the work is the same."""
    seconds = []
    for _ in range(repeats):
        start = default_timer()
        sizes = work()
        seconds.append(default_timer() - start)
    print(f"{name:36}{np.median(seconds):8.3f} s   mean final size {np.mean(sizes):.0f}")
    return float(np.median(seconds))


def main() -> None:
    if not find_spec("epipack"):
        sys.exit(__doc__)
    import epipack  # noqa: F401 (loaded before the clock starts)

    ours = report("ep.simulate", epilib_runs, 5)
    report("ep.simulate, logistic lockdown", lambda: epilib_runs(ep.logistic(BETA, 0.1, 30, 1)), 5)
    theirs = min(
        report("epipack EpiModel", epipack_events),
        report("epipack StochasticEpiModel", epipack_individuals),
    )
    print(f"{theirs / ours:.0f}× faster than epipack's quicker simulator (target 30×, aim 100×)")


if __name__ == "__main__":
    main()
