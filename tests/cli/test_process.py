"""The command as a process: what it loads, what its console can show, and how it ends."""

import os
import signal
import subprocess
import sys
from typing import get_args

import pytest

from rdmm.cli.modelling import SHARINGS
from rdmm.cli.options import TransformName
from rdmm.data.transforms import TRANSFORMS
from rdmm.model.sharing import DEFAULT_SHARING, NU_SHARINGS
from rdmm.ui.locations import SAMPLE_DATA


def python(*words, **variables):
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, capture_output=True, env=os.environ | variables, check=False)


def test_help_loads_none_of_the_numerical_libraries():
    done = python("-X", "importtime", "-m", "rdmm", "fit", "--help")
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.decode().splitlines()}
    assert b"--components" in done.stdout and "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pyarrow", "scipy", "sklearn", "streamlit", "plotly"}


def test_the_choices_in_the_help_are_the_librarys():
    assert get_args(TransformName) == tuple(TRANSFORMS)
    assert (tuple(NU_SHARINGS), DEFAULT_SHARING) == (SHARINGS, SHARINGS[0])


@pytest.mark.parametrize("encoding", ["cp1252", "cp850"])
def test_help_spells_out_what_the_console_lacks(encoding):
    done = python("-m", "rdmm", "fit", "--help", PYTHONIOENCODING=encoding)
    assert done.returncode == 0 and b"Where nu starts" in done.stdout and b"Psi" in done.stdout


def test_the_script_runs_on_a_console_without_the_tables_letters(run, tmp_path):
    text = (SAMPLE_DATA / "orchard_next_month.csv").read_text(encoding="utf-8")
    (tmp_path / "t.csv").write_text(text.replace("(", "δ ("), encoding="utf-8")
    assert run("fit", "t.csv", "--script", "s.py")[0] == 0
    done = python("s.py", PYTHONIOENCODING="cp1252")
    assert done.returncode == 0 and b"? (" in done.stdout


# As compiled libraries do, this turns an interruption of its loading into another error.
INTERRUPTING = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                if name == "typer":
                    raise
                raise ImportError("initialisation failed") from None

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from rdmm.cli import main
main(["fit", "t.csv"])
"""


@pytest.mark.parametrize("library", ["typer", "numpy"])
def test_ctrl_c_while_a_library_loads_ends_quietly(library):
    done = python("-c", INTERRUPTING, library)
    assert (done.returncode, done.stderr.strip()) == (130, b"")


TERMINATED = """
import signal, sys
from rdmm.archive import replacing

with replacing(sys.argv[1]) as file:
    file.write(b"half of the new")
    signal.raise_signal(int(sys.argv[2]))
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_terminated_write_leaves_the_old_file_and_no_draft(number, tmp_path):
    (target := tmp_path / "rows.csv").write_text("old")
    program = f"import signal; signal.signal({number}, signal.SIG_DFL)" + TERMINATED
    assert python("-c", program, target, int(number)).returncode == -number
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_workers_run_no_module_of_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "random.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    words = "select", SAMPLE_DATA / "orchard.xlsx", "--jobs=2", "--components=1-2"
    done = python("-P", "-m", "rdmm", *words)
    assert done.returncode == 0, done.stderr
