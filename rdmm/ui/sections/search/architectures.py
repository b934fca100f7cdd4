"""The Search page's grid: its settings, its job and its results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from rdmm import DGMM, RDMM, ui
from rdmm.analysis.selection.grid import Candidate, architecture_grid
from rdmm.analysis.selection.search import CRITERIA, SearchResult, search_architectures
from rdmm.data import Dataset
from rdmm.data.wording import counted
from rdmm.model.sharing import DEFAULT_SHARING, NU_SHARINGS
from rdmm.parallel import RunCallback, RunProgress
from rdmm.plots.search import search_grid
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.fit.evidence import draw_table
from rdmm.ui.sections.fit.running import start_fit
from rdmm.ui.sections.fit.stored import fits_for, request_for, stored_fit
from rdmm.ui.sections.runs import RunSlot
from rdmm.ui.server.memory import memory_to_fit
from rdmm.ui.server.workspace import FIT

SEARCH = "search"
SEARCHES = RunSlot(SEARCH)
_MAX_CLUSTERS = 12
_MAX_COMPONENTS = 6
_MAX_LATENT_DIM = 20
_HOW_TO_READ = {
    "bic": "BIC weighs the fit against the number of parameters; lower is better.",
    "icl": "ICL is BIC with a further penalty for overlapping groups; lower is better.",
    "held_out": "The mean log density of rows left out of the fit; higher is better.",
}


@dataclass(frozen=True)
class SearchRequest:
    """All the settings that decide a search's result."""

    candidates: tuple[Candidate, ...]
    model: str
    n_folds: int
    seed: int


@dataclass(frozen=True, eq=False)
class Search:
    dataset: Dataset
    request: SearchRequest
    result: SearchResult


def ask_for_search(dataset: Dataset) -> SearchRequest | None:
    """Draw the grid's settings and its button. Returns None if they describe no model."""
    workspace = ui.current_workspace()
    with st.container(border=True):
        first, second, action = st.columns([2, 2, 1.3], gap="medium", vertical_alignment="center")
        expert = st.expander("Layers, latent dimensions and ν", icon=":material/tune:")
        with expert:
            row = st.container(horizontal=True, gap="medium")
            depth, usual_depth = 1, 2 if dataset.n_features > 2 else 1
            if dataset.has_factors:
                depth = _choose(row, "Layers", [1, 2, 3], usual_depth, "depth")
            model = _choose(row, "Model", ["RDMM", "DGMM"], "RDMM", "model")
            sharing = row.pills(
                "Tails (ν)",
                list(NU_SHARINGS),
                selection_mode="multi",
                default=[DEFAULT_SHARING],
                format_func=lambda name: NU_SHARINGS[name].label.capitalize(),
                disabled=model == "DGMM",
                **ui.kept("search.sharing"),
            )
            dims = _ask_for_dims(depth, dataset.n_features) if dataset.has_factors else []
            folds, seed, third = st.columns(3, gap="medium")
            n_folds = folds.selectbox(
                "Held-out likelihood",
                [3, 5, 10, 0],
                format_func=lambda count: f"{count} folds" if count else "Skip it (quicker)",
                help="Each fold is one more fit for every cell.",
                **ui.kept("search.folds"),
            )
            random_state = seed.number_input("Seed", 0, 2**31, 0, **ui.kept("search.seed"))
        with first:
            components = [_ask_for_range("Clusters to try (K₁)", _MAX_CLUSTERS, (1, 4), "k1")]
        for place, layer in zip((second, third), ("₂", "₃")[: depth - 1], strict=False):
            with place:
                label = (
                    f"Subgroups in each cluster (K{layer})" if layer == "₂" else "Third layer (K₃)"
                )
                components.append(_ask_for_range(label, _MAX_COMPONENTS, (1, 2), f"k{layer}"))

        request = None
        with ui.guarded():
            # With one choice of sharing, it need not be repeated in the name of every cell.
            varied = sharing if model == "RDMM" and set(sharing) - {DEFAULT_SHARING} else None
            grid = architecture_grid(components, dims or "auto", varied)
            request = SearchRequest(tuple(grid), model, n_folds, random_state)
        job = workspace.job(SEARCH)
        action.button(
            "Run search",
            type="primary" if SEARCHES.is_empty else "secondary",
            icon=":material/play_arrow:",
            width="stretch",
            disabled=request is None or (job is not None and job.active),
            on_click=_start_search,
            args=(dataset, request),
        )
        if request is not None:
            action.caption(
                counted(len(request.candidates), "architecture"), text_alignment="center"
            )
    return request


def draw_live_grid(job: ui.Job) -> None:
    if job.items:
        ui.chart(
            search_grid(job.items[-1]),
            f"Each cell fills in as its fit ends. {_HOW_TO_READ['bic']}",
            key="search.live",
            name="search of architectures",
        )


def draw_search(search: Search, dataset: Dataset, request: SearchRequest | None) -> None:
    """The winner with its Adopt button, then the grid, then the whole table."""
    result = search.result
    if search.dataset.digest != dataset.digest:
        st.warning(
            f"The data have changed. This search, and any fit adopted from it, belong to "
            f"**{ui.plain(search.dataset.name)}** as it was then.",
            icon=":material/history:",
        )
    elif request != search.request:
        st.info("The settings have changed since this search was run.", icon=":material/history:")

    bar = st.container(horizontal=True, vertical_alignment="bottom")
    offered = [name for name in CRITERIA if name != "held_out" or search.request.n_folds]
    criterion = bar.segmented_control(
        "Judge by",
        offered,
        default="bic",
        required=True,
        format_func=lambda name: CRITERIA[name][0].upper() + CRITERIA[name][1:],
        **ui.kept(f"search.criterion.{len(offered)}"),
    )
    ranked, winner = result.ranked(criterion), result.winner(criterion)
    if winner is None:
        with ui.guarded():
            result.best_estimator(criterion)
    else:
        usable = ranked[ranked["flag"] != "failed"]
        best = "Best" if result.is_complete else "Best so far"
        names = {
            index: f"{best if index == winner else f'No. {place}'}: {result.describe(index)}"
            for place, index in enumerate(usable.index, start=1)
        }
        chosen = bar.selectbox("Architecture", list(names), format_func=names.__getitem__)
        adopted = (search.dataset, result.estimator(chosen))
        bar.button("Adopt", type="primary", icon=":material/check:", on_click=_adopt, args=adopted)
        _draw_adoption(*adopted)
        if close_call := result.close_call(criterion):
            ui.notes([close_call])
    ui.chart(
        search_grid(result, criterion),
        f"{_HOW_TO_READ[criterion]} The stronger the colour, the better; the best is outlined.",
        key="search.grid",
        name="search of architectures",
    )
    st.subheader("By number of clusters", anchor=False)
    draw_table(result, criterion)
    st.subheader("By architecture", anchor=False)
    order = [*ranked.columns[: ranked.columns.get_loc("flag")], "nu_limit", "flag", "note"]
    is_filled = (ranked.notna() & ~ranked.isin(["", np.inf])).any()
    order = [name for name in order if is_filled[name]]
    st.dataframe(
        ranked, hide_index=True, column_order=order, column_config=_COLUMNS, placeholder="–"
    )
    st.caption(
        "A fit with an empty or duplicate component ranks below the sound ones, as does one that "
        "has subgroups, but only one cluster to hold them. A degenerate fit, where a component "
        "has collapsed onto a few rows, never wins."
    )
    st.download_button(
        "Download the table",
        ranked.to_csv(index=False),
        "search.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )


def _number(label: str, form: str, meaning: str | None = None) -> object:
    return st.column_config.NumberColumn(label, format=form, help=meaning)


_COLUMNS: dict[str, Any] = {
    "components": "K",
    "latent_dims": "r",
    "nu_sharing": "ν sharing",
    "n_parameters": _number("Parameters", "%,d"),
    "log_likelihood": _number("Log-likelihood", "%,.1f"),
    "bic": _number("BIC", "%,.1f", _HOW_TO_READ["bic"]),
    "icl": _number("ICL", "%,.1f", _HOW_TO_READ["icl"]),
    "held_out": _number("Held out", "%,.3f", _HOW_TO_READ["held_out"]),
    "nu": _number("ν", "%.1f", "Degrees of freedom: the smaller, the heavier the tails."),
    "flag": "Flag",
    "note": "Note",
    "nu_limit": "ν is",
}


def _choose(place: Any, label: str, options: list[Any], default: Any, name: str) -> Any:
    return place.segmented_control(
        label, options, default=default, required=True, **ui.kept(f"search.{name}")
    )


def _ask_for_range(label: str, most: int, default: tuple[int, int], name: str) -> range:
    low, high = st.slider(label, 1, most, default, **ui.kept(f"search.{name}"))
    return range(low, high + 1)


def _ask_for_dims(depth: int, n_features: int) -> list[range]:
    """The latent dimensions to try at each layer; none when they are left to the data."""
    if st.toggle("Choose the latent dimensions from the data", True, **ui.kept("search.auto")):
        return []
    dims = []
    for layer, place in enumerate(st.columns(3, gap="medium")[:depth]):
        top = min(max(n_features - 1 - layer, 1), 2 * (depth - layer))
        with place:
            label = f"Latent dimension r{'₁₂₃'[layer]}"
            dims.append(_ask_for_range(label, _MAX_LATENT_DIM, (top, top), f"r{layer}"))
    return dims


@ui.guarded()
def _start_search(dataset: Dataset, request: SearchRequest) -> None:
    def run(job: ui.Job, report: RunCallback) -> Search:
        def show(progress: RunProgress, so_far: SearchResult) -> bool:
            job.items[:] = [so_far]
            return bool(report(progress))

        result = search_architectures(
            dataset,
            request.candidates,
            RDMM() if request.model == "RDMM" else DGMM(),
            n_folds=request.n_folds,
            random_state=request.seed,
            n_jobs=1,  # The job has one place in a pool that all visitors share.
            callback=show,
        )
        return Search(dataset, request, result)

    largest = max(request.candidates, key=lambda one: int(np.prod(one.n_components)))
    memory = memory_to_fit(dataset, RDMM(largest.n_components), refits=True)
    asked = (dataset.digest, dataset.name, dataset.preparation, request)
    SEARCHES.start("Architecture search", asked, run, memory)


@ui.guarded()
def _adopt(dataset: Dataset, estimator: RDMM | DGMM) -> None:
    start_fit(ui.current_workspace(), dataset, estimator)
    form_values.adopt(estimator)


def _draw_adoption(dataset: Dataset, estimator: RDMM | DGMM) -> None:
    """What has become of the architecture that is chosen in the menu."""
    workspace, request = ui.current_workspace(), request_for(dataset, estimator)
    job = workspace.job_for(FIT, request) or workspace.job(FIT)
    if job and job.request == request and ui.watch(job):
        return
    if fit := stored_fit(workspace, dataset, estimator):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success(f"Adopted as **{ui.plain(fit.name)}**.", icon=":material/check_circle:")
            if st.button("See its clusters", icon=":material/bubble_chart:"):
                workspace.show_fit(fit.name)
                ui.go_to("clusters")
    elif fits_for(workspace, dataset, estimator):
        st.warning("Its fit was stopped early. Adopt it again to finish.", icon=":material/pause:")
