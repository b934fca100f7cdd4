"""The role that each column gets unless the user says otherwise."""

from __future__ import annotations

from dataclasses import dataclass

from rdmm.data.roles.categories import is_category
from rdmm.data.roles.facts import columns_of
from rdmm.data.roles.kinds import COUNTER, NUMBERED_GROUP, Kind, kind_of, looks_like_dates
from rdmm.data.roles.names import LABEL_WORDS, names_a_group, names_an_identifier
from rdmm.data.table import Table


@dataclass(frozen=True)
class Suggestion:
    """The kind of every column, the likeliest identifier and labels, and possible categories."""

    kinds: dict[str, Kind]
    identifier: str | None
    labels: str | None
    pathway_labels: str | None
    categories: tuple[str, ...] = ()

    @property
    def variables(self) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind.is_fitted]


def suggest_roles(table: Table) -> Suggestion:
    """Judge what each column is, from its name and its values.

    Parameters
    ----------
    table : Table
        From `read_table`.

    Returns
    -------
    Suggestion
        The kind of every column, the likeliest identifier and labels, and possible categories.
    """
    kinds, categories = {}, []
    for column in columns_of(table):
        kinds[column.name] = kind_of(column)
        if is_category(column, kinds[column.name]):
            categories.append(column.name)
    labels = _labels(table, kinds)
    pathways = "true_pathway" if labels == "true_cluster" and "true_pathway" in kinds else None
    return Suggestion(kinds, _identifier(table, kinds, labels), labels, pathways, tuple(categories))


def _labels(table: Table, kinds: dict[str, Kind]) -> str | None:
    frame = table.frame
    groups = [
        name
        for name, kind in kinds.items()
        if kind is NUMBERED_GROUP
        or (kind.may_label and 2 <= frame[name].nunique() <= min(50, len(frame) / 2))
    ]
    by_name = [name for name in groups if names_a_group(name, LABEL_WORDS)]
    from_header = [name for name in groups[:1] if table.detected.transpose]
    numbered = [
        name for name in groups if kinds[name] is NUMBERED_GROUP and name == frame.columns[0]
    ]
    return next(iter(by_name + from_header + numbered), None)


def _identifier(table: Table, kinds: dict[str, Kind], labels: str | None) -> str | None:
    """A column that tells nearly all rows apart. Names beat a bare count of the rows."""
    frame = table.frame
    merit = {}
    for name, kind in kinds.items():
        if kind.may_name_rows and name != labels:
            share = frame[name].nunique() / len(frame)
            by_name = names_an_identifier(name)
            if share >= 0.9 or (by_name and share > 0.5):
                merit[name] = (by_name, kind is not COUNTER and not looks_like_dates(frame[name]))
    return max(merit, key=lambda name: merit[name], default=None)
