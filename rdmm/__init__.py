"""Robust deep mixture models."""

from __future__ import annotations

from importlib import import_module

from rdmm.errors import FitWarning, InputError

# The command cannot catch Ctrl-C until this module is loaded, so even `typing` waits.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rdmm.estimator import DGMM, RDMM, load

__all__ = ["DGMM", "RDMM", "FitWarning", "InputError", "load"]


def __getattr__(name: str) -> Any:
    # scikit-learn takes a second to import, which `rdmm --help` should not wait for.
    if name in ("DGMM", "RDMM", "load"):
        return getattr(import_module("rdmm.estimator"), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("rdmm")
    raise AttributeError(f"module 'rdmm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
