"""Where a run begins: partitions of the rows, short runs from them, and the dimensions."""
