"""What a workspace holds, as the plain values of a ``.rdmm`` file, and back."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import asdict, fields, replace
from typing import Any

from rdmm.analysis import FitResult
from rdmm.data import Correction, Dataset, apply_corrections
from rdmm.data.decisions import Decisions
from rdmm.data.mending import untouched
from rdmm.output.saved import (
    WORKSPACE,
    SavedAnalysis,
    analysis_from_sections,
    analysis_to_sections,
    saved_from,
)
from rdmm.output.saved_data import data_from_section, data_to_section, preparation_from_section
from rdmm.ui.server.recipes import Recipe, made_from, recipe_of
from rdmm.ui.server.sources import Aside, Earlier, Source

# Saved field by field, so these names and their fields' are part of the format.
_RECORDS = {kind.__name__: kind for kind in (Aside, Correction, Decisions, Earlier, Recipe, Source)}


def sections_of(slot: Hashable, held: object) -> dict[str, Any]:
    """A fit's are those of a saved fit and one more, so that its file opens anywhere."""
    if isinstance(held, FitResult):
        more = {"seconds": held.seconds, "recipe": _plain(recipe_of(held.dataset))}
        return {**analysis_to_sections(saved_from(held)), WORKSPACE: more}
    return {WORKSPACE: {"slot": slot, "held": _plain(held)}}


def _plain(value: Any) -> Any:
    if isinstance(value, Dataset):
        return {
            "type": "Dataset",
            "data": data_to_section(untouched(value)),
            "preparation": asdict(untouched(value).preparation),
            "corrections": _plain(value.corrections),
            "recipe": _plain(recipe_of(untouched(value))),
        }
    if isinstance(value, SavedAnalysis):
        return {"type": "SavedAnalysis", "sections": analysis_to_sections(value)}
    if type(value) in _RECORDS.values():
        own = {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, Source) and not isinstance(value.content, bytes):
            own["content"] = None
        return {"type": type(value).__name__, "fields": _plain(own)}
    if isinstance(value, Mapping):
        return {"type": "dict", "items": _plain(list(value.items()))}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


class Reader:
    """Reads one workspace's files. Each has its own copy of a table, which they share in memory."""

    def __init__(self) -> None:
        self._datasets: dict[Hashable, Dataset] = {}

    def read(self, sections: Mapping[str, Any]) -> tuple[str | None, Any]:
        """The slot, which is None for a fit, and what it held."""
        own = sections.get(WORKSPACE, {})
        if "slot" in own:
            return own["slot"], self._value(own["held"])
        saved = analysis_from_sections(sections)
        if (dataset := saved.dataset) is not None:
            same = self._shared(untouched(dataset), own.get("recipe"))
            saved = replace(saved, dataset=apply_corrections(same, dataset.corrections))
        return None, replace(saved.result(), seconds=own.get("seconds"))

    def _shared(self, dataset: Dataset, recipe: Any) -> Dataset:
        made = self._value(recipe)
        key = (dataset.digest, dataset.name, dataset.preparation, made)
        return made_from(made, self._datasets.setdefault(key, dataset))

    def _value(self, plain: Any) -> Any:
        if isinstance(plain, list):
            return tuple(map(self._value, plain))
        if not isinstance(plain, dict):
            return plain
        match plain["type"]:
            case "dict":
                return dict(self._value(plain["items"]))
            case "SavedAnalysis":
                return analysis_from_sections(plain["sections"])
            case "Dataset":
                preparation = preparation_from_section(plain["preparation"])
                same = self._shared(data_from_section(plain["data"], preparation), plain["recipe"])
                return apply_corrections(same, self._value(plain["corrections"]))
        own = self._value(plain["fields"])
        if plain["type"] == "Source" and own["content"] is None:
            own["content"] = own["recipe"].make()[1]
        return _RECORDS[plain["type"]](**own)
