"""Takes the pictures in the README and docs, from the bundled sample. Needs Chromium."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright
from rich.console import Console
from rich.text import Text

HERE = Path(__file__).parent


def terminal_page(commands: list[list[str]], folder: str, columns: int) -> str:
    screen = Console(record=True, width=columns, file=Path(os.devnull).open("w"))  # noqa: SIM115
    environment = {**os.environ, "FORCE_COLOR": "1", "COLUMNS": str(columns), "TERM": "xterm"}
    for command in commands:
        screen.print(Text(f"$ workbench {' '.join(command)}", "bold"))
        output = subprocess.check_output(
            [sys.executable, "-m", "workbench", *command], cwd=folder, env=environment, text=True
        )
        screen.print(Text.from_ansi(output))
    style = "font: 14px/1.2 'DejaVu Sans Mono', monospace; display: inline-block; padding: 14px"
    return screen.export_html(
        inline_styles=True, code_format=f'<pre style="{style}">{{code}}</pre>'
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        grid = ["ablate", "--grid", "v=1,2 h=0,1,inf", "--out", "run"]
        subprocess.run(
            [sys.executable, "-m", "workbench", *grid], cwd=folder, check=True, capture_output=True
        )
        shutil.copy(next(Path(folder).glob("run/parses/01-*")), Path(folder, "parses.mrg"))
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            offline=True
        )
        page.set_viewport_size({"width": 1150, "height": 900})
        page.goto(Path(folder, "run/report.html").as_uri())
        page.screenshot(
            path=HERE / "report.png", clip={"x": 0, "y": 0, "width": 1150, "height": 800}
        )
        page.locator("#browser").screenshot(path=HERE / "browser.png")
        errors = ["errors", "sample:dev", "parses.mrg"]
        page.set_content(
            terminal_page([errors, [*errors, "--class", "pp", "--examples", "1"]], folder, 80)
        )
        page.locator("pre").screenshot(path=HERE / "errors.png")


if __name__ == "__main__":
    main()
