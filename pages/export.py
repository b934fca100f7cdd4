"""How do I take this with me?"""

from rdmm import ui
from rdmm.ui.sections.export.downloads import draw_cleaning, draw_other_files, draw_rows
from rdmm.ui.sections.export.opening import ask_for_saved_fit
from rdmm.ui.sections.export.scoring import ask_for_new_file
from rdmm.ui.sections.export.write_up import draw_write_up
from rdmm.ui.sections.results.selection import draw_selection_bar

workspace = ui.open_page("export")
task = ui.ask_for_view("export")

if task == "Open a saved fit":
    ask_for_saved_fit(workspace)
elif task == "Score a new file":
    ask_for_new_file(workspace)
else:
    result = ui.require_fit()
    draw_selection_bar(result)
    draw_write_up(result)
    draw_rows(result, "export")
    draw_cleaning(result)
    draw_other_files(result)
