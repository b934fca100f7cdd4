from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from rdmm.analysis.selection.nu_limits import describe_nu_limits
from rdmm.analysis.selection.stability import Stability

CUT_OFF = "The interval is cut off at 200, the greatest ν allowed."


@pytest.mark.parametrize(
    ("estimate", "refits", "expected"),
    [
        (5, [4.9, 5.0, 5.1, 5.0], []),
        (30, [15, 30, 60, 40], [CUT_OFF]),
        (30, [15, 200, 200, 40], ["In 2 of the 4 refits, ν is at its limit of 200.", CUT_OFF]),
        (2.5, [2.2, 2.5, 2.8, 2.6], ["The interval is cut off at 2.05, the least ν allowed."]),
        (200, [90, 150, 60, 120], ["ν is at its limit. The rows show no sign", CUT_OFF]),
    ],
)
def test_nu_is_at_its_limit_only_where_an_estimate_is(estimate, refits, expected):
    nu, unused = np.array([float(estimate)]), np.ones(len(refits))
    model = SimpleNamespace(
        nu_=nu, nu_bounds_=(2.05, 200), parameters_=SimpleNamespace(is_gaussian=False)
    )
    stability = Stability(*[unused] * 4, pd.DataFrame({"ν": refits}), nu, (), share=0.8)
    found = describe_nu_limits(model, stability)
    assert len(found) == len(expected) and all(map(str.startswith, found, expected)), found
