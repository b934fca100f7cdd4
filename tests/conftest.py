import os
from pathlib import Path

import pytest

DATA_DIR = Path(os.environ.get("RDMM_DATA_DIR") or Path(__file__).parents[2] / "shared" / "data")


@pytest.fixture(scope="session")
def data_dir():
    if not (DATA_DIR / "wine.rda").exists():
        pytest.skip("the public data sets are absent: set RDMM_DATA_DIR to their folder")
    return DATA_DIR
