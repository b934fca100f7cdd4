"""The public tables: a folder of CSV files for each kind, with the known groups in ``class``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from rdmm.data import Dataset, load_dataset

# How a user who knows the kind of table would load it.
CHOICES: dict[str, dict[str, Any]] = {
    "measurements": {},
    "mixed": {"categories": "all"},
    "genes": {"transform": "assay"},
    "outliers": {},
}
# The fit was developed on every other table of a kind, in alphabetical order, and the outlier
# score on these. So their scores flatter rdmm.
OUTLIER_DEVELOPMENT = {
    "annthyroid", "cardio", "fault", "hepatitis", "landsat", "lymphography", "musk", "pageblocks",
    "pima", "satimage-2", "spambase", "thyroid", "vowels", "wbc", "wilt",
}  # fmt: skip


def find(folder: Path, kind: str) -> list[Path]:
    paths = sorted((folder / kind).glob("*.csv*"))
    if not paths:
        raise SystemExit(f"{folder / kind} holds no CSV files. Name the folder above {kind}/.")
    return paths


def load(path: Path, **more: Any) -> Dataset:
    return load_dataset(path, labels="class", **CHOICES[path.parent.name] | more)


def describe(path: Path) -> dict[str, str]:
    """The table's name, and the group in which it is reported."""
    kind, name = path.parent.name, path.name.partition(".csv")[0]
    alternate = find(path.parents[1], kind)[::2]
    is_known = name in OUTLIER_DEVELOPMENT if kind == "outliers" else path in alternate
    use = "development" if is_known else "held out"
    return {"Tables": f"{kind}, {use}", "Table": name}
