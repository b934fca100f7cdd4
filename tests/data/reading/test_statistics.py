"""SPSS, Stata and SAS."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from rdmm import InputError
from rdmm.data import ReadOptions, limits, load_dataset, read_table
from rdmm.data.reading.formats.statistics import process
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
    dataset = load_dataset(path)
    assert_clean(dataset)
    assert note_on(dataset, "outside the calendar")


def test_text_in_another_encoding_than_the_file_names(path):
    pyreadstat.write_sav(SHELLS.assign(place=pd.Series(["KXln", "Bonn"] * 30, dtype=object)), path)
    dataset = load_dataset(Path(path).read_bytes().replace(b"KXln", b"K\xf6ln"))
    assert dataset.table["place"][0] == "Köln" and note_on(dataset, "If “Köln” looks wrong")


@pytest.mark.parametrize("name", ["latin-1", "mac_roman", "cp1251", "shift_jis", "euc_kr"])
def test_any_encoding_that_python_knows_can_be_named(name, path):
    word = {"cp1251": "Омск", "shift_jis": "東京", "euc_kr": "서울"}.get(name, "Köln")
    frame = SHELLS.assign(place=pd.Series(["QQQQ", "Bonn"] * 30, dtype=object), code=CODES)
    labels = {"code": dict(enumerate(["QQQQ", "b", "c", "d"], 1))}
    pyreadstat.write_sav(frame, path, column_labels={"mass": "QQQQ"}, variable_value_labels=labels)
    content = Path(path).read_bytes().replace(b"QQQQ", word.encode(name))
    table = read_table(content, ReadOptions(encoding=name))
    assert [table.frame["place"][0], table.frame["code"][0], table.questions["mass"]] == [word] * 3
    with pytest.raises(InputError, match="not valid ascii"):
        read_table(content, ReadOptions(encoding="ascii"))


READY = "import os, pickle, sys; pickle.load(i := sys.stdin.buffer); os.write(1, b'N.'); i.read(1)"


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (f"{READY}; os.abort()", "it is damaged"),
        (f"{READY}; os.kill(os.getpid(), 9)", "no fault of the file"),
        (f"{READY}; raise MemoryError", "no fault of the file"),
        (f"{READY}; print('noise', flush=True); i.read(); sys.exit(1)", "no fault of the file"),
        ("import a_module_that_is_not_installed", "no fault of the file"),
    ],
)
def test_only_a_crash_while_reading_is_blamed_on_the_file(program, message, path, monkeypatch):
    pyreadstat.write_sav(SHELLS, path)
    monkeypatch.setattr(process, "_COMMAND", (sys.executable, "-c", program))
    with pytest.raises(InputError, match=message):
        load_dataset(path)


def test_a_module_in_the_current_folder_is_not_run(path, tmp_path, monkeypatch):
    pyreadstat.write_sav(SHELLS, path)
    for name in "random", "pickle", "pyreadstat":
        (tmp_path / f"{name}.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    assert_clean(load_dataset(path))


IN_A_POOL = """
import multiprocessing, sys
from rdmm.data import load_dataset

with multiprocessing.Pool(1) as pool:
    print(pool.apply(load_dataset, sys.argv[1:]).values[0].tolist())
"""


def test_a_worker_of_a_pool_can_read_one(path):
    pyreadstat.write_sav(SHELLS, path)
    shown = subprocess.check_output([sys.executable, "-c", IN_A_POOL, path], text=True)
    assert shown.strip() == str(SHELLS.iloc[0].tolist())


DAY, TO_1960 = 86_400, 137_775
SHOWN = {
    "sav": {
        "EDATE10": ((TO_1960 + 21_974) * DAY, "2020-02-29"),
        "MOYR8": ((TO_1960 + 31) * DAY, "1960-02-01"),
        "DATETIME20": (TO_1960 * DAY + 3661, "1960-01-01 01:01:01"),
        "WKDAY9": (3, "3"),
        "TIME8": (26.5 * 3600, "26:30:00"),
        "DTIME11": (-100 * 3600 - 0.25, "-100:00:00.250000"),
    },
    "dta": {
        "%td": (-1, "1959-12-31"),
        "%tw": (53, "1961-01-08"),
        "%tm": (757, "2023-02-01"),
        "%-tmCCYY": (-1, "1959-12-01"),
        "%tq": (6, "1961-07-01"),
        "%th": (3, "1961-07-01"),
        "%ty": (2021, "2021-01-01"),
        "%tcDDmonCCYY": (90_000_000, "1960-01-02 01:00:00"),
    },
    "xpt": {
        "YYQ6": (91, "1960-04-01"),
        "MONYY7": (31, "1960-02-01"),
        "DATETIME20": (DAY + 60, "1960-01-02 00:01:00"),
        "HHMM5": (50 * 3600, "50:00:00"),
    },
}


@pytest.mark.parametrize("form", SHOWN)
def test_dates_periods_and_durations_follow_their_formats(form, path):
    formats = {f"when{k}": name for k, name in enumerate(SHOWN[form])}
    stored = {c: np.resize([SHOWN[form][name][0], np.nan], 60) for c, name in formats.items()}
    WRITERS[form](SHELLS.assign(**stored), path, variable_format=formats)
    dataset = load_dataset(path)
    assert dataset.variables == NAMES and dataset.table.loc[1, list(formats)].isna().all()
    shown = [str(dataset.table[column][0]) for column in formats]
    assert shown == [text for _, text in SHOWN[form].values()]


@pytest.mark.parametrize("version", [5, 8])
def test_each_table_of_a_transport_file_is_a_sheet(version, path):
    parts = []
    for name, frame in ("FEW", SHELLS[:25] * 2), ("ALL", SHELLS):
        pyreadstat.write_xport(frame, path, table_name=name, file_format_version=version)
        parts.append(Path(path).read_bytes())
    content = parts[0] + parts[1][240:]
    dataset = load_dataset(content)
    assert dataset.values == pytest.approx(SHELLS.to_numpy()) and note_on(dataset, "holds “FEW”")
    assert load_dataset(content, sheet="few").values == pytest.approx(2 * SHELLS[:25].to_numpy())


def test_statas_short_floats_come_back_as_they_were_typed(path):
    SHELLS.astype("float32").to_stata(path, write_index=False)
    assert_clean(load_dataset(path))


def test_a_transport_file_that_is_cut_short_says_so(path):
    pyreadstat.write_xport(SHELLS, path)
    assert note_on(load_dataset(Path(path).read_bytes()[:-100]), "Check that it is complete")
