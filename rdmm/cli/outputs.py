"""Refusing, before any work is done, to write where it would fail or destroy an input."""

from __future__ import annotations

import os
import tempfile
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from rdmm.errors import InputError


def check_outputs(inputs: Sequence[str | Path], *outputs: Path | None) -> None:
    taken = {_place(Path(path).expanduser()): "is being read" for path in inputs}
    for path in filter(None, outputs):
        place = _place(path)
        for other, use in taken.items():
            if _is_same_file(place, other):
                raise InputError(f"Cannot write {path}: it {use}. Choose another name.")
        taken[place] = "is named for two outputs"
        try:
            _check_place(path, place)
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Choose another.") from None


def _place(path: Path) -> Path:
    """Where its links lead. `Path.resolve` would raise if they go in a circle."""
    return Path(os.path.realpath(path))


def _check_place(path: Path, place: Path) -> None:
    if os.path.lexists(place) and not place.is_file():
        raise InputError(f"Cannot write {path}: it is not a plain file. Give a file's name.")
    if not place.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if not os.access(place.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: its folder is read-only. Choose another.")


def _is_same_file(one: Path, other: Path) -> bool:
    """The file system decides, since it may ignore case and the composition of accents."""
    with suppress(OSError):
        if one.samefile(other):
            return True
    spellings = {unicodedata.normalize("NFC", str(path)).casefold() for path in (one, other)}
    if one == other or len(spellings) > 1:
        return one == other
    # New files cannot be compared, nor any on some network drives, so the names are tried out.
    with suppress(OSError), tempfile.TemporaryDirectory(dir=one.parent) as trial:
        Path(trial, one.name).touch()
        return (other.parent / Path(trial).name / other.name).exists()
    return False
