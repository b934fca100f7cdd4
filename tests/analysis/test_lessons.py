"""The lessons' experiments show what the lessons say."""

import numpy as np
import pytest
from scipy import stats

from rdmm import DGMM, RDMM
from rdmm.analysis import adjusted_rand_index, fit_summary
from rdmm.analysis.lessons import sem
from rdmm.analysis.lessons.cells import spoil
from rdmm.analysis.lessons.layers import arches, fit_arches
from rdmm.analysis.lessons.outliers import pull_outliers
from rdmm.analysis.lessons.plane import fit_plane
from rdmm.analysis.lessons.playground import fit_both, preset
from rdmm.analysis.lessons.skew import count_clusters
from rdmm.analysis.lessons.tables import table_of
from rdmm.errors import InputError
from rdmm.model.sampling import sample

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.errors.FitWarning")


def areas(fit):
    return np.pi * np.sqrt(np.linalg.det(fit.scales))


def test_two_clusters_of_three_pieces_draw_the_arches_and_no_other_setting_does_better():
    _, pathways = sample(arches(12.0), 600, np.random.default_rng(0))
    fits = {(a, b): fit_arches(a, b) for a, b in np.ndindex(4, 5) if a * b}
    assert adjusted_rand_index(pathways, fits[2, 3].pathways) > 0.85
    assert min(fits, key=lambda setting: fit_summary(fits[setting])["bic"]) == (2, 3)


def test_outliers_pull_the_gaussian_fit_and_hardly_the_robust_one():
    pull = pull_outliers(12, 7.0)
    assert pull.shift(pull.clean) == 0 and pull.stretch(pull.clean) == pytest.approx(1)
    assert pull.shift(pull.gaussian) > 3 * pull.shift(pull.robust)
    assert pull.stretch(pull.gaussian) > 2 * pull.stretch(pull.robust)


@pytest.mark.parametrize("model", [DGMM, RDMM])
def test_a_fit_on_a_plane_is_the_estimators_own(model):
    points, estimator = preset("heavy"), model((2,), (1,), check_cells=False, random_state=3)
    fit = fit_plane(estimator, points)
    estimator.fit(points)
    assert fit.means == pytest.approx(estimator.means_, rel=1e-12) and fit.nu == estimator.nu_[0]
    assert (fit.clusters == estimator.predict(points)).all()
    assert (fit.weights == estimator.precision_weights(points)).all()
    assert fit.log_likelihood == pytest.approx(estimator.log_likelihood_)


def test_renumbered_clusters_keep_their_points():
    fit = fit_both(preset("three"), 3)[1]
    turned = fit.matched_to(fit.means[[1, 2, 0]] + 0.1)
    assert (turned.means == fit.means[[1, 2, 0]]).all()
    assert (turned.means[turned.clusters] == fit.means[fit.clusters]).all()
    assert (turned.scales[turned.clusters] == fit.scales[fit.clusters]).all()


@pytest.mark.parametrize(("point", "place"), [(45, (9, 6)), (45, (9.8, -6)), (5, (-9, 6.5))])
def test_one_point_dragged_away_stretches_only_the_gaussian_and_no_colour_changes(point, place):
    points = preset("two").copy()
    calm, _ = fit_both(points, 2)
    points[point] = place
    gaussian, robust = fit_both(points, 2)
    assert (areas(gaussian) / areas(calm)).max() > 1.7 > 1 > (areas(robust) / areas(calm)).max()
    assert robust.means == pytest.approx(calm.means, abs=0.2)
    assert gaussian.means == pytest.approx(calm.means, abs=0.5)
    assert calm.means[0, 0] < calm.means[1, 0]
    assert robust.weights[point] < 0.06 and robust.nu < 6 and (gaussian.weights == 1).all()


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([], "empty"),
        ([(1, 1)] * 50, "in 6 different places. It has them in 1"),
        ([(0, 0), (1, 0), (0, 1), (5, 5), (6, 5)], "It has them in 5"),
        ([(x / 10, round(x / 30, 2)) for x in range(40)], "one line"),
        ([(2, y) for y in range(9)], "one line"),
    ],
)
def test_points_that_cannot_be_fitted_are_told_why(points, message):
    with pytest.raises(InputError, match=message):
        fit_both(np.reshape(points, (-1, 2)).astype(float), 2)


def test_both_films_begin_at_one_start_and_climb_to_the_groups_without_changing_colours():
    film = sem.film("rough")
    for frames in (film.gaussian, film.robust):
        assert len(frames) == sem.N_ITERATIONS + 1
        assert frames[0].means == pytest.approx(np.array([[-1.5, -2.5], [-1, 0.5], [1, -2]]))
        assert frames[-1].means == pytest.approx(np.array([[-4, -1], [0, 2.5], [4, -1]]), abs=0.4)
        assert np.abs(np.diff([frame.means for frame in frames[1:]], axis=0)).max() < 1.5
    last = film.robust[-1]
    density = sum(
        share * stats.multivariate_t(mean, scale, last.nu).pdf(film.points)
        for share, mean, scale in zip(
            np.bincount(last.clusters) / len(film.points), last.means, last.scales, strict=True
        )
    )
    assert last.log_likelihood == pytest.approx(np.log(density).sum(), abs=0.3)
    assert last.log_likelihood > film.gaussian[-1].log_likelihood + 20


def test_the_bad_start_leaves_two_groups_under_one_cluster():
    film = sem.film("bad")
    points, clusters = film.points, film.robust[-1].clusters
    top, right = points[:, 1] > 2, points[:, 0] > 3
    assert np.median(clusters[top]) == np.median(clusters[right])


def test_one_wrong_cell_is_set_aside_and_a_wrong_row_is_discounted():
    cell, row = spoil(6, 8, True).rows
    assert cell.suspects["column"].tolist() == np.flatnonzero(cell.wrong).tolist() == [3]
    assert row.suspects.empty and row.wrong.all() and row.weight < 0.05 < 0.8 < cell.weight
    unchecked = spoil(6, 8, False).rows[0]
    assert unchecked.suspects.empty and unchecked.weight < 0.2
    two = spoil(6, 2, True).rows[1]
    assert sorted(two.suspects["column"]) == np.flatnonzero(two.wrong).tolist() == [3, 6]


def test_bic_cuts_up_a_skewed_cloud_and_auto_does_not():
    counts = count_clusters(3, 1, False)
    assert counts.by_bic.n_clusters >= 3 and counts.by_auto.n_clusters == 1
    values = counts.by_bic.dataset.values
    single = stats.multivariate_normal(values.mean(axis=0), np.cov(values.T, bias=True))
    bic = -2 * single.logpdf(values).sum() + 5 * np.log(len(values))
    assert counts.gain == pytest.approx(bic - fit_summary(counts.by_bic)["bic"], abs=0.5)


def test_points_that_look_like_row_numbers_and_codes_are_still_measurements():
    points = np.array([(x, x % 2) for x in range(1, 10)], dtype=float)
    dataset = table_of(points)
    assert dataset.values.tolist() == points.tolist() and not dataset.notes
