"""Next month's file is scored by what was decided for the fit, also after saving it."""

import io
import runpy
import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM, analysis, output, plots
from rdmm.analysis import OutlierRule, ScoreRule, fit_dataset
from rdmm.archive import read_archive, write_archive
from rdmm.cli import main
from rdmm.data import Dataset, ReadOptions, load_dataset, prepare_like, read_table
from rdmm.data.new_files import read_like
from rdmm.data.notes import is_doubt, remedy_of
from rdmm.errors import FitWarning, InputError
from rdmm.output import open_analysis, repeat_script, save_analysis
from rdmm.output.script import is_scored
from tests import cases
from tests.shells import NAMES, SHELLS, assert_clean, lines, load, note_on, shells

QUICK = RDMM(2, algorithm="em", n_init=1, random_state=0)
STEPS = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def csv(frame, **options):
    return frame.to_csv(index=False, **options).encode()


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return content.getvalue()


def reopened(result, with_data=False):
    save_analysis(content := io.BytesIO(), result, with_data)
    return open_analysis(content)


def like(dataset, content, **options):
    preparation = dataset.preparation
    return prepare_like(read_like(content, preparation, ReadOptions(**options)), preparation)


@cache
def named():
    dataset = load_dataset(csv(SHELLS))
    result = fit_dataset(replace(dataset, name="shells.csv"), QUICK)
    is_long = result.clusters[SHELLS["length"].argmax()]
    return result.with_cluster_names(["Short", "Long"] if is_long else ["Long", "Short"])


def run_script(result, folder, monkeypatch, *arguments):
    monkeypatch.chdir(folder)
    monkeypatch.setattr("sys.argv", ["repeat_fit.py", *arguments])
    (folder / "repeat_fit.py").write_text(repeat_script(result))
    runpy.run_path("repeat_fit.py")
    return pd.read_csv("repeated_rows.csv")


@pytest.mark.parametrize(
    "rule",
    [ScoreRule(1.3), ScoreRule(top=np.int64(10)), ScoreRule(share=0.2), OutlierRule("core", 0.2)],
)
def test_a_results_rule_holds_everywhere_and_is_saved(rule):
    plain, result = named(), named().with_rule(rule)
    expected = plain.rows(rule)["outlier"].tolist()
    assert sum(expected) > plain.outliers.sum() + 3
    saved = reopened(result, with_data=True)
    for ruled in result, saved.result(), saved.score_file(csv(SHELLS)):
        assert ruled.outliers.tolist() == expected
    row = expected.index(True)
    assert analysis.fit_summary(result) == analysis.fit_summary(plain, rule)
    assert output.row_table(result).equals(output.row_table(plain, rule))
    assert analysis.outlier_table(result).equals(analysis.outlier_table(plain, rule))
    assert str(analysis.explain_row(result, row)) == str(analysis.explain_row(plain, row, rule))
    for chart in plots.score_histogram, plots.weight_curve, plots.distance_quantiles:
        assert chart(result).to_json() == chart(plain, rule).to_json()
    assert result.rows(ScoreRule(top=2))["outlier"].sum() == 2
    assert result.with_rule(ScoreRule()).outliers.tolist() == plain.outliers.tolist()


def test_the_line_does_not_change_how_clusters_are_described():
    fresh = replace(named(), rule=ScoreRule(share=0.6))
    assert analysis.describe_clusters(fresh) == analysis.describe_clusters(named())
    with pytest.raises(InputError, match="not a rule"):
        named().with_rule(2.5)


def test_predict_flags_by_the_saved_line_unless_given_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SHELLS.to_csv("t.csv", index=False)

    def flags(*words):
        with pytest.raises(SystemExit, match="0"):
            main([*words, "--out", "rows.csv"])
        return pd.read_csv("rows.csv").query("outlier")["outlier_score"]

    fitted = flags("fit", "t.csv", "--n-init=1", "--outlier-threshold=1.3", "--save=f.rdmm")
    assert len(fitted) > 5 and fitted.min() > 1.3
    assert flags("predict", "f.rdmm", "t.csv").equals(fitted)
    assert len(flags("predict", "f.rdmm", "t.csv", "--outlier-top=2")) == 2


def test_a_change_in_a_constant_column_is_named_with_its_row():
    own = SHELLS.assign(faults=0.0, status="OK", unit=5, spare=7)
    saved = reopened(fit_dataset(load(own, ignore=["spare"]), QUICK))
    assert not saved.score_file(csv(own)).dataset.notes
    new = own.drop(columns="unit").assign(spare=8).rename(columns={"faults": "Faults"})
    new.loc[[4, 8], "Faults"] = 500, np.nan
    new.loc[[1, 2, 3], "status"] = "ok", "NA", "FAILED"
    (note,) = filter(is_doubt, saved.score_file(csv(new)).dataset.notes)
    assert "“Faults” was always “0”" in note and "it is “500” in row 5 (line 6). " in note
    assert "“status” was always “OK”" in note and "it is “FAILED” in row 4 (line 5). " in note


def test_constants_are_found_in_the_data_of_a_fit_that_was_saved_without_them():
    save_analysis(content := io.BytesIO(), fit_dataset(load(SHELLS.assign(faults=0)), QUICK))
    sections = read_archive(content)
    del sections["analysis"]["preparation"]["constants"]
    write_archive(older := io.BytesIO(), sections)
    assert open_analysis(older).preparation.constants == (("faults", 0),)


@pytest.mark.parametrize(
    ("seen", "new", "transform", "expected"),
    [
        (STEPS[1:], STEPS, "none", [0, 1, 2, 3, 4]),
        (STEPS[:3], STEPS, "none", [1, 2, 3, 4, 5]),
        (STEPS[1:], STEPS[:2], "log", np.log([0.5, 1])),
        (["Never", "Often", "Always"], ["sometimes", "Often"], "none", [1.5, 2]),
        (["2 - rarely", "3", "4 - often"], ["6 - always", "3"], "none", [6, 3]),
        (STEPS[1:], ["Don't know", "Bananas", "Agree"], "none", [np.nan, np.nan, 3]),
    ],
)
def test_an_answer_that_nobody_had_given_takes_its_place(seen, new, transform, expected):
    dataset = load(SHELLS.assign(view=np.resize(seen, 60)), transform=transform)
    scored = like(dataset, csv(SHELLS[: len(new)].assign(view=new)))
    np.testing.assert_allclose(scored.values[:, -1], expected)
    assert any("has not seen" in note for note in scored.notes) == ("Bananas" not in new)


def test_an_answer_counts_as_it_does_in_the_other_columns_of_its_scale():
    dataset = load(SHELLS.assign(a=np.resize(STEPS, 60), b=np.resize(STEPS[2:], 60)))
    scored = like(dataset, csv(SHELLS[:2].assign(a=STEPS[:2], b=STEPS[:2])))
    assert scored.values[:, -2:].tolist() == [[1, 1], [2, 2]]


def test_a_scale_that_is_numbered_downwards_goes_on_downwards():
    falling = pd.Categorical(np.resize(STEPS[1:], 60), STEPS[:0:-1], ordered=True)
    dataset = Dataset.from_frame(SHELLS.assign(view=falling))
    assert like(dataset, csv(SHELLS[:2].assign(view=STEPS[:2]))).values[:, -1].tolist() == [5, 4]


def test_a_gap_code_holds_only_in_the_columns_that_its_note_named():
    own = SHELLS.assign(age=np.random.default_rng(0).integers(20, 90, 60))
    own.loc[:2, "mass"] = 99
    dataset = load(own, **remedy_of(note_on(load(own), "99 is fitted")).changes)
    scored = like(dataset, csv(own.assign(age=99).rename(columns={"mass": "Ma ss"})))
    assert np.isnan(scored.values).sum(axis=0).tolist() == [0, 0, 0, 3, 0]


def prices(*cells):
    return lines(
        ["price", "size"], *([cell, 3 + row % 7] for row, cell in enumerate(cells)), separator="\t"
    )


@pytest.mark.parametrize(
    ("own", "given", "new", "options", "expected", "doubts"),
    [
        (["2,564", "3,107"], ".", ["2,564", "1,811"], {}, [2564, 1811], 0),
        (["2,564", "987"], None, ["2,564", "1,811"], {}, [2564, 1811], 0),
        (["2,5", "3,1"], None, ["2.564", "1.811"], {}, [2564, 1811], 0),
        (["2,564", "3,107"], ".", ["2,564", "1,811"], {"decimal": ","}, [2.564, 1.811], 0),
        (["2,5", "3,1"], ",", ["2.5", "1.8"], {}, [2.5, 1.8], 0),
        (["2.5", "3.1"], ".", ["2,564", "1,8"], {}, [2.564, 1.8], 1),
        (["25", "31"], None, ["2,564", "1,811"], {}, [2.564, 1.811], 1),
    ],
)
def test_the_fits_decimal_mark_settles_what_a_file_leaves_open(
    own, given, new, options, expected, doubts
):
    dataset = load_dataset(prices(*own * 4), decimal=given, include=["price", "size"])
    scored = like(dataset, prices(*new), **options)
    assert scored.values[:, 0].tolist() == expected
    assert sum(map(is_doubt, scored.notes)) == doubts


def test_the_fits_sheet_is_read_if_the_file_has_it():
    other = shells(80, seed=1)
    dataset = load_dataset(workbook(Draft=other, Final=SHELLS), sheet="2")
    saved = reopened(fit_dataset(dataset, QUICK))
    three = workbook(Draft=other, Old=other, Final=SHELLS)
    assert_clean(scored := saved.score_file(three).dataset)
    assert "“Final”, as the fit's was" in scored.notes[0]
    assert saved.score_file(three, ReadOptions(sheet="Old")).n_rows == 80
    assert_clean(saved.score_file(workbook(March=SHELLS)).dataset)
    assert_clean(saved.score_file(csv(SHELLS)).dataset)
    with pytest.raises(InputError, match="no sheet “April”"):
        saved.score_file(three, ReadOptions(sheet="April"))
    with pytest.raises(InputError, match=r"needs 1 column .* “mass”"):
        saved.score_file(workbook(Draft=other[["mass"]], Final=SHELLS[list(NAMES[:3])]))


def test_other_reading_options_are_tried_if_the_columns_are_not_found_without_them():
    odd = csv(SHELLS, sep="~")
    dataset = load_dataset(odd, separator="~")
    assert_clean(like(dataset, odd))
    assert_clean(like(dataset, csv(SHELLS)))


def test_a_code_page_that_was_given_holds_for_the_next_file_that_is_not_unicode():
    frame = SHELLS.assign(side=["Ł", "ż"] * 30)
    legacy = frame.to_csv(index=False).encode("cp852")
    dataset = load_dataset(legacy, encoding="cp852", categories=["side"])
    for content in legacy, csv(frame):
        assert like(dataset, content).codes.tolist() == dataset.codes.tolist()
    assert np.isnan(prepare_like(read_table(legacy), dataset.preparation).codes).any()


def test_the_script_for_a_scored_file_scores_it_with_the_saved_fit(tmp_path, monkeypatch):
    new = shells(40, seed=5)
    new.to_csv(tmp_path / "new.csv", index=False)
    save_analysis(tmp_path / "fit.rdmm", named(), with_data=False)
    scored = reopened(named()).score_file(tmp_path / "new.csv").with_rule(ScoreRule(top=7))
    monkeypatch.setattr(RDMM, "fit", lambda *_, **__: pytest.fail("The rows were fitted."))
    rows = run_script(reopened(scored, with_data=True).result(), tmp_path, monkeypatch)
    assert (
        rows["cluster_name"].tolist()
        == np.where(new["width"] < new["length"] / 2.1, "Long", "Short").tolist()
    )
    assert rows["weight"].tolist() == pytest.approx(scored.weights)
    assert rows["outlier"].sum() == 7


@pytest.mark.parametrize("name", ["two layers", "gaussian", "gaps", "full noise"])
def test_a_fit_is_told_from_a_scoring_by_its_rows(name):
    result = cases.fit(name)
    fewer = result.dataset.table[:-1].to_csv(index=False).encode()
    assert not is_scored(result) and is_scored(reopened(result).score_file(fewer))


def test_a_repeated_fit_names_only_clusters_with_the_same_rows(tmp_path, monkeypatch):
    result = named()
    expected = np.array(result.cluster_names)[result.clusters]
    swapped = replace(result, clusters=1 - result.clusters, cluster_names=())
    SHELLS[::-1].to_csv(tmp_path / "shells.csv", index=False)
    shells(seed=2).to_csv(tmp_path / "other.csv", index=False)
    with pytest.warns(FitWarning, match="same rows as “(Long|Short)” and"):
        assert "cluster_name" not in run_script(result, tmp_path, monkeypatch, "other.csv")
    with warnings.catch_warnings(action="error", category=FitWarning):
        assert run_script(result, tmp_path, monkeypatch)["cluster_name"].tolist() == list(
            expected[::-1]
        )
    monkeypatch.setattr(analysis, "fit_dataset", lambda *_: swapped)
    assert run_script(result, tmp_path, monkeypatch)["cluster_name"].tolist() == list(expected)


@pytest.fixture
def next_month(data_dir):
    def score(name, **choices):
        first, second = sorted((data_dir.parent / "cases" / "next-month").glob(f"{name}-*"))
        return like(load_dataset(first, **choices), second)

    if not (data_dir.parent / "cases" / "next-month").is_dir():
        pytest.skip("the shared cases are absent: they belong beside RDMM_DATA_DIR")
    return score


def test_the_shared_cases(next_month, data_dir):
    assert "“500” in row 1 " in note_on(next_month("constant"), "“faults”")
    answers = next_month("answers").values
    assert not np.isnan(answers).any() and answers[0].max() < answers[2].min()
    assert next_month("thousands", decimal=".").values[0, 0] == 2564
    own = load_dataset(data_dir.parent / "cases" / "next-month" / "gap-code-1.csv")
    scored = next_month("gap-code", **remedy_of(note_on(own, "99 is fitted")).changes)
    assert (scored.table[["respondent", "age"]] == 99).any().all()
    assert np.nanmax(scored.values[:, 1:]) < 99
