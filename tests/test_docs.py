"""Runs the demo, then the examples of the README and the manual in its folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run(folder, *command):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return " ".join((done.stdout + done.stderr).split())


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return "\n".join(found)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    parent = tmp_path_factory.mktemp("demo")
    return parent / "softinfo-demo", run(parent, "softinfo", "demo")


def test_the_demo_says_what_it_is_and_recovers_its_regimes(demo):
    folder, said = demo
    assert "synthetic" in said
    assert "warning" not in said
    assert "News helps to forecast risk" in said
    assert int(re.search(r"true regime on (\d+)%", said)[1]) >= 85
    assert {"events.csv", "risk.csv", "index.csv", "fit.nc", "forecast.csv", "report.html"} <= {
        path.name for path in (folder / "results").iterdir()
    }


@pytest.mark.parametrize(
    ("page", "language", "expected"),
    [
        ("README.md", "sh", "results due Thursday after the close"),
        ("docs/tutorial.md", "sh", "D helps"),
        ("docs/tutorial.md", "python", "portfolio"),
        ("docs/extending.md", "python", "momentum"),
    ],
)
def test_the_examples_run(demo, tmp_path, page, language, expected):
    folder = shutil.copytree(demo[0], tmp_path / "work")
    program = ("bash", "-ec") if language == "sh" else (sys.executable, "-c")
    assert expected in run(folder, *program, blocks(page, language))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
