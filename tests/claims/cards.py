"""Reads a card as a user would, and works out each of its claims from the exported rows."""

import re

import numpy as np

from tests.claims.export import as_displayed, check_number, check_share, number

RANKS = {None: 0, "second": 1, "third": 2, "fourth": 3, "fifth": 4}
ARROWS = {"arrow_upward": 1, "remove": 0, "arrow_downward": -1}
_THAN = r"(?: than (?P<rival>.+))?"
_HOW_OFTEN = r"(?P<level>all|mostly|more often)"
_LINE = r":material/(?P<icon>\w+): (?P<said>.*) :small\[:gray\[(?P<own>.+?) vs (?P<theirs>.+)\]\]"
_ANSWER = rf"\*\*(?P<name>.+)\*\*: {_HOW_OFTEN} “(?P<answer>.*)”{_THAN}"
_FLOOR = rf"\*\*(?P<name>.+)\*\* {_HOW_OFTEN} above (?P<floor>“.*”|\S+){_THAN}"
_MEDIAN = rf"(?P<level>[\w ]+) \*\*(?P<name>.+)\*\*(?: for its (?P<reference>.+?))?{_THAN}"


def check_card(export, markdown):
    """Returns the kinds of claim that the card makes."""
    title, _, *lines = as_displayed(markdown).split("\n")
    name, size, share = re.search(r"\*\*(.+)\*\* :gray\[· ([\d,]+) rows?, (.+)\]", title).groups()
    is_own = export.groups == name
    assert size == f"{is_own.sum():,}"
    check_share(share, is_own.sum() / export.groups.count())
    kinds = set()
    for line in map(str.strip, lines):
        if line.startswith("It "):
            assert line.startswith("It is empty") == (not is_own.any())
            assert line.startswith("It holds every row,") == is_own.all()
            assert "times as" not in line or "the fit estimates" in line
        elif "not fitted" not in line:
            kinds |= check_line(export, export.groups, name, line)
    return kinds


def check_line(export, groups, name, line):
    """One trait of the group with this name."""
    try:
        parts = re.fullmatch(_LINE, line).groupdict()
        if found := re.fullmatch(_ANSWER, parts["said"]) or re.fullmatch(_FLOOR, parts["said"]):
            return _check_shares(export, groups, name, parts | found.groupdict())
        found = re.fullmatch(_MEDIAN, parts["said"])
        return _check_medians(export, groups, name, parts | found.groupdict())
    except AssertionError as error:
        raise AssertionError(f"{name}: {line}") from error


def _ends(text):
    """Of a range, which may be one figure. "0–29%" runs from 0% to 29%."""
    low, high = re.fullmatch(r"(“.*?”|.+?)(?:(?:–| to )(.+))?", text).groups()
    if high is None:
        return low, low
    return low + "%" * (high.endswith("%") and not low.endswith("%")), high


def _check_shares(export, groups, name, said):
    if "answer" in said:
        cells = export.answers(said["name"])
        has = cells == said["answer"]
    else:
        cells, floor = export.numbers(said["name"]), said["floor"]
        scale = export.scales.get(said["name"])
        has = cells > (scale[floor[1:-1]] if scale else float(number(floor)))
    shares = has.where(cells.notna()).astype(float).groupby(groups).mean().dropna()
    own, theirs = shares[name], shares[[said["rival"]]] if said["rival"] else shares.drop(name)
    low, high = _ends(said["theirs"])
    for text, share in ((said["own"], own), (low, theirs.min()), (high, theirs.max())):
        check_share(text, share)
    of_all_its_rows = has[groups == name].mean()
    assert {
        "all": of_all_its_rows == 1,
        "mostly": of_all_its_rows > 0.5,
        "more often": own > theirs.max() and said["own"] != high,
    }[said["level"]]
    others = (groups != name) & groups.notna() & cells.notna()
    are_alike = groups[others].map(shares) > own - 0.01
    assert min(has[others].mean(), are_alike.mean()) <= 0.5, "most other rows have it as often"
    kind = "answer" if "answer" in said else "floor"
    return {kind, said["level"], *[f"{kind} against a rival"] * bool(said["rival"])}


def _check_medians(export, groups, name, said):
    cells, theirs_text = export.numbers(said["name"]), said["theirs"].removesuffix(" off trend")
    scale, kinds = export.scales.get(said["name"]), {"median"}
    if said["reference"]:
        assert said["theirs"].endswith(" off trend"), "an estimate passes for a median"
        cells, kinds = _off_trend(export, export.numbers(said["reference"]), cells), {"shape"}
    medians = cells.groupby(groups).median().dropna().map(lambda value: float(f"{value:.11g}"))
    if said["reference"]:
        medians = 100 * np.expm1(medians)
    own, theirs = medians[name], medians[[said["rival"]]] if said["rival"] else medians.drop(name)
    low, high = _ends(theirs_text)
    for text, median in ((said["own"], own), (low, theirs.min()), (high, theirs.max())):
        assert (text == said["own"]) == (median == own), "a tie is shown where there is one"
        if scale:
            _check_steps(text, median, scale)
            kinds.add("between steps" if "”/“" in text else "step")
        else:
            check_number(text, median)
    _check_rank(said, int((theirs < own).sum()), int((theirs > own).sum()), len(theirs))
    assert (cells[groups != name].dropna() == own).mean() <= 0.5, "most other rows have that value"
    return kinds | {said["level"].lower(), *["median against a rival"] * bool(said["rival"])}


def _off_trend(export, x, y):
    x, y = (np.log(column.where(column > 0)) for column in (x, y))
    fitted = x.notna() & y.notna() & ~export.rows["outlier"].fillna(True)
    return y - np.polyval(np.polyfit(x[fitted], y[fitted], 1), x)


def _check_steps(text, median, scale):
    scores = [scale[answer] for answer in re.findall("“(.*?)”", text)]
    assert scores == [median] or (len(scores) == 2 and scores[0] < median < scores[1])


def _check_rank(said, n_below, n_above, n_others):
    level, direction = said["level"].lower(), ARROWS[said["icon"]]
    assert direction == np.sign(n_below - n_above) and n_below + n_above
    if level == "middling":
        assert direction == 0
        return
    joint, rank, way, ending = re.fullmatch(r"(joint )?(?:(\w+) )?(high|low)(\w*)", level).groups()
    assert direction == (1 if way == "high" else -1)
    if ending:
        assert min(n_below, n_above) == RANKS[rank]
        assert bool(joint) == (n_below + n_above < n_others)
        assert (ending == "er") == (n_others == 1) or ending == "est"
