import numpy as np
import pandas as pd
import pytest

from rdmm import DGMM, RDMM, analysis, output
from rdmm.analysis.limits import nu_limit
from rdmm.analysis.overview import describe_nu
from rdmm.data import Dataset
from rdmm.estimator import model_from_section
from rdmm.estimator.persistence import model_to_section

pytestmark = pytest.mark.filterwarnings("ignore::rdmm.FitWarning")


def fit(nu, shape=(300, 4), kind=RDMM, **options):
    """``nu`` of None gives tails lighter than a Gaussian's."""
    rng = np.random.default_rng(0)
    values = rng.uniform(size=shape)
    if nu is not None:
        values = rng.normal(size=shape) / np.sqrt(rng.chisquare(nu, (shape[0], 1)) / nu)
    dataset = Dataset.from_frame(pd.DataFrame(values).add_prefix("x"))
    return analysis.fit_dataset(dataset, kind((1,), (1,), random_state=0, **options))


@pytest.mark.parametrize(
    ("nu", "options", "value", "hint"),
    [
        (1, {}, "2.05", "tails this heavy may hide skew or more groups"),
        (None, {}, "200", "no sign of heavy tails"),
        (3, {"nu_bounds": (10, 200)}, "10", "the tails may be heavier"),
        (None, {"nu_bounds": (3, 8)}, "8", "the tails may be lighter"),
        (3, {"shape": (30, 300)}, "23", "too few rows to measure heavier tails"),
    ],
)
def test_every_account_of_a_fit_says_that_nu_is_at_its_limit(nu, options, value, hint):
    result, words = fit(nu, **options), f"at its limit: {hint}"
    assert describe_nu(result) == (value, words)
    sentence = analysis.fit_summary(result)["nu_limit"]
    assert sentence.startswith("ν is at its limit. ")
    assert f"ν is {value}. {sentence[:60]}" in " ".join(output.html_report(result).split())
    assert output.parameter_tables(result)["Pathways"]["nu_limit"].tolist() == [words]
    grid = [analysis.Candidate((1,), (1,))]
    search = analysis.search_architectures(result.dataset, grid, result.model, n_folds=0, n_jobs=1)
    assert search.table["nu_limit"].tolist() == [words]


def test_an_estimate_within_its_bounds_and_a_fixed_nu_are_at_no_limit():
    for result in (fit(5), fit(1, nu_bounds=(0.5, 200)), fit(5, kind=DGMM)):
        assert nu_limit(result.model) is None
    assert nu_limit(RDMM((1,), (1,), nu=2.05).fit(fit(5).dataset.values)) is None


def test_a_version_1_file_gives_its_raised_floor_in_a_note():
    model = fit(3, shape=(30, 300)).model
    section = model_to_section(model)
    del section["nu_bounds"]
    assert model_from_section(section).nu_bounds_ == model.nu_bounds_ == (23, 200)


def test_the_report_says_what_a_nu_within_its_bounds_means():
    result = fit(5)
    value, meaning = describe_nu(result)
    assert nu_limit(result.model) is None and "tails" in meaning
    assert f"ν is {value}: {meaning}." in output.html_report(result)
