"""A transform for each column: what "auto" chooses, and that results stay in the user's units."""

import io
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rdmm import DGMM, RDMM, InputError, analysis, plots
from rdmm.data import Dataset
from rdmm.data.dataset import original_units
from rdmm.data.jacobian import jacobian_shifts, log_jacobians
from rdmm.data.notes import remedy_of
from rdmm.output import open_analysis, parameter_tables, repeat_script, save_analysis

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def customers(seed=0, n=600):
    rng = np.random.default_rng(seed)
    columns = {"income": rng.lognormal(10, 0.9, n), "height": rng.normal(170, 9, n)}
    visits = np.floor(rng.normal(3, 1.3, n) ** 2)
    return pd.DataFrame(columns).round(2).assign(visits=visits, balance=rng.gamma(1, 9, n) - 5)


def chosen(frame, **roles):
    dataset = Dataset.from_frame(frame, **{"transform": "auto"} | roles)
    return {name: kind for name, kind, _ in dataset.preparation.column_transforms}


@pytest.fixture(scope="module")
def result():
    dataset = Dataset.from_frame(customers(), "customers.csv", transform="auto")
    return analysis.fit_dataset(dataset, RDMM(2, random_state=0))


def test_each_column_gets_its_own_scale_and_one_sentence_says_so(result):
    assert chosen(customers()) == {"income": "log", "visits": "sqrt"}
    assert result.dataset.notes == (
        "The fit takes the logarithm of “income” and the square root of “visits”, so that skew is "
        "not mistaken for clusters.",
    )
    assert result.dataset.values[:, 0] == pytest.approx(np.log(customers()["income"]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("share", "factor"), [(0.03, 10), (0.2, 1.6)])
def test_wrong_cells_and_a_far_group_are_not_taken_for_skew(seed, share, factor):
    values = np.random.default_rng(seed).normal(50, 3, (500, 3))
    values[: int(share * 500)] *= factor
    assert stats.skew(values).min() > 1 and chosen(pd.DataFrame(values).add_prefix("v")) == {}


def test_symmetric_groups_that_lie_ever_further_apart_are_not_taken_for_skew():
    values = np.random.default_rng(0).normal(size=(600, 2)) + np.tile([10, 30, 90], 200)[:, None]
    assert chosen(pd.DataFrame(values).add_prefix("v")) == {}


def test_the_choice_is_blind_to_order_units_and_copies():
    frame = customers(n=1500)
    changed = pd.concat([frame] * 2).sample(frac=1, random_state=0, ignore_index=True).iloc[:, ::-1]
    assert chosen(changed.assign(income=changed["income"] / 1e6)) == chosen(frame)


def test_ratings_keep_their_equal_steps():
    rating = np.random.default_rng(0).choice([1, 2, 3, 4, 5], 600, p=[0.3, 0.35, 0.1, 0.1, 0.15])
    assert "rating" not in chosen(customers().assign(rating=rating), include=["rating"])


def test_a_column_can_be_overruled():
    given = {"income": "none", "height": "log"}
    assert chosen(customers(), column_transforms=given) == {"height": "log", "visits": "sqrt"}
    assert chosen(customers(), column_transforms=given, transform="none") == {"height": "log"}


@pytest.mark.parametrize(
    ("roles", "words"),
    [
        ({"column_transforms": {"income": "cube"}}, "one of none, sqrt, log"),
        ({"column_transforms": {"income": "log"}, "ignore": ["income"]}, "only a fitted measure"),
        ({"column_transforms": {"income": "log"}, "transform": "log1p"}, "one by one"),
    ],
)
def test_a_transform_that_cannot_be_applied_is_refused(roles, words):
    with pytest.raises(InputError, match=words):
        chosen(customers(), **roles)


def test_the_default_changes_nothing_and_offers_auto_only_when_it_would_matter():
    plain = Dataset.from_frame(customers())
    assert np.array_equal(plain.values, customers())
    assert "“income” and “visits”" in plain.notes[0]
    assert remedy_of(plain.notes[0]).changes == {"transform": "auto"}
    assert Dataset.from_frame(customers()[["height", "balance"]]).notes == ()


def test_a_wide_table_is_an_assay_only_in_one_unit():
    rng = np.random.default_rng(0)
    genes = pd.DataFrame(np.exp(rng.normal(6, 1, 80) + rng.normal(size=(30, 80)))).add_prefix("g")
    auto, assay = (Dataset.from_frame(genes, transform=name) for name in ("auto", "assay"))
    assert auto.preparation == assay.preparation and np.array_equal(auto.values, assay.values)
    unlike = pd.DataFrame(rng.normal(9, 1, (30, 80)) * 10 ** rng.uniform(-2, 3, 80)).add_prefix("v")
    assert Dataset.from_frame(unlike, transform="auto").preparation.transform == "auto"


def test_any_value_comes_back_and_the_jacobian_is_the_slope():
    frame = pd.DataFrame({"a": [-3, 0, 0.5, 2, 900.0], "b": [7, 0, np.nan, 0.25, -1]})
    roles = {"include": ["a", "b"], "column_transforms": {"a": "log", "b": "sqrt"}}
    dataset = Dataset.from_frame(frame, **roles)
    back = original_units(dataset, dataset.values)
    np.testing.assert_allclose(back, frame, rtol=1e-9, atol=0)
    slopes = 1e-6 / (original_units(dataset, dataset.values + 1e-6) - back)
    assert log_jacobians(dataset) == pytest.approx(np.nansum(np.log(slopes), axis=1), abs=1e-3)


@pytest.mark.parametrize("transform", ["log", "auto"])
def test_the_likelihood_of_logarithms_is_the_lognormals(transform):
    frame = customers()[["income"]]
    dataset = Dataset.from_frame(frame, transform=transform)
    fit = analysis.fit_dataset(dataset, DGMM(1, random_state=0))
    logs = np.log(frame["income"])
    expected = stats.lognorm(logs.std(ddof=0), scale=np.exp(logs.mean())).logpdf(frame).sum()
    summary = analysis.fit_summary(fit)
    assert summary["log_likelihood"] == pytest.approx(expected)
    assert summary["bic"] == pytest.approx(2 * np.log(600) - 2 * expected)
    cell = analysis.search_architectures(dataset, [analysis.Candidate(1)], DGMM(), n_jobs=1).table
    assert cell["bic"][0] == pytest.approx(summary["bic"])
    assert cell["held_out"][0] == pytest.approx(expected / 600, abs=0.02)


def test_the_jacobian_counts_a_row_as_often_as_its_weight():
    frame = customers()[["income"]].assign(count=np.arange(600) % 3 + 1)
    shifts = jacobian_shifts(Dataset.from_frame(frame, weights="count", transform="log"))
    assert shifts["log_likelihood"] == pytest.approx(-frame["count"] @ np.log(frame["income"]))


def test_the_exported_centres_name_each_variables_scale(result):
    centres = parameter_tables(result)["Centres"]
    assert centres["transform"].tolist() == ["log", "none", "sqrt", "none"]


def test_the_chart_of_tails_is_in_the_users_units(result):
    tails = analysis.tail_table(result.dataset).query("variable == 'income'")
    far = plots.tail_strips(result.dataset, tails).data[1]
    assert far.customdata[0] == pytest.approx(customers()["income"].max())


def test_profiles_and_explanations_are_in_the_users_units(result):
    frame = customers()
    medians = frame.groupby(result.clusters).median()
    assert analysis.cluster_profiles(result).medians == pytest.approx(medians.to_numpy())
    tails = analysis.tail_table(result.dataset).set_index("variable")
    assert tails["median"]["income"] == pytest.approx(frame["income"].median())
    cells = analysis.explain_row(result, 5).variables.set_index("variable")["value"]
    assert cells[frame.columns].tolist() == pytest.approx(frame.loc[5].tolist())


def test_a_saved_fit_treats_new_rows_as_it_did_its_own(result):
    save_analysis(file := io.BytesIO(), result, with_data=False)
    new = customers().head(5).iloc[:, ::-1].rename(columns=str.upper)
    new.loc[4, "INCOME"] = 0
    scored = open_analysis(file).score_file(new.to_csv(index=False).encode())
    assert scored.outlier_scores[:4] == pytest.approx(result.outlier_scores[:4])
    assert scored.dataset.values[4, 0] == pytest.approx(np.log(customers()["income"].min()) - 1)


def test_the_script_repeats_the_transforms(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["repeat.py"])
    customers().to_csv("customers.csv", index=False)
    (tmp_path / "repeat.py").write_text(repeat_script(result), encoding="utf-8")
    again = runpy.run_path("repeat.py")["result"]
    assert again.model.log_likelihood_ == pytest.approx(result.model.log_likelihood_)
