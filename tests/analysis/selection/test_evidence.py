"""The table by number of clusters, the bootstrap test, and the check of tails and depth."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import made_up
from benchmarks.groups import as_dataset
from rdmm import DGMM, RDMM, InputError, analysis
from rdmm.analysis.clusters.verdict import verdict_on
from rdmm.analysis.comparison import have_same_units, spent_on_far_rows
from rdmm.analysis.groups import with_division_marked
from rdmm.analysis.selection import numbers
from rdmm.analysis.selection.criteria import reconcile, with_autos_basis
from rdmm.data import Dataset
from rdmm.fitting.choice.evidence import ClusterChoice
from rdmm.output import html_report, open_analysis, save_analysis

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def fit(rows, *shape, kind=RDMM, transform="none", **options):
    model = kind(*shape, **{"algorithm": "em", "random_state": 0} | options)
    return analysis.fit_dataset(as_dataset(rows, transform), model)


def pair(distance, n=80, seed=0):
    centres = np.outer([0, distance], [1, 0])
    return made_up.apart(np.random.default_rng(seed), (n // 4, n - n // 4), centres)[0]


def test_the_table_holds_the_fits_own_figures():
    result = fit(np.exp(pair(5, 200)), "auto", transform="auto")
    search, summary = analysis.compare_cluster_numbers(result), analysis.fit_summary(result)
    table = search.by_clusters().set_index("n_clusters")
    assert table.index.tolist() == [1, 2, 3, 4, 5] and result.n_clusters == 2
    entropy = 1 - stats.entropy(result.cluster_probabilities, base=2, axis=1).mean()
    expected = {name: summary[name] for name in ("log_likelihood", "bic", "icl")} | {
        "sabic": summary["n_parameters"] * np.log(202 / 24) - 2 * summary["log_likelihood"],
        "entropy": entropy,
        "smallest": result.cluster_sizes.min() / 200,
    }
    assert table.loc[2, list(expected)].to_dict() == pytest.approx(expected)
    assert table["gain"].tolist() == pytest.approx(result.model.cluster_choice_.scores)
    assert search.against_auto() == "Auto and BIC agree on 2 clusters."


def test_a_search_that_cuts_a_flat_table_is_reconciled_with_auto():
    rows = np.random.default_rng(0).random((800, 2))
    search = analysis.search_architectures(
        rows, analysis.architecture_grid([1, 2]), n_folds=0, n_jobs=1
    )
    assert search.against_auto() == (
        "BIC prefers 2 clusters, but Auto takes 1: with 2, the rows do not thin out between them."
    )


@pytest.mark.parametrize(
    ("count", "words"),
    [
        (1, "they gain 90 more"),
        (3, "thin out by only 30% between two of them"),
        (4, "too few rows"),
        (6, "more gain nothing"),
    ],
)
def test_each_departure_from_bic_has_its_reason(count, words):
    choice = ClusterChoice((0, 90, 99, 80), (True, True, True, False), 9, thinning=(1, 0.9, 0.3, 0))
    assert words in reconcile(choice, count, "BIC")


def test_a_number_that_cannot_win_or_was_not_tried_shows_no_support():
    choice = ClusterChoice((0, 90, 99, 80), (True, True, True, False), 9, thinning=(1, 0.9, 0, 0))
    table = with_autos_basis(pd.DataFrame({"n_clusters": range(1, 6)}), choice)
    np.testing.assert_array_equal(table["support"], [0, 90, np.nan, np.nan, np.nan])


def test_the_bootstrap_rejects_one_cluster_for_two_and_not_two_for_three():
    result = fit(pair(7), (2,), (0,), kind=DGMM, n_init=1)
    two, three = (analysis.bootstrap_test(result, k, 19, n_jobs=1) for k in (2, 3))
    one = fit(pair(7), (1,), (0,), kind=DGMM).model.log_likelihood_
    assert two.statistic == pytest.approx(2 * (result.model.log_likelihood_ - one))
    assert two.p_value == 1 / 20 and two.sentence.startswith("2 clusters fit better than 1")
    assert three.p_value > 0.05 and "fit no better" in three.sentence
    # A cluster with five parameters gains a few units by chance, and a real one far more.
    assert 0 < np.median(two.draws) < 10 < two.statistic / 5


def test_a_stopped_bootstrap_claims_nothing_and_bad_requests_are_refused():
    result = fit(pair(7), (2,), (0,), kind=DGMM, n_init=1)
    test = analysis.bootstrap_test(result, n_jobs=1, callback=lambda progress: progress.done >= 3)
    assert len(test.draws) < 6 and test.sentence.startswith("Too few tables")
    for options in {"n_draws": 5}, {"n_clusters": 1}:
        with pytest.raises(InputError):
            analysis.bootstrap_test(result, **options)


def test_the_drawn_tables_have_the_real_ones_gaps_and_counts(monkeypatch):
    frame = as_dataset(pair(7)).table.assign(count=2)
    frame.loc[:9, "v1"] = np.nan
    result = analysis.fit_dataset(
        Dataset.from_frame(frame, weights="count"), DGMM((2,), (0,), n_init=1)
    )
    fitted, fit_quietly = [], numbers.fit_quietly
    monkeypatch.setattr(
        numbers, "fit_quietly", lambda *given: fitted.append(given) or fit_quietly(*given)
    )
    analysis.bootstrap_test(result, n_jobs=1, callback=lambda progress: progress.done > 0)
    _, cells, weights = fitted[-1]
    assert (len(cells), np.isnan(cells).sum(axis=0).tolist(), weights) == (160, [0, 20], None)


def test_the_check_is_in_the_tables_own_units():
    result = fit(np.exp(2 + pair(0, 400)), (1,), (1,), transform="log")
    line, summary = analysis.check_model(result).table.iloc[1], analysis.fit_summary(result)
    assert line["bic"] == pytest.approx(summary["bic"])
    assert line["held_out"] == pytest.approx(summary["log_likelihood"] / 400, abs=0.03)


def simulated(has_tails, has_depth, n=700):
    """Two clusters with three factors, which with depth fall into two subgroups."""
    rng = np.random.default_rng(0)
    spreads = np.sqrt(4 / rng.chisquare(4, (n, 1))) if has_tails else 1.0
    factors = spreads * rng.normal(size=(n, 3))
    factors[:, 0] += 4 * has_depth * rng.integers(2, size=n)
    rows = factors @ rng.normal(size=(3, 8)) + 0.5 * spreads * rng.normal(size=(n, 8))
    return rows + 12 * rng.integers(2, size=(n, 1))


@pytest.mark.parametrize("has_depth", [False, True])
@pytest.mark.parametrize("has_tails", [False, True])
def test_tails_and_depth_are_found_where_they_are(has_tails, has_depth):
    check = analysis.check_model(fit(simulated(has_tails, has_depth), (2,), (3,)))
    assert (check.needs_tails, check.needs_depth) == (has_tails, has_depth)
    assert ("earn their place" in check.on_tails) == has_tails
    assert ("earns its place" in check.on_depth) == has_depth


def test_the_held_out_gain_and_its_error_are_those_of_the_true_densities():
    rows = stats.t(8).rvs((6000, 1), np.random.default_rng(0))
    gains = stats.t(8).logpdf(rows) - stats.norm(0, rows.std()).logpdf(rows)
    check = analysis.check_model(fit(rows, 1))
    line = check.table.iloc[1]
    assert line["held_out"] == pytest.approx(stats.t(8).logpdf(rows).mean(), abs=0.002)
    assert line["held_out_gain"] == pytest.approx(gains.mean(), abs=0.002)
    assert line["standard_error"] == pytest.approx(stats.sem(gains)[0], rel=0.1)
    assert len(check.table) == 2 and "too few variables" in check.on_depth


def with_far_rows():
    rng = np.random.default_rng(0)
    rows = made_up.apart(rng, (200, 200), np.outer([0, 4], np.eye(5)[0]))[0]
    return np.vstack([rows, rng.normal(0, 25, (40, 5))])


def test_the_check_counts_the_rows_that_a_comparison_does():
    robust, gaussian = (fit(with_far_rows(), (2,), (2,), kind=kind) for kind in (RDMM, DGMM))
    check = analysis.check_model(robust)
    assert check.table["changed"][1] == analysis.compare_fits(robust, gaussian).changed.sum() > 100
    assert check.on_tails in html_report(robust, check=check)


def test_a_cluster_is_spent_on_far_rows_only_when_it_holds_them():
    robust, gaussian = (fit(with_far_rows(), (2,), (2,), kind=kind) for kind in (RDMM, DGMM))
    assert spent_on_far_rows(gaussian, robust)
    assert not (spent_on_far_rows(robust, gaussian) or spent_on_far_rows(robust, robust))
    assert not spent_on_far_rows(fit(pair(7), 4), fit(pair(7), 2))


def test_a_division_is_called_one_in_the_verdict_the_report_and_after_saving():
    rows = np.random.default_rng(0).random((600, 2))
    assert verdict_on(fit(rows, "auto")).kind == "one group"
    divided = with_division_marked(fit(rows, 3))
    assert verdict_on(divided).headline.startswith("One population, divided into 3 segments")
    save_analysis(file := io.BytesIO(), divided, with_data=False)
    scored = open_analysis(file).score_file(divided.dataset.table[:9].to_csv(index=False).encode())
    assert "The segments: a division of one population" in html_report(scored)
    assert not with_division_marked(fit(pair(7), 3)).is_division


def test_likelihoods_compare_across_transforms_but_not_across_variables_or_an_assay():
    rows = made_up.spending(np.random.default_rng(0))[0][:100]
    plain, logged, assay = (fit(rows, 1, transform=name) for name in ("none", "auto", "assay"))
    assert have_same_units(plain, logged) and have_same_units(assay, assay)
    assert not (have_same_units(plain, assay) or have_same_units(plain, fit(rows[:, :3], 1)))
    bics = analysis.compare_fits(plain, logged).scores().loc["bic"]
    assert 100 < bics["reference"] - bics["other"] < 400
