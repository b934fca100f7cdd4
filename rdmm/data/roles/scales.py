"""Which columns of words are ordered answers, and the number that each answer counts as."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from rdmm.data.answers import Ranking, is_no_answer, rank_answers
from rdmm.data.categories import count_texts, is_gap
from rdmm.data.gap_codes import is_a_usual_code
from rdmm.data.table import Order, Table

_LEAST_STEPS, _MOST_STEPS = 3, 12
_MOST_SPELLINGS = 30
_ROWS_TRIED = 200


def find_scales(table: Table) -> dict[str, Order]:
    """By the order that the file declares, or else by the words.

    A certain scale is fitted unasked. "Low", "medium" and "high" in a lone column are more often
    known groups, and value labels may have no order, so those are fitted only when included.
    """
    scales, rankings = {}, {}
    for name in _worded(table):
        declared = table.orders.get(name)
        if declared:
            scores = {a: s for a, s in declared.scores.items() if not is_no_answer(a)}
            is_short = _LEAST_STEPS <= len(scores) <= _MOST_STEPS
            scales[name] = Order(scores, declared.is_certain and is_short)
            if declared.is_certain:
                continue
        if ranking := _ranking(_answers(table, name)):
            rankings[name] = ranking

    families: dict[str, list[Ranking]] = {}
    for ranking in rankings.values():
        families.setdefault(ranking.family, []).append(ranking)
    # Columns of one family share their steps, so that an answer counts alike in each.
    steps = {f: sorted({p for r in own for p in r.places.values()}) for f, own in families.items()}
    uses = Counter(answer for ranking in rankings.values() for answer in ranking.places)
    for name, ranking in rankings.items():
        places, family = ranking.places, ranking.family
        if len(steps[family] if family else places) < _LEAST_STEPS:
            continue
        scores = {
            answer: steps[family].index(place) + 1.0 if family else place
            for answer, place in sorted(places.items(), key=lambda item: item[1])
        }
        is_battery = sum(uses[answer] > 1 for answer in places) > 1
        scales[name] = Order(scores, ranking.is_a_rating or is_battery)
    return scales


def _worded(table: Table) -> Iterable[str]:
    for name, dtype in table.frame.dtypes.items():
        if dtype.kind in "iufM":
            continue
        parsed = table.parsed.get(name)
        is_few = table.frame[name][:_ROWS_TRIED].nunique() <= _MOST_SPELLINGS
        if name in table.orders or (is_few and (parsed is None or len(parsed.strays))):
            yield name


def _answers(table: Table, name: str) -> dict[str, int]:
    counts = count_texts(table.frame[name])
    if len(counts) > _MOST_SPELLINGS:
        return {}
    return {a: n for a, n in counts.items() if not (is_gap(table, a) or is_no_answer(a))}


def _ranking(answers: dict[str, int]) -> Ranking | None:
    """Codes such as 99 among words, and a few slips of the pen, will be gaps of the scale."""
    total = sum(answers.values())
    if len(answers) < 2 or total < 2 * len(answers):
        return None
    if found := rank_answers(answers):
        return found
    answers = {answer: n for answer, n in answers.items() if not is_a_usual_code(answer)}
    rarest = sorted(answers, key=answers.__getitem__)[:2]
    for slips in [[], rarest[:1], rarest[1:], rarest]:
        rest = [answer for answer in answers if answer not in slips]
        is_rare = np.sum([answers[slip] for slip in slips]) <= max(1, total / 20)
        if is_rare and len(rest) >= _LEAST_STEPS and (found := rank_answers(rest)):
            return found
    return None
