"""What ``fit`` and ``predict`` print and write."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from rdmm.cli.console import say, say_notes, show, show_json
from rdmm.cli.evidence import Evidence, Findings
from rdmm.cli.options import Json
from rdmm.cli.outputs import check_outputs
from rdmm.errors import InputError

if TYPE_CHECKING:
    from rdmm.analysis import FitResult
    from rdmm.data import Dataset
    from rdmm.outliers.rules import Rule

_OUTLIERS_NAMED = 5


@dataclass(frozen=True)
class Results:
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Every row with its results, as .csv, .tsv or .xlsx."),
    ] = None
    probabilities: Annotated[
        bool, Option("--probabilities", help="Add each cluster's probability to those rows.")
    ] = False
    tables: Annotated[
        Path | None,
        Option(metavar="FILE", help="A paper's tables and its methods paragraph, as .xlsx."),
    ] = None
    rules: Annotated[
        Path | None,
        Option(metavar="FILE", help="Simple rules for a new row, as an .xlsx file to type into."),
    ] = None
    report: Annotated[
        Path | None, Option(metavar="FILE", help="An HTML report that opens offline.")
    ] = None
    suspects: Annotated[
        Path | None,
        Option(metavar="FILE", help="The cells that look wrong, as .csv, .tsv or .xlsx."),
    ] = None
    outlier_top: Annotated[
        int | None, Option(metavar="N", help="Flag the N rows with the highest outlier scores.")
    ] = None
    outlier_share: Annotated[
        float | None, Option(metavar="X", help="Flag this share of the rows, such as 0.05.")
    ] = None
    outlier_threshold: Annotated[
        float | None,
        Option(
            metavar="X", help="Flag rows that score above X. By default the fit's own line holds."
        ),
    ] = None
    outlier_rule: Annotated[
        Literal["tails", "core"] | None,
        Option(help="Flag by distance instead: far for the fitted tails, or the Gaussian core."),
    ] = None
    outlier_level: Annotated[
        float | None,
        Option(metavar="X", help="Flag by distance: those with a smaller chance (0.01)."),
    ] = None
    json: Json = False

    @property
    def rule(self) -> Rule:
        """Either distance option alone chooses an `OutlierRule`, with the other's default."""
        from rdmm.outliers.rules import DEFAULT_RULE, TAILS_RULE, OutlierRule, ScoreRule

        by_score = ScoreRule(self.outlier_threshold, self.outlier_top, self.outlier_share)
        reference, level = self.outlier_rule, self.outlier_level
        if reference is None and level is None:
            return by_score
        if by_score != DEFAULT_RULE:
            raise InputError(
                "--outlier-rule and --outlier-level flag by distance, and the other outlier "
                "options by score. Give options of one kind."
            )
        return OutlierRule(
            reference or TAILS_RULE.reference, TAILS_RULE.level if level is None else level
        )

    def check(self, inputs: list[str | Path], *other_outputs: Path | None) -> None:
        """Refuse now what would otherwise fail after the fit."""
        from rdmm.output.spreadsheets import check_table

        books = (self.tables, self.rules)
        check_outputs(inputs, self.out, self.report, self.suspects, *books, *other_outputs)
        if any(path and path.suffix.lower() != ".xlsx" for path in books):
            raise InputError("The tables and the rules fill several sheets. End the name in .xlsx.")
        if self.probabilities and self.out is None:
            raise InputError(
                "--probabilities adds columns to the rows. Name their file with --out."
            )
        _ = self.rule
        for path in filter(None, (self.out, self.suspects)):
            check_table(path)

    def check_room(self, dataset: Dataset) -> None:
        """Refuse, before the fit, rows that the file named for them cannot hold."""
        from rdmm.output.tables import check_row_table

        if self.out is not None:
            check_row_table(self.out, dataset)

    def ruled(self, result: FitResult) -> FitResult:
        """With the outlier rule that the options ask for. Without any, it keeps its own."""
        from rdmm.analysis.result import rule_in_force

        return result.with_rule(rule_in_force(result, self.rule))

    def deliver(self, result: FitResult, evidence: Evidence | None = None) -> None:
        from rdmm import analysis, output
        from rdmm.analysis.clusters.verdict import verdict_on
        from rdmm.analysis.drift import describe_drift
        from rdmm.analysis.limits import nu_limit
        from rdmm.analysis.outliers.reasons import describe_line
        from rdmm.analysis.overview import describe_each_nu, describe_nu
        from rdmm.analysis.wording import format_number
        from rdmm.output import cleaning
        from rdmm.output.spreadsheets import write_marked
        from rdmm.output.tables import row_table_notes

        rule = result.rule
        if self.out is not None:
            write_marked(self.out, *cleaning.marked_rows(result, self.probabilities))
            as_text = self.out.suffix.lower() != ".xlsx"
            say_notes(row_table_notes(result, as_text, self.probabilities))
            say(f"Wrote the rows to {self.out}.")
        if self.suspects is not None:
            output.write_table(self.suspects, {cleaning.SUSPECTS: cleaning.suspect_sheet(result)})
            say(f"Wrote the suspect cells to {self.suspects}.")
        # After the rows are written, so that an interruption here loses nothing.
        findings = evidence.gather(result) if evidence else Findings([], {})
        self._hand_over(result, findings)
        summary = analysis.fit_summary(result)
        n_flagged = summary["n_outliers"]
        if self.json:
            show_json(summary | findings.summary | _drift_summary(result))
            return

        nu, tails = describe_nu(result)
        verdict = verdict_on(result)
        lines = [
            str(verdict),
            f"{summary['model']} with {result.architecture}; ν = {nu} ({tails}).",
            *filter(None, [describe_each_nu(result)]),
            f"Log-likelihood {summary['log_likelihood']:,.1f}, BIC {summary['bic']:,.1f}.",
            *analysis.describe_clusters(result),
        ]
        if choice := result.model.cluster_choice_:
            said = [reason for reason in verdict.reasons if reason not in choice.sentence]
            lines[:1] = [choice.sentence, " ".join([f"{verdict.headline}.", *said])]
            if evidence and verdict.kind == "one group":
                lines.append("To divide it anyway, into three segments, say, use --components 3.")
        if (others := analysis.compare_other_columns(result)).tests["differs"].any():
            lines.append(others.sentence)
        if "ari" in summary:
            lines.append(
                f"Against the labels: ARI {summary['ari']:.3f}, "
                f"{summary['misclassification']:.1%} misclassified."
            )
        if limit := nu_limit(result.model):
            lines.append(limit.sentence)
        if summary["misfit"] and summary["misfit"] not in verdict.reasons:
            lines.append(summary["misfit"])
        lines.append(f"Outliers: {n_flagged:,}. {describe_line(result, rule)}")
        furthest = analysis.outlier_table(result, rule, min(n_flagged, _OUTLIERS_NAMED))
        lines += [
            f"  {row.row}: score {format_number(row.outlier_score)}, weight {row.weight:.2g}; "
            f"{row.reason}, furthest out in {row.variable}"
            for row in furthest.itertuples()
        ]
        show("\n".join([*describe_drift(result), *lines, *_on_suspects(result), *findings.lines]))

    def _hand_over(self, result: FitResult, findings: Findings) -> None:
        from rdmm import analysis, output
        from rdmm.archive import replacing
        from rdmm.output.findings import rules_workbook

        if self.tables is not None:
            output.write_table(self.tables, output.summary_tables(result, findings.by_clusters))
            say(f"Wrote the tables to {self.tables}.")
        if self.rules is not None:
            with replacing(self.rules) as file:
                file.write(rules_workbook(result))
            say(f"Wrote the rules to {self.rules}. {analysis.assignment_rules(result).verdict}")
        if self.report is not None:
            page = output.html_report(
                result, check=findings.check, by_clusters=findings.by_clusters
            )
            with replacing(self.report) as file:
                file.write(page.encode())
            say(f"Wrote the report to {self.report}.")


def _on_suspects(result: FitResult) -> list[str]:
    from rdmm.analysis.figures import write_numbers
    from rdmm.analysis.outliers.cells import describe_suspects, suspect_table

    if (table := suspect_table(result)).empty:
        return []
    lines = [describe_suspects(result)]
    for cell in table.head(_OUTLIERS_NAMED).itertuples():
        value, expected = write_numbers([cell.value, cell.expected])
        slip = f"; perhaps {cell.slip}" if cell.slip else ""
        lines.append(f"  {cell.row}: {cell.column} is {value}, expected about {expected}{slip}")
    return lines + ["To list them all, use --suspects FILE."] * (len(table) > _OUTLIERS_NAMED)


def _drift_summary(result: FitResult) -> dict[str, Any]:
    from rdmm.analysis import find_drift

    if (drift := find_drift(result)) is None:
        return {}
    tables = {name: getattr(drift, name).astype(object) for name in ("shifts", "levels", "shares")}
    records = {name: t.where(t.notna(), None).to_dict("records") for name, t in tables.items()}
    return {"drift": {"has_changed": drift.has_changed, "sentence": str(drift), **records}}
