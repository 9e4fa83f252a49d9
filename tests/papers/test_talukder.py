import pytest
import sympy as sp

import epilib as ep
from tests.papers.digits import printed
from tools.papers import talukder
from tools.papers.talukder import SEIR, SIR, VACCINE, E, I, N, R, S, beta, gamma, nu, run, sigma

lam = sp.Symbol("lambda")


def characteristic(model):
    matrix = ep.jacobian(model).subs(N, 1)
    return (lam * sp.eye(matrix.rows) - matrix).det()


@pytest.mark.parametrize(
    "model, start, expected",
    [
        ("SIR", "WHO", "98.05 11,836,292 50,822,516"),
        ("SIR", "1 case", "254.49 11,829,447 50,130,188"),
        ("SIR", "40 cases", "202.62 11,829,464 50,722,816"),
        ("SEIR", "WHO", "83.98 9,581,776 51,098,817"),
        ("SEIR", "1 case", "325.68 9,117,376 40,236,489"),
        ("SEIR", "40 cases", "246.29 9,117,651 49,986,143"),
        ("vaccine", "WHO", "83.64 9,171,536 51,550,571"),
        ("vaccine", "1 case", "347.60 6,702,937 32,491,663"),
        ("vaccine", "40 cases", "256.59 7,366,455 48,550,303"),
    ],
)
def test_hubei(model, start, expected):
    result = run(model, start)
    assert [*result.peak(I), result[R][-1]] == [printed(number) for number in expected.split()]


def test_threshold_and_final_size():
    assert 1 / ep.reproduction_number(SIR, {S: N}).subs(talukder.HUBEI) == printed("0.4386")
    assert run("SIR", "1 case", 2000)[R / N][-1] == printed("0.85890")
    assert talukder.at_threshold().peak(I) == (printed("46.45"), printed("651.7"))


def test_the_quadratic_has_a_stray_term():
    right = lam**2 + lam * (beta * I - beta * S + gamma) + beta * gamma * I
    assert sp.expand(characteristic(SIR) - lam * right) == 0
    assert sp.expand(characteristic(SIR) - lam * (right + beta**2 * S * I)) != 0


def test_a_zero_eigenvalue_marks_a_line_of_equilibria():
    [line] = ep.equilibria(SIR, total=N)
    assert line[I] == 0 and line[S].free_symbols
    assert ep.stability(SIR, {S: 0.3, R: 0.7}, {beta: 2.28, gamma: 1, N: 1}).verdict == "undecided"


def test_the_who_count_is_cumulative():
    try:
        hubei = ep.load_jhu("Hubei").loc["2020-03-05"]
    except OSError:
        pytest.skip("needs the JHU files")
    cases, recovered = talukder.STARTS["WHO"]
    assert hubei["cases"] == cases
    assert cases - recovered - hubei["deaths"] == 23_972


def test_the_smaller_outbreak_is_only_unfinished():
    one, forty = (run("SEIR", start, 1500) for start in ("1 case", "40 cases"))
    assert [one[R][-1] / 1e6, forty[R][-1] / 1e6] == [printed("50.82")] * 2
    assert one.peak(I).height == pytest.approx(forty.peak(I).height, rel=1e-4)


def test_the_cubic_has_a_wrong_sign():
    cubic = -(lam**3) + lam**2 * (gamma + sigma) + lam * (sigma * beta * S - gamma * sigma)
    right = sp.cancel(-characteristic(SEIR).subs(I, 0) / lam)
    assert sp.expand(cubic - right - 2 * lam**2 * (gamma + sigma)) == 0


def test_the_missing_minus_sign_would_create_people():
    assert sum(VACCINE.equations.values()) == 0
    assert (
        sum((VACCINE.equations | {S: beta * S * I / N - nu * S}).values()) == 2 * beta * S * I / N
    )


def test_with_vaccination_there_is_one_equilibrium_and_it_attracts():
    assert ep.equilibria(VACCINE, total=N) == [{S: 0, E: 0, I: 0, R: N}]
    assert set(ep.jacobian(VACCINE, {R: N}).eigenvals()) == {0, -nu, -sigma, -gamma}
