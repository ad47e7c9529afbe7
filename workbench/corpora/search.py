"""Searching a corpus with a pattern."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.formats.sources import source_at
from workbench.formats.writing import escape_brackets, one_line
from workbench.problems import notice, suggestion
from workbench.trees.clean import clean
from workbench.trees.heads import HeadRules
from workbench.trees.tgrep.matchers import Bindings
from workbench.trees.tgrep.nodes import FIELDS, TgrepNode, TgrepTree, TokenNode, WordNode
from workbench.trees.tgrep.pattern import Allowance, Pattern
from workbench.trees.tree import Tree, feature_names

_MATCH_KEYS = ("file", "line", "sentence", "words", "tree", "identifier", "text")
_LABELS_TO_LOOK_AT = 5000  # trees, for a notice


class Match(NamedTuple):
    node: TgrepNode
    bindings: Bindings  # of the first way in which it fits


def matches_by_tree(
    pattern: Pattern, corpus: Corpus, heads: HeadRules, cleaned: bool = False
) -> Iterator[list[Match]]:
    allowance = Allowance(pattern, len(corpus))
    for tree in corpus.trees:
        searched = TgrepTree(tree, heads, cleaned, joins_parts=corpus.is_discontinuous)
        with allowance.spent_on(searched):
            matches = [
                Match(node, bindings)
                for node in searched.nodes
                if (bindings := pattern.first_way(node)) is not None
            ]
        yield matches


def match_keys(pattern: Pattern) -> list[str]:
    """A name that is already a column's gets an underscore."""
    keys = list(_MATCH_KEYS)
    of_nodes = [key for name in pattern.names for key in (name, f"{name}_label")]
    for key in (*of_nodes, *pattern.variables):
        while key in keys:
            key += "_"
        keys.append(key)
    return keys


def match_records(
    pattern: Pattern, corpus: Corpus, found: Iterator[list[Match]]
) -> Iterator[dict[str, Any]]:
    """A match's line is the one on which its whole tree starts."""
    keys = match_keys(pattern)
    for number, place, matches in zip(corpus.numbers, corpus.places, found, strict=True):
        if not matches:
            continue
        text = _sentence_text(matches[0].node.sentence)
        for node, bindings in matches:
            values: list[Any] = [*place, number, _phrase_words(node), _subtree_text(node)]
            values += [source_at(place).identifier, text]
            for name in pattern.names:
                values += _words_and_label(bindings[name]) if name in bindings else ("", "")
            values += [bindings.get(f"%{name}") or "" for name in pattern.variables]
            yield dict(zip(keys, values, strict=True))


def _sentence_text(sentence: TgrepTree) -> str:
    first = sentence.nodes[0]
    if isinstance(first, TokenNode):
        return " ".join(node.texts[-1] for node in sentence.nodes)
    return _phrase_words(first)


def _with_dependents(node: TgrepNode) -> list[TgrepNode]:
    found = [node]
    for each in found:
        found += each.children
    return sorted(found, key=lambda each: each.start)


def _phrase_words(node: TgrepNode) -> str:
    if isinstance(node, TokenNode):
        return " ".join(each.texts[-1] for each in _with_dependents(node))
    if node.sentence.gaps and not node.tree.word:
        return " ".join(each.texts[0] for each in _with_dependents(node) if not each.children)
    return " ".join(node.tree.words())


def _subtree_text(node: TgrepNode) -> str:
    """A dependency tree is written as (nsubj (det the/DET) dog/NOUN)."""
    if not isinstance(node, TokenNode):
        return one_line(clean(node.tree) if node.sentence.is_cleaned else node.tree)
    before = [_subtree_text(child) for child in node.children if child.start < node.start]
    after = [_subtree_text(child) for child in node.children if child.start > node.start]
    word = escape_brackets(f"{node.token.word}/{node.category}")
    return f"({' '.join([node.token.relation, *before, word, *after])})"


def _words_and_label(node: TgrepNode) -> tuple[str, str]:
    if isinstance(node, TokenNode):
        return node.token.word, node.token.relation
    labelled = node.head_word() if isinstance(node, WordNode) else node
    if node.sentence.gaps:
        return _phrase_words(node), labelled.texts[0]
    words = node.tree.words() or [each.word for each in node.tree.nodes() if each.word]
    return " ".join(words), labelled.texts[0]


def report_likely_slips(
    pattern: Pattern, trees: Sequence[Tree], heads: HeadRules, cleaned: bool = False
) -> None:
    """Such a pattern finds too little, and its user would otherwise never know."""
    if not cleaned:
        _report_function_tags(pattern, trees)
    doubtful = {text: hint for text in pattern.literals if (hint := _hint_on_literal(text))}
    fields = set(pattern.fields) - {"marked"}
    features: set[str] = set()
    for tree in trees:
        if not doubtful and not fields:
            return
        for node in TgrepTree(tree, heads, cleaned).with_words:
            doubtful = {text: doubtful[text] for text in doubtful if text not in node.texts}
            fields = {name for name in fields if not node.field(name)}
            for listed in node.field("features") if fields else ():
                features.update(feature_names(listed))
    for hint in doubtful.values():
        notice(hint)
    for name in sorted(fields):
        others = [each for each in (*FIELDS, *sorted(features)) if each != name]
        hint = "" if name in FIELDS else suggestion(name, others)
        notice(f"no node of these trees has the field '{name}'.{hint}")


def _hint_on_literal(text: str) -> str:
    if stem := re.fullmatch(r"(\w[\w-]*)\*", text):
        return f"in {text} the * is no wildcard; /^{stem[1]}/ finds all that starts with {stem[1]}"
    if joined := re.fullmatch(r"(\+\+?)(\w.*)", text):
        return f"{text} is read as a label; for a sibling, write ${joined[1]} {joined[2]}"
    return ""


def _report_function_tags(pattern: Pattern, trees: Sequence[Tree]) -> None:
    literals = set(pattern.literals)
    labels = (node.label for tree in trees[:_LABELS_TO_LOOK_AT] for node in tree.nodes())
    missed = (label for label in labels if label.suffix and label.category in literals)
    if literals and (label := next(missed, None)):
        notice(
            f"{label.category} does not match labels such as {label.text}; @{label.category} "
            "matches both"
        )
