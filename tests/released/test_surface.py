"""A program written against a release keeps working. Additions are welcome; nothing else is."""

import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("version-*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def released(request):
    return json.loads((request.param / "surface.json").read_text())


def accepts_the_calls_of(now, then):
    """Whether every call that suited the old parameters means the same with the new."""
    now, then = (text.split("; ") if text else [] for text in (now, then))
    in_place = [word for word in then if not word.startswith("*")]
    by_name = {word.lstrip("*").partition("=")[0]: word.lstrip("*") for word in now}
    for place, word in enumerate(then):
        name, has_default, _ = word.lstrip("*").partition("=")
        new = by_name.pop(name, None)
        if new is None or (has_default and new != word.lstrip("*")):
            return False
        if word in in_place and now[place : place + 1] != [new]:
            return False
    return all("=" in word for word in by_name.values())


@pytest.mark.parametrize(
    ("now", "accepted"),
    [
        ("a; b=1; *c=2", True),
        ("a=0; b=1; d=3; c=2; *e=4", True),
        ("b=1; a=0; *c=2", False),
        ("a; b=5; *c=2", False),
        ("a; *b=1; *c=2", False),
        ("a; b=1", False),
        ("x; b=1; *c=2", False),
        ("a; b=1; *c=2; *d", False),
    ],
)
def test_which_changes_to_a_signature_count_as_breaks(now, accepted):
    assert accepts_the_calls_of(now, "a; b=1; *c=2") is accepted


def missing(now, then):
    lost = {name: [k for k in keys if k not in now.get(name, ())] for name, keys in then.items()}
    return {name: keys for name, keys in lost.items() if keys}


def test_names_and_parameters(released):
    now, then = surface.signatures(), released["signatures"]
    assert [name for name in then if name not in now] == []
    changed = [name for name, old in then.items() if not accepts_the_calls_of(now[name], old)]
    assert {name: (then[name], now[name]) for name in changed} == {}


def test_commands_flags_defaults_and_choices(released):
    now = surface.flags()
    # With neither, the score decides. Either alone still gives the other this default, which
    # tests/cli/test_commands.py checks.
    for command in ("fit", "predict"):
        now[command] += ["--outlier-rule=tails", "--outlier-level=0.01"]
    assert missing(now, released["flags"]) == {}


def test_json_keys_and_columns_are_there_and_in_their_order(released, tmp_path):
    now, then = surface.keys_and_columns(tmp_path), released["keys"]
    assert {name: [k for k in now[name] if k in keys] for name, keys in then.items()} == then


def test_routes_and_environment_variables(released):
    assert missing(surface.routes_and_variables(), released["server"]) == {}
