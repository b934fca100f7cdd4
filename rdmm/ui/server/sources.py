"""The tables that a workspace holds as they came, and the names under which it holds them."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rdmm.data import Dataset, Table
from rdmm.data.decisions import Decisions
from rdmm.ui.server.recipes import Recipe

SOURCE, EARLIER, ASIDE = "data.source", "data.earlier", "data.aside"
NEW_FILE, MODEL_ALONE = "export.new_file", "export.model_alone"


@dataclass(frozen=True, eq=False)
class Source:
    """A file's bytes, or the table that a recipe made.

    Attributes
    ----------
    labels : the column of known groups that an example comes with
    sheets : those of its workbook, kept so that another can be chosen when one is refused
    token : stays the same while the decisions change
    recipe : what made a built-in table, with the choices that it came with and no later ones
    """

    name: str
    content: bytes | Table
    labels: str | None = None
    decisions: Decisions = field(default_factory=Decisions)
    sheets: tuple[str, ...] = ()
    token: str = field(default_factory=lambda: secrets.token_hex(6))
    recipe: Recipe | None = None

    @classmethod
    def of(cls, recipe: Recipe) -> Source:
        return cls(*recipe.make(), Decisions(dict(recipe.choices)), recipe=recipe)

    @property
    def current_recipe(self) -> Recipe | None:
        """What would make it again, with its decisions. None if it is the visitor's own."""
        return self.recipe and self.recipe.deciding(self.decisions)


@dataclass(frozen=True, eq=False)
class Earlier:
    """The table to go back to. One that came prepared, from a saved fit, has no source.

    Attributes
    ----------
    before : the table that the prepared one had taken the place of
    """

    name: str
    source: Source | None
    before: Earlier | None = None


@dataclass(frozen=True, eq=False)
class Aside:
    """All that a link took the place of. The slot ``ASIDE`` holds a tuple of these.

    Attributes
    ----------
    form : the Fit page's settings
    """

    name: str
    source: Source | None
    dataset: Dataset | None
    earlier: Earlier | None
    form: Mapping[str, Any]
