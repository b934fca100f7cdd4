"""A link opens what it names, in any workspace, and costs its visitor nothing."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest

from rdmm import DGMM, RDMM
from rdmm.analysis import fit_dataset
from rdmm.data import Correction, designs
from rdmm.data.decisions import CORRECTIONS, Decisions
from rdmm.ui.locations import SAMPLE_DATA
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.learn.controls import CONTROLS
from rdmm.ui.sections.links import vocabulary
from rdmm.ui.sections.links.link import read_link, write_link
from rdmm.ui.server.recipes import Recipe
from rdmm.ui.server.sources import ASIDE, SOURCE, Source
from tests.pages.test_actions import press, widget
from tests.patience import PATIENCE_SECONDS

DOCS = Path(__file__).parents[2] / "docs"
DOCUMENTED = sorted(
    {
        address
        for page in DOCS.glob("*.md")
        for address in re.findall(r"\(http://localhost:8501/([^)]*)\)", page.read_text("utf-8"))
    }
)


@pytest.fixture
def follow(visit, workspace):
    """Open a link, wait for its fit, and draw the page again."""

    def opened(address, workspace=workspace):
        app = visit(address, workspace)
        assert all(job.wait(PATIENCE_SECONDS) for job in workspace.active_jobs)
        return app.run()

    return opened


def copied(app):
    app.session_state["link"] = True
    return app.run().code[-1].value.removeprefix("/")


def said(app):
    return " ".join(each.value for kind in (app.markdown, app.caption) for each in kind)


def upload(workspace, visit, name="orchard.xlsx"):
    decisions = Decisions({CORRECTIONS: (Correction(1, None, "leave out"),)})
    workspace.put(SOURCE, Source(name, (SAMPLE_DATA / name).read_bytes(), decisions=decisions))
    visit("data")
    return workspace.dataset


def test_a_design_is_the_librarys_own_sample_and_fit(follow, workspace):
    follow("clusters?design=2&epsilon=0.1&rows=120&seed=7&model=dgmm&fit_seed=3")
    sample = designs.simulation_2(0.1, 120, 7)
    np.testing.assert_array_equal(workspace.dataset.values, sample.values)
    expected = fit_dataset(workspace.dataset, DGMM((2, 2), (5, 2), random_state=3))
    assert workspace.fit.model.log_likelihood_ == expected.model.log_likelihood_


@pytest.mark.parametrize(
    "address",
    [
        "clusters?example=iris&clusters=3",
        "pathways?example=iris&role.sepal+width+%28cm%29=ignore&clusters=2&view=spreads",
        "outliers?design=1&nu=3&rows=80&layers=auto&tails=fixed&fixed_nu=2.5",
        "latent?example=iris&transform=none&clusters=2&counterpart=yes",
        "fit?example=iris&clusters=2&layers=1&r1=2&published=yes&starts=1&max_iter=5",
        "data?example=commuters&categories=no&clusters=4",
        "learn?lesson=layers&pieces=1",
    ],
)
def test_the_copy_of_an_opened_link_is_that_link(address, follow, workspace):
    assert copied(follow(address)) == address and not workspace.notices


def test_a_fit_made_by_hand_opens_from_its_link_in_another_workspace(
    follow, visit, workspace, server
):
    workspace.put(SOURCE, Source.of(Recipe("iris")))
    visit("data")
    model = RDMM((3, 2), (2, 1), nu_sharing="pathway", algorithm="em", n_init=2, random_state=5)
    own = workspace.add_fit(fit_dataset(workspace.dataset, model))
    follow(copied(visit("clusters")), other := server.open())
    assert other.fit.model is not own.model
    np.testing.assert_array_equal(other.fit.weights, own.weights)


def test_a_fit_that_no_link_can_repeat_says_so(visit, workspace):
    workspace.put(SOURCE, Source.of(Recipe("iris")))
    visit("data")
    workspace.add_fit(fit_dataset(workspace.dataset, RDMM(2)))
    assert copied(app := visit("clusters")) == "clusters?example=iris&clusters=2"
    assert "cannot repeat this fit" in said(app)


def test_compare_fits_both_models(follow, workspace):
    follow("compare?example=iris&clusters=3")
    assert [type(fit.model) for fit in workspace.fits.values()] == [RDMM, DGMM]


def test_an_upload_is_in_no_link_and_the_page_says_so(visit, workspace):
    workspace.add_fit(fit_dataset(upload(workspace, visit), RDMM(3, random_state=0)))
    assert copied(app := visit("clusters")) == "clusters?clusters=3"
    assert "they are not in the link" in said(app) and "key to your workspace" in said(app)


def test_links_put_each_table_aside_and_keep_the_fits(follow, visit, workspace):
    orchard = upload(workspace, visit)
    own = workspace.add_fit(fit_dataset(orchard, RDMM(3, random_state=0), "Mine"))
    workspace.settings["fit.k1"] = 5
    follow("clusters?example=iris&clusters=2")
    assert "put “orchard.xlsx” aside" in workspace.notices["link"]
    follow("data?design=1&rows=50")
    commuters = upload(workspace, visit, "commuters.csv")
    app = press(follow("data?example=wine-13"), r"Go back to “orchard\.xlsx”")
    assert workspace.dataset.digest == orchard.digest and workspace.dataset.corrections
    assert workspace.fits["Mine"] is own and workspace.settings["fit.k1"] == 5
    press(app, r"Go back to “commuters\.csv”")
    assert workspace.dataset.digest == commuters.digest
    assert [aside.name for aside in workspace.get(ASIDE)] == ["“orchard.xlsx”"]


def test_choices_on_an_example_and_unused_settings_are_put_aside_too(follow, visit, workspace):
    app = follow("data?example=iris")
    widget(app.multiselect, "Leave out").set_value(["sepal width (cm)"]).run()
    widget(follow("fit?example=wine-13&clusters=2").selectbox, "Clusters").set_value(7).run()
    app = press(follow("data?design=1&rows=50"), "Go back to your settings")
    assert workspace.settings["fit.k1"] == 7 and workspace.dataset.n_rows == 50
    press(app, "Go back to “Iris”")
    assert workspace.dataset.values.shape == (150, 3)


def test_a_refresh_of_an_old_address_and_start_afresh_open_nothing(
    follow, visit, workspace, server
):
    app = follow("data?example=iris")
    own = upload(workspace, visit)
    follow("data?example=iris")
    assert workspace.dataset is own
    assert "No table to hand" in said(press(app, "Delete everything").run())


@pytest.mark.parametrize(
    ("address", "told"),
    [
        ("clusters?example=irris", "“irris” for “example”. Give one of orchard"),
        ("clusters?example=iris&clusters=three", "auto, or a whole number from 1 to 50"),
        ("clusters?example=iris&clusters=2&clusters=3", "two values for “clusters”"),
        ("clusters?example=iris&design=1", "both an example and a design"),
        ("clusters?example=iris&k2=3", "needs layers=2"),
        ("clusters?example=iris&layers=2&r2=0", "needs layers=1"),
        ("clusters?example=iris&role.mass=ignore", "has no column “mass”"),
        ("clusters?design=1&rows=1000000000", "from 20 to 100,000"),
        ("clusters?design=1&nu=nan", "a number from 0.5 to 200"),
        ("clusters?design=", "from 1 to 2"),
        ("learn?lesson=playground&points=1_2_3", "pairs of numbers"),
        ("learn?lesson=playground&points=1_inf", "pairs of numbers"),
        pytest.param("learn?points=" + "1_" * 5000, "the limit is 8,000", id="too long"),
    ],
)
def test_a_bad_link_names_the_cause_and_changes_nothing(address, told, fitted, follow, workspace):
    own = fitted("one layer")
    app = follow(address.replace("clusters?", "export?"))
    assert told in workspace.notices["link"] and "could not be opened" in app.warning[0].value
    assert workspace.dataset is own.dataset and workspace.fit is own and not workspace.get(ASIDE)


def test_a_name_that_means_nothing_is_named_as_text_and_the_rest_opens(follow, workspace):
    app = follow("data?example=iris&" + urlencode({"![x](y)": 3}))
    assert workspace.dataset.name == "Iris" and r"\!\[x\]\(y\)" in app.warning[0].value


def test_an_impossible_fit_is_explained_above_the_earlier_one(fitted, follow):
    fitted("one layer")
    assert "failed" in follow("clusters?example=iris&layers=1&r1=9").error[0].proto.title


def test_every_setting_of_the_form_has_a_name_whose_limits_the_page_accepts(follow, workspace):
    assert {own.setting for own in vocabulary.FORM.values()} == set(form_values.DEFAULTS)
    for end in ("least", "most"):
        kinds = {name: own.kind for name, own in vocabulary.FORM.items()}
        query = {name: getattr(kind, end) for name, kind in kinds.items() if hasattr(kind, end)}
        query |= {f"r{layer}": 6 - layer for layer in range(1, 6)} | {"layers": 5, "tails": "fixed"}
        follow("data?example=wine-13&" + urlencode(query)).switch_page("pages/fit.py").run()
        assert not workspace.notices and workspace.settings["fit.n_init"] == query["starts"]


def test_the_manual_lists_every_name():
    text = (DOCS / "links.md").read_text("utf-8")
    groups = (vocabulary.FORM, vocabulary.CHOICES, *vocabulary.DESIGNS.values(), *CONTROLS.values())
    names = {name for group in groups for name in group if not re.fullmatch(r"[kr][3-5]", name)}
    assert not [name for name in names if f"`{name}" not in text]


@pytest.mark.parametrize("address", DOCUMENTED)
def test_the_manuals_links_are_understood_and_come_back_the_same(address):
    page, _, query = address.partition("?")
    link, unknown = read_link(page or "home", parse_qsl(query))
    assert not unknown and read_link(link.page, write_link(link)) == (link, [])
