"""A fit's exported rows, and checks of a written figure against them.

The claims are worked out again without the code that made them: from the export, the columns'
roles and pandas alone.
"""

import re
from decimal import Decimal
from functools import cache, cached_property

import numpy as np
import pytest

from rdmm.output import row_table

_SCALES = {"none": np.positive, "log": np.log, "log1p": np.log1p, "asinh": np.arcsinh}
_NUMBER_AND_UNIT = r"^[<>]?(-?[\d.]+(?:e[-+]?\d+)?)(?: \w+)?$"


class Export:
    """A fit's exported rows. ``groups`` names each row's cluster."""

    def __init__(self, result):
        self.rows, self.roles = row_table(result), result.dataset.preparation
        self.groups = self.rows.get("cluster_name", "Cluster " + self.rows["cluster"].astype("str"))
        self.groups = self.groups.astype(object)
        self.answers, self._read = cache(self._answers), cache(self._read)
        self.scales = {name: dict(scale) for name, scale in self.roles.scales}

    def column(self, name):
        return self.rows.get(f"{name} (input)", self.rows[name])

    def numbers(self, name):
        return self._standardised[name] if self.roles.transform == "assay" else self._read(name)

    def _answers(self, name):
        cells = self.column(name)
        words = cells.astype("str").str.replace(r"\.0$", "", regex=True).where(cells.notna())
        levels = dict(zip(self.roles.categories, self.roles.levels, strict=True)).get(name)
        return words if levels is None else words.where(words.isin(levels))

    def _read(self, name):
        cells = self.column(name)
        if cells.dtype.kind in "iuf":
            return cells.astype(float)
        if name in self.scales:
            return cells.map(self.scales[name]).astype(float)
        return cells.str.extract(_NUMBER_AND_UNIT)[0].astype(float)

    @cached_property
    def _standardised(self):
        table = _SCALES[self.roles.assay_scale](self.rows[list(self.roles.variables)].astype(float))
        return table.sub(table.mean(axis=1), axis=0).div(table.std(axis=1, ddof=0), axis=0)


def as_displayed(markdown):
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "").replace("\xa0", " ")


def number(text):
    return Decimal(text.replace(",", "").removesuffix("%"))


def check_number(text, value, least_figures=3):
    """The text is the value, rounded to its last digit. A percentage may have fewer figures."""
    unit = 10.0 ** number(text).as_tuple().exponent
    if not text.endswith("%"):
        unit = min(unit, abs(value) / 10 ** (least_figures - 1))
    assert float(number(text)) == pytest.approx(value, rel=1e-10, abs=0.5001 * unit + 1e-12), text


def check_share(text, share):
    if text in ("under 1%", "over 99%"):
        assert 0 <= share < 0.01 if text == "under 1%" else 0.99 < share < 1
    else:
        check_number(text, 100 * share)
        assert (text == "0%", text == "100%") == (share == 0, share == 1)
