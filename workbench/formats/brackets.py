"""From bracketed text to trees, with no opinion about what the labels and words mean.

The text is cut at its opening brackets. The same few thousand pieces ("NP ", "DT the) ") make
up most of a treebank, so each is analysed once and its leaf is shared between trees.
"""

import re

from workbench.trees.tree import MAX_DEPTH, ROOT_NAMES, Label, Mark, Tree, phrase_label, plain_label

UNTAGGED = Label("")  # the tag of a word that stands bare in a phrase

WRITTEN_EMPTY = Mark("written", ("empty",))  # of (Det ), whose space says that Det is no word

_TOKEN = re.compile(r"\)|[^ \t\n\r\f\v)]+")
_OPENS = -1
_IRREGULAR = -2


class BracketError(Exception):
    """The text is no tree."""


class Unclosed(BracketError):
    def __init__(self, missing: int) -> None:
        super().__init__(f"the tree lacks {missing} closing bracket{'s' * (missing > 1)}")


# The meaning of the text from one opening bracket to the next: a leaf and the number of phrases
# that end after it, or a phrase's label and _OPENS or _IRREGULAR.
Piece = tuple[Tree, int]


class PieceCache(dict[str, Piece]):
    def __missing__(self, text: str) -> Piece:
        tokens = _TOKEN.findall(text)
        closers = tokens.count(")")
        if closers and len(tokens) == closers + 2 and ")" not in tokens[:2]:
            piece = Tree(plain_label(tokens[0]), (), tokens[1]), closers - 1
        else:
            name = tokens[0].strip() if tokens and tokens[0] != ")" else ""
            opens = not closers and len(tokens) <= 1
            piece = Tree(phrase_label(name)), _OPENS if opens else _IRREGULAR
        self[text] = piece
        return piece


class BracketParser:
    """Parses the trees of one file, and remembers the labels and leaves that they used."""

    def __init__(self, cache: PieceCache, max_depth: int = MAX_DEPTH) -> None:
        self._cache = cache
        self._max_depth = max_depth
        self._seen: set[str] = set()
        self.irregular = False  # whether some tree has bare words or an empty bracket

    def distinct_nodes(self) -> list[Tree]:
        """The leaves met so far, and each phrase label as a node without children."""
        return [self._cache[text][0] for text in self._seen]

    def parse(self, text: str) -> tuple[Tree, int]:
        """The tree with which the text starts, and the offset just past its last bracket."""
        pieces = text.split("(")
        del pieces[0]
        tree, used, rest = self._build(pieces)
        self._seen.update(pieces[:used])
        if used == len(pieces):
            return tree, len(text) - len(rest)
        return tree, sum(map(len, pieces[:used])) + used - len(rest)

    def _build(self, pieces: list[str]) -> tuple[Tree, int, str]:
        """The tree, the number of pieces that it took, and what is left of the last of them."""
        top: list[Tree] = []
        siblings = top
        stack: list[list[Tree]] = []  # the siblings of each open phrase
        deepest = self._max_depth + (self._cache[pieces[0]][0].label.category in ROOT_NAMES)
        for used, (node, closes) in enumerate(map(self._cache.__getitem__, pieces), 1):
            if closes >= 0:
                siblings.append(node)
                if closes >= len(stack):
                    return top[0], used, pieces[used - 1].split(")", len(stack) + 1)[-1]
                if closes:
                    siblings = stack[-closes]
                    del stack[-closes:]
                continue
            stack.append(siblings)
            children: list[Tree] = []
            siblings.append(Tree(node.label, children))
            siblings = children
            if len(stack) > deepest:
                raise BracketError(f"the tree is nested more than {MAX_DEPTH:,} levels deep")
            if closes == _IRREGULAR:
                siblings, rest = self._add_irregular(pieces[used - 1], siblings, stack)
                if not stack:
                    return top[0], used, rest
            elif not node.label.category and len(stack) > 1:
                self.irregular = True
        raise Unclosed(len(stack))

    def _add_irregular(
        self, piece: str, siblings: list[Tree], stack: list[list[Tree]]
    ) -> tuple[list[Tree], str]:
        """Add a piece token by token. Gives the list now being filled, and the unused text."""
        own_children = siblings
        tokens = list(_TOKEN.finditer(piece))
        for position, token in enumerate(tokens):
            if token[0] == ")":
                parent = stack.pop()
                if siblings is own_children and len(siblings) == 1:
                    parent[-1] = Tree(plain_label(parent[-1].label.text), (), siblings[0].word)
                elif siblings is own_children:
                    self.irregular = True
                    if position == 1 and token.start() > tokens[0].end():
                        parent[-1].label = parent[-1].label._replace(marks=(WRITTEN_EMPTY,))
                siblings = parent
                if not stack:
                    return siblings, piece[token.end() :]
            elif position and not token[0].isspace():  # no-break spaces indent pasted trees
                siblings.append(Tree(UNTAGGED, (), token[0]))
                is_leaf = position == 1 and len(tokens) > 2 and tokens[2][0] == ")"
                self.irregular |= not is_leaf
        return siblings, ""
