import pytest
import sympy as sp

import epilib as ep
from tests.flow_models import R0, SEIR, SIR, E, I, N, R, S, beta, gamma, mu, sigma, with_births


def test_the_declaration_gives_compartments_parameters_and_equations():
    assert SEIR.compartments == (S, E, I, R) and SEIR.infected == (E, I)
    assert SEIR.parameters == (N, beta, gamma, sigma)
    assert SEIR.equations[E] == beta * S * I / N - sigma * E
    assert sum(SEIR.equations.values()) == 0


def test_none_is_a_birth_or_an_exit():
    model = with_births(SIR)
    assert model.compartments == (S, I, R)
    assert sp.expand(sum(model.equations.values()) - mu * (N - S - I - R)) == 0


def test_derived_symbols_are_written_out_in_any_order():
    model = ep.Model(SIR.flows, "I", derived={beta: R0 * gamma, gamma: 1 / mu, "N": S + I + R})
    assert model.parameters == (R0, mu) and model.infected == (I,)
    assert model.equations[S] == -R0 * S * I / (mu * (S + I + R))


def test_a_model_is_a_frozen_value():
    again = ep.Model(iter(SIR.flows), [I])
    assert again == SIR and hash(again) == hash(SIR) and ep.Model(SIR.flows) != SIR
    with pytest.raises(AttributeError):
        SIR.flows = ()


def test_any_symbol_called_t_is_time():
    model = ep.Model([ep.Flow(S, R, sp.Symbol("t", positive=True) * S)])
    assert model.parameters == () and model.equations[R] == ep.t * S


def test_display_follows_the_textbook():
    assert repr(SIR).splitlines()[2] == "dR/dt = I*gamma"
    assert r"\frac{dI}{dt} &= \frac{\beta\,S\,I}{N} - \gamma\,I" in SIR._repr_latex_()
    assert r"\text{birth}" in ep.Flow(None, S, mu * N)._repr_latex_()
    assert (
        r"\beta &= R_{0}\,\gamma" in ep.Model(SIR.flows, derived={beta: R0 * gamma})._repr_latex_()
    )


def test_a_sum_that_leaves_a_compartment_is_bracketed():
    model = ep.Model([ep.Flow(S, R, gamma * S + mu * S)])
    assert r"\frac{dS}{dt} &= - \left(" in model._repr_latex_()


@pytest.mark.parametrize(
    "declare, error, message",
    [
        (lambda: ep.Flow(S, I, "beta*S*I"), TypeError, "S → I is the string.*quotation marks"),
        (lambda: ep.Flow("S", I, S), TypeError, "is a string. Write: S = sp.Symbol"),
        (lambda: ep.Flow(S, sp.I, S), TypeError, "sp.I, which is the imaginary unit"),
        (lambda: ep.Flow(S, I, beta * S * sp.I), TypeError, "sp.I, which is the imaginary unit"),
        (lambda: ep.Flow(sp.E, I, S), TypeError, "sp.E, which is Euler's number"),
        (lambda: ep.Flow(E, I, sigma * sp.E), TypeError, "sp.E, which is Euler's number"),
        (lambda: ep.Flow(I, R, sp.gamma), TypeError, "sp.gamma, which is the gamma function"),
        (lambda: ep.Flow(sp.S, I, I), TypeError, "sp.S, which is"),
        (lambda: ep.Flow(990, I, I), TypeError, "now holds a number"),
        (lambda: ep.Flow(S, I, lambda day: day), TypeError, "expression in ep.t"),
        (lambda: ep.Flow(S, I, S > 1), TypeError, "number or a SymPy expression"),
        (lambda: ep.Flow(S, I, float("nan")), ValueError, "NaN"),
        (lambda: ep.Flow(S, I, sp.oo * S), ValueError, "infinite"),
        (lambda: ep.Flow(S, I, -1), ValueError, "negative. Swap the ends"),
        (lambda: ep.Flow(S, I, -beta * S * I / N), ValueError, "negative. Swap the ends"),
        (lambda: ep.Flow(S, I, sp.Piecewise((1, ep.t < 3))), ValueError, "gap"),
        (lambda: ep.Flow(S, S, S), ValueError, "two different ends"),
        (lambda: ep.Flow(S, ep.t, S), ValueError, "t is time"),
        (lambda: ep.Model([]), TypeError, "list of flows"),
        (lambda: ep.Model([(S, I, S)]), TypeError, "list of flows"),
        (lambda: ep.Model(*SIR.flows), TypeError, "list of flows"),
        (lambda: ep.Model(SIR.flows, ["i"]), ValueError, "no compartment i. Did you mean I?"),
        (lambda: ep.Model(SIR.flows, sp.I), TypeError, "imaginary unit"),
        (lambda: ep.Model(SIR.flows, derived={S: N - I}), ValueError, "S cannot be derived"),
        (lambda: ep.Model(SIR.flows, derived={beta: 2 * beta}), ValueError, "in a circle"),
        (lambda: ep.Model([ep.Flow(S, I, sp.Symbol("S"))]), ValueError, "different symbols"),
    ],
)
def test_a_faulty_declaration_is_explained(declare, error, message):
    with pytest.raises(error, match=message):
        declare()


def test_an_exponential_is_not_mistaken_for_the_symbol_e():
    assert ep.Flow(S, R, sp.exp(-ep.t) * S).rate == ep.Flow(S, R, sp.E**-ep.t * S).rate
    assert ep.Flow(S, R, sp.exp(1 - ep.t) * S).rate.has(ep.t)
