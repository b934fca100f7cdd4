"""The Studies page's views of one experiment, and its rerun."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.plots.studies import case_scores, simulation_boxes
from rdmm.studies import Plan, StudyResults, case_choices, case_grid, reproduce, simulation_table
from rdmm.studies.experiments import CASES, METHODS, SIMULATIONS, TITLES
from rdmm.studies.headlines import about_nu, headlines, how_to_read
from rdmm.studies.results import MAX_REPLICATIONS
from rdmm.studies.tables import HEADINGS, MEASURES, other_methods

STUDY = "study"
ABOUT = {
    "simulation-1": "The paper that introduced the model drew 1,000 rows from two known clusters, "
    "with ever more far rows as ν falls. Do the robust model (RDMM) and the Gaussian one (DGMM) "
    "find those clusters? We ran it again.",
    "simulation-2": "The paper that introduced the model drew 1,000 rows from two known clusters, "
    "and disturbed a growing share ε of them with strong noise. How long do the robust model "
    "(RDMM) and the Gaussian one (DGMM) keep the clusters? We ran it again.",
    "chowdary": "104 tumours by 182 genes. Do two clusters tell breast from colon, without being "
    "told? The robust model (RDMM) and the Gaussian one (DGMM) are fitted in the paper's 24 sizes, "
    "or architectures.",
    "wine": "178 wines by 27 measurements. Do three clusters match the three grapes, without being "
    "told? The robust model (RDMM) and the Gaussian one (DGMM) are fitted in "
    f"{len(CASES['wine'].shapes)} sizes, or architectures.",
}
_METHOD_HELP = (
    "Our defaults add a prior, try several starts briefly, and finish with exact EM. The plain "
    "algorithm is the Fit page's As published: 500 iterations of SEM from each of ten of the "
    "paper's starts. Either way, the DGMM begins where the RDMM began."
)
_HOW_TO_READ = {
    "ari": "1 is perfect agreement with the true groups, and 0 is chance.",
    "error": "The share of rows in the wrong group: lower is better.",
    "nu": "The smaller ν, the heavier the fitted tails.",
}


def own_results(study: str) -> StudyResults | None:
    """The visitor's latest run of this study."""
    return ui.current_workspace().get(f"{STUDY}.{study}")


def draw_headlines(results: StudyResults, study: str) -> None:
    if not (figures := headlines(results, study)):
        return
    for column, one in zip(st.columns(len(figures)), figures, strict=True):
        with column.container(border=True, gap=None, height="stretch"):
            st.markdown(
                f"{one.title}  \n**{one.figure}**  \n{one.context}\n\n:gray[:small[{one.meaning}]]"
            )
    st.caption(how_to_read(study))


def draw_simulation(results: StudyResults, study: str) -> None:
    bar = st.container(horizontal=True, vertical_alignment="center")
    measure = bar.selectbox(
        "Measure",
        list(MEASURES),
        format_func=MEASURES.__getitem__,
        label_visibility="collapsed",
        width=280,
        **ui.kept("studies.measure"),
    )
    with bar:
        method = _ask_for_method(results, study)
    ui.chart(
        simulation_boxes(results, study, measure, method),
        f"{_HOW_TO_READ[measure.split('_')[-1]]} Boxes hold the middle half of our replications, "
        "dashed at their mean; diamonds are the paper's mean ± one standard deviation.",
        key="studies.boxes",
        name=f"{study} {measure}",
    )
    st.subheader(f"{MEASURES[measure]}: mean (standard deviation)", anchor=False)
    st.table(simulation_table(results, study, measure), hide_index=True, border="horizontal")


def draw_case(results: StudyResults, study: str) -> None:
    method = _ask_for_method(results, study)
    ui.chart(
        case_scores(results, study, method),
        f"A mark is one architecture. {_HOW_TO_READ['ari']}",
        key="studies.scores",
        name=f"{study} scores",
    )
    st.subheader("Choosing an architecture, with and without the labels", anchor=False)
    choices = case_choices(results, study)
    st.dataframe(
        choices, hide_index=True, height="content", column_config=_COLUMNS, placeholder="–"
    )
    st.caption(
        "The paper reports the best ARI in its grid, which takes the true classes to find. "
        "Without them, you would get the rows marked “no labels”."
    )
    if remark := about_nu(study):
        ui.notes([remark])
    with st.expander(f"Every architecture, {METHODS[method]}", icon=":material/table_rows:"):
        grid = case_grid(results, study, method)
        st.dataframe(grid, hide_index=True, column_config=_COLUMNS, placeholder="–")
        st.caption("Our BIC is for standardised columns. In the paper's sign, higher is better.")
    with st.expander("Other methods, as the paper quotes them", icon=":material/format_quote:"):
        st.dataframe(other_methods(study), hide_index=True, column_config=_COLUMNS)


def ask_for_rerun(study: str) -> None:
    """A button that opens the settings for running this study again."""
    job = ui.current_workspace().job(STUDY)
    with st.popover("Run it yourself", icon=":material/replay:"):
        if study in SIMULATIONS:
            counts = [
                st.number_input(
                    label, least, MAX_REPLICATIONS, usual, **ui.kept(f"studies.{method}")
                )
                for method, label, least, usual in (
                    ("default", "Replications with our defaults", 1, 5),
                    ("plain", "Replications with the plain algorithm (slow)", 0, 0),
                )
            ]
        else:
            plain = st.toggle("Include the plain algorithm", **ui.kept("studies.with_plain"))
            counts = [1, int(plain)]
        seed = st.number_input("Seed", 0, 2**31, 0, **ui.kept("studies.seed"))
        plan = Plan((study,), counts[0], counts[1], seed)
        st.button(
            "Run study",
            type="primary",
            icon=":material/play_arrow:",
            disabled=job is not None and job.active,
            on_click=_start_study,
            args=(plan,),
        )
        st.caption(f"On every core, and resumable: `{plan.command}`")


def _ask_for_method(results: StudyResults, study: str) -> str:
    present = results.methods(study)
    row = st.container(horizontal=True, vertical_alignment="center")
    method = row.segmented_control(
        "Fitted with",
        present,
        default=present[0],
        required=True,
        format_func=lambda name: METHODS[name].capitalize(),
        label_visibility="collapsed",
        **ui.kept(f"studies.method.{len(present)}"),
    )
    row.caption("What differs?", help=_METHOD_HELP, width="content")
    return str(method)


_COLUMNS = dict.fromkeys(["k2", "r1", "r2"]) | {
    name: label if digits is None else st.column_config.NumberColumn(label, format=f"%,.{digits}f")
    for name, (label, digits) in HEADINGS.items()
}


@ui.guarded()
def _start_study(plan: Plan) -> None:
    workspace, (study,) = ui.current_workspace(), plan.studies

    def work(job: ui.Job) -> None:
        results = reproduce(
            plan,
            n_jobs=1,  # The job has one place in a pool that all visitors share.
            callback=lambda progress: job.report(progress.fraction, str(progress)),
        )
        if results.tables:
            workspace.put(f"{STUDY}.{study}", results)

    workspace.submit(STUDY, TITLES[study], work)
    ui.set_setting("studies.source", "Your run")
