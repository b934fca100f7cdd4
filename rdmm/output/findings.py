"""Workbooks to hand over: the tables of a paper, and rules that a colleague can type into."""

from __future__ import annotations

import pandas as pd

from rdmm import analysis
from rdmm.analysis import FitResult, SearchResult
from rdmm.analysis.assignment.rules import formula_at
from rdmm.analysis.clusters.centres import centres_or_medians
from rdmm.analysis.intervals import standard_errors
from rdmm.analysis.selection import criteria
from rdmm.analysis.totals import amounts, usual_sum
from rdmm.data.dataset import title_of
from rdmm.output import printed
from rdmm.output.spreadsheets import kept_as_text, to_xlsx

_CRITERIA = ("log_likelihood", "n_parameters", "aic", "bic", "sabic", "icl", "entropy")
_LINES_TO_FILL = 500


def summary_tables(
    result: FitResult, by_clusters: SearchResult | None = None
) -> dict[str, pd.DataFrame]:
    """The tables of a paper on this fit, as sheets for `write_table`.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    by_clusters : SearchResult, optional
        From `compare_cluster_numbers`, for a sheet with a line for each number of clusters.

    Returns
    -------
    dict of str to DataFrame
        "Profiles", "Other columns", "Totals" and "Rules" are text, as they would be printed. "Fit",
        "By clusters", "Classification" and the sheets that end in "(numbers)" keep every digit.
        "Methods" has the paragraph, its references and notes on the tables. A sheet with nothing
        to say is absent.
    """
    summary, others = analysis.fit_summary(result), analysis.compare_other_columns(result)
    rules, has_several = analysis.assignment_rules(result), result.n_clusters > 1
    sheets = {"Profiles": printed.profiles(result, standard_errors(result))}
    notes = [f"Profiles: {centres_or_medians(result)} {printed.on_intervals(result)}"]
    if len(others.tests):
        sheets["Other columns"] = printed.others(result)
        notes.append(f"Other columns: {printed.how_to_read_others(result)}")
    if has_several and (columns := amounts(result)):
        sheets["Totals"] = printed.totals(result, columns, columns == usual_sum(result))
    if rules.columns:
        sheets["Rules"] = printed.rules(rules)
        notes += [f"Rules: {rules.verdict}", f"For row 2 of the exported rows: {rules.formula()}"]
    sheets = {name: kept_as_text(table) for name, table in sheets.items()}
    sheets["Fit"] = pd.DataFrame([{name: summary[name] for name in _CRITERIA}])
    if by_clusters is not None:
        sheets["By clusters"] = by_clusters.by_clusters()
        notes.append(f"By clusters: {criteria.HOW_TO_READ_CRITERIA}")
    if has_several:
        sheets["Classification"] = classification_sheet(result)
        notes.append(f"Classification: {printed.HOW_TO_READ_CLASSIFICATION}")
    sheets["Methods"] = pd.DataFrame(
        {"Methods": [*analysis.methods_paragraph(result).split("\n"), "", *notes]}
    )
    sheets["Profiles (numbers)"] = analysis.profile_table(result)
    if len(others.tests):
        sheets |= {"Other columns (numbers)": others.estimates, "Tests (numbers)": others.tests}
    return sheets


def classification_sheet(result: FitResult) -> pd.DataFrame:
    return analysis.classification_table(result).reset_index(allow_duplicates=True)


def rules_workbook(result: FitResult) -> bytes:
    """Empty lines whose last cell names the cluster once the others are filled in."""
    rules = analysis.assignment_rules(result)
    title = f"Rules from {result.dataset.name}"
    if not rules.columns:
        return to_xlsx({"Rules": pd.DataFrame({title: [rules.verdict]})})
    headings = [*(title_of(result.dataset, name) for name in rules.columns), "Cluster"]
    places = tuple(range(len(rules.columns)))
    formulas = {
        (line, len(places)): formula_at(rules, line + 1, places, ".", unless_empty=True)
        for line in range(_LINES_TO_FILL)
    }
    about = [
        rules.verdict,
        "On the first sheet, type or paste a row's values, and its last column names the cluster. "
        "Give numbers without units, and answers as they are spelled here.",
        "",
        *rules.sentences,
    ]
    sheets = {
        "New rows": pd.DataFrame(index=range(_LINES_TO_FILL), columns=headings, dtype=float),
        "Rules": pd.DataFrame({title: about}),
    }
    answers = dict(zip(result.dataset.categories, result.levels, strict=True))
    answers |= {n: tuple(dict(scale)) for n, scale in result.dataset.preparation.scales}
    if lists := {title_of(result.dataset, n): answers[n] for n in rules.columns if n in answers}:
        sheets["Answers"] = pd.DataFrame({name: pd.Series(own) for name, own in lists.items()})
    return to_xlsx(sheets, formulas=formulas)
