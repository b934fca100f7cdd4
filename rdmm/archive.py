"""The container behind ``.rdmm`` files: a versioned zip of JSON, arrays and bytes, no pickle.

``manifest.json`` holds the format's name, its version and the sections. An array or a byte
string in a section is replaced there by ``{"$array": member}`` or ``{"$bytes": member}``.
"""

from __future__ import annotations

import io
import json
import math
import os
import secrets
import signal
import stat
import threading
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from rdmm.errors import InputError

Location: TypeAlias = str | os.PathLike[str] | IO[bytes]

FORMAT = "rdmm"
VERSION = 11
MAX_UNPACKED_BYTES = 4 * 2**30
_MANIFEST = "manifest.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, RuntimeError)


class UnreadableError(InputError):
    """A file is foreign or damaged."""


@contextmanager
def replacing(path: str | os.PathLike[str], mode: int = 0o666) -> Iterator[IO[bytes]]:
    """A file that takes the place of ``path`` only once it is completely written.

    A link stays, and its target is replaced. An existing file keeps its mode and its owner, and a
    new one gets ``mode``.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.partial"
    try:
        with _removed_if_terminated(draft), _like(target, draft, mode) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            file.close()
            draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {Path(path)}: {error.strerror}. Choose a file in a folder that exists, "
            "has room, and that you can write to."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _removed_if_terminated(draft: Path) -> Iterator[None]:
    """By default these signals end Python on the spot, with no ``finally`` run."""

    def end(number: int, _: object) -> None:
        with suppress(OSError):
            draft.unlink()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    is_main = threading.current_thread() is threading.main_thread()
    endings = [s for s in signal.Signals if is_main and s.name in ("SIGTERM", "SIGHUP")]
    unhandled = [s for s in endings if signal.getsignal(s) is signal.SIG_DFL]
    for number in unhandled:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _like(model: Path, draft: Path, mode: int) -> Iterator[IO[bytes]]:
    """Create ``draft``, never more readable than ``model`` if that exists."""
    try:
        old = model.stat()
    except FileNotFoundError:
        old = None
    if old and not stat.S_ISREG(old.st_mode):
        raise InputError(f"Cannot write {model}: it is not a plain file. Give a file's name.")
    with open(draft, "xb", opener=partial(os.open, mode=0o600 if old else mode)) as file:
        if old:
            # Windows has no owners, only root may give a file away, and some drives have no modes.
            for owner in (-1, old.st_gid), (old.st_uid, -1):
                with suppress(AttributeError, OSError):
                    os.chown(draft, *owner)
            with suppress(OSError):
                draft.chmod(stat.S_IMODE(old.st_mode))
        yield file


def write_archive(target: Location, sections: Mapping[str, Any]) -> None:
    if isinstance(target, str | os.PathLike):
        with replacing(target) as file:
            write_archive(file, sections)
        return
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        manifest = {"format": FORMAT, "version": VERSION, "sections": _pack(sections, archive)}
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1, allow_nan=False))


def read_archive(source: Location) -> dict[str, Any]:
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).open("rb") as file:
                return read_archive(file)
        except OSError as error:
            raise InputError(f"Cannot open {source}: {error.strerror}. Check the path.") from error
    foreign = UnreadableError("This is not a fit saved by rdmm. Choose a .rdmm file.")
    source.seek(0)
    if source.read(2) != b"PK":
        raise foreign
    try:
        with zipfile.ZipFile(source) as archive:
            if _MANIFEST not in archive.namelist():
                raise foreign
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"This file unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB. "
                    "Save the fit again without its data."
                )
            manifest = json.loads(archive.read(_MANIFEST))
            if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
                raise foreign
            if manifest["version"] > VERSION:
                raise InputError(
                    f"This file has format version {manifest['version']}, from a newer rdmm; this "
                    f"one reads up to version {VERSION}. Upgrade rdmm to open it."
                )
            return dict(_unpack(manifest["sections"], archive))
    except InputError:
        raise
    except (*_DAMAGE, OSError) as error:
        raise damaged() from error


def unpacked_size(content: bytes) -> int:
    """What an archive says that it holds; 0 if it is none, which `read_archive` will explain."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (*_DAMAGE, OSError):
        return 0


def damaged() -> InputError:
    return UnreadableError("This saved fit is truncated or damaged. Copy or save it again.")


def _pack(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, np.ndarray):
        name = f"arrays/{len(archive.filelist)}.npy"
        with archive.open(name, "w", force_zip64=True) as member:
            np.lib.format.write_array(member, value, allow_pickle=False)
        return {"$array": name}
    if isinstance(value, bytes):
        name = f"bytes/{len(archive.filelist)}.bin"
        archive.writestr(name, value)
        return {"$bytes": name}
    if isinstance(value, Mapping):
        # Keys can be users' column names, so a leading $ is doubled to keep it from the markers.
        return {
            f"${key}" if key.startswith("$") else key: _pack(item, archive)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [_pack(item, archive) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return {"$float": str(value)}
    return _pack(value.item(), archive) if isinstance(value, np.generic) else value


def _unpack(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, list):
        return [_unpack(item, archive) for item in value]
    if not isinstance(value, dict):
        return value
    if "$array" in value:
        return _read_array(archive.read(value["$array"]))
    if "$bytes" in value:
        return archive.read(value["$bytes"])
    if "$float" in value:
        return float(value["$float"])
    return {key.removeprefix("$"): _unpack(item, archive) for key, item in value.items()}


def _read_array(content: bytes) -> np.ndarray:
    try:
        return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
    except MemoryError as error:  # a header that claims more cells than the member holds
        raise damaged() from error
