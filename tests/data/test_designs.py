import runpy

import numpy as np
import pytest
from scipy import stats

from rdmm.data import read_table
from rdmm.data.designs import simulation_1, simulation_2
from rdmm.ui.locations import SAMPLE_DATA


def test_simulation_1_has_the_papers_moments():
    sample = simulation_1(nu=10, n=40_000, seed=0)
    rows = sample.values[sample.pathways == 0]
    assert len(rows) == pytest.approx(10_000, rel=0.03)
    assert rows.mean(axis=0)[[0, 3, 4]] == pytest.approx([-1.25, 1.0, 0.0], abs=0.05)
    assert rows[:, 0].var() == pytest.approx((1 + 0.3 + 0.5) * 10 / 8, rel=0.06)


def test_contamination_is_nested_and_follows_its_t_distribution():
    clean, some, more = (simulation_2(epsilon, 4000, seed=1) for epsilon in (0, 0.29, 0.5))
    assert (some.contaminated.sum(), more.contaminated.sum()) == (1160, 2000)
    assert np.array_equal(some.values[some.contaminated], more.values[some.contaminated])
    assert np.array_equal(some.values[~some.contaminated], clean.values[~some.contaminated])
    noise = (more.values - clean.values)[more.contaminated]
    assert stats.kstest((noise**2).mean(axis=1) / 2, stats.f(20, 4).cdf).pvalue > 0.01


def test_the_sample_tables_regenerate(tmp_path):
    runpy.run_path(str(SAMPLE_DATA / "generate.py"))["write_samples"](tmp_path)
    stored = [path for path in SAMPLE_DATA.glob("*.*") if path.suffix not in (".py", ".md")]
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(path.name for path in stored)
    for path in stored:
        assert read_table(tmp_path / path.name).frame.equals(read_table(path).frame), path.name
