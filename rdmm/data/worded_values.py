"""The numbers behind cells that are more than numbers: ordered answers, units and limits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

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

_MOST_SHOWN = 6
_MOST_STEPS_SHOWN = 12


def score_answers(table: Table, preparation: Preparation, values: Array) -> list[str]:
    """Fill in the ordered variables' columns of ``values``, and say how."""
    places = {name: j for j, name in enumerate(preparation.variables)}
    numbered: list[str] = []
    unscored: dict[str, dict[str, int]] = {}
    for name, own in preparation.scales:
        if table.frame[name].dtype.kind in "iuf" and not np.isnan(values[:, places[name]]).all():
            allowed = np.isin(values[:, places[name]], [score for _, score in own])
            _refuse_other_numbers(name, own, ~allowed & ~np.isnan(values[:, places[name]]))
            numbered.append(name)
        else:
            values[:, places[name]], others = answer_scores(table.frame[name], dict(own))
            unscored |= {name: others} if others else {}
    notes: list[str] = []
    if numbered:
        notes.append(f"The numbers in {named(numbered)} are taken for those of the fit's answers.")
    if scales := shared_scales(preparation):
        shown = [f"{named(names)}, with {_steps(scores)}" for scores, names in scales[:_MOST_SHOWN]]
        if rest := [name for _, names in scales[_MOST_SHOWN:] for name in names]:
            shown.append(f"and on other scales {named(rest)}")
        note = Note(f"Fitted as ordered answers: {'; '.join(shown)}.")
        notes.append(
            note.offering(
                "Fit them as categories instead", categories=tuple(dict(preparation.scales))
            )
        )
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
    limited = {
        name: _limits(table, name, values[:, j])
        for j, name in enumerate(variables)
        if name in table.parsed and len(table.parsed[name].limits)
    }
    if limited:
        n_cells = sum(len(table.parsed[name].limits) for name in limited)
        pairs = [(name, *reading) for name, own in limited.items() for reading in own.items()]
        readings = dict.fromkeys(f"{quoted(text)} as {value}" for _, text, value in pairs)
        note = Note(
            f"In {named(limited)}, a detection limit stands in {counted(n_cells, 'cell')}. The "
            f"true values are unknown, so the fit reads {listed(readings, _MOST_SHOWN)}."
        )
        rules = tuple(f"{name}={text}" for name, text, _ in pairs)
        notes.append(note.offering("Read them as gaps instead", missing=rules))
    return notes


def _limits(table: Table, name: str, values: Array) -> dict[str, str]:
    """How each spelling of a limit is read."""
    rows = table.parsed[name].limits
    texts, first = np.unique(as_text(table.frame[name].iloc[rows]), return_index=True)
    readings = ("a gap" if np.isnan(v) else spelled(v) for v in values[rows[first]].tolist())
    return dict(zip(texts, readings, strict=True))


def _steps(scores: dict[str, float]) -> str:
    steps = {scores[answer]: answer for answer in sorted(scores, key=scores.__getitem__)}
    return listed((f"{quoted(a)} = {spelled(s)}" for s, a in steps.items()), _MOST_STEPS_SHOWN)


def answer_scores(column: pd.Series, scores: Mapping[str, float]) -> tuple[Array, dict[str, int]]:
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
