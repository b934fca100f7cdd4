"""The role that each column gets unless the user says otherwise."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from rdmm.data.roles.categories import is_category
from rdmm.data.roles.facts import columns_of
from rdmm.data.roles.kinds import (
    COUNTER,
    NEAR_TOTAL,
    NUMBERED_GROUP,
    ORDERED,
    TEXT,
    TOTAL,
    WORDS,
    Kind,
    kind_of,
    looks_like_dates,
    looks_like_decimals,
    looks_like_quantities,
)
from rdmm.data.roles.names import LABEL_WORDS, names_a_group, names_an_identifier
from rdmm.data.roles.scales import find_scales
from rdmm.data.roles.totals import Total, find_totals
from rdmm.data.table import Order, Role, Table

_FEW_GROUPS = 12


@dataclass(frozen=True)
class Suggestion:
    """The kind of every column, the likeliest identifier and labels, and possible categories.

    Attributes
    ----------
    scales : for each column of words that is or could be fitted as ordered answers
    totals : for each column that is the sum or the mean of others
    """

    kinds: dict[str, Kind]
    identifier: str | None
    labels: str | None
    pathway_labels: str | None
    categories: tuple[str, ...] = ()
    scales: Mapping[str, Order] = field(default_factory=dict)
    totals: Mapping[str, Total] = field(default_factory=dict)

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
    scales = find_scales(table)
    for column in columns_of(table, {name for name, order in scales.items() if order.is_certain}):
        kinds[column.name] = kind_of(column)
        if is_category(column, kinds[column.name]):
            categories.append(column.name)
    kinds |= {name: WORDS for name in categories if kinds[name] is TEXT}
    measured = [name for name, kind in kinds.items() if kind.is_fitted and name not in table.roles]
    ordered = {name: scales[name] for name in measured if kinds[name] is ORDERED}
    totals = find_totals(table, measured, ordered)
    kinds |= {name: TOTAL if total.always_holds else NEAR_TOTAL for name, total in totals.items()}
    categories = [name for name in categories if name not in totals]
    labels = _labels(table, kinds)
    pathways = "true_pathway" if labels == "true_cluster" and "true_pathway" in kinds else None
    identifier = _identifier(table, kinds, labels)
    return Suggestion(kinds, identifier, labels, pathways, tuple(categories), scales, totals)


def _declared(table: Table, role: Role) -> list[str]:
    return [name for name, own in table.roles.items() if own is role]


def _labels(table: Table, kinds: dict[str, Kind]) -> str | None:
    frame = table.frame
    groups = [
        name
        for name, kind in kinds.items()
        if kind is NUMBERED_GROUP
        or (kind.may_label and 2 <= frame[name].nunique() <= min(50, len(frame) / 2))
    ]
    by_name = [name for name in groups if names_a_group(name, LABEL_WORDS)]
    # Numbers among the annotations, such as ages, are no groups unless they are few.
    from_header = [
        name
        for name in groups
        if table.detected.transpose
        and (frame[name].dtype.kind not in "iuf" or frame[name].nunique() <= _FEW_GROUPS)
    ]
    numbered = [
        name for name in groups if kinds[name] is NUMBERED_GROUP and name == frame.columns[0]
    ]
    declared = [
        name
        for name in _declared(table, Role.LABELS)
        if frame[name].nunique() <= max(_FEW_GROUPS, len(frame) / 4)
    ]
    return next(iter(declared + by_name + from_header + numbered), None)


def _identifier(table: Table, kinds: dict[str, Kind], labels: str | None) -> str | None:
    """A column that tells nearly all rows apart. Names beat a bare count of the rows."""
    frame = table.frame
    if declared := _declared(table, Role.IDENTIFIER):
        return declared[0]
    merit = {}
    for name, kind in kinds.items():
        if kind.may_name_rows and name != labels and not _is_measured(table, name):
            share = frame[name].nunique() / len(frame)
            by_name = names_an_identifier(name)
            if share >= 0.9 or (by_name and share > 0.5):
                merit[name] = (by_name, kind is not COUNTER and not looks_like_dates(frame[name]))
    return max(merit, key=lambda name: merit[name], default=None)


def _is_measured(table: Table, name: str) -> bool:
    """Times, or amounts in mixed units, also tell the rows apart. They do not name them."""
    cells = table.frame[name]
    if names_an_identifier(name) or table.unnamed == {name}:
        return False
    if cells.dtype.kind == "f":
        return bool((cells % 1).any())
    if name in table.parsed and not len(table.parsed[name].strays):
        return False
    first = cells[:20].astype("str").str
    is_spaced, is_timed = first.contains(" ").any(), first.fullmatch(r"\d+:\d\d:\d\d").all()
    return bool(
        is_timed or looks_like_decimals(cells) or (is_spaced and looks_like_quantities(cells))
    )
