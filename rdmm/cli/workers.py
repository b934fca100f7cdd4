"""Where the commands that make many fits run them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from rdmm.cli.console import progress_line, say
from rdmm.cli.interruption import INTERRUPTED


@dataclass(frozen=True)
class Workers:
    jobs: Annotated[
        int, Option(metavar="N", help="Processes on this computer; -1 is one for each core.")
    ] = -1
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None


@contextmanager
def showing_progress(title: str) -> Iterator[Callable[..., None]]:
    """A callback that shows a run's progress."""
    with progress_line() as update:

        def report(progress: object, *_: object) -> None:
            update(f"{title}: {progress}")

        yield report


@contextmanager
def following(title: str, kept_in: Path | None) -> Iterator[Callable[..., None]]:
    """The same, and after Ctrl-C, say how to take the run up again."""
    try:
        with showing_progress(title) as report:
            yield report
    except KeyboardInterrupt:
        if kept_in is None:
            say("Interrupted. With --checkpoint FILE, a run resumes where it stopped.")
        else:
            say(f"Interrupted. The finished fits are in {kept_in}: repeat the command to resume.")
        sys.exit(INTERRUPTED)
