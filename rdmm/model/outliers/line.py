"""The old place of `Line`."""

from rdmm.outliers.line import Line

__all__ = ["Line"]
