"""What `workbench parse` prints for one sentence."""

import json
import math
from collections.abc import Sequence
from typing import Any

from workbench.formats.conll import conll_text
from workbench.formats.writing import one_line
from workbench.models.interface import Prediction
from workbench.scoring.brackets.spans import spans
from workbench.trees.clean import clean
from workbench.trees.dependencies import DependencyTree, Token
from workbench.trees.sentence import Sentence
from workbench.trees.tree import under_root


def parse_record(sentence: Sentence, parse: Prediction, with_runners_up: bool) -> dict[str, Any]:
    if isinstance(parse.tree, DependencyTree):
        return _arcs_record(parse.tree.tokens) | {"failure": parse.failure}
    total = parse.sentence_log_probability
    record = {
        "words": list(sentence.words),
        **_tree_record(parse, parse),
        "failure": parse.failure,
        "sentence_log_probability": total,
        "perplexity": None if total is None else math.exp(-total / len(sentence.words)),
    }
    if with_runners_up:
        ranked = [] if parse.failure else [parse, *parse.runners_up]
        record["kbest"] = [_tree_record(each, parse) for each in ranked]
    return record


def _arcs_record(tokens: Sequence[Token]) -> dict[str, Any]:
    return {
        "words": [token.word for token in tokens],
        "upos": [token.universal_tag for token in tokens],
        "xpos": [token.tag for token in tokens],
        "heads": [token.head for token in tokens],
        "relations": [token.relation for token in tokens],
    }


def _tree_record(parse: Prediction, best: Prediction) -> dict[str, Any]:
    known = best.confidences
    phrases = spans(clean(under_root(parse.tree)))[1][1:]
    brackets = [(node.label.category, start, end) for node, start, end in phrases if start < end]
    return {
        "tree": one_line(parse.tree),
        "log_probability": parse.log_probability,
        **({} if parse.score is None else {"score": parse.score}),
        "brackets": [
            dict(zip(("label", "start", "end"), bracket, strict=True))
            | {"confidence": None if known is None else known.get(bracket, 0.0)}
            for bracket in brackets
        ],
    }


def parse_text(sentence: Sentence, parse: Prediction, as_json: bool, as_list: bool) -> str:
    """One line; or a k-best list or a CoNLL sentence, which end with a blank one."""
    if as_json:
        return json.dumps(parse_record(sentence, parse, as_list), ensure_ascii=False)
    if isinstance(parse.tree, DependencyTree):
        return conll_text(parse.tree).removesuffix("\n")
    if as_list:
        return "".join(one_line(each.tree) + "\n" for each in (parse, *parse.runners_up))
    return one_line(parse.tree)


class Perplexity:
    """Of all the sentences that have a probability."""

    def __init__(self) -> None:
        self._log_probability = 0.0
        self.tokens = 0
        self.sentences = 0

    def add(self, sentence: Sentence, parse: Prediction) -> None:
        if parse.sentence_log_probability is not None:
            self._log_probability += parse.sentence_log_probability
            self.tokens += len(sentence.words)
            self.sentences += 1

    @property
    def value(self) -> float:
        return math.exp(-self._log_probability / self.tokens)
