"""What Streamlit carries over from a tab's earlier runs, outside the workspace and its cap.

It has no public way to let go of any of it. The tests notice if its insides move.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value
from streamlit.runtime.scriptrunner import get_script_run_ctx


def forget_containers() -> None:
    """Make this run draw from the top of the page.

    With ``fastReruns`` off, a run that waited for an `st.fragment` to end begins inside that
    fragment's containers. After a change of page the browser no longer has them, and goes blank.
    """
    context_dg_stack.set(get_default_dg_stack_value())


def forget_uploads() -> None:
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)


def forget_callbacks() -> None:
    """Of the widgets that this run has not drawn. They hold on to old tables and fits."""
    if (context := get_script_run_ctx()) is None:
        return
    # A Streamlit that is laid out otherwise should cost memory, and not every page.
    with suppress(AttributeError, TypeError):
        widgets = context.session_state._state._new_widget_state.widget_metadata
        for name, widget in list(widgets.items()):
            if widget.callback and name not in context.shared.widget_ids_this_run:
                widgets[name] = replace(widget, callback=None, callback_args=None)
