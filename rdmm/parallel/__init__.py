"""Many independent fits, on local cores or on a Dask cluster, with progress and resume."""

from rdmm.parallel.checkpoint import Checkpoint
from rdmm.parallel.runner import Callback, RunProgress, run_tasks

__all__ = ["Callback", "Checkpoint", "RunProgress", "run_tasks"]
