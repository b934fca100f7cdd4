"""A yes/no question on one cell, a tree of them, and how each reads in words and as a formula."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from typing import TypeAlias

from rdmm.data.wording import listed, quoted

# Excel refuses a longer text within a formula.
_LONGEST_TEXT = 255


@dataclass(frozen=True)
class Threshold:
    """Is the number above the limit? ``gap`` is the answer for a blank, if the table had any."""

    column: str
    limit: float
    gap: bool | None = None


@dataclass(frozen=True)
class Choice:
    """Is the cell one of these answers, out of ``every`` one? A blank is not."""

    column: str
    answers: tuple[str, ...]
    every: tuple[str, ...]
    has_gaps: bool = False
    is_ordered: bool = False


@dataclass(frozen=True)
class Fork:
    question: Threshold | Choice
    yes: Tree
    no: Tree


# A leaf is a cluster, from 0.
Tree: TypeAlias = Fork | int
Path: TypeAlias = tuple[tuple[Threshold | Choice, bool], ...]


def paths_of(tree: Tree, so_far: Path = ()) -> Iterator[tuple[Path, int]]:
    """Each leaf's cluster, with the questions and answers that lead to it."""
    if not isinstance(tree, Fork):
        yield so_far, tree
        return
    yield from paths_of(tree.yes, (*so_far, (tree.question, True)))
    yield from paths_of(tree.no, (*so_far, (tree.question, False)))


def roundest(low: float, high: float) -> float:
    """A number with the fewest digits from ``low`` up to, but not including, ``high``."""
    if low <= 0 < high:
        return 0.0
    for digits in range(1, 16):
        middle, least = (Decimal(repr(value)) for value in (low / 2 + high / 2, low))
        for near in (Context(digits).plus(middle), Context(digits, ROUND_CEILING).plus(least)):
            if low <= float(near) < high:
                return float(near)
    return low


def in_words(path: Path, titles: Mapping[str, str]) -> str:
    """One clause for each column, however often it was asked about."""
    clauses = []
    for column in dict.fromkeys(question.column for question, _ in path):
        own = tuple(step for step in path if step[0].column == column)
        said = _range(own) if isinstance(own[0][0], Threshold) else _answers(own)
        clauses.append(f"{quoted(titles[column], 100)} is {said}")
    return listed(clauses, None)


def as_formula(
    tree: Tree, cells: Mapping[str, str], names: Sequence[str], decimal: str, unless_empty: bool
) -> str:
    """Nested IFs over the ``cells`` of the columns, blank if a number that is needed is not one.

    With a decimal comma, arguments are separated by semicolons. ``unless_empty`` leaves a line
    blank until something is typed in it.
    """

    def call(function: str, *arguments: str) -> str:
        return f"{function}({(';' if decimal == ',' else ',').join(arguments)})"

    def write(node: Tree, checked: frozenset[str]) -> str:
        if not isinstance(node, Fork):
            return _text(names[node])
        question, cell = node.question, cells[node.question.column]
        branches = [write(branch, checked | {cell}) for branch in (node.yes, node.no)]
        if isinstance(question, Choice):
            # Unlike =, EXACT tells cases apart, and takes the number 1 for the text "1".
            tests = [call("EXACT", call("TRIM", cell), _text(one)) for one in question.answers]
            return call("IF", call("OR", *tests) if len(tests) > 1 else tests[0], *branches)
        limit = repr(question.limit).removesuffix(".0").replace(".", decimal).upper()
        test, is_number = f"{cell}>{limit}", call("ISNUMBER", cell)
        if question.gap is not None:
            return call("IF", call("IF", is_number, test, str(int(question.gap))), *branches)
        whole = call("IF", test, *branches)
        return whole if cell in checked else call("IF", is_number, whole, '""')

    whole = write(tree, frozenset())
    return "=" + (
        call("IF", call("COUNTA", *cells.values()), whole, '""') if unless_empty else whole
    )


def _range(steps: Path) -> str:
    asked = [(q, said) for q, said in steps if isinstance(q, Threshold)]
    lows, highs = ([q.limit for q, said in asked if said is side] for side in (True, False))
    bounds = [f"above {_number(max(lows))}"] if lows else []
    bounds += [f"at most {_number(min(highs))}"] if highs else []
    return " but ".join(bounds) + " (or blank)" * all(q.gap is said for q, said in asked)


def _answers(steps: Path) -> str:
    asked = [(q, said) for q, said in steps if isinstance(q, Choice)]
    first = asked[0][0]
    every = first.every
    left = [one for one in every if all((one in q.answers) is said for q, said in asked)]
    takes_blanks = not any(said for _, said in asked)
    said = _either(left)
    if first.is_ordered and len(left) > 1:
        low, high = quoted(left[0]), quoted(left[-1])
        said = f"{low} or higher" if left[-1] == every[-1] else f"from {low} to {high}"
        said = f"{high} or lower" if left[0] == every[0] else said
    elif takes_blanks and len(left) > len(barred := [one for one in every if one not in left]):
        return "not " + _either(barred)
    return said + " (or blank)" * (takes_blanks and first.has_gaps)


def _either(answers: Sequence[str]) -> str:
    *first, last = map(quoted, answers or [""])
    return f"{', '.join(first)} or {last}" if first else last


def _number(value: float) -> str:
    return f"{value:,}".removesuffix(".0")


def _text(text: str) -> str:
    """Within quotation marks, so that a name such as =A1 stays a name."""
    pieces = (text[at : at + _LONGEST_TEXT] for at in range(0, len(text), _LONGEST_TEXT))
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)
