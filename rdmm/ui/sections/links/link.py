"""What a link holds, read from the query of an address and written to one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode

from rdmm.data import designs
from rdmm.data.decisions import Key
from rdmm.data.wording import quoted
from rdmm.errors import InputError
from rdmm.ui.link_values import Kind, Parameter
from rdmm.ui.sections.fit.form_values import FIXED, MAX_LAYERS, FormValues, architecture_values
from rdmm.ui.sections.learn.controls import CONTROLS, LESSON
from rdmm.ui.sections.links import vocabulary
from rdmm.ui.sections.links.vocabulary import CHOICES, COUNTERPART, DESIGNS, FORM
from rdmm.ui.server.recipes import Recipe

Pairs = Iterable[tuple[str, str]]


@dataclass(frozen=True)
class Link:
    """Nothing in it is a visitor's own: it has no place for a file, a key or typed text.

    Attributes
    ----------
    form : all the Fit page's settings, or None to leave them as they are
    counterpart : the fit to show is the other model's, from the same start
    settings : the page's view, or the lesson and its controls
    """

    page: str
    recipe: Recipe | None = None
    form: FormValues | None = None
    counterpart: bool = False
    settings: Mapping[str, Any] = field(default_factory=dict)


def read_link(page: str, pairs: Pairs) -> tuple[Link, list[str]]:
    """The link, and the names in it that mean nothing there. A bad value raises `InputError`."""
    query = _Query(pairs)
    if page == "learn":
        lesson = query.take_all({"lesson": LESSON})
        link = Link(page, settings=lesson | query.take_all(CONTROLS[lesson[LESSON.setting]]))
    else:
        recipe = _read_recipe(query)
        form = _read_form(query, recipe) if recipe or FORM.keys() & query.left else None
        counterpart = query.take_all({"counterpart": COUNTERPART} if recipe else {})
        view = query.take_all(vocabulary.view_of(page))
        link = Link(page, recipe, form, counterpart.get("counterpart", False), view)
    return link, list(query.left)


def write_link(link: Link) -> list[tuple[str, str]]:
    """Whatever has its usual value is left out."""
    if link.page == "learn":
        lesson = link.settings.get(LESSON.setting, LESSON.default)
        return [("lesson", lesson), *_written(CONTROLS[lesson], link.settings)]
    pairs = _write_recipe(link.recipe) if link.recipe else []
    pairs += _written(_form_for(link.recipe), link.form or {})
    pairs += _written({"counterpart": COUNTERPART}, vars(link))
    return pairs + _written(vocabulary.view_of(link.page), link.settings)


class _Query:
    """Hands out each name's value once. What nobody asked for is ``left``."""

    def __init__(self, pairs: Pairs) -> None:
        pairs = list(pairs)
        if (length := len(urlencode(pairs))) > vocabulary.MOST_CHARACTERS:
            raise InputError(
                f"It has {length:,} characters, and the limit is {vocabulary.MOST_CHARACTERS:,}."
            )
        self.left: dict[str, str] = {}
        for name, text in pairs:
            if self.left.setdefault(name, text) != text:
                raise InputError(f"It gives two values for {quoted(name)}. Keep one.")

    def take(self, name: str, kind: Kind) -> Any:
        text = self.left.pop(name)
        try:
            return kind.read(text.strip())
        except ValueError:
            raise InputError(
                f"It has {quoted(text)} for {quoted(name)}. Give {kind.expected}."
            ) from None

    def take_all(self, parameters: Mapping[str, Parameter]) -> dict[str, Any]:
        """By setting, with the usual value for what is not given."""
        return {
            own.setting: self.take(name, own.kind) if name in self.left else own.default
            for name, own in parameters.items()
        }


def _written(
    parameters: Mapping[str, Parameter], values: Mapping[str, Any]
) -> list[tuple[str, str]]:
    return [
        (name, own.kind.write(value))
        for name, own in parameters.items()
        if (value := values.get(own.setting)) not in (None, own.default)
    ]


def _read_recipe(query: _Query) -> Recipe | None:
    if {"example", "design"} <= query.left.keys():
        raise InputError("It names both an example and a design. Keep one.")
    if "example" in query.left:
        recipe = Recipe(query.take("example", vocabulary.EXAMPLE))
    elif "design" in query.left:
        design = query.take("design", vocabulary.DESIGN)
        recipe = Recipe(design=design, **query.take_all(DESIGNS[design]))
    else:
        return None
    choices: list[tuple[Key, Any]] = []
    for name in list(query.left):
        word, point, column = name.partition(".")
        if word + point in CHOICES:
            choice, kind = CHOICES[word + point]
            choices.append(((choice, column) if point else choice, query.take(name, kind)))
    return replace(recipe, choices=tuple(choices))


def _write_recipe(recipe: Recipe) -> list[tuple[str, str]]:
    if recipe.example:
        pairs = [("example", recipe.example)]
    else:
        pairs = [("design", str(recipe.design)), *_written(DESIGNS[recipe.design], vars(recipe))]
    words = {choice: (word, kind) for word, (choice, kind) in CHOICES.items()}
    for key, value in recipe.choices:
        choice, column = (key, "") if isinstance(key, str) else key
        word, kind = words[choice]
        pairs.append((word + column, kind.write(value)))
    return pairs


def _form_for(recipe: Recipe | None) -> dict[str, Parameter]:
    """As on the Data page, a design brings its own architecture."""
    if recipe is None or recipe.example:
        return FORM
    sizes, dims = designs.ARCHITECTURE.n_components, designs.ARCHITECTURE.latent_dims
    usual = architecture_values(sizes, dims)
    return {n: replace(own, default=usual.get(own.setting, own.default)) for n, own in FORM.items()}


def _read_form(query: _Query, recipe: Recipe | None) -> FormValues:
    given = set(query.left)
    form = query.take_all(_form_for(recipe))
    for layer in range(1, MAX_LAYERS + 1):
        if layer > form["depth"] and (sizes := {f"k{layer}", f"r{layer}"} & given & FORM.keys()):
            raise InputError(f"It gives {quoted(min(sizes))}, which needs layers={layer} or more.")
        if form[f"r{layer}"] == 0 and form["depth"] > 1:
            raise InputError(f"It has r{layer}=0, which needs layers=1.")
    return form | {"nu_sharing": FIXED} if "fixed_nu" in given and "tails" not in given else form
