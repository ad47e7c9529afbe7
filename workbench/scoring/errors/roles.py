"""What a treebank's labels are to the error classes: which is a PP, a conjunction, a noun.

Penn's are listed here. Any other treebank's come from its dialect, from labels that are named as
in Penn, and from where each tag stands in the gold trees.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from workbench.trees.label_patterns import fits_any
from workbench.trees.tree import Tree

PP = "PP attachment"
NP = "NP attachment"
VP = "VP attachment"
CLAUSE = "clause attachment"
MODIFIER = "modifier attachment"
PARENTHETICAL = "parenthetical"

_CLASS_OF_ROLE = {
    "pp": PP,
    "np": NP,
    "vp": VP,
    "clause": CLAUSE,
    "modifier": MODIFIER,
    "parenthetical": PARENTHETICAL,
}
_PENN_TAGS = frozenset(
    """CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH
    VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB HYPH AFX NFP ADD AUX AUXG GW XX -LRB- -RRB- $ #
    , : . `` ''""".split()  # noqa: SIM905
)
_PENN_NOUN_PARTS = frozenset(
    "NN NNS NNP NNPS JJ JJR JJS ADJP DT PDT PRP$ POS CD FW SYM HYPH AFX VBN VBG $ #".split()  # noqa: SIM905
)
_CONJUNCTION_NAMES = frozenset({"CC", "CCONJ", "CONJ", "CONJP", "COORD", "KON"})  # in any case

_LEAST_PENN = 0.8  # of the tokens have Penn's tags, in a treebank that is taken for Penn's
_LEAST_FOR_A_CLASS = 0.01  # of the phrases have a label that gets a class of its own
_LEAST_USES = 5  # of a label, before its place says that it is a conjunction


class Roles(NamedTuple):
    attaching: Mapping[str, str]  # the class of a move, by the label that is moved
    conjunctions: frozenset[str]
    nominal: frozenset[str]  # noun phrases, and the phrases that are their inner layers
    noun_parts: frozenset[str]  # what stands inside a noun phrase before its postmodifiers
    tags: frozenset[str] = frozenset()  # left empty for Penn's, whose classes go by the lists

    @property
    def are_derived(self) -> bool:
        return bool(self.tags)


PENN_ROLES = Roles(
    attaching={
        **dict.fromkeys(["PP", "WHPP"], PP),
        "NP": NP,
        "VP": VP,
        "PRN": PARENTHETICAL,
        **dict.fromkeys(["S", "SBAR", "SBARQ", "SINV", "SQ", "RRC", "IP", "CP"], CLAUSE),
        **dict.fromkeys(["ADVP", "ADJP", "RB", "RBR", "RBS"], MODIFIER),
    },
    conjunctions=frozenset({"CC", "CONJP", "CONJ"}),
    nominal=frozenset({"NP", "NML", "NX", "NAC", "QP", "WHNP"}),
    noun_parts=_PENN_NOUN_PARTS | {"NML", "NX", "NAC", "QP", "WHNP"},
)


class _Places:
    """Where each label stands in the gold trees."""

    def __init__(self, trees: Iterable[Tree]) -> None:
        self.phrases = Counter[str]()
        self.parents_of_tag: dict[str, Counter[str]] = defaultdict(Counter)
        self.between_likes = Counter[str]()
        for tree in trees:
            for node in tree.nodes():
                self._add(node)

    def _add(self, node: Tree) -> None:
        labels = [child.label.category for child in node.children]
        for child, label in zip(node.children, labels, strict=True):
            if child.word:
                self.parents_of_tag[label][node.label.category] += 1
            else:
                self.phrases[label] += 1
        for before, label, after in zip(labels, labels[1:], labels[2:], strict=False):
            self.between_likes[label] += before == after != label

    def uses(self, label: str) -> int:
        return self.phrases[label] + self.parents_of_tag.get(label, Counter()).total()

    def tags_mostly_in(self, phrases: Iterable[str]) -> set[str]:
        wanted = set(phrases)
        return {
            tag
            for tag, parents in self.parents_of_tag.items()
            if 2 * sum(parents[phrase] for phrase in wanted) > parents.total()
        }

    def conjunctions(self) -> set[str]:
        """The labels that are named as such, or mostly stand between two of a kind."""
        return {
            label
            for label in [*self.phrases, *self.parents_of_tag]
            if label.upper() in _CONJUNCTION_NAMES
            or 2 * self.between_likes[label] > self.uses(label) >= _LEAST_USES
        }


def roles_in(trees: Sequence[Tree], given: Mapping[str, Sequence[str]]) -> Roles:
    """`given` has the patterns that a dialect lists under each role."""
    tags = Counter(leaf.label.category for tree in trees for leaf in tree.leaves())
    penn_tokens = sum(tags[tag] for tag in _PENN_TAGS)
    if not given and penn_tokens >= _LEAST_PENN * tags.total():
        return PENN_ROLES
    places = _Places(trees)

    def listed(role: str) -> set[str]:
        return {label for label in [*places.phrases, *tags] if fits_any(given.get(role, ()), label)}

    conjunctions = listed("conjunction") if "conjunction" in given else places.conjunctions()
    attaching = {
        label: name
        for label, name in PENN_ROLES.attaching.items()
        if label in places.phrases and name not in map(_CLASS_OF_ROLE.get, given)
    }
    for role, name in _CLASS_OF_ROLE.items():
        attaching |= dict.fromkeys(listed(role), name)
    noun_phrases = {label for label, name in attaching.items() if name == NP}
    nominal = noun_phrases | (listed("noun_parts") | PENN_ROLES.nominal) & places.phrases.keys()
    noun_parts = (nominal - noun_phrases) | listed("noun_parts")
    if "noun_parts" not in given:
        noun_parts |= places.tags_mostly_in(nominal) | {"ADJP"}
    modifiers = [label for label, name in attaching.items() if name == MODIFIER]
    attaching = dict.fromkeys(places.tags_mostly_in(modifiers), MODIFIER) | attaching
    for label, count in places.phrases.items():
        is_common = count >= _LEAST_FOR_A_CLASS * places.phrases.total()
        if is_common and label not in attaching.keys() | conjunctions | nominal:
            attaching[label] = f"{label} attachment"
    return Roles(
        attaching,
        frozenset(conjunctions),
        frozenset(nominal),
        frozenset(noun_parts - conjunctions),
        frozenset(tags),
    )
