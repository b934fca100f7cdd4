"""The roles of a table's columns: from a user's choices, or from those of an earlier fit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from rdmm.data.new_answers import with_new_answers
from rdmm.data.notes import is_doubt
from rdmm.data.options import Preparation, ReadOptions
from rdmm.data.reading.numbers import GAP_WORDS
from rdmm.data.roles.categories import checked_levels, named_categories, offered_categories
from rdmm.data.roles.constants import constant_notes, find_constants
from rdmm.data.roles.matching import find_columns, match_columns
from rdmm.data.roles.remarks import kind_notes, offer_notes, side_notes
from rdmm.data.roles.suggestion import Suggestion
from rdmm.data.table import Table, column_numbers
from rdmm.data.wording import counted, listed, named, quoted
from rdmm.errors import InputError


def assign_roles(
    table: Table,
    suggestion: Suggestion,
    sides: tuple[str | None, str | None, str | None, str | None],
    ignore: Iterable[str],
    include: Iterable[str],
    transform: str,
    categories: str | Iterable[str] | None = None,
) -> tuple[Preparation, list[str]]:
    """The user's choices with the suggestion filling in the rest, and notes on what it did.

    ``sides`` are the identifier, labels, pathway labels and weights, where they were given.
    """
    ignored, included = set(find_columns(table, ignore)), set(find_columns(table, include))
    asked = [None if name is None else find_columns(table, [name])[0] for name in sides]
    chosen = set(named_categories(table, categories))
    if clash := included & chosen:
        raise InputError(
            f"{named(sorted(clash))} cannot be both a measurement and a category. Give it one role."
        )
    if clash := (included | chosen) & {*ignored, *asked}:
        raise InputError(
            f"{named(sorted(clash))} cannot be both fitted and set aside. Give it one role."
        )
    if asked[-1] is not None and asked[-1] in asked[:-1]:
        raise InputError(f"{quoted(asked[-1])} cannot both weigh and name rows. Give it one role.")
    spoken_for = {*ignored, *included, *chosen, *asked}
    suggested = (suggestion.identifier, suggestion.labels, suggestion.pathway_labels, None)
    roles = [
        given or (None if guess in spoken_for else guess)
        for given, guess in zip(asked, suggested, strict=True)
    ]
    spoken_for.update(roles)
    needed = totals_without(suggestion, {*ignored, *asked})
    variables = [
        name
        for name, kind in suggestion.kinds.items()
        if name in included or ((kind.is_fitted or name in needed) and name not in spoken_for)
    ]
    on_offer = [name for name in suggestion.categories if name not in spoken_for]
    n_ordered = len(suggestion.scales.keys() & variables)
    chosen.update(offered_categories(categories, on_offer, len(variables) - n_ordered, n_ordered))
    variables = [name for name in variables if name not in chosen]
    fitted = tuple(name for name in suggestion.kinds if name in chosen)

    guessed = [None if given else role for given, role in zip(asked, roles, strict=True)]
    notes = side_notes(table, suggestion, *guessed[:2])
    if fitted:
        notes.append(f"Fitted as categories: {named(fitted)}.")
    settled = {*spoken_for, *chosen, *needed}
    open_kinds = {name: kind for name, kind in suggestion.kinds.items() if name not in settled}
    notes += kind_notes(table, suggestion, open_kinds)
    unfitted = {name for name, kind in open_kinds.items() if not kind.is_fitted}
    unused = [name for name in on_offer if name in unfitted and categories is None]
    notes += offer_notes(suggestion, unfitted, unused, len(variables) + len(fitted))
    if not (variables or fitted):
        raise InputError(
            "The table has no columns of numbers to fit, and no categories. "
            + "".join(f"{note} " for note in notes if note.startswith("Not fitted"))
            + "".join(f"{note} " for note in table.notes if is_doubt(note))
            + "Check the separator, the decimal mark and the header row, or give a table with "
            "measurements in its columns."
        )
    identifier, labels, pathway_labels, weights = roles
    levels = tuple(checked_levels(table, name) for name in fitted)
    preparation = Preparation(
        tuple(variables),
        identifier,
        labels,
        pathway_labels,
        transform,
        table.options,
        fitted,
        levels,
        scales=tuple(
            (name, tuple(suggestion.scales[name].scores.items()))
            for name in variables
            if name in suggestion.scales
        ),
        detected=_detected(table),
        weights=weights,
        questions=tuple(table.questions.items()),
        orders=_orders(table, (*variables, *fitted)),
    )
    preparation = replace(preparation, constants=find_constants(table, preparation, ignored))
    forced = sorted(included - suggestion.scales.keys())
    no_numbers = np.asarray(np.isnan(column_numbers(table, forced)).all(axis=0))
    if empty := [name for name, lacking in zip(forced, no_numbers, strict=True) if lacking]:
        raise InputError(f"There are no numbers in {named(empty)}. Leave it out of the variables.")
    return preparation, notes


def totals_without(suggestion: Suggestion, set_aside: set[str | None]) -> set[str]:
    """The totals that lack a part, and so add something after all."""
    return {name for name, total in suggestion.totals.items() if set_aside & set(total.parts)}


def match_roles(table: Table, preparation: Preparation) -> tuple[Preparation, list[str]]:
    """A fit's roles in this table's spelling of the names, and notes where that differs."""
    needed = (*preparation.variables, *preparation.categories)
    found = match_columns(table, needed)
    if absent := [name for name, match in zip(needed, found, strict=True) if not match]:
        spare = [name for name in table.frame.columns if name not in found]
        raise InputError(
            f"The fit needs {counted(len(absent), 'column')} that {quoted(table.name)} lacks: "
            f"{named(absent, 30)}. Add or rename {'it' if len(absent) == 1 else 'them'}."
            + (f" The file's other columns are {named(spare, 10)}." if spare else "")
        )
    spelt = tuple(name for name in found if name)
    variables = spelt[: len(preparation.variables)]
    renamed = dict(zip(needed, spelt, strict=True))
    pairs = [
        f"{quoted(n)} is taken for the fit's {quoted(o)}" for o, n in renamed.items() if o != n
    ]
    notes = [f"{listed(pairs)}."] if pairs else []
    text = set(table.frame.select_dtypes(exclude="number").columns)
    scales = tuple((renamed[name], scale) for name, scale in preparation.scales)
    text -= dict(scales).keys()
    if words := [name for name in variables if name in text and _is_words(table, name)]:
        raise InputError(
            f"The fit needs numbers in {named(words)}, but the file has text there. Check the "
            "decimal mark, or empty the cells to score the rows without them."
        )
    sides = (preparation.identifier, preparation.labels, preparation.pathway_labels)
    identifier, labels, pathways = (match_columns(table, [n])[0] if n else None for n in sides)
    weights = preparation.weights and match_columns(table, [preparation.weights])[0]
    if weights and table.frame[weights].isna().all():
        weights = None
    if preparation.weights and not weights:
        notes.append(
            f"This table has no weights in {quoted(preparation.weights)}, so each row counts once. "
            "That changes no row's cluster or score under the fit."
        )
    questions = {renamed[name]: text for name, text in preparation.questions if name in renamed}
    matched = replace(
        preparation,
        variables=variables,
        categories=spelt[len(variables) :],
        identifier=identifier,
        labels=labels,
        pathway_labels=pathways,
        reading=table.options,
        scales=scales,
        units=tuple((renamed[name], unit) for name, unit in preparation.units),
        column_transforms=tuple((renamed[n], t, f) for n, t, f in preparation.column_transforms),
        detected=_detected(table),
        weights=weights,
        questions=tuple({**questions, **table.questions}.items()),
        orders=_orders(table, spelt),
    )
    matched, on_answers = with_new_answers(table, matched)
    return matched, [*notes, *constant_notes(table, matched.constants), *on_answers]


def _orders(table: Table, fitted: tuple[str, ...]) -> tuple[tuple[str, tuple[str, ...]], ...]:
    return tuple((name, levels) for name, levels in table.levels.items() if name not in fitted)


def _detected(table: Table) -> ReadOptions:
    # A file without marked numbers says nothing of the next file's mark.
    has_marks = table.decimal_marks or table.has_ambiguous_numbers
    sheet = table.detected.sheet if table.sheets else None
    return ReadOptions(sheet=sheet, decimal=table.detected.decimal if has_marks else None)


def _is_words(table: Table, name: str) -> bool:
    """Whether a column of text holds no number, and more than spellings of a gap."""
    spellings = GAP_WORDS | {word.lower() for word in table.options.missing}
    cells = table.frame[name].dropna().astype("str").str.lower()
    return name not in table.parsed and not cells.isin(spellings).all()
