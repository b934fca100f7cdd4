"""What a visitor has decided is one record: every tab, page and saved fit reads the same."""

import io

import numpy as np
import pandas as pd
import pytest

from rdmm import RDMM
from rdmm.analysis import ScoreRule, fit_dataset
from rdmm.data import load_dataset
from rdmm.output import html_report, open_analysis, repeat_script, save_analysis
from rdmm.ui.server.sources import NEW_FILE, Source
from tests.shells import NAMES, SHELLS, assert_clean, shells

QUICK = RDMM(2, algorithm="em", n_init=1, random_state=0)
TAGS = np.random.default_rng(1).choice(90_000, 60, replace=False) + 10_000


def coded():
    frame = SHELLS.assign(tag=TAGS)
    frame.loc[:2, "mass"] = 99
    return frame


def widget(widgets, label):
    (found,) = (item for item in widgets if item.label.startswith(label))
    return found


def press(app, label):
    return widget(app.button, label).click().run()


def applied(app):
    return [text.value.split("Applied: ")[1] for text in app.markdown if "Applied: " in text.value]


def gaps(workspace):
    return int(np.isnan(workspace.dataset.values).sum())


@pytest.fixture
def paste(visit):
    def read(frame):
        app = visit("data")
        widget(app.button_group, "Source").set_value("Paste").run()
        app.text_area[0].set_value(frame if isinstance(frame, str) else frame.to_csv(index=False))
        return press(app, "Read this table")

    return read


def test_a_second_tab_adds_to_the_firsts_choices(paste, visit, workspace):
    first, second = paste(coded()), visit("data")
    second.run()
    widget(press(first, "Read 99 as a gap").button_group, "Transform").set_value("log").run()
    widget(second.text_input, "More spellings").set_value("-1").run()
    assert (gaps(workspace), workspace.dataset.preparation.transform) == (3, "log")
    assert widget(second.button_group, "Transform").value == "log"
    assert applied(second) == ["Read 99 as a gap"]
    widget(second.multiselect, "Leave out").select("width").run()
    widget(first.multiselect, "Leave out").select("tag").run()
    assert workspace.dataset.variables == ("length", "depth", "mass")
    assert workspace.dataset.preparation.reading.missing == ("-1", "mass=99")


def test_a_tab_left_open_changes_neither_a_newer_table_nor_other_settings(paste, visit, workspace):
    old, fit = paste(coded()), visit("fit")
    paste(coded()[:50])
    widget(visit("fit").button_group, "Model").set_value("DGMM").run()
    press(old, "Read 99 as a gap")
    assert (workspace.dataset.n_rows, gaps(workspace)) == (50, 0)
    widget(fit.selectbox, "Clusters").set_value(3).run()
    assert widget(fit.button_group, "Model").value == "DGMM"
    assert widget(visit("fit").selectbox, "Clusters").value == 3


def test_each_remedy_is_listed_and_undone_alone(paste, visit, workspace):
    app = press(press(paste(coded()), "Read 99 as a gap"), "Leave out “tag”")
    widget(app.selectbox, "Decimal mark").set_value(".").run()
    app = visit("data")
    assert applied(app) == ["Read 99 as a gap", "Leave out “tag”"]
    result = fit_dataset(workspace.dataset, QUICK)
    save_analysis(content := io.BytesIO(), result)
    assert list(open_analysis(content).preparation.remedies) == applied(app)
    assert "remedies=('Read 99 as a gap', " in repeat_script(result)
    assert "Applied to the table: Read 99 as a gap; Leave out “tag”." in html_report(result)
    next(button for button in app.button if button.label == "Undo").click().run()
    assert (gaps(workspace), workspace.dataset.variables) == (0, NAMES)
    assert applied(app) == ["Leave out “tag”"] and widget(app.button, "Read 99 as a gap")
    widget(app.multiselect, "Leave out").unselect("tag").run()
    assert applied(app) == [] and "tag" in workspace.dataset.variables


def test_refused_tables_leave_the_way_back_with_its_choices(paste, workspace):
    press(paste(coded()), "Read 99 as a gap")
    paste("only words\nand more words")
    app = paste('{"a": 1}')
    assert app.error and gaps(workspace) == 3
    press(app, "Go back to")
    assert not app.error and applied(app) == ["Read 99 as a gap"]
    assert gaps(workspace) == 3
    press(app, "Undo")
    assert gaps(workspace) == 0
    assert not [b for b in paste(SHELLS).button if b.label.startswith("Go back")]


def test_a_refused_name_leaves_the_others_typed(fitted, visit, workspace):
    fitted("one dimension")
    app = visit("members")

    def save(*names):
        app.session_state["naming"] = True
        app.run()
        for box, name in zip(
            [b for b in app.text_input if "Cluster" in b.label], names, strict=False
        ):
            box.set_value(name)
        app.session_state["naming"] = True
        return press(app, "Save the names")

    assert "cannot both be" in save("Oak", "Oak", "Elm").error[0].value
    assert [box.value for box in app.text_input if "Cluster" in box.label] == ["Oak", "Oak", "Elm"]
    assert not save("Ash").error
    assert workspace.fit.cluster_names == ("Ash", "Oak", "Elm")


def test_a_new_file_is_scored_by_the_fits_sheet_and_line_and_can_be_read_otherwise(
    paste, visit, workspace
):
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        shells(80, seed=1).to_excel(book, sheet_name="Draft", index=False)
        SHELLS.to_excel(book, sheet_name="Final", index=False)
    press(paste(coded()), "Read 99 as a gap")
    result = workspace.add_fit(fit_dataset(load_dataset(content.getvalue(), sheet="Final"), QUICK))
    slider = widget(visit("outliers").select_slider, "Move the line")
    line = float(slider.options[12])
    slider.set_value(slider.options[12]).run()
    count = (result.outlier_scores > line).sum()
    assert workspace.fit.rule == ScoreRule(line) and count > result.outliers.sum() + 3

    workspace.put(NEW_FILE, Source("new.xlsx", content.getvalue()))
    app = widget(visit("export").button_group, "View").set_value("Score a new file").run()
    assert f"60 rows placed, with {count} outliers" in " ".join(m.value for m in app.markdown)
    assert widget(app.selectbox, "Sheet").placeholder == "As the fit: Final"
    widget(app.selectbox, "Sheet").set_value("Draft").run()
    assert "80 rows placed" in " ".join(text.value for text in app.markdown)
    widget(app.selectbox, "Sheet").set_value(None).run()
    press(app, "Explore these rows")
    assert_clean(workspace.dataset)
    assert workspace.fit.name.endswith("on new.xlsx") and workspace.fit.outliers.sum() == count
    assert applied(press(visit("data"), "Go back to")) == ["Read 99 as a gap"]
    assert gaps(workspace) == 3
