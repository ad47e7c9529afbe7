"""The job of `agree`."""

from pathlib import Path

from workbench.api.options import AgreeOptions
from workbench.api.sources import Trees, corpus_of
from workbench.corpora.corpus import common_structure
from workbench.outputs import OutputFile
from workbench.problems import listed, notice
from workbench.reporting.agreement import agreement_page, agreement_report
from workbench.reporting.report import Report
from workbench.reporting.templates import REPORT_FILE
from workbench.tasks.registry import task_of


def agreement_of(first: Trees, second: Trees, options: AgreeOptions) -> Report:
    corpora = corpus_of(first, "A", options), corpus_of(second, "B", options)
    agreement = task_of(common_structure(corpora)).agreement(*corpora)
    for corpus in (agreement.first, agreement.second):
        pairs = zip(corpus.trees, corpus.places, strict=True)
        if places := [str(place) for tree, place in pairs if tree.is_fallback]:
            notice(
                "these trees are a parser's failures, and are compared as they stand: "
                f"{listed(places)}"
            )
    if not agreement.pairs:
        notice("no sentence has the same words in both, so there is nothing to compare")
    report = agreement_report(agreement)
    if options.html:
        file = OutputFile(Path(options.html), REPORT_FILE, options.force)
        file.write(agreement_page(agreement, report))
    return report
