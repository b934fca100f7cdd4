"""Numbers that a file declares to be dates, times or durations."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from rdmm.model.parameters import Array

Calendar = Callable[[Array], pd.Series]

# The years 1 to 9999, in seconds from 1970.
_EARLIEST, _LATEST = -62_135_596_800, 253_402_300_799
DAY = 86_400
# SPSS counts from 14 October 1582, and Stata and SAS from 1960. These too are seconds from 1970.
_SPSS, _1960 = -141_428 * DAY, -3653 * DAY


def moments(numbers: Array, unit: float = 1, origin: int = 0) -> pd.Series:
    """From units of so many seconds. What lies outside the years 1 to 9999 is a gap."""
    with np.errstate(over="ignore"):
        seconds = numbers * float(unit)
    usable = np.where(
        (seconds > _EARLIEST - origin) & (seconds < _LATEST - origin), seconds, np.nan
    )
    return pd.Series(np.round(usable * 1e6).astype("datetime64[us]") + np.timedelta64(origin, "s"))


def _days(numbers: Array, unit: int = DAY, origin: int = _1960) -> pd.Series:
    return moments(numbers, unit, origin).dt.date


def periods(numbers: Array, per_year: int, origin: int = 1960) -> pd.Series:
    """The first day of each year, half, quarter or month, or of each of Stata's 52 weeks."""
    years, parts = np.divmod(np.where(np.abs(numbers) < 1e6, numbers, np.nan), per_year)
    months, days = (0, 7 * parts) if per_year == 52 else (parts * 12 // per_year, 0)
    starts = (12 * (years + origin - 1970) + months).astype("datetime64[M]")
    return _days((starts - np.datetime64(0, "D")) / np.timedelta64(1, "D") + days, origin=0)


def _durations(seconds: Array) -> pd.Series:
    """Hours run on past 24, as the packages show them."""

    def clock(total: float) -> str:
        minutes, rest = divmod(round(abs(total), 6), 60)
        text = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}"
        return "-" * (total < 0) + text.removesuffix(".000000")

    return pd.Series(seconds).map(clock, na_action="ignore")


def _levels(numbers: Array) -> pd.Series:
    return pd.Series(numbers).map("{:g}".format, na_action="ignore").astype("category")


# By package, the start of a display format's name. The first that matches holds.
_CALENDARS: dict[str, dict[str, Calendar]] = {
    "SPSS": {
        "[DM]?TIME": _durations,
        "WKDAY|MONTH": _levels,
        "DATETIME|YMDHMS": partial(moments, origin=_SPSS),
        "[AEJS]?DATE|(Q|MO|WK)YR": partial(_days, unit=1, origin=_SPSS),
    },
    "Stata": {
        r"%-?t[cC]HH:MM(:SS)?$": lambda milliseconds: _durations(milliseconds / 1000 % DAY),
        "%-?t[cC]": partial(moments, unit=0.001, origin=_1960),
        "%-?t?d": _days,
        **{
            f"%-?t{letter}": partial(periods, per_year=n)
            for letter, n in zip("wmqh", (52, 12, 4, 2), strict=True)
        },
        "%-?tb": _levels,  # A business calendar is another file.
        "%-?ty": partial(periods, per_year=1, origin=0),
    },
    "SAS": {
        r"(TIME|TIMEAMPM|HHMM|HOUR|MMSS|TOD|(E|B|IS)8601T[MZ]|NLTIM\w*?)[\d.]*$": _durations,
        r"DATETIME|(DATE|MDY)AMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(E|B|IS)8601D[NTZ]|NLDATM": (
            partial(moments, origin=_1960)
        ),
        r"((NL|WEEK|WORD)?DAT[EX]|DDMMYY\D?|MMDDYY\D?|YYMM(DD)?\D?|MMYY\D?|YYQR?\D?|YYMON|MONYY"
        r"|YEAR|JULIAN|(E|B|IS)8601DA)[\d.]*$": _days,
    },
}


def calendar_of(package: str, display_format: str) -> Calendar | None:
    formats = _CALENDARS[package].items()
    return next((own for start, own in formats if re.match(start, display_format)), None)
