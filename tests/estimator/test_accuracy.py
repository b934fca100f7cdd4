import numpy as np
import pytest

from benchmarks import real_data
from rdmm import RDMM
from rdmm.analysis import adjusted_rand_index as ari
from rdmm.data import load_dataset
from rdmm.data.designs import simulation_1, simulation_2
from rdmm.ui.locations import SAMPLE_DATA

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def mean_scores(samples, **options):
    scores = []
    for seed, sample in enumerate(samples):
        model = RDMM((2, 2), (5, 2), random_state=seed, **options).fit(sample.values)
        clusters, pathways = model.predict(sample.values), model.predict_pathway(sample.values)
        scores.append(
            (ari(sample.clusters, clusters), ari(sample.pathways, pathways), model.nu_[0])
        )
    return np.mean(scores, axis=0)


@pytest.mark.parametrize(("polish", "least"), [(True, (0.88, 0.70)), (False, (0.860, 0.671))])
def test_simulation_1(polish, least):
    clusters, pathways, nu = mean_scores(
        [simulation_1(3, seed=s) for s in range(20)], polish=polish
    )
    assert clusters >= least[0] and pathways >= least[1]
    assert nu == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize(("epsilon", "least"), [(0.0, 0.95), (0.5, 0.78)])
def test_neither_factors_nor_contamination_hide_the_clusters(epsilon, least):
    assert mean_scores([simulation_2(epsilon, seed=s) for s in range(6)])[0] >= least


def test_the_number_of_clusters_is_enough():
    sample = simulation_1(4, 5000, seed=0)
    model = RDMM(2, random_state=0).fit(sample.values)
    assert ari(sample.clusters, model.predict(sample.values)) >= 0.91
    assert model.architecture_.n_components == (2, 2)


@pytest.mark.parametrize("seed", range(3))
def test_strong_factors_do_not_hide_the_clusters_of_a_wide_table(seed):
    data = load_dataset(SAMPLE_DATA / "genes.tsv", transpose=True, transform="log")
    model = RDMM(2, random_state=seed).fit(data.values)
    assert ari(data.labels, model.predict(data.values)) > 0.9
    assert not model.degenerate_


def test_a_one_row_cluster_in_the_start_does_not_force_gaussian_tails(data_dir):
    values = real_data.load("Chowdary", data_dir).values
    alone = np.arange(len(values)) == (values / values.std(axis=0)).sum(axis=1).argmax()
    assert RDMM((2, 4), (4, 2), init=alone, polish=False, random_state=0).fit(values).nu_[0] < 200


def test_gaps_cost_little():
    sample = simulation_1(4, seed=0)
    gaps = np.random.default_rng(0).random(sample.values.shape) < 0.1
    rows = np.where(gaps, np.nan, sample.values)
    model = RDMM((2, 2), (5, 2), random_state=0).fit(rows)
    ours, plain = (
        np.linalg.norm((guess - sample.values)[gaps])
        for guess in (model.impute(rows), np.nanmean(rows, axis=0))
    )
    assert ari(sample.clusters, model.predict(rows)) >= 0.85
    assert ours <= 0.7 * plain


@pytest.mark.parametrize(
    ("name", "shape", "least", "misses"),
    [
        ("Wine-27", ((3, 4), (4, 1)), 0.94, 1),
        ("Chowdary", ((2, 2), (6, 2)), 0.88, 1),
        ("Wine-27", (3,), 0.93, 0),
        ("Chowdary", (2,), 0.88, 0),
    ],
)
def test_the_papers_real_data(data_dir, name, shape, least, misses):
    data = real_data.load(name, data_dir)
    fits = [RDMM(*shape, random_state=seed).fit(data.values) for seed in range(10)]
    assert sum(ari(data.labels, fit.predict(data.values)) < least for fit in fits) <= misses
    # A cluster that collapses onto a few rows would give the typical row no weight.
    assert np.median(fits[0].precision_weights(data.values)) > 0.3


@pytest.mark.parametrize("shape", [(2,), ((2, 2), (5, 2))])
def test_a_hundred_rows_are_enough_to_find_the_clusters(shape):
    samples = [simulation_1(4, 100, seed) for seed in range(200, 216)]
    found = [RDMM(*shape, random_state=0).fit_predict(sample.values) for sample in samples]
    assert np.mean([ari(s.clusters, f) for s, f in zip(samples, found, strict=True)]) > 0.5
