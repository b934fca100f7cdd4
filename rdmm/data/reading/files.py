"""A file's bytes, unpacked, within the limits."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zlib
from pathlib import Path
from typing import Any

from rdmm.data.limits import MAX_FILE_BYTES, check_file_size, check_unpacked_size
from rdmm.data.wording import quoted
from rdmm.errors import InputError

_PACKED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY": bz2, rb"\xfd7zXZ\x00": lzma}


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


def unpack(data: bytes) -> bytes:
    packer = next((module for magic, module in _PACKED.items() if re.match(magic, data)), None)
    if packer is None:
        return data
    try:
        # A first pass only counts, so that a small file cannot fill the memory.
        size = 0
        with packer.open(io.BytesIO(data)) as stream:
            while chunk := stream.read(1 << 22):
                size += len(chunk)
                check_unpacked_size(size)
        with packer.open(io.BytesIO(data)) as stream:
            unpacked = bytes(stream.read(size))
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        raise InputError(
            "The compressed file is damaged or incomplete. Copy or download it again."
        ) from None
    if unpacked[257:262] == b"ustar":
        raise InputError("The file is a tar archive. Unpack it and give the table inside.")
    return unpacked
