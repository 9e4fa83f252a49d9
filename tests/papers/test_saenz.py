import numpy as np
import pytest
import sympy as sp

import epilib as ep
from benchmarks.fit_models import SEIRD, D, E, I, N, R, S, alpha, beta, gamma, k, rho
from tests.papers.digits import printed
from tools.papers import saenz
from tools.papers.saenz import VALUES, run


@pytest.fixture
def fit():
    try:
        ep.load_jhu("US")
    except OSError:
        pytest.skip("needs the JHU files")
    return saenz.fit


@pytest.mark.parametrize(
    "scenario, expected",
    [
        ("R₀ = 5", "19.42 0.3071 22.96 0.2306 0.0036 0.0996"),
        ("R₀ = 3.5", "25.40 0.2287 29.15 0.1827 0.0210 0.0979"),
        ("R₀ = 2", "41.93 0.1083 46.09 0.0934 0.1466 0.0849"),
        ("Step on day 50", "50.00 0.2968 52.23 0.1928 0.1790 0.0819"),
        ("Step on day 40", "40.00 0.0489 46.86 0.0306 0.6946 0.0289"),
        ("Logistic, day 50", "49.70 0.2384 53.14 0.1750 0.2369 0.0762"),
        ("Logistic, day 40", "42.75 0.0377 46.86 0.0282 0.8326 0.0165"),
        ("Older city", "49.64 0.2502 53.60 0.2016 0.1998 0.1569"),
        ("Younger city", "49.98 0.2325 53.79 0.1801 0.2453 0.1092"),
    ],
)
def test_scenarios(scenario, expected):
    result = run(scenario)
    found = [*result.peak(E / N), *result.peak(I / N), result[S / N][-1], result[D / N][-1]]
    assert found == [printed(number) for number in expected.split()]


def test_counts_need_the_division_by_the_population():
    def left(start, divisor):
        result = ep.solve(SEIRD, start, VALUES | {beta: 0.5, N: divisor}, 100)
        return result[S][-1] / sum(start.values())

    assert left({S: 99, E: 1}, 100) == pytest.approx(left({S: 0.99, E: 0.01}, 1))
    assert left({S: 99, E: 1}, 1) < 1e-9


def test_the_true_r0_is_an_eighth_larger():
    number = ep.reproduction_number(SEIRD, {S: N})
    assert sp.simplify(number - beta / ((1 - alpha) * gamma + alpha * rho)) == 0
    assert number.subs(VALUES | {beta: 0.9 / 4}) == printed("1.0125")


def test_one_in_ten_dies():
    assert run("R₀ = 5")[D / (R + D)][-1] == printed("0.100000")


def test_the_printed_logistic_never_leaves_its_floor_and_a_larger_k_is_steeper():
    as_printed = 0.5 + 4.5 / (1 + sp.exp(-0.5 * (-ep.t - 50)))
    assert [as_printed.subs(ep.t, day) for day in (0, 50, 100)] == [printed("0.50000")] * 3
    slope = ep.logistic(5, 0.5, 50, k).diff(ep.t).subs(ep.t, 50)
    assert sp.simplify(slope + 1.125 * k) == 0


def test_the_age_tables():
    assert [saenz.mean_risk(city) for city in saenz.AGES] == [printed("0.222"), printed("0.158")]
    assert saenz.mean_risk("younger", (0.01, 0.05, 0.3, 0.2)) == printed("0.118")


def test_strain_can_push_the_fatality_rate_past_one():
    values = VALUES | {N: 1e6, beta: 5 / 4, alpha: 0.222 + 5 * I / N}
    with pytest.raises(ValueError, match="I → R.*is negative"):
        ep.solve(SEIRD, {S: N - 1, E: 1}, values, 100)


def test_the_change_in_cases_is_new_cases_and_not_those_now_infected():
    result = run("R₀ = 2")
    new = np.diff(result[I + R + D])
    assert new == pytest.approx(np.diff(result.cumulative(E, I)), abs=1e-6)
    assert result[I].max() > 4 * new.max()


def test_three_parameters_act_as_two():
    twin = {alpha: 0.5, gamma: 0.8 / 4 / 0.5, rho: 0.2 / 9 / 0.5}
    other = ep.solve(SEIRD, {S: 99, E: 1}, VALUES | twin | {N: 100, beta: 0.5}, 100)
    assert other.table().to_numpy() == pytest.approx(run("R₀ = 2").table().to_numpy(), abs=1e-6)


def test_the_published_values_with_a_fitted_seed(fit):
    found = fit("published")
    assert found.params["E0"] == pytest.approx(3096, abs=1)  # two searches, one flat minimum
    assert [100 * error for error in found.errors.values()] == [printed("5.8"), printed("7.4")]


def test_the_best_fit_to_equation_9_is_absurd(fit):
    found = fit("wide")
    assert found.objective <= 104_000
    assert [100 * error for error in found.errors.values()] == [printed("0.49"), printed("3.8")]
    assert found.params["sigma"] == printed("0.0089")
    assert "cannot separate gamma, alpha and rho" in " ".join(found.warnings)


def test_a_falling_r0_fits_within_three_per_cent(fit):
    found = fit("falling")
    assert [100 * error for error in found.errors.values()] == [printed("2.0"), printed("2.3")]
    assert [found.params["R1"], found.params["k"]] == [printed("0.81"), printed("0.23")]
