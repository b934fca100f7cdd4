"""Many independent fits, on local cores or on a Dask cluster, with progress and resume."""

from rdmm.parallel.checkpoint import Checkpoint
from rdmm.parallel.runner import RunCallback, RunProgress, run_tasks

# Released under this name too.
Callback = RunCallback

__all__ = ["Callback", "Checkpoint", "RunCallback", "RunProgress", "run_tasks"]
