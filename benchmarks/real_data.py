"""The nine public data sets that the accuracy benchmark and the tests share."""

from __future__ import annotations

from pathlib import Path

from rdmm.data import Dataset, load_dataset, load_example

SHIPPED = {"Iris": "iris", "Wine-13": "wine-13", "WDBC": "wdbc"}
R_FILES = {
    "Wine-27": ("wine.rda", "Type", ()),
    "Olive": ("olive.rda", "Region", ("Area",)),
    "Coffee": ("coffee.rda", "Variety", ("Country",)),
}
GENE_FILES = {
    "Chowdary": "chowdary-2006_database.txt",
    "Armstrong": "armstrong-2002-v1_database.txt",
    "Gordon": "gordon-2002_database.txt",
}
NAMES = [*SHIPPED, *R_FILES, *GENE_FILES]


def load(name: str, folder: Path, transform: str = "none") -> Dataset:
    """The transform is for the gene tables."""
    if name in SHIPPED:
        return load_example(SHIPPED[name])
    if name in GENE_FILES:
        return load_dataset(folder / GENE_FILES[name], transpose=True, transform=transform)
    file_name, labels, ignored = R_FILES[name]
    return load_dataset(folder / file_name, labels=labels, ignore=ignored)
