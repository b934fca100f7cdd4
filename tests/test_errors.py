import threading
import warnings
from pathlib import Path

import rdmm
from rdmm.errors import quietly, warn


def test_one_quiet_thread_silences_no_other_and_leaves_the_filters_alone():
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        with quietly():
            warn("mine", 1)
            other = threading.Thread(target=warn, args=("theirs", 1))
            other.start()
            other.join()
            assert warnings.filters == filters
    assert [str(one.message) for one in heard] == ["theirs"]


def test_only_the_command_line_which_has_one_thread_swaps_the_filters():
    files = Path(rdmm.__file__).parent.rglob("*.py")
    assert [f.parent.name for f in files if "catch_warnings" in f.read_text("utf-8")] == ["cli"]
