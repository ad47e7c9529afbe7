"""The job of `agree`."""

from pathlib import Path

from workbench.api.options import AgreeOptions
from workbench.api.sources import Trees, corpus_of
from workbench.outputs import OutputFile
from workbench.problems import notice
from workbench.reporting.agreement import agreement_page, agreement_report
from workbench.reporting.report import Report
from workbench.scoring.agreement.agreement import Agreement


def agreement_of(first: Trees, second: Trees, options: AgreeOptions) -> Report:
    agreement = Agreement(corpus_of(first, "A", options), corpus_of(second, "B", options))
    if not agreement.pairs:
        notice("no sentence has the same words in both, so there is nothing to compare")
    report = agreement_report(agreement)
    if options.html:
        from workbench.reporting.html import REPORT_FILE  # matplotlib is slow to import

        file = OutputFile(Path(options.html), REPORT_FILE, options.force)
        file.write(agreement_page(agreement, report))
    return report
