"""Proposing head rules from a treebank's own trees.

Where the trees mark their heads, a phrase's rule lists its children by how surely each is the
head. Elsewhere it is a guess. A head is a child that the phrase seldom lacks and other phrases
seldom have; rather a tag than a phrase; and often one with a name like the phrase's own.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.punctuation import punctuation_among
from workbench.problems import notice
from workbench.trees.clean import clean
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.trees.tree import Tree

UNMARKED = -1

_LEAST_MARKED = 0.25  # of the branching phrases, in a treebank that counts as marking heads
_SAMPLE = 500  # trees, by which that is judged
_AS_PHRASE = 0.25  # how much less likely a phrase is to be the head than a tag
_NAMED_ALIKE = 3.0
_LEAST_USES = 3  # for a child to be listed, unless it is the phrase's likeliest

_HEADER = """\
# Head rules proposed by `workbench heads`. Edit them, and pass --heads THIS_FILE.
#
# A line is: PHRASE SEARCH LABEL...  `left` and `right` take each label in turn, and look for it
# from that side. If none is found, the head is the first child from that side that is not
# punctuation. A label may have * for any text, or be a /regular expression/.
"""


class Expansion(NamedTuple):
    children: tuple[str, ...]  # without punctuation
    head: int  # or UNMARKED


ExpansionCounts = Counter[Expansion]


def _head_position(children: Sequence[Tree], marks: frozenset[str]) -> int:
    marked = (i for i, child in enumerate(children) if not marks.isdisjoint(child.label.functions))
    return next(marked, UNMARKED)


def head_marks(corpus: Corpus) -> frozenset[str]:
    """The function tags by which the trees mark their heads, if they do."""
    sample = corpus.trees[:: len(corpus) // _SAMPLE + 1]
    phrases = [node for tree in sample for node in tree.nodes() if len(node.children) > 1]
    used = Counter(
        tag
        for phrase in phrases
        for child in phrase.children
        if child.label.suffix
        for tag in corpus.head_functions.intersection(child.label.functions)
    )
    return frozenset(used if used.total() >= _LEAST_MARKED * len(phrases) else ())


def head_rules_for(corpus: Corpus, given: HeadRules | None) -> HeadRules:
    """A user's rules; or the treebank's own marks, with rules learned from them; or Collins's."""
    if given:
        return given
    if not (marks := head_marks(corpus)):
        return HeadRules(default_head_rules().text)
    tags = " or ".join(sorted(marks))
    notice(
        f"{corpus.name}: heads are taken from the function tag {tags}; parses lack that tag, so "
        "scoring uses head rules learned from it, for the gold trees too"
    )
    return HeadRules(proposed_rules(corpus), "the treebank's own heads", is_users=False)


def proposed_rules(corpus: Corpus) -> str:
    marks = head_marks(corpus)
    punctuation = punctuation_among(corpus.trees)
    expansions: dict[str, ExpansionCounts] = defaultdict(Counter)
    tags = set()
    for tree in corpus.trees:
        for node in clean(tree, keep_functions=True).nodes():
            children = [child for child in node.children if child.label.category not in punctuation]
            if node.word:
                tags.add(node.label.category)
            elif children:
                categories = tuple(child.label.category for child in children)
                expansions[node.label.category][
                    Expansion(categories, _head_position(children, marks))
                ] += 1
    guess = _Guesser(expansions, tags)
    lines = [_HEADER]
    for phrase in sorted(expansions, key=lambda phrase: (-expansions[phrase].total(), phrase)):
        lines.append(_rule(phrase, expansions[phrase], guess))
    lines += ["", "*  left"]
    if marks:
        lines += [
            "",
            "# A child with such a function tag is the head.",
            _line("%head", sorted(marks)),
        ]
    if punctuation:
        lines += ["", _line("%punctuation", sorted(punctuation))]
    return "\n".join(lines) + "\n"


class _Guesser:
    def __init__(self, expansions: dict[str, ExpansionCounts], tags: set[str]) -> None:
        self._tags = tags
        self._uses = {phrase: _uses(own) for phrase, own in expansions.items()}
        self._all_uses = sum(self._uses.values(), Counter[str]())

    def worth(self, phrase: str, child: str) -> float:
        """What each phrase that has the child adds to its claim."""
        worth = self._uses[phrase][child] / self._all_uses[child]
        worth *= 1 if child in self._tags else _AS_PHRASE
        return worth * (_NAMED_ALIKE if _are_named_alike(phrase, child) else 1)

    def stands_in(self, phrase: str, child: str, uses_left: Counter[str]) -> bool:
        """Whether it is one of the phrase's own tags, and comes where the heads so far are missing.

        So a rare form of the verb ranks above the noun phrases that nearly every clause has.
        """
        uses = self._uses[phrase]
        has_tag_as_head = any(tag not in uses_left for tag in self._tags.intersection(uses))
        is_own_tag = child in self._tags and 2 * uses[child] > self._all_uses[child]
        return has_tag_as_head and is_own_tag and 2 * uses_left[child] > uses[child] >= _LEAST_USES


def _uses(expansions: ExpansionCounts) -> Counter[str]:
    """How many phrases have each child."""
    uses = Counter[str]()
    for expansion, count in expansions.items():
        for child in set(expansion.children):
            uses[child] += count
    return uses


def _are_named_alike(phrase: str, child: str) -> bool:
    """NP and NN, ADJP and ADJ-D, grup.nom and nc0, sn and grup.nom."""
    stem = re.sub(r"^(grup\.|s\.?(?=[a-z]))|(?<=.)P$", "", phrase).casefold()
    name = child.removeprefix("grup.").casefold()
    return phrase == child or name.startswith(
        stem if len(stem) <= 3 and phrase.isupper() else stem[:1]
    )


def _rule(phrase: str, expansions: ExpansionCounts, guess: _Guesser) -> str:
    marked = Counter({each: count for each, count in expansions.items() if each.head != UNMARKED})
    if 2 * marked.total() > expansions.total():
        order = _in_order(marked, _surest_head)
        heads = [(each, each.head, count) for each, count in marked.items()]
    else:
        order = _in_order(expansions, lambda left: _likeliest_head(phrase, left, guess))
        heads = [
            (each, each.children.index(head), count)
            for each, count in expansions.items()
            if (head := next((child for child in order if child in each.children), None))
            and each.children.count(head) == 1
        ]
    rightness = sum(
        count * (2 * head + 1 - len(each.children)) / len(each.children)
        for each, head, count in heads
    )
    side = "right" if rightness > 0 else "left"
    return _line(f"{literal_label(phrase):10} {side:5}", order)


def _in_order(expansions: ExpansionCounts, choose: Callable[[ExpansionCounts], str]) -> list[str]:
    """Each child is chosen by the phrases that have none of those before it."""
    order: list[str] = []
    while expansions and (not order or expansions.total() >= _LEAST_USES):
        order.append(choose(expansions))
        expansions = Counter(
            {each: n for each, n in expansions.items() if order[-1] not in each.children}
        )
    return order


def _surest_head(expansions: ExpansionCounts) -> str:
    uses = _uses(expansions)
    as_head = Counter[str]()
    for each, count in expansions.items():
        as_head[each.children[each.head]] += count
    return max(sorted(as_head), key=lambda child: as_head[child] / (uses[child] + 1))


def _likeliest_head(phrase: str, expansions: ExpansionCounts, guess: _Guesser) -> str:
    uses = _uses(expansions)
    candidates = [child for child in uses if guess.stands_in(phrase, child, uses)] or [*uses]
    return max(sorted(candidates), key=lambda child: uses[child] * guess.worth(phrase, child))


def _line(start: str, labels: Iterable[str]) -> str:
    return " ".join([start, *map(literal_label, labels)]).rstrip()


def literal_label(label: str) -> str:
    """A label that a file of rules would take for something else is written as an expression."""
    is_special = re.fullmatch(r"(?:left|right)(?:-any)?|last|[#%].*|/.+/|.*[*\s].*", label)
    escaped = "".join(
        f"\\u{ord(each):04x}" if each.isspace() else re.escape(each) for each in label
    )
    return f"/^{escaped}$/" if is_special else label
