import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from pytest import approx

import epilib as ep
from tests.flow_models import (
    SEIR,
    SIR,
    VACCINATION,
    E,
    I,
    L,
    N,
    R,
    S,
    V,
    beta,
    closed_models,
    gamma,
    mu,
    nu,
    seeded,
    seir_reference,
    sigma,
    with_births,
)

t = ep.t
START = {S: 999_999, E: 1}
RATES = {beta: 0.75, sigma: 0.2, gamma: 0.25, N: 1e6}
MANY = 40  # enough to be stepped together


def member(sweep, index):
    return np.array([sweep[c][index] for c in sweep.model.compartments])


def test_arrays_broadcast_and_time_comes_last():
    betas, gammas = np.linspace(0.1, 2, 7)[:, None], np.linspace(0.1, 0.5, 6)
    sweep = ep.sweep(SEIR, START, RATES | {beta: betas, gamma: gammas}, 200)
    assert sweep[I].shape == sweep["I"].shape == sweep[beta].shape == (7, 6, 201)
    exact = seir_reference([betas[5, 0]], [999_999, 1, 0, 0], sweep.t, recovery=gammas[2])
    assert np.abs(member(sweep, (5, 2)) - exact).max() < 1
    assert sweep[beta * S / N][5, 2] == approx(betas[5, 0] * sweep[S][5, 2] / 1e6)


def test_a_short_list_and_no_array_at_all():
    alone = ep.solve(SEIR, START, RATES, 50)[I]
    assert ep.sweep(SEIR, START, RATES, 50)[I] == approx(alone)
    assert ep.sweep(SEIR, START, RATES | {beta: [0.5, 0.75]}, 50)[I][1] == approx(alone)


def test_members_beyond_the_first_batch_land_in_their_places():
    rates = np.linspace(0, 1, 4003)
    sweep = ep.sweep(VACCINATION, {S: 1}, {nu: rates}, 5, every=0.1)
    assert np.abs(sweep[S] - np.exp(-rates[:, None] * sweep.t)).max() < 1e-6


def test_populations_from_one_to_ten_billion_side_by_side():
    sizes = np.logspace(0, 10, MANY)
    seeds = np.minimum(sizes / 100, 1)
    sweep = ep.sweep(SEIR, {S: N - E, E: seeds}, RATES | {N: sizes}, 365)
    for k in (0, 20, -1):
        exact = seir_reference([0.75], [sizes[k] - seeds[k], seeds[k], 0, 0], sweep.t)
        assert np.abs(member(sweep, k) - exact).max() < 1e-6 * sizes[k]


@pytest.mark.parametrize("hard", [0.6, 5])
def test_one_hard_member_is_not_averaged_away(hard):
    betas = np.full(2000, 0.25)
    betas[777] = hard
    sweep = ep.sweep(SEIR, {S: 8e9 - 1, E: 1}, RATES | {beta: betas, N: 8e9}, 365)
    exact = seir_reference([hard], [8e9 - 1, 1, 0, 0], sweep.t)
    assert np.abs(member(sweep, 777) - exact).max() < 1e-6 * 8e9


def test_each_member_has_its_own_lockdown_day():
    days = np.linspace(0, 110, 60)
    sweep = ep.sweep(SEIR, START, RATES | {beta: ep.step(1.25, 0.2, L), L: days}, 100)
    for k in (1, 23, 31):
        exact = seir_reference([1.25, 0.2], [999_999, 1, 0, 0], sweep.t, [days[k]])
        assert np.abs(member(sweep, k) - exact).max() < 1


@pytest.mark.parametrize(
    "pulse, area",
    [
        (ep.step(0, 1, L, until=L + 1), 1),
        (sp.Heaviside(t - L) - sp.Heaviside(t - L - 1), 1),
        (sp.Piecewise((1, abs(t - L) < 0.5), (0, True)), 1),
        (sp.Piecewise((1, (t > L) & (t < L + 1) & (t < 99)), (0, True)), 1),
        (sp.Max(0, 1 - 2 * abs(t - L)), 0.5),
        (sp.exp(-(((t - L) / 0.2) ** 2)), 0.2 * np.sqrt(np.pi)),
        (ep.logistic(0, 1, L, 50) - ep.logistic(0, 1, L + 1, 50), 1),
    ],
)
def test_each_member_has_its_own_pulse(pulse, area):
    sweep = ep.sweep(VACCINATION, {S: 1}, {nu: pulse, L: np.linspace(30, 40, MANY)}, 60)
    assert sweep[S][:, -1] == approx(np.exp(-area), abs=1e-6)


def test_the_rebound_after_a_long_lockdown_comes_on_time():
    lockdown = ep.step(1.25, nu, 30, until=400)
    sweep = ep.sweep(SEIR, START, RATES | {beta: lockdown, nu: np.linspace(0.02, 0.3, MANY)}, 700)
    exact = seir_reference([1.25, 0.02, 1.25], [999_999, 1, 0, 0], sweep.t, [30, 400])
    assert np.abs(member(sweep, 0) - exact).max() < 1


def test_a_very_deep_trough_is_followed_as_solve_follows_it():
    params = {beta: ep.step(2, 0, 3, until=L), gamma: 1, N: 1e6}
    start, lifts = {S: 999_999, I: 1}, np.repeat([100, 500], MANY // 2)
    sweep = ep.sweep(SIR, start, params | {L: lifts}, 1100)
    alone = ep.solve(SIR, start, params | {L: 500}, 1100)
    assert alone[I][900:].max() > 1e5
    assert np.abs(sweep[I][-1] - alone[I]).max() < 10


def test_endemic_members_settle_at_their_equilibria():
    betas = np.linspace(0.3, 1, MANY)
    params = {beta: betas, gamma: 0.1, mu: 0.01, N: 1}
    sweep = ep.sweep(with_births(SIR), {S: 0.99, I: 0.01}, params, 2000, every=100)
    assert sweep[S][:, -1] == approx(0.11 / betas, abs=1e-6)


def test_a_stiff_member_finishes():
    sigmas = np.append(np.linspace(0.1, 1, MANY), 1e7)
    sweep = ep.sweep(SEIR, START, RATES | {sigma: sigmas}, 200)
    for k in (0, -1):
        alone = ep.solve(SEIR, START, RATES | {sigma: sigmas[k]}, 200)
        assert np.abs(sweep[I][k] - alone[I]).max() < 1


def test_a_switch_on_the_state_agrees_with_solve():
    model = ep.Model([ep.Flow(S, V, sp.Min(nu, 0.5 * S))])
    doses = np.linspace(10, 100, MANY)
    sweep = ep.sweep(model, {S: 1000}, {nu: doses}, 60)
    for k in (5, 17, 39):
        assert sweep[S][k] == approx(ep.solve(model, {S: 1000}, {nu: doses[k]}, 60)[S], abs=1e-3)


def test_one_faulty_member_fails_the_whole_sweep():
    shares = np.append(np.linspace(0, 1, MANY), 1.01)
    model = ep.Model([ep.Flow(I, R, (1 - nu) * I), ep.Flow(I, V, nu * I)])
    with pytest.raises(ValueError, match="flow I → R.*is negative"):
        ep.sweep(model, {I: 1, R: 1}, {nu: shares}, 10)
    with pytest.raises(ValueError, match="S falls below zero"):
        ep.sweep(ep.Model([ep.Flow(S, V, nu)]), {S: 10}, {nu: shares}, 10)
    with pytest.raises(RuntimeError, match="solver failed"):
        ep.sweep(ep.Model([ep.Flow(None, S, nu * S**2)]), {S: 0.1}, {nu: shares}, 10)


@pytest.mark.parametrize(
    "change, error, message",
    [
        ({beta: [1, 2], gamma: [1, 2, 3]}, ValueError, r"beta \(2,\), gamma \(3,\)"),
        ({beta: [1, -2]}, ValueError, r"beta is negative \(-2\)"),
        ({beta: [1, np.nan]}, ValueError, "beta is NaN"),
        ({beta: []}, ValueError, "beta is an empty array"),
        ({beta: np.ones((9000, 1)), gamma: np.ones(9000)}, MemoryError, "GB.*larger `every`"),
    ],
)
def test_bad_arrays(change, error, message):
    with pytest.raises(error, match=message):
        ep.sweep(SEIR, START, RATES | change, 365)


@seeded(20)
@given(closed_models())
def test_random_models_agree_with_solve(case):
    model, initial, params = case
    first, size = next(iter(params)), sum(initial.values())
    values = np.linspace(0.01, 3, MANY)
    sweep = ep.sweep(model, initial, params | {first: values}, 30)
    everyone = member(sweep, ...)
    assert everyone.min() >= 0 and np.abs(everyone.sum(axis=0) - size).max() < 1e-7 * size
    for k in (0, 13, -1):
        alone = ep.solve(model, initial, params | {first: values[k]}, 30)
        assert np.abs(everyone[:, k] - alone.table().to_numpy().T).max() < 1e-6 * size
