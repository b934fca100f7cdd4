"""What Streamlit carries over from a tab's earlier runs, outside the workspace and its cap.

It has no public way to let go of any of it. If a release moves its insides, that costs some memory
or a refresh, and not the dashboard. The tests notice.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

_MOVED = (ImportError, AttributeError, TypeError)


def forget_containers() -> None:
    """Make this run draw from the top of the page.

    With ``fastReruns`` off, a run that waited for an `st.fragment` to end begins inside that
    fragment's containers. After a change of page the browser no longer has them, and goes blank.
    """
    with suppress(*_MOVED):
        from streamlit import delta_generator_singletons as containers

        containers.context_dg_stack.set(containers.get_default_dg_stack_value())


def forget_uploads() -> None:
    with suppress(*_MOVED):
        context = _run_context()
        context.uploaded_file_mgr.remove_session_files(context.session_id)


def forget_callbacks() -> None:
    """Of the widgets that this run has not drawn. They hold on to old tables and fits."""
    with suppress(*_MOVED):
        context = _run_context()
        widgets = context.session_state._state._new_widget_state.widget_metadata
        for name, widget in list(widgets.items()):
            if widget.callback and name not in context.shared.widget_ids_this_run:
                widgets[name] = replace(widget, callback=None, callback_args=None)


def _run_context() -> Any:
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx()
