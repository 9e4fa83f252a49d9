from datetime import date

import numpy as np
import pytest

import epilib as ep
from tests.flow_models import SIR, beta, gamma, mu, with_births
from tests.papers.digits import printed
from tools.papers.tang_zhao import MODEL, I, N, S, early_growth, forecast


@pytest.mark.parametrize(
    "january, recovery, peak, total, end",
    [
        (None, 1 / 7, 18_462_731, 58_982_509, "2020-06-17"),
        (20, 1 / 7, 380, 3_776, "2020-09-23"),
        (23, 1 / 7, 1_443, 14_366, "2020-11-18"),
        (26, 1 / 7, 5_486, 54_520, "2021-01-12"),
        (None, 0.173, 16_641_531, 58_798_539, "2020-05-27"),
        (20, 0.173, 329, 2_840, "2020-07-03"),
        (23, 0.173, 1_248, 10_772, "2020-08-10"),
        (26, 0.173, 4_729, 40_786, "2020-09-17"),
    ],
)
def test_the_forecasts(january, recovery, peak, total, end):
    found = forecast(january, recovery)
    assert (found.peak, found.total, str(found.end)) == (peak, total, end)


def test_the_reported_results_match_a_recovery_rate_of_one_seventh():
    assert forecast(None, 1 / 7).peak_date == date(2020, 2, 19)
    for january, reported in {20: 3_600, 23: 14_000, 26: 50_000}.items():
        misses = [abs(forecast(january, rate).total / reported - 1) for rate in (1 / 7, 0.173)]
        assert misses[0] < 0.1 < misses[1]


@pytest.mark.parametrize("number, grows", [(0.4, False), (1, False), (1.3, True)])
def test_neither_figure_is_an_outbreak(number, grows):
    run = ep.solve(SIR, {S: 0.8, I: 0.01}, {beta: number, gamma: 1, N: 1}, 50)
    assert (run.peak(I).day > 0) == grows


def test_with_births_the_disease_stays():
    model, values = with_births(SIR), {beta: 0.5, gamma: 0.1, mu: 1 / (70 * 365), N: 1}
    number = 0.5 / (0.1 + values[mu])
    endemic = ep.equilibria(model, values)[1]
    expected = [1 / number, values[mu] * (number - 1) / 0.5]
    assert [float(endemic[S]), float(endemic[I])] == pytest.approx(expected)
    found = ep.stability(model, endemic, values)
    assert found.verdict == "stable"
    assert 2 * np.pi / np.imag(found.eigenvalues).max() == printed("1,588.5")


def test_the_eight_counts_give_a_smaller_b():
    assert early_growth() == printed("0.3697")
    assert (early_growth() + 0.173) / 15 == printed("0.036")


def test_the_two_accounts_of_control_lie_on_either_side_of_the_threshold():
    values = {"b": 0.0525, "gamma": 0.173, "k_E": 3}
    numbers = [ep.reproduction_number(MODEL, {S: N}, values | {"k_I": x}) for x in (3, 1)]
    assert numbers == [printed("1.25"), printed("0.80")]
    assert forecast(23, 0.173, sick_contacts=3).total // 10**6 == 22
    assert forecast(23, 0.173).total / 1e3 == printed("11")


def test_hubei_had_ten_times_the_printed_count():
    try:
        assert ep.load_jhu("Hubei").loc["2020-03-10", "cases"] == 67_760
    except OSError:
        pytest.skip("needs the JHU files")
