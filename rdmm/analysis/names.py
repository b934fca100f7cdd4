"""The names that a user gives to clusters."""

from __future__ import annotations

from collections.abc import Sequence

from rdmm.data.wording import counted, quoted
from rdmm.errors import InputError

LONGEST_NAME = 40
# Tables have a column for each cluster beside these.
_HEADINGS = ("variable", "separation", "category", "level", "differs")


def usual_name(cluster: int) -> str:
    return f"Cluster {cluster + 1}"


def checked_names(names: Sequence[str], n_clusters: int) -> tuple[str, ...]:
    """One tidy name for each cluster, in which a blank is the usual one. Empty if all are."""
    if isinstance(names, str) or len(names) not in (0, n_clusters):
        raise InputError(
            f"The fit has {counted(n_clusters, 'cluster')}. Give a list with one name for each, "
            "and leave a name blank to keep the number."
        )
    tidy = [" ".join(str(name).split()) or usual_name(k) for k, name in enumerate(names)]
    for place, name in enumerate(tidy):
        if len(name) > LONGEST_NAME:
            raise InputError(f"{quoted(name)} is too long. Use up to {LONGEST_NAME} characters.")
        if name in tidy[:place]:
            raise InputError(f"Two clusters cannot both be {quoted(name)}. Choose another name.")
        if name in _HEADINGS:
            raise InputError(
                f"{quoted(name)} is a heading in the exported tables. Choose another name, or "
                "begin it with a capital."
            )
    return () if all(name == usual_name(k) for k, name in enumerate(tidy)) else tuple(tidy)
