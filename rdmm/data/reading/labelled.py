"""Columns from a file that types them, with the value labels and the gaps that it declares."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rdmm.data.answers import is_no_answer
from rdmm.data.notes import doubt
from rdmm.data.options import ReadOptions
from rdmm.data.reading.calendars import Calendar
from rdmm.data.reading.contents import Contents
from rdmm.data.table import Order, Role
from rdmm.data.wording import counted, listed, named, quoted, spelled


@dataclass(frozen=True)
class Codebook:
    """What a statistics package records of one variable.

    Attributes
    ----------
    labels : by code
    gaps : the least and the greatest code of each range that is declared missing
    measure : "nominal" or "ordinal". Anything else says nothing, being a program's default.
    question : the variable's own label
    calendar : turns its numbers into the dates or durations that its display format declares
    """

    labels: Mapping[Any, str] = field(default_factory=dict)
    gaps: Sequence[tuple[Any, Any]] = ()
    measure: str = ""
    question: str | None = None
    calendar: Calendar | None = None


class TypedColumns:
    """Collects a table column by column. Names may repeat."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._names: list[str] = []
        self._columns: list[Any] = []
        self._roles: dict[int, Role] = {}
        self._orders: dict[int, Order] = {}
        self._questions: dict[int, str] = {}
        self._gaps: Counter[str] = Counter()
        self._gappy: list[str] = []
        self._labelled: list[str] = []
        self._left_out: list[str] = []
        self._unanswered: dict[str, dict[str, str]] = {}

    def add(self, name: str, values: Any, role: Role | None = None) -> None:
        if role:
            self._roles[len(self._names)] = role
        self._names.append(name)
        self._columns.append(values)

    def leave_out(self, name: str) -> None:
        self._left_out.append(name)

    def add_coded(self, name: str, values: pd.Series, codebook: Codebook) -> None:
        if question := " ".join((codebook.question or "").split()):
            self._questions[len(self._names)] = question
        if codebook.gaps:
            values = self._without_gaps(name, values, codebook)
        if codebook.calendar and values.dtype.kind in "iuf":
            dates = codebook.calendar(values.to_numpy(float))
            if dates.count() == values.count():
                return self.add(name, dates)
            self.notes.append(
                f"A date in {quoted(name)} lies outside the calendar, so the column keeps the "
                "numbers that the file stores."
            )
            return self.add(name, values, Role.ANNOTATION)
        self.add(name, self._with_labels(name, values, codebook) if codebook.labels else values)

    def contents(self, detected: ReadOptions) -> Contents:
        frame = pd.DataFrame(dict(enumerate(self._columns))).set_axis(self._names, axis=1)
        notes = (*self._summaries(detected.missing), *self.notes)
        return Contents(
            frame,
            detected,
            notes=notes,
            roles=self._roles,
            orders=self._orders,
            questions=self._questions,
        )

    def _without_gaps(self, name: str, values: pd.Series, codebook: Codebook) -> pd.Series:
        declared = {
            code: count
            for code, count in values.value_counts().items()
            for low, high in codebook.gaps
            if isinstance(code, str) == isinstance(low, str) and low <= code <= high
        }
        for code, count in declared.items():
            label = f" ({quoted(codebook.labels[code])})" if code in codebook.labels else ""
            self._gaps[spelled(code) + label] += count
        self._gappy += [name] * bool(declared)
        return values.mask(values.isin(list(declared)))

    def _with_labels(self, name: str, values: pd.Series, codebook: Codebook) -> pd.Series:
        """Labels replace codes that all have one. A few labels leave a measurement as it is."""
        labels, codes = codebook.labels, values.dropna().unique()
        worded = [code for code in codes if labels.get(code, spelled(code)) != spelled(code)]
        answers = [code for code in worded if not is_no_answer(labels[code])]
        is_covered = len(worded) == len(codes) or (
            codebook.measure == "nominal" and len(answers) > len(codes) / 2
        )
        if not (answers and is_covered):
            if refusals := {spelled(code): labels[code] for code in worded if code not in answers}:
                self._unanswered[name] = refusals
            return values
        uses = Counter(labels[code] for code in worded)
        texts = {code: spelled(code) for code in codes} | {
            code: f"{label} ({spelled(code)})" if uses[label] > 1 else label
            for code, label in labels.items()
        }
        if values.dtype.kind in "iuf" and codebook.measure != "nominal":
            scores = {texts[code]: float(code) for code in sorted(codes)}
            self._orders[len(self._names)] = Order(scores, codebook.measure == "ordinal")
        self._labelled.append(name)
        return values.map(texts).astype(
            pd.CategoricalDtype([*dict.fromkeys(texts[code] for code in sorted(codes))])
        )

    def _summaries(self, missing: tuple[str, ...]) -> list[str]:
        notes: list[str] = []
        if self._gaps:
            notes.append(
                f"The file declares {listed(self._gaps)} missing, in {named(self._gappy)}: "
                f"{counted(self._gaps.total(), 'cell')} read as gaps."
            )
        if self._labelled:
            notes.append(f"The file's value labels replace its codes in {named(self._labelled)}.")
        pairs = [
            (name, code, label)
            for name, codes in self._unanswered.items()
            for code, label in codes.items()
            if code not in missing and f"{name}={code}" not in missing
        ]
        if pairs:
            names = dict.fromkeys(name for name, _, _ in pairs)
            shown = listed(dict.fromkeys(f"{code} as {quoted(label)}" for _, code, label in pairs))
            rules = tuple(f"{name}={code}" for name, code, _ in pairs)
            notes.append(
                doubt(
                    f"The file labels {shown} in {named(names)}, but does not declare "
                    f"that a gap, so it stays a number. If it is one, add {named(rules, 2)} to the "
                    "spellings of missing."
                ).offering("Read these codes as gaps", missing=rules)
            )
        if self._left_out:
            notes.append(
                f"Left out, as holding whole objects and not one value a row: "
                f"{named(self._left_out)}."
            )
        return notes
