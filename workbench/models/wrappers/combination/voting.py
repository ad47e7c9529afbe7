"""One tree from several parsers' opinions of a sentence (Sagae and Lavie 2006).

A bracket's confidence is the mean of the parsers' own. The tree is that with the greatest sum of
confidence above a threshold, which is the least expected loss in brackets (Goodman 1996).
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import mean

from workbench.chart.forests.decoding import best_spans
from workbench.models.interface import Prediction
from workbench.trees.chains import Chain, Span, chains_of, tree_of
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_LEAST_CONFIDENCE = 0.45  # about half of the F1 that can be had
_TIE_BREAK = 1e-6  # for the brackets of the earlier parsers' trees

ChainLink = tuple[str, int]  # a category, and how often it occurs below itself in its chain


def _labels(chain: Chain) -> Iterator[ChainLink]:
    """A chain's links, from the bottom up."""
    upward = chain[::-1]
    return ((category, upward[:height].count(category)) for height, category in enumerate(upward))


class _Votes:
    def __init__(self, parses: Sequence[Prediction]) -> None:
        self.confidence: dict[Span, dict[ChainLink, float]] = defaultdict(
            lambda: defaultdict(float)
        )
        self._preference: dict[tuple[Span, ChainLink], float] = defaultdict(float)
        self._heights: dict[tuple[Span, ChainLink], list[float]] = defaultdict(list)
        share = 1 / len(parses)
        for rank, parse in enumerate(parses):
            for (category, start, end), confidence in (parse.confidences or {}).items():
                self.confidence[start, end][category, 0] += share * confidence
            for span, chain in chains_of(parse.tree).items():
                for height, label in enumerate(_labels(chain)):
                    is_repeat = label[1] > 0  # of which confidences do not tell
                    if parse.confidences is None or is_repeat:
                        self.confidence[span][label] += share
                    self._preference[span, label] += _TIE_BREAK / 2**rank
                    self._heights[span, label].append((height + 1) / (len(chain) + 1))

    def _height(self, span: Span, label: ChainLink) -> tuple[float, float]:
        """A label's height in its chain is the parsers' mean. The first parser's breaks a tie."""
        heights = self._heights[span, label] or [0.5]
        return round(mean(heights), 6), heights[0]

    def likeliest_chain(self, span: Span) -> Chain:
        """The chain has one label, however unlikely that is."""
        confidence = self.confidence[span]
        category, _ = max(
            confidence, key=lambda each: confidence[each] + self._preference[span, each]
        )
        return (category,)

    def best_chain(self, span: Span) -> tuple[Chain, float]:
        """The chain comes with its gain. Rival labels must not end up one above the other."""
        confidence = self.confidence[span]
        gains = {
            label: value - _LEAST_CONFIDENCE + self._preference[span, label]
            for label, value in confidence.items()
            if value > _LEAST_CONFIDENCE
        }
        expected_length = int(sum(confidence.values()) + 0.5 + _TIE_BREAK)
        with_majority = sum(value > 0.5 + _TIE_BREAK for value in confidence.values())
        length = max(expected_length, with_majority, 1)
        chosen = sorted(gains, key=lambda label: -gains[label])[:length]
        chosen.sort(key=lambda label: self._height(span, label), reverse=True)
        return tuple(category for category, _ in chosen), sum(gains[label] for label in chosen)


def _tags_of(parse: Prediction) -> list[Tree]:
    """A word that the user has tagged -NONE- has its place in the parse like any other."""
    return [node for node in parse.tree.nodes() if node.word]


def _agreed_tags(parses: Sequence[Prediction]) -> list[str]:
    """The earlier parser wins a tie."""
    of_parsers = [[leaf.label.category for leaf in _tags_of(parse)] for parse in parses]
    return [Counter(tags).most_common(1)[0][0] for tags in zip(*of_parsers, strict=True)]


def voted(parses: Sequence[Prediction]) -> Prediction:
    """Their trees are cleaned, and have the same words.

    A parser without posteriors gives its brackets confidence 1.
    """
    words = [leaf.word for leaf in _tags_of(parses[0])]
    votes = _Votes(parses)
    gains = {}
    chains = {}
    for span, of_labels in votes.confidence.items():
        if max(of_labels.values()) > _LEAST_CONFIDENCE:
            chains[span], gains[span] = votes.best_chain(span)
    chosen = {span: chains[span] for span in best_spans(gains, len(words))}
    whole = 0, len(words)
    if whole not in chosen and sum(votes.confidence[whole].values()) > 0.5:
        chosen[whole] = votes.likeliest_chain(whole)  # the parsers differ only in its label
    confidences = {
        (category, *span): min(value, 1.0)
        for span, of_labels in votes.confidence.items()
        for (category, repeats), value in of_labels.items()
        if not repeats
    }
    tree = tree_of(chosen, Sentence(words, _agreed_tags(parses)))
    return Prediction(tree, confidences=confidences)
