"""Expected values in this folder come from separate hand-coded equations (DOP853, rtol 1e-12)."""

import pytest
import sympy as sp

import epilib as ep
from tests.papers.digits import printed
from tools.papers.iyer import MODEL, I, R, S, V, beta, gamma, nu, run, share_dead


def test_peak_and_final_size():
    assert run().peak(I) == (printed("94.6"), printed("0.15393"))
    assert run(seed=1e-9, days=1500)[R][-1] == printed("0.79681")


@pytest.mark.parametrize(
    "start_day, expected",
    [
        (None, "0.15393 0.79715 0.00000"),
        (30, "0.14235 0.72878 0.22921"),
        (60, "0.15193 0.77112 0.17850"),
        (100, "0.15393 0.79213 0.14135"),
    ],
)
def test_the_vaccination_ramp(start_day, expected):
    result = run(start_day)
    found = [result.peak(I).height, result.infections()[-1], result[V][-1]]
    assert found == [printed(number) for number in expected.split()]


def test_the_dead_are_half_a_per_cent_and_not_five():
    assert 100 * share_dead() == printed("0.56")
    assert 331 * share_dead() == printed("1.85")


def test_one_over_gamma_is_the_time_spent_infectious_and_r0_is_the_threshold():
    assert ep.next_generation(MODEL, {S: 1})[1].inv()[0] == 1 / gamma
    growth = MODEL.equations[I].subs(S, 1) / I
    assert sp.simplify(growth - gamma * (ep.reproduction_number(MODEL, {S: 1}) - 1)) == 0


def test_vaccination_divided_by_the_population_works_only_for_shares():
    def vaccinated(people, divisor):
        values = {beta: 0, gamma: 0, nu: ep.ramp(30, 0.01 / 400) / divisor}
        return ep.solve(MODEL, {S: people}, values, 400)[V][-1] / people

    assert vaccinated(331e6, 1) == pytest.approx(vaccinated(1, 1))
    assert vaccinated(331e6, 331e6) < 1e-8 < 0.8 < vaccinated(1, 1)
