"""What sets a cluster, or any set of rows, apart from the rest, in words."""

from rdmm.analysis.traits.leads import Trait
from rdmm.analysis.traits.sentences import (
    cluster_traits,
    describe_clusters,
    describe_size,
    row_traits,
    unfitted_traits,
    without_traits,
)

__all__ = [
    "Trait",
    "cluster_traits",
    "describe_clusters",
    "describe_size",
    "row_traits",
    "unfitted_traits",
    "without_traits",
]
