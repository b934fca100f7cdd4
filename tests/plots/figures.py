"""Reading back what a figure draws."""

import numpy as np


def named(figure, name):
    [trace] = [trace for trace in figure.data if trace.name == name]
    return trace


def places(trace):
    return np.c_[trace.x, trace.y]


def dots(figure):
    """Each row's place (n, 2), by the position that its dot reports when it is selected."""
    traces = [trace for trace in figure.data if trace.customdata is not None]
    rows = np.concatenate([trace.customdata for trace in traces])
    assert sorted(rows) == list(range(len(rows)))
    return np.vstack([places(trace) for trace in traces])[np.argsort(rows)]


def cell_texts(figure):
    """What is written in a grid's cells, line by line."""
    return np.reshape(figure.data[1].text, np.shape(figure.data[0].z)).tolist()
