"""Workspaces on disk, so that they outlast the server. Nothing here calls Streamlit."""
