import json
from pathlib import Path

import pandas as pd

from tests import spoiled


def test_fit_lists_the_cells_and_predict_names_the_shifted_column(run):
    spoiled.frame().to_csv("iris.csv", index=False)
    fit = ["fit", "iris.csv", "-k", 3]
    code, out, err = run(*fit, "--suspects", "cells.csv", "--save", "fit.rdmm", "--no-save-data")
    assert code == 0 and "found 3 suspect cells" in err
    assert "F071: sepal length is 59, expected about 6.27; perhaps 10 times too large" in out
    assert sorted(pd.read_csv("cells.csv")["number"]) == [47, 71, 121]
    for flags in (["--no-check-cells"], ["--model", "dgmm"], ["--as-published", "--max-iter", 3]):
        assert json.loads(run(*fit, *flags, "--json")[1])["n_suspects"] == 0
    assert json.loads(run(*fit, "--model", "dgmm", "--check-cells", "--json")[1])["n_suspects"] > 0

    frame = spoiled.clean_frame()
    frame.assign(**{"sepal width": 1.06 * frame["sepal width"]}).to_csv("next.csv", index=False)
    assert run("predict", "fit.rdmm", "next.csv")[1].startswith("“sepal width” is about 6")
    drift = json.loads(run("predict", "fit.rdmm", "next.csv", "--json")[1])["drift"]
    assert drift["has_changed"] and [line["column"] for line in drift["shifts"]] == ["sepal width"]

    typed = Path("iris.csv").read_bytes()
    assert run(*fit, "--suspects", "iris.csv")[0] == 1 and Path("iris.csv").read_bytes() == typed
