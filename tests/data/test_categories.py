import numpy as np
import pandas as pd
import pytest

from rdmm import InputError
from rdmm.data import Dataset, load_dataset, prepare_like, read_table

N = 120


def survey():
    rng, rows = np.random.default_rng(0), np.arange(N)
    return pd.DataFrame(
        {
            "name": [f"person {row}" for row in rows],
            "height": rng.normal(170, 9, N).round(1),
            "mass": rng.normal(70, 9, N).round(1),
            "score": rng.integers(4, size=N),
            "smokes": rng.integers(2, size=N),
            "cover": rng.choice(["None", "basic", "full"], N),
            "shop code": rng.choice([101, 27, 330], N),
            "rooms": rng.choice(["1", "2", "10", "more", "shared"], N),
            "patient id": rng.permutation(rows % 20) + 500,
            "day": [f"2024-01-{1 + row % 9:02}" for row in rows],
            "journey": [f"{row % 15} km" for row in rows],
            "comment": [f"remark {row % 70}" for row in rows],
            "class": rng.choice(["a", "b"], N),
        }
    )


def load(frame, **choices):
    return load_dataset(frame.to_csv(index=False).encode(), **choices)


def test_all_takes_words_answers_and_codes_but_no_identifier_date_text_or_label():
    dataset = load(survey(), categories="all")
    assert dataset.variables == ("height", "mass", "score")
    assert dict(zip(dataset.categories, dataset.preparation.levels, strict=True)) == {
        "smokes": ("0", "1"),
        "cover": ("None", "basic", "full"),
        "shop code": ("27", "101", "330"),
        "rooms": ("1", "2", "10", "more", "shared"),
    }
    assert dataset.features["shop code"].astype(int).equals(survey()["shop code"])
    assert dataset.codes[:, 0].tolist() == survey()["smokes"].tolist()


def test_by_default_two_measurements_are_fitted_alone_and_the_categories_offered():
    dataset = load(survey())
    assert (dataset.variables, dataset.categories) == (("height", "mass", "score", "smokes"), ())
    offer = "“cover”, “shop code” and “rooms” can be fitted too, as categories"
    assert any(note.startswith(offer) for note in dataset.notes)
    assert not any("categories" in note for note in load(survey(), categories="none").notes)
    assert load(survey(), categories=["shop code"]).digest != dataset.digest


@pytest.mark.parametrize("measured", [[], ["mass"]])
def test_by_default_a_table_short_of_numbers_is_fitted_by_its_categories(measured):
    dataset = load(survey()[[*measured, "cover", "rooms", "class"]])
    assert (list(dataset.variables), dataset.categories) == (measured, ("cover", "rooms"))
    assert dataset.n_rows == N and dataset.has_values.all() and not dataset.has_factors


@pytest.mark.parametrize("header_row", [None, 1])
def test_a_word_among_numbered_answers_makes_no_header_units_heading_or_footer(header_row):
    frame = survey()[["cover", "rooms", "class"]]
    frame.loc[[0, 1, 50, N - 1], "rooms"] = "more"
    frame.loc[50, ["cover", "class"]] = None
    table = load(frame, header_row=header_row).table
    assert table.fillna("").to_dict("list") == frame.fillna("").to_dict("list")


def test_a_list_takes_just_those_columns_and_other_roles_come_first():
    assert load(survey(), categories=["Score", "class"]).categories == ("score", "class")
    dataset = load(survey(), categories="all", include=["smokes"], ignore=["rooms"], labels="cover")
    assert dataset.categories == ("shop code", "class") and "smokes" in dataset.variables


def test_gaps_and_near_spellings_are_said():
    frame = survey()
    frame.loc[:3, "cover"] = ["?", "", "refused", "Full"]
    dataset = load(frame, categories=["cover"], missing=("refused",))
    assert np.isnan(dataset.codes[:5, 0]).tolist() == [True, True, True, False, False]
    assert any("“Full” and “full” count as different levels" in note for note in dataset.notes)
    assert any("In “cover”, “?”" in note and "gap" in note for note in dataset.notes)


def test_spellings_that_look_the_same_are_one_level():
    cells = ["café noir", "cafe\u0301 noir", "café\u00a0 noir", "tea"] * 5
    dataset = Dataset.from_frame(pd.DataFrame({"drink": cells}))
    assert dataset.preparation.levels == (("café noir", "tea"),)
    assert dataset.codes[:4, 0].tolist() == [0, 0, 0, 1]


def test_new_rows_keep_the_fits_levels_and_an_unseen_one_is_a_gap():
    roles = load(survey(), categories=["cover", "shop code"]).preparation
    content = b"Cover,shop code,height,mass,score,smokes\nfull,330,1,2,3,0\ngold,27.0,1,2,3,0\n"
    dataset = prepare_like(read_table(content), roles)
    assert np.array_equal(dataset.codes, [[2, 2], [np.nan, 0]], equal_nan=True)
    assert "In “Cover”, the fit has not seen “gold”: 1 cell read as a gap." in dataset.notes
    with pytest.raises(InputError, match="lacks: “cover”"):
        prepare_like(read_table(content.replace(b"Cover", b"other")), roles)


def test_a_frames_booleans_and_categoricals_are_categories():
    frame = pd.DataFrame({"a": [True, False] * 10, "b": pd.Categorical(list("xyzx") * 5)})
    dataset = Dataset.from_frame(frame)
    assert dataset.categories == ("a", "b")
    assert dataset.codes[:4].tolist() == [[1, 0], [0, 1], [1, 2], [0, 0]]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"categories": ["name"]}, "“name” has 120 different values.*at most 50 levels"),
        ({"categories": ["comment"]}, "“comment” has 70 different values"),
        ({"categories": ["cuver"]}, "Did you mean “cover”"),
        ({"categories": ["score"], "include": ["score"]}, "both a measurement and a category"),
        ({"categories": ["class"], "labels": "class"}, "both fitted and set aside"),
    ],
)
def test_refusals(choices, message):
    with pytest.raises(InputError, match=message):
        load(survey(), **choices)
