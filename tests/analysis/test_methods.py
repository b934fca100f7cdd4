"""Each clause of the methods paragraph is there when it holds, and only then."""

from importlib.metadata import version

import numpy as np
import pytest

from rdmm import DGMM, RDMM
from rdmm.analysis import ScoreRule, fit_dataset, fit_summary, methods_paragraph
from rdmm.data import Correction, Dataset, ReadOptions, apply_corrections
from rdmm.data.reading.frames import table_from_frame
from rdmm.output.saved import scorer_of
from tests import cases, surveys

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def test_a_plain_fit_gets_its_own_figures_and_nothing_that_was_not_done():
    result = cases.fit("no labels")
    text, summary = methods_paragraph(result), fit_summary(result)
    for clause in (
        "We clustered 240 rows of “sample” on 8 variables",
        "2 layers: 2 components with 3 factors, then 2 components with 2 factors",
        f"estimated in common (ν = {result.parameters.nu[0]:.2g})",
        "The number of clusters was set to 2.",
        "stochastic EM from the best of several short runs",
        "and finished by exact EM (random seed 0)",
        f"BIC {summary['sabic']:,.1f}, entropy {summary['entropy']:.2f}",
        f"rdmm {version('rdmm')}",
        "\n\nViroli, C., & McLachlan",
    ):
        assert clause in text
    for word in ("logarithm", "weighted by", "Missing", "corrected", "chosen", "BCH", "Bolck"):
        assert word not in text
    assert "(n = 7) were flagged" in methods_paragraph(result.with_rule(ScoreRule(top=7)))


def test_the_preparation_the_corrections_and_the_choice():
    frame = surveys.survey(n=200, apart=5)[0].assign(w=np.linspace(0.5, 2, 200))
    frame["a"], frame.loc[[1, 2], "b"] = np.exp(frame["a"]), np.nan
    roles = {"ignore": surveys.OTHERS, "weights": "w", "column_transforms": {"a": "log"}}
    log = [Correction(0, "c", "correct", 0.5), Correction(5, None, "leave out")]
    dataset = apply_corrections(Dataset.from_frame(frame, **roles), log)
    result = fit_dataset(dataset, RDMM("auto", algorithm="em", max_components=3, nu=4))
    text = methods_paragraph(result.with_corrections([*log, Correction(9, "c", "gap")]))
    for clause in (
        "199 of the 200 rows",
        "We took the logarithm of “a”.",
        "weighted by “w”, as survey weights",
        "Before the analysis, 1 cell was corrected and 1 row was left out.",
        "Missing values (2 cells",
        "fixed at ν = 4",
        "The number of clusters, 2, was chosen from 1 to 3",
        "estimated by exact EM from the best of several short runs (no recorded seed)",
        "For 4 columns outside the model",
        "\nBolck, A.",
        "\nHolm, S.",
    ):
        assert clause in text


def test_other_models_are_described_as_they_are():
    published = DGMM.as_published((2,), (1,), n_init=3, max_iter=5, random_state=3)
    text = methods_paragraph(fit_dataset(cases.fruit().dataset, published))
    assert "from 3 layer-wise starts (random seed 3)" in text and "without meeting a test" in text
    assert not [word for word in ("Student", "Wu", "prior", "checked", "finished") if word in text]
    classes = methods_paragraph(cases.mixed_fit("only categories"))
    assert "latent class model" in classes and "factor" not in classes


def test_scored_rows_and_a_stopped_fit_say_so_and_claim_no_intervals():
    table = table_from_frame(surveys.survey(seed=1)[0], "new", ReadOptions())
    scored = methods_paragraph(scorer_of(surveys.fitted()).score(table))
    assert scored.startswith("We classified 600 rows of “new”") and "fitted to other rows" in scored
    stopped = fit_dataset(cases.fruit().dataset, RDMM(3), callback=lambda p: p.iteration > 1)
    assert "was stopped early" in methods_paragraph(stopped)
    assert "intervals" not in scored + methods_paragraph(stopped)
