"""The old place and name of `OutlierScorer`."""

from rdmm.outliers.scorer import OutlierScorer as Yardstick

__all__ = ["Yardstick"]
