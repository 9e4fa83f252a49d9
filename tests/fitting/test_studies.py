"""Quick, seeded parts of the studies in benchmarks/. The US fits are in tests/papers."""

import numpy as np
import pytest

import epilib as ep
from benchmarks import fit_coverage, fit_forecasts, fit_models, fit_regions, fit_us


@pytest.fixture
def us():
    try:
        return ep.load_jhu("US")["2020-03-01":"2020-06-08"]
    except OSError:
        pytest.skip("needs the JHU files")


def test_intervals_and_bands_hold_the_truth():
    hits = fit_coverage.covered(range(8))
    assert hits.pop("converged") == 8
    assert min(hits.values()) >= 6 and sum(hits.values()) >= 0.88 * 8 * len(hits)


def test_states_large_and_small_are_fitted_without_tuning():
    fits = dict(fit_regions.state_fits(["New York", "Ohio", "Wyoming"], every=7, starts=2))
    assert all(fit.converged for fit in fits.values())
    assert max(fits[name].errors["deaths"] for name in ("New York", "Ohio")) < 0.06
    assert fits["Wyoming"].warnings


def test_a_country_is_fitted_without_tuning(us):
    [(_, fit)] = fit_regions.country_fits(["Italy"], method="least-squares", starts=2)
    assert fit.converged and max(fit.errors.values()) < 0.06


def test_the_search_does_at_least_as_well_as_nelder_mead(us):
    ours = fit_models.fit_lockdown(us, fit_us.POPULATION, method="least-squares", starts=1)
    by_hand = fit_us.squared_errors(ours.estimates["estimate"], us, 1e-10)
    assert ours.objective == pytest.approx(by_hand, rel=1e-4)
    assert by_hand <= fit_us.squared_errors(fit_us.nelder_mead(us, 1e-3), us, 1e-10)


def test_a_forecast_never_sees_past_its_cut_off():
    deaths = ep.load_states().deaths["Ohio"]
    altered = deaths.where(deaths.index <= "2020-05-17", 10 * deaths)
    honest, other = (fit_forecasts.forecast(d, 11.7e6, "2020-05-17") for d in (deaths, altered))
    assert [row[2:] for row in honest] == [row[2:] for row in other]
    assert all(abs(np.log(expected / actual)) < 0.5 for _, actual, expected, *_ in honest)
