"""A file's bytes, unpacked, within the limits."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from rdmm.data import limits
from rdmm.data.limits import MAX_FILE_BYTES, check_file_size, check_unpacked_size
from rdmm.data.wording import quoted
from rdmm.errors import InputError

PACKING_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError)
_PACKED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda file: pa.CompressedInputStream(file, "zstd"),
}


def read_file(path: Path) -> bytes:
    try:
        check_file_size(path.stat().st_size)
        if path.is_file():
            return path.read_bytes()
        with path.open("rb") as stream:  # A pipe has no size to check beforehand.
            data = stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {quoted(path, 300)}. Check its name.") from None
    except OSError as error:
        raise InputError(
            f"{quoted(path, 300)} cannot be read: {error.strerror}. Give a file that you can open."
        ) from None
    check_file_size(len(data))
    return data


def open_unpacked(data: bytes) -> IO[bytes]:
    """The content as a stream, which unpacks no more than is read from it."""
    for magic, opener in _PACKED.items():
        if re.match(magic, data):
            return io.BufferedReader(opener(io.BytesIO(data)))
    return io.BytesIO(data)


def unpack(data: bytes, check_large: Callable[[IO[bytes]], None]) -> bytes:
    """``check_large`` sees the content first, if it has room for more cells than the limit."""
    is_packed = any(re.match(magic, data) for magic in _PACKED)
    size = 0 if is_packed else len(data)
    try:
        # A first pass only counts, so that a small file cannot fill the memory.
        with open_unpacked(data) as stream:
            while is_packed and (chunk := stream.read(1 << 22)):
                size += len(chunk)
                check_unpacked_size(size)
        if size > limits.MAX_CELLS:
            with open_unpacked(data) as stream:
                check_large(stream)
        with open_unpacked(data) as stream:
            unpacked = stream.read(size)
    except PACKING_ERRORS:
        raise InputError(
            "The compressed file is damaged or incomplete. Copy or download it again."
        ) from None
    if is_packed and unpacked[257:262] == b"ustar":
        raise InputError("The file is a tar archive. Unpack it and give the table inside.")
    return unpacked
