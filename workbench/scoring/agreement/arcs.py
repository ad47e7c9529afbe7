"""Agreement on dependency trees. Every word counts, and so does every subtype of a relation."""

from collections.abc import Callable, Iterator

from workbench.formats.conll import EMPTY_NODE, MULTIWORD, conll_text
from workbench.scoring.agreement.agreement import (
    NOTHING,
    Agreement,
    Difference,
    WordColumn,
    sorted_features,
)
from workbench.scoring.pairing import comparable
from workbench.trees.dependencies import BLANK, Token, as_dependencies, tokens_of
from workbench.trees.tree import Tree


def _of_tokens(value_of: Callable[[Token], str]) -> Callable[[Tree], list[str]]:
    def values(tree: Tree) -> list[str]:
        return ["" if value == BLANK else value for value in map(value_of, tokens_of(tree))]

    return values


def _heads(tree: Tree) -> list[str]:
    """Two versions may spell a word's accents or quotation marks in two ways."""
    tokens = tokens_of(tree)
    names = {n: f"{comparable(token.word)} ({n})" for n, token in enumerate(tokens, 1)}
    names[0] = "the root"
    return [names.get(token.head, "") for token in tokens]


def _arcs(tree: Tree) -> list[str]:
    return [f"{token.head} {token.relation}" for token in tokens_of(tree)]


def _other_words(tree: Tree) -> Iterator[tuple[int, str]]:
    """Each multiword token and empty node is its number and form, after so many words."""
    for line in as_dependencies(tree).other_lines:
        if MULTIWORD.match(line.text) or EMPTY_NODE.match(line.text):
            yield line.words_before, " ".join(line.text.split("\t")[:2])


class ArcAgreement(Agreement):
    columns = (
        WordColumn("heads", "uas", "head", _heads),
        WordColumn("relations", "label_accuracy", "relation", _of_tokens(lambda w: w.relation)),
        WordColumn("heads and relations", "las", "", _arcs),
        WordColumn("UPOS tags", "upos", "UPOS", _of_tokens(lambda word: word.universal_tag)),
        WordColumn("XPOS tags", "xpos", "XPOS", _of_tokens(lambda word: word.tag)),
        WordColumn(
            "features", "features", "features", _of_tokens(lambda w: sorted_features(w.features))
        ),
        WordColumn("lemmas", "lemmas", "lemma", _of_tokens(lambda word: word.lemma)),
        WordColumn("enhanced arcs", "enhanced", "enhanced", _of_tokens(lambda w: w.enhanced)),
    )
    tag_keys = ("upos", "xpos")

    def _compared(self, first: Tree, second: Tree, of_words: list[Difference]) -> list[Difference]:
        one = set(_other_words(first))
        other = set(_other_words(second))
        return [
            *of_words,
            *(Difference("token", at, at, text, NOTHING) for at, text in sorted(one - other)),
            *(Difference("token", at, at, NOTHING, text) for at, text in sorted(other - one)),
        ]

    def shown(self, tree: Tree) -> str:
        return conll_text(as_dependencies(tree))
