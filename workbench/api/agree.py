"""The job of `agree`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from workbench.api.merge import Merger
from workbench.api.options import AgreeOptions
from workbench.api.sources import Trees, corpus_of
from workbench.corpora.corpus import common_structure
from workbench.outputs import OutputFile, OutputKind
from workbench.problems import UsageError, listed, notice
from workbench.reporting.agreement import agreement_page, agreement_report
from workbench.reporting.report import Report
from workbench.reporting.templates import REPORT_FILE
from workbench.reporting.versions import versions_page, versions_report
from workbench.scoring.agreement.versions import NAMES, Versions
from workbench.tasks.registry import task_of

_MERGED = OutputKind("a merged treebank file")


def agreement_of(trees: Sequence[Trees], options: AgreeOptions) -> Report:
    if len(trees) > len(NAMES):
        raise UsageError(f"at most {len(NAMES)} versions can be compared")
    if options.majority and not options.merge:
        raise UsageError("--majority is for the file that --merge writes")
    reading = replace(options, keeps_sources=bool(options.merge))
    corpora = [corpus_of(each, name, reading) for each, name in zip(trees, NAMES, strict=False)]
    versions = Versions(corpora, task_of(common_structure(corpora)).agreement)
    for corpus in corpora:
        pairs = zip(corpus.trees, corpus.places, strict=True)
        if places := [str(place) for tree, place in pairs if tree.is_fallback]:
            notice(
                "these trees are a parser's failures, and are compared as they stand: "
                f"{listed(places)}"
            )
    if not any(agreement.pairs for agreement in versions.pairs.values()):
        notice("no sentence has the same words in both, so there is nothing to compare")
    pair = versions.pairs[0, 1] if len(corpora) == 2 else None
    report = agreement_report(pair) if pair else versions_report(versions)
    if options.merge:
        merged = OutputFile(Path(options.merge), _MERGED, options.force)
        merged.write(Merger(versions, options.majority).text())
    if options.html:
        page = agreement_page(pair, report) if pair else versions_page(versions, report)
        OutputFile(Path(options.html), REPORT_FILE, options.force).write(page)
    return report
