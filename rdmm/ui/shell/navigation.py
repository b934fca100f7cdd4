"""The pages, the question that each answers, and links between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import streamlit as st

from rdmm.ui.server.session import kept, set_setting


@dataclass(frozen=True)
class PageInfo:
    section: str
    title: str
    symbol: str
    question: str
    views: tuple[str, ...] = ()

    @property
    def icon(self) -> str:
        return f":material/{self.symbol}:"


PAGES = {
    "home": PageInfo("", "Home", "home", "What is this?"),
    "data": PageInfo("", "Data", "table_chart", "Is my table read correctly?"),
    "fit": PageInfo("", "Fit", "play_circle", "How is the fit going?"),
    "clusters": PageInfo("Results", "Clusters", "bubble_chart", "What was found?"),
    "members": PageInfo(
        "Results",
        "Members",
        "groups",
        "Who is in each cluster?",
        ("These rows", "Rules for a new row"),
    ),
    "pathways": PageInfo(
        "Results",
        "Pathways",
        "account_tree",
        "How do the clusters differ?",
        ("Profiles", "Spreads", "Other columns", "Inside the model"),
    ),
    "latent": PageInfo(
        "Results", "Latent space", "scatter_plot", "What does the data look like to the model?"
    ),
    "outliers": PageInfo("Results", "Outliers", "troubleshoot", "Which rows stand apart, and why?"),
    "compare": PageInfo("Results", "Compare", "compare", "What does robustness change?"),
    "search": PageInfo(
        "Results",
        "Search",
        "grid_view",
        "Which architecture should I use?",
        ("Architectures", "Stability of a fit"),
    ),
    "export": PageInfo(
        "Results",
        "Export",
        "download",
        "How do I take this with me?",
        ("Download", "Score a new file", "Open a saved fit"),
    ),
    "learn": PageInfo("The method", "Learn", "school", "How does it work?"),
    "studies": PageInfo("The method", "Studies", "science", "Does the paper hold?"),
}


def _script(name: str) -> str:
    return f"pages/{name}.py"


def draw_menu() -> st.Page:
    """Draw the menu, and return the page that the visitor asked for."""
    sections: dict[str, list[st.Page]] = {}
    for name, info in PAGES.items():
        page = st.Page(_script(name), title=info.title, icon=info.icon, default=name == "home")
        sections.setdefault(info.section, []).append(page)
    return st.navigation(sections, expanded=True)


def link_to(name: str, label: str | None = None) -> None:
    """Draw a link to a page, such as "data"."""
    st.page_link(_script(name), label=label or PAGES[name].title, icon=PAGES[name].icon)


def ask_for_view(page: str, views: list[str] | None = None) -> str:
    """Which part of a page to show. Only that one is drawn."""
    views = views or list(PAGES[page].views)
    return st.segmented_control(
        "View",
        views,
        default=views[0],
        required=True,
        label_visibility="collapsed",
        **kept(f"{page}.view"),
    )


def go_to(name: str, view: str | None = None) -> NoReturn:
    if view is not None:
        set_setting(f"{name}.view", view)
    st.switch_page(_script(name))
