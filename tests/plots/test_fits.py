import matplotlib.pyplot as plt
import pytest

import epilib as ep
from tests.fitting.outbreaks import fit, reports


def test_a_fit_is_drawn_with_its_data_and_the_held_out_days():
    data = reports(74)
    ep.plot_fit(fit(data[:61]), ahead=14, later=data)
    totals, _, residuals = plt.gcf().axes
    drawn = {line.get_label(): line.get_ydata() for line in totals.lines}
    assert list(drawn["reported"]) + list(drawn["held out"]) == list(data["cases"])
    assert drawn["model"] == pytest.approx(data["cases"], abs=0.01 * data["cases"].max())
    assert 0.7 < residuals.lines[-1].get_ydata().std() < 1.3


def test_held_out_data_must_reach_past_the_fit():
    with pytest.raises(ValueError, match="no total for the days ahead"):
        ep.plot_fit(fit(), ahead=14, later=reports())
