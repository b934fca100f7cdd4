import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM
from rdmm.data import load_example
from tests.models import blobs, mixed_table

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def with_gaps():
    values = blobs()[0].round()
    return np.where(np.random.default_rng(0).random(values.shape) < 0.1, np.nan, values)


TABLES = {
    "wine": lambda: load_example("wine-13").values,
    "longer than the sample": lambda: blobs(2500)[0],
    "ties and gaps": with_gaps,
    "mixed": lambda: mixed_table()[0],
    "categories": lambda: mixed_table()[0].select_dtypes(exclude="number"),
    "symmetric": lambda: np.indices((3, 4, 5, 2)).reshape(4, -1).T * 0.1,
    "wide": lambda: blobs(40, p=90)[0],
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("options", [{"n_components": "auto"}, {"init": "random", "polish": False}])
def test_shuffled_rows_give_the_same_fit(name, options):
    table = pd.DataFrame(TABLES[name]())
    first, second = (
        RDMM(random_state=0, shared_unit=name == "wide", **options).fit(rows)
        for rows in (table, table.sample(frac=1, random_state=1))
    )
    pd.testing.assert_frame_equal(first.trace_, second.trace_, check_exact=True)
    assert np.array_equal(first.predict_proba(table), second.predict_proba(table))
    assert first.cluster_choice_ == second.cluster_choice_
    assert first.outlier_score(table) == pytest.approx(second.outlier_score(table), rel=1e-6)
    assert first.outlier_threshold_ == pytest.approx(second.outlier_threshold_, rel=1e-4)
