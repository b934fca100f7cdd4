"""A note's button applies its remedy, through the page's own controls."""

import io

import numpy as np
import pandas as pd
import pytest

from rdmm.data import limits
from rdmm.ui.server.sources import SOURCE, Source
from tests.shells import NAMES, SHELLS, SITES, assert_clean, lines

NUMBERS = np.random.default_rng(1).choice(90_000, 60, replace=False) + 10_000


@pytest.fixture
def show(workspace, visit):
    def upload(content):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False).encode()
        workspace.put(SOURCE, Source("t.csv", content))
        return visit("data")

    return upload


def press(app, start):
    (button,) = (button for button in app.button if button.label.startswith(start))
    return button.click().run()


def test_gap_codes_go_one_by_one_and_spare_other_columns(show, workspace, visit):
    frame = SHELLS.assign(pulse=np.random.default_rng(0).integers(80, 120, 60))
    frame.loc[:2, "mass"], frame.loc[3:4, "width"], frame.loc[9, "pulse"] = 99, -1, 99
    app = show(frame.rename(columns={"mass": 'the "wet" mass'}))
    assert len(app.warning) == 1 and not np.isnan(workspace.dataset.values).any()
    press(press(app, "Read 99 as a gap"), "Read -1 as a gap")
    app = visit("data")
    assert np.isnan(workspace.dataset.values).sum(axis=0).tolist() == [0, 2, 0, 3, 0]
    assert not app.warning
    (codes,) = (box for box in app.text_input if box.label == "More spellings of a gap")
    codes.set_value("").run()
    assert not np.isnan(workspace.dataset.values).any()


def test_a_doubtful_column_is_left_out(show, workspace):
    assert not press(show(SHELLS.assign(tag=NUMBERS)), "Leave out “tag”").warning
    assert_clean(workspace.dataset)


@pytest.mark.parametrize("values", [NUMBERS * 9 + 100_000, SHELLS.sum(axis=1), NUMBERS % 20 + 2000])
def test_what_was_set_aside_is_fitted_after_all(values, show, workspace):
    app = show(SHELLS.assign(x=values))
    assert_clean(workspace.dataset)
    press(app, "Fit “x” after all")
    assert workspace.dataset.variables == (*NAMES, "x")


def test_summary_rows_are_kept_and_answers_become_categories(show, workspace):
    rows = [NAMES, *SHELLS.to_numpy(), SHELLS.mean().round(3)]
    press(show(lines(*rows)), "Keep these rows")
    assert workspace.dataset.n_rows == 61
    press(show(SHELLS.assign(view=["Never", "Often", "Always"] * 20)), "Fit them as categories")
    assert (workspace.dataset.variables, workspace.dataset.categories) == (NAMES, ("view",))


def test_a_table_that_cannot_be_fitted_still_offers_its_remedy(show, workspace):
    groups = [["site", *SITES], ["sex", *"mf" * 30]]
    matrix = [[name, *SHELLS[name]] for name in NAMES]
    app = show(
        lines(["", *map("S{}".format, range(60))], ["batch", *[1, 2] * 30], *groups, *matrix)
    )
    assert app.error
    press(app, "Samples are in columns")
    assert workspace.dataset.variables == NAMES


def test_another_sheet_can_be_chosen_when_the_first_is_too_large(show, workspace, monkeypatch):
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        pd.concat([SHELLS] * 3).to_excel(book, sheet_name="Large", index=False)
        SHELLS.to_excel(book, sheet_name="Small", index=False)
    monkeypatch.setattr(limits, "MAX_CELLS", 300)
    app = show(content.getvalue())
    next(box for box in app.selectbox if box.label == "Sheet").set_value("Small").run()
    assert_clean(workspace.dataset)
