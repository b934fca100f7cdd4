import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import rdmm
from rdmm import DGMM, RDMM, InputError
from rdmm.analysis import FitResult, fit_dataset
from rdmm.archive import VERSION
from rdmm.data import load_dataset, read_table
from rdmm.output import open_analysis, row_table, save_analysis
from tests import cases
from tests.models import blobs

X, LABELS = blobs(n=90)


def saved(result, **options):
    content = io.BytesIO()
    save_analysis(content, result, **options)
    return content


@pytest.mark.parametrize("name", cases.CASES)
def test_a_whole_analysis_reopens(name):
    before = cases.fit(name)
    after = open_analysis(saved(before)).result()
    pd.testing.assert_frame_equal(row_table(after), row_table(before), check_exact=True)
    assert (after.name, after.dataset.digest) == (before.name, before.dataset.digest)
    assert after.dataset.preparation == before.dataset.preparation
    assert after.model.trace_.equals(before.model.trace_)
    assert after.model.get_params() == before.model.get_params()


@pytest.mark.parametrize(
    "model",
    [
        RDMM(3, noise="full", random_state=np.random.default_rng(0)),
        RDMM(np.int64(3), nu=4, init=np.array(list("abc"))[LABELS], random_state=0),
        DGMM((3,), (1,), init=RDMM((3,), (1,), random_state=0).fit(X), algorithm="em"),
    ],
)
def test_predictions_after_loading_are_identical(model, tmp_path):
    model.fit(X).save(tmp_path / "m.rdmm")
    loaded = rdmm.load(tmp_path / "m.rdmm")
    assert type(loaded) is type(model)
    for method in ("predict_pathway_proba", "score_samples", "transform", "precision_weights"):
        assert np.array_equal(getattr(loaded, method)(X), getattr(model, method)(X))


def test_without_its_data_a_file_still_scores():
    before = cases.fit("two layers")
    content = saved(before, with_data=False)
    assert b"S001" not in zipfile.ZipFile(content).read("manifest.json")
    table = read_table(before.dataset.table.iloc[:, ::-1].to_csv(index=False).encode())
    assert np.array_equal(open_analysis(content).score(table).pathways, before.pathways)


def test_a_saved_fits_gap_codes_apply_to_a_new_file():
    frame = cases.fruit().dataset.table.copy()
    frame.loc[3, "acid"] = -999
    content = frame.to_csv(index=False).encode()
    before = FitResult.from_model(load_dataset(content, missing=("-999",)), cases.fruit().model)
    after = open_analysis(saved(before, with_data=False)).score_file(content)
    assert after.n_observed[3] == 2
    assert np.array_equal(after.weights, before.weights)


def edited(change):
    source, content = zipfile.ZipFile(saved(cases.fit("one layer"))), io.BytesIO()
    manifest = json.loads(source.read("manifest.json"))
    change(manifest)
    with zipfile.ZipFile(content, "w") as target:
        for name in source.namelist():
            target.writestr(name, json.dumps(manifest) if "manifest" in name else source.read(name))
    return content


def test_an_analysis_from_before_the_score_gets_the_line_of_its_own_rows():
    def age(manifest):
        manifest["version"] = 2
        del manifest["sections"]["model"]["yardstick"]

    before, after = cases.fit("one layer"), open_analysis(edited(age)).result()
    assert after.outlier_scores == pytest.approx(before.outlier_scores)
    assert after.model.outlier_threshold_ == pytest.approx(before.model.outlier_threshold_)


def with_yardstick(**parts):
    return edited(lambda manifest: manifest["sections"]["model"]["yardstick"].update(parts))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: io.BytesIO(saved(cases.fit("one layer")).getvalue()[:-300]), "truncated"),
        (lambda: io.BytesIO(b"a,b\n1,2\n"), "not a fit saved by rdmm"),
        (lambda: edited(lambda manifest: manifest.update(version=VERSION + 1)), "Upgrade"),
        (lambda: edited(lambda manifest: manifest["sections"]["model"].pop("start")), "damaged"),
        (lambda: edited(lambda manifest: manifest["sections"]["data"].pop("table")), "damaged"),
        (lambda: with_yardstick(whole=None), "damaged"),
        (lambda: with_yardstick(typical=None), "damaged"),
        (lambda: with_yardstick(line={"threshold": 0, "basis": "tail"}), "damaged"),
        (lambda: with_yardstick(line={"threshold": 2, "basis": "whim"}), "damaged"),
    ],
)
def test_a_bad_file_gets_a_clear_message(make, message):
    with pytest.raises(InputError, match=message):
        open_analysis(make())


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "m.rdmm"
    path.write_bytes(b"old")

    def disk_full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np.lib.format, "write_array", disk_full)
    with pytest.raises(InputError, match="No space"):
        save_analysis(path, cases.fit("one layer"))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("transpose", [False, True])
def test_a_file_that_reads_both_ways_is_turned_as_the_fits_own_was(transpose):
    names = list("abcdef")
    own = pd.DataFrame(X[:, :6], columns=names, index=[f"row {i}" for i in range(len(X))])
    square = pd.DataFrame(X[:6, :6], columns=names, index=names)
    files = [(frame.T if transpose else frame).to_csv().encode() for frame in (own, square)]
    fit = fit_dataset(load_dataset(files[0], transpose=transpose), RDMM(3, random_state=0))
    scored = open_analysis(saved(fit)).score_file(files[1])
    assert scored.dataset.values == pytest.approx(X[:6, :6])
