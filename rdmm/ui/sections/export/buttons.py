"""Download buttons. Each file is made only when its button is pressed."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd
import streamlit as st

from rdmm.analysis import FitResult
from rdmm.output import script
from rdmm.output.spreadsheets import to_csv
from rdmm.ui.server.session import get_setting

DIALECTS = {"Decimal point: 1.5": (",", "."), "Decimal comma: 1,5": (";", ",")}


def offer(
    label: str, name: str, make: Callable[[], bytes | str], key: str = "export", main: bool = False
) -> None:
    st.download_button(
        label,
        make,
        name,
        key=f"{key}.{label}",
        icon=":material/download:",
        type="primary" if main else "secondary",
        on_click="ignore",
    )


def offer_csv(
    label: str,
    result: FitResult,
    ending: str,
    make: Callable[[], pd.DataFrame],
    key: str = "export",
) -> None:
    """With the decimal mark that was chosen on the Export page."""
    marks = DIALECTS.get(get_setting("export.dialect"), ())
    offer(
        label, f"{script.stem_of(result.dataset)}_{ending}.csv", lambda: to_csv(make(), *marks), key
    )


def decimal_mark() -> str:
    return DIALECTS.get(get_setting("export.dialect"), (",", "."))[1]


def describe(title: str, text: str) -> None:
    st.container(height="stretch").markdown(f"**{title}**  \n:gray[{text}]")
