"""Numbers as they are written in a sentence."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence


def format_number(value: float, digits: int = 3) -> str:
    """A number to about ``digits`` significant figures, without an exponent where it can be."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def format_apart(values: Sequence[float]) -> list[str]:
    """Numbers with enough figures to tell the first from the others: 1,000.2 from 1,000.4."""
    gaps = [abs(other - values[0]) for other in values[1:]]
    gap = max((gap for gap in gaps if math.isfinite(gap)), default=0)
    ratio = abs(values[0]) / gap if gap else 0
    digits = min(12, 2 + math.ceil(math.log10(ratio))) if ratio > 10 else 3
    return [format_number(value, digits) for value in values]


def format_share(share: float) -> str:
    """A percentage that rounds neither to none nor to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def format_intervals(figures: Sequence[Sequence[float]], are_shares: bool = False) -> list[str]:
    """Each (estimate, low, high) as "3.20 (2.78 to 3.61)", or as "60.2% (53.0 to 67.1)".

    All go to the digit that shows a tenth of a typical interval, so that they line up.
    """
    widths = [high - low for _, low, high in figures if 0 < high - low < math.inf]
    decimals = 1 - math.floor(math.log10(statistics.median(widths))) if widths else 99
    form = f"z,.{max(decimals, 0)}f" if -12 < decimals < 8 else None

    def write(value: float, unit: str = "") -> str:
        if are_shares and math.isfinite(value):
            return f"{100 * value:.1f}{unit}"
        return format(value, form) if form and math.isfinite(value) else format_number(value, 4)

    return [
        write(estimate, "%") + f" ({write(low)} to {write(high)})" * bool(high > low)
        for estimate, low, high in figures
    ]


def format_p_value(p_value: float) -> str:
    if math.isnan(p_value):
        return "–"
    return "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"


def format_odds(chance: float) -> str:
    """A chance as "1 in 250". No model is to be trusted beyond one in a billion."""
    if chance < 1e-9:
        return "under 1 in a billion"
    odds = float(f"{1 / chance:.2g}")
    return f"1 in {odds / 1e6:g} million" if odds >= 1e6 else f"1 in {odds:,g}"
