"""The folders of all the workspaces that are kept."""

from __future__ import annotations

import hashlib
import logging
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from rdmm.parallel.locks import lock_for
from rdmm.ui.server.disk.folder import Folder
from rdmm.ui.server.disk.places import Place
from rdmm.ui.server.workspace import Server, Workspace

logger = logging.getLogger(__name__)

# A hash of the key, which is thus not on disk, and the minutes for which the folder is kept unused.
# Each has its own, since servers with different expiries may share a place.
_FOLDER = re.compile(r"[0-9a-f]{32}-(\d+)")


class Store:
    def __init__(self, place: Place, server: Server) -> None:
        self.place, self._server = place, server
        self._folders: dict[str, Folder] = {}

    def folder_of(self, workspace: Workspace) -> Folder | None:
        return self._folders.get(workspace.key)

    def keep(self, workspace: Workspace) -> None:
        """From now on. Even an empty one gets a folder, so that it is not thought lost."""
        folder = Folder(self._path(workspace.key), workspace)
        folder.save()
        self._folders[workspace.key] = folder

    def bring_back(self, key: str) -> Workspace | None:
        """The workspace that was kept under this key, unless it has expired."""
        with lock_for((self, key)):
            if workspace := self._server.find(key):
                return workspace
            path = self._path(key)
            try:
                kept = next(self.place.root.glob(f"{_hashed(key)}-*"), None)
                if kept is None or _has_expired(kept):
                    return None
                folder = Folder(kept.rename(path), Workspace(key, self._server))
                folder.load()
            except OSError as error:
                logger.warning("%s was not brought back: %r", path, error)
                return None
            self._folders[key] = folder
            return self._server.admit(folder.workspace)

    def delete(self, workspace: Workspace) -> None:
        """It is closed too, in one step, so that no other tab can bring it back meanwhile."""
        with lock_for((self, workspace.key)):
            self._server.close(workspace)
            if folder := self._folders.pop(workspace.key, None):
                folder.delete()

    def save(self, retry: bool = True) -> None:
        """Without ``retry``, a folder whose last save failed is passed over."""
        for folder in list(self._folders.values()):
            try:
                if retry or not folder.trouble:
                    folder.save()
            except Exception:
                logger.exception("Unexpected error in saving a workspace")
                folder.trouble = "An unexpected error, which is in the server's log"

    def sweep(self) -> None:
        """Delete the folders that have expired, and nothing else that is in the place."""
        for key, folder in list(self._folders.items()):
            with lock_for((self, key)):
                if folder.workspace.is_closed and self._folders.get(key) is folder:
                    del self._folders[key]
        in_use = {folder.path for folder in list(self._folders.values())}
        for path in self.place.root.glob("*-*"):
            with suppress(OSError):
                if path not in in_use and _has_expired(path):
                    shutil.rmtree(path)

    def _path(self, key: str) -> Path:
        return self.place.root / f"{_hashed(key)}-{self.place.minutes}"


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()[:32]


def _has_expired(path: Path) -> bool:
    ours = _FOLDER.fullmatch(path.name)
    return ours is not None and time.time() - path.stat().st_mtime > 60 * int(ours[1])
