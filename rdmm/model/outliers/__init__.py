"""Where pickles of earlier releases look for two classes of `rdmm.outliers`."""
