"""Where a fit has several ν, a label and a colour for each."""

from __future__ import annotations

from dataclasses import dataclass

from rdmm.analysis.overview import nu_by_owner
from rdmm.analysis.result import FitResult
from rdmm.analysis.wording import format_number
from rdmm.plots.parts import palette
from rdmm.plots.text import escape


@dataclass(frozen=True)
class OwnNu:
    nu: float
    label: str
    colour: str


def each_nu(result: FitResult) -> list[OwnNu]:
    """Empty if the fit has only one."""
    owners, nu = nu_by_owner(result), result.parameters.nu
    colours = palette.pathway_colours(result.architecture)
    if len(owners) == result.n_clusters:
        colours = [palette.cluster_colour(k) for k in result.architecture.pathways[:, 0]]
    return [
        OwnNu(nu[s], f"{escape(name)}: ν = {format_number(nu[s], 2)}", colours[s])
        for name, s in owners.items()
    ]
