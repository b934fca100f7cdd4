"""A workspace with one of everything that is kept: python -m tests.released.workspace FOLDER"""

import sys
from dataclasses import replace
from pathlib import Path

from rdmm import DGMM, RDMM
from rdmm.analysis import OutlierRule, fit_dataset
from rdmm.data import Correction, apply_corrections, prepare, read_table
from rdmm.data.decisions import CORRECTIONS, ROLE, Decisions
from rdmm.data.notes import Remedy
from rdmm.output.saved import scorer_of
from rdmm.ui.sections.data.preparing import prepared_from
from rdmm.ui.server.disk.folder import Folder
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.recipes import Recipe, recipe_of
from rdmm.ui.server.sources import ASIDE, EARLIER, MODEL_ALONE, SOURCE, Aside, Earlier, Source
from rdmm.ui.server.workspace import Server

ROWS = [f"S{i},{i % 2 * 9 + i % 5 / 4},{i % 2 * 7 + i % 7 / 3},{i * 7 % 23}.5" for i in range(40)]
FILE = "\n".join(["id,$ mass,größe,depth", *ROWS]).encode()
DESIGN = Recipe(design=2, level=0.1, n_rows=40, seed=3)
SETTINGS = {"fit.k1": 2, "fit.tol": None, "learn.points": ((1.0, 2.5), (3.0, -4.0))}


def fill(workspace):
    dataset = prepare(read_table(FILE, name="plots.csv"))
    mended = apply_corrections(dataset, [Correction(3, "$ mass", "correct", 9.25, "a slip")])
    first = fit_dataset(dataset, RDMM(2, random_state=0), "Before")
    first = first.with_cluster_names(["Low", "High"]).with_corrections(mended.corrections)
    workspace.add_fit(first.with_rule(OutlierRule(level=0.05)))
    workspace.add_fit(fit_dataset(mended, DGMM(2, random_state=0), "After"))
    workspace.add_fit(fit_dataset(prepared_from(DESIGN), RDMM(2, 1, random_state=0), "Design"))
    workspace.show_fit("After")
    workspace.set_dataset(mended)
    decisions = Decisions({(ROLE, "depth"): None, CORRECTIONS: mended.corrections})
    decisions = decisions.applying(Remedy("Take -999 for a gap", {"missing": ["-999"]}))
    workspace.put(SOURCE, Source("plots.csv", FILE, decisions=decisions))
    workspace.put(EARLIER, Earlier("Prepared", None, Earlier("Design", Source.of(DESIGN))))
    workspace.put(ASIDE, (Aside("old.csv", Source("old.csv", FILE), dataset, None, {"k1": 3}),))
    workspace.put(MODEL_ALONE, scorer_of(replace(first, name="Alone")))
    workspace.settings.update(SETTINGS)


def check(workspace):
    """That it is as `fill` left it."""
    fits, source = workspace.fits, workspace.get(SOURCE)
    assert list(fits) == ["Before", "After", "Design"] and workspace.fit is fits["After"]
    before, after, design = fits.values()
    assert before.cluster_names == ("Low", "High") and before.rule == OutlierRule(level=0.05)
    assert [len(set(fit.clusters[1::2])) for fit in (before, after)] == [1, 1]
    assert isinstance(after.model, DGMM) and after.seconds > 0
    (correction,) = before.corrections
    assert (correction.value, correction.remark, correction.was) == (9.25, "a slip", "9.75")
    masses = [each.values[3, 0] for each in (before.dataset, after.dataset, workspace.dataset)]
    assert masses == [9.75, 9.25, 9.25]
    assert recipe_of(design.dataset) == DESIGN and recipe_of(before.dataset) is None
    assert source.content == FILE and source.decisions.reading.missing == ("-999",)
    assert source.decisions.own == {(ROLE, "depth"): None, CORRECTIONS: (correction,)}
    earlier = workspace.get(EARLIER)
    assert earlier.source is None and earlier.before.source.content.frame.shape[0] == 40
    (aside,) = workspace.get(ASIDE)
    assert (aside.source.content, aside.form) == (FILE, {"k1": 3})
    assert aside.dataset.table is before.dataset.table
    assert workspace.get(MODEL_ALONE).cluster_names == ("Low", "High")
    assert workspace.settings == SETTINGS and not workspace.notices


if __name__ == "__main__":
    fill(filled := Server(Limits()).open())
    Folder(Path(sys.argv[1]), filled).save()
