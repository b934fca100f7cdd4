"""Write the docs' figures on the public tables from the records: python -m benchmarks.page

That is the summary that opens docs/benchmarks.md, and all of docs/benchmark-tables.md.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from benchmarks.comparison import RESULTS, by_table
from benchmarks.peers import CLUSTERERS, DETECTORS
from benchmarks.trials import OURS, OURS_AUTO

DOCS = Path(__file__).parents[1] / "docs"
BEGIN, END = "<!-- Written by python -m benchmarks.page -->\n", "<!-- End of the written part -->\n"
# Held-out tables come first, as they are the better guide.
GROUPS = [
    f"{kind}, {use}"
    for use in ("held out", "development")
    for kind in ("measurements", "mixed", "genes", "outliers")
]
# Scores as close as this count as level.
_LEVEL = 0.01

_DETAILS = """\
# Benchmarks, table by table

`python -m benchmarks.page` writes this page from the records in `benchmarks/results/`, so do not
edit it. [Benchmarks](benchmarks.md) has the summary, the terms, the method and the credits for the
data. Each score is a mean over three seeds, and K is the number of clusters.

## Clustering with K given

Each cell is an adjusted Rand index (ARI).

{given}
## Clustering with K chosen

This is how often each tool chooses the true number of clusters, taking its median over the seeds.

{hits}
Each cell below is an ARI, with the number of clusters chosen in brackets.

{chosen}
## Outliers

Each cell is the ROC AUC of the ranking, and then the F1 of the default flags. rdmm is fitted once
with two clusters, and once on Auto, where it chooses their number.

{outliers}
These are the means with two clusters. The summary has those on Auto.

{two_clusters}
## Speed

A ratio is rdmm's processor time divided by the peer's, so above 1 rdmm is slower. A few long fits
make up most of the totals.

{ratios}
Each cell below is a time in seconds with K given, and then with K chosen.

{seconds}"""


def read(folder: Path, name: str, figure: str) -> pd.DataFrame:
    """A row for each table and a column for each tool, from all the records of one comparison."""
    records = pd.concat(map(pd.read_csv, sorted(folder.glob(f"{name}*.csv"))))
    return by_table(records, figure).reindex(GROUPS, level="Tables")


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Short rows are padded with empty cells."""
    lines = (
        [*row, *[""] * (len(header) - len(row))] for row in (header, ["---"] * len(header), *rows)
    )
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def standings(scores: pd.DataFrame, ours: str, peers: Iterable[str]) -> Iterator[list[str]]:
    """For each group of tables: every tool's mean, our lead, and on how many we are best."""
    for name, group in scores.groupby("Tables", sort=False):
        theirs = group[list(peers)]
        # One peer for the whole group, since a user has no labels to pick one for each table.
        leads = group[ours] - theirs[theirs.mean().idxmax()]
        n_best = (group[ours] >= theirs.max(axis="columns") - _LEVEL).sum()
        yield [
            name.capitalize(),
            f"{leads.mean():+z.2f} ± {leads.sem():.2f}".replace("-", "−"),
            f"{n_best} of {len(group)}",
            *group[[ours, *theirs]].mean().map("{:.2f}".format),
        ]


def time_ratios(folder: Path) -> Iterator[tuple[str, pd.DataFrame, pd.Series]]:
    """With K given and chosen: our time over each peer's on each table, and that of the totals."""
    for how in ("given", "chosen"):
        seconds = read(folder, f"speed_{how}", "Seconds")
        theirs = seconds[list(CLUSTERERS)]
        yield f"K {how}", theirs.rdiv(seconds[OURS], axis=0), seconds[OURS].sum() / theirs.sum()


def summary(folder: Path) -> str:
    def heading(title: str, *tools: str) -> list[str]:
        return [f"**{title}**", "", "", *(f"**{tool}**" for tool in tools)]

    rows: list[list[str]] = []
    for how in ("given", "chosen"):
        rows.append(heading(f"ARI with K {how}"))
        rows += standings(read(folder, how, "ARI"), OURS, CLUSTERERS)
    rows.append(heading("rdmm's time ÷ the peer's, median"))
    for how, ratios, _ in time_ratios(folder):
        rows.append([f"Measurements, {how}", "", "", "", *ratios.median().map("{:.1f}×".format)])
    for figure, title in (("AUC", "ROC AUC of outlier scores"), ("F1", "F1 of the outlier flags")):
        rows.append(heading(title, OURS, *DETECTORS))
        rows += standings(read(folder, "outliers", figure), OURS_AUTO, DETECTORS)
    return markdown(["Tables", "rdmm's lead", "Best on", OURS, *CLUSTERERS], rows)


def details(folder: Path) -> str:
    def cells(name: str, figure: str, form: str = "{:z.3f}") -> pd.DataFrame:
        return read(folder, name, figure).map(form.format)

    def by_group(frame: pd.DataFrame) -> str:
        return "\n".join(
            markdown([name.capitalize(), *group], group.droplevel("Tables").itertuples())
            for name, group in frame.groupby("Tables", sort=False)
        )

    truth = read(folder, "chosen", "True K")[OURS]
    is_right = read(folder, "chosen", "K").eq(truth, axis="index")
    hits = (
        [kind.capitalize(), *(f"{count} of {len(group)}" for count in group.sum())]
        for kind, group in is_right.groupby(lambda table: table[0].partition(",")[0], sort=False)
    )
    chosen = cells("chosen", "ARI") + cells("chosen", "K", " ({:.0f})")
    chosen.insert(0, "True K", truth.map("{:.0f}".format))
    two_clusters = (
        [title, *row]
        for figure, title in (("AUC", "ROC AUC"), ("F1", "F1"))
        for row in standings(read(folder, "outliers", figure), OURS, DETECTORS)
    )
    ratios = (
        [
            how,
            peer,
            f"{own.median():.2f}",
            f"{own.min():.2f} to {own.max():.2f}",
            f"{totals[peer]:.2f}",
            f"{(own > 1).sum()} of {len(own)}",
        ]
        for how, table, totals in time_ratios(folder)
        for peer, own in table.items()
    )
    return _DETAILS.format(
        given=by_group(cells("given", "ARI")),
        hits=markdown(["Tables", *is_right], hits),
        chosen=by_group(chosen),
        outliers=by_group(cells("outliers", "AUC", "{:.3f} / ") + cells("outliers", "F1")),
        two_clusters=markdown(
            ["Score", "Tables", "rdmm's lead", "Best on", OURS, *DETECTORS], two_clusters
        ),
        ratios=markdown(
            ["Fit", "Peer", "Median ratio", "Range", "Ratio of totals", "rdmm is slower on"], ratios
        ),
        seconds=by_group(
            cells("speed_given", "Seconds", "{:.4f} / ")
            + cells("speed_chosen", "Seconds", "{:.4f}")
        ),
    )


def pages(folder: Path = RESULTS, docs: Path = DOCS) -> dict[Path, str]:
    """What each page should hold. The text around the summary is kept."""
    main = docs / "benchmarks.md"
    before, rest = main.read_text(encoding="utf-8").split(BEGIN)
    after = rest.split(END)[1]
    return {
        main: f"{before}{BEGIN}\n{summary(folder)}\n{END}{after}",
        docs / "benchmark-tables.md": details(folder),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
