"""The pages that draw, list, search and download rows."""

import base64
import json

import numpy as np
import pytest


def drawn(app, key):
    """The traces of the chart under this key, which nothing may fold away."""

    def charts(block):
        return [chart for chart in block.get("plotly_chart") if key in chart.proto.id]

    assert not any(charts(block) for block in (*app.get("expandable"), *app.expander, *app.tabs))
    [chart] = charts(app)
    return json.loads(chart.proto.spec)["data"]


def numbers(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), packed["dtype"])


def test_responsibilities_and_weights_are_on_show_without_a_press(fitted, visit):
    result = fitted()
    lanes = [numbers(trace["z"]).sum() for trace in drawn(visit("pathways"), "responsibilities")]
    assert lanes == pytest.approx(result.responsibilities.sum(axis=0), rel=1e-4)
    dots = [trace for trace in drawn(visit("outliers"), "weights") if "customdata" in trace]
    rows, weights = (np.hstack([numbers(t[name]) for t in dots]) for name in ("customdata", "y"))
    assert weights[np.argsort(rows)] == pytest.approx(result.weights, rel=1e-5)
