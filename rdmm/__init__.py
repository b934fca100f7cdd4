"""Robust deep mixture models."""
