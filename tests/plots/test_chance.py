import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import epilib as ep
from tests.stochastic.test_methods import I, S, outbreaks


@pytest.fixture(scope="module")
def runs():
    return outbreaks(20, 2, 2, 60, runs=200)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_single_runs_are_drawn_as_they_are(runs, ax):
    ep.plot_runs(runs, S, most=4, ax=ax)
    assert np.array_equal([line.get_ydata() for line in ax.lines], runs[S][:4])
    assert [text.get_text() for text in ax.get_legend().texts] == ["4 of 200 runs"]


def test_bands_are_percentiles_around_the_median(runs, ax):
    ep.plot_bands(runs, ax=ax)
    assert np.array_equal(ax.lines[0].get_ydata(), np.median(runs[I], axis=0))
    for band, percentiles in zip(ax.collections, ([5, 95], [25, 75]), strict=True):
        x, y = band.get_paths()[0].vertices.T
        assert sorted(y[x == 6]) == pytest.approx(np.percentile(runs[I][:, 6], percentiles))


def test_a_small_population_has_a_bar_for_each_final_size(runs, ax):
    ep.plot_final_sizes(runs, ax=ax)
    heights = ax.lines[0].get_ydata()[1:-1:2]
    assert heights == pytest.approx(np.bincount(runs.infections()[:, -1]) / 200)


def test_the_wrong_thing_to_plot_is_named(runs):
    with pytest.raises(TypeError, match="result of ep.simulate"):
        ep.plot_bands(runs[I])
    with pytest.raises(TypeError, match="one quantity at a time"):
        ep.plot_runs(runs, [S, I])


def test_the_map_shows_each_person_in_their_place():
    town = ep.simulate_town(9_990, 100, seed=1)
    image, each = town.map(80), town.people()
    colours, counts = np.unique(image.reshape(-1, 3), axis=0, return_counts=True)
    assert image.shape == (100, 100, 3) and len(colours) == 5
    assert sorted(counts) == sorted([10, *(town[state][80] for state in "SIRV")])
    ill = each[(each.infected <= 80) & ~(each.recovered <= 80)]
    assert {to_hex(rgb / 255) for rgb in image[ill.row, ill.column]} == {ep.colour(I).lower()}
