"""Install rdmm outside the checkout, from its wheel and from a git URL, and use it as a user would.

Each install gets a clean environment, the wheel's with the lowest versions that rdmm allows. There
`rdmm fit` must cluster a sample table, each library that reads or writes files must work, the
stored results must load, and `rdmm app` must serve every page, with its theme, to a real browser.
"""

import json
import os
import socket
import subprocess
import sys
import tarfile
import tempfile
import time
import tomllib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(CHECKOUT))

from plotly.colors import hex_to_rgb  # noqa: E402

from rdmm.ui.shell.navigation import PAGES  # noqa: E402
from tests.browser.harness import PATIENCE_SECONDS, Visitor, chromium  # noqa: E402

UV = [sys.executable, "-m", "uv", "--quiet"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
# Only a requirement that is named in the command counts as direct.
LOWEST = ["--resolution", "lowest-direct", "--requirements", CHECKOUT / "pyproject.toml"]
ROUND_TRIPS = """
import pandas as pd, pyreadstat
from rdmm.data import load_dataset
from rdmm.output import write_table

frame = pd.DataFrame({"a": [1.5, 2.25, 0.5, 4.0], "b": [3.5, 1.25, 4.5, 1.0]})
pyreadstat.write_sav(frame, "table.sav")
frame.to_parquet("table.parquet")
write_table("table.xlsx", {"Rows": frame})
for ending in ("sav", "parquet", "xlsx"):
    assert (load_dataset(f"table.{ending}").values == frame.to_numpy()).all(), ending
"""


def run(*command: object, cwd: Path) -> str:
    arguments = list(map(str, command))
    return subprocess.check_output(arguments, cwd=cwd, env=ENVIRONMENT, text=True).strip()


def build(scratch: Path) -> dict[str, list[object]]:
    """The wheel, and a git repository of the working tree, as arguments of an install."""
    run(*UV, "build", "--out-dir", scratch, cwd=CHECKOUT)
    with tarfile.open(next(scratch.glob("*.tar.gz"))) as sources:
        sources.extractall(scratch / "git", filter="data")
    repository = next((scratch / "git").iterdir())
    git = ["git", "-c", "user.name=check", "-c", "user.email=check@localhost"]
    for command in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "-m", "Snapshot"]):
        run(*git, *command, cwd=repository)
    return {
        "wheel, with the lowest versions": [next(scratch.glob("*.whl")), *LOWEST],
        "git URL": [f"git+{repository.as_uri()}"],
    }


@contextmanager
def dashboard(rdmm: Path, folder: Path) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url, log = f"http://127.0.0.1:{port}", folder / "server.log"
    command = [str(rdmm), "app", "--port", str(port), "--no-browser"]
    environment = {**ENVIRONMENT, "RDMM_WORKSPACE_DIR": str(folder / "workspaces")}
    with (
        log.open("w") as file,
        subprocess.Popen(command, cwd=folder, env=environment, stdout=file, stderr=file) as server,
    ):
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while url not in log.read_text():
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield url
        finally:
            server.kill()
    assert "Traceback" not in log.read_text(), log.read_text()


def visit_every_page(url: str) -> None:
    config = tomllib.loads((CHECKOUT / ".streamlit" / "config.toml").read_text())
    with chromium() as browser:
        visitor = Visitor(browser, url).open()
        button = visitor.main.get_by_test_id("stBaseButton-primary").first
        colour = button.evaluate("button => getComputedStyle(button).backgroundColor")
        assert colour == f"rgb{hex_to_rgb(config['theme']['light']['primaryColor'])}", colour
        # This button fits both models, which gives every result page something to draw.
        visitor.press("Show me what robustness changes")
        visitor.main.locator(".js-plotly-plot").first.wait_for()
        visitor.sidebar.get_by_text("2 fits").wait_for()
        for page in PAGES.values():
            errors = visitor.go(page.title).main.get_by_test_id("stAlertContentError")
            assert not errors.count(), f"{page.title}: {errors.all_inner_texts()}"
        assert not visitor.outside_requests, visitor.outside_requests


def check(source: list[object], folder: Path) -> None:
    folder.mkdir()
    python, rdmm = folder / "env" / "bin" / "python", folder / "env" / "bin" / "rdmm"
    run(*UV, "venv", "--python", sys.executable, "env", cwd=folder)
    run(*UV, "pip", "install", "--python", python, *source, cwd=folder)

    code = "from rdmm.ui.locations import SAMPLE_DATA; print(SAMPLE_DATA)"
    samples = Path(run(python, "-c", code, cwd=folder))
    assert samples.is_relative_to(folder), samples
    for sample in (CHECKOUT / "sample_data").glob("*.*"):
        assert (samples / sample.name).read_bytes() == sample.read_bytes(), sample.name
    options = ["--components", "2", "--labels", "true_cluster", "--seed", "0", "--json"]
    report = ["--report", "report.html"]
    fit = json.loads(run(rdmm, "fit", samples / "heavy_tails.csv", *options, *report, cwd=folder))
    assert fit["ari"] > 0.8, fit
    run(python, "-c", ROUND_TRIPS, cwd=folder)
    assert "Simulation 1" in run(rdmm, "reproduce", "--stored", cwd=folder)
    with dashboard(rdmm, folder) as url:
        visit_every_page(url)


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary).resolve()
        sources = build(scratch)
        folders = [scratch / f"install-{index}" for index in range(len(sources))]
        with ProcessPoolExecutor(len(sources)) as pool:
            for name, _ in zip(sources, pool.map(check, sources.values(), folders), strict=True):
                print(f"Installed from the {name}: rdmm fit works, and rdmm app serves every page.")


if __name__ == "__main__":
    main()
