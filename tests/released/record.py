"""Record a release: python -m tests.released.record FOLDER [WRITER ...]

Run it with the released commit's rdmm, once. The tests then hold later code to what it wrote.
For a new version of the format, name the functions here that write what is new, and no more.
"""

import json
import sys
import tempfile
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat

from rdmm import DGMM, RDMM, analysis, studies
from rdmm.data import Correction, apply_corrections, load_dataset
from rdmm.output import open_analysis, save_analysis
from tests.models import blobs, mixed_table
from tests.released import surface
from tests.released.contents import contents

SEARCH = ["select", "table.csv", "-k", "1-3", "--folds", 2, "--jobs", 1, "--json"]
STUDY = studies.Plan(("simulation-1",), replications=1, plain_replications=0)


def write_tables():
    values, labels = blobs(n=60, p=4, k=2)
    frame = pd.DataFrame((values + 40).round(2), columns=["length", "width", "$ value", "größe"])
    frame.insert(0, "id", [f"S{row + 1:02}" for row in range(len(frame))])
    frame.assign(variety=np.array(["oak", "elm"])[labels]).to_csv("table.csv", index=False)
    frame.iloc[[2, 5], 1] = -999
    frame.set_index("id").T.to_csv("turned.csv", sep=";", decimal=",")
    return labels


def write_fits(labels):
    dataset = load_dataset("table.csv")
    shape = {"n_components": (2, 2), "latent_dims": (2, 1), "random_state": 0}
    robust = RDMM(**shape, noise="full", nu_sharing="first_layer", init=labels, max_iter=20)
    robust.fit(dataset.values).save("model-of-an-array.rdmm")
    gaussian = DGMM(**shape, init=robust, algorithm="mcem", n_draws=(2, 4))
    gaussian.fit(dataset.table[list(dataset.variables)]).save("model-of-a-frame.rdmm")
    fit = ["fit", "table.csv", "--nu-sharing", "first_layer"]
    surface.command(*fit, "--save", "analysis.rdmm", "--out", "rows.csv")
    surface.command(*fit, "--components", "auto", "--save", "chosen.rdmm")
    surface.command(*fit, "--as-published", "--max-iter", 30, "--save", "published.rdmm")
    surface.command(*fit, "--script", "repeat_fit.txt", "--out", "rows.xlsx")
    turned = ["fit", "turned.csv", "--transpose", "--missing", "-999", "--transform", "log"]
    surface.command(*turned, "--save", "turned.rdmm")
    surface.command(*turned, "--save", "turned-without-data.rdmm", "--no-save-data")


def write_named_fit():
    result = open_analysis("analysis.rdmm").result()
    save_analysis("named.rdmm", result.with_cluster_names(["Große Eichen", ""]))


def write_mixed_fits():
    frame = mixed_table(n=60, p=2)[0].round(1).assign(code=np.arange(60) % 3 + 7)
    frame.to_csv("mixed.csv", index=False)
    fit = ["fit", "mixed.csv", "--categories", "colour", "member", "code"]
    surface.command(*fit, "--save", "mixed.rdmm")
    surface.command(*fit, "--ignore", "x1", "x2", "--save", "mixed-only.rdmm", "--no-save-data")
    model = DGMM(categorical_features=["code", "colour"], random_state=0)
    model.fit(frame[["code", "x1", "colour"]]).save("mixed-model.rdmm")
    surface.command("fit", "table.csv", "--transform", "assay", "--save", "assay.rdmm")


def write_worded_fit():
    frame = pd.read_csv("table.csv").assign(view=["Never", "Sometimes", "Often", "Often"] * 15)
    frame.loc[[3, 7], "length"] = 99
    frame.assign(width=frame["width"].astype(str) + " mm").to_csv("worded.csv", index=False)
    fit = ["fit", "worded.csv", "--missing", "length=99"]
    surface.command(*fit, "--save", "worded.rdmm")
    surface.command(*fit, "--save", "worded-without-data.rdmm", "--no-save-data")


def write_decided_fits():
    frame = pd.DataFrame((blobs(n=40, p=2, k=2)[0] + 40).round(2), columns=["length", "width"])
    frame.loc[[3, 7], "length"] = 99
    frame.assign(faults=0, state="ok").to_csv("decided.csv", index=False, sep=";", decimal=",")
    dataset = load_dataset("decided.csv", missing=("length=99",))
    preparation = replace(dataset.preparation, remedies=("Read 99 as a gap",))
    model = RDMM(algorithm="em", n_init=1, random_state=0)
    result = analysis.fit_dataset(replace(dataset, preparation=preparation), model)
    save_analysis("decided.rdmm", result.with_rule(analysis.ScoreRule(top=5)))
    by_distance = result.with_rule(analysis.OutlierRule("core", 0.05))
    save_analysis("decided-without-data.rdmm", by_distance, with_data=False)


def write_weighted_fits():
    frame = pd.DataFrame((blobs(n=40, p=2, k=2)[0] + 40).round(2), columns=["length", "width"])
    frame.assign(count=np.arange(40) % 4).to_csv("weighted.csv", index=False)
    fit = ["fit", "weighted.csv", "--weights", "count", "--algorithm", "em", "--n-init", 1]
    surface.command(*fit, "--latent-dims", 0, "--prior-rows", 7, "--save", "weighted.rdmm")
    surface.command(*fit, "--survey-weights", "--save", "weighted-survey.rdmm", "--no-save-data")


def write_rescaled_fits():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"income": rng.lognormal(3, 1, 80), "age": rng.normal(40, 9, 80)}).round(1)
    frame.assign(visits=rng.poisson(rng.gamma(1, 6, 80))).to_csv("rescaled.csv", index=False)
    fit = ["fit", "rescaled.csv", "--transform", "auto", "--algorithm", "em", "--no-by-clusters"]
    surface.command(*fit, "--components", "auto", "--save", "rescaled.rdmm")
    surface.command(*fit, "--n-init", 1, "--save", "rescaled-divided.rdmm", "--no-save-data")


def write_mended_fits():
    values = (blobs(n=60, p=4, k=2, nu=50)[0] + 40).round(2)
    values[[3, 8, 20], [0, 2, 1]] *= 10
    pd.DataFrame(values, columns=list("abcd")).to_csv("mended.csv", index=False)
    log = [
        Correction(3, "a", "correct", values[3, 0] / 10, "Lab"),
        Correction(5, None, "leave out"),
    ]
    dataset = apply_corrections(load_dataset("mended.csv"), log)
    result = analysis.fit_dataset(dataset, RDMM(algorithm="em", n_init=1, random_state=0))
    result = result.with_corrections([*log, Correction(8, "c", "right")])
    save_analysis("mended.rdmm", result)
    save_analysis("mended-without-data.rdmm", result, with_data=False)


def write_labelled_fits():
    values, labels = blobs(n=40, p=2, k=2)
    frame = pd.DataFrame((values + 40).round(2), columns=["Q1", "Q2"]).assign(Q3=labels + 1.0)
    frame.to_csv("labelled.csv", index=False)
    with tempfile.TemporaryDirectory() as folder:
        pyreadstat.write_sav(
            frame,
            path := str(Path(folder, "labelled.sav")),
            column_labels={"Q1": "How far do you drive?", "Q3": "Where do you live?"},
            variable_value_labels={"Q3": {1: "Town", 2: "Country"}},
        )
        fit = ["fit", path, "--algorithm", "em", "--n-init", 1]
        surface.command(*fit, "--save", "labelled.rdmm")
        surface.command(*fit, "--save", "labelled-without-data.rdmm", "--no-save-data")


def scored_by(path):
    own = path.with_name(f"{path.stem.split('-')[0]}.csv")
    return own if own.exists() else path.with_name("table.csv")


def run_search():
    return json.loads(surface.command(*SEARCH, "--checkpoint", "search.jsonl"))["cells"]


def run_bootstrap():
    result = open_analysis("analysis.rdmm").result()
    stability = analysis.bootstrap_stability(
        result.model, result.dataset.values, 3, n_jobs=1, checkpoint="bootstrap.jsonl"
    )
    return {"jaccard": stability.jaccard.tolist(), "nu": stability.nu.to_dict("list")}


def run_study():
    results = studies.reproduce(STUDY, folder="study", n_jobs=1)
    return results.tables["simulation-1"].to_dict("list")


def write_json(name, content):
    """One line for each entry of each part, which keeps the file short enough to read."""
    parts = [
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for part, entries in content.items()
    ]
    Path(name).write_text("{\n" + ",\n".join(parts) + "\n}\n")


def record():
    with tempfile.TemporaryDirectory() as scratch:
        found = {
            "signatures": surface.signatures(),
            "flags": surface.flags(),
            "keys": surface.keys_and_columns(Path(scratch)),
            "server": surface.routes_and_variables(),
        }
    write_json("surface.json", found)
    write_fits(write_tables())
    write_named_fit()
    write_mixed_fits()
    write_worded_fit()
    write_decided_fits()
    runs = {"search": run_search(), "bootstrap": run_bootstrap(), "study": run_study()}
    write_json("contents.json", read_fits() | {"runs": runs})


def record_only(writers):
    for name in writers:
        globals()[name]()
    write_json("contents.json", read_fits())


def read_fits():
    return {path.name: contents(path, scored_by(path)) for path in sorted(Path().glob("*.rdmm"))}


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    with chdir(sys.argv[1]):
        record_only(sys.argv[2:]) if sys.argv[2:] else record()
