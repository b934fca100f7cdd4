"""How the clusters differ in the columns that were not fitted."""
