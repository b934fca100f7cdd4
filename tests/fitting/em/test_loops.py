from dataclasses import replace

import numpy as np
import pytest

from rdmm import RDMM, FitWarning
from rdmm.data import load_example
from rdmm.fitting.em import loops, maximisation
from tests.models import blobs

X, _ = blobs()
SHAPE = ((3,), (1,))
# Without the prior, the trace is the likelihood.
PLAIN = {"prior_rows": 0, "random_state": 0}


@pytest.fixture(scope="module")
def optimum():
    return RDMM(*SHAPE, algorithm="em", tol=1e-10, **PLAIN).fit(X)


def unpolished(start, **options):
    usual = {"init": start, "polish": False, "tol": 0, **PLAIN}
    return RDMM(*SHAPE, **usual | options).fit(X)


@pytest.mark.parametrize(
    ("algorithm", "n_draws", "expected"),
    [("sem", 7, [1, 1, 1, 1]), ("mcem", 7, [7, 7, 7, 7]), ("mcem", (2, 32), [2, 8, 32, 32])],
)
def test_draws_grow_geometrically_until_ten_iterations_past_the_burn_in(
    algorithm, n_draws, expected, optimum, monkeypatch
):
    drawn, draw = [], loops.stochastic_sums
    monkeypatch.setattr(
        loops, "stochastic_sums", lambda *a, **k: drawn.append(k["n_draws"]) or draw(*a, **k)
    )
    unpolished(optimum, algorithm=algorithm, n_draws=n_draws, burn_in=10, max_iter=30)
    assert drawn[::10] == expected


def test_sixteen_draws_lose_a_sixteenth_of_what_one_loses_at_the_optimum(optimum):
    def mean_loss(n_draws):
        options = {"algorithm": "mcem", "n_draws": n_draws, "max_iter": 1, "burn_in": 0}
        steps = [unpolished(optimum, **options, random_state=seed) for seed in range(20)]
        return optimum.log_likelihood_ - np.mean([step.log_likelihood_ for step in steps])

    assert mean_loss(1) / mean_loss(16) == pytest.approx(16, rel=0.3)


def test_the_best_iterate_after_the_burn_in_is_kept(optimum):
    model = unpolished(optimum, burn_in=15, max_iter=40)
    values = model.trace_["log_likelihood"].to_numpy()
    assert model.log_likelihood_ == pytest.approx(values[16:].max(), abs=1e-6)
    assert values[-1] < values[16:].max() < values[:16].max()


def test_the_average_is_that_of_the_iterates_after_the_burn_in(optimum):
    model = unpolished(optimum, estimate="average", burn_in=15, max_iter=80)
    retained = model.trace_[16:]
    assert model.nu_ == pytest.approx(np.exp(np.log(retained["nu"]).mean()))
    assert retained["log_likelihood"].max() < model.log_likelihood_ < optimum.log_likelihood_


def test_a_level_stochastic_run_ends_ten_iterations_after_the_burn_in(optimum):
    model = unpolished(optimum, tol=1e-3, burn_in=30)
    assert (model.n_iter_, model.converged_) == (40, True)


def test_exact_em_ends_once_four_iterations_gain_less_than_the_tolerance():
    model = RDMM(*SHAPE, algorithm="em", init="random", tol=1e-4, random_state=0).fit(X)
    values = model.trace_["log_likelihood"].to_numpy()
    gains = (values[4:] - values[:-4]) / 4 / len(X)
    assert gains[-1] < 1e-4 <= gains[:-1].min()


def test_the_polish_climbs_from_the_best_iterate_to_the_optimum(optimum):
    model = unpolished(optimum, polish=True, tol=1e-9)
    phases = model.trace_.groupby("phase")["log_likelihood"]
    sem, polish = phases.get_group("sem"), phases.get_group("polish")
    assert polish.iloc[0] == pytest.approx(sem[21:].max())
    assert model.log_likelihood_ == pytest.approx(optimum.log_likelihood_, abs=1e-3)
    assert model.n_iter_ == len(sem) + len(polish) - 2


@pytest.mark.parametrize(("rise", "is_level"), [(2.0, True), (4.0, False)])
def test_a_chain_is_level_once_it_rises_by_less_than_its_own_noise(rise, is_level):
    rng = np.random.default_rng(0)
    chains = rng.normal(scale=3, size=(400, 20)) + np.repeat([0, rise], 10)
    verdicts = [loops._is_level(list(chain), 1e-9) for chain in chains]
    assert (np.mean(verdicts) > 0.5) == is_level


def test_between_the_short_runs_and_the_polish_sem_is_brief_and_loses_nothing():
    phases = RDMM(*SHAPE, random_state=0).fit(X).trace_.groupby("phase")["log_likelihood"]
    sem, polish = phases.get_group("sem"), phases.get_group("polish")
    assert len(sem) == 6 and sem.iloc[1:].max() < sem.iloc[0]
    assert polish.iloc[0] == pytest.approx(sem.iloc[0])


@pytest.mark.parametrize(
    "options",
    [{"polish": False}, {"burn_in": 20}, {"init": "kmeans"}, {"estimate": "average"}, {"tol": 0}],
)
def test_sem_runs_in_full_where_it_has_work_or_was_given_some(options):
    trace = RDMM(*SHAPE, max_iter=40, random_state=0, **options).fit(X).trace_
    assert (trace["phase"] == "sem").sum() > 30


@pytest.mark.parametrize("tol", [1e-4, 1e-8])
def test_the_tolerance_of_a_polish_widens_with_its_length_a_hundredfold_at_most(tol):
    rows = load_example("wine-13").values
    trace = RDMM(3, tol=tol, random_state=0).fit(rows).trace_
    values = trace.query("phase == 'polish'")["log_likelihood"].to_numpy()
    gains = (values[4:] - values[:-4]) / 4 / len(rows)
    allowed = tol * np.minimum((np.arange(4, len(values)) / 4) ** 2, 100)
    assert (gains < allowed).tolist() == [False] * (len(gains) - 1) + [True]
    assert (len(values) > 40) == (tol < 1e-4)


@pytest.mark.parametrize("algorithm", ["sem", "em"])
def test_a_step_that_lowers_the_objective_is_reported_and_is_no_convergence(algorithm, monkeypatch):
    model, rows = RDMM(3, algorithm=algorithm, random_state=0), load_example("wine-13").values
    assert model.fit(rows).converged_

    def too_noisy(*arguments, regress=maximisation._regress):
        layer = regress(*arguments)
        return replace(layer, noise=5 * layer.noise)

    monkeypatch.setattr(maximisation, "_regress", too_noisy)
    with pytest.warns(FitWarning, match="a step of EM lowered the objective"):
        assert not model.fit(rows).converged_
