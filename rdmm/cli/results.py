"""What ``fit`` and ``predict`` print and write."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from rdmm.cli.console import say, say_notes, show, show_json
from rdmm.cli.options import Json, check_outputs

if TYPE_CHECKING:
    from rdmm.analysis import FitResult

_OUTLIERS_NAMED = 5


@dataclass(frozen=True)
class Results:
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Every row with its results, as .csv, .tsv or .xlsx."),
    ] = None
    report: Annotated[
        Path | None, Option(metavar="FILE", help="An HTML report that opens offline.")
    ] = None
    outlier_rule: Annotated[
        Literal["tails", "core"],
        Option(help="Flag rows that are far for the fitted tails, or for the Gaussian core."),
    ] = "tails"
    outlier_level: Annotated[
        float, Option(metavar="X", help="Flag rows whose distance has a smaller chance.")
    ] = 0.01
    json: Json = False

    def check(self, inputs: list[str | Path], *other_outputs: Path | None) -> None:
        """Refuse now what would otherwise fail after the fit."""
        from rdmm.analysis import OutlierRule
        from rdmm.output.spreadsheets import check_table_name

        check_outputs(inputs, self.out, self.report, *other_outputs)
        OutlierRule(self.outlier_rule, self.outlier_level)
        if self.out is not None:
            check_table_name(self.out)

    def deliver(self, result: FitResult) -> None:
        from rdmm import analysis, output
        from rdmm.analysis.limits import nu_limit
        from rdmm.analysis.outliers import flagged
        from rdmm.analysis.overview import describe_nu
        from rdmm.analysis.rules import describe_rule
        from rdmm.archive import replacing
        from rdmm.output.tables import row_table_notes

        rule = analysis.OutlierRule(self.outlier_rule, self.outlier_level)
        if self.out is not None:
            output.write_table(self.out, {"Rows": output.row_table(result, rule)})
            say_notes(row_table_notes(result, as_text=self.out.suffix.lower() != ".xlsx"))
            say(f"Wrote the rows to {self.out}.")
        if self.report is not None:
            with replacing(self.report) as file:
                file.write(output.html_report(result, rule).encode())
            say(f"Wrote the report to {self.report}.")
        n_flagged = int(flagged(result, rule).sum())
        summary = analysis.fit_summary(result) | {"n_outliers": n_flagged}
        if self.json:
            show_json(summary)
            return

        nu, tails = describe_nu(result)
        lines = [
            f"{summary['model']} with {result.architecture}; ν = {nu} ({tails}).",
            f"Log-likelihood {summary['log_likelihood']:,.1f}, BIC {summary['bic']:,.1f}.",
            *analysis.describe_clusters(result),
        ]
        if "ari" in summary:
            lines.append(
                f"Against the labels: ARI {summary['ari']:.3f}, "
                f"{summary['misclassification']:.1%} misclassified."
            )
        if limit := nu_limit(result.model):
            lines.append(limit.sentence)
        meaning = describe_rule(rule, result.parameters.tails)
        if not result.dataset.variables:
            meaning = "Flags need measurements, and this fit has only categories."
        lines.append(f"Outliers: {n_flagged:,}. {meaning}")
        furthest = analysis.outlier_table(result, rule, min(n_flagged, _OUTLIERS_NAMED))
        lines += [
            f"  {row.row}: weight {row.weight:.2g}, furthest out in {row.variable}"
            for row in furthest.itertuples()
        ]
        show("\n".join(lines))
