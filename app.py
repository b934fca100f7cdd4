"""The dashboard's entry point: ``streamlit run app.py``, or ``rdmm app``."""

from rdmm import ui
from rdmm.ui.sections.links.offering import offer_link
from rdmm.ui.sections.links.opening import follow_link

ui.run_app(before=follow_link, after=offer_link)
