"""The examples in the README and the docs run, in order within a page, in a scratch folder.

That is every ```python block, and every `rdmm` command in a ```bash or ```sh block. Commands that
start a server or take minutes belong in a ```console block.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from plotly.basedatatypes import BaseFigure

from rdmm.cli import main
from rdmm.data.roles.codes import SIGNS_OF_CODES, SIGNS_OF_YEARS

CHECKOUT = Path(__file__).parents[1]
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^( *)```(python|bash|sh)\n(.*?)^\1```", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")
PICTURE = re.compile(r'(?:\]\(|<img src=")([^)"]*\.png)')


def examples(page):
    """Python code, padded so that a traceback gives the page's line, or a command's arguments."""
    text = page.read_text(encoding="utf-8")
    for match in BLOCK.finditer(text):
        indent, language, body = match.groups()
        lines = [line.removeprefix(indent) for line in body.splitlines()]
        if language == "python":
            yield "\n" * text.count("\n", 0, match.start(3)) + "\n".join(lines)
            continue
        for line in "\n".join(lines).replace("\\\n", " ").splitlines():
            words = shlex.split(line, comments=True)
            if words[:1] == ["rdmm"] and words[1:2] != ["app"]:
                yield words[1:]


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(CHECKOUT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(BaseFigure, "show", BaseFigure.to_json)
    namespace = {"__name__": "example"}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page, "exec"), namespace)
            continue
        monkeypatch.setattr("sys.argv", ["rdmm", *example])
        with pytest.raises(SystemExit) as ended:
            raise SystemExit(main())
        assert not ended.value.code, f"rdmm {shlex.join(example)}\n{capsys.readouterr().err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    text = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for link, anchor in LINK.findall(text):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in slugs, f"{link}#{anchor}"


def test_the_pictures_that_are_shown_are_those_that_are_kept():
    shown = {
        page.parent / name for page in PAGES for name in PICTURE.findall(page.read_text("utf-8"))
    }
    assert shown == set((CHECKOUT / "docs" / "images").iterdir())


def test_the_points_for_codes_and_years_are_the_codes():
    text = (CHECKOUT / "docs" / "files.md").read_text(encoding="utf-8").replace("−", "-")
    shown = re.findall(r"^\| (.*) \| ([+-]\d+) \|$", text, re.MULTILINE)
    assert shown == [(s.description, f"{s.points:+}") for s in SIGNS_OF_CODES + SIGNS_OF_YEARS]
