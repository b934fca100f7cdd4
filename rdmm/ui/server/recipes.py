"""Built-in data, which anyone can make again. Only these go into links, or are fitted for all."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

from rdmm.data import EXAMPLES, Dataset, ReadOptions, Table, designs
from rdmm.data.decisions import COLUMN_TRANSFORM, ROLE, Decisions, Key
from rdmm.data.examples import example_table
from rdmm.data.reading.frames import table_from_frame
from rdmm.data.roles.chosen import ALL_CATEGORIES
from rdmm.ui.locations import SAMPLE_DATA

# Generated tables of three groups: each one's file, and what it holds.
SAMPLES = {
    "orchard": (
        "orchard.xlsx",
        "300 generated apples of three varieties, with a few gaps and five corrupted rows.",
    ),
    "commuters": (
        "commuters.csv",
        "400 generated commuters of three kinds, with three measurements and four categories.",
    ),
}
TITLES = {key: key.capitalize() for key in SAMPLES} | {k: e.title for k, e in EXAMPLES.items()}
# The choices that are picked from a menu. Any other, such as a correction, may hold typed text.
_PICKED = ("transform", ALL_CATEGORIES, ROLE, COLUMN_TRANSFORM)


@dataclass(frozen=True)
class Recipe:
    """An example, or a sample of one of the paper's two designs, and the choices on its columns.

    Attributes
    ----------
    level : the first design's ν, or the second's ε
    """

    example: str | None = None
    design: int = 1
    level: float = 4.0
    n_rows: int = 1000
    seed: int = 0
    choices: tuple[tuple[Key, Any], ...] = ()

    def make(self) -> tuple[str, bytes | Table, str | None]:
        """The table's name, its file or itself, and its column of known groups."""
        if self.example in SAMPLES:
            name = SAMPLES[self.example][0]
            return name, (SAMPLE_DATA / name).read_bytes(), None
        if self.example is not None:
            example = EXAMPLES[self.example]
            return example.title, example_table(self.example), example.labels
        generate = designs.simulation_1 if self.design == 1 else designs.simulation_2
        sample = generate(self.level, self.n_rows, self.seed).to_dataset()
        table = table_from_frame(sample.table, sample.name, ReadOptions())
        return sample.name, table, sample.preparation.labels

    def deciding(self, decisions: Decisions) -> Recipe | None:
        """With these decisions, unless they hold something of the visitor's own."""
        # A role of None takes the usual one away. Any other empty choice is no choice.
        made = {
            key: value
            for key, value in decisions.choices.items()
            if value or (_kind(key) in (ROLE, ALL_CATEGORIES))
        }
        if any(_kind(key) not in _PICKED for key in made):
            return None
        return replace(self, choices=tuple(made.items()))


def _kind(key: Key) -> str:
    return key if isinstance(key, str) else key[0]


# By identity, so that an upload with the same cells is never taken for built-in data.
_recipes: WeakKeyDictionary[Dataset, Recipe] = WeakKeyDictionary()


def made_from(recipe: Recipe | None, dataset: Dataset) -> Dataset:
    if recipe is not None:
        _recipes[dataset] = recipe
    return dataset


def recipe_of(dataset: Dataset) -> Recipe | None:
    return _recipes.get(dataset)
