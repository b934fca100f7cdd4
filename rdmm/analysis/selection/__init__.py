"""Choosing and checking a model by fitting it many times."""
