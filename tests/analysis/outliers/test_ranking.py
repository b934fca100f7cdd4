import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm.analysis import FitResult, OutlierRule, outlier_table
from rdmm.data import Dataset
from tests import cases


def test_the_rule_flags_its_level_of_the_models_own_rows():
    fitted = cases.fit("one layer")
    frame = pd.DataFrame(fitted.model.sample(20_000)[0], columns=list(fitted.dataset.variables))
    result = FitResult.from_model(Dataset.from_frame(frame), fitted.model)
    assert result.rows(OutlierRule())["outlier"].mean() == pytest.approx(0.01, abs=0.003)


def test_chances_are_f_or_chi_squared_in_the_values_that_a_row_has():
    result = cases.fit("gaps")
    distances, p = result.distances[1:], (~np.isnan(result.dataset.values[1:])).sum(axis=1)
    assert result.chances()[1:] == pytest.approx(stats.f.sf(distances / p, p, result.model.nu_[0]))
    assert result.chances(OutlierRule("core"))[1:] == pytest.approx(stats.chi2.sf(distances, p))
    gaussian = cases.fit("gaussian")
    assert gaussian.chances() == pytest.approx(stats.chi2.sf(gaussian.distances, 8))


@pytest.mark.parametrize("nu", [4.0, np.inf])
@pytest.mark.parametrize("reference", ["tails", "core"])
def test_distance_at_undoes_chance(reference, nu):
    rule, chances = OutlierRule(reference), np.array([0.5, 0.01, 1e-12])
    assert rule.chance(rule.distance_at(chances, 5, nu), 5, nu) == pytest.approx(
        chances, rel=1e-6, abs=0
    )


def test_a_rule_says_its_odds_and_its_reference():
    assert "1 row in 200 would under the fitted heavy tails" in OutlierRule(level=0.005).describe()
    assert "Gaussian core alone" in OutlierRule("core").describe()
    assert "the fitted Gaussian" in OutlierRule().describe(gaussian=True)


def test_the_table_ranks_by_chance_and_keeps_ranks_when_it_is_narrowed():
    result, rule = cases.fit("gaps"), OutlierRule(level=0.1)
    table, chances = outlier_table(result, rule, limit=None), result.chances()
    assert table.index.tolist() == np.argsort(chances)[:239].tolist()
    assert table["outlier"].tolist() == (chances[table.index] < 0.1).tolist()
    assert table["cluster"].tolist() == (result.clusters[table.index] + 1).tolist()
    assert table["rank"].tolist() == list(range(1, 240))
    some = outlier_table(result, rule, among=table.index[[7, 2]])
    pd.testing.assert_frame_equal(some, table.iloc[[2, 7]])
