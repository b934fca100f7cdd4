"""The numbers behind cells that are more than numbers: ordered answers, units and limits."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd

from rdmm.data.answers import tidy_answer
from rdmm.data.notes import Note
from rdmm.data.options import Preparation
from rdmm.data.reading.quantities import unit_stem
from rdmm.data.table import Table, as_text
from rdmm.data.wording import counted, listed, named, quoted, spelled
from rdmm.errors import InputError
from rdmm.model.parameters import Array

_MOST_NOTES = 6
_MOST_STEPS_SHOWN = 12


def score_answers(table: Table, preparation: Preparation, values: Array) -> list[str]:
    """Fill in the ordered variables' columns of ``values``, and say how."""
    places = {name: j for j, name in enumerate(preparation.variables)}
    notes: list[str] = []
    unscored: dict[str, dict[str, int]] = {}
    for name, own in preparation.scales:
        if table.frame[name].dtype.kind in "iuf" and not np.isnan(values[:, places[name]]).all():
            allowed = np.isin(values[:, places[name]], [score for _, score in own])
            _refuse_other_numbers(name, own, ~allowed & ~np.isnan(values[:, places[name]]))
            notes.append(f"The numbers in {quoted(name)} are taken for those of the fit's answers.")
        else:
            values[:, places[name]], others = _scores(table.frame[name], dict(own))
            unscored |= {name: others} if others else {}
    for scores, names in shared_scales(preparation):
        steps = {scores[answer]: answer for answer in sorted(scores, key=scores.__getitem__)}
        order = listed((f"{quoted(a)} = {spelled(s)}" for s, a in steps.items()), _MOST_STEPS_SHOWN)
        note = Note(f"Fitted as ordered answers: {named(names)}, with {order}.")
        notes.append(note.offering("Fit them as categories instead", categories=tuple(names)))
    notes = _shortened(notes)
    if unscored:
        words = dict.fromkeys(word for others in unscored.values() for word in others)
        count = sum(sum(others.values()) for others in unscored.values())
        notes.append(
            f"In {named(unscored)}, what is no step of the scale is read as a gap: {named(words)} "
            f"({counted(count, 'cell')})."
        )
    return notes


def shared_scales(preparation: Preparation) -> list[tuple[dict[str, float], list[str]]]:
    """The number of each answer, for each group of columns whose answers count alike."""
    scales: list[tuple[dict[str, float], list[str]]] = []
    for name, own in preparation.scales:
        _join_scale(scales, name, dict(own))
    return scales


def units_of(table: Table, variables: list[str]) -> tuple[tuple[str, str], ...]:
    parsed = table.parsed
    return tuple((n, parsed[n].unit) for n in variables if n in parsed and parsed[n].unit)


def quantity_notes(table: Table, preparation: Preparation, values: Array) -> list[str]:
    """On units and detection limits. A unit other than the fit's is refused."""
    variables, fitted = list(preparation.variables), dict(preparation.units)
    by_unit = defaultdict(list)
    for name, unit in units_of(table, variables):
        if unit_stem(fitted.get(name, unit)) != unit_stem(unit):
            raise InputError(
                f"The fit has {quoted(name)} in {quoted(fitted[name])}, but the file has it in "
                f"{quoted(unit)}. Convert the column."
            )
        by_unit[unit].append(name)
    notes: list[str] = []
    if by_unit:
        units = listed(f"{quoted(unit)} in {named(names, 3)}" for unit, names in by_unit.items())
        notes.append(f"The unit after each number is dropped: {units}.")
    limited = [
        _limit_note(table, name, values[:, j])
        for j, name in enumerate(variables)
        if name in table.parsed and len(table.parsed[name].limits)
    ]
    return notes + _shortened(limited)


def _limit_note(table: Table, name: str, values: Array) -> str:
    rows = table.parsed[name].limits
    texts, first = np.unique(as_text(table.frame[name].iloc[rows]), return_index=True)
    readings = [
        f"{quoted(text)} as {'a gap' if np.isnan(value) else spelled(value)}"
        for text, value in zip(texts, values[rows[first]].tolist(), strict=True)
    ]
    return Note(
        f"In {quoted(name)}, a detection limit stands in {counted(len(rows), 'cell')}. The "
        f"true values are unknown, so the fit reads {listed(readings, 4)}."
    ).offering("Read them as gaps instead", missing=tuple(f"{name}={text}" for text in texts))


def _scores(column: pd.Series, scores: dict[str, float]) -> tuple[Array, dict[str, int]]:
    """Each cell's score, and the counts of the cells that have none."""
    found, answers = pd.factorize(column)
    texts = as_text(pd.Series(answers))
    loose = {tidy_answer(answer): score for answer, score in scores.items()}
    own = np.array([*(scores.get(t, loose.get(tidy_answer(t), np.nan)) for t in texts), np.nan])
    counts = np.bincount(found[found >= 0], minlength=len(texts))
    return own[found], {t: int(n) for t, n, s in zip(texts, counts, own, strict=False) if s != s}


def _refuse_other_numbers(name: str, scale: tuple[tuple[str, float], ...], odd: Array) -> None:
    if odd.any():
        raise InputError(
            f"The fit has {quoted(name)} as the answers {named(answer for answer, _ in scale)}, "
            "but the file has other numbers there. Write the answers in words."
        )


def _join_scale(
    scales: list[tuple[dict[str, float], list[str]]], name: str, own: dict[str, float]
) -> None:
    for scores, names in scales:
        words = {score: tidy_answer(answer) for answer, score in scores.items()}
        agree = [words[s] == tidy_answer(answer) for answer, s in own.items() if s in words]
        if agree and all(agree):
            scores |= {answer: score for answer, score in own.items() if score not in words}
            names.append(name)
            return
    scales.append((own, [name]))


def _shortened(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_NOTES + 1:
        return notes
    more = f"{len(notes) - _MOST_NOTES:,} more columns or scales are read in the same way."
    return [*notes[:_MOST_NOTES], more]
