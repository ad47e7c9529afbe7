"""Filling in the templates in page/. Every value is escaped unless a template says otherwise."""

from pathlib import Path
from typing import Any

from workbench.outputs import OutputKind

PARTS = Path(__file__).with_name("page")
WRITING = "writing the report"  # as a stage of progress
REPORT_FILE = OutputKind("a report", lambda start: b"<header><p>Treebank Workbench</p>" in start)


def filled(template: str, **values: Any) -> str:
    import jinja2  # most commands write no page

    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(PARTS), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template(template).render(**values)
