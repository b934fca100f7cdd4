"""The dashboard's entry point: ``streamlit run app.py``, or ``rdmm app``."""

from rdmm import ui

ui.run_app()
