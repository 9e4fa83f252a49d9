import pytest
import sympy as sp

import epilib as ep
from tests.papers.digits import printed
from tools.papers.eschenberg import MODEL, VALUES, D, I, N, P, R, S, beta, f, gamma, omega, run


@pytest.mark.parametrize(
    "options, expected",
    [
        ({"method": "euler", "step": 0.01}, "1.53 3,979.4 3364.05 512.26 5326.76 271.10 525.83"),
        ({}, "1.52 3,961.9 3354.19 512.09 5335.74 271.32 526.66"),
    ],
)
def test_the_simulation(options, expected):
    result = run(**options)
    found = [*result.peak(I), *(result[c][-1] for c in (S, I, P, D, R))]
    assert found == [printed(number) for number in expected.split()]


def test_adding_the_rates_makes_a_quarantine_harmful():
    free, confined, share = sp.symbols("free confined share", positive=True)

    def change(rate):
        numbers = [ep.reproduction_number(MODEL, {S: N}, {beta: x}) for x in (rate, free)]
        return sp.simplify(gamma * (numbers[0] - numbers[1]))

    assert change(free + confined) == confined
    assert sp.expand(change((1 - share) * free + share * confined) + share * (free - confined)) == 0


def test_the_claimed_point_is_not_at_rest():
    slope = MODEL.equations[S].subs(S, gamma * N / beta)
    assert sp.expand(slope.subs(I, omega * R) - omega * R * (1 - gamma)) == 0
    assert slope.subs(I, omega * R / gamma) == 0


def test_the_printed_jacobian_is_not_the_derivative():
    assert ep.jacobian(MODEL)[0, 0] == -beta * I / N
    assert sp.simplify(ep.jacobian(MODEL)[0, 0] - MODEL.equations[S] * I / N) != 0


def test_with_deaths_there_is_no_endemic_state():
    assert [state[I] for state in ep.equilibria(MODEL, total=N)] == [0]
    assert [run(5000)[c][-1] for c in (S, D)] == [printed("2,657.4"), printed("7,342.6")]


def test_without_deaths_it_is_a_stable_spiral():
    state = {c: run(1000, share_who_die=0)[c][-1] for c in (S, I, P, R)}
    assert list(state.values()) == [printed(x) for x in ("2666.67", "634.37", "6089.97", "609.00")]
    *zeros, spiral, _, fastest = ep.stability(MODEL, state, VALUES | {f: 0}).eigenvalues
    assert zeros == [0, 0]
    found = [spiral.real, spiral.imag, fastest.real]
    assert found == [printed(x) for x in ("-0.15268", "0.48451", "-1.02301")]


def test_the_susceptible_never_near_zero():
    assert run().peak(-S) == (printed("3.17"), printed("-782"))


def test_waning_is_a_rate_so_any_of_it_returns_everyone():
    for rate in (1, 0.1):
        result = ep.solve(MODEL, {R: 1}, VALUES | {omega: rate}, 300, every=0.01)
        assert result[S][-1] == pytest.approx(1)
        assert result[R].sum() * 0.01 == pytest.approx(1 / rate, rel=0.01)
