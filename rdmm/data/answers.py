"""The words of ordered answers, in English, and the ways of not answering."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

_NO_ANSWER = re.compile(
    r"(i )?(do not|dont|cant|cannot|can not) (know|say|remember|tell|choose)\b.*|not sure|unsure"
    r"|(i )?prefer(red)? not to \w+|refus(ed|al)\b.*|declined?\b.*"
    r"|no (answer|response|opinion|data)"
    r"|not (applicable|answered|asked|stated|ascertained|recorded)|(does not|doesnt) apply"
    r"|inapplicable|skipped|missing\b.*|dk|n/a|na|unknown|weiß nicht|keine angabe"
)
_NUMBERED = re.compile(
    r"[(\[]?(-?\d{1,2})[)\]]?(?:[\s.:=–(\[-]+[^\W\d].*|\+)?|[^\W\d][^\d(]*\((-?\d{1,2})\)"
)
_MIDDLE = re.compile(r"neutral|undecided|indifferent|mixed|neither\b.*|(\w+ ){1,2}nor \w+")
# How far an answer lies from the middle of its scale. Without any such word it is 3.
_STRENGTHS = {
    **dict.fromkeys(["slightly", "a little", "a bit", "mildly", "not very", "not so"], 1.0),
    **dict.fromkeys(["somewhat", "partly", "partially", "tend to", "rather", "probably"], 2.0),
    "moderately": 2.3,
    "fairly": 2.4,
    "mostly": 2.6,
    "quite": 2.8,
    "": 3.0,
    **dict.fromkeys(["very", "strongly", "highly", "definitely", "certainly"], 4.0),
    **dict.fromkeys(["extremely", "very strongly", "completely", "totally", "fully"], 5.0),
}
_STRENGTH = "|".join(sorted(filter(None, _STRENGTHS), key=len, reverse=True))
_GRADED = re.compile(rf"(?:({_STRENGTH}) )?(.+?)(?: ({_STRENGTH}))?")
_OPPOSITES = {"bad": "good", "poor": "good", "low": "high", "difficult": "easy", "false": "true"}
_OPPOSITES |= {"negative": "positive", "oppose": "support", "no": "yes", "worse": "better"}


@dataclass(frozen=True)
class _Ladder:
    """``steps`` rise, and bars part the words of one. Some scales also name known groups."""

    steps: str
    is_a_rating: bool

    def ranks(self) -> dict[str, float]:
        steps = enumerate(self.steps.split(", "))
        return {word: rank for rank, step in steps for word in step.split("|")}


_LADDERS = (
    _Ladder(
        "never, almost never|hardly ever|very rarely, rarely|seldom, occasionally|once in a while, "
        "sometimes|some of the time, about half the time, fairly often, often|frequently, "
        "very often|very frequently, usually|most of the time, almost always|nearly always, "
        "always|all of the time|all the time",
        True,
    ),
    _Ladder(
        "never, yearly|once a year, less than monthly|less than once a month, monthly|once a month,"
        " several times a month, weekly|once a week, several times a week, daily|every day, "
        "several times a day",
        True,
    ),
    _Ladder(
        "much worse, worse, somewhat worse|slightly worse|a little worse, "
        "same|the same|about the same|no change|unchanged, "
        "somewhat better|slightly better|a little better, better, much better",
        True,
    ),
    _Ladder(
        "definitely not, probably not, maybe|possibly|might or might not, probably|probably yes, "
        "definitely|definitely yes",
        True,
    ),
    _Ladder("not at all, several days, more than half the days, nearly every day", True),
    _Ladder(
        "not at all|none|none at all, very little|very slightly, a little|a little bit|slightly, "
        "somewhat|some, moderately|a moderate amount, quite a bit|quite a lot|quite, "
        "a lot|much|very, very much|a great deal, extremely|completely",
        True,
    ),
    _Ladder(
        "terrible|awful, very poor|very bad, poor|bad, below average, "
        "fair|average|ok|okay|acceptable|satisfactory|neutral, above average, good, very good, "
        "excellent, outstanding",
        True,
    ),
    _Ladder(
        "none, very low, low, medium|med|mid|middle|moderate|average|normal, high, very high", False
    ),
    _Ladder("none|absent, minimal, slight, mild, moderate, severe, very severe, extreme", False),
    _Ladder("very small, small, medium, large|big, very large", False),
)


@dataclass(frozen=True)
class Ranking:
    """Answers with their places. Columns of one ``family`` can share a scale.

    Answers that carry their own numbers have those as their places, and no family.
    """

    family: str
    places: dict[str, float]
    is_a_rating: bool


def tidy_answer(text: str) -> str:
    """An answer without the case, spacing and punctuation in which its spellings differ."""
    bare = re.sub(r"['’.!,]", "", text.casefold())
    return " ".join(re.sub(r"_|(?<=[^\W\d])-(?=[^\W\d])", " ", bare).split())


def is_no_answer(text: str) -> bool:
    return _NO_ANSWER.fullmatch(tidy_answer(text)) is not None


def rank_answers(answers: Collection[str]) -> Ranking | None:
    """The order of these answers, if all lie on one scale and no two on one step."""
    if numbered := _by_number(answers):
        return numbered
    words = {answer: tidy_answer(answer) for answer in answers}
    distinct = set(words.values())
    candidates = [
        Ranking(ladder.steps, ladder.ranks(), ladder.is_a_rating) for ladder in _LADDERS
    ] + [_by_strength(distinct)]
    for found in filter(None, candidates):
        places = {found.places.get(word) for word in distinct}
        if None not in places and len(places) == len(distinct):
            own = {answer: found.places[word] for answer, word in words.items()}
            return Ranking(found.family, own, found.is_a_rating)
    return None


def _by_number(answers: Collection[str]) -> Ranking | None:
    """Such as "1 - Never", "2", "3" and "Always (4)", in any language."""
    matches = {answer: _NUMBERED.fullmatch(answer) for answer in answers}
    places = {a: float(match[1] or match[2]) for a, match in matches.items() if match}
    is_bare = [bool(re.fullmatch(r"-?\d+", answer)) for answer in answers]
    if len(set(places.values())) < len(answers) or all(is_bare):
        return None
    # "1 = North", "2 = South" are numbered too. A scale has bare steps, or words that rise.
    words = [re.sub(r"^\W*\d+\W*|\W*\d+\W*$", "", answer) for answer in answers]
    ranking = None if any(is_bare) or not all(words) else rank_answers(words)
    return Ranking("", places, any(is_bare) or bool(ranking and ranking.is_a_rating))


def _by_strength(words: set[str]) -> Ranking | None:
    """One word in several strengths, and perhaps its opposite: "very unlikely" to "likely"."""
    graded = {}
    for word in words:
        if not _MIDDLE.fullmatch(word) and (match := _GRADED.fullmatch(word)):
            graded[word] = match[1] or match[3] or "", match[2]
    roots = {root for _, root in graded.values()}
    stems = {_stem(root) for root in roots}
    stem = min(stems | roots, key=len, default="")
    places = dict.fromkeys(words - set(graded), 0.0)
    for word, (strength, root) in graded.items():
        if stem not in (root, _stem(root)):
            return None
        is_total = "at all" in root
        places[word] = (1 if root == stem else -1) * (6.0 if is_total else _STRENGTHS[strength])
        if strength.startswith("not "):
            places[word] *= -1
    # "Smoker" and "not smoker" alone are two groups.
    is_graded = len(graded) < len(words) or any(strength for strength, _ in graded.values())
    return Ranking(stem, places, True) if graded and (is_graded or stem == "agree") else None


def _stem(root: str) -> str:
    """What a word would be the opposite of."""
    negation = r"^(not at all |not |do not |dont |dis|un|in(?=[acefs])|im(?=pro|pos))| at all$"
    return _OPPOSITES.get(root) or re.sub(negation, "", root)
