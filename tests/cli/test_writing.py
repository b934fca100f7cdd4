"""Outputs are checked before the fit, and never cost the user a file or its privacy."""

import errno
import os
import shutil
import stat
import tempfile
from pathlib import Path

import pytest
from xlsxwriter.packager import Packager

from rdmm import InputError
from rdmm.archive import replacing
from rdmm.output import spreadsheets
from rdmm.ui.locations import SAMPLE_DATA

ORCHARD = SAMPLE_DATA / "orchard.xlsx"


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_keeps_its_mode_even_while_it_is_written(mode, tmp_path):
    path = tmp_path / "rows.csv"
    path.write_text("old")
    path.chmod(mode)
    with replacing(path) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == mode
        file.write(b"new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)


def test_a_new_file_gets_the_usual_mode(tmp_path):
    (tmp_path / "usual").touch()
    with replacing(tmp_path / "new"):
        pass
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_stays_and_its_target_is_written(exists, run):
    Path("store").mkdir()
    if exists:
        Path("store/rows.csv").write_text("old")
    Path("link.csv").symlink_to("store/rows.csv")
    assert run("simulate", "--rows", 20, "--out", "link.csv")[0] == 0
    assert Path("link.csv").is_symlink() and Path("store/rows.csv").read_text().startswith("y1,")


def test_what_is_no_plain_file_is_never_replaced(run):
    os.mkfifo("pipe")
    with pytest.raises(InputError, match="not a plain file"), replacing("pipe"):
        pass
    Path("circle").symlink_to("circle")
    assert "not a plain file" in run("simulate", "--out", "circle")[2]
    assert "too long" in run("simulate", "--rows", 20, "--out", "x" * 300)[2]


def test_the_input_is_guarded_under_any_name_that_the_file_system_gives_it(run):
    shutil.copy(ORCHARD, "data.xlsx")
    if not Path("DATA.xlsx").exists():
        os.link("data.xlsx", "DATA.xlsx")
    assert "is being read" in run("fit", "data.xlsx", "--out", "DATA.xlsx")[2]


def test_two_new_outputs_differ_by_case_only_where_the_file_system_says_so(run):
    Path("trial").touch()
    message = run("fit", "absent.csv", "--out", "rows.csv", "--report", "ROWS.csv")[2]
    assert ("named for two outputs" if Path("TRIAL").exists() else "no file") in message
    assert [path.name for path in Path().iterdir()] == ["trial"]


@pytest.mark.parametrize(("limit", "size"), [("XLSX_ROWS", 299), ("XLSX_COLUMNS", 15)])
def test_a_sheets_limits_are_checked_before_the_fit(limit, size, run, monkeypatch):
    monkeypatch.setattr(spreadsheets, limit, size)
    monkeypatch.setattr("rdmm.analysis.fit_dataset", lambda *_, **__: pytest.fail("It fitted."))
    status, _, message = run("fit", ORCHARD, "--out", "rows.xlsx")
    assert status == 1 and "Write it as CSV" in message


@pytest.mark.parametrize(
    "step", [(Packager, "_create_package"), (spreadsheets, "_write_text")], ids=["end", "middle"]
)
def test_a_full_disk_under_a_workbook_is_explained(step, run, monkeypatch, tmp_path):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("rows.xlsx").write_text("old")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(*step, fail)
    status, _, message = run("simulate", "--rows", 20, "--out", "rows.xlsx")
    assert status == 1 and "No space left on device" in message
    assert [path.read_text() for path in Path().iterdir()] == ["old"]
