"""Choosing a file's dialect from the evidence of all its trees.

A dialect that removes something (lemmas, ID nodes, unmarked traces) is chosen only on evidence
that no Penn file would give. Evidence that points two ways is an error, never a guess.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from workbench.formats.brackets import UNTAGGED
from workbench.formats.dialects import known_dialect
from workbench.formats.labels import looks_like_phrase
from workbench.formats.normalizing import is_innermost, own_tokens, tagged_words
from workbench.trees.gaps import is_part
from workbench.trees.tree import EMPTY_TAG, ID_TAG, ROOT_NAMES, Tree

_NEARLY_ALL = 0.9
_SAMPLE = 300  # trees
_NAMED_TRACE = re.compile(r"\*[A-Za-z]+\*(?:-\d+)?")


class AmbiguousDialect(Exception):
    def __init__(self, cause: str, tree: Tree) -> None:
        super().__init__(cause)
        self.tree = tree


def detect(trees: Sequence[Tree], distinct: Sequence[Tree], irregular: bool) -> str:
    """`trees` are under ROOT; `distinct` has their leaves and phrase labels, each about once."""
    tags = {node.label.category for node in distinct if node.word}
    phrases = {node.label.text for node in distinct if not node.word} - ROOT_NAMES
    labels = tags | phrases
    if any(is_part(node.label) for node in distinct if not node.word):
        return "discontinuous"
    if any(re.search(known_dialect("spmrl").label_noise, label) for label in labels):
        return "spmrl-identified" if any(map(_ends_with_id, trees)) else "spmrl"
    if irregular and _has_bracketed_words(trees):
        return "bracketed"
    if "ORTHO" in tags or (irregular and _has_lemma_nodes(trees)):
        return "lemma-nodes"
    if _is_floresta(labels):
        return "floresta"
    if _is_identified(trees, distinct, tags):
        return "identified"
    if _is_historical(trees, distinct, tags):
        return _historical_kind(trees)
    if irregular and _has_tagged_words(trees):
        return "sejong"
    if irregular and (dialect := _untagged_kind(trees)):
        return dialect
    if _tags_have_functions(distinct):
        return "negra"
    if "PU" in tags:
        return "chinese"
    if labels and all(label.isdigit() for label in labels):
        return "sentiment"
    return "penn"


def _has_bracketed_words(trees: Sequence[Tree]) -> bool:
    """Whether innermost brackets are only children, and most have just one token."""
    innermost = [
        (child, len(node.children))
        for tree in trees[:_SAMPLE]
        for node in tree.nodes()
        for child in node.children
        if child.label is not UNTAGGED and is_innermost(child)
    ]
    alone = sum(siblings == 1 for _, siblings in innermost)
    lone_tokens = [node.label.text for node, _ in innermost if not node.word and not node.children]
    words = sum(not looks_like_phrase(token) for token in lone_tokens)
    return alone >= _NEARLY_ALL * len(innermost) and 2 * words > len(innermost)


def _has_tagged_words(trees: Sequence[Tree]) -> bool:
    nodes = (node for tree in trees[:_SAMPLE] for node in tree.nodes())
    held = [tokens for node in nodes if node.label is not UNTAGGED and (tokens := own_tokens(node))]
    return sum(bool(tagged_words(tokens)) for tokens in held) >= _NEARLY_ALL * len(held) > 0


def _has_lemma_nodes(trees: Sequence[Tree]) -> bool:
    names = known_dialect("lemma-nodes").lemma_nodes
    return any(
        node.children[0].label is UNTAGGED and child.label.text in names
        for tree in trees[:_SAMPLE]
        for node in tree.nodes()
        for child in node.children
    )


def _tags_have_functions(distinct: Sequence[Tree]) -> bool:
    """NE-SB and PRO-N look alike, but only functions have a mark for the head among them."""
    tags = [
        node.label.category for node in distinct if node.word and node.label.category[:1].isalpha()
    ]
    endings = [tag.rpartition("-")[2] for tag in tags if "-" in tag]
    marks = known_dialect("negra").head_functions
    return 2 * len(endings) > len(tags) and any(ending in marks for ending in endings)


def _is_floresta(labels: set[str]) -> bool:
    named = [label for label in labels if re.search(r"\w", label)]
    with_function = sum(bool(re.fullmatch(r"[^a-z]+\+[a-z].*", label)) for label in named)
    as_written = sum(bool(re.fullmatch(r"[a-z].*-[^a-z]+", label)) for label in named)
    return 2 * with_function > len(named) or (
        2 * (as_written + with_function) > len(named) and "n-H" in labels
    )


def _is_identified(trees: Sequence[Tree], distinct: Sequence[Tree], tags: set[str]) -> bool:
    """As `parse --ids` writes: with identifiers, and nothing else of the historical style."""
    if ID_TAG not in tags or not tags.isdisjoint(["CODE", "METADATA"]):
        return False
    leaves = [node for node in distinct if node.word and node.label.category != ID_TAG]
    has_lemmas = 2 * sum("-" in leaf.word[1:-1] for leaf in leaves) > len(leaves)
    is_historical = has_lemmas or any(map(_is_historical_node, distinct))
    return not is_historical and any(map(_ends_with_id, trees))


def may_hold_a_trace(label: str) -> bool:
    return looks_like_phrase(label) or label in ("C", "P", "TO")


def _is_historical_node(node: Tree) -> bool:
    label = node.label.text
    return (
        node.word in (".-.", ",-,")
        or ";" in label[1:]
        or (may_hold_a_trace(label) and known_dialect("historical").is_empty(label, node.word))
    )


def _is_historical(trees: Sequence[Tree], distinct: Sequence[Tree], tags: set[str]) -> bool:
    if ID_TAG in tags and any(_ends_with_id(tree) for tree in trees):
        return True
    if EMPTY_TAG in tags:
        return False
    return any(
        node.word in (".-.", ",-,")
        or (_NAMED_TRACE.fullmatch(node.word) and looks_like_phrase(node.label.text))
        or (node.label.category == "CODE" and node.word[0] in "<{")
        for node in distinct
        if node.word and node.word[0] in "*.,<{"
    )


def _ends_with_id(tree: Tree) -> bool:
    last = tree.children[-1] if len(tree.children) > 1 else None
    return last is not None and last.label.category == ID_TAG and bool(last.word)


def _historical_kind(trees: Sequence[Tree]) -> str:
    historical = known_dialect("historical")
    words = [
        (leaf.word, tree)
        for tree in trees
        for leaf in tree.leaves()
        if leaf.label.category not in historical.metadata
        and not historical.is_empty(leaf.label.category, leaf.word)
    ]
    hyphenated = [(word, tree) for word, tree in words if "-" in word[1:-1]]
    if 2 * len(hyphenated) <= len(words):
        return "historical"
    halves = [word.split("-", 1) for word, _ in hyphenated]
    if len(hyphenated) >= _NEARLY_ALL * len(words) and look_like_lemmas(halves):
        return "icepahc"
    word, tree = hyphenated[0]
    raise AmbiguousDialect(
        f"{len(hyphenated):,} of {len(words):,} words have a hyphen, as in '{word}'; pass "
        "--dialect icepahc if they are word-lemma, or historical if they are whole words",
        tree,
    )


def _untagged_kind(trees: Sequence[Tree]) -> str | None:
    """Tell (tag word lemma) from (NP the dog). None if these are slips in a Penn file."""
    tagged = beside_phrases = 0
    several: list[Tree] = []
    for node in (node for tree in trees for node in tree.nodes()):
        bare = sum(child.label is UNTAGGED for child in node.children)
        if bare and bare == len(node.children):
            several.append(node)
        elif bare:
            beside_phrases += bare
        elif node.word and node.label is not UNTAGGED and not node.word.startswith("*"):
            tagged += 1
    phrasal = [node for node in several if looks_like_phrase(node.label.text)]
    pairs = [[child.word for child in node.children] for node in several]
    all_leaves = tagged + beside_phrases + len(several)
    if len(several) - len(phrasal) >= _NEARLY_ALL * all_leaves and look_like_lemmas(pairs):
        return "cess"
    untagged = beside_phrases + sum(len(node.children) for node in phrasal)
    if (
        2 * len(phrasal) >= len(several)
        and untagged >= max(2, tagged / 3)
        and not _has_brackets_in_words(trees)
    ):
        return "classroom"
    return None


def _has_brackets_in_words(trees: Sequence[Tree]) -> bool:
    """As in (NN dog(s))."""
    return any(
        before.label is UNTAGGED
        and not (child.word or child.children)
        and child.label.text.islower()
        for tree in trees
        for node in tree.nodes()
        for before, child in pairwise(node.children)
    )


def look_like_lemmas(pairs: list[list[str]]) -> bool:
    """Most lemmas start with the same letter as their word; most neighbouring words do not."""
    alike = sum(_initial(pair[0]) == _initial(pair[1]) for pair in pairs)
    return 2 * alike >= len(pairs) > 0


def _initial(word: str) -> str:
    return unicodedata.normalize("NFD", word.lstrip("$").casefold())[:1]
