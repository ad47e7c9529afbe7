"""Reporting settings that name labels which a treebank lacks: a typing slip, as a rule."""

from collections.abc import Collection, Iterable

from workbench.corpora.corpus import Corpus
from workbench.problems import listed, notice, suggestion
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.trees.tree import Tree


def report_absent(setting: str, names: Iterable[str], present: Collection[str], noun: str) -> None:
    absent = sorted(set(names).difference(present))
    if absent:
        hint = suggestion(absent[0], present) if len(absent) == 1 else ""
        notice(f"{setting}: no {noun} in the trees is {listed(absent, 12)}.{hint}")


def categories(trees: Iterable[Tree]) -> set[str]:
    return {node.label.category for tree in trees for node in tree.nodes()}


def report_unmatched_head_rules(rules: HeadRules, trees: Iterable[Tree]) -> None:
    """Of a user's own rules. A copy of the default ones is not blamed for what those name."""
    default = default_head_rules()
    if rules.text == default.text:
        return
    named = rules.labels()
    if named >= default.labels():
        named -= default.labels()
    report_absent(rules.name, named, categories(trees), "label or tag")


def report_unmatched_punctuation(corpus: Corpus) -> None:
    """Each tag that a user named should occur; of a dialect's, one is enough."""
    wanted = corpus.punctuation
    tags: set[str] = set()
    marks: set[str] = set()  # the tags of commas and full stops
    for tree in corpus.trees:
        leaves = tree.leaves()
        tags.update(leaf.label.category for leaf in leaves)
        if wanted <= tags or (wanted & tags and not corpus.punctuation_was_given):
            return
        marks.update(leaf.label.category for leaf in leaves if leaf.word in (",", ".", "?", "!"))
    if corpus.punctuation_was_given:
        report_absent("--punctuation", wanted, tags, "tag")
    elif marks:
        notice(
            f"{corpus.name}: no word has a punctuation tag ({' '.join(sorted(wanted))}), so all "
            "words are scored; to leave punctuation out, pass "
            f"--punctuation '{' '.join(sorted(marks))}'"
        )
