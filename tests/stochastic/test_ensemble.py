import numpy as np
import pytest

import epilib as ep
from epilib.stochastic import ensemble
from tests.stochastic.test_methods import METHODS, SIR, I, N, R, S, X, beta, gamma, outbreaks

PARAMS = {beta: 0.5, gamma: 0.25, N: 100}


@METHODS
def test_runs_are_rows_of_whole_people_and_nobody_is_lost(method):
    runs = outbreaks(100, 5, 2, 30.5, runs=7, every=2, method=method)
    assert runs.t[-3:].tolist() == [28, 30, 30.5]
    assert runs["I"].shape == (7, len(runs.t)) and runs[I].dtype == np.int64
    assert (runs[I][:, 0] == 5).all() and (runs[S] + runs[I] + runs[R] == 100).all()
    assert np.allclose(runs[I / N], runs[I] / 100)
    assert (runs.infections() == 100 - runs[S]).all()
    assert (runs.cumulative(target=R) == runs[R]).all()
    assert repr(runs) == "<7 random runs of S, I, R over 30.5 days>"


@METHODS
def test_a_seed_repeats_the_runs(method):
    a, b, other, unseeded = (
        ep.simulate(SIR, {S: 90, I: 10}, PARAMS, 9, runs=3, seed=seed, method=method)[I]
        for seed in (1, 1, 2, None)
    )
    assert (a == b).all() and (a != other).any() and (a != unseeded).any()


def test_sampling_less_often_shows_the_same_runs():
    daily, weekly = (outbreaks(100, 5, 2, 28, runs=5, every=every)[I] for every in (1, 7))
    assert (daily[:, ::7] == weekly).all()


@pytest.mark.parametrize("initial", [{S: 0.99, I: 0.01}, {S: 1, I: 1e-10}, {S: 99.5, I: 1}])
def test_fractions_are_refused(initial):
    with pytest.raises(ValueError, match="counts, not fractions"):
        ep.simulate(SIR, initial, PARAMS, 10)


def test_a_count_may_carry_rounding_error():
    assert ep.simulate(SIR, {S: N - I, I: 0.07 * 100}, PARAMS, 1)[S][0, 0] == 93


def test_a_slow_request_is_refused_before_it_starts():
    with pytest.raises(ValueError, match='would take roughly .* hours.*method="binomial"'):
        outbreaks(330_000_000, 1, 2)
    with pytest.raises(ValueError, match="would take roughly .* minutes.*fewer runs"):
        outbreaks(100_000, 10, 2, runs=20_000, every=200)
    with pytest.raises(ValueError, match="longer step"):
        outbreaks(100, 1, 2, method="binomial", step=1e-7)
    with pytest.raises(ValueError, match="would take"):  # although the equations go negative
        ep.simulate(ep.Model([ep.Flow(S, R, 1e8)]), {S: 1e9}, {}, 100)


def test_a_large_population_with_few_events_is_not_refused():
    assert outbreaks(330_000_000, 5, 0.5, runs=20).infections().max() < 200


def test_allow_slow_waits(monkeypatch):
    monkeypatch.setattr(ensemble, "_PATIENCE", 0)
    with pytest.raises(ValueError, match="allow_slow"):
        outbreaks(100, 5, 2)
    assert outbreaks(100, 5, 2, allow_slow=True)[R][0, -1] >= 5


def test_growth_without_limit_is_an_error():
    with pytest.raises(RuntimeError, match="growth without limit"):
        ep.simulate(ep.Model([ep.Flow(None, X, X)]), {X: 1}, {}, 100, method="binomial", seed=1)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"runs": 0}, ValueError, "runs must be above 0"),
        ({"runs": 2.5}, ValueError, "runs must be a whole number"),
        ({"runs": 1e8}, MemoryError, "fewer days or runs"),
        ({"seed": -1}, ValueError, "seed must be"),
        ({"seed": "one"}, ValueError, "seed must be"),
        ({"method": "tau"}, ValueError, '"exact" or "binomial"'),
        ({"step": 0.1}, ValueError, "step belongs to"),
        ({"method": "binomial", "step": 0}, ValueError, "step must be above 0"),
    ],
)
def test_bad_options_are_named(options, error, message):
    with pytest.raises(error, match=message):
        ep.simulate(SIR, {S: 99, I: 1}, PARAMS, 100, **options)
