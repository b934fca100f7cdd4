"""A data set and its preparation, as the sections of a ``.rdmm`` file hold them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rdmm.data import Dataset, Preparation, ReadOptions
from rdmm.data.column_transforms import transforms_by_column
from rdmm.model.weights import read_weights


def data_to_section(dataset: Dataset) -> dict[str, Any]:
    """Without its preparation, which is also saved where the data are not."""
    return {
        "name": dataset.name,
        "notes": dataset.notes,
        "values": dataset.values,
        "table": _write_table(dataset.table),
        "sample_weight": dataset.sample_weight,
    }


def data_from_section(data: Mapping[str, Any], preparation: Preparation) -> Dataset:
    table = _read_table(data["table"])
    # Checked, but kept as saved: scaling them again would change their last digits.
    read_weights(weights := data.get("sample_weight"), len(table))
    if data["values"].shape != (len(table), len(preparation.variables)):
        raise ValueError("The data belong to another preparation.")
    return Dataset(data["name"], table, data["values"], preparation, tuple(data["notes"]), weights)


def preparation_from_section(roles: Any) -> Preparation:
    # What earlier versions of the format lack takes its default: see docs/files.md.
    options = {
        name: ReadOptions(**roles[name] | {"missing": tuple(roles[name]["missing"])})
        for name in ("reading", "detected")
        if name in roles
    }
    sequences = {
        "variables": tuple(roles["variables"]),
        "categories": tuple(roles.get("categories", ())),
        "levels": tuple(map(tuple, roles.get("levels", ()))),
        "scales": tuple((name, tuple(map(tuple, own))) for name, own in roles.get("scales", ())),
        "units": tuple(map(tuple, roles.get("units", ()))),
        "constants": tuple((str(name), value) for name, value in roles.get("constants", ())),
        "column_transforms": tuple(map(tuple, roles.get("column_transforms", ()))),
        "questions": tuple((str(name), str(text)) for name, text in roles.get("questions", ())),
        "orders": tuple((name, tuple(own)) for name, own in roles.get("orders", ())),
        "remedies": tuple(roles.get("remedies", ())),
    }
    preparation = Preparation(**roles | sequences | options)
    if not all(floor > 0 for _, floor in transforms_by_column(preparation).values()):
        raise ValueError("A transform has no floor.")
    return preparation


def _write_table(table: pd.DataFrame) -> dict[str, Any]:
    """Columns of one type share an array, so that a gene table is not thousands of members."""
    groups: dict[str, list[str]] = {}
    for name, dtype in table.dtypes.items():
        groups.setdefault(str(dtype) if dtype.kind in "iufb" else "text", []).append(name)
    texts = table[groups.pop("text", [])]
    return {
        "columns": list(table.columns),
        "numbers": [
            {"columns": names, "cells": table[names].to_numpy()} for names in groups.values()
        ],
        "texts": {
            name: column.astype("str").astype(object).where(column.notna(), None).tolist()
            for name, column in texts.items()
        },
    }


def _read_table(stored: Mapping[str, Any]) -> pd.DataFrame:
    parts = [pd.DataFrame(group["cells"], columns=group["columns"]) for group in stored["numbers"]]
    return pd.concat([*parts, pd.DataFrame(stored["texts"])], axis=1)[stored["columns"]]
