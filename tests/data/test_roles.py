import numpy as np
import pandas as pd
import pytest

from rdmm.data import load_dataset

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal(size=(40, 3)).round(2), columns=["a", "b", "c"])
SCATTERED = RNG.integers(10_000, 99_999, 40)


def with_column(name, values):
    return load_dataset(FRAME.assign(**{name: values}).to_csv(index=False).encode())


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("remark", ["ripe", "bruised"] * 20, "words rather than numbers"),
        ("picked", [f"2024-03-{day % 9 + 1:02}" for day in range(40)], "dates"),
        ("reading", ["1.5", "2.5", "high", "3.5"] * 10, "a mixture of numbers and words"),
        ("level", [4.5] * 40, "constant"),
        ("spare", [np.nan] * 40, "empty"),
        ("postcode", np.repeat(SCATTERED[:20], 2), "identifiers or codes"),
        ("plot code", SCATTERED % 7, "identifiers or codes"),
        ("plot", ["007", "012"] * 20, "identifiers or codes"),
        ("visit date", SCATTERED, "dates"),
        ("visit date", SCATTERED + 0.5, "dates"),
        ("site", [1, 2, 3, 4] * 10, "numbered groups"),
        ("x", np.repeat([1, 2], 20), "numbered groups"),
    ],
)
def test_what_is_no_measurement_is_set_aside_with_its_reason(name, values, reason):
    dataset = with_column(name, values)
    assert dataset.variables == ("a", "b", "c")
    assert f"Not fitted, being {reason}: “{name}”." in " ".join(dataset.notes)


@pytest.mark.parametrize(
    ("name", "values"),
    [("income", SCATTERED), ("rating", [1, 2, 3, 4] * 10), ("area", [10, 25, 40, 70] * 10)],
)
def test_whole_numbers_can_be_measurements(name, values):
    assert with_column(name, values).values[:, 3].tolist() == list(values)


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("x", RNG.permutation(40) + 101, "identifier"),
        ("patientID", SCATTERED, "identifier"),
        ("x", [f"tree {row}" for row in range(40)], "identifier"),
        ("Species", ["oak", "elm"] * 20, "labels"),
        ("class", [3, 7] * 20, "labels"),
    ],
)
def test_identifiers_and_labels_are_recognised(name, values, role):
    roles = with_column(name, values).preparation
    assert {"identifier": roles.identifier, "labels": roles.labels} == {
        "identifier": None,
        "labels": None,
        role: name,
    }
    assert roles.variables == ("a", "b", "c")
