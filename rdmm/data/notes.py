"""Notes that know their own remedy, so that a page can offer it as a button."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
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
        a remedy reverses.
    remedies : one for each matter that the note gathers
    """

    remedies: tuple[Remedy, ...] = ()
    is_doubt = False

    @property
    def remedy(self) -> Remedy | None:
        return next(iter(self.remedies), None)

    def offering(self, label: str, **changes: Any) -> Self:
        self.remedies += (Remedy(label, changes),)
        return self


def doubt(text: str) -> Note:
    note = Note(text)
    note.is_doubt = True
    return note


def is_doubt(sentence: str) -> bool:
    return isinstance(sentence, Note) and sentence.is_doubt


def remedies_of(sentence: str) -> tuple[Remedy, ...]:
    return sentence.remedies if isinstance(sentence, Note) else ()


def remedy_of(sentence: str) -> Remedy | None:
    return sentence.remedy if isinstance(sentence, Note) else None


def doubts_first(sentences: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(sentences, key=lambda sentence: not is_doubt(sentence)))
