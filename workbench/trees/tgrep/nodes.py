"""A tree as patterns see it. In brackets, a word is the only child of its tag."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache

from workbench.trees.arc_phrases import relation_in
from workbench.trees.clean import clean
from workbench.trees.dependencies import BLANK, DependencyTree, Token, main_tag
from workbench.trees.gaps import Node, gap_count, joined
from workbench.trees.heads import HeadRules
from workbench.trees.tree import BARE, EMPTY_TAG, Tree, feature_values


class TgrepNode:
    """A phrase or a tag."""

    __slots__ = ("children", "end", "index", "parent", "sentence", "start", "texts", "tree")

    def __init__(
        self, sentence: "TgrepTree", tree: Tree, texts: tuple[str, ...], start: int
    ) -> None:
        self.sentence = sentence
        self.tree = tree
        self.texts = texts  # what a plain label, word or regular expression is compared with
        self.start = start  # these two count the words, and any empty elements
        self.end = start + 1
        self.parent: TgrepNode | None = None
        self.index = 0  # among its siblings
        self.children: Sequence[TgrepNode] = ()

    def field(self, name: str) -> tuple[str, ...]:
        """There may be several values, as of function tags, or none."""
        if name in _OF_BRACKETS:
            return tuple(filter(None, _OF_BRACKETS[name](self)))
        if self.sentence.has_relations and name == ("upos" if self.tree.word else "rel"):
            return (self.category if self.tree.word else relation_in(self.tree.label),)
        return feature_values(self.tree.features, name)

    @property
    def category(self) -> str:
        category = self.tree.label.category
        return self.sentence.merges.get(category, category)

    @property
    def is_bare_element(self) -> bool:
        """Whether it is a -NONE- that its file does not have."""
        return self.tree.features == BARE

    def head_child(self) -> "TgrepNode | None":
        """As in a grammar, an empty phrase is the head only if its siblings are empty too."""
        children = self.children
        if len(children) > 1 and not self.sentence.is_cleaned:
            children = [child for child in children if child.tree.has_words()] or children
        if len(children) < 2:
            return children[0] if children else None
        phrase = Tree(self.tree.label, [child.tree for child in children])
        return children[self.sentence.heads.head_of(phrase)]

    def head_word(self) -> "TgrepNode":
        """It is the tag that stands for a word here, since that has the word's fields."""
        node = self
        while not node.tree.word and (child := node.head_child()):
            node = child
        return node


class WordNode(TgrepNode):
    """Its tag has the fields, so that a word is found once."""

    __slots__ = ()

    def field(self, name: str) -> tuple[str, ...]:
        return ()

    def head_word(self) -> TgrepNode:
        return self.parent or self

    @property
    def is_bare_element(self) -> bool:
        return False


class TokenNode(TgrepNode):
    """A word of a dependency tree. Its children are its dependents."""

    __slots__ = ("token",)

    def __init__(self, sentence: "TgrepTree", leaf: Tree, token: Token, position: int) -> None:
        super().__init__(sentence, leaf, (), position)
        self.set_token(token)

    def set_token(self, token: Token) -> None:
        tags = [tag for tag in (token.universal_tag, token.tag) if tag != BLANK]
        self.texts = (*tags, token.word)
        self.token = token

    def field(self, name: str) -> tuple[str, ...]:
        if name == "word":
            return (self.token.word,)
        if name in _OF_TOKENS:
            return tuple(value for value in _OF_TOKENS[name](self.token) if value != BLANK)
        return feature_values(self.token.features, name)

    @property
    def category(self) -> str:
        return main_tag(self.token)

    def head_child(self) -> None:
        return None


_OF_BRACKETS: dict[str, Callable[[TgrepNode], Sequence[str]]] = {
    "word": lambda node: [node.tree.word],
    "lemma": lambda node: [node.tree.lemma],
    "tag": lambda node: [node.category] if node.tree.word else [],
    "category": lambda node: [node.category],
    "function": lambda node: node.tree.label.functions if node.tree.label.suffix else [],
    "features": lambda node: [] if node.is_bare_element else [node.tree.features],
    "gaps": lambda node: [str(node.sentence.gaps.get(node, 0))],
    "marked": lambda node: [
        each for marks in node.sentence.marks.values() for each in marks.get(node, ())
    ],
}
_OF_TOKENS: dict[str, Callable[[Token], Sequence[str]]] = {
    "lemma": lambda token: [token.lemma],
    "tag": lambda token: [token.universal_tag, token.tag],
    "category": lambda token: [token.universal_tag, token.tag],
    "features": lambda token: [token.features],
    "upos": lambda token: [token.universal_tag],
    "xpos": lambda token: [token.tag],
    "rel": lambda token: [token.relation],
}
FIELDS = tuple(_OF_BRACKETS | _OF_TOKENS)  # any other name is a morphological feature's


class TgrepTree:
    def __init__(
        self,
        tree: Tree,
        heads: HeadRules,
        is_cleaned: bool = False,
        merges: Mapping[str, str] = {},
        joins_parts: bool = False,
    ) -> None:
        """A cleaned tree has no empty elements, and function tags only among its fields."""
        self.heads = heads
        self.is_cleaned = is_cleaned
        self.merges = merges
        self.has_relations = tree.has_relations
        self.marks: dict[str, Mapping[TgrepNode, Sequence[str]]] = {}  # by the split that made them
        self.gaps: dict[TgrepNode, int] = {}  # if it has joined the parts of phrases
        self.steps_left = 0  # that a pattern may take here
        self.nodes: list[TgrepNode] = []  # phrases and tags, parents first; or tokens, in order
        if isinstance(tree, DependencyTree):
            self._add_tokens(tree)
        elif joins_parts:
            self._add_joined(joined(clean(tree, keep_functions=True) if is_cleaned else tree))
        else:
            self._add_phrase(tree, 0)

    def _add_joined(self, root: Node) -> None:
        """A phrase starts at its first word and ends after its last, whatever is between."""
        self._add_phrase(root.as_tree(), 0)
        for node, own in zip(self.nodes, root.every(), strict=True):
            for each in (node, *node.children[: bool(own.leaf)]) if own.positions else ():
                each.start = own.positions[0]
                each.end = own.positions[-1] + 1
            self.gaps[node] = gap_count(own.positions)

    def _add_phrase(self, tree: Tree, start: int) -> TgrepNode | None:
        """None if cleaning leaves nothing of it."""
        category, suffix = tree.label[:2]
        if self.is_cleaned and category == EMPTY_TAG and tree.word:
            return None
        text = self.merges.get(category, category) if self.is_cleaned else category + suffix
        node = TgrepNode(self, tree, _alone(text), start)
        self.nodes.append(node)
        if tree.word:
            word = WordNode(self, tree, _alone(tree.word), start)
            word.parent = node
            node.children = (word,)
            return node
        children: list[TgrepNode] = []
        for subtree in tree.children:
            if child := self._add_phrase(subtree, start):
                child.parent = node
                child.index = len(children)
                children.append(child)
                start = child.end
        if not children and len(self.nodes) > 1:
            self.nodes.pop()
            return None
        node.children = children
        node.end = start
        return node

    def _add_tokens(self, tree: DependencyTree) -> None:
        """An arc that would close a cycle is left out, so that every walk ends."""
        for position, (leaf, token) in enumerate(zip(tree.children, tree.tokens, strict=True)):
            self.nodes.append(TokenNode(self, leaf, token, position))
        for node, token in zip(self.nodes, tree.tokens, strict=True):
            head = self.nodes[token.head - 1] if 0 < token.head <= len(self.nodes) else None
            if head and node not in (head, *ancestors(head)):
                node.parent = head
                node.index = len(head.children)
                head.children = [*head.children, node]

    @cached_property
    def with_words(self) -> list[TgrepNode]:
        """Every node, words too, in reading order."""
        every = []
        for node in self.nodes:
            every.append(node)
            every += [child for child in node.children[:1] if isinstance(child, WordNode)]
        return every

    @cached_property
    def starting_at(self) -> Mapping[int, list[TgrepNode]]:
        return self._grouped(lambda node: node.start)

    @cached_property
    def ending_at(self) -> Mapping[int, list[TgrepNode]]:
        return self._grouped(lambda node: node.end)

    def _grouped(self, key: Callable[[TgrepNode], int]) -> Mapping[int, list[TgrepNode]]:
        groups = defaultdict(list)
        for node in self.with_words:
            groups[key(node)].append(node)
        return groups


@lru_cache(maxsize=1 << 16)
def _alone(text: str) -> tuple[str]:
    """Nodes share these, which saves a quarter of their memory."""
    return (text,)


def ancestors(node: TgrepNode) -> list[TgrepNode]:
    """The nearest is first."""
    found = []
    while node.parent:
        node = node.parent
        found.append(node)
    return found
