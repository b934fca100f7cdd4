"""Answers in a new table that lie on a fit's scale, although nobody had given them before."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby

import numpy as np

from rdmm.data.answers import is_no_answer, rank_answers, tidy_answer
from rdmm.data.categories import count_texts, is_gap
from rdmm.data.options import Preparation
from rdmm.data.table import Table
from rdmm.data.transforms import find_transform
from rdmm.data.worded_values import shared_scales
from rdmm.data.wording import listed, named, quoted, spelled

# A column with more different texts than this holds comments, and not answers.
_MOST_TRIED = 100


def with_new_answers(table: Table, preparation: Preparation) -> tuple[Preparation, list[str]]:
    """The preparation with those answers among its steps. The fit's own keep their numbers."""
    scales = {name: dict(own) for name, own in preparation.scales}
    floor, notes = find_transform(preparation.transform).lower_limit, []
    for steps, names in shared_scales(preparation):
        unseen = {name: _unseen(table, name, scales[name]) for name in names}
        known = {tidy_answer(answer): score for answer, score in steps.items()}
        fresh = {tidy_answer(a): a for own in unseen.values() for a in own}
        added = _placed(steps, [a for word, a in fresh.items() if word not in known], floor)
        known |= {tidy_answer(answer): score for answer, score in added.items()}
        for name, answers in unseen.items():
            scales[name] |= {a: known[tidy_answer(a)] for a in answers if tidy_answer(a) in known}
        if added:
            where = [name for name in names if added.keys() & scales[name].keys()]
            scores = listed(f"{quoted(a)} counts as {spelled(s)}" for a, s in added.items())
            notes.append(
                f"Answers that the fit has not seen take their place on the scale of "
                f"{named(where)}: {scores}."
            )
    in_order = {name: sorted(own.items(), key=lambda step: step[1]) for name, own in scales.items()}
    return replace(preparation, scales=tuple((n, tuple(s)) for n, s in in_order.items())), notes


def _unseen(table: Table, name: str, scores: dict[str, float]) -> list[str]:
    if table.frame[name].dtype.kind in "iuf":
        return []
    seen, counts = set(map(tidy_answer, scores)), count_texts(table.frame[name])
    commonest = counts.nlargest(_MOST_TRIED).index
    texts = (text for text in commonest if tidy_answer(text) not in seen)
    return [text for text in texts if not (is_gap(table, text) or is_no_answer(text))]


def _placed(steps: dict[str, float], answers: list[str], floor: float) -> dict[str, float]:
    """Evenly between their neighbours, or a whole step apart beyond an end, above the floor."""
    on_scale = list(steps)
    for answer in answers:
        on_scale += [answer] if rank_answers([*on_scale, answer]) else []
    if len(on_scale) == len(steps) or (ranking := rank_answers(on_scale)) is None:
        return {}
    places = ranking.places
    if all(places[answer] == score for answer, score in steps.items()) and not ranking.family:
        return {answer: places[answer] for answer in on_scale if answer not in steps}
    rising = sorted(on_scale, key=places.__getitem__)
    differences = np.diff([steps[answer] for answer in rising if answer in steps])
    # A file may have numbered its answers downwards, or in an order of its own.
    if (differences < 0).all():
        rising.reverse()
    elif not (differences > 0).all():
        return {}
    added: dict[str, float] = {}
    for is_known, group in groupby(rising, steps.__contains__):
        if is_known:
            continue
        run = list(group)
        first, room = rising.index(run[0]), len(run) + 1
        after = rising[first + len(run) :]
        low = steps[rising[first - 1]] if first else max(steps[after[0]] - room, floor)
        high = steps[after[0]] if after else low + room
        added |= zip(run, np.linspace(low, high, room + 1)[1:-1].round(2).tolist(), strict=True)
    return added
