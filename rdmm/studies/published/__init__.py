"""The figures that Wu and McLachlan report in "Robust Deep Mixture Models".

They take the other methods' scores from Baek and McLachlan (2011) for Chowdary, and from Viroli
and McLachlan (2019) for Wine.
"""

from importlib.resources import files
from typing import Literal

import pandas as pd


def published(name: Literal["simulations", "chowdary", "best"]) -> pd.DataFrame:
    """One of the paper's tables.

    "simulations" has the mean and standard deviation of each measure over 500 replications,
    "chowdary" the 24 matched architectures, and "best" each method's best score on the real data.
    """
    with files(__package__).joinpath(f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)
