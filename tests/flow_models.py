"""Models, an independent solver and random models, shared by the tests of the engine."""

from itertools import pairwise

import numpy as np
import sympy as sp
from hypothesis import settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import epilib as ep

S, E, I, R, D, V, N = sp.symbols("S E I R D V N", nonnegative=True)
beta, sigma, gamma, mu, nu, omega = sp.symbols("beta sigma gamma mu nu omega", nonnegative=True)
R0, L = sp.symbols("R0 L", nonnegative=True)

SIR = ep.Model([ep.Flow(S, I, beta * S * I / N), ep.Flow(I, R, gamma * I)], infected=[I])
SEIR = ep.Model(
    [ep.Flow(S, E, beta * S * I / N), ep.Flow(E, I, sigma * E), ep.Flow(I, R, gamma * I)],
    infected=[E, I],
)
VACCINATION = ep.Model([ep.Flow(S, V, nu * S)])


def with_births(model):
    exits = [ep.Flow(c, None, mu * c) for c in model.compartments]
    return ep.Model([*model.flows, ep.Flow(None, S, mu * N), *exits], model.infected)


def reference(field, start, times, jumps=(), atol=1e-30):
    """DOP853 on hand-written equations. `field(t, y, piece)` is restarted at each jump."""
    rows, state = [np.asarray(start, dtype=float)], start
    for piece, ends in enumerate(pairwise([0, *jumps, times[-1]])):
        path = solve_ivp(
            field, ends, state, "DOP853", args=(piece,), rtol=1e-12, atol=atol, dense_output=True
        )
        rows += [path.sol(time) for time in times if ends[0] < time <= ends[1]]
        state = path.y[:, -1]
    return np.array(rows).T


def seir_reference(betas, start, times, jumps=(), latent_rate=0.2, recovery=0.25):
    """S, E, I and R, with one transmission rate for each piece between the jumps."""
    size = sum(start)

    def field(_, y, piece):
        new, ill, well = betas[piece] * y[0] * y[2] / size, latent_rate * y[1], recovery * y[2]
        return [-new, new - ill, ill - well, well]

    return reference(field, start, times, jumps, atol=[1e-30, 1e-80, 1e-80, 1e-30])


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


@st.composite
def closed_models(draw):
    """A random model without births or exits, its starting state and its parameters."""
    boxes = [S, E, I, R][: draw(st.integers(2, 4))]
    size = 10.0 ** draw(st.integers(0, 10))
    flows, params = [], {}
    for number in range(draw(st.integers(1, 5))):
        source, target = draw(st.permutations(boxes))[:2]
        rate = sp.Symbol(f"k{number}", nonnegative=True)
        contact = draw(st.sampled_from([1, target / N, target / (target + N)]))
        schedule = draw(st.sampled_from([1, 1, ep.step(1, 0.2, 7.5)]))
        flows.append(ep.Flow(source, target, rate * source * contact * schedule))
        params[rate] = draw(st.floats(0.01, 3))
    model = ep.Model(flows)
    shares = [draw(st.sampled_from([0, 1e-9, 0.01, 0.3])) for _ in model.compartments[1:]]
    start = size * np.array([1 - sum(shares), *shares])
    params |= {N: size} if N in model.parameters else {}
    return model, dict(zip(model.compartments, start, strict=True)), params
