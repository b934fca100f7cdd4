"""What one cell's text says: a number in any usual spelling, a gap, or words."""

from __future__ import annotations

import math
import re
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdmm.model.parameters import Array

# A cell's kind is a set of these bits. A blank cell has none.
GAP = 1
TEXT = 2
NUMBER = 4
POINT = 8  # can only have a decimal point: 1.5, 1,234.5, 1,234,567
COMMA = 16  # can only have a decimal comma
POINT_OR_GROUP = 32  # 1.234, held as a decimal until its column settles it
COMMA_OR_GROUP = 64  # 1,234, likewise
GROUPED = 128
PERCENT = 256
CURRENCY = 512
CODE = 1024  # digits that a float would spoil: 007, or more than 15 of them
LIMIT = 2048  # <0.6 or <LOD, held as neither a number nor text until its column settles it
MARKED = POINT | COMMA | POINT_OR_GROUP | COMMA_OR_GROUP
MARK_NAMES = {".": "point", ",": "comma"}

GAP_WORDS = frozenset(
    {"na", "n/a", "n.a.", "n.a", "n.d.", "nd", "n/d", "nan", "-nan", "null", "(null)", "\\n"}
    | {"none", "nil", "missing", "unknown", "not available", "<na>", "nat", "k.a.", "(blank)"}
    | {".", "..", "...", "…", "-", "--", "---", "–", "—", "?", "#n/a", "#na", "#nv", "#n/d"}
    | {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
)

_MOST_DECIMALS = 6
_PLAIN = r"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?$"
_AMBIGUOUS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_CODE = r"^(0[0-9]+|[0-9]{16,})$"
_LIMIT_NAME = r"([lu]?lo[dq]|[mr]?dl|[qr]l|(the )?(detection( limit)?|limit( of \w+)?))"
_LIMIT = (
    rf"(?i)^([<>≤≥]=?\s*([-−]?[.,]?[0-9]\S*( \S+)?|{_LIMIT_NAME})"
    rf"|below {_LIMIT_NAME}|b\.?d\.?l\.?|bl[oq][dq]?|bql|not detected)$"
)
_MONEY_CODES = r"USD|EUR|GBP|CHF|JPY|CAD|AUD|INR|SEK|NOK|DKK|PLN|kr\.?|zł|Kč|Ft"
_MONEY = rf"(?:US|[RACS])?[$€£¥₹₩₽₺₪₫฿¢]|(?:{_MONEY_CODES})(?= |$)"
# A cheap sieve, so that a million names never reach the slow path.
_MAYBE_NUMBER = rf"^([^\p{{L}}]|[eE]|US\$|[RACS]\$|{_MONEY_CODES}|(?i:inf(inity)?))+$"
_DRESSED = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<before>{_MONEY}|%)? ?(?P<inner_sign>[+-]?)"
    rf"(?P<digits>[0-9.,][0-9.,' ]*?(?:[eE][+-]?[0-9]+)?|∞|(?i:inf(?:inity)?))"
    rf"(?P<last_sign>-?) ?(?P<after>{_MONEY}|%)?"
)
_GROUPS = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<mark>[,.' ])(?:[0-9]{3}(?P=mark))*[0-9]{3}"
    r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:(?P<decimal>[.,])(?P<fraction>[0-9]*))?"
)
_TYPOGRAPHY = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width forms
    **dict.fromkeys(map(ord, "−–‐‑"), ord("-")),
    **dict.fromkeys(map(ord, "\u00a0\u202f\u2009\u2007"), ord(" ")),
    ord("’"): ord("'"),
    ord("￥"): ord("¥"),
}


def classify(text: pa.Array, missing: Collection[str] = ()) -> tuple[Array, Array]:
    """The value (or NaN) and the kind of each trimmed cell. ``missing`` adds spellings of a gap."""
    values = np.full(len(text), np.nan)
    kinds = np.zeros(len(text), dtype=np.uint16)
    plain = _matches(text, _PLAIN)
    values[plain], kinds[plain] = _plain_numbers(text.filter(plain))

    rest = np.flatnonzero(~plain & (pc.binary_length(text).to_numpy() > 0))
    words = text.take(rest)
    kinds[rest] = TEXT
    hopeful = _matches(words, _MAYBE_NUMBER)
    if hopeful.any():
        distinct = words.filter(hopeful).dictionary_encode()
        parsed = np.array([parse_number(word) for word in distinct.dictionary.to_pylist()])
        values[rest[hopeful]], kinds[rest[hopeful]] = parsed[distinct.indices.to_numpy()].T
    kinds[rest[_matches(words, _LIMIT)]] = LIMIT
    spellings = pa.array(GAP_WORDS | {word.strip().lower() for word in missing})
    gaps = rest[pc.is_in(pc.utf8_lower(words), spellings).to_numpy(zero_copy_only=False)]
    values[gaps], kinds[gaps] = np.nan, GAP
    return values, kinds


def gap_numbers(missing: Collection[str]) -> list[float]:
    """Those spellings of a gap that are numbers, so that "-999" also matches -999.0."""
    parsed = (parse_number(word.strip()) for word in missing)
    return [value for value, kind in parsed if kind & NUMBER]


def last_digit(values: Array | float) -> float:
    """What the last digit that these numbers need is worth, such as 0.01, down to a millionth."""
    with np.errstate(over="ignore"):
        needed = (d for d in range(_MOST_DECIMALS) if np.all(np.round(values, d) == values))
        return 10.0 ** -next(needed, _MOST_DECIMALS)


def rounding(values: Array | float) -> float:
    """How far these numbers may lie from what they were rounded from."""
    return 0.5001 * last_digit(values) + 1e-9 * float(np.max(np.abs(values), initial=0))


def parse_number(text: str) -> tuple[float, int]:
    """Read one cell that may carry signs, brackets, currency, percent or thousands separators."""
    text = text.translate(_TYPOGRAPHY)
    bracketed = text.startswith("(") and text.endswith(")")
    match = _DRESSED.fullmatch(text[1:-1].strip() if bracketed else text)
    if match is None:
        return math.nan, TEXT
    signs = "-" * bracketed + match["sign"] + match["inner_sign"] + match["last_sign"]
    value, kind = _bare_number(match["digits"])
    if len(signs) > 1 or (match["before"] and match["after"]) or kind == TEXT:
        return math.nan, TEXT
    unit = match["before"] or match["after"]
    if unit == "%":
        # Through text, so that 12.3% is exactly the float that 0.123 is.
        value, kind = float(f"{value / 100:.15g}"), kind | PERCENT
    elif unit:
        kind |= CURRENCY
    return (-value if signs == "-" else value), kind


def _bare_number(digits: str) -> tuple[float, int]:
    if digits[0] in "∞iI":
        return math.inf, NUMBER
    if re.match(_PLAIN, digits):
        if re.match(_AMBIGUOUS, digits):
            kind = POINT_OR_GROUP if "." in digits else COMMA_OR_GROUP
        else:
            kind = POINT * ("." in digits) | COMMA * ("," in digits)
        return float(digits.replace(",", ".")), NUMBER | kind
    match = _GROUPS.fullmatch(digits)
    if match is None or match["decimal"] == (mark := match["mark"] or ","):
        return math.nan, TEXT
    decimal = match["decimal"] or {",": ".", ".": ","}.get(mark, "")
    value = float(f"{match['whole'].replace(mark, '')}.{match['fraction'] or 0}")
    return value, NUMBER | GROUPED | {".": POINT, ",": COMMA, "": 0}[decimal]


def _plain_numbers(text: pa.Array) -> tuple[Array, Array]:
    point = pc.find_substring(text, ".").to_numpy()
    comma = pc.find_substring(text, ",").to_numpy()
    kinds = NUMBER | POINT * (point >= 0) | COMMA * (comma >= 0)
    mark = np.maximum(point, comma)

    three_decimals = np.flatnonzero((mark > 0) & (pc.binary_length(text).to_numpy() == mark + 4))
    ambiguous = three_decimals[_matches(text.take(three_decimals), _AMBIGUOUS)]
    kinds[ambiguous] = NUMBER | np.where(point[ambiguous] > 0, POINT_OR_GROUP, COMMA_OR_GROUP)
    whole = np.flatnonzero(mark < 0)
    kinds[whole[_matches(text.take(whole), _CODE)]] |= CODE

    if (comma >= 0).any():
        text = pc.replace_substring(text, ",", ".")
    return pc.cast(text, pa.float64()).to_numpy(), kinds


def _matches(text: pa.Array, pattern: str) -> Array:
    return np.asarray(pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False))
