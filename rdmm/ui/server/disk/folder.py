"""One workspace's folder, with a numbered ``.rdmm`` file for each part."""

from __future__ import annotations

import logging
import os
import re
import shutil
import threading
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any

from rdmm.archive import UnreadableError, read_archive, replacing, write_archive
from rdmm.errors import InputError
from rdmm.ui.server.disk.contents import FIT, SETTINGS, parts_of, put_back, word_for
from rdmm.ui.server.disk.records import Reader, sections_of
from rdmm.ui.server.workspace import Workspace

logger = logging.getLogger(__name__)

_FILE = re.compile(r"([a-z]+)-(\d+)\.rdmm")


class Folder:
    """Follows a workspace. A file that could not be read is never written over or deleted.

    Attributes
    ----------
    trouble : why the last save failed, or None
    """

    def __init__(self, path: Path, workspace: Workspace) -> None:
        self.path, self.workspace = path, workspace
        self.trouble: str | None = None
        self._files: dict[Hashable, Path] = {}
        self._written: dict[Hashable, Any] = {}
        self._last_number = 0
        self._seen: float | None = None
        self._lock = threading.Lock()

    def load(self) -> None:
        """Fill the workspace. What cannot be read becomes a notice, and costs nothing else."""
        reader = Reader()
        for draft in self.path.glob(".*.partial"):
            with suppress(OSError):
                draft.unlink()
        found = [match for file in self.path.iterdir() if (match := _FILE.fullmatch(file.name))]
        for match in sorted(found, key=lambda match: (match[1] == SETTINGS, int(match[2]))):
            file, self._last_number = self.path / match[0], max(self._last_number, int(match[2]))
            try:
                slot, held = put_back(self.workspace, *reader.read(read_archive(file)))
            except Exception as error:
                logger.warning("%s was not brought back: %r", file, error)
                self.workspace.notices[file.name] = _missing(file, error)
                continue
            if replaced := self._files.get(slot):
                # It was unreadable when the newer one was written, and must not return after it.
                with suppress(OSError):
                    replaced.rename(replaced.with_suffix(".replaced.rdmm"))
            self._files[slot], self._written[slot] = file, held

    def save(self) -> None:
        """Write what has changed."""
        with self._lock:
            seen, parts = self.workspace.last_seen, parts_of(self.workspace)
            # Asked afterwards, since closing empties a workspace.
            if self.workspace.is_closed or (parts == self._written and seen == self._seen):
                return
            try:
                self._touch()
                self._write(parts)
            except OSError as error:
                self.trouble = error.strerror or str(error)
            else:
                self.trouble, self._seen = None, seen

    def delete(self) -> None:
        """For a workspace that has been closed."""
        with self._lock, suppress(FileNotFoundError):
            shutil.rmtree(self.path)

    def _touch(self) -> None:
        """The folder's own time says when it was last used."""
        if not self.path.is_dir():
            self.path.parent.mkdir(0o700, parents=True, exist_ok=True)
            self.path.mkdir(0o700)
            self._written.clear()
        os.utime(self.path)

    def _write(self, parts: dict[Hashable, Any]) -> None:
        gone = self._files.keys() - parts.keys()
        # Deleting a fit makes room. A table may only have moved, so it stays until all is written.
        self._remove({slot for slot in gone if word_for(slot) == FIT})
        failures = []
        for slot, held in parts.items():
            if slot not in self._files:
                self._last_number += 1
                self._files[slot] = self.path / f"{word_for(slot)}-{self._last_number}.rdmm"
            if self._written.get(slot) != held:
                try:
                    with replacing(self._files[slot], 0o600) as file:
                        write_archive(file, sections_of(slot, held))
                    self._written[slot] = held
                except InputError as error:
                    cause = error.__cause__
                    failures.append(cause if isinstance(cause, OSError) else OSError(str(error)))
        if failures:
            raise failures[0]
        self._remove(self._files.keys() - parts.keys())

    def _remove(self, slots: set[Hashable]) -> None:
        for slot in slots:
            self._files[slot].unlink(missing_ok=True)
            del self._files[slot]
            self._written.pop(slot, None)


def _missing(file: Path, error: Exception) -> str:
    is_damaged = isinstance(error, UnreadableError) or not isinstance(error, InputError)
    why = "It is damaged." if is_damaged else str(error).replace(str(file), "it")
    return (
        f"The file {file.name} of your workspace could not be brought back. {why} It has been "
        "left as it is, and the rest of your work is here."
    )
