"""A visitor's fits: which is on show, and which were deleted and can be brought back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from rdmm.errors import InputError

if TYPE_CHECKING:
    from rdmm.analysis.result import FitResult


@dataclass(frozen=True, eq=False)
class FitList:
    """Every change gives a new list, so that a page may loop over one while a job adds to it."""

    fits: Mapping[str, FitResult] = field(default_factory=dict)
    shown: FitResult | None = None
    deleted: tuple[FitResult, ...] = ()

    def adding(self, result: FitResult) -> FitList:
        """With this fit on show. A name in use gains a number."""
        if same := next((fit for fit in self.fits.values() if _are_same(fit, result)), None):
            return replace(self, shown=same)
        name, copy = result.name, 1
        while name in self.fits:
            copy += 1
            name = f"{result.name} #{copy}"
        result = result if name == result.name else replace(result, name=name)
        return replace(self, fits={**self.fits, name: result}, shown=result)

    def showing(self, name: str) -> FitList:
        # Another tab may have deleted it.
        return replace(self, shown=self.fits.get(name, self.shown))

    def replacing(self, name: str, result: FitResult) -> FitList:
        """With another version of a fit in its place, which may have a new name."""
        if not result.name or (result.name != name and result.name in self.fits):
            raise InputError("A fit needs a name that no other fit has. Choose another.")
        old = self.fits[name]
        results = [result if fit is old else fit for fit in self.fits.values()]
        shown = result if self.shown is old else self.shown
        return FitList({fit.name: fit for fit in results}, shown, self.deleted)

    def deleting(self, name: str) -> FitList:
        if name not in self.fits:
            return self
        old, fits = self.fits[name], {key: fit for key, fit in self.fits.items() if key != name}
        shown = next(reversed(fits.values()), None) if self.shown is old else self.shown
        return FitList(fits, shown, (*self.deleted, old))

    def restoring(self) -> FitList:
        """With the fit that was deleted last on show again."""
        if not self.deleted:
            return self
        return replace(self, deleted=self.deleted[:-1]).adding(self.deleted[-1])


def _are_same(stored: FitResult, new: FitResult) -> bool:
    return (
        stored.model is new.model
        and stored.dataset.digest == new.dataset.digest
        and new.name in (stored.name, stored.name.rpartition(" #")[0])
        and (stored.cluster_names, stored.rule) == (new.cluster_names, new.rule)
        and stored.corrections == new.corrections
    )
