"""Which encoding a text file is in."""

from __future__ import annotations

import codecs
import re
from itertools import islice

from rdmm.data.wording import quoted
from rdmm.errors import InputError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
LEGACY_ENCODINGS = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950", "mac_roman", "cp850"),
)
_CHUNK = 1 << 20


def choose_encoding(data: bytes, asked: str | None) -> tuple[str, list[str]]:
    """An encoding that decodes all of ``data``, and a note if it is a guess."""
    if asked is not None:
        try:
            "a".encode(asked)
        except (LookupError, ValueError):
            raise InputError(
                f"{quoted(asked)} is not a known encoding. Try utf-8, utf-16 or cp1252."
            ) from None
        if not _decodes(data, asked):
            raise InputError(
                f"The file is not valid {asked}. Choose another encoding, or let it be detected."
            )
        return asked, []

    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    wide = marked or _unmarked_utf16(data[:4096])
    if wide is not None and _decodes(data, wide):
        return wide, []
    if wide is not None or _is_binary(data[:4096]):
        raise InputError(
            "The file is not a table in a known format, or it is damaged. Give text such as CSV, a "
            "spreadsheet, Parquet, or a data file of R, SPSS, Stata or SAS."
        )
    if _decodes(data, "utf-8"):
        return "utf-8", []
    words = _foreign_words(data)
    guess = _guess_code_page(data, words)
    example = quoted(words[0].decode(guess, errors="replace"))
    return guess, [
        f"The file is not UTF-8, so it was read as {guess}. If {example} looks wrong, set the "
        "encoding."
    ]


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _unmarked_utf16(head: bytes) -> str | None:
    """Digits in UTF-16 leave every other byte zero."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_binary(head: bytes) -> bool:
    return len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > max(2, len(head) / 20)


def _foreign_words(data: bytes) -> list[bytes]:
    """Distinct cells with bytes beyond ASCII. Digits would only drown them for the detector."""
    words: dict[bytes, None] = {}
    for match in islice(re.finditer(rb"[\x80-\xff][^,;\t\r\n\"]{0,80}", data), 2000):
        before = data[max(0, match.start() - 30) : match.start()]
        words[re.split(rb"[,;\t\r\n\"]", before)[-1] + match[0]] = None
    return list(words)


def _guess_code_page(data: bytes, words: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    # Western text has lone accents among plain letters. Detectors are poor on so few of them.
    foreign = sum(byte > 127 for byte in sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    western = sample.decode("cp1252", errors="replace")
    symbol_in_word = re.search(r"[^\W\d_][‚ƒ„†‡ˆ‰‹˜›¡£¥¦§¨¬¯³¹¼¾¿\ufffd][^\W\d_]", western)
    guesses = ["cp1252"] if in_runs < foreign / 4 and not symbol_in_word else []
    guesses += [match.encoding for match in from_bytes(sample, cp_isolation=list(LEGACY_ENCODINGS))]
    return next(name for name in (*guesses, "cp1252", "latin-1") if _decodes(data, name))
