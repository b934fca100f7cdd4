"""The numbers and strings of a serialised R file, in any of its three spellings."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from typing import IO

import numpy as np

from rdmm.data.limits import check_unpacked_limit
from rdmm.model.parameters import Array

NA_INTEGER = -(2**31)
_LATIN_1, _UTF_8 = 1 << 14, 1 << 15
_ESCAPE = re.compile(rb"\\([0-7]{3}|.)")
_ESCAPED = dict(zip(b"ntvbrfa", b"\n\t\v\b\r\f\a", strict=True))
_CHUNK = 1 << 18

# For a string whose encoding the file does not tell, as before version 3, or tells wrongly.
Decode = Callable[[bytes], str]


class BinaryStream:
    """Reads forwards, and holds no more than it is asked for. A short file raises `EOFError`."""

    def __init__(self, file: IO[bytes], decode: Decode, byte_order: str = ">") -> None:
        self._file, self._decode, self._order = file, decode, byte_order
        self.position = 0
        self.encoding = "utf-8"
        self._integer = struct.Struct(f"{byte_order}i").unpack
        self._pair = struct.Struct(f"{byte_order}ii").unpack

    def integer(self) -> int:
        return int(self._integer(self._take(4))[0])

    def numbers(self, code: str, count: int) -> Array:
        dtype = np.dtype(self._order + code)
        return np.frombuffer(self._take(count * dtype.itemsize), dtype).astype(code)

    def skip_numbers(self, code: str, count: int) -> None:
        self.advance_to(self.position + count * np.dtype(code).itemsize)

    def characters(self, count: int) -> bytes:
        return self._take(count)

    def string(self) -> str | None:
        return self.decoded(*self._string_head())

    def decoded(self, flags: int, size: int) -> str | None:
        if size == -1:
            return None
        content = self.characters(size)
        encoding = "cp1252" if flags & _LATIN_1 else "utf-8" if flags & _UTF_8 else self.encoding
        try:
            return content.decode(encoding)
        except (UnicodeError, LookupError):
            return self._decode(content)

    def skip_strings(self, count: int) -> None:
        for _ in range(count):
            if (size := self._string_head()[1]) >= 0:
                self.characters(size)

    def advance_to(self, position: int) -> None:
        check_unpacked_limit(position)
        while self.position < position:
            self._take(min(_CHUNK, position - self.position))

    def _string_head(self) -> tuple[int, int]:
        return self._pair(self._take(8))

    def _take(self, size: int) -> bytes:
        self.position += size
        check_unpacked_limit(self.position)
        if size < 0 or len(content := self._file.read(size)) < size:
            raise EOFError
        return content


class TextStream(BinaryStream):
    """What ``ascii = TRUE`` writes: one value a line."""

    def integer(self) -> int:
        line = self._line()
        return NA_INTEGER if line == b"NA" else int(line)

    def numbers(self, code: str, count: int) -> Array:
        if code == "c16":
            return self.numbers("f8", 2 * count).view(code)
        read = {"i4": self.integer, "f8": self._real, "u1": lambda: int(self._line(), 16)}[code]
        return np.fromiter((read() for _ in range(count)), code, count)

    def skip_numbers(self, code: str, count: int) -> None:
        for _ in range(2 * count if code == "c16" else count):
            self._line()

    def characters(self, count: int) -> bytes:
        def unescaped(match: re.Match[bytes]) -> bytes:
            code = match[1]
            return bytes([int(code, 8) if len(code) == 3 else _ESCAPED.get(code[0], code[0])])

        return _ESCAPE.sub(unescaped, self._line())

    def _string_head(self) -> tuple[int, int]:
        return self.integer(), self.integer()

    def _real(self) -> float:
        text = self._line().decode()
        return np.nan if text == "NA" else float.fromhex(text) if "x" in text else float(text)

    def _line(self) -> bytes:
        line = self._file.readline(1 << 26)
        self.position += len(line)
        check_unpacked_limit(self.position)
        if not line.endswith(b"\n"):
            raise EOFError
        return line.rstrip(b"\r\n")


def open_stream(file: IO[bytes], decode: Decode) -> BinaryStream:
    """A stream that stands at the first object, past the file's header."""
    line = file.readline(8)
    if line.startswith(b"RD"):
        line = file.readline(8)
    if line.startswith(b"A"):
        stream: BinaryStream = TextStream(file, decode)
    else:
        stream = BinaryStream(file, decode, ">" if line.startswith(b"X") else "<")
    version, _, _ = stream.integer(), stream.integer(), stream.integer()
    if version == 3:
        stream.encoding = stream.characters(stream.integer()).decode()
    return stream
