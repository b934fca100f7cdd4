import io
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm import RDMM
from rdmm.analysis import find_drift, fit_dataset, fit_summary
from rdmm.analysis.drift import _share_chances, describe_drift
from rdmm.data import Dataset, ReadOptions
from rdmm.data.reading.frames import table_from_frame
from rdmm.outliers.baseline import _trimmed
from rdmm.output import open_analysis, save_analysis

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def month(seed, n=150, shares=(0.5, 0.3, 0.2), red=0.3):
    """Three kinds of fruit, whose skewed sizes go closely together."""
    rng = np.random.default_rng(seed)
    kinds = rng.choice(3, n, p=shares)
    logs = np.log([[100, 50, 7, 30], [200, 60, 3, 30], [60, 90, 12, 60]])[kinds]
    logs += 0.1 * rng.normal(size=(n, 1)) + 0.04 * rng.standard_t(8, (n, 4))
    frame = pd.DataFrame(np.exp(logs).round(2), columns=["mass", "width", "acid", "sugar"])
    return frame.assign(colour=np.where(rng.random(n) < red, "red", "green"))


@cache
def saved(transform="none"):
    dataset, content = (
        Dataset.from_frame(month(0, 400), categories=["colour"], transform=transform),
        io.BytesIO(),
    )
    save_analysis(content, fit_dataset(dataset, RDMM(3, random_state=0)), with_data=False)
    return open_analysis(content)


def scored(frame, transform="none"):
    return saved(transform).score(table_from_frame(frame, "next", ReadOptions()))


def test_files_from_the_same_source_raise_at_most_one_alarm_in_twenty():
    drifts = [find_drift(scored(month(seed))) for seed in range(1, 61)]
    assert sum(drift.has_changed for drift in drifts) <= 3
    assert str(drifts[0]).startswith("No column has shifted")


@pytest.mark.parametrize("transform", ["none", "log"])
@pytest.mark.parametrize("factor", [1.06, 0.94])
def test_one_shifted_column_is_named_alone_with_its_size(transform, factor):
    frame = month(1)
    drift = find_drift(scored(frame.assign(width=factor * frame["width"]), transform))
    [shift] = drift.shifts.itertuples()
    assert (shift.column, shift.relative) == ("width", pytest.approx(factor - 1, abs=0.012))
    assert shift.low < (factor - 1) * frame["width"].median() < shift.high and shift.chance < 1e-6
    assert f"% {'higher' if factor > 1 else 'lower'} than" in str(drift)
    assert not drift.shares["changed"].any()


def test_a_changed_unit_is_blamed_on_its_column_and_no_more_clusters_are_advised():
    frame = month(1)
    result = scored(frame.assign(mass=frame["mass"] / 1000))
    assert find_drift(result).shifts["column"].tolist() == ["mass"]
    assert not find_drift(result).shares["changed"].any()
    misfit = fit_summary(scored(frame.assign(width=1.15 * frame["width"])))["misfit"]
    assert "Check “width”, which shifted" in misfit and "more clusters" not in misfit


def test_columns_that_shift_together_are_all_named():
    frame = month(1)
    frame.iloc[:, :4] *= 1.08
    shifts = find_drift(scored(frame, "log")).shifts
    assert len(shifts) >= 3 and (shifts["relative"] > 0).all()


def test_other_shares_of_clusters_or_answers_shift_no_measurement():
    drift = find_drift(scored(month(1, shares=(0.2, 0.3, 0.5), red=0.6)))
    assert drift.shifts.empty and drift.shares["changed"].tolist() == [True, False, True]
    assert drift.shares["after"].tolist() == pytest.approx([0.2, 0.3, 0.5], abs=0.07)
    assert drift.levels["column"].tolist() == ["colour"]
    assert "Cluster 3 has gone from 2" in str(drift)


def test_a_few_wild_cells_are_no_shift_and_a_few_rows_show_none():
    frame = month(1)
    frame.loc[:4, "acid"] *= 1000
    assert not find_drift(scored(frame)).has_changed
    assert "too few rows" in str(find_drift(scored(frame[:3])))


def test_a_fits_own_rows_have_no_drift_and_a_bare_model_says_that_it_cannot_tell():
    dataset, content = Dataset.from_frame(month(0).drop(columns="colour")), io.BytesIO()
    result = fit_dataset(dataset, RDMM(3, random_state=0))
    save_analysis(content, result)
    assert describe_drift(result) == describe_drift(open_analysis(content).result()) == []
    result.model.save(bare := io.BytesIO())
    new = open_analysis(bare).score(table_from_frame(month(1), "next", ReadOptions()))
    assert find_drift(new) is None and "without a summary" in describe_drift(new)[0]


def test_the_statistics_are_yuens_and_fishers():
    one, two = np.random.default_rng(0).standard_t(3, (2, 47))
    gappy = np.stack([np.r_[one, [np.nan] * 5], np.r_[[np.nan] * 5, two]], axis=1)
    means, variances = _trimmed(np.stack([gappy, gappy]))
    statistic = (means[0, 0] - means[0, 1]) / np.sqrt(variances[0].sum() / 47)
    assert statistic == pytest.approx(
        stats.ttest_ind(one, two, equal_var=False, trim=0.1).statistic
    )
    exact = stats.fisher_exact([[30, 70], [25, 25]], alternative="less").pvalue
    assert _share_chances(np.array([30.0, 70]), np.array([25.0, 25]))[0] == pytest.approx(2 * exact)


def test_many_columns_raise_no_more_alarms_than_a_few():
    def table(seed):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=(200, 60)) + rng.normal(size=(200, 1))
        return pd.DataFrame(values).add_prefix("x")

    fitted = fit_dataset(Dataset.from_frame(table(0)), RDMM(1, random_state=0))
    save_analysis(content := io.BytesIO(), fitted)
    analysis = open_analysis(content)
    files = (table_from_frame(table(seed), "next", ReadOptions()) for seed in range(1, 21))
    assert sum(find_drift(analysis.score(file)).has_changed for file in files) <= 1
