"""The Learn page: its controls, its questions, and what the planes' scripts send and get."""

import json
import re

import numpy as np
import pytest
from streamlit.components.v2.bidi_component.main import _make_trigger_id

from rdmm.analysis.lessons.playground import fit_both, preset
from rdmm.analysis.lessons.tails import stretch_tails
from rdmm.ui.sections.learn import history
from rdmm.ui.sections.learn.controls import CONTROLS, LESSON
from rdmm.ui.sections.learn.panel import Panel
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.shared import SharedResults
from tests.pages.test_actions import press

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.errors.FitWarning")

POINTS = CONTROLS["playground"]["points"]
TRIANGLES = ((0, 0), (1, 0), (0, 1), (5, 5), (6, 5), (5, 6.5))
FITS = SharedResults(Limits().server_bytes)


@pytest.fixture
def learn(visit, workspace):
    """``learn("tails", nu=3)`` opens a lesson as a link does. The tests share their fits."""
    workspace.shared = FITS

    def open_lesson(lesson, **values):
        settings = {CONTROLS[lesson][name].setting: value for name, value in values.items()}
        workspace.settings.update({LESSON.setting: lesson, **settings})
        return visit("learn")

    return open_lesson


def planes(app):
    [own] = [e.proto for e in app.main.get("bidi_component") if "play" in e.proto.component_name]
    return own


def data_of(app):
    return json.loads(planes(app).json)


def report(app, value):
    states = app._tree.get_widget_states()
    events = json.dumps([{"event": "report", "value": value}])
    states.widgets.add(id=_make_trigger_id(planes(app).id, "events"), json_trigger_value=events)
    return app._run(states)


def stroke(app, name, points):
    return report(app, {"id": name, "stroke": name, "points": POINTS.kind.write(points)})


def choose(app, label, value):
    return next(group for group in app.button_group if group.label == label).set_value(value).run()


def said(app):
    return " ".join(text.value for text in (*app.markdown, *app.subheader, *app.caption))


def numbers(text):
    return [float(n.replace(",", "")) for n in re.findall(r"-?\d[\d,]*(?:\.\d+)?", text)]


def tried(app, lesson, number, guess):
    app.button_group(key=f"guess.{lesson}.{number}").set_value(guess).run()
    return app.button(key=f"guess.{lesson}.{number}.try").click().run()


@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize("lesson", CONTROLS)
def test_a_lesson_follows_its_settings_to_both_ends(learn, lesson, end):
    values = {
        name: Panel(lesson).options(name)[end] for name in CONTROLS[lesson].keys() - {"points"}
    }
    app = learn(lesson, **values)
    assert not app.error
    widgets = (*app.slider, *app.select_slider, *app.toggle, *app.button_group)
    shown = {widget.key: widget.value for widget in widgets}
    for name in values.keys() - {"iteration", "preset"}:
        assert shown[CONTROLS[lesson][name].setting] == values[name]
    assert lesson != "sem" or data_of(app)["iteration"] == values["iteration"]


def test_a_widget_goes_back_to_its_default_when_its_setting_has_gone(learn, workspace):
    app = learn("tails", nu=3)
    del workspace.settings["learn.nu"]
    assert app.run().select_slider[0].value == 5
    assert "estimates ν = 5.3" in said(app)


def test_lesson_one_opens_with_tails_that_are_seen_and_measured(learn):
    nu = learn("tails").select_slider[0].value
    drawn = stretch_tails(float(nu))
    assert np.sum(drawn.precisions < 0.25) > 30
    assert drawn.fit.parameters.nu[0] == pytest.approx(nu, rel=0.25)


def test_lesson_four_opens_far_from_the_top_and_one_step_is_seen(learn):
    first, second, *_, last = (frame["height"] for frame in data_of(learn("sem"))["frames"][1])
    assert second - first > (last - first) / 4 > 50


def test_lessons_open_on_settings_that_make_their_point(learn):
    assert [slider.value for slider in learn("layers").slider] == [2, 3]
    gaussian, robust = map(float, re.findall(r"([\d.]+)×", said(learn("outliers"))))
    assert gaussian > 3 and 0.7 < robust < 1.3
    assert re.search(r"\*\*1 cell\*\* is set aside.*\*\*No cell\*\* is", said(learn("cells")))
    assert re.search("By BIC: 3 clusters.*By Auto: 1 cluster", said(learn("skew")))


@pytest.mark.parametrize(
    ("lesson", "number", "right"),
    [
        ("tails", 0, "5 to 49"),
        ("tails", 1, "Over a half"),
        ("layers", 0, "Raise it"),
        ("layers", 1, "Under 6 times"),
        ("outliers", 0, "By over a half"),
        ("outliers", 1, "Less than 1 row"),
        ("sem", 0, "5 times or more"),
        ("sem", 1, "It stays behind"),
        ("cells", 0, "Under a quarter"),
        ("cells", 1, "None"),
        ("skew", 0, "One"),
        ("skew", 1, "Two"),
    ],
)
def test_each_questions_answer_bears_its_lesson_out(learn, workspace, lesson, number, right):
    key = f"guess.{lesson}.{number}"
    workspace.settings[key] = right
    app = learn(lesson).button(key=f"{key}.try").click().run()
    assert app.success[0].value.startswith("**Yes.**")


def test_an_answer_waits_for_a_guess_and_a_try(learn):
    app, key = learn("tails"), "guess.tails.0"
    assert app.button(key=f"{key}.try").disabled
    app.button_group(key=key).set_value("50 or more").run()
    assert not app.success and not app.info
    app.button(key=f"{key}.try").click().run()
    assert app.select_slider[0].value == 3 and not app.success
    assert app.info[0].value.startswith("**The answer is “5 to 49”.**")
    far = np.abs(stretch_tails(3.0).fit.dataset.values[:, 0]) > 4
    assert numbers(app.info[0].value)[2:] == [800, far.sum()]


def test_answers_are_read_from_what_is_drawn_and_go_when_that_changes(learn):
    app = tried(learn("sem"), "sem", 0, "5 times or more")
    heights = [frame["height"] for frame in data_of(app)["frames"][1]]
    falls, n_iterations = numbers(app.success[0].value)
    assert np.sum(np.diff(heights) < 0) <= falls <= np.sum(np.diff(heights) <= 0)
    assert n_iterations == data_of(app)["iteration"] == 30
    app = tried(app, "sem", 1, "It stays behind")
    [answer] = app.success
    ends = [data_of(app)["frames"][1][-1]["height"], heights[-1]]
    assert numbers(answer.value) == pytest.approx(ends, abs=0.6)
    assert not report(app, {"start": "bad", "iteration": 12}).success

    app = tried(learn("layers"), "layers", 0, "Raise it")
    assert numbers(app.success[0].value)[1] == numbers(app.metric[2].value)[0]


def test_the_player_rests_only_where_its_own_film_has_a_frame(learn, workspace):
    app = report(learn("sem"), {"start": "rough", "iteration": 7})
    for wrong in ({"start": "bad", "iteration": 3}, {"start": "rough", "iteration": 31}, [], {}):
        assert data_of(report(app, wrong))["iteration"] == 7
    assert data_of(choose(app, "Start from", "bad"))["iteration"] == 0


def test_a_lesson_is_fitted_once_for_all_and_a_students_points_never(visit, server, workspace):
    visit("learn")
    [fit] = [held for held, _ in server.shared._results.values()]
    visit("learn", server.open())
    workspace.settings.update({LESSON.setting: "playground", POINTS.setting: TRIANGLES})
    assert len(data_of(visit("learn"))["fits"]) == 2
    assert [held for held, _ in server.shared._results.values()] == [fit]


def test_the_planes_get_each_fits_contours_weights_and_nu(learn):
    points = np.array(preset("stray"))
    data = data_of(stroke(learn("playground"), "a", points.tolist()))
    assert data["heard"] == "a" and data["points"] == points.tolist()
    for drawn, fit in zip(data["fits"], fit_both(points, 2), strict=True):
        assert drawn["weights"] == pytest.approx(fit.weights, abs=0.0051)
        for (a, b, c, d, *centre), mean, scale in zip(
            drawn["contours"], fit.means, fit.scales, strict=True
        ):
            matrix = np.array([[a, c], [b, d]])
            assert matrix @ matrix.T == pytest.approx(scale, abs=0.01)
            assert centre == pytest.approx(mean, abs=0.001)
    assert [fit["tails"] for fit in data["fits"]] == [
        "ν = ∞: no heavy tails",
        f"ν = {fit.nu:.3g}: very heavy tails",
    ]


@pytest.mark.parametrize("text", ["1_2_3", "1_nan", "1_10.5", "x", None, "_".join(["1"] * 802)])
def test_points_that_the_plane_cannot_hold_are_refused_aloud(learn, text):
    app = learn("playground", points=TRIANGLES)
    data = data_of(report(app, {"id": "a", "stroke": "a", "points": text}))
    assert "not kept" in data["notice"] and data["heard"] == "a"
    assert data["points"] == np.array(TRIANGLES).tolist()


def test_erasing_every_point_leaves_an_empty_plane_and_not_the_preset(learn):
    app = stroke(learn("playground"), "a", ())
    assert data_of(app)["points"] == [] and "empty" in data_of(app)["notice"]
    assert next(button for button in app.button if button.label == "Send to Data").disabled


def test_undo_takes_back_a_link_a_preset_and_a_whole_stroke(learn, workspace):
    app = learn("playground")
    for count in (4, 5, 6):
        stroke(app, "spray", TRIANGLES[:count])
    assert len(data_of(choose(app, "Start from", "three"))["fits"][0]["contours"]) == 3
    press(app, "Undo")
    # As after a restart, which brings the settings back from JSON.
    workspace.settings["learn.history"] = list(workspace.settings["learn.history"])
    app = learn("playground", points=((1, 1), (2, 3)), clusters=1)
    press(app, "Undo")
    assert workspace.settings[POINTS.setting] == TRIANGLES
    assert len(data_of(app)["fits"][0]["contours"]) == 2
    press(app, "Undo")
    assert data_of(app)["points"] == preset("two").tolist()
    assert next(button for button in app.button if button.label == "Undo").disabled


def test_the_history_is_bounded(learn, workspace, monkeypatch):
    monkeypatch.setattr(history, "MOST_STATES", 3)
    app = learn("playground")
    for count in range(1, 6):
        stroke(app, str(count), TRIANGLES[:count])
    assert len(workspace.settings["learn.history"]) == 3
    press(app, "Undo")
    assert workspace.settings[POINTS.setting] == TRIANGLES[:4]


def test_points_sent_to_data_leave_the_way_back_to_the_visitors_table(learn, visit, workspace):
    app = visit("data")
    choose(app, "Source", "Paste").text_area[0].set_value("a,b\n1.5,2\n3,4.5\n5.5,7\n2,9.5")
    press(app, "Read this table")
    own = workspace.dataset.values
    for name in ("stray", "three"):
        press(learn("playground", preset=name), "Send to Data")
        assert (workspace.dataset.values == preset(name)).all()
    press(visit("data"), "Go back to “Pasted table”")
    assert (workspace.dataset.values == own).all()
