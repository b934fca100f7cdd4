"""A callback may stop a fit at any call."""

import io
import itertools

import numpy as np
import pytest

import rdmm
from rdmm import DGMM, RDMM
from rdmm.data import load_example
from rdmm.fitting.progress import NOTHING_FITTED
from tests.models import blobs, mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")
X, WINE = blobs(120, k=2)[0], load_example("wine-13").values
# Without the prior, the trace is the likelihood.
QUICK = {"prior_rows": 0, "max_components": 3, "max_iter": 6, "random_state": 0}


def stopped_at(call, model, rows):
    calls = itertools.count(1)
    return model.fit(rows, callback=lambda _: next(calls) == call)


def stopped_when(model, rows, **state):
    return model.fit(rows, callback=lambda p: state.items() <= vars(p).items())


@pytest.mark.parametrize(
    ("model", "rows"),
    [
        (RDMM(("auto", 2), (3, 1), **QUICK), X),
        (RDMM((2, 2, 2), (3, 2, 1), n_init=2, **QUICK), X),
        (RDMM("auto", init="kmeans", n_init=2, algorithm="em", **QUICK), X),
        (RDMM(2, init="random", n_init=3, algorithm="em", **QUICK), X),
    ],
    ids=["auto with two layers", "three layers", "auto without short runs", "several starts"],
)
def test_a_stop_at_any_turn_keeps_what_was_fitted_and_loses_no_ground(model, rows):
    seen = []
    model.fit(rows, callback=seen.append)
    stages = [(p.phase, p.trying, p.nu.size, p.start * (p.phase == "em")) for p in seen]
    turns = [i for i in range(len(seen)) if not i or stages[i] != stages[i - 1]]
    reached = -np.inf
    for call in sorted({min(i + later, len(seen)) for i in turns for later in (1, 6)}):
        stopped_at(call, model, rows)
        steps = [p for p in seen[:call] if p.iteration]
        assert model.stopped_ and len(model.trace_) == call
        assert (NOTHING_FITTED in model.notes_) == (not steps), call
        # Trials of K have a likelihood of their own, so what they leave is tested below.
        if steps and not steps[-1].trying:
            kept = model.log_likelihood_
            # The winning trial's own run, which is not in the trace, may beat every step so far.
            highest = max(p.log_likelihood for p in steps if not p.trying)
            is_the_trials = model.cluster_choice_ and kept > highest
            assert is_the_trials or min(abs(kept - p.log_likelihood) for p in steps) < 0.05, call
            assert kept > reached - 0.05, call
            # Among short runs the lead can pass to a sounder start, so only its end sets the bar.
            reached = kept if call - 1 in turns else reached


@pytest.mark.parametrize("state", [{"trying": 4}, {"phase": "first layer"}])
def test_a_layer_that_was_not_reached_changes_nothing_and_is_owned_up_to(state):
    deep = stopped_when(RDMM(("auto", 2), (3, 1), random_state=0), WINE, **state)
    flat = stopped_when(RDMM("auto", (3,), random_state=0), WINE, trying=4)
    assert deep.architecture_.n_components == (3, 2)
    assert deep.score_samples(WINE) == pytest.approx(flat.score_samples(WINE))
    assert "best of its short runs. Below layer 1 nothing was fitted" in deep.notes_[0]
    assert flat.notes_[0].endswith("best of its short runs.")


def test_a_start_without_an_iteration_loses_to_one_that_has_had_some():
    rows = np.random.default_rng(0).standard_t(5, (500, 20))
    seen = []
    model = RDMM((4,), (5,), n_init=3, prior_rows=0, random_state=0)
    model.fit(rows, callback=lambda p: seen.append(p) or p.iteration == 1)
    assert len(seen) == 2 and model.log_likelihood_ == pytest.approx(seen[1].log_likelihood)


@pytest.mark.parametrize(
    ("state", "sentence"),
    [
        ({"trying": 1}, "1 cluster: the fit was stopped before any other number was scored."),
        ({"trying": 3}, "2 clusters, the best of 1 to 2 when the fit was stopped."),
        ({"phase": "polish"}, "2 clusters; "),
    ],
)
def test_the_choice_claims_only_the_trials_that_ended_even_when_reopened(state, sentence):
    model = stopped_when(DGMM("auto", **QUICK), mixed_table(150)[0], **state)
    model.save(file := io.BytesIO())
    assert model.cluster_choice_.sentence.startswith(sentence)
    assert rdmm.load(file).cluster_choice_ == model.cluster_choice_
