"""The README and docs: their commands run, their links lead somewhere, and installs work."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from helpers import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.skipif(os.name != "posix", reason="the commands are for a POSIX shell")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_commands_on_a_page_run(page, tmp_path):
    (tmp_path / "docs").symlink_to(REPOSITORY / "docs")
    environment = {
        **os.environ,
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
    }
    for language, code in blocks(page):
        if language == "toml":  # its first line names the file
            (tmp_path / code.split()[1]).write_text(code, "utf-8")
            continue
        shell = ["bash", "-e", "-o", "pipefail"] if language == "sh" else [sys.executable]
        result = subprocess.run(
            [*shell, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0 and result.stdout, result.stderr


@pytest.mark.parametrize(
    "page", [*PAGES, REPOSITORY / "reports/README.md"], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
            ]


@pytest.mark.skipif(not os.environ.get("CI"), reason="building needs the package index; set CI=1")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_runs(tmp_path, source):
    """The dependencies are this environment's, and the package itself is the installed copy."""
    pip, site = [sys.executable, "-m", "pip", "--quiet"], tmp_path / "site"
    requirement = f"git+{REPOSITORY.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, REPOSITORY], check=True)
        (requirement,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", site, requirement], check=True)
    place = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}, "text": True}
    found = subprocess.check_output(
        [sys.executable, "-c", "import workbench as w; print(w.__file__)"], **place
    )
    assert Path(found.strip()).is_relative_to(site)
    output = subprocess.check_output([site / "bin/workbench", "ablate", "--out", "run"], **place)
    assert "demonstration" in output and (tmp_path / "run/report.html").exists()
