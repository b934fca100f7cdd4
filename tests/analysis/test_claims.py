"""What cards, explanations and profiles say is true of the exported rows, whatever the fit."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM
from rdmm.analysis import FitResult, describe_clusters, explain_row, fit_dataset
from rdmm.analysis.traits import cluster_traits, row_traits, unfitted_traits
from rdmm.data import Dataset, load_dataset
from rdmm.data.dataset import prepare_like
from rdmm.data.options import ReadOptions
from rdmm.data.reading.frames import table_from_frame
from rdmm.ui.sections.results.cards import card_text, how_to_read, trait_line
from tests.claims.cards import check_card, check_line
from tests.claims.export import Export, as_displayed
from tests.claims.rows import check_category_profiles, check_explanations

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")

SHARED = {
    "measurements": {},
    "outliers": {},
    "mixed": {"categories": "all"},
    "genes": {"transform": "assay"},
}
STEPS = ["never", "rarely", "sometimes", "often", "always"]


def rough_fit(dataset, n_clusters, init="kmeans"):
    shape = [(n_clusters,), (1,)] if dataset.has_factors else [n_clusters]
    options = {"algorithm": "em", "max_iter": 3, "safeguards": False, "random_state": 0}
    return fit_dataset(dataset, RDMM(*shape, init=init, **options))


def check_everything(result, n_flagged):
    """Returns the kinds of claim that were met."""
    export, kinds = Export(result), set()
    for cluster, sentence in enumerate(describe_clusters(result)):
        kinds |= check_card(export, card_text(result, cluster))
        assert f"({result.cluster_sizes[cluster]:,} row" in sentence
        for trait in (*cluster_traits(result, cluster), *unfitted_traits(result, cluster)):
            figures = f"{trait.own}{' from the fitted trend' * bool(trait.relative_to)}, against "
            assert f"{figures}{trait.elsewhere})" in sentence
            assert trait.rival is None or f" than {trait.rival} (" in str(trait)
    selected = np.flatnonzero(result.clusters == 0)[::2]
    groups = pd.Series("others", export.rows.index).mask(export.rows.index.isin(selected), "chosen")
    for trait in row_traits(result, selected):
        check_line(export, groups, "chosen", as_displayed(trait_line(trait)))
    check_category_profiles(export, result)
    far, near = (np.flatnonzero(result.assigned & (result.outliers == is_far)) for is_far in (1, 0))
    return kinds | check_explanations(export, result, [*far[:: len(far) // n_flagged + 1], near[0]])


@pytest.mark.parametrize("folder", SHARED)
def test_on_the_shared_tables(folder, data_dir):
    paths = sorted((data_dir.parent / "tables" / folder).glob("*.csv.gz"))
    if not paths:
        pytest.skip("The benchmark tables are not beside RDMM_DATA_DIR.")
    for path in paths:
        result = rough_fit(load_dataset(path, **SHARED[folder]), 3 if folder == "genes" else 6)
        try:
            check_everything(result, n_flagged=2)
        except AssertionError as error:
            raise AssertionError(f"{path.name}: {error}") from error


def made_up(seed):
    """Clusters of unequal sizes, with some of these columns. Each cluster has its own gaps."""
    rng = np.random.default_rng(seed)
    n_clusters = int(rng.integers(2, 8))
    kinds = np.repeat(np.arange(n_clusters), rng.choice([20, 40, 90], n_clusters))
    n = len(kinds)

    def by_cluster(*choices):
        return rng.choice(choices, n_clusters)[kinds]

    def word(*words):
        return np.where(rng.random(n) < by_cluster(0.1, 0.4, 0.96, 1), by_cluster(*words), words[0])

    size = np.exp(by_cluster(0, 0.5, 1) + 0.2 * rng.normal(size=n))
    scores = np.clip(np.rint(by_cluster(0, 1.5, 2.5, 4) + 0.4 * rng.normal(size=n)), 0, 4)
    limited = (by_cluster(3, 6) + rng.normal(size=n)).round(1)
    columns = {
        "rounded": (by_cluster(0.33, 0.33, 0.79) + 0.006 * rng.normal(size=n)).round(2),
        "close": by_cluster(5, 5.0004, 9) + 1e-4 * rng.normal(size=n),
        "flat": np.where(kinds == n_clusters - 1, 1, 0.48) + 0.01 * (rng.random(n) < 0.05),
        "fee": 1000.24 + (rng.random(n) < by_cluster(0.02, 0.3, 0.45, 0.9)) * rng.gamma(2, size=n),
        "how often": np.array(STEPS)[scores.astype(int)],
        "lead": np.where(rng.random(n) < 0.02, "<0.1", limited.clip(1).astype(str)),
    }
    names = rng.choice(list(columns), 3, replace=False) if seed % 4 else []
    frame = pd.DataFrame({name: columns[name] for name in names}, index=range(n))
    if not len(names):
        for name, ratio in {"length": 30, "width": 12, "depth": 7}.items():
            frame[name] = size * ratio * by_cluster(1, 1.1) * np.exp(0.02 * rng.normal(size=n))
    for name in ("colour", "shade", "note"):
        frame[name] = word("red", "green", "blue")
    for name in frame:
        frame[name] = frame[name].mask(rng.random(n) < by_cluster(0, 0, 0, 0.3, 0.7))
    frame.iloc[0] = np.nan
    transform = ["none", "log", "log1p"][seed % 3]
    roles = {"include": list(frame)[:3], "categories": ["colour", "shade"]}
    return rough_fit(Dataset.from_frame(frame, transform=transform, **roles), n_clusters, kinds)


def test_on_tables_with_ties_gaps_transforms_and_categories():
    met = set().union(*(check_everything(made_up(seed), n_flagged=12) for seed in range(12)))
    assert met >= {"highest", "joint lowest", "second lowest", "middling", "median against a rival"}
    assert met >= {"shape", "step", "floor", "all", "mostly", "more often"}
    assert met >= {"value", "value in words", "what if", "rare answer", "not flagged"}


def cards_of(frame, kinds, **roles):
    """Each kind's card, checked. Two columns keep the kinds apart, and give one trait at most."""
    noise = np.random.default_rng(0).normal(size=(len(kinds), 2))
    frame = pd.DataFrame(frame).assign(a=noise[:, 0] + 12 * kinds, b=noise[:, 1])
    result = rough_fit(Dataset.from_frame(frame, **roles), kinds.max() + 1, kinds)
    check_everything(result, n_flagged=1)
    clusters = [np.bincount(result.clusters[kinds == k]).argmax() for k in np.unique(kinds)]
    return [as_displayed(card_text(result, cluster)) for cluster in clusters]


def spread_around(medians, sizes):
    return np.repeat(medians, sizes) + np.concatenate([np.linspace(-0.02, 0.02, n) for n in sizes])


@pytest.mark.parametrize(
    ("second", "said"),
    [
        (0.33, "Joint lowest **x** :small[:gray[0.33 vs 0.33–0.79]]"),
        (0.3302, "Lowest **x** :small[:gray[0.33 vs 0.3302–0.79]]"),
    ],
)
def test_a_tie_is_called_one_and_a_near_tie_gets_the_digits_that_show_it(second, said):
    # The mean of the two middle values is 0.33 only up to rounding.
    x = spread_around([0.33, second, 0.79], [30, 31, 30])
    x[14:16] = 0.3299, 0.3301
    assert said in cards_of({"x": x}, np.repeat([0, 1, 2], [30, 31, 30]))[0]


def test_what_nearly_every_row_has_is_a_trait_only_of_the_cluster_that_lacks_it():
    kinds = np.repeat([0, 1, 2], [150, 176, 10])
    frame = {"lip": np.where(kinds == 2, 1, 0.48), "ring": np.where(kinds == 2, "yes", "no")}
    *usual, odd = cards_of(frame, kinds, include=["lip"], categories=["ring"])
    assert "Highest **lip** :small[:gray[1 vs 0.48]]" in odd
    assert not any("lip" in card or "ring" in card for card in usual)


def test_more_often_names_its_rival_unless_it_holds_against_every_cluster():
    kinds = np.arange(300) // 100
    pets = np.where(np.arange(300) % 100 < np.array([0, 45, 90])[kinds], "cat", "dog")
    pets[100:200][45:] = np.resize(["dog", "fish"], 55)
    pets[:100] = np.resize(["dog", "fish"], 100)
    card = cards_of({"pet": pets}, kinds, categories=["pet"])[1]
    assert "more often “cat” than Cluster " in card and "[45% vs 0%]" in card


def test_a_cluster_with_few_values_still_counts_against_a_superlative():
    kinds = np.arange(300) // 100
    x = spread_around([5, 1, 5.5], [100] * 3)
    x[220:280] = np.nan
    assert "Middling **x** :small[:gray[5 vs 1–5.5]]" in cards_of({"x": x}, kinds, include=["x"])[0]


def test_a_median_between_two_answers_is_written_as_both():
    kinds = np.arange(120) // 60
    answers = np.repeat(STEPS, [30, 30, 10, 40, 10])
    assert "[“never”/“rarely” vs “often”]" in cards_of({"walks": answers}, kinds)[0]


def test_the_caption_calls_a_figure_off_trend_an_estimate():
    shaped, plain = made_up(0), made_up(1)
    assert "off trend" in as_displayed(card_text(shaped, 0))
    assert "is an estimate" in how_to_read(shaped, [0])
    assert "estimate" not in how_to_read(plain, [0])


@cache
def ballots():
    """Two parties that vote with their side 85% of the time. Row 0 strays on half of 16 votes."""
    rng, party = np.random.default_rng(0), np.arange(400) % 2
    is_yes = (rng.random((400, 16)) < 0.85) == party[:, None]
    is_yes[0] = np.arange(16) < 8
    frame = pd.DataFrame(np.where(is_yes, "y", "n")).add_prefix("vote ")
    frame.iloc[1:] = frame.iloc[1:].mask(rng.random((399, 16)) < 0.05)
    return rough_fit(Dataset.from_frame(frame), 2, party)


def test_a_row_whose_answers_are_rare_only_together_is_told_which():
    result = ballots()
    explanation = explain_row(result, 0)
    assert explanation.reason == "rare category" and not explanation.answers["rare"].any()
    assert "It is the combination that is rare" in explanation.summary
    assert check_explanations(Export(result), result, [0]) == {"rare category", "rare together"}


def test_a_new_file_too_small_to_show_that_an_answer_is_rare_gets_the_fits_estimate():
    frame = pd.DataFrame({"pet": ["cat"] * 198 + ["eel"] * 2, "car": ["yes", "no"] * 100})
    fitted = fit_dataset(Dataset.from_frame(frame), RDMM(1))
    said = "pet is “eel”, a rare answer for this cluster (2 of 200 answers; the usual one is “cat”)"
    assert said in explain_row(fitted, 199).summary
    new = table_from_frame(frame.tail(1).reset_index(drop=True), "new", ReadOptions())
    scored = FitResult.from_model(prepare_like(new, fitted.dataset.preparation), fitted.model)
    assert "“eel”, which the fit expects in 1% of this cluster." in explain_row(scored, 0).summary


def test_a_row_with_one_measurement_is_not_told_that_no_single_value_is_to_blame():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 2)) + 50, columns=["x", "y"])
    frame.iloc[0] = 61.5, np.nan
    summary = explain_row(rough_fit(Dataset.from_frame(frame), 1), 0).summary
    assert "x is 61.5, against about 49.9 at the fitted centre of its cluster." in summary
