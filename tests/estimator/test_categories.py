import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score as ari

from rdmm import DGMM, RDMM, FitWarning, InputError, load
from tests.models import CHANCES, mixed_table


@pytest.fixture(scope="module")
def table():
    return mixed_table()[0]


@pytest.fixture(scope="module")
def model(table):
    return RDMM(2, random_state=0).fit(table)


@pytest.mark.parametrize(
    ("kind", "p", "options"),
    [
        (RDMM, 3, {}),
        (RDMM, 3, {"algorithm": "mcem", "estimate": "average", "polish": False}),
        (RDMM, 1, {"algorithm": "em"}),
        (RDMM, 1, {"init": "kmeans", "noise": "full"}),
        (RDMM, 0, {"init": "random"}),
        (DGMM, 0, {"algorithm": "mcem", "estimate": "average"}),
        (DGMM, 3, {"algorithm": "em"}),
    ],
)
def test_known_parameters_come_back(kind, p, options):
    frame, _ = mixed_table(6000, p, gaps=0.0 if "noise" in options else 0.1)
    shape = ((2,), (1,)) if p > 1 else (2,)
    model = kind(*shape, random_state=0, **options).fit(frame)
    if kind is DGMM and p:
        # Gaussian clusters bend to the heavy tails, and take the categories a little with them.
        assert model.weights_ == pytest.approx([0.6, 0.4], abs=0.06)
    else:
        assert model.weights_ == pytest.approx([0.6, 0.4], abs=0.03)
    assert model.means_ == pytest.approx(np.outer([0, 2], np.ones(p)), abs=0.12)
    for name, (levels, chances) in CHANCES.items():
        found = model.category_probabilities_[name]
        assert tuple(found.columns) == levels
        assert found.to_numpy() == pytest.approx(np.array(chances), abs=0.04)
    assert model.parameters_.categories.differs.tolist() == [True, True, True, False]
    assert model.nu_ == pytest.approx([5 if kind is RDMM and p else np.inf] * 2, abs=1)


def test_bic_counts_a_shared_category_once(model, table):
    # A weight and ν; three means, loadings and variances in each cluster; then the categories.
    assert model.n_parameters_ == 2 + 2 * 9 + 2 * (2 + 1 + 1) + 1
    expected = 29 * np.log(600) - 2 * model.score_samples(table).sum()
    assert model.bic(table) == pytest.approx(expected)


@pytest.mark.parametrize("k", [2, 3])
def test_the_trace_has_paid_bics_penalty_and_for_the_imaginary_rows(table, k):
    model, penalty = RDMM(k, prior_rows=0, random_state=0).fit(table), 0.0
    assert model.parameters_.categories.differs.tolist() == [True, True, True, False]
    for name in ("colour", "member", "size"):
        overall = table[name].value_counts(normalize=True).sort_index()
        divergence = (overall * np.log(overall / model.category_probabilities_[name])).sum(
            axis=None
        )
        penalty += (k - 1) * (len(overall) - 1) * np.log(600) / 2 + divergence
    last = model.trace_.query("phase == 'polish'")["log_likelihood"].iloc[-1]
    assert last == pytest.approx(model.log_likelihood_ - penalty)


@pytest.mark.parametrize("p", [0, 3])
def test_columns_of_noise_have_no_say(p):
    frame, rng = mixed_table(300, p)[0], np.random.default_rng(1)
    noise = {f"n{j}": rng.integers(rng.integers(2, 30), size=300).astype(str) for j in range(25)}
    noisy = frame.assign(**{name: np.char.add("level ", cells) for name, cells in noise.items()})
    clean, model = (RDMM(2, random_state=0).fit(x) for x in (frame, noisy))
    assert model.parameters_.categories.differs.sum() == 3
    assert model.predict_proba(noisy) == pytest.approx(clean.predict_proba(frame), abs=0.03)


def test_a_random_start_has_time_to_find_its_categories():
    frame = mixed_table(400, 0)[0]
    for seed in range(4):
        model = RDMM(2, init="random", algorithm="em", random_state=seed).fit(frame)
        assert model.parameters_.categories.differs.tolist() == [True, True, True, False]


def test_categories_without_groups_say_so():
    frame = pd.DataFrame(np.random.default_rng(0).choice(["a", "b", "c"], (300, 4)))
    with pytest.warns(FitWarning, match="No category differs between the clusters"):
        RDMM(2, random_state=0).fit(frame)


def test_every_way_to_name_the_categories_gives_one_fit(model, table):
    expected, mask = model.predict_proba(table), [False] * 3 + [True] * 4
    coded = table.assign(**{name: pd.factorize(table[name], sort=True)[0] for name in CHANCES})
    for cells, choice in [
        (table, "from_dtype"),
        (table, list(CHANCES)[::-1]),
        (table.to_numpy(), np.array(mask)),
        (table.to_numpy().tolist(), [3, 4, 5, 6]),
        (coded.to_numpy(), range(3, 7)),
        (coded.astype(dict.fromkeys(CHANCES, "category")), "from_dtype"),
    ]:
        other = clone(RDMM(2, random_state=0, categorical_features=choice)).fit(cells)
        assert other.predict_proba(cells) == pytest.approx(expected)
        assert other.is_categorical_.tolist() == mask


def test_a_frame_of_numbers_stays_measurements_unless_asked():
    frame = mixed_table(100)[0].iloc[:, :3]
    frame = frame.assign(flag=frame["x1"] > 0, code=pd.Categorical(np.arange(100) % 5))
    with pytest.warns(FitWarning) as caught:
        model = RDMM(2, random_state=0).fit(frame)
    assert "column 'code' were fitted as measurements" in str(caught[0].message)
    assert model.means_.shape == (2, 5) and model.is_categorical_ is None
    asked = RDMM(2, random_state=0, categorical_features="from_dtype").fit(frame)
    assert asked.means_.shape == (2, 3) and list(asked.category_probabilities_) == ["flag", "code"]


def test_identifiers_and_free_text_are_left_out_with_a_note(model, table):
    wider = table.assign(id=[f"R{i}" for i in range(600)], town=[f"T{i % 51}" for i in range(600)])
    with pytest.warns(FitWarning, match="Left out columns 'id', 'town'.*at most 50 levels"):
        other = RDMM(2, random_state=0).fit(wider)
    assert other.predict_proba(wider) == pytest.approx(model.predict_proba(table))
    assert other.impute(wider).equals(wider)
    assert other.sample(4)[0]["id"].isna().all()


def test_an_unseen_level_is_a_gap_with_a_note(model, table):
    rows = table.head(3)
    with pytest.warns(FitWarning, match="'colour' holds 'pink', which the fit has not seen.* 3 c"):
        scores = model.score_samples(rows.assign(colour="pink"))
    assert scores == pytest.approx(model.score_samples(rows.assign(colour=None)))
    assert scores != pytest.approx(model.score_samples(rows))


def test_samples_and_filled_gaps_are_in_the_tables_own_terms(table):
    frame = table[["colour", "x1", "member", "x2", "size"]].astype({"member": "category"})
    frame["size"] = pd.cut((frame["size"] == "small") * 1.0, 2)
    model = RDMM(2, random_state=0).fit(frame)
    drawn, pathways = model.sample(3000)
    assert list(drawn) == list(frame)
    assert (drawn["colour"][pathways == 1] == "red").mean() == pytest.approx(0.7, abs=0.07)
    assert drawn["x2"][pathways == 1].median() == pytest.approx(2, abs=0.25)
    assert ari(pathways, model.predict(drawn)) > 0.7

    rows = frame.head(3).set_axis(list("abc")).assign(x1=[-1.0, 3.0, np.nan], x2=[-1.0, 3.0, 0.0])
    rows.loc[["a", "b"], ["colour", "member", "size"]] = np.nan
    filled = model.impute(rows)
    assert filled.loc[["a", "b"], ["colour", "member"]].to_numpy().tolist() == [
        ["blue", "yes"],
        ["red", "no"],
    ]
    assert filled["size"].cat.codes.tolist()[:2] == [0, 1]
    assert filled.dtypes.equals(rows.dtypes) and filled.mask(rows.isna()).equals(rows)
    assert abs(filled.loc["c", "x1"]) < 1.5


def test_a_saved_model_predicts_exactly_as_before(table):
    frame = table.assign(
        x1=table["x1"].round(1), size=table["size"] == "small", coin=np.arange(600) % 2
    )
    model = RDMM(2, categorical_features=frame.columns[3:], random_state=0).fit(frame)
    model.save(file := io.BytesIO())
    again = load(file)
    for method in ("score_samples", "precision_weights", "predict_proba"):
        assert np.array_equal(getattr(again, method)(frame), getattr(model, method)(frame))
    assert again.sample(5)[0].equals(model.sample(5)[0])
    assert again.nu_bounds_ == (2.05, 200)


def test_no_one_hot_table_of_all_rows_is_held():
    codes = np.random.default_rng(0).integers(50, size=(100_000, 10))
    model = DGMM(2, categorical_features=range(10), n_init=1, max_iter=2, random_state=0)
    tracemalloc.start()
    with pytest.warns(FitWarning):
        model.fit(codes).predict(codes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < codes.size * 50, "a one-hot table would take this much even as booleans"


@pytest.mark.parametrize(
    ("options", "change", "message"),
    [
        ({"categorical_features": "all"}, {}, "cannot be 'all'"),
        ({"categorical_features": 3}, {}, "cannot be 3"),
        ({"categorical_features": ["hue"]}, {}, "names 'hue', but the data have no such"),
        ({"categorical_features": [7]}, {}, "positions from 0 to 6"),
        ({"categorical_features": [True]}, {}, "mask of 1 values"),
        ({"categorical_features": ["x1"]}, {}, "'x1' has 600 different values.*at most 50"),
        ({"categorical_features": ["colour"]}, {}, "Measurements must be numbers"),
        ({"categorical_features": None}, {}, "name a column of words in categorical_features"),
        ({"categorical_features": list(CHANCES)}, {"coin": None}, "no values in column 'coin'"),
        ({}, {"x1": ["n/a", *range(599)]}, "'x1' holds numbers, but also text such as 'n/a'"),
        ({}, {"x2": np.inf}, "infinite.*column 'x2'"),
        ({}, {"x2": pd.Timestamp(0)}, "'x2' holds dates"),
        (
            {"latent_dims": (1,)},
            {"x1": "a", "x2": "b"},
            "at least 2 variables, but the data have 1",
        ),
    ],
)
def test_refusals_name_the_cause_and_the_remedy(table, options, change, message):
    with pytest.raises(InputError, match=message):
        RDMM(2, **options).fit(table.assign(**change))


def test_a_start_must_have_the_same_categories(model, table):
    with pytest.raises(InputError, match="does not have the categories of the data"):
        DGMM(2, init=model).fit(table.drop(columns="coin"))
