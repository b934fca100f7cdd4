import numpy as np
import pandas as pd
import pytest

from rdmm.errors import InputError
from rdmm.ui.server.limits import MEGABYTE, Limits
from rdmm.ui.server.memory import memory_of


def test_limits_come_from_the_environment(monkeypatch):
    settings = {"WORKERS": "5", "EXPIRY_MINUTES": "2", "WORKSPACE_MB": "3", "SERVER_MB": "7"}
    for name, value in settings.items():
        monkeypatch.setenv(f"RDMM_{name}", value)
    assert Limits.from_environment() == Limits(5, 120, 3 * MEGABYTE, 7 * MEGABYTE)


@pytest.mark.parametrize("value", ["0", "-1", "many", "1.5"])
def test_a_bad_limit_is_refused_by_name(monkeypatch, value):
    monkeypatch.setenv("RDMM_WORKERS", value)
    with pytest.raises(InputError, match="RDMM_WORKERS"):
        Limits.from_environment()


def test_memory_counts_nested_contents_and_shared_ones_once():
    class Holder:
        def __init__(self, content):
            self.content, self.itself = content, self

    array = np.zeros(MEGABYTE // 8)
    frame = pd.DataFrame({"number": array, "text": "x" * 8})
    assert memory_of(array, [array[:10]], Holder(array)) == pytest.approx(MEGABYTE, rel=0.01)
    assert memory_of({"upload": Holder(bytes(MEGABYTE))}) == pytest.approx(MEGABYTE, rel=0.01)
    assert memory_of(frame) == pytest.approx(frame.memory_usage(deep=True).sum(), rel=0.01)
