"""Write the sample tables: ``python sample_data/generate.py [FOLDER]``."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from rdmm.data import designs
from rdmm.output.spreadsheets import to_csv, to_xlsx

VARIETIES = ("Early", "Mid-season", "Late")
# Each variety's centre; the loadings on size and on ripeness; the noise; the decimals kept.
APPLES = {
    "Mass (g)": ((142, 196, 171), (14, 1), 5.0, 1),
    "Diameter (mm)": ((68, 77, 73), (2.4, 0), 1.0, 1),
    "Height (mm)": ((59, 66, 69), (2.2, 0), 1.2, 1),
    "Firmness (N)": ((61, 68, 83), (-0.8, -4), 2.2, 1),
    "Sugar (°Brix)": ((11.4, 13.6, 12.7), (0.1, 0.55), 0.3, 2),
    "Acidity (g/L)": ((7.4, 4.9, 6.3), (0, -0.45), 0.3, 2),
    "Starch index": ((5.8, 5.5, 4.9), (0, 0.7), 0.35, 1),
    "Red skin (%)": ((38, 66, 49), (0.5, 5), 4.0, 0),
}
# The row, the variable, and the factor by which a slip changed its value.
SLIPS = (
    (16, "Mass (g)", 10),
    (87, "Sugar (°Brix)", 0.1),
    (141, "Diameter (mm)", 1 / 2.54),
    (203, "Firmness (N)", 1 / 9.81),
    (268, "Acidity (g/L)", 3),
)

COMMUTERS = ("Suburban", "Downtown", "Student")
# Each kind's centre; the loading on how far from work one lives; the noise; the least value.
JOURNEYS = {
    "Distance (km)": ((19, 11, 13), 3.0, 1.6, 1),
    "Journey (min)": ((38, 33, 39), 6.0, 5.0, 5),
    "Age": ((47, 39, 29), 0.5, 5.0, 18),
}
# The levels, and each kind's chances of them. The favourite season tells nothing.
ANSWERS = {
    "Travels by": (
        ("car", "train", "bus", "bicycle"),
        ((0.8, 0.16, 0.03, 0.01), (0.04, 0.36, 0.05, 0.55), (0.02, 0.13, 0.7, 0.15)),
    ),
    "Home": (
        ("house", "flat", "shared room"),
        ((0.82, 0.17, 0.01), (0.12, 0.83, 0.05), (0.05, 0.2, 0.75)),
    ),
    "Owns a car": (("yes", "no"), ((0.95, 0.05), (0.35, 0.65), (0.1, 0.9))),
    "Favourite season": (("spring", "summer", "autumn", "winter"), ((0.3, 0.4, 0.2, 0.1),) * 3),
}


def apples(n: int, first_number: int, first_day: str, seed: int) -> pd.DataFrame:
    """Apples of three varieties, with mildly heavy tails and a gap in one cell of 200."""
    rng = np.random.default_rng(seed)
    variety = rng.choice(3, size=n, p=[0.4, 0.35, 0.25])
    spread = 1 / np.sqrt(rng.chisquare(20, n) / 20)
    size, ripeness = rng.normal(size=(2, n))
    days = pd.Timestamp(first_day) + pd.to_timedelta(np.arange(n) * 20 // n, "D")
    table = pd.DataFrame({"Apple ID": [f"A-{first_number + i:04d}" for i in range(n)]})
    table["Picked"] = days.strftime("%Y-%m-%d")
    for name, (centres, (on_size, on_ripeness), noise, decimals) in APPLES.items():
        deviation = on_size * size + on_ripeness * ripeness + noise * rng.normal(size=n)
        values = (np.array(centres)[variety] + spread * deviation).round(decimals)
        table[name] = np.where(rng.random(n) < 0.005, np.nan, values)
    return table.assign(Variety=np.array(VARIETIES)[variety])


def orchard() -> bytes:
    table = apples(300, 1, "2024-09-02", seed=1)
    answers = []
    for row, name, factor in SLIPS:
        true = table.loc[row, name]
        table.loc[row, name] = round(true * factor, APPLES[name][3])
        answers.append((table.loc[row, "Apple ID"], name, true))
    corrupted = pd.DataFrame(answers, columns=["Apple ID", "Variable", "True value"])
    return to_xlsx({"Apples": table, "Corrupted rows": corrupted})


def next_month() -> bytes:
    """More apples, with the columns in another order, as a continental spreadsheet saves them."""
    table = apples(60, 301, "2024-10-01", seed=2)
    return to_csv(table[["Apple ID", "Picked", *sorted(APPLES), "Variety"]], ";", ",")


def genes() -> bytes:
    """120 genes down the rows, and 60 samples across, each headed by its tissue."""
    rng = np.random.default_rng(3)
    tissue = np.repeat([0, 1], [34, 26])
    shifts = rng.normal(0, 0.6, 120) * (rng.random(120) < 0.4)
    activity = rng.normal(0, 0.15, (120, 3)) @ rng.normal(size=(3, 60))
    spread = 1 / np.sqrt(rng.chisquare(8, 60) / 8)
    deviation = spread * (activity + rng.normal(0, 0.3, (120, 60)))
    levels = np.exp(rng.normal(6, 1, (120, 1)) + np.outer(shifts, tissue) + deviation).round(1)
    table = pd.DataFrame(levels, columns=np.array(["healthy", "tumour"])[tissue])
    table.insert(0, "Gene", [f"G{number:03d}" for number in range(1, 121)])
    return to_csv(table, "\t")


def commuters() -> bytes:
    """Three kinds of commuter, whose measurements overlap and whose answers help to part them."""
    rng = np.random.default_rng(4)
    kind = rng.choice(3, size=(n := 400), p=[0.4, 0.35, 0.25])
    spread = 1 / np.sqrt(rng.chisquare(10, n) / 10)
    reach = rng.normal(size=n)
    table = pd.DataFrame({"Respondent": [f"R{number:03d}" for number in range(1, n + 1)]})
    for name, (centres, on_reach, noise, least) in JOURNEYS.items():
        deviation = on_reach * reach + noise * rng.normal(size=n)
        table[name] = np.maximum(np.array(centres)[kind] + spread * deviation, least).round()
    for name, (levels, chances) in ANSWERS.items():
        answers = np.array([rng.choice(levels, p=chances[own]) for own in kind], dtype=object)
        table[name] = np.where(rng.random(n) < 0.02, None, answers)
    return to_csv(table.assign(Group=np.array(COMMUTERS)[kind]))


def write_samples(folder: Path) -> None:
    files = {
        "heavy_tails.csv": to_csv(designs.simulation_1(4, 1000, 0).to_dataset().table.round(3)),
        "contaminated.csv": to_csv(designs.simulation_2(0.3, 1000, 0).to_dataset().table.round(3)),
        "orchard.xlsx": orchard(),
        "orchard_next_month.csv": next_month(),
        "genes.tsv": genes(),
        "commuters.csv": commuters(),
    }
    for name, content in files.items():
        (folder / name).write_bytes(content)


if __name__ == "__main__":
    write_samples(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
