"""One colour for each cluster, on every chart and in both themes.

No colour here is very light or very dark, and the greys are translucent, so a figure need not
know which background it will be drawn on.
"""

from __future__ import annotations

from plotly.colors import hex_to_rgb

from rdmm.model.parameters import Architecture

# The first six are from Okabe and Ito's palette for colour blindness, and two from Paul Tol's.
# The brown makes nine, which is as many clusters as Auto tries.
CLUSTER_COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#AA4499",
    "#999933",
    "#8C5A3C",
)
_SYMBOLS = ("circle", "square", "diamond", "cross", "x")
# For charts that are printed in grey.
_PRINTED_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star")
_DASHES = ("solid", "9px,4px", "2px,3px", "11px,3px,2px,3px", "16px,5px", "5px,6px")

NEUTRAL = "#808791"
GRID = "rgba(128, 135, 145, 0.2)"
ALERT = "#E5484D"
SELECTED = "#8A5CF5"

SEQUENTIAL = ("#7A4FC9", "#3B7FC4", "#1FA39A", "#6DBE5A", "#E3C01C")
# These two let the background through, so that the page's own text colour reads on them.
DIVERGING = ("rgba(98, 104, 230, 0.75)", "rgba(160, 130, 170, 0.04)", "rgba(229, 72, 77, 0.75)")
INTENSITY = ("rgba(113, 102, 232, 0.04)", "rgba(113, 102, 232, 0.75)")


def cluster_colour(cluster: int) -> str:
    """The colour of a cluster counted from 0; grey for an unassigned row's -1."""
    return NEUTRAL if cluster < 0 else CLUSTER_COLOURS[cluster % len(CLUSTER_COLOURS)]


def cluster_symbol(cluster: int) -> str:
    """A marker shape that tells clusters apart once the colours have started again."""
    return _SYMBOLS[max(cluster, 0) // len(CLUSTER_COLOURS) % len(_SYMBOLS)]


def printed_symbol(cluster: int) -> str:
    """A marker shape that tells clusters apart without their colours."""
    turn, place = divmod(cluster, len(_PRINTED_SYMBOLS))
    return _PRINTED_SYMBOLS[place] + "-open" * (turn % 2)


def cluster_dash(cluster: int) -> str:
    return _DASHES[cluster % len(_DASHES)]


def pathway_colours(architecture: Architecture) -> list[str]:
    """One colour for each pathway: shades of its cluster's, from dark to light."""
    n_clusters = architecture.n_components[0]
    n_shades = architecture.n_pathways // n_clusters
    steps = [-0.15 + 0.6 * i / (n_shades - 1) for i in range(n_shades)] if n_shades > 1 else [0.0]
    return [_shade(cluster_colour(k), step) for k in range(n_clusters) for step in steps]


def translucent(colour: str, opacity: float) -> str:
    """A hex colour with an opacity, for bands and fills."""
    red, green, blue = hex_to_rgb(colour)
    return f"rgba({red}, {green}, {blue}, {opacity:g})"


def _shade(colour: str, step: float) -> str:
    """Mix with white (``step`` > 0) or black (``step`` < 0)."""
    target = 255 if step > 0 else 0
    mixed = (round(channel + abs(step) * (target - channel)) for channel in hex_to_rgb(colour))
    return "#{:02X}{:02X}{:02X}".format(*mixed)
