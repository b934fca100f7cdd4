"""The preset that follows the paper."""

from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.mixture import GaussianMixture

from benchmarks import real_data
from rdmm import DGMM, RDMM
from rdmm.analysis import adjusted_rand_index as ari
from rdmm.data.designs import simulation_1
from rdmm.fitting.driver import Outcome, _best
from rdmm.fitting.em.loops import Run
from rdmm.fitting.initialisation.layerwise import mixture_partition
from rdmm.fitting.initialisation.starts import Start
from tests.models import blobs, mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


@pytest.mark.parametrize("kind", [RDMM, DGMM])
def test_ten_starts_run_only_sem_to_the_end_and_the_best_iterate_is_kept(kind):
    model = clone(kind.as_published((3, 2), (2, 1), max_iter=45, random_state=0)).fit(blobs()[0])
    trace = model.trace_
    assert set(trace["phase"]) == {"sem"} and trace.groupby("start").size().tolist() == [46] * 10
    bests = trace.query("iteration > 20").groupby("start")["log_likelihood"].max().nlargest(2)
    # Rounding changes SEM's draws, and on some processors the highest start empties a cluster.
    passed_over = any("the best of the others" in note for note in model.notes_)
    assert model.log_likelihood_ == pytest.approx(bests.iloc[int(passed_over)])


def test_sem_does_the_whole_climb():
    sample = simulation_1(5, seed=0)
    model = RDMM.as_published((2, 2), (5, 2), n_init=1, random_state=0).fit(sample.values)
    best = RDMM((2, 2), (5, 2), prior_rows=0, random_state=0).fit(sample.values).log_likelihood_
    assert model.trace_["log_likelihood"][0] < best - 500
    assert best - 60 < model.log_likelihood_ < best
    assert ari(sample.pathways, model.predict_pathway(sample.values)) > 0.72


def test_there_is_no_prior_and_tied_values_are_taken_as_exact():
    rounded = blobs()[0].round()
    published, ours = (
        RDMM.as_published(3, max_iter=25, n_init=1, safeguards=on).fit(rounded)
        for on in (False, True)
    )
    assert published.prior_rows_ == 0 < ours.prior_rows_
    assert published.parameters_.ties is None and ours.parameters_.ties is not None


def test_on_chowdary_nu_falls_to_the_papers_value_because_a_cluster_collapses(data_dir):
    values = real_data.load("Chowdary", data_dir).values
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    model = RDMM.as_published((2, 2), (6, 2), n_init=2, random_state=0).fit(values)
    assert model.nu_[0] == pytest.approx(2.05) and model.trace_["start"].nunique() == 2
    assert model.degenerate_ and np.median(model.precision_weights(values)) < 0.1


def test_categories_alone_can_be_fitted():
    frame, labels = mixed_table()
    words = frame.select_dtypes(exclude="number")
    model = RDMM.as_published(len(set(labels)), max_iter=30, random_state=0).fit(words)
    assert (
        ari(RDMM(len(set(labels)), random_state=0).fit_predict(words), model.predict(words)) > 0.8
    )


def test_the_start_is_a_gaussian_mixture_with_a_common_covariance():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(600, 2)) @ [[1.5, 1.5], [-0.4, 0.4]] + np.repeat(
        [[0, 0], [6, 2]], 300, 0
    )
    expected = GaussianMixture(2, covariance_type="tied", random_state=0).fit_predict(rows)
    assert ari(expected, mixture_partition(rows, 2, rng)) > 0.99


def test_a_start_whose_cluster_has_emptied_does_not_win_by_its_likelihood():
    def end(objective, smallest, flaw):
        parameters = simulation_1(n=1).parameters
        counts = np.array([[50.0, 50], [smallest / 2, smallest / 2]])
        return Outcome(Start(0, parameters), None, Run(parameters, objective, counts), flaw)

    def best(ends, safeguards):
        settings, monitor = SimpleNamespace(safeguards=safeguards), SimpleNamespace(stopped=False)
        return _best(SimpleNamespace(settings=settings, monitor=monitor, prior_rows=0), ends)

    ends = [end(-30, 90, None), end(-10, 6, "emptied"), end(-20, 90, "collapsed")]
    for safeguards, expected in (False, -20), (True, -30):
        kept = best(ends, safeguards)
        assert kept.run.objective == expected and "best of the others" in kept.start.notes[0]
    assert best(ends[1:2], False).start.notes == ()
