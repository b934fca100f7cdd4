"""Notes that know their own remedy, so that a page can offer it as a button."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Remedy:
    """``changes`` are keywords of `load_dataset`. Lists add to those already given."""

    label: str
    changes: Mapping[str, Any]


class Note(str):
    """A sentence like any other in ``notes``.

    Attributes
    ----------
    is_doubt : the data were kept as they are, and may be wrong. Otherwise a choice was made, which
        the remedy reverses.
    """

    remedy: Remedy | None = None
    is_doubt = False

    def offering(self, label: str, **changes: Any) -> Self:
        self.remedy = Remedy(label, changes)
        return self


def doubt(text: str) -> Note:
    note = Note(text)
    note.is_doubt = True
    return note


def is_doubt(sentence: str) -> bool:
    return isinstance(sentence, Note) and sentence.is_doubt


def remedy_of(sentence: str) -> Remedy | None:
    return sentence.remedy if isinstance(sentence, Note) else None
