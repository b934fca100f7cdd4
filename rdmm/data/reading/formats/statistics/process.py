"""pyreadstat in a process of its own. It is written in C, and a damaged file can crash it.

This is a plain subprocess, since a worker of `multiprocessing` may not have workers itself.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from rdmm.errors import InputError

# Run by its path. With -m or -c, a file such as random.py in the user's folder would be imported.
_COMMAND = (sys.executable, str(Path(__file__).with_name("child.py")))
# The exit codes of an error in Python, and of being killed or terminated. Any other is a crash.
_ENDED = (1, -9, -15)


class DamageError(InputError):
    """The reader finds fault with the file."""


@contextmanager
def reading(reader: str, data: bytes, package: str) -> Iterator[Callable[..., Any]]:
    """A function that takes the keywords of pyreadstat's ``reader``, and applies it to ``data``."""

    def ask(request: object, has_started: bool = True) -> Any:
        assert child.stdin and child.stdout
        try:
            pickle.dump(request, child.stdin)
            child.stdin.flush()
            answer = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            child.communicate()
            if not has_started or child.returncode in _ENDED:
                raise InputError(
                    f"rdmm's own reader of {package} files failed, through no fault of the file. "
                    "Check that pyreadstat is installed and that memory is free, or give CSV."
                ) from None
            answer = "it is damaged"
        if isinstance(answer, str):
            raise DamageError(
                f"The {package} file could not be read: {answer.rstrip('.')}. Check that it is "
                f"complete, or export it from {package} as CSV."
            )
        return answer

    child = Popen(_COMMAND, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
    try:
        ask((reader, data), has_started=False)
        yield lambda **choices: ask(choices)
    finally:
        child.kill()
        with suppress(OSError):
            child.communicate()
