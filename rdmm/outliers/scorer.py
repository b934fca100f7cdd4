"""The outlier score: how many times further out a row lies than a typical one.

It is the largest of three views. Outliers can get a pathway of their own and look typical in it,
so the fitted model's view is joined by that of one cluster fitted to the table's bulk, and by the
chance of the row's categories.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rdmm.model.inference import RowPosterior, infer
from rdmm.model.parameters import Array, Parameters
from rdmm.outliers.answers import answers_log_chance
from rdmm.outliers.line import Line
from rdmm.outliers.remoteness import remoteness

# Answers this improbable put a row on the line. The measurements have their own 1%.
ANSWERS_CHANCE = 0.005
_ANSWERS_SURPRISE = math.log2(1 / ANSWERS_CHANCE)
# Without measurements, the score is the root of the surprise in bits.
ANSWERS_LINE = Line(math.sqrt(_ANSWERS_SURPRISE), "answers")


@dataclass(frozen=True, eq=False)
class OutlierScorer:
    """What a fit keeps of its table, so that it can score any row.

    Attributes
    ----------
    whole : one cluster fitted to the measurements; None without any
    typical : (2, S) by pathway, a typical row's remoteness under the fit and under ``whole``
    line : the default line
    """

    whole: Parameters | None
    typical: Array
    line: Line

    def views(self, parameters: Parameters, cells: Array, posterior: RowPosterior) -> Array:
        """The scores (3, n) under the fit, in the whole table and by answers; NaN where blind."""
        views = np.full((3, len(cells)), np.nan)
        measurements, codes = np.split(cells, [parameters.n_features], axis=1)
        if self.whole is not None:
            found = both_remotenesses(parameters, self.whole, measurements, posterior)
            views[:2] = np.exp(found - self.typical[:, posterior.pathways])
        if parameters.categories is not None:
            logs = answers_log_chance(parameters.categories, codes, posterior.clusters)
            # A chance of a half scores 1, and `ANSWERS_CHANCE` meets the line.
            views[2] = np.abs(logs / math.log(2)) ** math.log(
                self.line.threshold, _ANSWERS_SURPRISE
            )
        return views

    def scores(self, parameters: Parameters, cells: Array, posterior: RowPosterior) -> Array:
        """Each row's score (n,); NaN for a row without values."""
        return np.asarray(np.fmax.reduce(self.views(parameters, cells, posterior)))


def both_remotenesses(
    parameters: Parameters, whole: Parameters, measurements: Array, posterior: RowPosterior
) -> Array:
    """Of each row (2, n), under the fit and under the one cluster."""
    nu, in_whole = parameters.nu[posterior.pathways], infer(whole, measurements)
    return np.stack([remoteness(parameters, posterior, nu), remoteness(whole, in_whole, nu)])
