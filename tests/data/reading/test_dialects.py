"""Random tables, written in random dialects, come back as the same numbers."""

import csv
import gzip
import io

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from rdmm.data import load_dataset

NAMES = ["Größe", "débit (m/s)", "año, total", "mass", 'the "x"', "señal"]


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10_000),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    gap=st.sampled_from(["", "NA", "n/a", "NaN", "null", "#N/A", "?"]),
    pattern=st.sampled_from(["{}", " {} ", "${}", "{} €"]),
    extras=st.sets(st.sampled_from(["title", "footer", "blank", "margin", "ids", "gzip", "quote"])),
)
def test_a_dialect_changes_no_number(
    seed, separator, marks, encoding, line_end, gap, pattern, extras
):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(8, 25), rng.integers(2, 7)
    values = (rng.normal(size=(n, p)) * 10.0 ** rng.integers(0, 6, p)).round(2)
    values[rng.integers(n), rng.integers(p)] = np.nan
    spelling = str.maketrans({".": marks[0], ",": marks[1]})
    rows = [NAMES[:p]] + [
        [gap if np.isnan(v) else pattern.format(f"{v:,.2f}".translate(spelling)) for v in row]
        for row in values
    ]
    if "ids" in extras:
        rows = [[f"s{i}" if i else "id", *row] for i, row in enumerate(rows)]
    if "margin" in extras:
        rows = [["", *row, ""] for row in rows]
    if "blank" in extras:
        rows.insert(4, [])
    if "title" in extras:
        rows = [["Results of the trial"], [], *rows]
    if "footer" in extras:
        rows += [[], ["Source: our laboratory"]]
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if "quote" in extras else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    content = text.getvalue().encode(encoding)

    dataset = load_dataset(gzip.compress(content) if "gzip" in extras else content)
    np.testing.assert_array_equal(dataset.values, values)
    assert dataset.variables == tuple(NAMES[:p])
