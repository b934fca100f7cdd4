"""Where earlier releases kept `rdmm.outliers.rules`."""

from rdmm.outliers.rules import DEFAULT_RULE, OutlierRule, ScoreRule

__all__ = ["DEFAULT_RULE", "OutlierRule", "ScoreRule"]
