"""The further fits that ``fit`` can make, to show the evidence for its model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from rdmm.cli.workers import showing_progress

if TYPE_CHECKING:
    import pandas as pd

    from rdmm.analysis import FitResult, ModelCheck, SearchResult


@dataclass(frozen=True)
class Findings:
    """What to print, the same for ``--json``, and the results that a report or tables show."""

    lines: list[str]
    summary: dict[str, Any]
    check: ModelCheck | None = None
    by_clusters: SearchResult | None = None


@dataclass(frozen=True)
class Evidence:
    by_clusters: Annotated[
        bool | None,
        Option(help="Fit each number of clusters, and compare. By default with auto, if quick."),
    ] = None
    bootstrap: Annotated[
        int | None,
        Option(metavar="N", help="Test K clusters against K − 1, on N simulated tables."),
    ] = None
    check_model: Annotated[
        bool, Option("--check-model", help="Ask whether heavy tails and depth earn their place.")
    ] = False

    def check(self) -> None:
        """Refuse now what would otherwise fail after the fit."""
        from rdmm.analysis.selection.numbers import check_draws

        if self.bootstrap is not None:
            check_draws(self.bootstrap)

    def gather(self, result: FitResult) -> Findings:
        from rdmm import analysis
        from rdmm.analysis.selection import needs
        from rdmm.analysis.selection.refitting import is_quick, seed_of

        choice, wanted, check, search = result.model.cluster_choice_, self.by_clusters, None, None
        lines: list[str] = []
        summary: dict[str, Any] = {}
        if (
            wanted is None
            and choice
            and not (wanted := is_quick(result.dataset, len(choice.scores)))
        ):
            lines.append("Add --by-clusters to fit each number of clusters, and compare them.")
        if wanted:
            with showing_progress("Numbers of clusters") as report:
                search = analysis.compare_cluster_numbers(result, callback=report)
            lines += by_clusters_lines(search, "bic")
            summary |= by_clusters_summary(search, "bic")
        if self.bootstrap is not None:
            with showing_progress("Simulated tables") as report:
                test = analysis.bootstrap_test(
                    result,
                    None,
                    self.bootstrap,
                    random_state=seed_of(result.model),
                    callback=report,
                )
            lines.append(test.sentence)
            names = ("n_clusters", "statistic", "p_value", "sentence")
            summary["bootstrap"] = {name: getattr(test, name) for name in names}
        if self.check_model:
            with showing_progress("Tails and depth") as report:
                check = analysis.check_model(result, callback=report)
            lines += [needs.as_text(check).to_string(index=False), check.on_tails, check.on_depth]
            summary["model_check"] = vars(check) | {"table": records(check.table)}
        return Findings(lines, summary, check, search)


def by_clusters_lines(search: SearchResult, criterion: str) -> list[str]:
    from rdmm.analysis.selection.criteria import as_text

    table = as_text(search.by_clusters()).to_string(index=False)
    return [table, *filter(None, [search.against_auto(criterion)])]


def by_clusters_summary(search: SearchResult, criterion: str) -> dict[str, Any]:
    table = records(search.by_clusters())
    return {"by_clusters": table, "against_auto": search.against_auto(criterion)}


def records(table: pd.DataFrame) -> list[Any]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
