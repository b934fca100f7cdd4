"""The diagram of the architecture, which follows the Fit page's controls."""

from __future__ import annotations

import streamlit as st

from rdmm.data import Dataset
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.model.counting import count_parameters
from rdmm.model.parameters import Architecture
from rdmm.model.sharing import NU_SHARINGS
from rdmm.plots.architecture import architecture_diagram
from rdmm.ui.sections.fit import form_values
from rdmm.ui.sections.fit.form_values import AUTO, FormValues
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.text import plain
from rdmm.ui.shell.widgets import STILL, chart


def _architecture(settings: FormValues) -> Architecture | None:
    """With the clusters left to Auto, the least that it may choose."""
    if settings["depth"] == AUTO:
        return None
    options = form_values.make_estimator({**settings, "k1": settings["k1"] or 1}).get_params()
    return Architecture(options["n_components"], options["latent_dims"])


def check_architecture(dataset: Dataset) -> bool:
    """Say why the architecture is impossible, if it is. True if it can be fitted."""
    if (architecture := _architecture(form_values.current())) is not None:
        try:
            architecture.validate(dataset.n_features, dataset.n_rows)
        except InputError as error:
            st.error(plain(error), title="This architecture cannot be fitted")
            return False
    return True


def draw_diagram(workspace: Workspace, dataset: Dataset) -> None:
    """Draw an architecture that can be fitted, with its counts."""
    settings, shown = form_values.current(), workspace.fit
    architecture, chosen, size = _architecture(settings), "", 0
    if architecture is not None:
        size = _count_parameters(settings, architecture, dataset)
    is_open = settings["k1"] == AUTO
    if (
        shown is not None
        and shown.dataset.digest == dataset.digest
        and not form_values.differences(settings, shown.model)
    ):
        # Only the fit knows which categories differ, and so its number of parameters.
        chosen = (
            "" if architecture == shown.architecture and not is_open else "Chosen from the data: "
        )
        architecture, size, is_open = shown.architecture, shown.model.n_parameters_, False

    sizes = [settings["k1"]] if architecture is None else list(architecture.n_components)
    dims = None if architecture is None else architecture.latent_dims
    dims = dims if dataset.has_factors else (0,)
    n_columns = dataset.n_features + len(dataset.categories)
    figure = architecture_diagram([AUTO, *sizes[1:]] if is_open else sizes, dims, n_columns, 170)
    if not dataset.has_factors:
        caption = "One layer of clusters: factors and deeper layers need two measurements."
    elif architecture is None and settings["published"]:
        caption = "The paper has no rule for depth, so Auto keeps to one layer."
    elif architecture is None:
        caption = (
            f"The {'clusters, ' * is_open}layers and their sizes will be chosen from the data."
        )
    elif is_open:
        caption = "The number of clusters will be chosen from the data."
    else:
        caption = (
            f"{chosen}**{counted(architecture.n_pathways, 'pathway')}** (routes from left to "
            f"right) and **{counted(size, 'parameter')}**."
        )
    chart(figure, "", key="diagram", name="architecture", config=STILL)
    st.caption(caption, text_alignment="center")


def _count_parameters(settings: FormValues, architecture: Architecture, dataset: Dataset) -> int:
    """Before a fit, every category is counted as differing between the clusters."""
    estimated = form_values.estimates_nu(settings)
    n_nu = NU_SHARINGS[settings["nu_sharing"]].count(architecture) if estimated else 0
    size = count_parameters(architecture, dataset.n_features, settings["noise"], n_nu)
    free_levels = sum(len(levels) - 1 for levels in dataset.preparation.levels)
    return size + architecture.n_components[0] * free_levels
