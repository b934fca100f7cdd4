"""What a user has decided about one table, as a record that every page and tab reads alike."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

from rdmm.data.notes import Remedy
from rdmm.data.options import ReadOptions

# A choice that has one value goes by its name, such as "decimal" or "transform". One that has
# several goes by its name and subject, such as (ROLE, "mass"), so that each can be undone alone.
Key: TypeAlias = str | tuple[str, str]
Choices: TypeAlias = Mapping[Key, Any]

MISSING, ROLE, COLUMN_TRANSFORM = "missing", "role", "column transform"
# Its value is the log of decisions on single cells and rows.
CORRECTIONS = "corrections"
# The keywords of `prepare` that give a role to each column that they list.
LISTS = ("include", "categories", "ignore")


@dataclass(frozen=True)
class Decisions:
    """Every change gives a new record. What is not decided, or is None, is detected.

    Attributes
    ----------
    own : the choices that were made one by one
    remedies : by label, in order, the choices that each remedy laid over those
    """

    own: Choices = field(default_factory=dict)
    remedies: Mapping[str, Choices] = field(default_factory=dict)

    @property
    def choices(self) -> dict[Key, Any]:
        layers = (self.own, *self.remedies.values())
        return {key: value for layer in layers for key, value in layer.items()}

    def each(self, name: str) -> dict[str, Any]:
        """The values of a choice that has several, by subject."""
        pairs = self.choices.items()
        return {key[1]: value for key, value in pairs if isinstance(key, tuple) and key[0] == name}

    @property
    def reading(self) -> ReadOptions:
        choices = self.choices
        given = {f.name: choices[f.name] for f in fields(ReadOptions) if f.name in choices}
        missing = tuple(rule for rule, holds in self.each(MISSING).items() if holds)
        return ReadOptions(**given, missing=missing)

    def choosing(self, choices: Choices) -> Decisions:
        """These overrule any remedy, and one that has no effect left is no longer listed."""
        left = {
            label: {key: value for key, value in layer.items() if key not in choices}
            for label, layer in self.remedies.items()
        }
        return Decisions({**self.own, **choices}, {name: own for name, own in left.items() if own})

    def applying(self, remedy: Remedy) -> Decisions:
        layer = dict(self.remedies.get(remedy.label, {}))
        for name, value in remedy.changes.items():
            if name == MISSING:
                layer |= {(MISSING, spelling): True for spelling in value}
            elif name in LISTS:
                layer |= {(ROLE, column): name for column in value}
            else:
                layer[name] = value
        return Decisions(self.own, {**self.undoing(remedy.label).remedies, remedy.label: layer})

    def undoing(self, label: str) -> Decisions:
        return Decisions(self.own, {k: v for k, v in self.remedies.items() if k != label})


def relisting(name: str, value: Any, before: Iterable[str], after: Iterable[str]) -> Choices:
    """The choices that turn one list of subjects into another, and touch no other subject."""
    old, new = dict.fromkeys(before), dict.fromkeys(after)
    changed = [subject for subject in old | new if (subject in old) != (subject in new)]
    return {(name, subject): value if subject in new else None for subject in changed}
