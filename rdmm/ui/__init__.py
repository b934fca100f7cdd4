"""What the dashboard's pages are built from: a frame, a workspace, jobs and shared widgets."""

from rdmm.ui.server.jobs import Job
from rdmm.ui.server.session import current_workspace, kept, key_for, set_setting
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.frame import open_page, require_data, require_fit, run_app
from rdmm.ui.shell.guard import fragment, guarded, stop
from rdmm.ui.shell.navigation import ask_for_view, go_to, link_to
from rdmm.ui.shell.progress import watch
from rdmm.ui.shell.text import plain
from rdmm.ui.shell.widgets import chart, empty_state, figures, folded, notes, table_height

__all__ = [
    "Job",
    "Workspace",
    "ask_for_view",
    "chart",
    "current_workspace",
    "empty_state",
    "figures",
    "folded",
    "fragment",
    "go_to",
    "guarded",
    "kept",
    "key_for",
    "link_to",
    "notes",
    "open_page",
    "plain",
    "require_data",
    "require_fit",
    "run_app",
    "set_setting",
    "stop",
    "table_height",
    "watch",
]
