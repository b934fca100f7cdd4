"""Where a run begins: partitions of the rows, the race between them, and the dimensions."""
