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
# rdmm's rules were developed on these, so their scores flatter it. A table joins the list as soon
# as it has shaped a rule.
DEVELOPMENT = {
    "measurements": {
        "appendicitis", "diabetes", "digits", "ecoli", "glass", "ionosphere", "penguins", "spam",
        "vehicle", "vowel",
    },
    "mixed": {"cars", "credit", "dermatology", "heart", "penguins-all", "soybean", "votes"},
    "genes": {
        "alizadeh-2000-v1", "armstrong-2002-v2", "bhattacharjee-2001", "bittner-2000",
        "bredel-2005", "garber-2001", "lapointe-2004-v1", "nutt-2003-v1", "risinger-2003",
        "su-2001", "west-2001",
    },
    "outliers": {
        "annthyroid", "cardio", "fault", "hepatitis", "landsat", "lymphography", "musk",
        "pageblocks", "pima", "satimage-2", "spambase", "thyroid", "vowels", "wbc", "wilt",
    },
}  # fmt: skip


def find(folder: Path, kind: str) -> list[Path]:
    paths = sorted((folder / kind).glob("*.csv*"))
    if not paths:
        raise SystemExit(f"{folder / kind} holds no CSV files. Name the folder above {kind}/.")
    return paths


def load(path: Path) -> Dataset:
    return load_dataset(path, labels="class", **CHOICES[path.parent.name])


def describe(path: Path) -> dict[str, str]:
    """The table's name, and the group in which it is reported."""
    kind, name = path.parent.name, path.name.partition(".csv")[0]
    use = "development" if name in DEVELOPMENT[kind] else "held out"
    return {"Tables": f"{kind}, {use}", "Table": name}
