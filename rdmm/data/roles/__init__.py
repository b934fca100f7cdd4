"""What each column is, and whether it is fitted, names the rows or labels them."""

from rdmm.data.roles.kinds import RESULT_COLUMNS
from rdmm.data.roles.suggestion import Suggestion, suggest_roles

__all__ = ["RESULT_COLUMNS", "Suggestion", "suggest_roles"]
