"""The ``rdmm`` command. Each subcommand is a function in the module of its name.

So that ``--help`` is quick, these modules import the library only inside their functions.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rdmm.cli.interruption import ending_quietly


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: with 0, 1 after bad input, 2 after bad usage, or 130 after Ctrl-C.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words after ``rdmm``. By default those of this process.
    """
    with ending_quietly(), _safe_imports():
        from rdmm.cli.program import run

        run(sys.argv[1:] if arguments is None else arguments)


@contextmanager
def _safe_imports() -> Iterator[None]:
    """Otherwise joblib's workers would run a file such as random.py from the user's folder."""
    before = os.environ.get("PYTHONSAFEPATH", "")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        os.environ["PYTHONSAFEPATH"] = before
