"""What a column's name says about it."""

from __future__ import annotations

import re
from functools import lru_cache

_IDENTIFIER_WORDS = {"id", "identifier", "uuid", "key", "serial", "barcode", "code", "sku"}
NUMBERING_WORDS = {"no", "nr", "num", "number", "index", "idx", "row", "obs", "unnamed"}
_UNIT_WORDS = {"sample", "subject", "patient", "customer", "case", "record", "participant", "name"}
_UNIT_WORDS |= {"account", "order", "invoice", "respondent", "specimen", "employee", "student"}
ADDRESS_WORDS = {"zip", "zipcode", "postcode", "postal", "plz", "phone", "telephone"}
DATE_WORDS = {"date", "datum", "fecha", "timestamp", "datetime", "dob"}
YEAR_WORDS = {"year", "yr", "yyyy", "vintage", "jahr", "année", "annee", "año", "ano", "anno"}
_QUANTITY_WORDS = {"price", "cost", "income", "salary", "wage", "revenue", "sales", "amount"}
_QUANTITY_WORDS |= {"population", "count", "total", "value", "weight", "mass", "length", "height"}
_QUANTITY_WORDS |= {"volume", "size", "distance", "score", "energy", "calories", "balance", "reads"}
CLASS_WORDS = {"class", "label", "labels", "variety", "cultivar", "diagnosis", "truth", "cluster"}
LABEL_WORDS = CLASS_WORDS | {"species", "type", "target", "group"}
GROUP_WORDS = LABEL_WORDS | {"category", "region", "area", "site", "batch", "country", "pathway"}
GROUP_WORDS |= {"condition", "treatment", "sex", "gender", "segment", "cohort", "contaminated"}


@lru_cache(maxsize=8)  # Each kind of column asks in turn.
def words_of(name: str) -> list[str]:
    """The name in lower case, split at spaces, marks, digits and camelCase."""
    return re.findall(r"[^\W\d_]+|\d+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def names_an_identifier(name: str) -> bool:
    words = words_of(name) or [""]
    if words[-1] in _IDENTIFIER_WORDS or (words[0] == "id" and not words[-1].isdigit()):
        return True
    if len(words) == 1:
        return words[0].removesuffix("id") in _UNIT_WORDS or words[0] == "#"
    return words[0] in _UNIT_WORDS and words[-1] in NUMBERING_WORDS | {"#"}


def names_a_quantity(name: str) -> bool:
    """It has a unit in brackets, or a word such as "price"."""
    has_unit = re.search(r"[(\[][^\d)\]][^)\]]{0,8}[)\]]$|[$€£]", name)
    return bool(has_unit or _QUANTITY_WORDS.intersection(words_of(name)))


def names_an_individual(name: str) -> bool:
    """Such as "patient ID", which repeats over visits and still is no category."""
    words = words_of(name)
    return words == ["id"] or (
        names_an_identifier(name) and words[0].removesuffix("id") in _UNIT_WORDS
    )


def names_a_group(name: str, vocabulary: set[str]) -> bool:
    words = words_of(name)
    return bool(words) and words[-1] in vocabulary
