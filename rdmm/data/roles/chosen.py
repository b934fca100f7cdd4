"""The roles of a table's columns once a user's decisions are laid over the suggestion."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from rdmm.data.decisions import COLUMN_TRANSFORM, ROLE, Choices, Decisions
from rdmm.data.roles.assignment import totals_without
from rdmm.data.roles.suggestion import Suggestion
from rdmm.data.transforms import AUTO, NO_TRANSFORM

SIDES = ("identifier", "labels", "weights")
ALL_CATEGORIES = "all categories"


@dataclass(frozen=True, eq=False)
class ChosenRoles:
    """A role is the keyword of `prepare` that gives it, and a column has at most one.

    Attributes
    ----------
    own_labels : the column of known groups that an example comes with
    """

    suggestion: Suggestion
    decisions: Decisions
    own_labels: str | None = None

    @cached_property
    def _given(self) -> dict[str, str | None]:
        """None is a role that was taken away. One for a column of another sheet waits for it."""
        given = self.decisions.each(ROLE).items()
        return {column: role for column, role in given if column in self.suggestion.kinds}

    def listed(self, role: str) -> list[str]:
        return [column for column, given in self._given.items() if given == role]

    def side(self, role: str) -> str | None:
        """The identifier, the labels or the weights."""
        usual = (role == "labels" and self.own_labels) or self._suggested.get(role)
        return next(reversed(self.listed(role)), None if usual in self._given else usual)

    @property
    def _suggested(self) -> dict[str, str | None]:
        """Weights are never guessed, since a column named "weight" is usually a measurement."""
        return {"identifier": self.suggestion.identifier, "labels": self.suggestion.labels}

    @property
    def transform(self) -> str:
        return str(self.decisions.choices.get("transform", AUTO))

    @property
    def column_transforms(self) -> dict[str, str]:
        """Those that the user has set. They wait while a column or the table takes none."""
        given = {name: own for name, own in self.decisions.each(COLUMN_TRANSFORM).items() if own}
        names = [name for name in given if name in self.suggestion.kinds]
        if self.transform not in (AUTO, NO_TRANSFORM):
            return {}
        roles = zip(names, self.roles_of(names), strict=True)
        return {name: given[name] for name, role in roles if role == "include"}

    @cached_property
    def _sides(self) -> set[str | None]:
        return {*map(self.side, SIDES), self.suggestion.pathway_labels}

    @property
    def on_offer(self) -> list[str]:
        """The columns that could be fitted as categories, and have no other role."""
        spoken_for = {*self._sides, *self.listed("ignore"), *self.listed("include")}
        return [name for name in self.suggestion.categories if name not in spoken_for]

    @property
    def takes_the_offer(self) -> bool:
        # Counted before any is left out, or leaving one out could switch the others off.
        suggestion, n_offered = self.suggestion, len(set(self.suggestion.categories) - self._sides)
        n_measurements = len(set(suggestion.variables) - {*self._sides, *suggestion.categories})
        is_due = n_offered > 0 and (n_offered >= n_measurements or n_measurements < 2)
        return bool(self.decisions.choices.get(ALL_CATEGORIES, is_due))

    @property
    def categories(self) -> list[str]:
        # A code of two values, such as 1 and 2, would be fitted anyway, and is no measurement.
        numbers = set(self.suggestion.variables)
        offered = [name for name in self.on_offer if self.takes_the_offer or name in numbers]
        return list(dict.fromkeys([*offered, *self.listed("categories")]))

    def arguments(self) -> tuple[Suggestion, dict[str, Any]]:
        """What `prepare` is given."""
        roles: dict[str, Any] = {role: self.side(role) for role in SIDES}
        # A suggested role that the user has cleared must not be suggested again.
        cleared: dict[str, Any] = {role: None for role in self._suggested if roles[role] is None}
        suggestion = replace(self.suggestion, **cleared)
        for role in self._suggested:
            if roles[role] == getattr(suggestion, role) and roles[role] != self.own_labels:
                roles[role] = None
        lists = {role: self.listed(role) for role in ("include", "ignore")}
        others: dict[str, Any] = {"categories": self.categories, "transform": self.transform}
        if self.column_transforms:
            others["column_transforms"] = self.column_transforms
        if roles["weights"] and self.decisions.choices.get("survey_weights"):
            others["survey_weights"] = True
        return suggestion, roles | lists | others

    def roles_of(self, columns: Iterable[str]) -> list[str]:
        kinds, ignored = self.suggestion.kinds, self.listed("ignore")
        needed = totals_without(self.suggestion, {*ignored, *map(self.side, SIDES)})
        given: dict[str | None, str] = dict.fromkeys([*self.listed("include"), *needed], "include")
        given |= dict.fromkeys(self.categories, "categories")
        given |= dict.fromkeys(ignored, "ignore")
        given |= {self.side(role): role for role in SIDES}
        return [given.get(c, "include" if kinds[c].is_fitted else "ignore") for c in columns]

    def giving(self, role: str, column: str | None) -> Choices:
        """The choices that give a column this role. A side role leaves the column that had it."""
        choices: dict[str | None, str | None] = {self.side(role): None} if role in SIDES else {}
        is_plain = role == "include" and column in self.measured
        choices[column] = None if is_plain else role
        return {(ROLE, name): given for name, given in choices.items() if name is not None}

    @cached_property
    def measured(self) -> set[str]:
        """The columns that are measurements unless they are given another role."""
        return set(self.suggestion.variables) - set(self.suggestion.categories)
