"""Each lesson's controls: their names in a link, their limits and their usual values."""

from __future__ import annotations

from rdmm.analysis.lessons.cells import N_COLUMNS
from rdmm.analysis.lessons.sem import N_ITERATIONS
from rdmm.ui.link_values import YES_OR_NO, OneOf, Parameter, Points, Whole

CONTROLS: dict[str, dict[str, Parameter]] = {
    "tails": {"nu": Parameter("learn.nu", OneOf.words(100, 30, 15, 10, 7, 5, 4, 3, 2.5), 5)},
    "layers": {
        "clusters": Parameter("learn.clusters", Whole(1, 3), 2),
        "pieces": Parameter("learn.pieces", Whole(1, 4), 3),
    },
    "outliers": {
        "distance": Parameter("learn.distance", Whole(1, 8), 6),
        "count": Parameter("learn.count", Whole(0, 30), 8),
    },
    "sem": {
        "start": Parameter("learn.start", OneOf.words("rough", "kmeans", "bad"), "rough"),
        "iteration": Parameter("learn.iteration", Whole(0, N_ITERATIONS), 0),
    },
    "cells": {
        "error": Parameter("learn.error", Whole(0, 8), 6),
        "wrong": Parameter("learn.wrong", Whole(1, N_COLUMNS), N_COLUMNS),
        "check": Parameter("learn.check", YES_OR_NO, True),
    },
    "skew": {
        "skew": Parameter("learn.skew", Whole(1, 5), 3),
        "groups": Parameter("learn.groups", Whole(1, 2), 1),
        "log": Parameter("learn.log", YES_OR_NO, False),
    },
    "playground": {
        "preset": Parameter(
            "learn.preset", OneOf.words("two", "stray", "heavy", "three", "blank"), "two"
        ),
        "clusters": Parameter("learn.plane_clusters", Whole(1, 4), 2),
        # Without any, the plane holds the preset's own.
        "points": Parameter("learn.points", Points(most=400, furthest=10), ()),
    },
}
LESSON = Parameter("learn.lesson", OneOf.words(*CONTROLS), "tails")
