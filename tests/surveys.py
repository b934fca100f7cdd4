"""A made-up survey of two overlapping kinds of people, with columns that are not fitted."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyreadstat

from rdmm import RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Dataset, load_dataset

OTHERS = ["age", "gender", "noise", "region", "joined", "remark"]
STEPS = {1: "Never", 2: "Rarely", 3: "Sometimes", 4: "Often", 5: "Always"}
QUESTIONS = {
    "Q1": "How often do you drive to work in the morning?",
    "Q2": "How often do you cycle?",
    "Q3": "How often do you <b>walk</b>?",
    "Q4": "Age in years",
    "Q5": "Highest education",
}


def survey(n=600, seed=0, apart=1.5):
    """The table, and each row's kind. Kind 1 is 40% of them, ten years older, and 80% women."""
    rng = np.random.default_rng(seed)
    kinds = (rng.random(n) < 0.4).astype(int)
    frame = pd.DataFrame(rng.normal(size=(n, 3)) + apart * kinds[:, None], columns=list("abc"))
    others = {
        "age": rng.normal(35 + 10 * kinds, 8).round(),
        "gender": np.where(rng.random(n) < 0.4 + 0.4 * kinds, "woman", "man"),
        "noise": rng.normal(size=n),
        "region": rng.integers(1, 4, n),
        "joined": [f"2024-03-{day:02}" for day in rng.integers(1, 29, n)],
        "remark": [f"note {number}" for number in rng.integers(0, n // 2, n)],
    }
    return frame.assign(**others), kinds


def fit(frame, k=2, **roles):
    ignored = [name for name in OTHERS if name in frame]
    dataset = Dataset.from_frame(frame, "survey", **{"ignore": ignored} | roles)
    return fit_dataset(dataset, RDMM((k,), (0,), algorithm="em", random_state=0))


@cache
def fitted():
    return fit(survey()[0])


def with_chances(result, chances):
    """The result as if its model had given these probabilities."""
    return replace(result, responsibilities=chances, clusters=chances.argmax(axis=1), _lasting={})


def write_spss(path, n=300):
    """Drivers and cyclists, who answer three worded questions and give their age and education."""
    rng = np.random.default_rng(0)
    drives = rng.random(n) < 0.6
    centres = np.where(drives[:, None], [4.4, 1.5, 2], [1.6, 4.3, 3.5])
    frame = pd.DataFrame(rng.normal(centres, 0.6).round().clip(1, 5), columns=["Q1", "Q2", "Q3"])
    frame["Q4"], frame["Q5"] = rng.normal(35 + 9 * drives, 8).round(), rng.integers(1, 4, n) * 1.0
    frame.loc[::25, "Q1"] = np.nan
    answers = dict.fromkeys(["Q1", "Q2", "Q3"], STEPS)
    pyreadstat.write_sav(
        frame,
        str(path),
        column_labels=QUESTIONS,
        variable_value_labels=answers | {"Q5": {1: "School", 2: "College", 3: "Doctorate"}},
        variable_measure=dict.fromkeys(answers, "ordinal") | {"Q5": "nominal"},
    )
    return path


@cache
def fit_spss():
    with TemporaryDirectory() as folder:
        dataset = load_dataset(write_spss(Path(folder, "travel.sav")), ignore=["Q4"])
    return fit_dataset(dataset, RDMM((2,), (0,), algorithm="em", random_state=0))
