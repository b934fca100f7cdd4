"""SPSS, Stata and SAS."""

import os
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from rdmm import InputError
from rdmm.data import limits, load_dataset
from tests.shells import NAMES, SHELLS, assert_clean, note_on

WRITERS = {
    "sav": pyreadstat.write_sav,
    "packed sav": lambda *given: pyreadstat.write_sav(*given, row_compress=True),
    "zsav": lambda *given: pyreadstat.write_sav(*given, compress=True),
    "por": pyreadstat.write_por,
    "dta": pyreadstat.write_dta,
    "old dta": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "xpt": pyreadstat.write_xport,
    "old xpt": lambda *given: pyreadstat.write_xport(*given, file_format_version=5),
}
CODES = np.resize([1.0, 2, 3, 2, 4], 60)


@pytest.fixture
def path(tmp_path):
    return str(tmp_path / "table")


@pytest.mark.parametrize("form", WRITERS)
def test_each_format_is_read_sized_first_and_refused_when_cut(form, path, monkeypatch):
    WRITERS[form](SHELLS.rename(columns=str.upper), path)
    dataset = load_dataset(path)
    assert dataset.variables == tuple(map(str.upper, NAMES))
    assert dataset.values == pytest.approx(SHELLS.to_numpy(), rel=1e-12)
    with pytest.raises(InputError, match=r"could not be read|empty"):
        load_dataset(Path(path).read_bytes()[:300])
    monkeypatch.setattr(limits, "MAX_CELLS", 100)
    monkeypatch.setattr("rdmm.data.reading.labelled.TypedColumns.add", lambda *_: pytest.fail())
    with pytest.raises(InputError, match="limit is 100 cells"):
        load_dataset(path)


def test_a_sas_data_set():
    dataset = load_dataset(Path(__file__).parent / "files" / "table.sas7bdat.gz")
    np.testing.assert_array_equal(
        dataset.values.T, [[1.5, -2.25, np.nan, 4, 0.5, 8], [3, 1, 4, np.nan, 5, 9]]
    )
    assert dataset.table["day"][1] == "2024-02-29"


def test_declared_gaps_are_gaps_in_their_own_column_only(path):
    frame = SHELLS.copy()
    frame.loc[:2, "mass"], frame.loc[2, "length"], frame.loc[5, "width"] = 98, 98, -3
    gaps = {"mass": [98], "width": [{"lo": -9, "hi": -1}]}
    labels = {"mass": {98: "Refused"}}
    pyreadstat.write_sav(frame, path, missing_ranges=gaps, variable_value_labels=labels)
    dataset = load_dataset(path)
    assert np.argwhere(np.isnan(dataset.values)).tolist() == [[0, 3], [1, 3], [2, 3], [5, 1]]
    assert "-3 and 98 (“Refused”) missing, in “width” and “mass”: 4" in dataset.notes[0]


def test_statas_lettered_gaps(path):
    frame = SHELLS.astype({"mass": object})
    frame.loc[3, "mass"] = "a"
    pyreadstat.write_dta(frame, path, missing_user_values={"mass": ["a"]})
    assert np.argwhere(np.isnan(load_dataset(path).values)).tolist() == [[3, 3]]


def test_value_labels_make_groups_and_scales_and_leave_measurements(path):
    labels = {
        "party": dict(enumerate(["red", "green", "blue", "grey"], 1)),
        "trust": {1: "gar nicht", 2: "kaum", 3: "sehr", 4: "Don't know"},
        "ends": {1: "none", 4: "all"},
    }
    measures = {"party": "nominal", "trust": "ordinal", "ends": "ordinal"}
    frame = SHELLS.assign(**dict.fromkeys(labels, CODES))
    pyreadstat.write_sav(frame, path, variable_value_labels=labels, variable_measure=measures)
    dataset = load_dataset(path)
    assert dataset.variables == (*NAMES, "trust", "ends")
    assert dataset.table["party"][:3].tolist() == ["red", "green", "blue"]
    np.testing.assert_array_equal(
        dataset.values[:, 4:].T, [np.where(CODES < 4, CODES, np.nan), CODES]
    )


def test_labels_without_a_measure_are_a_scale_by_their_words_or_when_included(path):
    labels = {
        "agrees": dict(enumerate(["Strongly disagree", "Disagree", "Agree", "Strongly agree"], 1)),
        "school": dict(enumerate(["primary", "secondary", "college", "university"], 1)),
    }
    frame = SHELLS.assign(agrees=CODES.astype(int), school=CODES.astype(int))
    pyreadstat.write_dta(frame, path, variable_value_labels=labels)
    dataset = load_dataset(path)
    assert dataset.variables == (*NAMES, "agrees")
    both = load_dataset(path, **note_on(dataset, "holds ordered answers").remedy.changes)
    np.testing.assert_array_equal(both.values[:, 4:].T, [CODES, CODES])


def test_a_labelled_refusal_that_is_not_declared_is_a_doubt(path):
    frame = SHELLS.copy()
    frame.loc[7, "mass"] = 40
    pyreadstat.write_sav(frame, path, variable_value_labels={"mass": {40: "Refused"}})
    note = note_on(load_dataset(path), "40 as “Refused”")
    mended = load_dataset(path, **note.remedy.changes)
    assert note.is_doubt and np.argwhere(np.isnan(mended.values)).tolist() == [[7, 3]]
    assert not any("Refused" in note for note in mended.notes)


def test_a_date_outside_the_calendar_loses_no_table(path):
    days = np.r_[1e15, np.full(59, 1.3e10)]
    pyreadstat.write_sav(SHELLS.assign(seen=days), path, variable_format={"seen": "DATE11"})
    dataset = load_dataset(path, ignore=["seen"])
    assert_clean(dataset)
    assert note_on(dataset, "outside the calendar")


def test_text_in_another_encoding_than_the_file_names(path):
    pyreadstat.write_sav(SHELLS.assign(place=pd.Series(["KXln", "Bonn"] * 30, dtype=object)), path)
    dataset = load_dataset(Path(path).read_bytes().replace(b"KXln", b"K\xf6ln"))
    assert dataset.table["place"][0] == "Köln" and note_on(dataset, "If “Köln” looks wrong")


def test_a_crash_of_the_reader_is_a_refusal(path, monkeypatch):
    pyreadstat.write_sav(SHELLS, path)
    monkeypatch.setattr(
        pyreadstat, "read_sav", lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL)
    )
    with pytest.raises(InputError, match="it is damaged, or too large"):
        load_dataset(path)


def test_statas_short_floats_come_back_as_they_were_typed(path):
    SHELLS.astype("float32").to_stata(path, write_index=False)
    assert_clean(load_dataset(path))


def test_a_transport_file_that_is_cut_short_says_so(path):
    pyreadstat.write_xport(SHELLS, path)
    assert note_on(load_dataset(Path(path).read_bytes()[:-100]), "Check that it is complete")
